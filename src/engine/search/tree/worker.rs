//! One thread's way through a node of the tree: set it up, bound it, look for designs, and branch.

use std::sync::Arc;

use tracing::debug;

use super::branch::{Choice, choose_branch};
use crate::engine::search::domain::{Decision, Direction};
use crate::engine::search::node::{NodeSolver, NodeStatus, Penalty};
use crate::engine::search::primal::Primal;
use crate::engine::search::relaxation::WarmStart;
use crate::engine::search::separation::{CutPool, Parallelism};
use crate::engine::search::shared::{Candidate, Node, Search};
use crate::model::{Result, Technique, lock};

/// What every node may start from.
pub(crate) struct SolvedRoot {
    pub start: WarmStart,
    pub penalties: Vec<Penalty>,
    pub pool: CutPool,
}

/// How a worker comes to a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arrival {
    /// From its parent, whose LP is still loaded.
    Plunge,
    /// From elsewhere in the tree.
    Jump,
}

pub(crate) enum NodeEnd {
    Pruned,
    /// Still open, with this bound.
    Stopped(f64),
    /// The children, the one to plunge into last.
    Branched(Vec<Node>),
}

pub(crate) struct Worker<'a> {
    pub solver: NodeSolver<'a>,
    pub primal: Primal<'a>,
}

impl<'a> Worker<'a> {
    /// A worker that joins the search after its root.
    pub fn joining(search: &'a Search<'a>, root: &SolvedRoot, number: usize) -> Self {
        let mut solver = NodeSolver::new(search, Parallelism::Serial);
        solver.separation.pool = root.pool.clone();
        Self { solver, primal: Primal::new(search, number) }
    }

    pub fn process(&mut self, root: &SolvedRoot, node: &Node, arrival: Arrival) -> Result<NodeEnd> {
        let search = self.solver.search;
        if search.incumbent.prunes(node.bound) {
            return Ok(NodeEnd::Pruned);
        }
        search.log.count_node();
        debug!(depth = node.decisions.len(), node.bound, "node");
        if !self.set_up(root, node, arrival)? {
            return Ok(NodeEnd::Pruned);
        }
        let status = self.solver.cut_loop(&node.decisions)?;
        let reached = match status {
            NodeStatus::Pruned => Some(search.incumbent.cutoff()),
            NodeStatus::Solved(_) => Some(self.solver.lp.estimate()),
            NodeStatus::Stopped | NodeStatus::LpFailed => None,
        };
        if let (Some(origin), Some(reached)) = (node.origin, reached) {
            lock(&search.pseudocosts).update(origin, reached);
        }
        self.branch(root, &node.decisions, status)
    }

    /// Propagates the node's decisions and loads its LP. Returns false if no design is left.
    fn set_up(&mut self, root: &SolvedRoot, node: &Node, arrival: Arrival) -> Result<bool> {
        let solver = &mut self.solver;
        let start = match (&node.start, arrival) {
            (Some(parent), Arrival::Plunge) => parent,
            (Some(parent), Arrival::Jump) if solver.search.settings.uses(Technique::WarmStarts) => {
                debug!(technique = %Technique::WarmStarts, "the parent's LP is restored");
                parent
            }
            _ => &root.start,
        };
        solver.enter(start.domain.clone(), node.bound);
        if !solver.domain.apply_all(&node.decisions) {
            return Ok(false);
        }
        // What the root's duals rule out grows as the incumbent improves.
        solver.fix_by_penalties(&node.decisions, &root.penalties, "reduced-cost fixing from the root")?;
        if !solver.propagate(&node.decisions)? {
            return Ok(false);
        }
        if arrival == Arrival::Jump {
            solver.load(start)?;
        }
        Ok(true)
    }

    /// Takes a node from the end of its cutting to its children. A forced branch sends it back to cutting.
    pub fn branch(&mut self, root: &SolvedRoot, decisions: &[Decision], mut status: NodeStatus) -> Result<NodeEnd> {
        loop {
            let solver = &mut self.solver;
            let round = match status {
                NodeStatus::Pruned => return Ok(NodeEnd::Pruned),
                NodeStatus::Stopped => return Ok(NodeEnd::Stopped(solver.bound())),
                NodeStatus::LpFailed => return Ok(self.branch_on_any_link(decisions, self.solver.bound())),
                NodeStatus::Solved(round) => round,
            };
            self.primal.at_node(solver.lp.x(), &solver.domain, &root.start.domain, solver.work())?;
            if solver.search.incumbent.prunes(solver.bound()) {
                return Ok(NodeEnd::Pruned);
            }
            let lp_bound = solver.lp.estimate();
            let choice = choose_branch(solver, decisions)?;
            solver.lp.renew_cuts(round.cuts)?;
            match choice {
                None => return Ok(self.branch_on_any_link(decisions, lp_bound)),
                Some(Choice::Branch(candidate)) => return Ok(self.children(decisions, &candidate, lp_bound)),
                Some(Choice::Forced(forced)) => {
                    if !(solver.domain.apply_all(&forced) && solver.propagate(decisions)?) {
                        return Ok(NodeEnd::Pruned);
                    }
                    status = solver.cut_loop(decisions)?;
                }
            }
        }
    }

    /// Where the LP cannot settle a node, branching goes on until a design is fixed and can be evaluated.
    fn branch_on_any_link(&self, decisions: &[Decision], lp_bound: f64) -> NodeEnd {
        match self.solver.domain.free_links().next() {
            Some(link) => self.children(decisions, &Candidate::without_estimate(link), lp_bound),
            None => {
                self.solver.offer_if_all_fixed();
                NodeEnd::Pruned
            }
        }
    }

    fn children(&self, decisions: &[Decision], candidate: &Candidate, lp_bound: f64) -> NodeEnd {
        let start = Arc::new(self.solver.lp.warm_start(&self.solver.domain));
        let child = |direction: Direction| Node {
            decisions: [decisions, &[candidate.decision(direction)]].concat(),
            bound: self.solver.bound().max(candidate.bounds[direction.index()]),
            start: Some(Arc::clone(&start)),
            origin: Some(candidate.origin(direction, lp_bound)),
        };
        let [down_gain, up_gain] = candidate.gains;
        let preferred = Direction::up_if(up_gain <= down_gain);
        NodeEnd::Branched(vec![child(preferred.opposite()), child(preferred)])
    }
}
