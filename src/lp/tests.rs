//! The simplex wrapper on continuous knapsacks, whose optimum is known by sorting.

use super::certificate::dual_bound;
use super::handle::Handle;
use super::matrix::PackedRows;
use super::{Column, LpRow, LpStatus, Simplex, faults};
use crate::model::trials::Dice;

const ITEMS: usize = 12;

/// Least cost at which items, each taken from 0 to 1, weigh at least `needed`.
struct Knapsack {
    columns: Vec<Column>,
    weights: Vec<f64>,
    needed: f64,
}

impl Knapsack {
    fn new(dice: &mut Dice) -> Self {
        let columns = (0..ITEMS).map(|_| Column::continuous(1.0 + dice.below(20) as f64, 0.0..=1.0)).collect();
        let weights: Vec<f64> = (0..ITEMS).map(|_| 1.0 + dice.below(20) as f64).collect();
        Self { columns, needed: 0.6 * weights.iter().sum::<f64>() + 0.01, weights }
    }

    fn row(&self, needed: f64) -> LpRow {
        LpRow { lower: needed, upper: f64::INFINITY, terms: (0..).zip(self.weights.iter().copied()).collect() }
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
            cost += (column.lower + extra) * column.cost;
            needed -= extra * weight;
        }
        if needed > 1e-9 { f64::INFINITY } else { cost }
    }
}

fn solve(lp: &mut Simplex) -> LpStatus {
    lp.solve(f64::INFINITY, None, &|| false).unwrap()
}

#[track_caller]
fn assert_solves_to(lp: &mut Simplex, optimum: f64) {
    assert_eq!(solve(lp), if optimum.is_finite() { LpStatus::Optimal } else { LpStatus::CutOff });
    assert!(lp.bound() <= optimum && lp.bound() >= optimum * (1.0 - 1e-9), "{} for {optimum}", lp.bound());
}

#[test]
fn warm_solves_follow_changes_of_bounds_and_rows() {
    for seed in 0..30 {
        let dice = &mut Dice::new(seed);
        let mut knapsack = Knapsack::new(dice);
        let mut lp = knapsack.loaded();
        let needed = knapsack.needed;
        for _ in 0..20 {
            let item = dice.below(ITEMS);
            let (lower, upper) = dice.pick(&[(0.0, 0.0), (0.0, 0.0), (1.0, 1.0), (0.0, 1.0)]);
            knapsack.columns[item].lower = lower;
            knapsack.columns[item].upper = upper;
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
    let mut first = knapsack.loaded();
    let mut second = Simplex::new().unwrap();
    solve(&mut first);
    second.load(knapsack.columns.clone(), vec![knapsack.row(knapsack.needed)], first.basis()).unwrap();
    assert_solves_to(&mut second, knapsack.optimum(knapsack.needed));
    assert!(first.iterations() > 0 && second.iterations() == 0);
}

#[test]
fn a_cutoff_is_reported_only_once_the_bound_reaches_it() {
    let knapsack = Knapsack::new(&mut Dice::new(2));
    let optimum = knapsack.optimum(knapsack.needed);
    for (share, status) in [(0.5, LpStatus::CutOff), (1.001, LpStatus::Optimal)] {
        let mut lp = knapsack.loaded();
        assert_eq!(lp.solve(share * optimum, None, &|| false).unwrap(), status);
        assert!(lp.bound() <= optimum && (lp.bound() >= share * optimum) == (status == LpStatus::CutOff));
    }
    let mut lp = knapsack.loaded();
    assert_eq!(lp.solve(f64::INFINITY, Some(0), &|| false).unwrap(), LpStatus::Unfinished);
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
    for _ in 0..50 {
        assert_solves_to(&mut knapsack.loaded(), optimum);
    }
    faults::inject(8);
    for _ in 0..10 {
        let mut lp = knapsack.loaded();
        assert_eq!(lp.solve(2.0 * optimum, None, &|| false).unwrap(), LpStatus::Failed);
        assert!(lp.bound() <= optimum);
    }
    faults::inject(0);
}

#[test]
fn a_saved_basis_comes_back_also_after_new_rows() {
    for seed in 0..30 {
        let knapsack = Knapsack::new(&mut Dice::new(seed));
        let mut lp = knapsack.loaded();
        solve(&mut lp);
        let saved = lp.basis().unwrap().clone();
        for item in 0..ITEMS {
            lp.set_column_bounds(item, 0.0, 0.0);
            solve(&mut lp);
            lp.set_column_bounds(item, 0.0, 1.0);
            lp.set_basis(&saved).unwrap();
            let iterations = lp.iterations();
            assert_solves_to(&mut lp, knapsack.optimum(knapsack.needed));
            assert_eq!(lp.iterations(), iterations, "seed {seed}");
        }
        let mut other = knapsack.row(2.0 * knapsack.needed);
        for term in other.terms.iter_mut() {
            term.1 *= 2.0;
        }
        lp.retain_rows(&[false]).unwrap();
        lp.add_rows(vec![other]).unwrap();
        lp.set_basis(&saved).unwrap();
        assert_solves_to(&mut lp, knapsack.optimum(knapsack.needed));
    }
}

/// Does on this thread what a host program would: solves a model of its own on `threads`. Says whether that worked.
pub(crate) fn run_highs_as_a_host(threads: i32) -> bool {
    let knapsack = Knapsack::new(&mut Dice::new(0));
    let mut handle = Handle::new().unwrap();
    handle.set_int(c"threads", threads).unwrap();
    handle.pass_model(&knapsack.columns, &PackedRows::new(&[knapsack.row(knapsack.needed)])).unwrap();
    handle.run() == highs_sys::MODEL_STATUS_OPTIMAL
}
