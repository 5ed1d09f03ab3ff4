//! The variables x with the budget and the other rows on them: their step, and their part of the bound.

use std::sync::Arc;

use gorg_cuts::{Cut, LinkState};

use super::layout::{DesignRow, Layout};
use super::projection::Projection;
use super::safe_sum::SafeSum;
use crate::lp::tolls::{CutDual, TollDuals};

/// The most sweeps of the projection in one step.
const SWEEPS: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct ActiveRow {
    pub row: Arc<DesignRow>,
    pub dual: f64,
}

#[derive(Clone, Debug)]
pub(super) struct Design {
    /// These two are per column.
    pub x: Vec<f64>,
    pub states: Vec<LinkState>,
    pub budget_dual: f64,
    /// The rules, and then the cuts.
    pub rows: Vec<ActiveRow>,
}

impl Design {
    /// At the point `x`, which is per link.
    pub fn new(layout: &Layout, x: &[f64]) -> Self {
        let mut columns = vec![0.0; layout.costs.len()];
        x.iter().zip(&layout.column_of).for_each(|(&x, &column)| columns[column] = x);
        let rows = layout.rules.iter().map(|row| ActiveRow { row: Arc::clone(row), dual: 0.0 }).collect();
        Self { states: vec![LinkState::Free; columns.len()], x: columns, budget_dual: 0.0, rows }
    }

    /// To these `states`, which are per link.
    pub fn restrict(&mut self, layout: &Layout, states: &[LinkState]) {
        for (&state, &column) in states.iter().zip(&layout.column_of) {
            self.states[column] = state;
            let (low, high) = self.range(column);
            self.x[column] = self.x[column].clamp(low, high);
        }
    }

    pub fn add_cut(&mut self, layout: &Layout, cut: &Cut) -> bool {
        let row = layout.row(cut.link_terms().iter().copied(), cut.rhs());
        let is_new = self.rows[layout.rules.len()..].iter().all(|active| *active.row != row);
        self.rows.extend(is_new.then(|| ActiveRow { row: Arc::new(row), dual: 0.0 }));
        is_new
    }

    pub fn retain_cuts(&mut self, layout: &Layout, keep: impl Fn(f64) -> bool) {
        self.rows.extract_if(layout.rules.len().., |active| !keep(active.dual)).for_each(drop);
    }

    /// Whether some row is out of reach of every x within its bounds.
    pub fn is_infeasible(&self) -> bool {
        self.rows.iter().any(|ActiveRow { row, .. }| {
            let mut shortfall = SafeSum::default();
            shortfall.add(row.lower);
            for &(column, a) in &row.terms {
                let (low, high) = self.range(column);
                shortfall.add(-a * if a > 0.0 { high } else { low });
            }
            shortfall.at_least().is_some_and(|shortfall| shortfall > 0.0)
        })
    }

    pub fn cost(&self, layout: &Layout) -> f64 {
        self.x.iter().zip(&layout.costs).map(|(x, cost)| x * cost).sum()
    }

    fn range(&self, column: usize) -> (f64, f64) {
        let state = self.states[column];
        (f64::from(state == LinkState::Built), f64::from(state != LinkState::Excluded))
    }

    /// Turns each column's `rents` into its reduced cost, but for the budget. Adds the rows' sides to `sum`.
    pub fn reduce_costs(&self, layout: &Layout, rents: &mut [f64], sum: &mut SafeSum) {
        for (rent, cost) in rents.iter_mut().zip(&layout.costs) {
            sum.allow_for(*rent);
            *rent = layout.price * cost - *rent;
        }
        for ActiveRow { row, dual } in self.rows.iter().filter(|active| active.dual > 0.0) {
            sum.add(dual * row.lower);
            for &(column, a) in &row.terms {
                sum.allow_for(dual * a);
                rents[column] -= dual * a;
            }
        }
    }

    /// Steps x by the sizes in `steps`, and projects it onto the rows. `ahead` gets the extrapolated x.
    ///
    /// The projection is by coordinate ascent on its duals. They change little from step to step, so a few sweeps do.
    pub fn step(&mut self, layout: &Layout, steps: &[f64], rents: &mut [f64], relaxation: f64, ahead: &mut [f32]) {
        self.reduce_costs(layout, rents, &mut SafeSum::default());
        let moved = rents;
        for (column, moved) in moved.iter_mut().enumerate() {
            *moved = self.x[column] - steps[column] * (*moved + self.budget_dual * layout.costs[column]);
        }
        let mut point = Projection { states: &self.states, steps, moved, free: Vec::new() };
        for _ in 0..SWEEPS {
            let mut has_moved = false;
            for ActiveRow { row, dual } in &mut self.rows {
                has_moved |= point.meet(row.terms.iter().copied(), row.lower, dual);
            }
            if layout.budget.is_finite() {
                point.meet(layout.costs.iter().map(|cost| -cost).enumerate(), -layout.budget, &mut self.budget_dual);
            }
            if !has_moved {
                break;
            }
        }
        for column in 0..moved.len() {
            let ((low, high), old) = (self.range(column), self.x[column]);
            let change = moved[column].max(low).min(high) - old;
            ahead[column] = (old + 2.0 * change) as f32;
            self.x[column] += relaxation * change;
        }
    }

    /// Adds to `bound` the least that x costs within the budget, and turns each column's `rents` into its reduced cost.
    ///
    /// That holds for any dual of the budget. The best is that of a fractional knapsack, which it returns.
    pub fn bound(&self, layout: &Layout, rents: &mut [f64], bound: &mut SafeSum) -> f64 {
        self.reduce_costs(layout, rents, bound);
        let reduced_costs = rents;
        let built = (0..self.x.len()).filter(|&column| self.states[column] == LinkState::Built);
        let mut left = layout.budget - built.map(|column| layout.costs[column]).sum::<f64>();
        let pays = |&column: &usize| self.states[column] == LinkState::Free && reduced_costs[column] < 0.0;
        let item = |column: usize| (-reduced_costs[column] / layout.costs[column], layout.costs[column]);
        let mut items: Vec<(f64, f64)> = (0..self.x.len()).filter(pays).map(item).filter(|item| item.1 > 0.0).collect();
        items.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let breaks_budget = |(_, cost): &(f64, f64)| {
            left -= cost;
            left < 0.0
        };
        let dual = items.into_iter().find(breaks_budget).map_or(0.0, |(rate, _)| rate);
        bound.add(if dual > 0.0 { -dual * layout.budget } else { 0.0 });
        for (column, reduced_cost) in reduced_costs.iter_mut().enumerate() {
            *reduced_cost += dual * layout.costs[column];
            let (low, high) = self.range(column);
            bound.add(*reduced_cost * if *reduced_cost < 0.0 { high } else { low });
        }
        dual
    }

    /// Gives `duals` those of the rows.
    pub fn list_duals(&self, layout: &Layout, duals: &mut TollDuals) {
        let mut first_links = vec![0; self.x.len()];
        layout.column_of.iter().enumerate().rev().for_each(|(link, &column)| first_links[column] = link);
        let (rules, cuts) = self.rows.split_at(layout.rules.len());
        duals.rules = rules.iter().map(|active| layout.objective_unit * active.dual).collect();
        let on_links = |ActiveRow { row, dual }: &ActiveRow| CutDual {
            terms: row.terms.iter().map(|&(column, a)| (first_links[column], a)).collect(),
            lower: row.lower,
            dual: layout.objective_unit * dual,
        };
        duals.cuts = cuts.iter().map(on_links).collect();
    }
}
