//! The *epigraph columns* θ of an LP: those that its rows push up, and its costs push down.
//!
//! They are the last columns, and their terms come last in each row.

use super::matrix::{Column, LpRow};

/// A column with its coefficient.
type Term = (u32, f64);

/// A row's terms before the column `first_theta`, and those from it on.
pub(super) fn split_terms(row: &LpRow, first_theta: usize) -> (&[Term], &[Term]) {
    let thetas = row.terms.iter().rev().take_while(|&&(column, _)| column as usize >= first_theta).count();
    row.terms.split_at(row.terms.len() - thetas)
}

/// How much of each column's cost the positive `duals` use up. It is 0 for the columns before `first_theta`.
pub(super) fn cost_used(column_count: usize, rows: &[LpRow], first_theta: usize, duals: &[f64]) -> Vec<f64> {
    let mut used = vec![0.0; column_count];
    for (row, &dual) in rows.iter().zip(duals).filter(|&(_, &dual)| dual > 0.0) {
        for &(theta, coefficient) in split_terms(row, first_theta).1 {
            used[theta as usize] += dual * coefficient;
        }
    }
    used
}

/// Scales `duals` down where they use more than the cost of a θ.
///
/// A θ has a wide range, so even a slightly negative reduced cost would ruin the bound. The simplex method leaves such
/// costs whenever it stops early, since it works with perturbed ones.
pub(super) fn scale_to_costs(columns: &[Column], rows: &[LpRow], first_theta: usize, duals: &mut [f64]) {
    let used = cost_used(columns.len(), rows, first_theta, duals);
    let overuse = |&(theta, _): &Term| used[theta as usize] / columns[theta as usize].cost;
    for (row, dual) in rows.iter().zip(duals).filter(|(_, dual)| **dual > 0.0) {
        *dual /= split_terms(row, first_theta).1.iter().map(overuse).fold(1.0, f64::max);
    }
}
