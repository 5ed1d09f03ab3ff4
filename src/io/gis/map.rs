//! What a map's file gives.

use super::layer::Layer;

/// A layer, and what else its file has for it.
pub(super) struct Map {
    pub layer: Layer,
    /// The nodes that belong to a layer of links.
    pub stops: Option<Layer>,
    /// The ends of each edge of a graph, as features of `stops`, and whether it is directed.
    pub edges: Option<Vec<([usize; 2], bool)>>,
}

impl From<Layer> for Map {
    fn from(layer: Layer) -> Self {
        Self { layer, stops: None, edges: None }
    }
}
