//! A first-order method for LPs of the form `min c · x + Σ cost · θ` over `θ ≥ b − a · x`, further rows, and `0 ≤ x ≤ 1`.
//!
//! It is the proximal point method, with one pass of dual coordinate ascent between two moves of the centre. A pass
//! costs about as much as a product with the matrix, and nothing is factorised.
//!
//! Its point and duals are only nearly optimal. The bound is valid all the same, since [`dual_bound`] takes any duals.

mod ascent;
mod block_step;
mod layout;
mod sparse_step;
#[cfg(test)]
mod tests;

use self::ascent::{Ascent, Duals, Progress};
use self::layout::Layout;
use super::certificate::dual_bound;
use super::epigraph::{cost_used, scale_to_costs, split_terms};
use super::matrix::{Column, LpRow};
use super::simplex::{LpStatus, retain_marked};

/// At this scale a link whose reduced cost equals its price moves by one half.
const FIRST_SCALE: f64 = 0.5;
const SCALE_RANGE: [f64; 2] = [1e-3, 1e3];
/// Long steps leave an error in the rows, and short ones in the columns. Each pass changes the scale by the ratio of
/// the two, within this factor, to this power.
const MAX_IMBALANCE: f64 = 4.0;
const SCALE_POWER: f64 = 0.1;
/// After so many passes the changes fade. Otherwise the scale can swing along with the errors, and keep them alive.
const PASSES_TO_ADAPT: f64 = 12.0;
/// The exact bound may leave this many times the error that the running one may, which spares a check for a near miss.
const CHECK_SLACK: f64 = 1.3;
/// A check costs about as much as this many passes, so one that fails is not repeated sooner.
const PASSES_PER_CHECK: usize = 4;

/// A point and duals to start from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Iterate {
    pub(super) values: Vec<f64>,
    pub(super) duals: Vec<f64>,
    /// Of the proximal steps.
    scale: f64,
}

/// When a solve ends.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Termination {
    pub cutoff: f64,
    /// The error that is tolerated: this share of the way from the bound to the cutoff, which counts as at least
    /// `min_gap`, and at most `max_error`.
    pub share_of_gap: f64,
    pub min_gap: f64,
    pub max_error: f64,
    pub min_passes: usize,
    pub max_passes: usize,
}

impl Termination {
    /// Whether a point of `objective` and a `bound` are good enough, if `slack` times the error is tolerated.
    fn accepts(&self, objective: f64, bound: f64, slack: f64) -> bool {
        let gap = if self.cutoff.is_finite() { self.cutoff - bound } else { bound.abs() };
        bound >= self.cutoff
            || objective - bound <= slack * (self.share_of_gap * gap.max(self.min_gap)).min(self.max_error)
    }
}

/// The LP, and the result of its last solve.
#[derive(Debug, Default)]
pub(crate) struct FirstOrder {
    pub(super) columns: Vec<Column>,
    pub(super) rows: Vec<LpRow>,
    first_theta: usize,
    /// That of the last solve, until the rows change. Strong branching solves again and again with other bounds.
    layout: Option<Layout>,
    pub(super) iterate: Iterate,
    pub(super) reduced_costs: Vec<f64>,
    pub(super) bound: f64,
    progress: Progress,
    pub(super) passes: u64,
    /// The entries that one pass of the last solve went through: in blocks, and in sparse rows.
    pub entries_per_pass: [usize; 2],
}

impl FirstOrder {
    /// The columns from `first_theta` on are epigraph columns. The others are fixed or from 0 to 1.
    pub fn new(first_theta: usize) -> Self {
        Self { first_theta, bound: f64::NEG_INFINITY, ..Self::default() }
    }

    pub fn load(&mut self, columns: Vec<Column>, rows: Vec<LpRow>, start: Option<&Iterate>) {
        let cold = || Iterate {
            values: (0..columns.len()).map(|column| if column < self.first_theta { 0.5 } else { 0.0 }).collect(),
            duals: vec![0.0; rows.len()],
            scale: FIRST_SCALE,
        };
        self.iterate = start.cloned().unwrap_or_else(cold);
        self.layout = None;
        self.columns = columns;
        self.rows = rows;
    }

    pub fn add_rows(&mut self, rows: Vec<LpRow>) {
        self.layout = None;
        self.rows.extend(rows);
        self.iterate.duals.resize(self.rows.len(), 0.0);
    }

    pub fn retain_rows(&mut self, keep: &[bool]) {
        self.layout = None;
        retain_marked(&mut self.rows, keep);
        retain_marked(&mut self.iterate.duals, keep);
    }

    /// The best guess at the optimum. Unlike the bound, it may be too high.
    pub fn estimate(&self) -> f64 {
        self.progress.estimate().max(self.bound)
    }

    /// About how far the point's objective lies above the bound.
    pub fn error(&self) -> f64 {
        self.progress.objective() - self.bound
    }

    /// Ends as `Optimal` also if the passes run out, since there is a point to go on from either way.
    pub fn solve(&mut self, end: Termination, should_stop: &dyn Fn() -> bool) -> LpStatus {
        let kept = self.layout.take().and_then(|layout| layout.for_new_bounds(&self.columns, &self.rows));
        let layout = kept.unwrap_or_else(|| Layout::new(&self.columns, &self.rows, self.first_theta));
        let Iterate { values, duals, scale } = &self.iterate;
        let mut ascent = Ascent::new(&self.columns, layout, values, duals, *scale);
        self.entries_per_pass = ascent.entries_per_pass();
        self.bound = f64::NEG_INFINITY;
        let status = self.run(&mut ascent, end, should_stop);
        let values: Vec<f64> = (0..self.columns.len()).map(|column| ascent.value(column)).collect();
        self.layout = Some(ascent.layout);
        if self.bound >= end.cutoff {
            return LpStatus::CutOff;
        }
        if !(self.bound.is_finite() && values.iter().all(|value| value.is_finite())) {
            // Single precision has overflowed.
            return LpStatus::Failed;
        }
        self.iterate.values = values;
        self.iterate.scale = ascent.scale;
        self.set_thetas();
        status
    }

    /// Passes over the rows until the exact bound confirms what the running one says.
    fn run(&mut self, ascent: &mut Ascent, end: Termination, should_stop: &dyn Fn() -> bool) -> LpStatus {
        let mut best_duals = ascent.duals.clone();
        let mut best_bound = f64::NEG_INFINITY;
        // The first pass measures the error of the start, and not its own.
        let mut next_check = end.min_passes.max(2);
        for pass in 1.. {
            self.progress = ascent.pass();
            self.passes += 1;
            if self.progress.bound > best_bound {
                best_bound = self.progress.bound;
                best_duals.clone_from(&ascent.duals);
            }
            let is_stopped = should_stop();
            let is_last = is_stopped || pass >= end.max_passes;
            if is_last || (pass >= next_check && end.accepts(self.progress.objective(), best_bound, 1.0)) {
                self.check(&ascent.layout, &best_duals);
                if is_stopped {
                    return LpStatus::Unfinished;
                }
                if is_last || end.accepts(self.progress.objective(), self.bound, CHECK_SLACK) {
                    break;
                }
                best_bound = f64::NEG_INFINITY;
                next_check = pass + PASSES_PER_CHECK + pass / PASSES_PER_CHECK;
            }
            let imbalance = self.progress.column_error / self.progress.row_error;
            let imbalance = if imbalance.is_nan() { 1.0 } else { imbalance.clamp(1.0 / MAX_IMBALANCE, MAX_IMBALANCE) };
            let power = SCALE_POWER * (PASSES_TO_ADAPT / pass as f64).min(1.0);
            ascent.move_centre((ascent.scale * imbalance.powf(power)).clamp(SCALE_RANGE[0], SCALE_RANGE[1]));
        }
        LpStatus::Optimal
    }

    /// Computes the exact bound of `duals`, and keeps them if it is the best of this solve.
    fn check(&mut self, layout: &Layout, duals: &Duals) {
        let duals = self.duals_by_row(layout, duals);
        let mut reduced_costs = Vec::new();
        let bound = dual_bound(&self.columns, &self.rows, &duals, 1.0, &mut reduced_costs);
        if bound >= self.bound {
            self.bound = bound;
            self.reduced_costs = reduced_costs;
            self.iterate.duals = duals;
        }
    }

    /// The duals in the order of the LP's rows, scaled so that each θ has exactly its cost used up.
    fn duals_by_row(&self, layout: &Layout, duals: &Duals) -> Vec<f64> {
        let mut by_row = vec![0.0; self.rows.len()];
        for (row, &dual) in layout.sparse_rows().zip(&duals.sparse) {
            by_row[row.origin] = dual;
        }
        scale_to_costs(&self.columns, &self.rows, self.first_theta, &mut by_row);
        let used = cost_used(self.columns.len(), &self.rows, self.first_theta, &by_row);
        for block in &layout.blocks {
            let duals = &duals.blocks[block.rows.clone()];
            let factor = (self.columns[block.theta].cost - used[block.theta]).max(0.0) / duals.iter().sum::<f64>();
            for (row, &dual) in layout.block_rows[block.rows.clone()].iter().zip(duals) {
                if let Some((row, divisor)) = row.origin.filter(|_| dual > 0.0) {
                    by_row[row] = factor * dual / divisor;
                }
            }
        }
        by_row
    }

    /// Gives each θ the least value that its own rows allow at the point, and a shared one no less than it has.
    fn set_thetas(&mut self) {
        let values = &mut self.iterate.values;
        let mut least = vec![0.0f64; values.len()];
        for row in &self.rows {
            match split_terms(row, self.first_theta) {
                (links, &[(theta, coefficient)]) if coefficient > 0.0 => {
                    let activity: f64 = links.iter().map(|&(column, a)| a * values[column as usize]).sum();
                    least[theta as usize] = least[theta as usize].max((row.lower - activity) / coefficient);
                }
                (_, shared) => {
                    for theta in shared.iter().map(|&(theta, _)| theta as usize) {
                        least[theta] = least[theta].max(values[theta]);
                    }
                }
            }
        }
        values[self.first_theta..].copy_from_slice(&least[self.first_theta..]);
    }
}
