//! Designs found without a tree search. They are proposals: the search evaluates each exactly before it counts.

mod anneal;
mod construct;
mod kernels;
mod network;
#[cfg(test)]
mod tests;
mod thin;

pub(crate) use anneal::{Annealing, anneal};
pub(crate) use construct::{fitted_spanners, greedy_add, greedy_drop, round, spanning_forest};
pub(crate) use network::{Landscape, Network};
pub(crate) use thin::thin;

/// Asks whether a limit has been reached.
pub(crate) type StopTest<'a> = &'a (dyn Fn() -> bool + Sync);
