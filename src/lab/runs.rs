//! Reads the runs of a suite as `gorg solve` would.

use clap::Parser;

use super::suite::{Run, Suite};
use crate::flags::{LogArgs, SolveArgs};
use crate::model::{Error, Result};

/// A misspelt flag is found now, not when its turn comes.
pub(super) fn check_flags(suite: &Suite) -> Result<()> {
    // Flags come from the case or from the configuration, so the first row and column hold them all.
    for run in suite.runs().filter(|run| run.case == 0 || run.configuration == 0) {
        parse_run(suite, &run)?;
    }
    Ok(())
}

/// The arguments of `gorg solve` for `run`.
pub(super) fn parse_run(suite: &Suite, run: &Run) -> Result<SolveArgs> {
    /// `gorg solve` alone, with the flags that all commands have.
    #[derive(Parser)]
    struct Solve {
        #[command(flatten)]
        args: SolveArgs,
        #[command(flatten)]
        _log: LogArgs,
    }
    Solve::try_parse_from(suite.arguments(run)).map(|parsed| parsed.args).map_err(|error| {
        let message = error.to_string();
        let reason = message.lines().next().unwrap_or_default().trim_start_matches("error: ");
        Error::in_file(&suite.path, format!("gorg solve refuses {}: {reason}", suite.title(run)))
    })
}
