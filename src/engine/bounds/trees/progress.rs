//! Whether another round of the tree relaxation pays, or branching gains more.

use crate::engine::bounds::bounder::{TAILING_OFF, gap_to_converge};
use crate::engine::shared::{ActiveNode, Role};

/// The bound then takes about a third of a round. Strong branching needs no bound, and half as many steps.
pub(super) const STEPS_PER_ROUND: usize = 24;
/// A branching gains about what an average new link stands for in the bound. So an error counts against at most so many
/// times that, however wide the gap is.
const REACH: f64 = 8.0;
/// The root dives once the last third of its rounds gain less than this share of the gap, and ends once they tail off.
const DIVING_TAIL: f64 = 0.16;
/// It is not judged before so many rounds, and cuts twice in that time.
pub(super) const MIN_ROOT_ROUNDS: usize = 8;
/// Any other node goes on while its bound lags behind its estimate by this share of the gap, or a round gains as much.
const LAG: f64 = 0.4;
/// For at most so many rounds, and three times as many if the estimate says that it will be pruned.
const MAX_NODE_ROUNDS: usize = 4;

/// Single precision may never settle, and the bound of an infeasible problem rises for ever.
const MAX_ROUNDS_TO_CONVERGE: usize = 1000;

/// The rounds at one node.
#[derive(Default)]
pub(super) struct Progress {
    /// The best bound after each.
    bounds: Vec<f64>,
    /// The node's bound before the first.
    inherited: f64,
    last_dive_at: usize,
}

impl Progress {
    pub fn record(&mut self, node: &ActiveNode<'_>, bound: f64) {
        if self.bounds.is_empty() {
            self.inherited = node.bound();
        }
        self.bounds.push(self.bound().map_or(bound, |best| best.max(bound)));
    }

    pub fn bound(&self) -> Option<f64> {
        self.bounds.last().copied()
    }

    /// Over the last third of the rounds; `None` while they are too few to tell.
    fn recent_gain(&self) -> Option<f64> {
        let rounds = self.bounds.len();
        (rounds >= MIN_ROOT_ROUNDS).then(|| self.bounds[rounds - 1] - self.bounds[2 * rounds / 3 - 1])
    }

    /// The most that further rounds are likely to gain, once the gains have fallen by a third.
    ///
    /// The error then falls as one over the number of rounds, and so is about twice what the last third of them gained.
    pub fn gain_to_come(&self) -> Option<f64> {
        let (gain, rounds) = (self.recent_gain()?, self.bounds.len());
        let before = self.bounds[2 * rounds / 3 - 1] - self.bounds[rounds / 3 - 1];
        (3.0 * gain <= 2.0 * before).then_some(2.0 * gain)
    }

    pub fn pays_to_go_on(&self, node: &ActiveNode<'_>, x: &[f64], estimate: f64) -> bool {
        let (problem, rounds) = (node.search.problem, self.bounds.len());
        let Some(bound) = self.bound() else { return true };
        if node.search.settings.role == Role::Relaxation {
            let error = TAILING_OFF * gap_to_converge(bound, bound - problem.least_routing_cost());
            let is_settled = self.recent_gain().is_some_and(|gain| gain.max((estimate - bound) / 2.0) <= error);
            return !is_settled && rounds < MAX_ROUNDS_TO_CONVERGE;
        }
        let new_links: f64 =
            problem.bundles().firsts().filter(|&link| !problem.links()[link].built).map(|link| x[link]).sum();
        let gap = node.search.incumbent.gap_to_cutoff(bound);
        let within_reach = gap.min(REACH * (bound - problem.least_routing_cost()) / new_links.max(1.0)).max(0.0);
        if node.is_root {
            // The bound of an infeasible root rises for ever.
            let max_rounds = MIN_ROOT_ROUNDS + MAX_NODE_ROUNDS * node.domain().free_links().count();
            let gains = self.recent_gain().is_none_or(|gain| gain > TAILING_OFF * within_reach);
            return gains && rounds < max_rounds;
        }
        // A node without its parent's iterate must first catch up with that one's bound, or its children start no better off.
        // Those rounds do not count, up to as many as its ancestors had.
        let rounds_behind = self.bounds.partition_point(|&own| own < self.inherited);
        let max_rounds = MAX_NODE_ROUNDS * if estimate - bound > gap { 3 } else { 1 }
            + rounds_behind.min(MAX_NODE_ROUNDS * node.decisions.len());
        let last_gain = rounds.checked_sub(2).map_or(0.0, |before| bound - self.bounds[before]);
        let lag = estimate.max(self.inherited) - bound;
        (rounds < max_rounds && lag > LAG * within_reach) || last_gain > LAG * gap.max(0.0)
    }

    pub fn is_time_to_cut(&self, node: &ActiveNode<'_>) -> bool {
        node.is_root && self.bounds.len().is_multiple_of(MIN_ROOT_ROUNDS / 2)
    }

    /// The root dives once its bound has nearly settled, and again each time that it has had three times the rounds.
    pub fn takes_dive(&mut self, node: &ActiveNode<'_>) -> bool {
        let has_settled = self
            .recent_gain()
            .zip(self.bound())
            .is_some_and(|(gain, bound)| gain < DIVING_TAIL * node.search.incumbent.gap_to_cutoff(bound));
        let dives = node.is_root && has_settled && self.bounds.len() >= 3 * self.last_dive_at;
        if dives {
            self.last_dive_at = self.bounds.len();
        }
        dives
    }
}
