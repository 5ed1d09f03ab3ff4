//! `gorg reproduce`.

use std::path::PathBuf;
use std::time::Duration;

use super::exit::Exit;
use super::output::print;
use super::signals::interrupt_on_signals;
use crate::flags::parse_seconds;
use crate::io::{check_new_files, check_replaceable, json_text};
use crate::lab::study::{self, Scope};
use crate::model::{Options, Result};

/// Rerun section 6 of the paper: Figures 2 to 6, their data, and a verdict on each claim
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  gorg reproduce --quick -o study")]
pub(super) struct Args {
    /// The folder for the figures, the CSV files and index.html; may be repeated
    #[arg(short, long, value_name = "DIR", required = true)]
    output: Vec<PathBuf>,
    /// Use small orb-webs, which takes under a minute
    #[arg(long)]
    quick: bool,
    /// Seconds per solve; what is not proved by then is marked [default: 10, or 1 with --quick]
    #[arg(long, value_name = "S", value_parser = parse_seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Threads per solve; the timed solves of Figure 3 always use one [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Print the verdicts as one JSON object instead of Markdown
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let interrupt = interrupt_on_signals()?;
    let limits = Options { time_limit: args.time_limit, threads: args.threads, interrupt, ..Options::default() };
    limits.check()?;
    for folder in &args.output {
        let files = study::files(folder)?;
        check_new_files(&files, &[])?;
        check_replaceable(&files, folder.join("verdicts.csv").exists())?;
    }
    let study = study::run(if args.quick { Scope::QUICK } else { Scope::FULL }, &limits, &args.output)?;
    print(if args.json { json_text(&study.json()) } else { study.markdown() })?;
    tracing::info!("wrote {}", args.output[0].join("index.html").display());
    Ok(Exit::Done)
}
