//! The state of a search in terms of the problem as posed, free of anything that a later engine may do differently.

use gorg_cuts::LinkState;

use super::domain::{Decision, Variable};
use super::tree::Node;
use crate::presolve::Reduction;

/// A branching decision, on links as numbered before presolve.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Branching {
    /// Of a branching's two children, one `leads`: the symmetry rule keeps the designs that agree with it.
    Link { link: usize, built: bool, leads: bool },
    /// At least, or else at most, `count` links of [`Snapshot::tallies`]`[tally]` are built.
    Tally { tally: usize, at_least: bool, count: u32 },
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct OpenNode {
    /// From the root down. The symmetry rule relies on this order.
    pub branchings: Vec<Branching>,
    pub bound: f64,
}

/// Some optimal design is `best`, or no better than `closed_bound`, or agrees with `states` and an open node.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Snapshot {
    pub best: Option<(Vec<bool>, f64)>,
    /// What presolve and restarts have decided about each link.
    pub states: Vec<LinkState>,
    pub tallies: Vec<Vec<usize>>,
    pub open: Vec<OpenNode>,
    /// A bound on all that has been searched; infinite if that held no design.
    pub closed_bound: f64,
    /// Nodes solved in this run.
    pub nodes: u64,
}

impl Snapshot {
    /// Whether the search has yet to branch.
    pub fn is_at_root(&self) -> bool {
        matches!(&self.open[..], [only] if only.branchings.is_empty())
    }

    /// The tallies and open nodes on the links that presolve has kept.
    ///
    /// A decision on a link that is gone is left out, which can only widen its node. A tally stays as long as any of
    /// its links does: without it, symmetries could be found that map one side of its branchings to the other.
    pub(super) fn reduced(&self, reduction: &Reduction) -> (Vec<Vec<usize>>, Vec<Node>) {
        let kept = |link: &usize| reduction.kept.binary_search(link).ok();
        let (mut tallies, mut tally_of) = (Vec::new(), Vec::new());
        for links in &self.tallies {
            let reduced: Vec<usize> = links.iter().filter_map(kept).collect();
            let gone_built =
                links.iter().filter(|&link| kept(link).is_none() && reduction.states[*link] == LinkState::Built);
            tally_of.push((!reduced.is_empty()).then_some((tallies.len(), gone_built.count() as u32)));
            tallies.extend((!reduced.is_empty()).then_some(reduced));
        }
        let decision = |branching: &Branching| match *branching {
            Branching::Link { link, built, leads } => Some(Decision { leads, ..Decision::link(kept(&link)?, built) }),
            Branching::Tally { tally, at_least, count } => {
                let (tally, gone_built) = tally_of[tally]?;
                let value = count.saturating_sub(gone_built);
                Some(Decision { variable: Variable::Tally(tally), up: at_least, value, leads: at_least })
            }
        };
        let node = |open: &OpenNode| Node::cold(open.branchings.iter().filter_map(decision).collect(), open.bound);
        (tallies, self.open.iter().map(node).collect())
    }
}

pub(super) fn lift_node(decisions: &[Decision], bound: f64, reduction: &Reduction) -> OpenNode {
    let branching = |decision: &Decision| match decision.variable {
        Variable::Link(link) => {
            Branching::Link { link: reduction.kept[link], built: decision.up, leads: decision.leads }
        }
        Variable::Tally(tally) => Branching::Tally { tally, at_least: decision.up, count: decision.value },
    };
    OpenNode { branchings: decisions.iter().map(branching).collect(), bound }
}

/// Watches a search between its nodes and between the rounds of its root. Any worker may call it.
pub(crate) trait Observer: Sync {
    /// Called often, with the value of the best design. May take a snapshot, and may hand in a feasible design found
    /// elsewhere, with its value.
    fn observe(&self, best: f64, snapshot: &dyn Fn() -> Snapshot) -> crate::Result<Option<(Vec<bool>, f64)>>;

    /// Whether to stop now that this many nodes are open.
    fn has_enough(&self, _open_nodes: usize) -> bool {
        false
    }
}
