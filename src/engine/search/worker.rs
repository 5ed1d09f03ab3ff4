//! One thread's way through a node: set it up, bound it, look for designs, and branch.

use std::sync::Arc;

use tracing::debug;

use super::branch::choose_branch;
use crate::engine::bounds::{Bounders, Step};
use crate::engine::heuristics::Scheduler;
use crate::engine::shared::domain::Direction;
use crate::engine::shared::{ActiveNode, Candidate, Node, Reason, Search, Side, SolvedRoot, WarmStart};
use crate::model::{Result, Technique, lock};

/// How a worker comes to a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrival {
    /// From its parent, whose relaxations are still loaded.
    Plunge,
    /// From elsewhere in the tree.
    Jump,
}

pub(super) enum NodeEnd {
    Closed,
    /// Still open, with this bound.
    Stopped(f64),
    /// The children, the one to plunge into last.
    Branched(Vec<Node>),
}

pub(super) struct Worker<'a> {
    pub search: &'a Search<'a>,
    pub bounders: Bounders<'a>,
    pub heuristics: Scheduler<'a>,
}

impl<'a> Worker<'a> {
    /// `root` is what the root starts from, or what it has left.
    pub fn new(search: &'a Search<'a>, root: &WarmStart, number: usize) -> Self {
        Self { search, bounders: Bounders::new(search, root), heuristics: Scheduler::new(search, &root.domain, number) }
    }

    pub fn should_stop(&self) -> bool {
        self.search.should_stop() || self.bounders.is_out_of_work(self.search.settings.work_limit)
    }

    /// Takes the next step of bounding, and then lets the heuristics run. `None` if the node is closed, or must be split,
    /// or after a stop.
    pub fn step(&mut self, node: &mut ActiveNode<'a>) -> Result<Option<Step>> {
        if !node.is_open() || self.should_stop() {
            return Ok(None);
        }
        let Some(step) = self.bounders.step(node)? else { return Ok(None) };
        self.run_heuristics(node, step.is_last)?;
        Ok(Some(step))
    }

    /// The same for a bounder that wants the root after a tree search from it. Says whether that goes on.
    pub fn revisit(&mut self, root: &mut ActiveNode<'a>) -> Result<bool> {
        let goes_on = root.is_open() && !self.should_stop() && self.bounders.revisit(root)?;
        if goes_on {
            self.run_heuristics(root, false)?;
        }
        Ok(goes_on)
    }

    fn run_heuristics(&mut self, node: &mut ActiveNode<'a>, is_last: bool) -> Result<()> {
        if node.is_open() && self.heuristics.after_step(node, is_last, self.bounders.work())? {
            node.use_incumbent()?;
        }
        Ok(())
    }

    pub fn process(&mut self, root: &SolvedRoot, open: &Node, arrival: Arrival) -> Result<NodeEnd> {
        let search = self.search;
        let start = match (&open.start, arrival) {
            (Some(parent), Arrival::Plunge) => parent,
            (Some(parent), Arrival::Jump) if search.settings.uses(Technique::WarmStarts) => {
                debug!(technique = %Technique::WarmStarts, "the parent's LP is restored");
                parent
            }
            _ => &root.start,
        };
        let mut node = ActiveNode::new(search, open.decisions.clone(), start.domain.clone(), open.bound);
        node.narrow(Reason::Decision, f64::INFINITY, |domain| domain.apply_all(&open.decisions))?;
        node.close_if_pruned()?;
        if !node.is_open() {
            return Ok(NodeEnd::Closed);
        }
        search.log.count_nodes(1);
        debug!(depth = open.decisions.len(), open.bound, "node");
        // What the root's duals rule out grows as the incumbent improves.
        node.fix_by_penalties(&root.penalties)?;
        node.propagate()?;
        if !node.is_open() {
            return Ok(NodeEnd::Closed);
        }
        self.bounders.enter((arrival == Arrival::Jump).then_some(start));
        while self.step(&mut node)?.is_some() {}
        if let Some(origin) = open.origin.filter(|_| !self.should_stop()) {
            let reached = if node.is_open() { node.estimate() } else { search.incumbent.cutoff() };
            lock(&search.pseudocosts).update(origin, reached);
        }
        self.branch(&mut node)
    }

    /// Takes a node from the end of its bounding to its children. A forced branch sends it back to bounding.
    pub fn branch(&mut self, node: &mut ActiveNode<'a>) -> Result<NodeEnd> {
        loop {
            node.close_if_pruned()?;
            if !node.is_open() {
                return Ok(NodeEnd::Closed);
            } else if self.should_stop() {
                return Ok(NodeEnd::Stopped(node.bound()));
            } else if let Some(candidate) = choose_branch(node, &mut self.bounders)? {
                return self.children(node, &candidate);
            }
            while self.step(node)?.is_some() {}
        }
    }

    fn children(&mut self, node: &ActiveNode<'_>, candidate: &Candidate) -> Result<NodeEnd> {
        let start = Arc::new(self.bounders.warm_start(node)?);
        let child = |direction: Direction| Node {
            decisions: [&node.decisions[..], &[candidate.decision(direction)]].concat(),
            bound: node.bound().max(candidate.bounds[direction.index()]),
            start: Some(Arc::clone(&start)),
            origin: Some(candidate.origin(direction, node.estimate())),
        };
        if let Some(certifier) = self.search.settings.certifier {
            certifier.branch(Side::all(&child(Direction::Down).decisions, &self.search.cardinality_sets));
        }
        let [down_gain, up_gain] = candidate.gains;
        let preferred = Direction::up_if(up_gain <= down_gain);
        Ok(NodeEnd::Branched(vec![child(preferred.opposite()), child(preferred)]))
    }
}
