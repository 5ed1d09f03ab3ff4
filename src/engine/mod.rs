//! The branch-and-cut, on dense indices. It knows no file, no flag and no particular cut family.

mod bounds;
pub(crate) mod designs;
pub(crate) mod footprint;
mod heuristics;
pub(crate) mod presolve;
mod rate;
pub(crate) mod search;
mod shared;
mod steiner;
mod strategy;
pub(crate) mod techniques;
pub(crate) mod threads;
mod work;
