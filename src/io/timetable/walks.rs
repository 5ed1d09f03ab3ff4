//! Which platforms passengers walk to, and how long that takes.

use std::collections::HashSet;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::patterns::Pattern;
use super::stations::Stations;
use crate::model::Position;
use crate::model::geography::Metric;

/// Metres in a minute, along the straight line.
const SPEED: f64 = 80.0;
/// In metres: the longest walk between two stations, and from a place to its stops unless there is none so near.
pub(super) const BETWEEN_STATIONS: f64 = 400.0;
pub(super) const FROM_PLACES: f64 = 800.0;

pub(super) fn minutes(from: Position, to: Position) -> f64 {
    Metric::Degrees.short_distance(from, to) / SPEED
}

/// The platforms at which passengers may board, or those at which they may alight.
pub(super) struct Gates {
    /// The patterns at each platform, with whether they run today.
    patterns: Vec<Vec<(usize, bool)>>,
    tree: RTree<GeomWithData<[f64; 3], usize>>,
}

impl Gates {
    pub fn new(stations: &Stations, all: &[Pattern], for_boarding: bool) -> Self {
        let mut patterns = vec![Vec::new(); stations.platforms.len()];
        for (index, pattern) in all.iter().enumerate() {
            for (place, (call, &platform)) in pattern.calls.iter().zip(&pattern.platforms).enumerate() {
                let is_open = match for_boarding {
                    true => call.may_board && pattern.hops.get(place).is_some_and(|hop| hop.departures > 0.0),
                    false => call.may_alight && place > 0,
                };
                patterns[platform].extend(is_open.then_some((index, pattern.project.is_none())));
            }
        }
        let open = (0..patterns.len()).filter(|&platform| !patterns[platform].is_empty());
        let tree = RTree::bulk_load(
            open.map(|platform| GeomWithData::new(stations.platforms[platform].position.in_space(), platform))
                .collect(),
        );
        Self { patterns, tree }
    }

    pub fn has(&self, platform: usize) -> bool {
        !self.patterns[platform].is_empty()
    }

    /// The nearest platform of each pattern within so many `metres` of `at`. If one is `needed` and none of those has
    /// service today, the nearest that has is among them too.
    pub fn near(&self, at: Position, metres: f64, is_needed: bool) -> Vec<usize> {
        let (mut seen, mut found, mut has_service) = (HashSet::new(), Vec::new(), !is_needed);
        for (gate, square) in self.tree.nearest_neighbor_iter_with_distance_2(at.in_space()) {
            if square > metres * metres && has_service {
                break;
            }
            let patterns = &self.patterns[gate.data];
            has_service |= patterns.iter().any(|&(_, runs_today)| runs_today);
            let new = patterns.iter().filter(|&&(pattern, _)| seen.insert(pattern)).count();
            found.extend((new > 0).then_some(gate.data));
        }
        found
    }
}
