//! The means of measurements.

/// The arithmetic mean; `None` of no values.
pub(crate) fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The geometric mean after adding `shift`, less `shift`. Noise in the smallest values then does not decide it.
pub(crate) fn shifted_geometric_mean(values: impl Iterator<Item = f64>, shift: f64) -> Option<f64> {
    mean(values.map(|value| (value + shift).ln())).map(|mean| (mean.exp() - shift).max(0.0))
}
