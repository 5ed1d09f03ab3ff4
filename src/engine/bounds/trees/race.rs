//! Chooses between the tree relaxation and the cut LP, by what each gains for its work.
//!
//! The cut LP goes first, and branches if it can. Once it has had about the work that the tree relaxation would need to
//! beat its bound, that gets turns at the root. It wins if it overtakes that search, and closes a good part of the gap
//! that the cut LP leaves at the root.

use super::progress::Progress;
use crate::engine::shared::ActiveNode;
use crate::engine::{footprint, work};
use crate::lp::{ArcCounts, TreeLp};

/// That part. A node of the tree relaxation is so much dearer that less does not pay.
const LEAD: f64 = 0.25;
/// The best design may still be poor, and the gap too wide. So this share of what the cut LP has gained is enough too.
const LEAD_IN_GAIN: f64 = 0.03;
/// It needs about this many steps over the share of all detours that the gap is, and at least the second number.
const STEPS_PER_ACCURACY: f64 = 25.0;
const MIN_STEPS: f64 = 150.0;

pub(super) struct Race {
    /// See [`Strategy::patience_for_trees`](crate::engine::strategy::Strategy::patience_for_trees).
    patience: f64,
    /// The work on the other bounds after which it asks again; infinite once it has lost.
    turn_at: f64,
    /// The search's bound without it.
    rival_bound: f64,
}

impl Race {
    pub fn new(patience: f64) -> Self {
        Self { patience, turn_at: 0.0, rival_bound: 0.0 }
    }

    pub fn is_due(&self, rival_work: f64) -> bool {
        rival_work >= self.turn_at
    }

    pub fn is_lost(&self) -> bool {
        self.turn_at.is_infinite()
    }

    /// The tree relaxation has reached `bound` so far, with so much `work`.
    pub fn has_turn(&mut self, root: &ActiveNode<'_>, lp: Option<&TreeLp>, bound: Option<f64>, work: f64) -> bool {
        let (search, problem, rival_work) = (root.search, root.search.problem, root.work - work);
        if !self.is_due(rival_work) {
            return false;
        }
        if bound.is_none_or(|bound| root.bound() > bound) {
            self.rival_bound = root.bound();
        }
        let size = lp.map_or_else(|| TreeLp::expected_size(problem), TreeLp::size);
        let accuracy = gap(root, self.rival_bound) / gap(root, problem.least_routing_cost());
        let step_work = work::trees(ArcCounts { in_searches: size.in_supports / 2, ..size });
        let needed = self.patience * step_work * (STEPS_PER_ACCURACY / accuracy).max(MIN_STEPS);
        if !search.settings.control.fits_cache(footprint::trees(size, root.threads)) {
            self.turn_at = f64::INFINITY;
        } else if self.patience > 0.0 && (rival_work < needed || work > 2.0 * rival_work) {
            // Each turn interrupts the tree search, so it does not ask again at once.
            self.turn_at =
                needed.max(rival_work * if bound.is_some() { 2.0 } else { 1.0 + LEAD }).max(f64::MIN_POSITIVE);
        } else {
            return true;
        }
        false
    }

    /// `None` if the tree relaxation has won.
    pub fn after_round(mut self, root: &ActiveNode<'_>, progress: &Progress) -> Option<Self> {
        let (by_cuts, least) = (root.estimate(), root.search.problem.least_routing_cost());
        let lead = (LEAD * gap(root, by_cuts)).min(LEAD_IN_GAIN * (by_cuts - least));
        let to_beat = self.rival_bound.max(by_cuts + lead);
        let missing = to_beat - progress.bound()?;
        // Its error falls as one over the number of rounds, and so is about twice what the last third of them gained.
        if progress.recent_gain().is_some_and(|gain| 2.0 * gain < missing) {
            self.turn_at = f64::INFINITY;
        }
        (missing > 0.0 && self.patience > 0.0).then_some(self)
    }
}

/// From `bound` to the best design. A wide gap in the settings brings the cutoff nearer, and yet asks for no more accuracy.
fn gap(root: &ActiveNode<'_>, bound: f64) -> f64 {
    let value = root.search.incumbent.value();
    if value.is_finite() { value - bound } else { root.gap_from(bound) }
}
