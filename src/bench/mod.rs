//! Benchmark campaigns: a suite lists runs, each run leaves a record, and reports are made from records alone.

pub(crate) mod ablation;
mod machine;
mod process;
mod record;
mod report;
mod statistics;
mod suite;
mod table;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};
use tracing::{info, warn};

pub(crate) use report::{Report, comparison};
pub(crate) use statistics::Results;
pub(crate) use suite::Suite;

use crate::checkpoint::Shard;
use crate::io::text::printable;
use crate::{Error, Interrupt, Result};
use machine::Machine;
use record::{Record, RecordFile};

/// A suite, and the folder that holds its records.
pub(crate) struct Campaign<'a> {
    pub suite: &'a Suite,
    pub folder: &'a Path,
    pub shard: Option<Shard>,
    pub retry_failed: bool,
    pub show_progress: bool,
}

impl Campaign<'_> {
    /// Makes the runs that have no record in the folder, until they are done or `interrupt` is raised.
    pub fn run(&self, interrupt: &Interrupt) -> Result<()> {
        let name = match self.shard {
            Some(Shard { number, count }) => format!("records-{number}-of-{count}.jsonl"),
            None => "records.jsonl".to_owned(),
        };
        let (mut file, machine) = (RecordFile::open(&self.folder.join(name))?, Machine::this());
        let known = Results::new(self.suite, read_records(&[self.folder.to_owned()])?);
        if known.records().any(|record| record.machine.build != machine.build) {
            warn!("some records come from another build of gorg; to measure this one, use a new folder");
        }
        let is_mine = |case: usize| self.shard.is_none_or(|shard| case % shard.count + 1 == shard.number);
        let (done, due): (Vec<_>, Vec<_>) = (self.suite.runs().filter(|run| is_mine(run.case)))
            .partition(|run| known.of(run).is_some_and(|record| !(self.retry_failed && record.has_failed())));
        info!("{} runs to make, {} recorded already", due.len(), done.len());

        let total = (done.len() + due.len()) as u64;
        let bar = if self.show_progress { ProgressBar::new(total) } else { ProgressBar::hidden() };
        if let Ok(style) = ProgressStyle::with_template("{bar:24} {pos}/{len} {elapsed_precise} {wide_msg}") {
            bar.set_style(style);
        }
        bar.set_position(done.len() as u64);
        for (position, run) in (done.len() + 1..).zip(due) {
            let title = self.suite.title(&run);
            bar.set_message(title.clone());
            let Some(outcome) = process::solve(self.suite, &run, interrupt, || bar.tick())? else { break };
            let record = Record::new(self.suite, &run, outcome, machine.clone());
            file.append(&record)?;
            bar.inc(1);
            bar.suspend(|| match &record.outcome.error {
                Some(error) => warn!("{position}/{total} {title}: failed: {}", printable(error)),
                None => info!("{position}/{total} {title}: {} in {:.3} s", record.outcome.status, record.seconds()),
            });
        }
        bar.finish_and_clear();
        Ok(())
    }
}

/// The files among `paths`, and the `.jsonl` files of the folders among them.
pub(crate) fn record_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if path.is_dir() {
            let listing = std::fs::read_dir(path).map_err(|error| Error::in_file(path, error.to_string()))?;
            let mut found: Vec<PathBuf> = listing.flatten().map(|entry| entry.path()).collect();
            found.retain(|file| file.extension().is_some_and(|extension| extension == "jsonl"));
            found.sort();
            files.extend(found);
        } else {
            files.push(path.clone());
        }
    }
    Ok(files)
}

/// The records of files and folders.
pub(crate) fn read_records(paths: &[PathBuf]) -> Result<Vec<Record>> {
    Ok(record_files(paths)?.iter().map(|file| record::read(file)).collect::<Result<Vec<_>>>()?.concat())
}
