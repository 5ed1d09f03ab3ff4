//! Spanners: designs with a bounded detour.

pub(crate) mod exact;
pub(crate) mod greedy;
mod parts;
