//! What a node inherits from its parent.

use std::any::Any;
use std::sync::Arc;

use super::domain::Domain;

/// What one way to bound a node keeps of it for its children.
pub(crate) trait SavedState: Any + Send + Sync {
    /// The memory that it keeps alive, if it shares nothing.
    fn bytes(&self) -> usize;
}

#[derive(Clone)]
pub(crate) struct WarmStart {
    /// The parent's domain, on which the states may rely.
    pub domain: Domain,
    pub states: Vec<Arc<dyn SavedState>>,
}

impl WarmStart {
    pub fn cold(domain: Domain) -> Self {
        Self { domain, states: Vec::new() }
    }

    pub fn state<T: SavedState>(&self) -> Option<&T> {
        self.states.iter().find_map(|state| (&**state as &dyn Any).downcast_ref())
    }

    pub fn bytes(&self) -> usize {
        self.domain.links.len() + self.states.iter().map(|state| state.bytes()).sum::<usize>()
    }
}
