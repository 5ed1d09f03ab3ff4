//! Whether to go on cutting: while the next round promises enough, and the last ones have kept their promise.

use tracing::debug;

use super::relaxation::Relaxation;
use super::separation::Round;
use crate::engine::bounds::bounder::{TAILING_OFF, gap_to_converge};
use crate::engine::shared::{ActiveNode, Role, Search};

/// The share of the gap that a round must promise. Below the root, branching gains more for its time. At the root, each
/// gain holds for the whole tree.
const MIN_PROMISE: f64 = 0.35;
const MIN_PROMISE_OF_ROOT: f64 = 0.1;
/// The bound tails off if the last round gains too little. At the root, the last so many do.
const ROOT_TAIL: usize = 3;
/// An integral point that breaks a cut gives nothing to branch on, so there the tail is this long.
const INTEGRAL_TAIL: usize = 200;

/// Within reach is this share of what the LP has gained, and at least its square as a share of the gap.
const GAP_WITHIN_REACH: f64 = 0.2;
/// A wide `--gap` puts the cutoff close above the bound, while a branching still gains a share of the gap to the
/// incumbent. So accuracy follows at least this share of that gap, up to the reciprocal times the gap to the cutoff.
const WORKING_GAP: f64 = 0.1;

/// How far a bound is from closing its node.
#[derive(Clone, Copy)]
pub(super) struct Gaps {
    pub to_cutoff: f64,
    pub to_incumbent: f64,
    /// What cuts have added to the bound.
    gained: f64,
}

impl Gaps {
    /// `without_cuts` is the LP's bound before any cut.
    pub fn new(search: &Search<'_>, bound: f64, without_cuts: f64) -> Self {
        let gained = bound - without_cuts;
        if search.settings.role == Role::Relaxation {
            let gap = gap_to_converge(bound, gained);
            return Self { to_cutoff: gap, to_incumbent: gap, gained };
        }
        Self { to_cutoff: search.incumbent.gap_to_cutoff(bound), to_incumbent: search.incumbent.gap(bound), gained }
    }

    /// The gap by which LPs and flows choose their accuracy.
    pub fn working(self) -> f64 {
        self.to_cutoff.max((WORKING_GAP * self.to_incumbent).min(self.to_cutoff / WORKING_GAP))
    }

    /// The part of `gap` which the search can hope to close. Where it is far more than cuts have gained, branching
    /// will not close it, and gains that are small beside it are still all there is.
    pub fn within_reach(self, gap: f64) -> f64 {
        let gap = gap.max(0.0);
        (GAP_WITHIN_REACH * self.gained.max(GAP_WITHIN_REACH * gap)).min(gap)
    }
}

/// The cutting of one node so far. The root is judged after each sweep, and any other node after each round.
#[derive(Default)]
pub(super) struct Progress {
    /// The LP's value each time that it was judged.
    values: Vec<f64>,
    /// The estimated gains of the rounds since.
    promises: Vec<f64>,
    /// Their mean when it was last judged.
    pub expected_gain: Option<f64>,
    has_cuts: bool,
    has_link_cuts: bool,
}

impl Progress {
    pub fn record(&mut self, round: &Round, node: &ActiveNode<'_>, lp: &Relaxation<'_>) {
        self.has_cuts = !round.cuts.is_empty() || (self.has_cuts && !self.promises.is_empty());
        self.has_link_cuts = round.has_link_cuts;
        self.promises.push(round.estimated_gain);
        if !node.is_root || self.promises.len() >= lp.rounds_per_sweep() {
            let rounds = self.promises.len() as f64;
            self.expected_gain = Some(self.promises.drain(..).sum::<f64>() / rounds);
            self.values.push(if node.is_root { lp.bound() } else { lp.estimate() });
            debug!(sweep = self.values.len(), bound = lp.bound(), self.expected_gain, "cuts separated");
        }
    }

    /// Puts `round` in the place of the last one, which was on all groups.
    pub fn correct(&mut self, round: &Round) {
        (self.has_cuts, self.has_link_cuts) = (!round.cuts.is_empty(), round.has_link_cuts);
        self.expected_gain = Some(round.estimated_gain);
    }

    pub fn pays_to_go_on(&self, node: &ActiveNode<'_>, lp: &Relaxation<'_>, gaps: Gaps) -> bool {
        let Some(promise) = self.expected_gain.filter(|_| self.promises.is_empty()) else { return true };
        let rounds_per_sweep = lp.rounds_per_sweep() as f64;
        let gains = |rounds: usize, gap: f64| match self.values.len().checked_sub(rounds + 1) {
            Some(earlier) => self.values[earlier + rounds] - self.values[earlier] > TAILING_OFF * gap,
            None => true,
        };
        let gap = gaps.within_reach(if node.is_root { gaps.to_incumbent } else { gaps.to_cutoff });
        let (min_promise, is_improving) = if node.is_root {
            // The first rounds may gain nothing, so a root that promises as much as a node must has a longer tail.
            let tail = if promise > MIN_PROMISE * gap { ROOT_TAIL.pow(2) } else { ROOT_TAIL };
            (MIN_PROMISE_OF_ROOT, gains(tail, gap))
        } else {
            // A sample holds the groups that gain most, and so gains more than its share.
            let is_improving = gains(1, gaps.within_reach(gaps.working()) / rounds_per_sweep.sqrt());
            (MIN_PROMISE, is_improving)
        };
        // Cuts on x alone have no estimate.
        let is_promising =
            promise > min_promise * gap || (self.has_link_cuts && (node.is_root || self.values.len() == 1));
        self.has_cuts && ((is_promising && is_improving) || (lp.is_integral() && gains(INTEGRAL_TAIL, gap)))
    }
}
