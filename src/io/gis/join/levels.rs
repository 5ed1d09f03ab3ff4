//! Keeps lines on different levels apart, except where one ends on a vertex of the other.

use super::super::along::Along;
use super::super::geometry::{Geometry, Line};
use crate::model::Position;
use crate::model::geography::Crs;

/// Nothing passes under less, and two surveys of one junction differ by less.
const CLEARANCE: f64 = 2.0;

pub(in crate::io::gis) struct Levels {
    /// Per feature; empty if all are on the ground.
    layers: Vec<i8>,
    /// Per feature, its points and their heights; empty if none has any.
    heights: Vec<(Line, Vec<f64>)>,
}

/// A line's stay at a place, which may take several vertices in a row.
struct Visit {
    place: u32,
    feature: usize,
    at: Position,
    /// Among all.
    vertices: std::ops::Range<usize>,
    is_end: bool,
}

impl Levels {
    /// `layers` has a number for each of `geometries`, which is 0 on the ground.
    pub fn new(mut layers: Vec<i8>, geometries: &[Geometry]) -> Self {
        if layers.iter().all(|&layer| layer == 0) {
            layers.clear();
        }
        let has_heights =
            |geometry: &Geometry| matches!(geometry, Geometry::Lines(_, heights) if heights.iter().any(|&z| z != 0.0));
        let heights = |geometry: &Geometry| match geometry {
            Geometry::Lines(lines, heights) if !heights.is_empty() => (lines.concat(), heights.clone()),
            _ => Default::default(),
        };
        Self {
            layers,
            heights: if geometries.iter().any(has_heights) {
                geometries.iter().map(heights).collect()
            } else {
                Vec::new()
            },
        }
    }

    pub(super) fn are_all_one(&self) -> bool {
        self.layers.is_empty() && self.heights.is_empty()
    }

    /// Whether two features are on one level at a point of both.
    pub(super) fn agree(&self, one: usize, other: usize, at: Position) -> bool {
        let are_apart = |(one, other): (f64, f64)| (one - other).abs() > CLEARANCE;
        self.layers.get(one) == self.layers.get(other)
            && !self.height(one, at).zip(self.height(other, at)).is_some_and(are_apart)
    }

    fn height(&self, feature: usize, at: Position) -> Option<f64> {
        let (line, heights) = self.heights.get(feature).filter(|(line, _)| !line.is_empty())?;
        let (Along { step, share }, _) = Along::nearest(line, at, Crs::PLANE.metric);
        Some(heights[step] + share * (heights[step + 1] - heights[step]))
    }

    /// Where lines pass through one of the `places` on several levels, each further level gets a place of its own. A line
    /// that ends there goes to its own level, or else to the first. Returns how many places there then are.
    pub(super) fn separate(&self, features: &[Vec<Line>], places: &mut [u32], mut count: usize) -> usize {
        if self.are_all_one() {
            return count;
        }
        let mut visits = shared_visits(features, places, count);
        visits.sort_by_key(|visit| (visit.place, visit.is_end));
        for visits in visits.chunk_by(|a, b| a.place == b.place) {
            // The first line through the place on each level, with the place of that level.
            let mut levels = vec![(visits[0].feature, visits[0].place)];
            for visit in &visits[1..] {
                let own = levels.iter().find(|&&(feature, _)| self.agree(feature, visit.feature, visit.at));
                let place = match own {
                    Some(&(_, place)) => place,
                    None if visit.is_end => visit.place,
                    None => {
                        levels.push((visit.feature, count as u32));
                        count += 1;
                        levels[levels.len() - 1].1
                    }
                };
                places[visit.vertices.clone()].fill(place);
            }
        }
        count
    }
}

/// The visits to the places that have several vertices.
fn shared_visits(features: &[Vec<Line>], places: &[u32], count: usize) -> Vec<Visit> {
    let mut vertices_at = vec![0u8; count];
    places.iter().for_each(|&place| vertices_at[place as usize] = vertices_at[place as usize].saturating_add(1));
    let (mut visits, mut first) = (Vec::new(), 0);
    for (feature, line) in
        features.iter().enumerate().flat_map(|(feature, lines)| lines.iter().map(move |line| (feature, line)))
    {
        let mut start = 0;
        for run in places[first..first + line.len()].chunk_by(|a, b| a == b) {
            let end = start + run.len();
            if vertices_at[run[0] as usize] > 1 {
                let is_end = start == 0 || end == line.len();
                visits.push(Visit {
                    place: run[0],
                    feature,
                    at: line[start],
                    vertices: first + start..first + end,
                    is_end,
                });
            }
            start = end;
        }
        first += line.len();
    }
    visits
}
