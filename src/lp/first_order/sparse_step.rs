//! The ascent step for the dual of one sparse row.

use super::layout::SparseRow;

/// A row whose columns are all at their bounds takes the step that this share of them would allow. Its dual then grows
/// quickly, and yet stays finite where the LP is infeasible.
const MIN_CURVATURE: f64 = 0.01;

/// One column.
#[derive(Clone, Copy, Default)]
pub(super) struct Variable {
    pub centre: f64,
    /// How far a unit of reduced cost moves it, at a scale of 1. It is 0 for a column that takes no part.
    pub step: f64,
    pub lower: f64,
    pub upper: f64,
}

impl Variable {
    #[inline(always)]
    pub fn clip(&self, value: f64) -> f64 {
        let raised = if value < self.lower { self.lower } else { value };
        if raised > self.upper { self.upper } else { raised }
    }
}

/// Moves `dual`, and the point with it. Returns what the row's violation or slack was worth before.
///
/// The dual objective bends with every column that is within its bounds. A first step counts those that are now.
/// Counting also those that this step would bring in gives one that cannot overshoot.
#[inline(always)]
pub(super) fn step(row: &SparseRow, dual: &mut f64, variables: &[Variable], unclipped: &mut [f64], scale: f64) -> f64 {
    let terms = || row.terms.iter().map(|&(column, coefficient)| (column as usize, f64::from(coefficient)));
    let activity: f64 = terms().map(|(column, a)| a * variables[column].clip(unclipped[column])).sum();
    if *dual == 0.0 && (row.lower..=row.upper).contains(&activity) {
        return 0.0;
    }
    let mut of_all = 0.0;
    let mut of_inner = 0.0;
    for (column, a) in terms() {
        let curvature = variables[column].step * a * a;
        of_all += curvature;
        of_inner += if variables[column].clip(unclipped[column]) == unclipped[column] { curvature } else { 0.0 };
    }
    if of_all == 0.0 {
        return 0.0;
    }
    let dual_after = |curvature: f64| {
        let rate = 1.0 / (scale * curvature);
        (*dual + rate * (row.lower - activity)).max(0.0) + (*dual + rate * (row.upper - activity)).min(0.0)
    };
    let first_curvature = of_inner.max(MIN_CURVATURE * of_all);
    let reach = scale * (dual_after(first_curvature) - *dual);
    let mut of_moving = 0.0;
    for (column, a) in terms() {
        let variable = &variables[column];
        let moves = variable.clip(unclipped[column]) != variable.clip(unclipped[column] + reach * variable.step * a);
        of_moving += if moves { variable.step * a * a } else { 0.0 };
    }
    let new_dual = dual_after(of_moving.max(first_curvature));
    let change = scale * (new_dual - *dual);
    for (column, a) in terms() {
        unclipped[column] += change * variables[column].step * a;
    }
    let larger = if new_dual.abs() > dual.abs() { new_dual } else { *dual };
    *dual = new_dual;
    (larger * activity - row.side_times(larger)).abs()
}

impl SparseRow {
    /// The row's term in the dual objective.
    #[inline(always)]
    pub fn side_times(&self, dual: f64) -> f64 {
        if dual == 0.0 { 0.0 } else { dual * if dual > 0.0 { self.lower } else { self.upper } }
    }
}
