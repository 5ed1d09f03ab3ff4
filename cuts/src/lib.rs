//! The reduced problem, the separator trait and the cut families of the gorg solver.

mod graph;
mod heap;
mod paths;

pub use graph::{Arc, Graph};
pub use paths::{DistanceTable, ShortestPaths};

/// Budgets and stretches hold to this relative tolerance.
pub const TOLERANCE: f64 = 1e-9;
