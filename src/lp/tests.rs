//! The simplex wrapper on continuous knapsacks, whose optimum is known by sorting.

use super::certificate::dual_bound;
use super::{Column, Row, Simplex, Verdict, faults};
use crate::special::trials::Dice;

const ITEMS: usize = 12;

/// Least cost at which items, each taken from 0 to 1, weigh at least `needed`.
struct Knapsack {
    columns: Vec<Column>,
    weights: Vec<f64>,
    needed: f64,
}

impl Knapsack {
    fn new(dice: &mut Dice) -> Self {
        let columns =
            (0..ITEMS).map(|_| Column { cost: 1.0 + dice.below(20) as f64, lower: 0.0, upper: 1.0 }).collect();
        let weights: Vec<f64> = (0..ITEMS).map(|_| 1.0 + dice.below(20) as f64).collect();
        Self { columns, needed: 0.6 * weights.iter().sum::<f64>() + 0.01, weights }
    }

    fn row(&self, needed: f64) -> Row {
        Row { lower: needed, upper: f64::INFINITY, terms: (0..).zip(self.weights.iter().copied()).collect() }
    }

    fn loaded(&self) -> Simplex {
        let mut lp = Simplex::new().unwrap();
        lp.load(self.columns.clone(), vec![self.row(self.needed)], None).unwrap();
        lp
    }

    fn optimum(&self, mut needed: f64) -> f64 {
        let mut items: Vec<(&Column, f64)> = self.columns.iter().zip(self.weights.iter().copied()).collect();
        items.sort_by(|a, b| (a.0.cost / a.1).total_cmp(&(b.0.cost / b.1)));
        needed -= items.iter().map(|(column, weight)| column.lower * weight).sum::<f64>();
        let mut cost = 0.0;
        for (column, weight) in items {
            let extra = (needed / weight).clamp(0.0, column.upper - column.lower);
            (cost, needed) = (cost + (column.lower + extra) * column.cost, needed - extra * weight);
        }
        if needed > 1e-9 { f64::INFINITY } else { cost }
    }
}

fn solve(lp: &mut Simplex) -> Verdict {
    lp.solve(f64::INFINITY, None, &|| false).unwrap()
}

#[track_caller]
fn assert_solves_to(lp: &mut Simplex, optimum: f64) {
    assert_eq!(solve(lp), if optimum.is_finite() { Verdict::Optimal } else { Verdict::CutOff });
    assert!(lp.bound() <= optimum && lp.bound() >= optimum * (1.0 - 1e-9), "{} for {optimum}", lp.bound());
}

#[test]
fn warm_solves_follow_changes_of_bounds_and_rows() {
    for seed in 0..30 {
        let dice = &mut Dice::new(seed);
        let mut knapsack = Knapsack::new(dice);
        let (mut lp, needed) = (knapsack.loaded(), knapsack.needed);
        for _ in 0..20 {
            let (item, (lower, upper)) =
                (dice.below(ITEMS), dice.pick(&[(0.0, 0.0), (0.0, 0.0), (1.0, 1.0), (0.0, 1.0)]));
            (knapsack.columns[item].lower, knapsack.columns[item].upper) = (lower, upper);
            lp.set_column_bounds(item, lower, upper);
            assert_solves_to(&mut lp, knapsack.optimum(needed));
            lp.add_rows(vec![knapsack.row(needed + 5.0)]).unwrap();
            assert_solves_to(&mut lp, knapsack.optimum(needed + 5.0));
            lp.set_row_bounds(1, needed - 5.0, f64::INFINITY).unwrap();
            assert_solves_to(&mut lp, knapsack.optimum(needed));
            lp.retain_rows(&[true, false]).unwrap();
        }
    }
}

#[test]
fn a_restored_basis_needs_no_iteration() {
    let knapsack = Knapsack::new(&mut Dice::new(1));
    let (mut first, mut second) = (knapsack.loaded(), Simplex::new().unwrap());
    solve(&mut first);
    second.load(knapsack.columns.clone(), vec![knapsack.row(knapsack.needed)], first.basis()).unwrap();
    assert_solves_to(&mut second, knapsack.optimum(knapsack.needed));
    assert!(first.iterations() > 0 && second.iterations() == 0);
}

#[test]
fn a_cutoff_is_reported_only_once_the_bound_reaches_it() {
    let knapsack = Knapsack::new(&mut Dice::new(2));
    let optimum = knapsack.optimum(knapsack.needed);
    for (share, verdict) in [(0.5, Verdict::CutOff), (1.001, Verdict::Optimal)] {
        let mut lp = knapsack.loaded();
        assert_eq!(lp.solve(share * optimum, None, &|| false).unwrap(), verdict);
        assert!(lp.bound() <= optimum && (lp.bound() >= share * optimum) == (verdict == Verdict::CutOff));
    }
    let mut lp = knapsack.loaded();
    assert_eq!(lp.solve(f64::INFINITY, Some(0), &|| false).unwrap(), Verdict::Unfinished);
    assert!(lp.bound() <= optimum);
}

#[test]
fn any_multipliers_give_a_valid_bound() {
    for seed in 0..200 {
        let dice = &mut Dice::new(seed);
        let knapsack = Knapsack::new(dice);
        let dual = dice.pick(&[-1.0, 1e-3, 1e-2, 1e300]) * dice.below(300) as f64;
        let bound = dual_bound(&knapsack.columns, &[knapsack.row(knapsack.needed)], &[dual], 1.0, &mut Vec::new());
        assert!(bound <= knapsack.optimum(knapsack.needed), "{bound} from {dual}");
    }
}

#[test]
fn one_failure_is_retried_and_many_prove_nothing() {
    let knapsack = Knapsack::new(&mut Dice::new(3));
    let optimum = knapsack.optimum(knapsack.needed);
    faults::inject(1);
    (0..50).for_each(|_| assert_solves_to(&mut knapsack.loaded(), optimum));
    faults::inject(8);
    for _ in 0..10 {
        let mut lp = knapsack.loaded();
        assert_eq!(lp.solve(2.0 * optimum, None, &|| false).unwrap(), Verdict::Failed);
        assert!(lp.bound() <= optimum);
    }
    faults::inject(0);
}
