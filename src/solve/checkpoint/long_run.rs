//! Decides which checkpoint a run resumes and which it saves, and refuses names under which work would be lost.

use std::path::{Path, PathBuf};
use std::time::Duration;

use tracing::{debug_span, warn};

use super::coordinator::Executor;
use super::file::{Checkpoint, Coverage, Header};
use super::migration::migrate;
use super::parts::{Shard, check_part_count};
use super::problem::CanonicalProblem;
use super::segment::{LongRunResult, Outlets, Segment};
use crate::engine::threads::on_own_threads;
use crate::io::{check_output, is_same_file};
use crate::model::option_names::{option, option_set_to};
use crate::model::{Budget, Control, Error, Instance, Method, Options, Result};
use crate::solve::budget::Funds;

const DEFAULT_INTERVAL: Duration = Duration::from_secs(60);

/// The files of a long run. Start from `LongRunOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LongRunOptions {
    /// Save the search here at intervals, and when it ends or is stopped.
    pub checkpoint: Option<PathBuf>,
    /// The time between two saves; by default a minute.
    pub checkpoint_every: Option<Duration>,
    /// Go on from this checkpoint. If it is the file of `checkpoint`, it need not exist yet.
    pub resume: Option<PathBuf>,
    /// What to do with the search.
    pub task: Task,
    /// Trade better designs with other runs through this folder.
    pub share: Option<PathBuf>,
}

/// What a long run does with its search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Task {
    /// Search to the end, or to a limit.
    #[default]
    Solve,
    /// Stop once the checkpoint has enough open nodes for this many balanced parts.
    Split(usize),
    /// Solve one part of the resumed search. By default it saves beside that file, as `FILE.part-I-of-N`.
    Shard(Shard),
}

/// A solve whose files have been checked, and whose checkpoint has been read.
#[derive(Debug)]
pub struct LongRun {
    /// With the name of the checkpoint filled in.
    files: LongRunOptions,
    resumed: Option<Checkpoint>,
}

impl LongRun {
    /// Reads the checkpoint to resume, and checks that the one to save can be written.
    pub fn open(mut files: LongRunOptions) -> Result<Self> {
        check_task(&files)?;
        let is_in_place =
            files.checkpoint.as_deref().zip(files.resume.as_deref()).is_some_and(|(a, b)| is_same_file(a, b));
        let may_be_missing = is_in_place && !matches!(files.task, Task::Shard(_));
        let mut resumed = match &files.resume {
            Some(path) if may_be_missing && matches!(path.try_exists(), Ok(false)) => {
                warn!("there is no {} yet, so the search starts from the beginning", path.display());
                None
            }
            path => path.as_deref().map(Checkpoint::read).transpose()?,
        };
        if let Some(stored) = &resumed {
            check_resumable(stored, files.task)?;
            if let Task::Shard(shard) = files.task {
                let path = part_checkpoint(stored, shard, files.checkpoint.take())?;
                resumed = earlier_attempt(stored, shard, &path).or(resumed);
                files.checkpoint = Some(path);
            }
        }
        if let Some(path) = &files.checkpoint {
            check_output(path, &[])?;
        }
        Ok(Self { files, resumed })
    }

    /// The file that the search will be saved to.
    pub fn checkpoint(&self) -> Option<&Path> {
        self.files.checkpoint.as_deref()
    }

    /// Like [`solve`](fn@crate::solve). The instance, the budget and the conditions must be those of the resumed search.
    pub fn solve(self, instance: &Instance, budget: Budget, options: &Options) -> Result<LongRunResult> {
        self.solve_with(None, instance, budget, options)
    }

    /// The same with subtrees as tasks for `executor`, if there is one.
    pub fn solve_with(
        self,
        executor: Option<&dyn Executor>,
        instance: &Instance,
        budget: Budget,
        options: &Options,
    ) -> Result<LongRunResult> {
        if executor.is_some() && (options.audit.is_some() || matches!(self.files.task, Task::Split(_))) {
            return Err(Error::invalid(format!(
                "an audit and a split run in one process; leave out {}",
                option("executor")
            )));
        }
        let _span = debug_span!("long_run", instance = instance.name(), %budget, task = ?self.files.task).entered();
        let Self { mut files, mut resumed } = self;
        check_options(options, resumed.is_some())?;
        let control = Control::new(options);
        control.check_room_for(instance)?;
        let budget_stretch = if let Budget::Spanner(stretch) = budget { Some(stretch) } else { None };
        let Funds { amount, notices, .. } = match resumed.as_ref().map(|stored| &stored.header) {
            // Finding a spanner again takes time, and under a limit need not give the same cost.
            Some(header) if budget_stretch.is_some() && header.budget_stretch == budget_stretch => {
                header.problem.budget.into()
            }
            _ => Funds::of(instance, budget, options)?,
        };
        let needs_search = matches!(budget, Budget::Spanner(_) | Budget::Min(_));
        if needs_search && resumed.is_none() && options.interrupt.is_raised() {
            warn!("interrupted before the budget was known, so there is nothing to save");
            files.checkpoint = None;
        }
        let mut problem = CanonicalProblem::new(instance, amount, options)?;
        if let Some(stored) = &mut resumed {
            migrate(stored, &problem);
            problem.adopt(stored)?;
        }
        let header = Header {
            problem: problem.fingerprint.clone(),
            budget_stretch,
            requested_gap: options.gap,
            best_links: None,
            coverage: if let Task::Split(count) = files.task { Coverage::ToSplit(count) } else { Coverage::Whole },
        };
        if let Some(path) = files.checkpoint.as_deref().filter(|_| resumed.is_none()) {
            set_aside(path)?;
        }
        let outlets = Outlets {
            checkpoint: files.checkpoint.as_deref(),
            interval: files.checkpoint_every.unwrap_or(DEFAULT_INTERVAL),
            shared_folder: files.share.as_deref(),
            executor,
        };
        let segment = Segment::new(&problem, &control, header, notices);
        let shard = if let Task::Shard(shard) = files.task { Some(shard) } else { None };
        let result = on_own_threads(options.thread_count(), || match resumed {
            Some(stored) => segment.resume(stored, shard, &outlets),
            None => segment.begin(&outlets),
        })?;
        Ok(LongRunResult { solution: result.solution.asked_for(budget), ..result })
    }
}

/// Moves an unfinished search at `path` to a name of its own. It may hold days of work, of which a new search knows nothing.
fn set_aside(path: &Path) -> Result<()> {
    if path.is_file() && Checkpoint::read(path).is_ok_and(|stored| !stored.search.is_finished()) {
        let mut names = (1..).map(|number: u64| PathBuf::from(format!("{}.{number}", path.display())));
        let spare = names.find(|name| !name.exists()).unwrap_or_default();
        std::fs::rename(path, &spare).map_err(|source| Error::Output { file: spare.clone(), source })?;
        let remedy = option_set_to("resume", spare.display());
        warn!("{} held an unfinished search; to go on with that, give {remedy}", path.display());
    }
    Ok(())
}

fn check_task(files: &LongRunOptions) -> Result<()> {
    let needs =
        |what: String, field: &str| Err(Error::invalid(format!("{what}; give {}", option_set_to(field, "FILE"))));
    match files.task {
        Task::Shard(shard) if files.resume.is_none() => {
            needs(format!("{shard} needs the search that was split"), "resume")
        }
        Task::Split(_) if files.checkpoint.is_none() => {
            needs("a split needs a file to save to".to_owned(), "checkpoint")
        }
        Task::Split(count) => check_part_count(count),
        Task::Solve if files.checkpoint.is_none() && files.checkpoint_every.is_some() => {
            needs(format!("{} needs a file to save to", option("checkpoint_every")), "checkpoint")
        }
        _ => Ok(()),
    }
}

fn check_options(options: &Options, is_resumed: bool) -> Result<()> {
    if options.method != Method::BranchAndCut {
        let reason = "a MILP solver cannot save, resume, split or share its search";
        return Err(Error::invalid(format!("{reason}; leave out {}", option("method"))));
    }
    if is_resumed && options.audit.is_some() {
        return Err(Error::invalid(format!(
            "an audit follows a search from its start; leave out {}",
            option("resume")
        )));
    }
    options.check()
}

fn check_resumable(stored: &Checkpoint, task: Task) -> Result<()> {
    let reason = match (&stored.header.coverage, task) {
        (Coverage::Part { shard, .. }, _) if task != Task::Solve && task != Task::Shard(*shard) => {
            format!("this is {shard}; to split it, merge the parts, which saves a checkpoint of the remaining work")
        }
        (&Coverage::ToSplit(count), Task::Shard(shard)) if shard.count != count => {
            format!(
                "this search was split into {count} parts, not {}; name a part of {count}, or split it again",
                shard.count
            )
        }
        _ => return Ok(()),
    };
    Err(Error::in_file(&stored.path, reason))
}

/// Where `shard` of `stored` saves: to the `given` file, unless that holds the other parts too.
fn part_checkpoint(stored: &Checkpoint, shard: Shard, given: Option<PathBuf>) -> Result<PathBuf> {
    let is_part = stored.header.coverage.shard().is_some();
    match given {
        Some(path) if !is_part && is_same_file(&path, &stored.path) => Err(Error::invalid(format!(
            "saving one part to {} would overwrite the nodes of the others; give {} another name",
            path.display(),
            option("checkpoint")
        ))),
        Some(path) => Ok(path),
        None if is_part => Ok(stored.path.clone()),
        None => Ok(stored.path.with_added_extension(format!("part-{}-of-{}", shard.number, shard.count))),
    }
}

/// What an earlier run of `shard` of `split` has saved at `path`. A part that is started again goes on from there.
fn earlier_attempt(split: &Checkpoint, shard: Shard, path: &Path) -> Option<Checkpoint> {
    if split.header.coverage.shard().is_some() || !path.is_file() {
        return None;
    }
    let own = Checkpoint::read(path).inspect_err(|error| warn!("starting {shard} afresh: {error}")).ok()?;
    let is_of_this_split = own.header.problem == split.header.problem && *own.whole_search() == split.search;
    if !is_of_this_split || own.header.coverage.shard() != Some(shard) {
        warn!("{} is not {shard} of this split, and will be replaced", path.display());
        return None;
    }
    Some(own)
}
