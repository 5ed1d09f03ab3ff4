//! One run on one presolved problem: the first bound and designs, the root, and then a restart or the tree.

use std::sync::Arc;

use gorg_cuts::LinkState;
use tracing::{debug, debug_span};

use super::tree::explore;
use super::worker::{NodeEnd, Worker};
use crate::engine::shared::domain::{Decision, Direction};
use crate::engine::shared::{
    ActiveNode, Event, KeptRoot, Node, Point, Pseudocosts, Reason, Role, Search, SolvedRoot, WarmStart,
};
use crate::engine::strategy::Strategy;
use crate::model::{Result, Technique, Work, lock};

/// What a run begins with.
#[derive(Default)]
pub(super) struct RunStart {
    /// No design is better than this.
    pub bound: f64,
    pub point: Option<Vec<f64>>,
    /// Designs for the initial heuristics to repair. `None` skips those heuristics, as after a restart.
    pub hints: Option<Vec<Vec<bool>>>,
    pub warm_start: Option<WarmStart>,
    /// The nodes that an earlier search left open. They take the place of the root's children.
    pub resumed: Option<Vec<Node>>,
    /// It takes the place of solving the root for those nodes.
    pub kept_root: Option<KeptRoot>,
    pub pseudocosts: Pseudocosts,
}

/// What a run leaves, besides the incumbent and the open nodes of its search.
#[derive(Default)]
pub(super) struct RunEnd {
    /// If the root was solved, its bound on all designs.
    pub root_bound: Option<f64>,
    /// For a frontier, the root after its last step that rested on no incumbent.
    pub exported: Option<WarmStart>,
    /// The root of a resumed search, if another can begin from it.
    pub kept_root: Option<KeptRoot>,
    pub has_leader: bool,
    pub restart: Option<Restart>,
    pub cut_families: Vec<Work>,
    pub work_units: f64,
}

/// The root's fixings, if it pays to start again from them, with its bound on the designs that they leave.
///
/// Its cuts do not outlast presolve, which merges pairs and groups them anew. Its point does, and soon gives new ones.
pub(super) struct Restart {
    pub states: Vec<LinkState>,
    pub bound: f64,
    pub point: Option<Vec<f64>>,
}

pub(super) struct Run<'a, 'o> {
    search: &'a Search<'a>,
    /// Called after each step of the root and before each node.
    observe: &'o (dyn Fn() + Sync),
    is_resumed: bool,
    end: RunEnd,
}

impl<'a, 'o> Run<'a, 'o> {
    /// Searches until the tree is empty, a limit is reached or a restart pays. Open nodes stay in the tree.
    pub fn solve(search: &'a Search<'a>, start: RunStart, observe: &'o (dyn Fn() + Sync)) -> Result<RunEnd> {
        let mut run = Self { search, observe, is_resumed: start.resumed.is_some(), end: RunEnd::default() };
        *lock(&search.pseudocosts) = start.pseudocosts;
        if let Some(root) = start.kept_root {
            return run.solve_below(root, start.resumed.unwrap_or_default());
        }
        let warm_start = Arc::new(start.warm_start.unwrap_or_else(|| WarmStart::cold(search.global_domain())));
        let mut root = ActiveNode::root(search, warm_start.domain.clone(), start.bound);
        root.point = start.point.map(|x| Point { x, importance: Vec::new(), estimate: start.bound });
        let mut worker = Worker::new(search, &warm_start, 0);
        worker.bounders.enter(Some(&warm_start));
        worker.bounders.step(&mut root)?;
        search.tree.reset(start.resumed.unwrap_or_else(|| vec![Node::cold(Vec::new(), root.bound())]));
        search.report(search.tree.open().bound, Event::Routine);
        if let Some(hints) = start.hints.filter(|_| root.is_open()) {
            worker.heuristics.at_start(&root, &hints);
        }
        let mut goes_on = run.may_solve_root(&mut root)?;
        while goes_on && run.solve_root(&mut worker, &mut root)? {
            (worker, goes_on) = run.search_tree(worker, &mut root)?;
            if goes_on {
                // They say nothing of the relaxation that takes over.
                *lock(&search.pseudocosts) = Pseudocosts::default();
            }
        }
        run.count(&worker);
        run.end.has_leader = worker.bounders.have_leader();
        Ok(run.end)
    }

    /// Searches `nodes` from a `root` that an earlier run has solved.
    fn solve_below(mut self, root: KeptRoot, nodes: Vec<Node>) -> Result<RunEnd> {
        let search = self.search;
        search.incumbent.leave_out(root.closed_bound);
        search.tree.reset(nodes);
        let first = Worker::new(search, &root.solved.start, 0);
        let workers = explore(first, &root.solved, &|open_nodes, is_settled| self.goes_on(open_nodes, is_settled))?;
        workers.iter().for_each(|worker| self.count(worker));
        Ok(self.end)
    }

    fn goes_on(&self, open_nodes: usize, is_settled: bool) -> bool {
        (self.observe)();
        !self.search.is_at_node_limit()
            && !self.search.settings.observer.is_some_and(|observer| observer.has_enough(open_nodes, is_settled))
    }

    fn count(&mut self, worker: &Worker<'_>) {
        worker.bounders.cut_families().for_each(|work| work.add_to(&mut self.end.cut_families));
        self.end.work_units += worker.bounders.work() + worker.heuristics.work();
    }

    fn may_solve_root(&mut self, root: &mut ActiveNode<'a>) -> Result<bool> {
        let search = self.search;
        let is_over = search.should_stop() || search.incumbent.prunes(search.tree.open().bound);
        if is_over || search.settings.node_limit == Some(0) {
            return Ok(false);
        }
        root.use_incumbent()?;
        if self.restarts(root) {
            return Ok(false);
        }
        search.log.count_nodes(1);
        root.propagate().map(|()| true)
    }

    /// Says whether the tree is to follow.
    fn solve_root(&mut self, worker: &mut Worker<'a>, root: &mut ActiveNode<'a>) -> Result<bool> {
        let _span = debug_span!("root").entered();
        let search = self.search;
        let unfixed = root.domain().clone();
        while let Some(step) = worker.step(root)? {
            if search.settings.role == Role::FrontierPoint
                && !step.is_last
                && *root.domain() == unfixed
                && !worker.bounders.have_leader()
            {
                self.end.exported = Some(worker.bounders.warm_start(root)?);
            }
            search.report(root.bound(), Event::Routine);
            (self.observe)();
        }
        self.end.root_bound = Some(search.global_bound(root.bound())).filter(|bound| bound.is_finite());
        search.report(root.bound(), Event::Root);
        if !root.is_open() {
            search.tree.reset(Vec::new());
        } else if worker.should_stop() && !self.is_resumed {
            search.tree.reset(vec![Node::cold(Vec::new(), root.bound())]);
        }
        Ok(root.is_open() && !worker.should_stop() && (worker.bounders.have_leader() || !self.restarts(root)))
    }

    /// Asks for a restart if that pays, and says whether it did.
    fn restarts(&mut self, root: &ActiveNode<'_>) -> bool {
        let Search { problem, settings, audit, .. } = self.search;
        let is_allowed = settings.uses(Technique::Restarts) && settings.uses(Technique::Presolve);
        // A restart rests on an incumbent that the debug solution need not beat. A resumed search keeps its tree.
        let applies = audit.is_none() && settings.certifier.is_none() && !self.is_resumed && root.is_open();
        let (free, free_before) =
            (root.domain().free_links().count(), problem.links().iter().filter(|link| !link.built).count());
        if is_allowed && applies && Strategy::pays_to_start_anew(free, free_before) {
            debug!(technique = %Technique::Restarts, free, "restart");
            let point = root.point.as_ref().map(|point| point.x.clone());
            self.end.restart = Some(Restart { states: root.domain().links.clone(), bound: root.bound(), point });
        }
        self.end.restart.is_some()
    }

    /// Says whether it is to begin again from the root, whose bound has overtaken the tree's.
    fn search_tree(&mut self, mut worker: Worker<'a>, root: &mut ActiveNode<'a>) -> Result<(Worker<'a>, bool)> {
        let (search, observe) = (self.search, self.observe);
        root.is_root = false;
        if !self.is_resumed {
            search.tree.reset(first_nodes(&mut worker, root)?);
        }
        let start = Arc::new(worker.bounders.warm_start(root)?);
        loop {
            let solved = Arc::new(SolvedRoot { start: Arc::clone(&start), penalties: root.penalties.clone() });
            let closed_bound = search.incumbent.closed_bound();
            let mut workers = explore(worker, &solved, &|open_nodes, is_settled| self.goes_on(open_nodes, is_settled))?;
            worker = workers.swap_remove(0);
            workers.iter().for_each(|other| self.count(other));
            search.tree.resume();
            if self.is_resumed && (worker.bounders.have_leader() || search.strategy.patience_for_trees.is_none()) {
                self.end.kept_root = Some(KeptRoot { solved, closed_bound });
            }
            let open = search.tree.open();
            if open.count == 0 || !worker.bounders.want_root() || !self.goes_on(open.count, false) {
                return Ok((worker, false));
            }
            (root.is_root, root.is_revisited) = (true, true);
            if !self.is_resumed {
                root.raise_bound(search.global_bound(open.bound), Reason::Inherited)?;
            }
            worker.bounders.enter(Some(&start));
            while worker.revisit(root)? {
                search.report(root.bound(), Event::Routine);
                observe();
            }
            if worker.bounders.have_leader() || !root.is_open() || worker.should_stop() {
                let has_overtaken = worker.bounders.have_leader() || !root.is_open();
                return Ok((worker, has_overtaken));
            }
        }
    }
}

/// The first nodes of the tree: the paper's (7), or the root's own children.
fn first_nodes<'a>(worker: &mut Worker<'a>, root: &mut ActiveNode<'a>) -> Result<Vec<Node>> {
    let search = worker.search;
    // A link that the relaxation builds anyway would spend the symmetry for nothing.
    let is_left_out = |&link: &usize| root.point.as_ref().is_some_and(|point| point.x[link] < 0.5);
    if let Some(link) = search.symmetry.link_to_fix(search.problem, root.domain()).filter(is_left_out) {
        return Ok(vec![Node::cold(vec![Decision::link(link, Direction::Up)], root.bound())]);
    }
    Ok(match worker.branch(root)? {
        NodeEnd::Closed => Vec::new(),
        NodeEnd::Stopped(bound) => vec![Node::cold(Vec::new(), bound)],
        NodeEnd::Branched(children) => children,
    })
}
