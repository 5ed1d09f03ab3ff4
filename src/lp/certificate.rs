//! Bounds recomputed from duals, so that nothing is pruned on HiGHS's word alone.

use gorg_cuts::tolerance;

use super::matrix::{Column, LpRow};

/// Whether the multipliers `ray` prove that no point meets `rows`. This is Farkas's lemma: they bound a zero objective
/// above zero. For a row without terms that excludes 0, HiGHS gives no ray.
pub(super) fn proves_infeasible(columns: &[Column], rows: &[LpRow], ray: &[f64]) -> bool {
    let excludes_zero = |row: &LpRow| row.lower > tolerance::COEFFICIENT || row.upper < -tolerance::COEFFICIENT;
    rows.iter().any(|row| row.terms.is_empty() && excludes_zero(row))
        || dual_bound(columns, rows, ray, 0.0, &mut Vec::new()) > 0.0
}

/// A lower bound on `weight · cost · x` from any row multipliers y, however inaccurate.
///
/// `c·x = y·Ax + (c − yA)·x`, and each term is at least its value at the cheaper side of its row or column.
/// What rounding can add is taken off at the end.
pub(super) fn dual_bound(
    columns: &[Column],
    rows: &[LpRow],
    duals: &[f64],
    weight: f64,
    reduced: &mut Vec<f64>,
) -> f64 {
    reduced.clear();
    reduced.extend(columns.iter().map(|column| weight * column.cost));
    let mut bound = 0.0;
    let mut magnitude = 0.0;
    for (row, &dual) in rows.iter().zip(duals) {
        let side = if dual > 0.0 { row.lower } else { row.upper };
        if dual == 0.0 || side.is_infinite() {
            continue;
        }
        bound += dual * side;
        magnitude += (dual * side).abs();
        for &(column, coefficient) in &row.terms {
            reduced[column as usize] -= dual * coefficient;
            magnitude += (dual * coefficient).abs();
        }
    }
    for (column, &cost) in columns.iter().zip(reduced.iter()) {
        let term = cost * if cost > 0.0 { column.lower } else { column.upper };
        bound += term;
        magnitude += term.abs();
    }
    let bound = bound - tolerance::DOT_PRODUCT * magnitude;
    if bound.is_finite() { bound } else { f64::NEG_INFINITY }
}
