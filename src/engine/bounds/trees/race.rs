//! Chooses between the tree relaxation and the cut LP, by what each gains for its work.
//!
//! The cut LP goes first, and branches if it can. That search is the *rival*. The tree relaxation gets turns at the root
//! once the rival has had a share of the work that this would need, unless the rival's pace says that it will end sooner.
//! It wins if it overtakes the rival, and closes a good part of the gap that the cut LP leaves at the root.

use super::progress::{MIN_ROOT_ROUNDS, Progress, STEPS_PER_ROUND};
use crate::engine::rate::RecentRate;
use crate::engine::shared::ActiveNode;
use crate::engine::{footprint, work};
use crate::lp::{ArcCounts, TreeLp};

/// That part. A node of the tree relaxation is so much dearer that less does not pay.
const LEAD: f64 = 0.25;
/// The best design may still be poor, and the gap too wide. So this share of what the cut LP has gained is enough too.
const LEAD_IN_GAIN: f64 = 0.03;
/// It needs about one round over the share of all detours that the gap is, but within so many it shows what it can do.
const MAX_ROUNDS: f64 = 125.0;

#[derive(Default)]
pub(super) struct Race {
    /// See [`Strategy::patience_for_trees`](crate::engine::strategy::Strategy::patience_for_trees).
    patience: f64,
    /// The rival's work after which it asks again; infinite once it has lost.
    turn_at: f64,
    /// The root's bound before the cut LP, and the rival's bound so far.
    first_bound: Option<f64>,
    rival_bound: f64,
    /// Of the rival's gap to the cutoff, and of the cut LP's value at the root.
    gaps: RecentRate,
    values: RecentRate,
}

impl Race {
    pub fn new(patience: f64) -> Self {
        Self { patience, ..Self::default() }
    }

    pub fn is_due(&self, rival_work: f64) -> bool {
        rival_work >= self.turn_at
    }

    pub fn is_lost(&self) -> bool {
        self.turn_at.is_infinite()
    }

    /// The tree relaxation has reached `bound` so far, with so much `work`.
    pub fn has_turn(&mut self, root: &ActiveNode<'_>, lp: Option<&TreeLp>, bound: Option<f64>, work: f64) -> bool {
        let (search, control, rival_work) = (root.search, root.search.settings.control, root.work - work);
        if bound.is_none_or(|bound| root.bound() > bound) {
            self.rival_bound = root.bound();
        }
        let gap = search.incumbent.gap_to_cutoff(self.rival_bound);
        self.first_bound.get_or_insert(root.bound());
        self.gaps.record(rival_work, gap);
        self.values.record(rival_work, root.estimate());
        if !self.is_due(rival_work) {
            return false;
        }
        let size = lp.map_or_else(|| TreeLp::expected_size(search.problem), TreeLp::size);
        let share_left =
            search.incumbent.gap(self.rival_bound) / search.incumbent.gap(search.problem.least_routing_cost());
        let steps = STEPS_PER_ROUND as f64 * share_left.recip().max(MIN_ROOT_ROUNDS as f64).min(MAX_ROUNDS);
        let step_work = work::trees(ArcCounts { in_searches: size.in_supports / 2, ..size });
        let needed = steps * step_work;
        // The cut LP's first rounds may gain nothing, which says nothing of its pace.
        let wait = self.patience * needed / (1.0 - share_left).max(MAX_ROUNDS.recip());
        // A poor design makes the gap look wide, so the heuristics must have seen the cut LP's point.
        let wait = if root.is_revisited { wait } else { wait.max(2.0 * work::long_root(search.problem)) };
        let waits = match bound {
            None => rival_work < wait || self.gaps.get().is_none_or(|rate| gap < rate * needed),
            Some(_) => work > 2.0 * rival_work.max(needed),
        };
        // It takes over only after its first rounds, and must then have as long again to make up for them.
        let least_work = 2.0 * (MIN_ROOT_ROUNDS * STEPS_PER_ROUND) as f64 * step_work / root.threads as f64;
        let is_too_late = bound.is_none() && rival_work / root.threads as f64 + least_work > work::within(control);
        if (self.patience > 0.0 && is_too_late) || !control.fits_cache(footprint::trees(size, root.threads) / 2) {
            self.turn_at = f64::INFINITY;
        } else if self.patience > 0.0 && waits {
            // Each turn interrupts the tree search, so it does not ask again at once.
            self.turn_at = (rival_work * if bound.is_some() { 2.0 } else { 1.25 }).max(f64::MIN_POSITIVE);
        }
        self.is_due(rival_work)
    }

    /// `None` if the tree relaxation has won, with so much `work` before this round.
    pub fn after_round(mut self, root: &ActiveNode<'_>, progress: &Progress, work: f64) -> Option<Self> {
        let (search, by_cuts, bound) = (root.search, root.estimate(), progress.bound()?);
        let gained = by_cuts - search.problem.least_routing_cost();
        let at_root = by_cuts + (LEAD * search.incumbent.gap(by_cuts)).min(LEAD_IN_GAIN * gained);
        // What came before the cut LP stays whoever leads, and so need not be beaten.
        let to_beat = if Some(self.rival_bound) > self.first_bound { at_root.max(self.rival_bound) } else { at_root };
        if progress.gain_to_come().is_some_and(|gain| bound + gain < to_beat) {
            self.turn_at = f64::INFINITY;
        }
        // A cut LP that is still rising may gain as much again as in the second half of its work.
        let rise = self.values.get().unwrap_or(0.0) * (root.work - work) / 2.0;
        (self.patience > 0.0 && bound < to_beat.max(at_root + rise)).then_some(self)
    }
}
