//! Bounds one node: solves its LP, fixes links by reduced cost, and cuts until that stops paying.

mod enumerate;
mod propagate;

use gorg_cuts::LinkState;
use gorg_cuts::engine::FlowEffort;
use tracing::debug;

use self::enumerate::Enumeration;
pub(crate) use self::propagate::propagate;
use super::domain::{Decision, Direction, Domain};
use super::relaxation::{Effort, LpMethod, Relaxation, WarmStart};
use super::separation::{Accuracy, Parallelism, Request, Round, Sampler, Separation};
use super::shared::Search;
use crate::engine::footprint;
use crate::lp::{LpStart, LpStatus};
use crate::model::{Result, Technique};

/// A node goes on cutting while a round's estimated gain, and the last round's real gain, are at least these shares
/// of the gap to the cutoff. Below them, branching gains more for its time.
const MIN_ESTIMATED_GAIN: f64 = 0.6;
const MIN_GAIN: f64 = 0.05;
/// A round costs the first-order method less, and so pays sooner.
const MIN_ESTIMATED_GAIN_OF_FIRST_ORDER: f64 = 0.35;
/// The first-order method is stuck if its error stays above this multiple of the gap to the incumbent. With less, a few
/// branchings close the node sooner than the simplex method does.
const STUCK_ERROR: f64 = 2.0;
/// With more cuts, a vertex takes so long that branching gains more.
const MAX_CUTS_FOR_VERTEX: usize = 10_000;
/// An integral point that breaks a cut gives nothing to branch on, so there cutting goes on for this long.
pub(super) const MAX_ROUNDS: usize = 200;
/// Without an incumbent, the cutoff is taken to lie this share above the bound.
const ASSUMED_GAP: f64 = 0.1;
/// The least and the most passes of the first-order method. After those, new cuts gain more than further passes.
const PASSES: [usize; 2] = [0, 40];
/// The same at an oriented root. An orientation spreads by a few links in each pass, long after the objective has settled.
const PASSES_TO_ORIENT: [usize; 2] = [25, 200];
/// Its error is at most this share of the gap within reach. With more, its bound wavers, and seems to have tailed off.
const ERROR_TO_ORIENT: f64 = 0.15;
/// Within reach is this share of what the LP has gained, and at least the second share of the gap.
const GAP_WITHIN_REACH: f64 = 0.2;
const MIN_GAP_WITHIN_REACH: f64 = 0.05;
/// A wide `--gap` puts the cutoff close above the bound, while a branching still gains a share of the gap to the
/// incumbent. So accuracy follows at least this share of that gap, up to this multiple of the gap to the cutoff.
const MIN_WORKING_GAP: f64 = 0.1;
const MAX_WORKING_GAP: f64 = 8.0;
/// The first-order method comes no closer to an integral optimum than its error. So a point whose x are all this near to
/// 0 or 1 is tried as a design.
const NEARLY_INTEGRAL: f64 = 0.1;

/// How a node's cutting ended.
pub(super) enum NodeStatus {
    /// It holds no better design.
    Pruned,
    /// A limit was reached.
    Stopped,
    /// The LP is solved. These cuts are violated, but not worth another solve here.
    Solved(Round),
    /// The node must be split on what is known without its LP.
    LpFailed,
}

/// Whether reduced costs may fix links.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Fixing {
    On,
    Off,
}

/// Which groups a round separates.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coverage {
    All,
    /// A sample, where that pays.
    Sample,
}

/// No design in which `link` goes in `direction` is better than `bound`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Penalty {
    pub link: usize,
    pub direction: Direction,
    pub bound: f64,
}

/// An LP with its separators, and the node that they are working on.
pub(super) struct NodeSolver<'a> {
    pub search: &'a Search<'a>,
    pub lp: Relaxation<'a>,
    pub separation: Separation,
    pub domain: Domain,
    pub parallelism: Parallelism,
    pub accuracy: Accuracy,
    sampler: Option<Sampler>,
    bound: f64,
    reported_iterations: u64,
    enumeration_work: f64,
}

impl<'a> NodeSolver<'a> {
    pub fn new(search: &'a Search<'a>, parallelism: Parallelism) -> Self {
        let settings = search.settings;
        let sampler = Sampler::new(search);
        let rounds_per_sweep = sampler.as_ref().map_or(1, |sampler| sampler.rounds_per_sweep);
        Self {
            search,
            lp: Relaxation::new(search.problem, &search.cardinality_sets, rounds_per_sweep),
            separation: Separation::new(&settings.families_for(search.problem)),
            domain: search.global_domain(),
            parallelism,
            accuracy: Accuracy::BY_GAP,
            sampler,
            bound: 0.0,
            reported_iterations: 0,
            enumeration_work: 0.0,
        }
    }

    /// Loads the node's LP from `start`, into the method that left it; a cold one into the method that suits its size.
    pub fn load(&mut self, start: &WarmStart) -> Result<()> {
        let Search { problem, settings, .. } = self.search;
        let is_large = self.domain.free_links().count() >= settings.thresholds.first_order_links;
        let method = match start.lp {
            Some(LpStart::Iterate(_)) => LpMethod::FirstOrder,
            None if is_large && !problem.groups().is_empty() && settings.uses(Technique::FirstOrder) => {
                LpMethod::FirstOrder
            }
            _ => LpMethod::Simplex,
        };
        self.lp.load(start, &self.domain, method)
    }

    /// Turns to a node, of which `bound` is known.
    pub fn enter(&mut self, domain: Domain, bound: f64) {
        self.domain = domain;
        self.bound = bound;
    }

    /// No design of the node is better than this.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    pub fn raise_bound(&mut self, bound: f64) {
        self.bound = self.bound.max(bound);
    }

    /// The work units spent on bounds.
    pub fn work(&self) -> f64 {
        self.lp.work() + self.separation.work() + self.enumeration_work
    }

    pub fn should_stop(&self) -> bool {
        self.search.should_stop() || self.work() > self.search.settings.work_limit
    }

    /// How far the LP's bound is from pruning the node.
    pub fn gap_to_cutoff(&self) -> f64 {
        self.gap_to(self.search.incumbent.cutoff())
    }

    pub fn gap_to_incumbent(&self) -> f64 {
        self.gap_to(self.search.incumbent.value())
    }

    fn gap_to(&self, value: f64) -> f64 {
        if value.is_finite() { value - self.lp.bound() } else { ASSUMED_GAP * self.lp.bound() }
    }

    /// The gap by which LPs and flows choose their accuracy.
    fn working_gap(&self) -> f64 {
        let gap = self.gap_to_cutoff();
        gap.max((MIN_WORKING_GAP * self.gap_to_incumbent()).min(MAX_WORKING_GAP * gap))
    }

    /// The part of `gap` which the search can hope to close. Where it is far more than the LP has gained over the
    /// bound without cuts, branching will not close it, and gains that are small beside it are still all there is.
    pub fn within_reach(&self, gap: f64) -> f64 {
        let gained = self.lp.bound() - self.lp.constant();
        let is_large = self.search.problem.stop_count() >= self.search.settings.thresholds.long_root_stops;
        if is_large {
            (GAP_WITHIN_REACH * gained).clamp(MIN_GAP_WITHIN_REACH * gap.max(0.0), gap.max(0.0))
        } else {
            gap
        }
    }

    /// `None` unless the root's rounds take samples of the groups.
    pub fn sampler(&self) -> Option<&Sampler> {
        self.sampler.as_ref()
    }

    /// The separation loop of a node below the root.
    pub fn cut_loop(&mut self, decisions: &[Decision]) -> Result<NodeStatus> {
        let mut previous_bound = f64::NEG_INFINITY;
        let mut rounds = 0;
        loop {
            if let Some(status) = self.solve_lp(decisions, Fixing::On)? {
                return Ok(status);
            }
            let round = self.separate(decisions, None, Coverage::Sample)?;
            rounds += 1;
            let goes_on = self.is_worth_cutting(&round, rounds, self.lp.estimate() - previous_bound);
            if !goes_on && !self.hand_over_if_needed()? {
                return Ok(NodeStatus::Solved(round));
            }
            previous_bound = self.lp.estimate();
            self.lp.renew_cuts(round.cuts)?;
        }
    }

    /// Whether to solve again with the cuts of `round`. It is the node's round `number`, and the last brought `gain`.
    fn is_worth_cutting(&self, round: &Round, number: usize, gain: f64) -> bool {
        let gap = self.within_reach(self.gap_to_cutoff());
        let min_estimated_gain = match self.lp.method() {
            LpMethod::Simplex => MIN_ESTIMATED_GAIN,
            LpMethod::FirstOrder => MIN_ESTIMATED_GAIN_OF_FIRST_ORDER,
        };
        let is_promising = round.estimated_gain > min_estimated_gain * gap || (round.has_link_cuts && number == 1);
        // A sample holds the groups that gain most, and so gains more than its share.
        let is_improving =
            gain > MIN_GAIN * self.within_reach(self.working_gap()) / (self.rounds_per_sweep() as f64).sqrt();
        let must_cut = self.lp.is_integral() && number < MAX_ROUNDS;
        !round.cuts.is_empty() && ((is_promising && is_improving) || must_cut)
    }

    /// At the end of cutting: hands the LP over to the simplex method if a vertex pays. Says whether it did.
    ///
    /// That is so where few links are left, where there is nothing to branch on, and where the first-order method
    /// cannot tell whether the node is pruned.
    pub fn hand_over_if_needed(&mut self) -> Result<bool> {
        let is_small = self.domain.free_links().count() < self.search.settings.thresholds.simplex_links;
        let is_stuck =
            self.lp.error() > STUCK_ERROR * self.gap_to_incumbent() && self.lp.cut_count() <= MAX_CUTS_FOR_VERTEX;
        let is_needed = self.lp.method() == LpMethod::FirstOrder && (is_small || is_stuck || self.lp.is_integral());
        if is_needed {
            self.lp.hand_over(&self.domain)?;
        }
        Ok(is_needed)
    }

    /// The rounds of [`Coverage::Sample`] that take the time of one on all groups.
    pub fn rounds_per_sweep(&self) -> usize {
        let sampler = self.sampler.as_ref().filter(|_| self.lp.method() == LpMethod::FirstOrder);
        sampler.map_or(1, |sampler| sampler.rounds_per_sweep)
    }

    /// One round. The estimated gain of a sample is extrapolated to all groups.
    pub fn separate(&mut self, decisions: &[Decision], centre: Option<&[f64]>, coverage: Coverage) -> Result<Round> {
        let gap_to_cutoff = self.gap_to_cutoff();
        let effort = self.accuracy.flow_effort(self.search, &self.lp, self.working_gap());
        let share = if coverage == Coverage::Sample { 1.0 / self.rounds_per_sweep() as f64 } else { 1.0 };
        let mut sampler = self.sampler.as_mut().filter(|_| share < 1.0);
        let sample = sampler.as_mut().map(|sampler| sampler.take());
        let request = Request {
            decisions,
            domain: &self.domain,
            stability_centre: centre,
            gap_to_cutoff,
            parallelism: self.parallelism,
            effort: FlowEffort { sample: sample.as_deref(), ..effort },
            share,
        };
        let mut round = self.separation.separate(self.search, &self.lp, request)?;
        if decisions.is_empty() && self.lp.method() == LpMethod::Simplex {
            let terms = round.cuts.iter().map(|cut| cut.link_terms().len() + cut.arc_terms().len()).sum();
            self.search.settings.control.reserve_memory(footprint::lp(round.cuts.len(), terms));
        }
        if let Some(sampler) = sampler {
            round.estimated_gain *= sampler.record(&round.cuts, &self.lp);
        }
        Ok(round)
    }

    /// Solves the LP, fixes and propagates, until the LP's point survives that. Returns `None` in that case.
    pub fn solve_lp(&mut self, decisions: &[Decision], fixing: Fixing) -> Result<Option<NodeStatus>> {
        loop {
            if let Some(status) = self.solve_lp_once(decisions)? {
                return Ok(Some(status));
            }
            if fixing == Fixing::Off || !self.fix_by_penalties(decisions, &self.penalties(), "reduced-cost fixing")? {
                return Ok(None);
            }
            if !self.propagate(decisions)? {
                return Ok(Some(NodeStatus::Pruned));
            }
            if self.domain.contains(self.lp.x()) {
                return Ok(None);
            }
        }
    }

    /// Returns `None` if the LP has an optimum that does not prune the node.
    fn solve_lp_once(&mut self, decisions: &[Decision]) -> Result<Option<NodeStatus>> {
        let search = self.search;
        if self.offer_if_all_fixed() {
            return Ok(Some(NodeStatus::Pruned));
        }
        if self.should_stop() {
            return Ok(Some(NodeStatus::Stopped));
        }
        if let Some(mut enumeration) = Enumeration::new(search, decisions, &self.domain) {
            let is_finished = enumeration.run()?;
            self.enumeration_work += enumeration.work;
            if !is_finished {
                return Ok(Some(NodeStatus::Stopped));
            }
            self.raise_bound(search.incumbent.closed_bound());
            return Ok(Some(NodeStatus::Pruned));
        }
        self.lp.restrict(&self.domain)?;
        let effort = self.lp_effort(decisions);
        let status = self.lp.solve(search.incumbent.cutoff(), effort, &|| search.should_stop())?;
        if status == LpStatus::Failed && self.lp.method() == LpMethod::FirstOrder {
            self.lp.hand_over(&self.domain)?;
            return self.solve_lp_once(decisions);
        }
        search.log.count_lp(self.lp.iterations() - self.reported_iterations, self.lp.cut_count());
        self.reported_iterations = self.lp.iterations();
        search.audit_bound(decisions, &self.domain, None, self.lp.bound(), "the LP")?;
        self.raise_bound(self.lp.bound());
        if status == LpStatus::Optimal && self.lp.x().iter().all(|&x| x.min(1.0 - x) <= NEARLY_INTEGRAL) {
            search.run_heuristic("tree", || Some(self.lp.x().iter().map(|&x| x > 0.5).collect()));
        }
        if search.incumbent.prunes(self.bound) {
            return Ok(Some(NodeStatus::Pruned));
        }
        Ok(match status {
            LpStatus::Optimal => None,
            LpStatus::Unfinished => Some(NodeStatus::Stopped),
            // A cutoff that does not prune is rounding, and leaves no point to go on from.
            LpStatus::Failed | LpStatus::CutOff => Some(NodeStatus::LpFailed),
        })
    }

    fn lp_effort(&self, decisions: &[Decision]) -> Effort {
        let gap = self.working_gap();
        let mut effort = Effort {
            max_error: self.accuracy.max_lp_error(gap),
            passes: PASSES,
            min_gap: gap,
            max_work: self.search.settings.work_limit - self.work(),
        };
        if decisions.is_empty() && self.search.problem.orientation().is_some() {
            effort.passes = PASSES_TO_ORIENT;
            effort.max_error = effort.max_error.min(ERROR_TO_ORIENT * self.within_reach(self.gap_to_incumbent()));
        }
        effort
    }

    /// Propagates the node's domain. Returns false if no design is left.
    pub fn propagate(&mut self, decisions: &[Decision]) -> Result<bool> {
        propagate(self.search, decisions, &mut self.domain)
    }

    /// If no link is free, offers the one design that is left. Says whether it did.
    pub fn offer_if_all_fixed(&self) -> bool {
        let is_fixed = self.domain.free_links().next().is_none();
        if is_fixed {
            let design = self.domain.links.iter().map(|&state| state == LinkState::Built).collect();
            self.search.run_heuristic("tree", || Some(design));
        }
        is_fixed
    }

    /// The bounds that the reduced costs of the last solve give for the free links.
    pub fn penalties(&self) -> Vec<Penalty> {
        if !self.search.settings.uses(Technique::ReducedCostFixing) {
            return Vec::new();
        }
        let penalty = |link: usize| {
            let cost = self.lp.reduced_cost(link);
            let bound = self.lp.bound() + cost.abs();
            (cost != 0.0).then_some(Penalty { link, direction: Direction::up_if(cost > 0.0), bound })
        };
        self.domain.free_links().filter_map(penalty).collect()
    }

    /// Reduced-cost fixing: a free link whose penalty reaches the cutoff goes the other way. Says whether any did.
    pub fn fix_by_penalties(&mut self, decisions: &[Decision], penalties: &[Penalty], source: &str) -> Result<bool> {
        let search = self.search;
        let cutoff = search.incumbent.cutoff();
        let mut fixed = 0;
        for &Penalty { link, direction, bound } in penalties.iter().filter(|penalty| penalty.bound >= cutoff) {
            search.audit_bound(decisions, &self.domain, Some(Decision::link(link, direction)), bound, source)?;
            if self.domain.is_free(link) && search.incumbent.prunes(bound) {
                self.domain.links[link] = direction.opposite().link_state();
                fixed += 1;
            }
        }
        if fixed > 0 {
            debug!(technique = %Technique::ReducedCostFixing, fixed, source, "links fixed");
        }
        Ok(fixed > 0)
    }
}
