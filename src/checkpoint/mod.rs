//! Searches that outlive their process: saved, resumed, split into parts and merged.
//!
//! A checkpoint is a JSON solution with further keys, and so is the result of a part. It states the search in terms of
//! the problem alone, so that any later engine can go on from it. `docs/long-runs.md` has the format.

mod digest;
mod file;
mod fingerprint;
mod merge;
mod parts;
mod run;
mod search;
mod share;
mod watch;

pub(crate) use file::Checkpoint;
pub(crate) use merge::merge;
pub(crate) use parts::{MOST_PARTS, Shard};
pub(crate) use run::{LongRun, Plan};
