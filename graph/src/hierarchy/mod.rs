//! A customizable contraction hierarchy (Dibbelt, Strasser and Wagner, 2016), for distances without a table.
//!
//! Stops are contracted one by one, and shortcuts between the neighbours of each keep all distances among the rest.
//! Some shortest path between any two stops then first rises in rank and then falls, so a search needs no priority
//! queue. The order is found once per graph. *Customizing* it to other lengths, or to a subset of the links, is quick.
//!
//! Where links are one-way, each arc has a length for either direction.
//!
//! Where contraction would make the graph dense, it ends early and leaves a *core*, which is searched in full.
//! Closed stops stay outside: a search leaves one by its links, and reaches one from its open neighbours.

mod hubs;
mod loads;
mod metric;
mod order;
mod search;
mod triangles;

pub(crate) use hubs::Hubs;
pub(crate) use loads::ArcLoads;
pub use metric::Hierarchy;
pub use order::ContractionOrder;
pub use search::HierarchySearch;
