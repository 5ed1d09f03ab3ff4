//! The largest instances accepted. Past these a refusal is better than running out of memory.

pub(crate) const MAX_STOPS: usize = 1_000_000;
pub(crate) const MAX_LINKS: usize = 10_000_000;
pub(crate) const MAX_PAIRS: usize = 50_000_000;
/// Lengths, costs and demands stay below this, so that no sum of products overflows.
pub(crate) const MAX_VALUE: f64 = 1e30;
/// Minimising the routing cost keeps tables of all distances.
pub(crate) const MAX_STOPS_TO_SOLVE: usize = 10_000;
