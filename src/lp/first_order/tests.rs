//! The first-order method against the simplex method, on random LPs of its form.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::*;
use crate::lp::Simplex;

const LINKS: usize = 20;
const THETAS: usize = 12;

fn random_lp(random: &mut Pcg64, shared_rows: usize) -> (Vec<Column>, Vec<LpRow>) {
    let mut columns = vec![Column::continuous(0.0, 0.0..=1.0); LINKS];
    columns[0].lower = 1.0;
    columns[1].upper = 0.0;
    columns.extend((0..THETAS).map(|_| Column::continuous(random.random_range(0.1..3.0), 0.0..=1000.0)));
    let at_least = |lower: f64, terms| LpRow { lower, upper: f64::INFINITY, terms };
    let mut rows = vec![
        at_least(-5.0, (0..LINKS as u32).map(|link| (link, -random.random_range(0.5..1.0))).collect()),
        LpRow { lower: 1.0, upper: 2.0, terms: (2..8).map(|link| (link, 1.0)).collect() },
    ];
    // The last θ has no row of its own.
    for theta in (LINKS..LINKS + THETAS - 1).cycle().take(3 * THETAS) {
        let links = (0..LINKS as u32).map(|link| (link, random.random_range(-3.0..1.0)));
        let mut terms: Vec<(u32, f64)> = links.filter(|&(_, a)| a > 0.0).collect();
        terms.push((theta as u32, random.random_range(0.5..2.0)));
        rows.push(at_least(random.random_range(1.0..3.0), terms));
    }
    for _ in 0..shared_rows {
        let first = (LINKS + random.random_range(0..THETAS - 2)) as u32;
        rows.push(at_least(random.random_range(2.0..6.0), (first..first + 3).map(|theta| (theta, 1.0)).collect()));
    }
    (columns, rows)
}

fn optimum(columns: &[Column], rows: &[LpRow]) -> f64 {
    let mut simplex = Simplex::new().unwrap();
    simplex.load(columns.to_vec(), rows.to_vec(), None).unwrap();
    assert_eq!(simplex.solve(f64::INFINITY, None, &|| false).unwrap(), LpStatus::Optimal);
    simplex.bound()
}

fn within(max_passes: usize) -> Termination {
    Termination {
        cutoff: f64::INFINITY,
        share_of_gap: 1e-4,
        min_gap: 0.0,
        max_error: f64::INFINITY,
        min_passes: 0,
        max_passes,
    }
}

#[test]
fn the_bound_is_valid_after_any_number_of_passes_and_reaches_the_optimum() {
    for seed in 0..60 {
        let (columns, rows) = random_lp(&mut Pcg64::seed_from_u64(seed), [0, 6][seed as usize % 2]);
        let optimum = optimum(&columns, &rows);
        let mut lp = FirstOrder::new(LINKS);
        lp.load(columns.clone(), rows.clone(), None);
        for passes in [1, 2, 5, 20, 3000] {
            assert_eq!(lp.solve(within(passes), &|| false), LpStatus::Optimal);
            assert!(lp.bound <= optimum + 1e-7, "seed {seed}: {} after {passes} passes, of {optimum}", lp.bound);
        }
        assert!(lp.bound > 0.999 * optimum, "seed {seed}: {} of {optimum}", lp.bound);
        let values = &lp.iterate.values;
        let objective: f64 = columns.iter().zip(values).map(|(column, value)| column.cost * value).sum();
        assert!((objective / optimum - 1.0).abs() < 0.01, "seed {seed}: {objective} of {optimum}");
        for row in &rows {
            let activity: f64 = row.terms.iter().map(|&(column, a)| a * values[column as usize]).sum();
            assert!(row.lower - 0.02 < activity && activity < row.upper + 0.02, "seed {seed}: {activity} in {row:?}");
        }
    }
}

#[test]
fn columns_may_be_fixed_and_freed_between_solves() {
    for seed in 0..30 {
        let (columns, rows) = random_lp(&mut Pcg64::seed_from_u64(seed), [0, 6][seed as usize % 2]);
        let mut lp = FirstOrder::new(LINKS);
        lp.load(columns.clone(), rows.clone(), None);
        for (link, lower, upper) in [(9, 0.0, 1.0), (9, 1.0, 1.0), (10, 0.0, 0.0), (9, 0.0, 0.0), (1, 0.0, 1.0)] {
            lp.columns[link] = Column { lower, upper, ..columns[link] };
            lp.solve(within(3000), &|| false);
            let optimum = optimum(&lp.columns, &rows);
            assert!(0.98 * optimum < lp.bound && lp.bound <= optimum + 1e-7, "seed {seed}: {} of {optimum}", lp.bound);
            assert!((lower..=upper).contains(&lp.iterate.values[link]), "seed {seed}");
        }
    }
}

#[test]
fn an_infeasible_lp_reaches_any_cutoff() {
    let (columns, mut rows) = random_lp(&mut Pcg64::seed_from_u64(0), 0);
    rows.push(LpRow { lower: 15.0, upper: f64::INFINITY, terms: (0..LINKS as u32).map(|link| (link, 1.0)).collect() });
    let mut lp = FirstOrder::new(LINKS);
    lp.load(columns, rows, None);
    assert_eq!(lp.solve(Termination { cutoff: 1e4, ..within(1000) }, &|| false), LpStatus::CutOff);
}

#[test]
fn a_stopped_solve_still_has_a_bound() {
    let (columns, rows) = random_lp(&mut Pcg64::seed_from_u64(0), 6);
    let optimum = optimum(&columns, &rows);
    let mut lp = FirstOrder::new(LINKS);
    lp.load(columns, rows, None);
    assert_eq!(lp.solve(within(1000), &|| true), LpStatus::Unfinished);
    assert!(lp.passes == 1 && lp.bound.is_finite() && lp.bound <= optimum);
}
