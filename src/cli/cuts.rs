//! `gorg cuts`, and `gorg cuts check`.

use std::path::{Path, PathBuf};

use gorg_cuts::{CheckFailure, Family, Schedule, families};
use serde_json::json;
use tracing::warn;

use super::output::{check_output, print, print_object};
use super::{Exit, ablate};
use crate::io::{json_text, object};
use crate::solve::selection::unknown;
use crate::{Error, Result};

/// List the cut families, check one for validity, or measure what each is worth
#[derive(Debug, clap::Args)]
#[command(args_conflicts_with_subcommands = true, after_help = "Example:\n  gorg cuts")]
pub(super) struct Args {
    #[command(subcommand)]
    command: Option<Command>,
    /// Print one JSON object instead of a table
    #[arg(long)]
    json: bool,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    Check(CheckArgs),
    Ablate(ablate::Args),
}

/// Hold a family's cuts against all designs of many small problems
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  gorg cuts check tour --problems 5000")]
struct CheckArgs {
    /// A name that `gorg cuts` lists
    family: String,
    /// How many problems to try
    #[arg(long, value_name = "N", default_value_t = 2000)]
    problems: u64,
    /// The seed of the first problem; the others follow it
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print one JSON object instead of a summary
    #[arg(long)]
    json: bool,
    /// The folder for a counterexample
    #[arg(short, long, value_name = "DIR", default_value = "counterexample")]
    output: PathBuf,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let families = families();
    match args.command {
        None => print(if args.json { listing(&families) } else { table(&families) }).map(|()| Exit::Done),
        Some(Command::Ablate(args)) => ablate::run(args),
        Some(Command::Check(args)) => {
            let family = families.iter().find(|family| family.name() == args.family);
            check(family.ok_or_else(|| unknown(&args.family, &families))?, &args)
        }
    }
}

/// As `--cuts` spells it after a colon.
fn schedule(family: &Family) -> String {
    match family.schedule() {
        Schedule::Root => "root".to_owned(),
        Schedule::Every(period) => period.to_string(),
        _ => "off".to_owned(),
    }
}

fn listing(families: &[Family]) -> String {
    let entry = |family: &Family| {
        json!({
            "name": family.name(),
            "schedule": schedule(family),
            "defines_problem": family.defines_problem(),
            "summary": family.summary(),
        })
    };
    json_text(&object([("format", json!(1)), ("families", families.iter().map(entry).collect())]))
}

fn table(families: &[Family]) -> String {
    let width = families.iter().map(|family| family.name().len()).max().unwrap_or(0);
    let line = |name: &str, runs: &str, defining: &str, summary: &str| {
        format!("{name:width$}  {runs:10}  {defining:8}  {summary}\n")
    };
    let row = |family: &Family| {
        let runs = match family.schedule() {
            Schedule::Every(1) => "every node".to_owned(),
            Schedule::Every(period) => format!("depth {period}k"),
            _ => schedule(family),
        };
        line(family.name(), &runs, if family.defines_problem() { "yes" } else { "no" }, family.summary())
    };
    line("family", "runs at", "defining", "summary")
        + &families.iter().map(row).collect::<String>()
        + "\nA defining family also runs on every design that the LP proposes, whatever --cuts says."
}

fn check(family: &Family, args: &CheckArgs) -> Result<Exit> {
    let outcome = gorg_cuts::check(family, args.seed..args.seed.saturating_add(args.problems));
    let mut result = object([("format", json!(1)), ("family", json!(family.name()))]);
    let mut written = Ok(());
    match &outcome {
        Ok(checked) => result.extend(object([
            ("status", json!("passed")),
            ("problems", json!(checked.problems)),
            ("problems_with_cuts", json!(checked.problems_with_cuts)),
            ("points", json!(checked.points)),
            ("cuts", json!(checked.cuts)),
        ])),
        Err(CheckFailure::Wrong(found)) => {
            written = check_folder(&args.output).and_then(|()| {
                found.write(&args.output).map_err(|source| Error::Output { file: args.output.clone(), source })
            });
            let folder = written.is_ok().then(|| args.output.display().to_string());
            result.extend(object([("status", json!("wrong")), ("counterexample", json!(folder))]));
        }
        Err(_) => result.extend(object([("status", json!("no_cuts"))])),
    }
    if let Err(failure) = &outcome {
        warn!("{failure}\n");
    }
    print_object(&result, args.json).and(written)?;
    Ok(if outcome.is_ok() { Exit::Done } else { Exit::Failed })
}

/// An earlier counterexample may be replaced, but not an instance of the user's.
fn check_folder(folder: &Path) -> Result<()> {
    let (report, is_in_use) = (folder.join("cut.txt"), folder.read_dir().is_ok_and(|mut files| files.next().is_some()));
    match (is_in_use, report.is_file()) {
        (true, true) => check_output(&report, &[]),
        (true, false) => Err(Error::invalid(format!("{} holds other files; give -o a new folder", folder.display()))),
        (false, _) => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use gorg_cuts::{Cut, Point, Separator};

    use super::*;

    #[derive(Clone)]
    struct Impossible;

    impl Separator for Impossible {
        fn name(&self) -> &'static str {
            "impossible"
        }

        fn separate(&mut self, _: &Point<'_>, cuts: &mut Vec<Cut>) {
            cuts.push(Cut::at_least(1.0));
        }
    }

    #[test]
    fn a_counterexample_replaces_another_but_no_instance() {
        let folder = tempfile::tempdir().unwrap();
        let output = folder.path().join("found");
        let args = CheckArgs { family: String::new(), problems: 10, seed: 0, json: true, output: output.clone() };
        for _ in 0..2 {
            assert_eq!(check(&Family::new(Impossible), &args).unwrap(), Exit::Failed);
        }
        std::fs::remove_file(output.join("cut.txt")).unwrap();
        std::fs::write(output.join("links.csv"), "mine").unwrap();
        assert!(matches!(check(&Family::new(Impossible), &args), Err(Error::Invalid(_))));
        assert_eq!(std::fs::read_to_string(output.join("links.csv")).unwrap(), "mine");
    }
}
