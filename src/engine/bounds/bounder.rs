//! What every way to bound a node can do.

use std::sync::Arc;

use crate::engine::shared::{ActiveNode, Finding, SavedState, WarmStart};
use crate::model::{Result, Work};

/// A way to bound nodes.
pub(super) trait Bounder: Send {
    /// Turns to another node. Without a `start`, that is a child of the last one.
    fn enter(&mut self, _start: Option<&Arc<WarmStart>>) {}

    /// Does the next piece of work on `node`; `None` if there is none that pays. It must poll for a stop.
    fn step(&mut self, node: &ActiveNode<'_>) -> Result<Option<Finding>>;

    /// For strong branching: a quick look at a `child` of the node whose point it has given.
    fn try_child(&mut self, _node: &ActiveNode<'_>, _child: &ActiveNode<'_>) -> Result<Option<Trial>> {
        Ok(None)
    }

    /// What the children of `node` start from.
    fn save(&mut self, _node: &ActiveNode<'_>) -> Result<Option<Arc<dyn SavedState>>> {
        Ok(None)
    }

    /// The work units that it has spent.
    fn work(&self) -> f64;

    fn cut_families(&self) -> Vec<Work> {
        Vec::new()
    }
}

/// What strong branching learns of a child.
pub(crate) struct Trial {
    pub bound: f64,
    pub estimate: f64,
}
