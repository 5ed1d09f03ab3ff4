//! The flags that commands share, and all those of `gorg solve`, in which a suite states its runs.

mod instance;
mod limits;
mod long_run;
mod output;
mod problem;
mod solve;

pub(crate) use instance::InstanceArgs;
pub use limits::parse_bytes;
pub(crate) use limits::{LimitArgs, parse_seconds};
pub(crate) use long_run::refuse_same_file;
pub(crate) use output::{LogArgs, OutputArgs};
pub(crate) use problem::{ConditionArgs, EngineArgs, RuleArgs};
pub(crate) use solve::SolveArgs;
