//! The root node: stabilised cutting, the first designs, and the fixings that all other nodes inherit.

use gorg_cuts::{LinkState, Pair};

use super::domain::Decision;
use super::fold::{Leaf, search_folded, shared_by};
use super::pool::Pool;
use super::propagate::propagate;
use super::relaxation::WarmStart;
use super::separate::Round;
use super::subtrees::best_tree;
use super::tree::Node;
use super::worker::{Bounding, MOST_ROUNDS, NodeEnd, Penalty, Worker};
use crate::{Result, Technique};

/// Shares of the gap: what the rounds of a stall gain together, and what a round must promise.
const LEAST_GAIN: f64 = 0.03;
const LEAST_PROMISE: f64 = 0.05;
const SHORT_STALL: usize = 3;
const LONG_STALL: usize = 12;

/// What every node may start from.
pub(super) struct Root {
    pub start: WarmStart,
    pub penalties: Vec<Penalty>,
    pub pool: Pool,
}

/// What a search passes on to one with a smaller budget. Its designs are among ours, so cuts that rest on no
/// incumbent hold for them.
pub(crate) struct Lessons {
    pub(super) shape: Shape,
    start: WarmStart,
    core: Vec<f64>,
}

/// What two presolved problems must share for one's cuts to mean the same in the other.
#[derive(Default, PartialEq)]
pub(super) struct Shape {
    pub links: Vec<usize>,
    pub pairs: Vec<Pair>,
    pub tallies: Vec<Vec<usize>>,
}

/// Called in each round of the root, with the core point.
pub(super) type RoundHook<'h> = &'h mut dyn FnMut(&mut Worker<'_>, &[f64]) -> Result<()>;

/// How the root's cutting ended.
pub(super) struct RootEnd {
    pub bounding: Bounding,
    pub penalties: Vec<Penalty>,
    /// Where the folded search split the problem, the parts that are left.
    pub leaves: Vec<Leaf>,
}

impl Worker<'_> {
    /// Bounds the root. Starts from `lessons`, and replaces them with its own if the settings ask for them.
    pub(super) fn solve_root(&mut self, lessons: &mut Option<Lessons>, hook: RoundHook<'_>) -> Result<RootEnd> {
        let search = self.search;
        search.log.count_node();
        let mut end = RootEnd { bounding: Bounding::Closed, penalties: Vec::new(), leaves: Vec::new() };
        let cold = || (WarmStart::cold(self.domain.clone()), vec![1.0; self.domain.links.len()]);
        let (start, mut core) = lessons.take().map_or_else(cold, |lessons| (lessons.start, lessons.core));
        self.domain = start.domain.clone();
        if !propagate(search, &[], &mut self.domain)? {
            return Ok(end);
        }
        let unfixed = self.domain.clone();
        if search.symmetry.order() > 2 && search.settings.uses(Technique::Folding) {
            end.leaves = search_folded(self)?;
            let Some(best) = end.leaves.first() else {
                self.bound = search.incumbent.closed_bound();
                return Ok(end);
            };
            self.bound = best.bound;
            end.penalties = shared_by(&end.leaves, search, &mut self.domain);
            self.fix_hopeless(&[], &end.penalties, "the folded LP")?;
            if !propagate(search, &[], &mut self.domain)? {
                return Ok(end);
            }
        }
        self.lp.load(&start, &self.domain)?;
        let mut hook = |worker: &mut Worker<'_>, core: &[f64]| {
            if search.settings.teaches && worker.domain == unfixed {
                *lessons = Some(Lessons {
                    shape: Shape::default(),
                    start: worker.lp.warm_start(&unfixed),
                    core: core.to_vec(),
                });
            }
            let effort = worker.effort();
            worker.primal.between_rounds(search, core, &worker.domain, effort);
            hook(worker, core)
        };
        end.bounding = self.cut_root(&mut core, true, &mut hook)?;
        if let Bounding::Open(round) = &mut end.bounding {
            let before = search.incumbent.value();
            self.primal.at_root(search, self.lp.x(), &self.domain, self.effort());
            if search.incumbent.value() < before {
                self.lp.renew_cuts(std::mem::take(&mut round.cuts))?;
                end.bounding = self.cut_root(&mut core, true, &mut hook)?;
            }
        }
        if let Bounding::Open(_) = end.bounding {
            end.penalties.extend(self.penalties());
        }
        Ok(end)
    }

    /// The first nodes of the tree: the folded search's leaves, the paper's (7), or the root's own children.
    pub(super) fn first_nodes(&mut self, root: &Root, bounding: Bounding, leaves: Vec<Leaf>) -> Result<Vec<Node>> {
        if leaves.len() > 1 {
            return Ok(leaves.into_iter().map(|leaf| Node::cold(leaf.decisions, leaf.bound.max(self.bound))).collect());
        }
        // A link that the LP builds anyway would spend the symmetry for nothing.
        let anchor = self.search.symmetry.anchor(self.search.problem, &root.start.domain);
        if let Some(link) = anchor.filter(|&link| self.lp.x()[link] < 0.5) {
            return Ok(vec![Node::cold(vec![Decision::link(link, true)], self.bound)]);
        }
        Ok(match self.finish_node(root, &[], bounding)? {
            NodeEnd::Closed => Vec::new(),
            NodeEnd::Stopped(bound) => vec![Node::cold(Vec::new(), bound)],
            NodeEnd::Branched(children) => children,
        })
    }

    /// Where designs are trees and the LP is far off, tries the LP-free search. Says whether that closed the root.
    pub(super) fn search_subtrees(&mut self) -> Result<bool> {
        const LEAST_GAP: f64 = 0.02;
        let (search, problem) = (self.search, self.search.problem);
        let applies = problem.forces_tree() && search.moves_single_links() && !search.settings.is_nested;
        if !applies || !search.settings.uses(Technique::SubtreeSearch) || self.lacking() < LEAST_GAP * self.bound {
            return Ok(false);
        }
        // With the links cut back to a symmetric set, one centroid stands for its orbit.
        let mut domain = self.domain.clone();
        if !search.symmetry.spread(&mut domain) {
            return Ok(true);
        }
        let graph = problem.data().subgraph(|link| domain.links[link] != LinkState::Excluded);
        let leads = |&stop: &usize| search.symmetry.elements.iter().all(|element| element.stops[stop] as usize >= stop);
        let centroids: Vec<usize> = (0..problem.stop_count()).filter(leads).collect();
        let mut bound = self.bound;
        self.primal.attempt(search, "subtree search", |_| {
            let best = best_tree(problem, &graph, &centroids, search.incumbent.cutoff(), &|| search.should_stop())?;
            bound = bound.max(best.bound);
            best.design
        });
        search.audit_bound(&[], &domain, None, bound, "the subtree search")?;
        self.bound = bound;
        Ok(search.incumbent.discards(bound))
    }

    /// Cuts until the bound stalls.
    ///
    /// The LP's points jump about, and cuts from them say little about where it will end. So distance cuts come from
    /// `core`, which follows those points halfway each round.
    pub(super) fn cut_root(&mut self, core: &mut [f64], may_fix: bool, hook: RoundHook<'_>) -> Result<Bounding> {
        let mut bounds: Vec<f64> = Vec::new();
        let is_steady = self.search.settings.uses(Technique::Stabilisation) && !self.search.problem.pairs().is_empty();
        loop {
            if let Some(end) = self.solve_lp(&[], may_fix)? {
                return Ok(end);
            }
            bounds.push(self.lp.bound());
            for (link, (core, &x)) in core.iter_mut().zip(self.lp.x()).enumerate() {
                // Slivers of capacity cost the flows a search each.
                *core = if self.domain.is_free(link) && (*core - x).abs() > 0.01 { f64::midpoint(*core, x) } else { x };
            }
            hook(self, core)?;
            let lacking = self.lacking();
            let has_stalled = |rounds: usize| {
                let then = bounds.len().checked_sub(rounds + 1);
                then.is_some_and(|then| bounds[then + rounds] - bounds[then] <= LEAST_GAIN * lacking)
            };
            // The first rounds may gain nothing and still promise much, so a short stall counts only where they do not.
            let is_spent = |round: &Round| {
                has_stalled(LONG_STALL)
                    || has_stalled(SHORT_STALL) && round.promise <= lacking / 2.0
                    || !round.has_link_cuts && round.promise <= LEAST_PROMISE * lacking
            };
            let mut round = self.separate(&[], is_steady.then_some(core))?;
            if is_steady && is_spent(&round) {
                let steady_cuts = round.cuts;
                round = self.separate(&[], None)?;
                if round.cuts.is_empty() {
                    round.cuts = steady_cuts;
                }
            }
            if round.cuts.is_empty() || is_spent(&round) && (!self.point_is_whole() || has_stalled(MOST_ROUNDS)) {
                return Ok(Bounding::Open(round));
            }
            self.lp.renew_cuts(round.cuts)?;
        }
    }
}
