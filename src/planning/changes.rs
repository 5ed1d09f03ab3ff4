//! How often passengers change lines under a plan.

use gorg_cuts::TOLERANCE;
use gorg_graph::ShortestPaths;
use serde::Serialize;

use super::line::Line;
use super::loads::{Step, ends_of, length_of, one_way_trips};
use crate::model::{Design, Instance};

/// Each passenger takes a shortest route on the links that the lines serve, and among those one with the fewest changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Changes {
    /// The passengers who need one line only.
    pub direct_trips: f64,
    /// Those who change once.
    pub trips_with_one_change: f64,
    /// Those who change more often.
    pub trips_with_more_changes: f64,
    /// The changes of all passengers together.
    pub changes: f64,
}

impl Changes {
    pub(crate) fn trips(self) -> f64 {
        self.direct_trips + self.trips_with_one_change + self.trips_with_more_changes
    }

    /// `None` if it `should_stop` first.
    pub(super) fn of(instance: &Instance, lines: &[&Line], should_stop: impl Fn() -> bool) -> Option<Self> {
        let mut runs: Vec<Vec<Step>> = Vec::new();
        for line in lines {
            let mut there = line.steps(instance);
            let back = there.split_off(line.links.len());
            runs.extend([there, back]);
        }
        let mut is_served = vec![false; 2 * instance.links.len()];
        runs.iter().flatten().for_each(|&step| is_served[step as usize] = true);
        let graph = instance.graph(&Design::complete(instance));
        let (mut search, mut sums) = (ShortestPaths::new(instance.stops.len()), Self::default());
        for trips in one_way_trips(instance).chunk_by(|a, b| a.origin == b.origin) {
            if should_stop() {
                return None;
            }
            search.run_with(&graph, trips[0].origin, None, f64::INFINITY, |tail, arc| {
                if is_served[super::loads::step(instance, tail, arc.link()) as usize] {
                    arc.length()
                } else {
                    f64::INFINITY
                }
            });
            let rides = fewest_rides(instance, &runs, trips[0].origin, search.distances());
            for trip in trips {
                let Some(rides) = rides[trip.destination] else { continue };
                *match rides {
                    ..=1 => &mut sums.direct_trips,
                    2 => &mut sums.trips_with_one_change,
                    _ => &mut sums.trips_with_more_changes,
                } += trip.outward;
                sums.changes += trip.outward * f64::from(rides.saturating_sub(1));
            }
        }
        Some(sums)
    }
}

/// Per stop, the fewest of `runs` that lead there along a shortest route from `origin`. Each round rides one more.
fn fewest_rides(instance: &Instance, runs: &[Vec<Step>], origin: usize, distances: &[f64]) -> Vec<Option<u32>> {
    let mut rides = vec![None; distances.len()];
    rides[origin] = Some(0);
    for round in 1.. {
        let mut has_reached_more = false;
        for run in runs {
            let mut is_aboard = false;
            for &step in run {
                let [from, to] = ends_of(instance, step);
                let is_shortest = distances[from] + length_of(instance, step) <= distances[to] * (1.0 + TOLERANCE);
                is_aboard |= rides[from].is_some_and(|before| before < round);
                is_aboard &= is_shortest && (from == origin || !instance.is_closed(from));
                if is_aboard && rides[to].is_none() {
                    (rides[to], has_reached_more) = (Some(round), true);
                }
            }
        }
        if !has_reached_more {
            break;
        }
    }
    rides
}
