//! The separation loop of a root, stabilised by in-out separation.
//!
//! The LP's points jump about, and cuts from them say little about where it will end. So distance cuts come from a
//! *stability centre*, which follows those points halfway each round.

use tracing::debug;

use super::node::{Fixing, MAX_ROUNDS, NodeSolver, NodeStatus};
use super::separate::Round;
use crate::model::{Result, Technique};

/// The bound tails off if so many rounds together gain no more than the share `MIN_GAIN` of the gap to the cutoff.
const SHORT_TAIL: usize = 3;
const LONG_TAIL: usize = 12;
const MIN_GAIN: f64 = 0.03;
/// A round whose estimated gain is below this share of the gap is not worth a solve.
const MIN_ESTIMATED_GAIN: f64 = 0.05;
/// The first rounds may gain nothing, so a short tail does not count while the estimate is above this share.
const LARGE_ESTIMATED_GAIN: f64 = 0.5;
/// The centre snaps to an x this close. Otherwise links keep tiny capacities, each of which costs a flow one more
/// augmenting path.
const SNAP_DISTANCE: f64 = 0.01;

/// Called after each solve, with the stability centre.
pub(super) type RoundHook<'h> = &'h mut dyn FnMut(&NodeSolver<'_>, &[f64]);

/// Cuts until the bound tails off.
pub(super) fn cut_loop(
    node: &mut NodeSolver<'_>,
    centre: &mut [f64],
    fixing: Fixing,
    hook: RoundHook<'_>,
) -> Result<NodeStatus> {
    let search = node.search;
    let is_stabilised = search.settings.uses(Technique::Stabilisation) && !search.problem.pairs().is_empty();
    let mut bounds: Vec<f64> = Vec::new();
    loop {
        if let Some(status) = node.solve_lp(&[], fixing)? {
            return Ok(status);
        }
        bounds.push(node.lp.bound());
        move_centre(centre, node);
        hook(node, centre);
        let history = BoundHistory { bounds: &bounds, gap_to_cutoff: node.gap_to_cutoff() };
        let round = if is_stabilised { separate_in_out(node, centre, &history)? } else { node.separate(&[], None)? };
        debug!(
            round = bounds.len(),
            bound = node.lp.bound(),
            cuts = round.cuts.len(),
            round.estimated_gain,
            "root round"
        );
        let must_cut = node.lp.is_integral() && !history.tails_off(MAX_ROUNDS);
        if round.cuts.is_empty() || (history.is_exhausted(&round) && !must_cut) {
            return Ok(NodeStatus::Solved(round));
        }
        node.lp.renew_cuts(round.cuts)?;
    }
}

fn move_centre(centre: &mut [f64], node: &NodeSolver<'_>) {
    for (link, (centre, &x)) in centre.iter_mut().zip(node.lp.x()).enumerate() {
        let follows_halfway = node.domain.is_free(link) && (*centre - x).abs() > SNAP_DISTANCE;
        *centre = if follows_halfway { f64::midpoint(*centre, x) } else { x };
    }
}

/// Separates at the centre, and at the LP's own point once the centre has little left to give.
fn separate_in_out(node: &mut NodeSolver<'_>, centre: &[f64], history: &BoundHistory<'_>) -> Result<Round> {
    let at_centre = node.separate(&[], Some(centre))?;
    if !history.is_exhausted(&at_centre) {
        debug!(technique = %Technique::Stabilisation, "cuts from the stability centre");
        return Ok(at_centre);
    }
    let at_point = node.separate(&[], None)?;
    Ok(if at_point.cuts.is_empty() { Round { cuts: at_centre.cuts, ..at_point } } else { at_point })
}

/// The LP's bound after each round so far.
struct BoundHistory<'a> {
    bounds: &'a [f64],
    gap_to_cutoff: f64,
}

impl BoundHistory<'_> {
    fn tails_off(&self, rounds: usize) -> bool {
        let Some(earlier) = self.bounds.len().checked_sub(rounds + 1) else { return false };
        self.bounds[earlier + rounds] - self.bounds[earlier] <= MIN_GAIN * self.gap_to_cutoff
    }

    /// Whether adding `round` is unlikely to pay.
    fn is_exhausted(&self, round: &Round) -> bool {
        let expects_much = round.estimated_gain > LARGE_ESTIMATED_GAIN * self.gap_to_cutoff;
        let expects_nothing = !round.has_link_cuts && round.estimated_gain <= MIN_ESTIMATED_GAIN * self.gap_to_cutoff;
        expects_nothing || self.tails_off(LONG_TAIL) || (self.tails_off(SHORT_TAIL) && !expects_much)
    }
}
