//! The cheapest links that connect the demand. Where stops may be left out, that is a Steiner problem.
//!
//! A *terminal* is a stop that must be connected to another.

mod dual_ascent;
mod exchange;
mod shortest_paths;
#[cfg(test)]
mod tests;

pub(crate) use dual_ascent::DualAscent;
pub(crate) use exchange::exchange_key_paths;
pub(crate) use shortest_paths::connect_by_shortest_paths;
