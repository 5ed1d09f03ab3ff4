//! What every way to bound a node can do.

use std::sync::Arc;

use gorg_cuts::tolerance;

use crate::engine::shared::{ActiveNode, Finding, SavedState, WarmStart};
use crate::lp::TollDuals;
use crate::model::{Result, Work};

/// A bound whose last steps gain less than this share of the gap tails off, and branching gains more.
pub(super) const TAILING_OFF: f64 = 0.04;

/// A relaxation that is solved for its own sake has no design to measure a gap to. It then works as if one lay this far above
/// its `bound`, of which it has `gained` so much over the travel in the whole network.
pub(super) fn gap_to_converge(bound: f64, gained: f64) -> f64 {
    0.01 * gained + tolerance::OBJECTIVE * bound
}

/// A way to bound nodes.
pub(super) trait Bounder: Send {
    /// Turns to another node. Without a `start`, that is a child of the last one.
    fn enter(&mut self, _start: Option<&Arc<WarmStart>>) {}

    /// Whether it asks the search to come back to the root, now that all bounders have spent so much work.
    fn wants_root(&self, _work_of_all: f64) -> bool {
        false
    }

    /// Whether it has taken the place of those that give way.
    fn leads(&self) -> bool {
        false
    }

    /// Whether it leaves the nodes to one that leads, but for those that need its precision.
    fn gives_way(&self) -> bool {
        false
    }

    /// Does the next piece of work on `node`; `None` if there is none that pays. It must poll for a stop.
    fn step(&mut self, node: &ActiveNode<'_>) -> Result<Option<Finding>>;

    /// How much strong branching pays at the node whose point it has given, if about so many `levels` of branchings
    /// would close that.
    fn lookahead(&self, _levels: f64) -> Lookahead {
        Lookahead::default()
    }

    /// For strong branching: a quick look at a `child` of the node whose point it has given.
    fn try_child(&mut self, _node: &ActiveNode<'_>, _child: &ActiveNode<'_>) -> Result<Option<Trial>> {
        Ok(None)
    }

    /// What the children of `node` start from.
    fn save(&mut self, _node: &ActiveNode<'_>) -> Result<Option<Arc<dyn SavedState>>> {
        Ok(None)
    }

    /// Whether the limit of work leaves it no room for its next step.
    fn is_out_of_work(&self) -> bool {
        false
    }

    /// The work units that it has spent.
    fn work(&self) -> f64;

    fn cut_families(&self) -> Vec<Work> {
        Vec::new()
    }
}

/// A relaxation whose bound a certificate can hold.
pub(super) trait Certifiable: Bounder {
    /// Whether it takes steps below the root.
    fn has_begun(&self) -> bool;

    /// Those of its last step; `None` after a stop.
    fn duals(&mut self, node: &ActiveNode<'_>) -> Option<TollDuals>;
}

/// How much strong branching pays.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lookahead {
    /// It ends after this many variables without a better one.
    pub candidates: usize,
    /// A pseudocost is trusted after so many gains in each direction.
    pub reliability: f64,
    /// Whether it leaves out the variables that are nearly whole.
    pub skips_nearly_whole: bool,
}

/// What strong branching learns of a child.
pub(crate) struct Trial {
    pub bound: f64,
    pub estimate: f64,
}
