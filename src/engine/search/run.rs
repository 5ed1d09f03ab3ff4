//! One run on one presolved problem, phase by phase: initial heuristics, root, and then a restart or the tree.

use std::time::Duration;

use gorg_cuts::LinkState;
use gorg_cuts::engine::Goal;
use tracing::debug;

use super::domain::{Direction, Domain};
use super::node::{NodeSolver, NodeStatus, Penalty};
use super::primal::Primal;
use super::relaxation::RootLp;
use super::root::{RootEnd, domain_on_orbits, first_nodes, search_subtrees, solve_root};
use super::separation::Parallelism;
use super::shared::{Event, Node, Search};
use super::tree::{SolvedRoot, Worker, explore};
use crate::engine::steiner::DualAscent;
use crate::engine::{footprint, work};
use crate::model::{Result, Technique, Work};

/// A restart solves the root again, which pays if presolve gets no more than this share of the free links back.
const MAX_FREE_TO_RESTART: f64 = 0.5;

/// What a run begins with.
pub(super) struct RunStart {
    /// No design is better than this.
    pub bound: f64,
    /// Designs for the initial heuristics to repair. `None` skips those heuristics, as after a restart.
    pub hints: Option<Vec<Vec<bool>>>,
    pub root_lp: Option<RootLp>,
    /// The nodes that an earlier search left open. They take the place of the root's children.
    pub resumed: Option<Vec<Node>>,
}

/// What a run leaves, besides the incumbent and the open nodes of its search.
#[derive(Default)]
pub(super) struct RunEnd {
    /// If the root was solved, its bound on the designs that it did not fix away.
    pub root_bound: Option<f64>,
    /// The same for all designs.
    pub global_root_bound: Option<f64>,
    pub root_lp: Option<RootLp>,
    /// The root's fixings, if it pays to start again from them.
    pub restart: Option<Vec<LinkState>>,
    pub cut_families: Vec<Work>,
    pub work_units: f64,
}

impl RunEnd {
    fn add_statistics_of(&mut self, worker: &Worker<'_>) {
        for statistics in worker.solver.separation.statistics() {
            statistics.add_to(&mut self.cut_families);
        }
        self.work_units += worker.solver.work() + worker.primal.work();
    }
}

/// Where the tree's first nodes come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum FirstNodes {
    FromRoot,
    Resumed,
}

pub(super) struct Run<'a, 'o> {
    pub search: &'a Search<'a>,
    /// Called after each round of the root and before each node.
    pub observe: &'o (dyn Fn() + Sync),
}

impl<'a> Run<'a, '_> {
    /// Searches until the tree is empty, a limit is reached or a restart pays. Open nodes stay in the tree.
    pub fn solve(&self, start: RunStart) -> Result<RunEnd> {
        let search = self.search;
        let RunStart { bound, hints, root_lp, resumed } = start;
        let first_nodes = if resumed.is_some() { FirstNodes::Resumed } else { FirstNodes::FromRoot };
        // An inherited LP has the cuts and the bound that the dual ascent would give.
        let ascent = if root_lp.is_none() { self.ascend() } else { None };
        let bound = bound.max(self.bound_without_lp(ascent.as_ref()));
        search.tree.reset(resumed.unwrap_or_else(|| vec![Node::cold(Vec::new(), bound)]));
        search.report(search.tree.open().bound, Event::Routine);

        let mut primal = Primal::new(search, 0);
        if let Some(hints) = hints.filter(|_| !search.incumbent.prunes(bound)) {
            primal.at_start(&hints, ascent.as_ref());
        }
        let is_over = search.should_stop() || search.incumbent.prunes(search.tree.open().bound);
        if is_over || search.settings.node_limit == Some(0) {
            return Ok(RunEnd::default());
        }

        let parallelism = if search.settings.threads > 1 { Parallelism::AllThreads } else { Parallelism::Serial };
        let mut worker = Worker { solver: NodeSolver::new(search, parallelism), primal };
        worker.solver.raise_bound(bound);
        let mut root_lp = root_lp;
        if let Some(ascent) = ascent {
            if search.settings.uses(Technique::ReducedCostFixing) {
                worker.solver.fix_by_penalties(&[], &self.penalties(&ascent), "the dual ascent")?;
            }
            let domain = worker.solver.domain.clone();
            if first_nodes == FirstNodes::FromRoot && self.pays_to_restart(&domain) {
                return Ok(RunEnd { root_bound: Some(bound), restart: Some(domain.links), ..RunEnd::default() });
            }
            if !self.can_afford_lp(&ascent) {
                return Ok(RunEnd::default());
            }
            root_lp = Some(RootLp::cold(domain, ascent.cuts));
        }
        let root = self.bound_root(&mut worker, root_lp, first_nodes)?;
        self.go_on_from_root(worker, root, first_nodes)
    }

    fn ascend(&self) -> Option<DualAscent<'a>> {
        let Search { problem, settings, .. } = self.search;
        let orientation = problem.orientation().filter(|_| settings.uses(Technique::DualAscent))?;
        let ascent = DualAscent::run(problem, orientation, &|| self.search.should_stop());
        debug!(technique = %Technique::DualAscent, ascent.bound, "a bound on the cost of connecting");
        Some(ascent)
    }

    /// Whether the limits leave room for the LP of the directed cuts. Loading it cannot be stopped.
    fn can_afford_lp(&self, ascent: &DualAscent<'_>) -> bool {
        let Search { problem, settings, .. } = self.search;
        let (rows, terms) = (problem.links().len() + ascent.cuts.len(), ascent.cut_terms);
        let work = work::lp_load(rows) + work::lp_terms(terms);
        if work > settings.work_limit {
            return false;
        }
        settings.control.reserve_time(Duration::from_nanos(work as u64));
        settings.control.reserve_memory(footprint::lp(rows, terms));
        !self.search.should_stop()
    }

    /// What the least cost of a design with each link says of its objective.
    fn penalties(&self, ascent: &DualAscent<'_>) -> Vec<Penalty> {
        let data = self.search.problem.data();
        let penalty = |(link, cost): (usize, f64)| {
            let bound = match data.goal {
                _ if cost > data.budget => f64::INFINITY,
                Goal::Building => data.offset + cost,
                Goal::Routing => return None,
            };
            Some(Penalty { link, direction: Direction::Up, bound })
        };
        ascent.least_costs_with().into_iter().filter_map(penalty).collect()
    }

    /// The routing cost of all links, or the cost of a minimum spanning tree, or the bound of the dual ascent.
    fn bound_without_lp(&self, ascent: Option<&DualAscent<'_>>) -> f64 {
        let problem = self.search.problem;
        let data = problem.data();
        let cost = |link: usize| data.links[link].cost;
        let tree = || data.spanning_forest(0..data.links.len(), cost).into_iter().map(cost).sum::<f64>();
        let ascent = ascent.map_or(0.0, |ascent| ascent.bound);
        match data.goal {
            Goal::Routing if self.search.should_stop() => data.offset,
            Goal::Routing => problem.least_routing_cost(),
            Goal::Building if problem.connects_all() => data.offset + ascent.max(tree()),
            Goal::Building => data.offset + ascent,
        }
    }

    fn bound_root(&self, worker: &mut Worker<'a>, inherited: Option<RootLp>, first: FirstNodes) -> Result<RootEnd> {
        let mut root = solve_root(worker, inherited, &|bound| {
            self.search.report(bound, Event::Routine);
            (self.observe)();
        })?;
        if is_fresh_and_solved(&root, first) && search_subtrees(worker)? {
            root.status = NodeStatus::Pruned;
        }
        Ok(root)
    }

    fn go_on_from_root(&self, worker: Worker<'a>, mut root: RootEnd, first: FirstNodes) -> Result<RunEnd> {
        let search = self.search;
        let bound = worker.solver.bound();
        let mut end = RunEnd {
            root_bound: Some(bound),
            global_root_bound: Some(search.global_bound(bound)),
            root_lp: root.exported.take(),
            ..RunEnd::default()
        };
        search.report(bound, Event::Root);
        let is_pruned = matches!(root.status, NodeStatus::Pruned);
        match domain_on_orbits(&worker.solver).filter(|_| !is_pruned) {
            None => {
                search.tree.reset(Vec::new());
                end.add_statistics_of(&worker);
            }
            Some(domain) if is_fresh_and_solved(&root, first) && self.pays_to_restart(&domain) => {
                debug!(technique = %Technique::Restarts, free = domain.free_links().count(), "restart");
                end.restart = Some(domain.links);
                end.add_statistics_of(&worker);
            }
            Some(domain) => {
                for worker in self.search_tree(worker, root, &domain, first)? {
                    end.add_statistics_of(&worker);
                }
            }
        }
        Ok(end)
    }

    fn pays_to_restart(&self, domain: &Domain) -> bool {
        let Search { problem, settings, audit, .. } = self.search;
        let is_allowed = settings.uses(Technique::Restarts) && settings.uses(Technique::Presolve);
        // A restart rests on an incumbent that the debug solution need not beat.
        let applies = audit.is_none();
        let free_before = problem.links().iter().filter(|link| !link.built).count();
        is_allowed && applies && (domain.free_links().count() as f64) < MAX_FREE_TO_RESTART * free_before as f64
    }

    fn search_tree(
        &self,
        mut worker: Worker<'a>,
        end: RootEnd,
        domain: &Domain,
        first: FirstNodes,
    ) -> Result<Vec<Worker<'a>>> {
        let search = self.search;
        let root = SolvedRoot {
            start: worker.solver.lp.warm_start(domain),
            penalties: end.penalties,
            pool: worker.solver.separation.pool.clone(),
        };
        if first == FirstNodes::FromRoot {
            search.tree.reset(first_nodes(&mut worker, &root, end.status, end.leaves)?);
        }
        explore(worker, &root, &|open_nodes| {
            (self.observe)();
            !search.is_at_node_limit()
                && !search.settings.observer.is_some_and(|observer| observer.has_enough(open_nodes))
        })
    }
}

/// A resumed search keeps its tree, and so neither restarts nor searches the whole problem in another way.
fn is_fresh_and_solved(root: &RootEnd, first: FirstNodes) -> bool {
    first == FirstNodes::FromRoot && matches!(root.status, NodeStatus::Solved(_))
}
