//! How much work the heuristics get, as a share of the work on bounds.

use super::pace::Pace;
use crate::engine::work;

/// On a large network, each local search gets at least this many times the work of the last.
const GROWTH_BETWEEN_WALKS: f64 = 1.8;

#[derive(Default)]
pub(super) struct Share {
    /// On a large network, the share follows the gains, and is saved up for ever longer walks.
    pub is_large: bool,
    /// The part of the work that does not count against the share.
    head_start: f64,
    pub failures_in_a_row: u32,
    /// The work that the last local search was given.
    last_walk: f64,
    /// How fast the best design has lately improved with the work on it, and the bound with the work on that.
    pub designs: Pace,
    pub bounds: Pace,
}

impl Share {
    pub fn new(is_large: bool) -> Self {
        Self { is_large, ..Self::default() }
    }

    /// On a large network the first designs are free. Otherwise no heuristic would run again until the bounds had taken
    /// several times as long.
    pub fn after_first_designs(&mut self, spent: f64, first_walk: f64) {
        if self.is_large {
            (self.head_start, self.last_walk) = (spent, first_walk / 2.0);
        }
    }

    /// The share on a small network, which shrinks while the heuristics fail.
    pub fn usual(&self) -> f64 {
        work::MIN_HEURISTIC_SHARE + work::HEURISTIC_SHARE / f64::from(1 + self.failures_in_a_row)
    }

    /// On a large network it follows how fast they have lately closed the gap, compared with the bound.
    pub fn current(&self) -> f64 {
        let usual = self.usual();
        match self.designs.lately().zip(self.bounds.lately()).filter(|_| self.is_large) {
            Some((designs, bounds)) => {
                (work::SHARE_AT_EQUAL_PACE * designs / bounds).max(usual).min(work::MAX_HEURISTIC_SHARE)
            }
            None => usual,
        }
    }

    /// What the next run gets: that share of `bounding_work`, or on a large network all that is left. `None` if the
    /// heuristics have `spent` more than their share.
    pub fn for_a_run(&self, run_share: f64, bounding_work: f64, spent: f64) -> Option<f64> {
        let left = self.current() * bounding_work - (spent - self.head_start);
        (left >= 0.0).then_some(if self.is_large { left } else { run_share * bounding_work })
    }

    /// Notes a walk of so much `work` if it is worth taking. On a large network it must be longer than the last to do
    /// better.
    pub fn grants_walk(&mut self, work: f64) -> bool {
        let is_long_enough = !self.is_large || work >= GROWTH_BETWEEN_WALKS * self.last_walk;
        if is_long_enough {
            self.last_walk = work;
        }
        is_long_enough
    }
}
