//! The branch-and-cut, on dense indices. It knows no file, no flag and no particular cut family.

pub(crate) mod footprint;
pub(crate) mod heuristics;
pub(crate) mod presolve;
pub(crate) mod search;
mod steiner;
pub(crate) mod threads;
pub(crate) mod thresholds;
mod work;
