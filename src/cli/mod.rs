//! The command line. Each subcommand parses, calls the library and prints.

mod ablate;
mod assign;
mod bench;
mod completions;
mod cuts;
mod design_output;
mod evaluate;
mod exit;
mod export;
mod frontier;
mod generate;
mod info;
mod lines;
mod log;
mod merge;
mod output;
mod plot;
mod reading;
mod reproduce;
mod schedule;
mod signals;
mod solve;
mod spanner;
mod verify;

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::exit::Exit;
use crate::flags::{LogArgs, SolveArgs};
use crate::lab::{Host, set_host};
use crate::model::{Error, Result, option_names};

/// Exact public transport network design: the least total travel within a building budget.
#[derive(Debug, Parser)]
#[command(name = "gorg", version, max_term_width = 110)]
#[command(after_help = "Example:\n  gorg solve orbweb:5x8:euclidean:1,1 --budget 1.5star")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    log: LogArgs,
}

#[derive(Debug, Subcommand)]
enum Command {
    Solve(SolveArgs),
    Spanner(spanner::Args),
    Frontier(frontier::Args),
    Schedule(schedule::Args),
    Info(info::Args),
    Generate(generate::Args),
    Evaluate(evaluate::Args),
    Verify(verify::Args),
    Assign(assign::Args),
    Lines(lines::Args),
    Plot(plot::Args),
    Export(export::Args),
    Cuts(cuts::Args),
    Bench(bench::Args),
    Reproduce(reproduce::Args),
    Merge(merge::Args),
    Completions(completions::Args),
}

/// Runs the `gorg` command on the process's arguments.
pub fn main() -> ExitCode {
    ExitCode::from(run_with(std::env::args_os()))
}

/// Runs the `gorg` command on `arguments` from within another program, and returns its exit code.
///
/// It takes over the process, with its signals and its log, so call it once and then exit. `gorg bench` starts each
/// run by the program and the first arguments in `start`, and tells builds apart by the file `library`.
pub fn run_command(arguments: Vec<OsString>, start: Vec<OsString>, library: PathBuf) -> u8 {
    set_host(Host { start, library });
    run_with(["gorg".into()].into_iter().chain(arguments))
}

fn run_with(arguments: impl Iterator<Item = OsString>) -> u8 {
    std::sync::LazyLock::force(&signals::STARTED);
    let cli = Cli::parse_from(arguments);
    cli.log.start();
    option_names::name_flags();
    let exit = run(cli.command).unwrap_or_else(|error| {
        // With standard error gone too, the exit code is all that can be said.
        let _ = writeln!(std::io::stderr(), "error: {error}");
        match error {
            Error::Input { .. } | Error::Invalid(_) => Exit::BadInput,
            _ => Exit::Failed,
        }
    });
    exit as u8
}

fn run(command: Command) -> Result<Exit> {
    match command {
        Command::Solve(args) => solve::run(args),
        Command::Spanner(args) => spanner::run(args),
        Command::Frontier(args) => frontier::run(args),
        Command::Schedule(args) => schedule::run(args),
        Command::Info(args) => info::run(args),
        Command::Generate(args) => generate::run(args),
        Command::Evaluate(args) => evaluate::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Assign(args) => assign::run(args),
        Command::Lines(args) => lines::run(args),
        Command::Plot(args) => plot::run(args),
        Command::Export(args) => export::run(args),
        Command::Cuts(args) => cuts::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Reproduce(args) => reproduce::run(args),
        Command::Merge(args) => merge::run(args),
        Command::Completions(args) => completions::run(args, Cli::command()),
    }
}
