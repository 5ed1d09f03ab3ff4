//! Bounds recomputed from duals, so that nothing is pruned on HiGHS's word alone.

#[derive(Clone, Copy, Debug)]
pub(crate) struct Column {
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
}

/// `lower ≤ Σ coefficient · column ≤ upper`, with no column twice.
#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub lower: f64,
    pub upper: f64,
    pub terms: Vec<(u32, f64)>,
}

impl Row {
    /// Whether the row has no terms and still excludes 0.
    pub(super) fn is_void(&self) -> bool {
        self.terms.is_empty() && (self.lower > 1e-9 || self.upper < -1e-9)
    }
}

/// A lower bound on `weight · cost · x` from any row multipliers y, however inaccurate.
///
/// `c·x = y·Ax + (c − yA)·x`, and each term is at least its value at the cheaper side of its row or column.
/// What rounding can add is taken off at the end.
pub(super) fn dual_bound(columns: &[Column], rows: &[Row], duals: &[f64], weight: f64, reduced: &mut Vec<f64>) -> f64 {
    reduced.clear();
    reduced.extend(columns.iter().map(|column| weight * column.cost));
    let (mut bound, mut magnitude) = (0.0, 0.0);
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
    let bound = bound - 1e-13 * magnitude;
    if bound.is_finite() { bound } else { f64::NEG_INFINITY }
}
