//! The state of a search on the problem before presolve, free of anything that a later engine may do differently.

use gorg_cuts::LinkState;

use super::domain::{Decision, Direction, Variable};
use super::incumbent::PrimalSolution;
use super::open_nodes::Node;
use crate::engine::presolve::Reduction;

/// A branching decision, on links as numbered before presolve.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Branching {
    /// Of a branching's two children, one `leads`: the symmetry rule keeps the designs that agree with it.
    Link { link: usize, built: bool, leads: bool },
    /// At least, or else at most, `count` links of [`Snapshot::cardinality_sets`]`[set]` are built.
    Cardinality { set: usize, at_least: bool, count: u32 },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OpenNode {
    /// From the root down. The symmetry rule relies on this order.
    pub branchings: Vec<Branching>,
    pub bound: f64,
}

impl OpenNode {
    /// `node` of the problem that `reduction` made, on the links before presolve.
    pub(crate) fn lift(node: &Node, reduction: &Reduction) -> Self {
        let branching = |decision: &Decision| {
            let is_up = decision.direction == Direction::Up;
            match decision.variable {
                Variable::Link(link) => {
                    Branching::Link { link: reduction.kept[link], built: is_up, leads: decision.leads }
                }
                Variable::Cardinality(set) => Branching::Cardinality { set, at_least: is_up, count: decision.value },
            }
        };
        Self { branchings: node.decisions.iter().map(branching).collect(), bound: node.bound }
    }
}

/// Some optimal design is `best`, or no better than `closed_bound`, or agrees with `states` and an open node.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Snapshot {
    pub best: Option<PrimalSolution>,
    /// What presolve and restarts have decided about each link.
    pub states: Vec<LinkState>,
    pub cardinality_sets: Vec<Vec<usize>>,
    pub open: Vec<OpenNode>,
    /// A bound on all that has been searched; infinite if that held no design.
    pub closed_bound: f64,
    /// Nodes solved in this run.
    pub nodes: u64,
}

/// The tree of a snapshot, on the links that presolve has kept.
pub(crate) struct ResumedTree {
    pub cardinality_sets: Vec<Vec<usize>>,
    pub nodes: Vec<Node>,
}

/// What presolve has left of a cardinality set.
#[derive(Clone, Copy)]
struct ReducedSet {
    index: usize,
    /// Its links that presolve has built and taken out.
    built_outside: u32,
}

impl Snapshot {
    /// Whether the search has yet to branch.
    pub fn is_at_root(&self) -> bool {
        matches!(&self.open[..], [only] if only.branchings.is_empty())
    }

    /// The least bound of an open node; infinite if there is none.
    pub fn open_bound(&self) -> f64 {
        self.open.iter().map(|node| node.bound).fold(f64::INFINITY, f64::min)
    }

    /// A decision on a link that is gone is left out, which can only widen its node. A cardinality set stays as long as
    /// any of its links does: without it, symmetries could be found that map one side of its branchings to the other.
    pub(crate) fn project(&self, reduction: &Reduction) -> ResumedTree {
        let kept = |link: &usize| reduction.reduced_link(*link);
        let mut cardinality_sets = Vec::new();
        let mut reduced_sets: Vec<Option<ReducedSet>> = vec![None; self.cardinality_sets.len()];
        for (links, reduced) in self.cardinality_sets.iter().zip(&mut reduced_sets) {
            let remaining: Vec<usize> = links.iter().filter_map(kept).collect();
            if !remaining.is_empty() {
                let is_built_outside =
                    |&link: &&usize| kept(link).is_none() && reduction.states[*link] == LinkState::Built;
                let built_outside = links.iter().filter(is_built_outside).count() as u32;
                *reduced = Some(ReducedSet { index: cardinality_sets.len(), built_outside });
                cardinality_sets.push(remaining);
            }
        }
        let decision = |branching: &Branching| match *branching {
            Branching::Link { link, built, leads } => {
                Some(Decision { leads, ..Decision::link(kept(&link)?, Direction::up_if(built)) })
            }
            Branching::Cardinality { set, at_least, count } => {
                let set = reduced_sets[set]?;
                Some(Decision {
                    variable: Variable::Cardinality(set.index),
                    direction: Direction::up_if(at_least),
                    value: count.saturating_sub(set.built_outside),
                    leads: at_least,
                })
            }
        };
        let node = |open: &OpenNode| Node::cold(open.branchings.iter().filter_map(decision).collect(), open.bound);
        ResumedTree { cardinality_sets, nodes: self.open.iter().map(node).collect() }
    }
}

/// Watches a search between its nodes and between the rounds of its root. Any worker may call it.
pub(crate) trait Observer: Sync {
    /// Called often, with the value of the best design. May take a snapshot, and may hand in a solution found elsewhere.
    fn observe(&self, best: f64, snapshot: &dyn Fn() -> Snapshot) -> Option<PrimalSolution>;

    /// Whether to stop now that this many nodes are open. The search `is_settled` if it will not come back to the root.
    fn has_enough(&self, open_nodes: usize, is_settled: bool) -> bool;
}
