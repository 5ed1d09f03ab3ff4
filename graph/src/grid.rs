//! Lengths as whole multiples of one unit, on which sums are exact and ties are true ties.

use crate::forest::minimum_spanning_forest;
use crate::graph::Graph;
use crate::lanes::Length;

/// The links' lengths, rounded down, so that no distance on the grid exceeds the true one.
#[derive(Clone, Debug, Default)]
pub struct Grid<T> {
    /// A power of two, so that dividing by it is exact.
    pub unit: f64,
    /// Per link.
    pub lengths: Vec<T>,
    /// Every path is shorter than this.
    pub beyond_any_path: T,
    /// The mean share of its length that a link lost.
    pub relative_error: f64,
}

impl<T: Length> Grid<T> {
    /// The finest grid that the number type allows, with one unit per stop to spare.
    pub fn new(graph: &Graph, link_count: usize) -> Self {
        Self::reaching(graph, link_count, 0.0)
    }

    /// The same for a grid on which the distance `reach` counts as a path too.
    pub fn reaching(graph: &Graph, link_count: usize, reach: f64) -> Self {
        let (ends, lengths) = graph.ends_and_lengths(link_count);
        let length = |link: usize| lengths[link];
        // A path is a forest, and so no longer than the longest one.
        let longest_forest =
            minimum_spanning_forest(graph.stop_count(), 0..link_count, |link| ends[link], |link| -length(link));
        let longest = longest_forest.iter().map(|&link| length(link)).sum::<f64>().max(reach);
        let finest = (longest / (T::MAX_PATH - graph.stop_count() as f64)).max(f64::MIN_POSITIVE);
        let unit = next_power_of_two(finest);
        let steps = |link: usize| (length(link) / unit).floor();
        let loss = |link: usize| if length(link) > 0.0 { 1.0 - steps(link) * unit / length(link) } else { 0.0 };
        Self {
            unit,
            lengths: (0..link_count).map(|link| T::from_f64(steps(link))).collect(),
            beyond_any_path: T::from_f64(
                longest_forest.iter().map(|&link| steps(link)).sum::<f64>().max((reach / unit).floor()) + 1.0,
            ),
            relative_error: (0..link_count).map(loss).sum::<f64>() / link_count.max(1) as f64,
        }
    }

    /// The lengths, with those of 0 raised to one unit.
    pub fn positive_lengths(&self) -> Vec<T> {
        self.lengths.iter().map(|&length| if length > T::default() { length } else { T::from_i32(1) }).collect()
    }
}

/// The least power of two above a positive `value`.
fn next_power_of_two(value: f64) -> f64 {
    const EXPONENT: u64 = 0x7ff << 52;
    2.0 * f64::from_bits(value.to_bits() & EXPONENT)
}
