//! The arguments that save, resume and split a solve.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::RangedU64ValueParser;

use super::limits::parse_seconds;
use crate::io::{check_output, is_same_file};
use crate::model::{Error, Result};
use crate::solve::checkpoint::{LongRun, LongRunOptions, MAX_PARTS, Shard, Task};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Long runs")]
pub(crate) struct LongRunArgs {
    /// Save the search here at intervals and when it ends or is stopped
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Seconds between two saves [default: 60]
    #[arg(long, value_name = "S", value_parser = parse_seconds, allow_negative_numbers = true)]
    checkpoint_every: Option<Duration>,
    /// Go on from this checkpoint. If it is the file of --checkpoint, it need not exist yet
    #[arg(long, value_name = "FILE", conflicts_with = "audit")]
    resume: Option<PathBuf>,
    /// Stop once the checkpoint has enough open nodes for N balanced parts
    #[arg(long, value_name = "N", requires = "checkpoint", conflicts_with = "shard")]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MAX_PARTS as u64))]
    split: Option<usize>,
    /// Solve part I of N, from 1, of the resumed search; saves to FILE.part-I-of-N unless --checkpoint is given
    #[arg(long, value_name = "I/N", requires = "resume")]
    shard: Option<Shard>,
    /// Trade better designs with other runs through this folder
    #[arg(long, value_name = "DIR")]
    share: Option<PathBuf>,
}

impl LongRunArgs {
    /// The checkpoint to resume, which no result may replace.
    pub fn input(&self) -> &[PathBuf] {
        self.resume.as_slice()
    }

    /// Checks the files and reads the checkpoint. `None` for an ordinary solve.
    pub fn open(self, inputs: &[PathBuf], outputs: &[PathBuf]) -> Result<Option<LongRun>> {
        let Self { checkpoint, checkpoint_every, resume, split, shard, share } = self;
        if checkpoint.is_none() && checkpoint_every.is_none() && resume.is_none() && share.is_none() {
            return Ok(None);
        }
        let task = split.map(Task::Split).or(shard.map(Task::Shard)).unwrap_or(Task::Solve);
        let run = LongRun::open(LongRunOptions { checkpoint, checkpoint_every, resume, task, share })?;
        if let Some(checkpoint) = run.checkpoint() {
            check_output(checkpoint, inputs)?;
            outputs.iter().try_for_each(|output| refuse_same_file(checkpoint, output))?;
        }
        Ok(Some(run))
    }
}

pub(crate) fn refuse_same_file(checkpoint: &Path, output: &Path) -> Result<()> {
    if is_same_file(checkpoint, output) {
        let name = output.display();
        return Err(Error::invalid(format!("{name} cannot be both the checkpoint and the result; give two names")));
    }
    Ok(())
}
