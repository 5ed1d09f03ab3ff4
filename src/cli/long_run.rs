//! The arguments that save, resume and split a solve.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::RangedU64ValueParser;
use tracing::warn;

use super::limits::parse_seconds;
use super::output::check_output;
use crate::checkpoint::{Checkpoint, MOST_PARTS, Plan, Shard};
use crate::{Error, Method, Result};

const DEFAULT_INTERVAL: Duration = Duration::from_secs(60);

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Long runs")]
pub(super) struct LongRunArgs {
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
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..=MOST_PARTS as u64))]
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
    pub fn plan(self, method: Method, inputs: &[PathBuf], output: Option<&Path>) -> Result<Option<Plan>> {
        let Self { checkpoint, checkpoint_every, resume, split, shard, share } = self;
        if checkpoint_every.is_some() && checkpoint.is_none() && shard.is_none() {
            return Err(Error::invalid("--checkpoint-every needs a file to save to; give --checkpoint FILE"));
        }
        if checkpoint.is_none() && resume.is_none() && share.is_none() {
            return Ok(None);
        }
        if method != Method::BranchAndCut {
            return Err(Error::invalid(
                "HiGHS's MIP solver cannot save, resume, split or share its search; \
                 leave out --method, or --checkpoint, --resume, --split, --shard and --share",
            ));
        }
        let is_in_place = checkpoint.as_deref().zip(resume.as_deref()).is_some_and(|(a, b)| is_same_file(a, b));
        let stored = match &resume {
            Some(path) if is_in_place && shard.is_none() && matches!(path.try_exists(), Ok(false)) => {
                warn!("there is no {} yet, so the search starts from the beginning", path.display());
                None
            }
            path => path.as_deref().map(Checkpoint::read).transpose()?,
        };
        let checkpoint = match (checkpoint, resume.zip(shard)) {
            (_, Some((path, _))) if stored.as_ref().is_some_and(|stored| stored.part().is_none()) && is_in_place => {
                return Err(Error::invalid(format!(
                    "saving one part to {} would overwrite the nodes of the others; give --checkpoint another name",
                    path.display()
                )));
            }
            (None, Some((path, _))) if stored.as_ref().is_some_and(|stored| stored.part().is_some()) => Some(path),
            (None, Some((path, Shard { number, count }))) => {
                Some(path.with_added_extension(format!("part-{number}-of-{count}")))
            }
            (checkpoint, _) => checkpoint,
        };
        if let Some(path) = &checkpoint {
            check_output(path, inputs)?;
            output.iter().try_for_each(|output| refuse_same_file(path, output))?;
            if stored.is_none() && path.is_file() {
                warn!("{0} will be replaced; to go on from it, give --resume {0}", path.display());
            }
        }
        let every = checkpoint_every.unwrap_or(DEFAULT_INTERVAL);
        Ok(Some(Plan { resume: stored, checkpoint, every, split_into: split, shard, share }))
    }
}

pub(super) fn refuse_same_file(checkpoint: &Path, output: &Path) -> Result<()> {
    if is_same_file(checkpoint, output) {
        let name = output.display();
        return Err(Error::invalid(format!("{name} cannot be both the checkpoint and the result; give two names")));
    }
    Ok(())
}

/// Whether two paths name one file, which need not exist.
fn is_same_file(a: &Path, b: &Path) -> bool {
    let resolved = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        path.canonicalize().ok().or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
    };
    a == b || resolved(a).is_some_and(|a| Some(a) == resolved(b))
}
