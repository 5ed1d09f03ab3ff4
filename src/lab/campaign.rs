//! Makes the runs of a suite that have no record yet.

use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};
use tracing::{info, warn};

use super::machine::Machine;
use super::process;
use super::record::{Record, RecordFile, read_records};
use super::runs::check_runs;
use super::statistics::Results;
use super::suite::Suite;
use crate::io::escape::printable;
use crate::model::{Interrupt, Result};
use crate::solve::checkpoint::Shard;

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
        check_runs(self.suite)?;
        let name = match self.shard {
            Some(Shard { number, count }) => format!("records-{number}-of-{count}.jsonl"),
            None => "records.jsonl".to_owned(),
        };
        let mut file = RecordFile::open(&self.folder.join(name))?;
        let machine = Machine::this();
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
