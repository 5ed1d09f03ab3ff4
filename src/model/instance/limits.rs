//! The largest instances accepted. Past these a refusal is better than running out of memory.

pub(crate) const MAX_STOPS: usize = 1_000_000;
pub(crate) const MAX_LINKS: usize = 10_000_000;
pub(crate) const MAX_PAIRS: usize = 50_000_000;
/// Lengths, costs and demands stay below this, so that no sum of products overflows.
pub(crate) const MAX_VALUE: f64 = 1e30;
/// The largest size at which the time and memory of a solve are measured, and its limits known to hold.
pub(crate) const MAX_STOPS_TO_SOLVE: usize = 200_000;
/// Above this, a command that can do without routing the demand does so, and no line pool is made.
pub(crate) const MAX_STOPS_FOR_QUICK_ROUTING: usize = 10_000;
/// A text file is held in memory while it is read.
pub(crate) const MAX_FILE_BYTES: u64 = 2 << 30;
/// One line of a table; a matrix row for 100,000 stops needs a tenth of it.
pub(crate) const MAX_LINE_BYTES: usize = 16 << 20;
/// An id or a name.
pub(crate) const MAX_NAME_BYTES: usize = 1000;
/// The attributes of one layer of a map.
pub(crate) const MAX_ATTRIBUTES: usize = 1000;
/// The files that one LinTim configuration may include, directly or not.
pub(crate) const MAX_INCLUDES: usize = 100;

/// Says what is wrong if `count` things of the kind `what` are more than `limit`.
pub(crate) fn at_most(count: usize, limit: usize, what: &str) -> Result<(), String> {
    if count > limit { Err(format!("there are more than {limit} {what}, which is the limit")) } else { Ok(()) }
}
