//! Lines that are split at their junctions.

use super::super::along::{Along, cut};
use super::super::geometry::Line;
use crate::model::Position;

/// The part of a feature between two junctions.
pub(in crate::io::gis) struct Piece {
    pub feature: usize,
    /// Indices into [`Joined::junctions`].
    pub ends: [usize; 2],
    pub shape: Line,
    /// Of its feature's length.
    pub share: f64,
}

impl Piece {
    /// Each of `cuts` names its junction.
    pub(super) fn cut(self, cuts: Vec<(Along, usize)>) -> Vec<Self> {
        if cuts.is_empty() {
            return vec![self];
        }
        cut(&self.shape, self.ends, cuts).into_iter().map(|(shape, ends)| Self { shape, ends, ..self }).collect()
    }
}

pub(in crate::io::gis) struct Joined {
    pub junctions: Vec<Position>,
    /// In the order of the features.
    pub pieces: Vec<Piece>,
    /// For each of the stops, its junction if it lies on a line.
    pub junction_of_stop: Vec<Option<usize>>,
}
