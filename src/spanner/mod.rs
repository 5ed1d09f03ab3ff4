//! Spanners: designs with a bounded detour.

pub(crate) mod greedy;
