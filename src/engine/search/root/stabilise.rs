//! The separation loop of a root, stabilised by in-out separation.
//!
//! The LP's points jump about, and cuts from them say little about where it will end. So distance cuts come from a
//! *stability centre*, which follows those points part of the way each round.

use tracing::debug;

use crate::engine::search::node::{Coverage, Fixing, MAX_ROUNDS, NodeSolver, NodeStatus};
use crate::engine::search::separation::{Accuracy, Round};
use crate::model::{Result, Technique};

/// The bound tails off if so many rounds together gain no more than the share `MIN_GAIN` of the gap within reach.
const SHORT_TAIL: usize = 3;
const LONG_TAIL: usize = 12;
const MIN_GAIN: f64 = 0.03;
/// A round whose estimated gain is below this share of the gap is not worth a solve.
const MIN_ESTIMATED_GAIN: f64 = 0.05;
/// With few decisions, or so many pairs that rounds take samples, branching gains more than polishing the root.
const MIN_ESTIMATED_GAIN_OF_DEAR_ROUNDS: f64 = 0.2;
/// The first rounds may gain nothing, so a short tail does not count while the estimate is above this share.
const LARGE_ESTIMATED_GAIN: f64 = 0.5;
/// The share of the way to the LP's point that the centre moves in a round on all groups.
const STEP: f64 = 0.5;
/// The centre snaps to an x this close. Otherwise links keep tiny capacities, each of which costs a flow one more
/// augmenting path.
const SNAP_DISTANCE: f64 = 0.01;

/// Where rounds are dear, the centre starts this far from the best design in each link.
const FIRST_DISTANCE: f64 = 0.25;
/// Cuts from there allow the LP to serve a small sample without any detour, so the bound would not rise for many rounds.
/// Cuts from near all links ask for every shortest path, which the budget soon cannot pay. Their flows are quicker too.
const CENTRE_OF_SMALL_SAMPLES: f64 = 0.85;

/// The first centre of a root that takes samples; `None` if it is to begin at all links. Links that are all partly built
/// give cuts that hold well on both sides of it.
pub(crate) fn first_centre(node: &NodeSolver<'_>) -> Option<Vec<f64>> {
    if node.sampler()?.has_small_samples {
        return Some(vec![CENTRE_OF_SMALL_SAMPLES; node.domain.links.len()]);
    }
    let near = |chosen: bool| if chosen { 1.0 - FIRST_DISTANCE } else { FIRST_DISTANCE };
    Some(node.search.incumbent.design()?.into_iter().map(near).collect())
}

/// Called after each solve, with the stability centre.
pub(crate) type RoundHook<'h> = &'h mut dyn FnMut(&NodeSolver<'_>, &[f64]) -> Result<()>;

/// Cuts until the bound tails off.
pub(crate) fn cut_loop(
    node: &mut NodeSolver<'_>,
    centre: &mut [f64],
    fixing: Fixing,
    hook: RoundHook<'_>,
) -> Result<NodeStatus> {
    let is_stabilised = node.search.settings.uses(Technique::Stabilisation) && !node.search.problem.pairs().is_empty();
    let mut root = RootLoop { node, centre, fixing, hook, is_stabilised };
    let status = match root.cut_samples()? {
        Some(status) => status,
        None => root.cut_all_groups()?,
    };
    root.node.accuracy = Accuracy::BY_GAP;
    Ok(status)
}

struct RootLoop<'r, 'a> {
    node: &'r mut NodeSolver<'a>,
    centre: &'r mut [f64],
    fixing: Fixing,
    hook: RoundHook<'r>,
    is_stabilised: bool,
}

impl RootLoop<'_, '_> {
    /// Sweeps of rounds on samples, until they tail off. Returns `None` if the simplex method is to go on.
    fn cut_samples(&mut self) -> Result<Option<NodeStatus>> {
        let rounds = self.node.rounds_per_sweep();
        if rounds == 1 {
            return Ok(None);
        }
        let mut bounds: Vec<f64> = Vec::new();
        let mut is_first = self.node.lp.iterations() == 0;
        loop {
            let mut sweep = Round::default();
            for _ in 0..rounds {
                // Each round changes a part of the LP, and errors of independent parts grow with the root of their number.
                // The first point comes from no distance cut, and says nothing.
                let step = if is_first { 0.0 } else { STEP / (rounds as f64).sqrt() };
                is_first = false;
                if let Some(status) = self.solve(step)? {
                    return Ok(Some(status));
                }
                let round = self.node.separate(&[], self.is_stabilised.then_some(self.centre), Coverage::Sample)?;
                sweep.estimated_gain += round.estimated_gain / rounds as f64;
                sweep.has_link_cuts = round.has_link_cuts;
                self.node.lp.renew_cuts(round.cuts)?;
            }
            bounds.push(self.node.lp.bound());
            debug!(sweep = bounds.len(), bound = self.node.lp.bound(), sweep.estimated_gain, "root sweep");
            self.node.accuracy = Accuracy { expected_gain: sweep.estimated_gain };
            if BoundHistory::new(&bounds, self.node).is_exhausted(&sweep) {
                let status = self.solve(STEP)?;
                let is_solved = status.is_none() && !self.node.hand_over_if_needed()?;
                return Ok(if is_solved { Some(NodeStatus::Solved(Round::default())) } else { status });
            }
        }
    }

    fn cut_all_groups(&mut self) -> Result<NodeStatus> {
        let mut bounds: Vec<f64> = Vec::new();
        loop {
            if let Some(status) = self.solve(STEP)? {
                return Ok(status);
            }
            let node = &mut *self.node;
            bounds.push(node.lp.bound());
            let history = BoundHistory::new(&bounds, node);
            let round = if self.is_stabilised {
                separate_in_out(node, self.centre, &history)?
            } else {
                node.separate(&[], None, Coverage::All)?
            };
            let cuts = round.cuts.len();
            debug!(round = bounds.len(), bound = node.lp.bound(), cuts, round.estimated_gain, "root round");
            node.accuracy = Accuracy { expected_gain: round.estimated_gain };
            let must_cut = node.lp.is_integral() && !history.tails_off(MAX_ROUNDS);
            let is_over = cuts == 0 || (history.is_exhausted(&round) && !must_cut);
            if is_over && !node.hand_over_if_needed()? {
                return Ok(NodeStatus::Solved(round));
            }
            node.lp.renew_cuts(round.cuts)?;
        }
    }

    /// Solves the LP, and moves the centre the share `step` of the way to its point.
    fn solve(&mut self, step: f64) -> Result<Option<NodeStatus>> {
        if let Some(status) = self.node.solve_lp(&[], self.fixing)? {
            return Ok(Some(status));
        }
        for (link, (centre, &x)) in self.centre.iter_mut().zip(self.node.lp.x()).enumerate() {
            let lags_behind = self.node.domain.is_free(link) && (*centre - x).abs() > SNAP_DISTANCE;
            *centre = if lags_behind { *centre + step * (x - *centre) } else { x };
        }
        (self.hook)(self.node, self.centre)?;
        // The hook may have found a better design.
        Ok(self.node.search.incumbent.prunes(self.node.bound()).then_some(NodeStatus::Pruned))
    }
}

/// Separates at the centre, and at the LP's own point once the centre has little left to give.
fn separate_in_out(node: &mut NodeSolver<'_>, centre: &[f64], history: &BoundHistory<'_>) -> Result<Round> {
    let at_centre = node.separate(&[], Some(centre), Coverage::All)?;
    if !history.is_exhausted(&at_centre) {
        debug!(technique = %Technique::Stabilisation, "cuts from the stability centre");
        return Ok(at_centre);
    }
    let at_point = node.separate(&[], None, Coverage::All)?;
    Ok(if at_point.cuts.is_empty() { Round { cuts: at_centre.cuts, ..at_point } } else { at_point })
}

/// The LP's bound after each round, or sweep, so far.
struct BoundHistory<'a> {
    bounds: &'a [f64],
    gap: f64,
    min_estimated_gain: f64,
}

impl<'a> BoundHistory<'a> {
    fn new(bounds: &'a [f64], node: &NodeSolver<'_>) -> Self {
        let are_dear = node.search.has_few_decisions || node.rounds_per_sweep() > 1;
        let min_estimated_gain = if are_dear { MIN_ESTIMATED_GAIN_OF_DEAR_ROUNDS } else { MIN_ESTIMATED_GAIN };
        Self { bounds, gap: node.within_reach(node.gap_to_incumbent()), min_estimated_gain }
    }

    fn tails_off(&self, rounds: usize) -> bool {
        let Some(earlier) = self.bounds.len().checked_sub(rounds + 1) else { return false };
        self.bounds[earlier + rounds] - self.bounds[earlier] <= MIN_GAIN * self.gap
    }

    /// Whether adding `round` is unlikely to pay.
    fn is_exhausted(&self, round: &Round) -> bool {
        let expects_much = round.estimated_gain > LARGE_ESTIMATED_GAIN * self.gap;
        let expects_nothing = !round.has_link_cuts && round.estimated_gain <= self.min_estimated_gain * self.gap;
        expects_nothing || self.tails_off(LONG_TAIL) || (self.tails_off(SHORT_TAIL) && !expects_much)
    }
}
