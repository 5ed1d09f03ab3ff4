//! Reads the runs of a suite as `gorg solve` would.

use std::collections::HashSet;

use clap::Parser;

use super::suite::{Run, Suite};
use crate::flags::{LogArgs, SolveArgs};
use crate::model::{Error, Options, Result, Solver};
use crate::solve::solver_version;

/// A misspelt key or flag, or a solver that is not there, is found now and not when its turn comes.
pub(super) fn check_runs(suite: &Suite) -> Result<()> {
    if let Some((line, message)) = suite.unknown_key.clone() {
        return Err(Error::Input { file: suite.path.clone(), line: Some(line), message });
    }
    let solvers: HashSet<Solver> = suite.configurations.iter().filter_map(|own| own.solver).collect();
    for solver in solvers {
        solver_version(solver, &Options::default())?;
    }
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
