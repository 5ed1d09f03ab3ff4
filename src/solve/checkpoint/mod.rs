//! Searches that outlive their process: saved, resumed, split into parts and merged, or handed to an [`Executor`].
//!
//! ```
//! use gorg::checkpoint::{LongRun, LongRunOptions};
//! use gorg::{Budget, Instance, Options, Status};
//!
//! let folder = tempfile::tempdir()?;
//! let mut files = LongRunOptions::default();
//! files.checkpoint = Some(folder.path().join("web.checkpoint"));
//! files.resume = files.checkpoint.clone();
//! let web = Instance::load("orbweb:2x5:unit:1,1")?;
//! let result = LongRun::open(files)?.solve(&web, Budget::Mst(1.2), &Options::default())?;
//! result.saved?;
//! assert_eq!(result.solution.status, Status::Optimal);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A checkpoint is a JSON solution with further keys, and so is the result of a part. It states the search in terms of
//! the problem alone, so that any later engine can go on from it. `docs/checkpoint-format.md` has the format.

mod coordinator;
mod digest;
mod file;
mod fingerprint;
mod long_run;
mod merge;
mod migration;
mod observer;
mod parts;
mod problem;
mod segment;
mod share;
mod state;
mod task;
mod task_size;

pub use coordinator::Executor;
pub use long_run::{LongRun, LongRunOptions, Task};
pub use merge::{Merged, merge};
pub(crate) use parts::MAX_PARTS;
pub use parts::Shard;
pub use segment::LongRunResult;
pub use task::TaskRunner;
