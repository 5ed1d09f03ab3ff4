//! `gorg bench`, and the part of it that `gorg cuts ablate` shares.

use std::path::PathBuf;

use tracing::{info, warn};

use super::exit::Exit;
use super::output::print;
use super::signals::interrupt_on_signals;
use crate::lab::{Campaign, Report, Results, Suite, comparison, read_records, record_files, write_report_files};
use crate::model::{Error, Result};
use crate::solve::checkpoint::Shard;

/// Compare solver configurations on a suite of cases; run it again to resume
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  gorg bench instances/tiny.toml -o tiny-results")]
pub(super) struct Args {
    #[command(flatten)]
    campaign: CampaignArgs,
}

#[derive(Debug, clap::Args)]
pub(super) struct CampaignArgs {
    /// A TOML file of cases and configurations
    suite: PathBuf,
    /// The folder for records and reports; a further one gets the reports too [default: named after the suite]
    #[arg(short, long, value_name = "DIR")]
    output: Vec<PathBuf>,
    /// Seconds for each run, in place of the suite's
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    time_limit: Option<f64>,
    /// Run the seeds from 0 to N - 1, in place of the suite's
    #[arg(long, value_name = "N")]
    seeds: Option<u64>,
    /// Run only part I of N, counted from 1, into a record file of its own
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Repeat the runs that crashed or were refused
    #[arg(long)]
    retry_failed: bool,
    /// Run nothing, and report on these record files or folders [default: the output folder]
    #[arg(long, value_name = "RECORDS", num_args = 0.., conflicts_with_all = ["shard", "retry_failed"])]
    report: Option<Vec<PathBuf>>,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    args.campaign.run(args.campaign.suite()?, &[], "results", comparison)
}

impl CampaignArgs {
    pub fn suite(&self) -> Result<Suite> {
        let mut suite = Suite::read(&self.suite)?;
        self.time_limit.map_or(Ok(()), |seconds| suite.set_time_limit(seconds))?;
        self.seeds.map_or(Ok(()), |count| suite.set_seed_count(count))?;
        Ok(suite)
    }

    /// Makes the runs of `suite` that are due, and reports. The default folder's name ends in `kind`.
    ///
    /// Records that are only reported may be older: of the suite's `earlier_forms`, or of its first seed alone.
    pub fn run(
        &self,
        suite: Suite,
        earlier_forms: &[Suite],
        kind: &str,
        report: for<'a> fn(&'a Results<'a>) -> Report<'a>,
    ) -> Result<Exit> {
        let folder = self.output.first().cloned().unwrap_or_else(|| format!("{}-{kind}", suite.name()).into());
        let sources = self.report.clone().filter(|files| !files.is_empty()).unwrap_or_else(|| vec![folder.clone()]);
        let interrupt = interrupt_on_signals()?;
        let forms: Vec<Suite>;
        let results = if self.report.is_some() {
            if let Some((line, message)) = &suite.unknown_key {
                warn!("{}, line {line}: {message}", suite.path.display());
            }
            let with_and_without_seeds = |form: &Suite| [form.clone(), form.with_first_seed_only()];
            forms = std::iter::once(&suite).chain(earlier_forms).flat_map(with_and_without_seeds).collect();
            Results::of_fitting_form(&forms, &read_records(&sources)?)?
        } else {
            let show_progress = tracing::enabled!(tracing::Level::INFO);
            let Self { shard, retry_failed, .. } = *self;
            Campaign { suite: &suite, folder: &folder, shard, retry_failed, show_progress }.run(&interrupt)?;
            Results::new(&suite, read_records(&sources)?)
        };
        let report = report(&results);
        let printed = print(report.text());
        // Shards end at different times, and each would replace the report with its own partial view.
        if self.shard.is_none() {
            let inputs = [record_files(&sources)?, vec![self.suite.clone()]].concat();
            for folder in std::iter::once(&folder).chain(self.output.iter().skip(1)) {
                write_report_files(folder, &report.files()?, &inputs)?;
                info!("the tables and the performance profile are in {}", folder.display());
            }
        }
        printed?;
        results.check()?;
        if interrupt.is_raised() {
            return Err(Error::Failed("interrupted; the same command resumes".to_owned()));
        }
        Ok(Exit::Done)
    }
}
