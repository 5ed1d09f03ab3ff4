//! What a search is given, and what it returns.

use gorg_cuts::{Family, LinkState};

use super::audit::Audited;
use super::control::Control;
use super::root::Lessons;
use super::snapshot::{Observer, Snapshot};
use crate::{BoundsAt, Status, Technique, Work};

#[derive(Clone)]
pub(crate) struct Settings<'a> {
    pub control: &'a Control,
    pub gap: f64,
    pub families: Vec<Family>,
    pub without: &'a [Technique],
    pub threads: usize,
    pub seed: u64,
    pub node_limit: Option<u64>,
    /// Stop once a worker has spent this much effort, in the unit of [`Outcome::effort`].
    pub effort_limit: f64,
    /// Any design this good ends the search.
    pub good_enough: Option<f64>,
    pub is_verbose: bool,
    /// Whether this search is a heuristic of another.
    pub is_nested: bool,
    /// Whether a search with a smaller budget will follow, and wants [`Outcome::lessons`].
    pub teaches: bool,
    pub audited: Option<&'a Audited>,
    pub observer: Option<&'a dyn Observer>,
}

impl Settings<'_> {
    pub fn uses(&self, technique: Technique) -> bool {
        !self.without.contains(&technique)
    }

    /// The same limits and techniques for a side problem, without log, audit or observer.
    pub fn aside(&self) -> Self {
        Self { good_enough: None, is_verbose: false, teaches: false, audited: None, observer: None, ..self.clone() }
    }

    pub(super) fn nested(&self) -> Self {
        Self { is_nested: true, threads: 1, ..self.aside() }
    }
}

/// What is known beforehand. Designs and states are on the problem's own links.
#[derive(Default)]
pub(crate) struct Start {
    /// A feasible design with its value.
    pub best: Option<(Vec<bool>, f64)>,
    /// Designs worth repairing.
    pub hints: Vec<Vec<bool>>,
    /// No design is better than this.
    pub bound: f64,
    /// Designs no better than this are of no interest.
    pub to_beat: Option<f64>,
    /// Search only the designs that agree with these.
    pub states: Option<Vec<LinkState>>,
    /// Go on from here.
    pub snapshot: Option<Snapshot>,
    /// From a search of the same problem with a budget no smaller.
    pub lessons: Option<Lessons>,
}

#[derive(Default)]
pub(crate) struct Outcome {
    pub best: Option<(Vec<bool>, f64)>,
    pub bound: f64,
    pub root_bound: Option<f64>,
    pub nodes: u64,
    /// Why nodes were left open, if any were.
    pub stopped: Option<Status>,
    /// The final state, if there is an observer.
    pub snapshot: Option<Snapshot>,
    pub lessons: Option<Lessons>,
    pub progress: Vec<BoundsAt>,
    pub cut_families: Vec<Work>,
    pub heuristics: Vec<Work>,
    /// Roughly the nanoseconds spent, counted and not timed.
    pub effort: f64,
}
