//! One thread's way through a node: propagate, cut until that stops paying, look for designs, branch.

use std::sync::Arc;

use gorg_cuts::LinkState;

use super::Search;
use super::branch::{Candidate, Choice, WHOLE};
use super::control::lock;
use super::domain::{Decision, Domain};
use super::primal::Primal;
use super::propagate::propagate;
use super::relaxation::Relaxation;
use super::root::Root;
use super::separate::{Cutter, Request, Round};
use super::tree::Node;
use crate::lp::Verdict;
use crate::{Result, Technique};

/// A node goes on cutting while a round promises and gains these shares of what it lacks to be closed.
const LEAST_PROMISE: f64 = 0.6;
const LEAST_GAIN: f64 = 0.05;
/// A design that breaks a cut gives nothing to branch on, so there cutting goes on for this long.
pub(super) const MOST_ROUNDS: usize = 200;

/// How a node's cutting ended.
pub(super) enum Bounding {
    /// It holds no better design.
    Closed,
    /// A limit was reached.
    Stopped,
    /// The LP is solved. These cuts are violated, but not worth another solve here.
    Open(Round),
    /// The LP failed, so the node is split on what is known without it.
    Blind,
}

pub(super) enum NodeEnd {
    Closed,
    /// Still open, with this bound.
    Stopped(f64),
    /// The children, the one to plunge into last.
    Branched(Vec<Node>),
}

/// No design in which `link` is `built`, or not, is better than `bound`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Penalty {
    pub link: usize,
    pub built: bool,
    pub bound: f64,
}

pub(super) struct Worker<'a> {
    pub search: &'a Search<'a>,
    pub lp: Relaxation<'a>,
    pub cutter: Cutter,
    pub primal: Primal,
    /// The domain and bound of the node at hand.
    pub domain: Domain,
    pub bound: f64,
    /// Whether the other threads are idle and may help.
    pub parallel: bool,
    reported_iterations: u64,
}

impl<'a> Worker<'a> {
    pub fn new(search: &'a Search<'a>, primal: Primal) -> Result<Self> {
        Ok(Self {
            search,
            lp: Relaxation::new(search.problem, &search.tallies)?,
            cutter: Cutter::new(&search.settings.families),
            primal,
            domain: Domain::new(search.problem, &search.tallies),
            bound: 0.0,

            parallel: false,
            reported_iterations: 0,
        })
    }

    /// Roughly the nanoseconds spent on bounds.
    pub fn effort(&self) -> f64 {
        self.lp.effort() + self.cutter.effort()
    }

    pub fn should_stop(&self) -> bool {
        self.search.should_stop() || self.effort() > self.search.settings.effort_limit
    }

    /// Tightens the bound of the node that the LP holds.
    pub fn cut_node(&mut self, decisions: &[Decision]) -> Result<Bounding> {
        let (mut previous, mut rounds) = (f64::NEG_INFINITY, 0);
        loop {
            if let Some(end) = self.solve_lp(decisions, true)? {
                return Ok(end);
            }
            let round = self.separate(decisions, None)?;
            let (lacking, gained) = (self.lacking(), self.lp.bound() - previous);
            let is_promising = round.promise > LEAST_PROMISE * lacking || round.has_link_cuts && rounds == 0;
            (previous, rounds) = (self.lp.bound(), rounds + 1);
            let goes_on =
                is_promising && gained > LEAST_GAIN * lacking || self.point_is_whole() && rounds < MOST_ROUNDS;
            if round.cuts.is_empty() || !goes_on {
                return Ok(Bounding::Open(round));
            }
            self.lp.renew_cuts(round.cuts)?;
        }
    }

    pub fn separate(&mut self, decisions: &[Decision], steady_point: Option<&[f64]>) -> Result<Round> {
        let (domain, is_whole, parallel) = (&self.domain, self.point_is_whole(), self.parallel);
        self.cutter.separate(
            self.search,
            &self.lp,
            Request { decisions, domain, is_whole, steady_point, lacking: self.lacking(), parallel },
        )
    }

    /// How far the LP is from closing the node.
    pub fn lacking(&self) -> f64 {
        let cutoff = self.search.incumbent.cutoff();
        if cutoff.is_finite() { cutoff - self.lp.bound() } else { 0.1 * self.lp.bound() }
    }

    /// Solves the LP and draws the consequences, until its point survives them. Returns `None` in that case.
    pub fn solve_lp(&mut self, decisions: &[Decision], may_fix: bool) -> Result<Option<Bounding>> {
        let search = self.search;
        loop {
            if self.close_if_fixed() {
                return Ok(Some(Bounding::Closed));
            }
            if self.should_stop() {
                return Ok(Some(Bounding::Stopped));
            }
            self.lp.restrict(&self.domain)?;
            let verdict = self.lp.solve(search.incumbent.cutoff(), &|| search.should_stop())?;
            search.log.count_lp(self.lp.iterations() - self.reported_iterations, self.lp.cut_count());
            self.reported_iterations = self.lp.iterations();
            search.audit_bound(decisions, &self.domain, None, self.lp.bound(), "the LP")?;
            self.bound = self.bound.max(self.lp.bound());
            if verdict == Verdict::Optimal && self.point_is_whole() {
                self.primal.offer_leaf(search, self.lp.x().iter().map(|&x| x > 0.5).collect());
            }
            match verdict {
                _ if search.incumbent.discards(self.bound) => return Ok(Some(Bounding::Closed)),
                Verdict::Unfinished => return Ok(Some(Bounding::Stopped)),
                Verdict::Failed | Verdict::CutOff => return Ok(Some(Bounding::Blind)),
                Verdict::Optimal => {}
            }
            if !may_fix || !self.fix_hopeless(decisions, &self.penalties(), "reduced-cost fixing")? {
                return Ok(None);
            }
            if !propagate(search, decisions, &mut self.domain)? {
                return Ok(Some(Bounding::Closed));
            }
            if self.lp.x().iter().enumerate().all(|(link, &x)| self.domain.allows(link, x)) {
                return Ok(None);
            }
        }
    }

    /// If no link is free, offers the one design that is left.
    fn close_if_fixed(&mut self) -> bool {
        let is_fixed = self.domain.free_links().next().is_none();
        if is_fixed {
            self.primal
                .offer_leaf(self.search, self.domain.links.iter().map(|&state| state == LinkState::Built).collect());
        }
        is_fixed
    }

    pub fn point_is_whole(&self) -> bool {
        self.lp.x().iter().all(|&x| x.min(1.0 - x) <= WHOLE)
    }

    /// What the duals of the last solve hold against the free links.
    pub fn penalties(&self) -> Vec<Penalty> {
        let links = self.domain.free_links().filter(|_| self.search.settings.uses(Technique::ReducedCostFixing));
        let costs = links.map(|link| (link, self.lp.reduced_cost(link))).filter(|&(_, cost)| cost != 0.0);
        costs.map(|(link, cost)| Penalty { link, built: cost > 0.0, bound: self.lp.bound() + cost.abs() }).collect()
    }

    /// Fixes the free links whose other value is bounded above the incumbent. Says whether there were any.
    pub fn fix_hopeless(&mut self, decisions: &[Decision], penalties: &[Penalty], source: &str) -> Result<bool> {
        let (search, mut has_fixed) = (self.search, false);
        let cutoff = search.incumbent.cutoff();
        for &Penalty { link, built, bound } in penalties.iter().filter(|penalty| penalty.bound >= cutoff) {
            search.audit_bound(decisions, &self.domain, Some(Decision::link(link, built)), bound, source)?;
            if self.domain.is_free(link) && search.incumbent.discards(bound) {
                self.domain.links[link] = if built { LinkState::Excluded } else { LinkState::Built };
                has_fixed = true;
            }
        }
        Ok(has_fixed)
    }

    /// Works on `node`. If `is_plunge`, the LP is still that of its parent.
    pub fn solve_node(&mut self, root: &Root, node: &Node, is_plunge: bool) -> Result<NodeEnd> {
        let search = self.search;
        if search.incumbent.discards(node.bound) {
            return Ok(NodeEnd::Closed);
        }
        search.log.count_node();
        let inherits = is_plunge || search.settings.uses(Technique::WarmStarts);
        let start = node.start.as_deref().filter(|_| inherits).unwrap_or(&root.start);
        (self.domain, self.bound) = (start.domain.clone(), node.bound);
        if !node.decisions.iter().all(|&decision| self.domain.apply(decision)) {
            return Ok(NodeEnd::Closed);
        }
        // What the root's duals rule out grows as the incumbent improves.
        self.fix_hopeless(&node.decisions, &root.penalties, "reduced-cost fixing from the root")?;
        if !propagate(search, &node.decisions, &mut self.domain)? {
            return Ok(NodeEnd::Closed);
        }
        if !is_plunge {
            self.lp.load(start, &self.domain)?;
        }
        let bounding = self.cut_node(&node.decisions)?;
        let reached = match bounding {
            Bounding::Closed => Some(search.incumbent.cutoff()),
            Bounding::Open(_) => Some(self.lp.bound()),
            Bounding::Stopped | Bounding::Blind => None,
        };
        if let Some((origin, reached)) = node.origin.zip(reached) {
            lock(&search.pseudocosts).learn(origin, reached);
        }
        self.finish_node(root, &node.decisions, bounding)
    }

    /// Takes a node from the end of its cutting to its children.
    pub fn finish_node(&mut self, root: &Root, decisions: &[Decision], mut bounding: Bounding) -> Result<NodeEnd> {
        let search = self.search;
        let (candidate, lp_bound) = loop {
            let round = match bounding {
                Bounding::Closed => return Ok(NodeEnd::Closed),
                Bounding::Stopped => return Ok(NodeEnd::Stopped(self.bound)),
                Bounding::Blind => break (None, self.bound),
                Bounding::Open(round) => round,
            };
            self.primal.at_node(search, self.lp.x(), &self.domain, &root.start.domain, self.effort())?;
            if search.incumbent.discards(self.bound) {
                return Ok(NodeEnd::Closed);
            }
            let lp_bound = self.lp.bound();
            let choice = self.choose_branch(decisions)?;
            self.lp.renew_cuts(round.cuts)?;
            match choice {
                None => break (None, lp_bound),
                Some(Choice::Branch(candidate)) => break (Some(candidate), lp_bound),
                Some(Choice::Forced(decision)) => {
                    if !(self.domain.apply(decision) && propagate(search, decisions, &mut self.domain)?) {
                        return Ok(NodeEnd::Closed);
                    }
                    bounding = self.cut_node(decisions)?;
                }
            }
        };
        // Where the LP cannot settle a node, branching goes on until a design is fixed and can be evaluated.
        let Some(candidate) = candidate.or_else(|| self.domain.free_links().next().map(Candidate::blind)) else {
            self.close_if_fixed();
            return Ok(NodeEnd::Closed);
        };
        let start = Arc::new(self.lp.warm_start(&self.domain));
        let child = |up: bool| {
            let origin = candidate.origin(up, lp_bound);
            Node {
                decisions: decisions.iter().copied().chain([origin.decision]).collect(),
                bound: self.bound.max(candidate.bounds[usize::from(up)]),
                start: Some(Arc::clone(&start)),
                origin: Some(origin),
            }
        };
        let up_is_better = candidate.gains[1] <= candidate.gains[0];
        Ok(NodeEnd::Branched(vec![child(!up_is_better), child(up_is_better)]))
    }
}
