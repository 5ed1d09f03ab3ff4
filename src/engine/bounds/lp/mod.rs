//! The cut LP: solves a node's LP, and cuts for as long as that pays.
//!
//! The LP's points jump about, and cuts from them say little about where it will end. So at the root, distance cuts
//! come from a *stability centre*, which follows those points part of the way each round. That is in-out separation.

mod centre;
mod formulation;
mod progress;
mod relaxation;
mod separation;
mod tolls;

use std::sync::Arc;
use std::time::Duration;

use gorg_cuts::Cut;
use tracing::debug;

use self::centre::StabilityCentre;
use self::progress::{Gaps, Progress};
use self::relaxation::{ActiveCut, Effort, LpMethod, Relaxation};
use self::separation::{Accuracy, CutPool, Request, Round, Sampler, Separation};
use super::bounder::{Bounder, Certifiable, Lookahead, Trial};
use crate::engine::shared::domain::Domain;
use crate::engine::shared::{ActiveNode, Finding, Penalty, Point, SavedState, Search, WarmStart};
use crate::engine::{footprint, work};
use crate::lp::{LpStart, LpStatus, TollDuals};
use crate::model::{Result, Technique, Work};

/// The first-order method is stuck if its error stays above this multiple of the gap to the incumbent. With less, a few
/// branchings close the node sooner than the simplex method does.
const STUCK_ERROR: f64 = 2.0;
/// With more cuts, a vertex takes so long that branching gains more.
const MAX_CUTS_FOR_VERTEX: usize = 10_000;
/// See [`Lookahead::candidates`].
const MIN_LOOKAHEAD: usize = 4;
const MAX_LOOKAHEAD: usize = 24;
/// The least and the most passes of the first-order method. After those, new cuts gain more than further passes.
const PASSES: [usize; 2] = [0, 40];
/// The same at an oriented root. An orientation spreads by a few links in each pass, long after the objective has settled.
const PASSES_TO_ORIENT: [usize; 2] = [25, 200];
/// Its error is at most this share of the gap within reach. With more, its bound wavers, and seems to have tailed off.
const ERROR_TO_ORIENT: f64 = 0.15;

/// The LP of a node as its children inherit it.
#[derive(Default)]
struct SavedLp {
    cuts: Vec<ActiveCut>,
    start: Option<LpStart>,
    /// These two only from the root.
    pool: CutPool,
    centre: Option<StabilityCentre>,
}

impl SavedState for SavedLp {
    fn bytes(&self) -> usize {
        let cuts = self.cuts.iter().map(|active| footprint::cut(terms(&active.cut)));
        self.start.as_ref().map_or(0, LpStart::bytes) + cuts.sum::<usize>()
    }
}

fn terms(cut: &Cut) -> usize {
    cut.link_terms().len() + cut.arc_terms().len()
}

/// How far it has come at a node.
enum Stage {
    Unloaded(Arc<WarmStart>),
    Unsolved,
    Solved,
    /// Cutting has ended while the incumbent had this value.
    Exhausted(f64),
    /// The node must be split on what is known without its LP.
    Failed,
}

pub(super) struct CutLp<'a> {
    search: &'a Search<'a>,
    lp: Relaxation<'a>,
    separation: Separation,
    sampler: Option<Sampler>,
    stage: Stage,
    progress: Progress,
    /// `None` below the root.
    centre: Option<StabilityCentre>,
    /// Violated, but not worth another solve at this node.
    left_over: Vec<Arc<Cut>>,
    /// That of the last solve.
    domain: Option<Domain>,
    /// What strong branching returns to.
    solved: Option<LpStart>,
    reported_iterations: u64,
    is_out_of_work: bool,
}

pub(super) fn new<'a>(search: &'a Search<'a>, root: &WarmStart) -> Option<Box<dyn Bounder + 'a>> {
    Some(Box::new(CutLp::new(search, root)))
}

impl Bounder for CutLp<'_> {
    fn enter(&mut self, start: Option<&Arc<WarmStart>>) {
        self.progress = Progress::default();
        self.left_over.clear();
        match (start, &self.stage) {
            (Some(start), _) => self.stage = Stage::Unloaded(Arc::clone(start)),
            (None, Stage::Unloaded(_)) => {}
            (None, _) => self.stage = Stage::Unsolved,
        }
    }

    fn step(&mut self, node: &ActiveNode<'_>) -> Result<Option<Finding>> {
        self.centre = self.centre.take().filter(|_| node.is_root);
        match &self.stage {
            Stage::Unloaded(start) => {
                if !self.load(node, &Arc::clone(start))? {
                    return Ok(None);
                }
            }
            Stage::Solved if self.is_current(node) => {
                if !self.cut(node)? {
                    self.stage = Stage::Exhausted(self.search.incumbent.value());
                    return Ok(Some(Finding { is_last: true, ..self.finding(node, None) }));
                }
            }
            Stage::Unsolved | Stage::Solved => {}
            &Stage::Exhausted(value) => {
                // With a better design the gap to close is smaller, so that smaller gains pay.
                let gap_has_shrunk = self.search.incumbent.value() < value && !self.search.strategy.few_decisions;
                if self.is_current(node) && !(node.is_root && gap_has_shrunk) {
                    return Ok(None);
                }
                self.progress = Progress::default();
                self.lp.renew_cuts(std::mem::take(&mut self.left_over))?;
            }
            Stage::Failed => return Ok(None),
        }
        // Even setting up a solve takes time and memory on a large LP.
        self.stage = Stage::Unsolved;
        if self.search.should_stop() { Ok(None) } else { self.solve(node).map(Some) }
    }

    /// Gains by the first-order method are noisy.
    fn lookahead(&self, levels: f64) -> Lookahead {
        let reliability = if self.lp.method() == LpMethod::FirstOrder { 2.0 } else { 1.0 };
        // The choice matters more above a larger subtree.
        let candidates = ((levels / 2.0) as usize).clamp(MIN_LOOKAHEAD, MAX_LOOKAHEAD);
        Lookahead { candidates, reliability, skips_nearly_whole: false }
    }

    fn gives_way(&self) -> bool {
        true
    }

    fn try_child(&mut self, node: &ActiveNode<'_>, child: &ActiveNode<'_>) -> Result<Option<Trial>> {
        if self.solved.is_none() && matches!(self.stage, Stage::Exhausted(_)) {
            self.solved = self.lp.start();
        }
        let Some(solved) = &self.solved else { return Ok(None) };
        self.lp.restrict(child.domain())?;
        self.lp.run(self.search.incumbent.cutoff(), None, &|| self.search.should_stop())?;
        let trial = Trial { bound: self.lp.bound(), estimate: self.lp.estimate() };
        self.lp.restrict(node.domain())?;
        self.lp.restore(solved)?;
        Ok(Some(trial))
    }

    fn save(&mut self, node: &ActiveNode<'_>) -> Result<Option<Arc<dyn SavedState>>> {
        match self.stage {
            Stage::Unloaded(_) => return Ok(None),
            Stage::Exhausted(_) => {
                self.lp.renew_cuts(std::mem::take(&mut self.left_over))?;
                self.stage = Stage::Unsolved;
            }
            _ => {}
        }
        let pool = if node.decisions.is_empty() { self.separation.pool.clone() } else { CutPool::default() };
        Ok(Some(Arc::new(SavedLp {
            cuts: self.lp.cuts.clone(),
            start: self.lp.start(),
            pool,
            centre: self.centre.clone(),
        })))
    }

    fn work(&self) -> f64 {
        self.lp.work() + self.separation.work()
    }

    fn is_out_of_work(&self) -> bool {
        self.is_out_of_work
    }

    fn cut_families(&self) -> Vec<Work> {
        self.separation.statistics().cloned().collect()
    }
}

impl Certifiable for CutLp<'_> {
    fn has_begun(&self) -> bool {
        true
    }

    fn duals(&mut self, _: &ActiveNode<'_>) -> Option<TollDuals> {
        Some(self.lp.tolls(self.domain.as_ref()?))
    }
}

impl<'a> CutLp<'a> {
    pub fn new(search: &'a Search<'a>, root: &WarmStart) -> Self {
        let mut separation = Separation::new(search);
        separation.pool = root.state::<SavedLp>().map(|root| root.pool.clone()).unwrap_or_default();
        Self {
            search,
            lp: Relaxation::new(search.problem, &search.cardinality_sets, search.strategy.rounds_per_sweep),
            separation,
            sampler: None,
            stage: Stage::Failed,
            progress: Progress::default(),
            centre: None,
            left_over: Vec::new(),
            domain: None,
            solved: None,
            reported_iterations: 0,
            is_out_of_work: false,
        }
    }

    /// Loads the LP into the method that left it; a cold one into the method that suits its size. Returns false if the
    /// limits leave no room for that.
    fn load(&mut self, node: &ActiveNode<'_>, start: &WarmStart) -> Result<bool> {
        let Search { problem, settings, strategy, .. } = self.search;
        let cold = SavedLp::default();
        let saved = start.state().unwrap_or(&cold);
        let mut cuts = saved.cuts.clone();
        // The dual ascent's cuts are so long that loading them takes a while, and that cannot be stopped.
        let (rows, terms) = (problem.links().len() + node.cuts.len(), node.cuts.iter().map(terms).sum());
        let work = work::lp_load(rows) + work::lp_terms(terms);
        if !node.cuts.is_empty() {
            if work > settings.work_limit {
                self.is_out_of_work = true;
                return Ok(false);
            }
            settings.control.reserve_time(Duration::from_nanos(work as u64));
            settings.control.reserve_memory(footprint::lp(rows, terms));
            if self.search.should_stop() {
                return Ok(false);
            }
            cuts.extend(node.cuts.iter().map(|cut| ActiveCut { cut: Arc::new(cut.clone()), age: 0 }));
        }
        let is_large = || strategy.first_order_links.is_some_and(|links| node.domain().free_links().count() >= links);
        let method = match saved.start {
            Some(LpStart::Iterate(_)) => LpMethod::FirstOrder,
            None if is_large() => LpMethod::FirstOrder,
            _ => LpMethod::Simplex,
        };
        if self.sampler.is_none() && strategy.rounds_per_sweep > 1 {
            self.sampler = Some(Sampler::new(problem, strategy));
        }
        self.centre = node.is_root.then(|| saved.centre.clone().unwrap_or_else(|| StabilityCentre::new(node)));
        self.lp.load(cuts, saved.start.as_ref(), node.domain(), method)?;
        Ok(true)
    }

    /// Whether its point still stands for `node`. The first-order method meets even its own rows only roughly.
    fn is_current(&self, node: &ActiveNode<'_>) -> bool {
        self.domain.as_ref() == Some(node.domain()) || node.admits(self.lp.x())
    }

    fn solve(&mut self, node: &ActiveNode<'_>) -> Result<Finding> {
        let search = self.search;
        (self.solved, self.domain) = (None, Some(node.domain().clone()));
        self.lp.restrict(node.domain())?;
        let status = self.lp.solve(search.incumbent.cutoff(), self.effort(node), &|| search.should_stop())?;
        if status == LpStatus::Failed && self.lp.method() == LpMethod::FirstOrder {
            self.lp.hand_over(node.domain())?;
            return self.solve(node);
        }
        search.log.count_lp(self.lp.iterations() - self.reported_iterations, self.lp.cuts.len());
        self.reported_iterations = self.lp.iterations();
        if status != LpStatus::Optimal {
            // A cutoff that does not prune is rounding, and leaves no point to go on from.
            self.stage = Stage::Failed;
            return Ok(Finding { bound: self.lp.bound(), ..Finding::default() });
        }
        self.stage = Stage::Solved;
        search.offer_if_nearly_whole(self.lp.x());
        if let Some(centre) = &mut self.centre {
            centre.follow(self.lp.x(), self.lp.rounds_per_sweep());
        }
        Ok(self.finding(node, self.centre.as_ref()))
    }

    /// What the last solve says, with `centre` in place of its point.
    fn finding(&self, node: &ActiveNode<'_>, centre: Option<&StabilityCentre>) -> Finding {
        let bound = self.lp.bound();
        let penalty = |link: usize| Penalty::of(link, bound, self.lp.reduced_cost(link));
        let x = centre.map_or(self.lp.x(), StabilityCentre::x).to_vec();
        let point = Point { x, importance: Vec::new(), estimate: self.lp.estimate() };
        let penalties = node.domain().free_links().filter_map(penalty).collect();
        Finding { bound, penalties, point: Some(point), ..Finding::default() }
    }

    fn effort(&self, node: &ActiveNode<'_>) -> Effort {
        let gaps = self.gaps(self.lp.bound());
        let mut effort = Effort {
            max_error: self.accuracy(node).max_lp_error(gaps.working()),
            passes: PASSES,
            min_gap: gaps.working(),
            max_work: self.search.settings.work_limit - self.work(),
        };
        if node.decisions.is_empty() && self.search.problem.orientation().is_some() {
            effort.passes = PASSES_TO_ORIENT;
            effort.max_error = effort.max_error.min(ERROR_TO_ORIENT * gaps.within_reach(gaps.to_incumbent));
        }
        effort
    }

    fn gaps(&self, bound: f64) -> Gaps {
        Gaps::new(self.search, bound, self.lp.constant())
    }

    fn accuracy(&self, node: &ActiveNode<'_>) -> Accuracy {
        Accuracy { expected_gain: self.progress.expected_gain.filter(|_| node.is_root).unwrap_or(f64::INFINITY) }
    }

    /// One round of separation. Says whether the LP has changed, and is worth another solve.
    fn cut(&mut self, node: &ActiveNode<'_>) -> Result<bool> {
        let is_stabilised =
            self.search.settings.uses(Technique::Stabilisation) && !self.search.problem.pairs().is_empty();
        let centre = self.centre.as_mut().filter(|_| is_stabilised).map(|centre| centre.within(node.domain()).to_vec());
        let mut round = self.separate(node, centre.as_deref())?;
        let gaps = self.gaps(node.bound());
        self.progress.record(&round, node, &self.lp);
        let mut goes_on = self.progress.pays_to_go_on(node, &self.lp, gaps);
        if centre.is_some() && goes_on {
            debug!(technique = %Technique::Stabilisation, "cuts from the stability centre");
        } else if centre.is_some() && self.lp.rounds_per_sweep() == 1 {
            // The centre has little left to give, but the LP's own point may have more.
            let at_point = self.separate(node, None)?;
            round = if at_point.cuts.is_empty() { Round { cuts: round.cuts, ..at_point } } else { at_point };
            self.progress.correct(&round);
            goes_on = self.progress.pays_to_go_on(node, &self.lp, gaps);
        }
        if !goes_on && !self.hand_over_if_needed(node)? {
            self.left_over = round.cuts;
            return Ok(false);
        }
        self.lp.renew_cuts(round.cuts)?;
        Ok(true)
    }

    /// The estimated gain of a sample is extrapolated to all groups.
    fn separate(&mut self, node: &ActiveNode<'_>, centre: Option<&[f64]>) -> Result<Round> {
        let gaps = self.gaps(self.lp.bound());
        let mut effort = self.accuracy(node).flow_effort(self.search, &self.lp, gaps.working());
        let mut sampler = self.sampler.as_mut().filter(|_| self.lp.rounds_per_sweep() > 1);
        let sample = sampler.as_mut().map(|sampler| sampler.take());
        effort.sample = sample.as_deref();
        let request = Request { node, stability_centre: centre, effort };
        let mut round = self.separation.separate(self.search, &self.lp, request)?;
        if node.decisions.is_empty() && self.lp.method() == LpMethod::Simplex {
            let terms = round.cuts.iter().map(|cut| terms(cut)).sum();
            self.search.settings.control.reserve_memory(footprint::lp(round.cuts.len(), terms));
        }
        if let Some(sampler) = sampler {
            round.estimated_gain *= sampler.record(&round.cuts, &self.lp);
        }
        Ok(round)
    }

    /// At the end of cutting: hands the LP over to the simplex method if a vertex pays. Says whether it did.
    ///
    /// That is so where few links are left, where there is nothing to branch on, and where the first-order method
    /// cannot tell whether the node is pruned.
    fn hand_over_if_needed(&mut self, node: &ActiveNode<'_>) -> Result<bool> {
        let is_small = node.domain().free_links().count() < self.search.strategy.simplex_links;
        let is_stuck = self.lp.error() > STUCK_ERROR * self.gaps(self.lp.bound()).to_incumbent
            && self.lp.cuts.len() <= MAX_CUTS_FOR_VERTEX;
        let is_needed = self.lp.method() == LpMethod::FirstOrder && (is_small || is_stuck || self.lp.is_integral());
        if is_needed {
            if node.is_root && self.lp.rounds_per_sweep() > 1 {
                self.progress = Progress::default();
            }
            self.lp.hand_over(node.domain())?;
        }
        Ok(is_needed)
    }
}
