//! How fast a value has lately changed with the work spent on it.

/// The history of the best design's value, or of a bound.
#[derive(Default)]
pub(super) struct RecentRate {
    /// Work units and the value after them, back to the last entry in the first half of the work.
    history: Vec<(f64, f64)>,
}

impl RecentRate {
    pub fn record(&mut self, work: f64, value: f64) {
        if value.is_finite() && self.history.last().is_none_or(|&last| last != (work, value)) {
            self.history.push((work, value));
            let old = self.history.partition_point(|&(earlier, _)| earlier <= work / 2.0);
            self.history.drain(..old.saturating_sub(1));
        }
    }

    /// The change per work unit over the second half of the work; `None` before there is any.
    pub fn get(&self) -> Option<f64> {
        let [(first_work, first), .., (last_work, last)] = self.history[..] else { return None };
        (last_work > first_work).then(|| (last - first).abs() / (last_work - first_work))
    }
}
