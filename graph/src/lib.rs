//! Graphs, shortest paths, a contraction hierarchy, and the routing of demand. This crate knows no cut and no LP.
//!
//! It is a part of the gorg solver. Only the items that `gorg::cuts` exports stay compatible between releases.

mod bisection;
mod blocks;
mod components;
mod corridor;
pub mod effort;
mod forest;
mod graph;
mod grid;
mod heap;
mod hierarchy;
mod lanes;
mod loader;
mod losses;
mod pairs;
mod paths;
mod progress;
mod reachability;
mod router;
mod ties;
pub mod tolerance;
mod traversal;
mod usable;
mod ways_around;

pub use bisection::stop_codes;
pub use blocks::{Block, BlockTree};
pub use components::Components;
pub use corridor::CorridorSearch;
pub use forest::{RootedForest, minimum_spanning_forest};
pub use graph::{Arc, Graph};
pub use grid::{Grid, path_length_limit};
pub use hierarchy::{ContractionOrder, Hierarchy, HierarchySearch};
pub use lanes::{LANES, Lanes, Length};
pub use loader::Loader;
pub use losses::Losses;
pub use pairs::{DetourLimit, Pair};
pub use paths::{DistanceTable, ShortestPaths};
pub use progress::Phase;
pub use router::{Trips, compensated_sum, distances_of_near_pairs};
pub use ties::Ties;
pub use traversal::Traversals;
pub use usable::usable_links;
pub use ways_around::{DetourPaths, RouteSearch};
