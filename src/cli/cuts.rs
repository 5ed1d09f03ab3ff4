//! `gorg cuts`, and `gorg cuts check`.

use std::path::{Path, PathBuf};

use gorg_cuts::{CheckFailure, Extension, Family, Schedule, families};
use serde_json::json;
use tracing::warn;

use super::ablate;
use super::exit::Exit;
use super::output::{print, print_object, try_all};
use crate::io::tabular::{Cell, Table};
use crate::io::{FORMAT, check_output, json_text, object};
use crate::model::{Error, Result};
use crate::solve::selection::find_family;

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
#[command(after_help = "Example:\n  gorg cuts check partition --problems 5000")]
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
    /// The folder for a counterexample; may be repeated
    #[arg(short, long, value_name = "DIR", default_value = "counterexample")]
    output: Vec<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let families = families();
    match args.command {
        None => print(if args.json { listing(&families) } else { table(&families) }).map(|()| Exit::Done),
        Some(Command::Ablate(args)) => ablate::run(args),
        Some(Command::Check(args)) => check(&families[find_family(&args.family, &families)?], &args),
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
            "allows_closed_stops": family.allows_closed_stops(),
            "supports": Extension::ALL.iter().filter(|&&extension| family.supports(extension)).map(ToString::to_string).collect::<Vec<_>>(),
            "summary": family.summary(),
        })
    };
    json_text(&object(json!({"format": FORMAT, "families": families.iter().map(entry).collect::<Vec<_>>()})))
}

fn table(families: &[Family]) -> String {
    let runs_at = |family: &Family| match family.schedule() {
        Schedule::Every(1) => "every node".to_owned(),
        _ => schedule(family),
    };
    let table = Table::of_columns(
        families,
        &[
            ("family", &|family| family.name().into()),
            ("runs at", &|family| Cell::Text(runs_at(family))),
            ("defining", &|family| if family.defines_problem() { "yes" } else { "no" }.into()),
            ("summary", &|family| family.summary().into()),
        ],
    );
    table.text() + "\nA defining family also runs on every design that the LP proposes, whatever --cuts says."
}

fn check(family: &Family, args: &CheckArgs) -> Result<Exit> {
    let outcome = gorg_cuts::check(family, args.seed..args.seed.saturating_add(args.problems));
    let mut result = object(json!({"format": FORMAT, "family": family.name()}));
    let mut written = Ok(());
    match &outcome {
        Ok(checked) => result.extend(object(json!({
            "status": "passed",
            "problems": checked.problems,
            "problems_with_cuts": checked.problems_with_cuts,
            "points": checked.points,
            "cuts": checked.cuts,
        }))),
        Err(CheckFailure::Wrong(found)) => {
            let write = |folder: &PathBuf| {
                check_folder(folder)?;
                found.write(folder).map_err(|source| Error::Output { file: folder.clone(), source })
            };
            written = try_all(args.output.iter().map(write));
            let folder = args.output.first().filter(|_| written.is_ok()).map(|folder| folder.display().to_string());
            result.extend(object(json!({"status": "wrong", "counterexample": folder})));
        }
        Err(CheckFailure::NoCuts) => result.extend(object(json!({"status": "no_cuts"}))),
        Err(_) => result.extend(object(json!({"status": "crashed"}))),
    }
    if let Err(failure) = &outcome {
        warn!("{failure}\n");
    }
    print_object(&result, args.json).and(written)?;
    Ok(if outcome.is_ok() { Exit::Done } else { Exit::Failed })
}

/// An earlier counterexample may be replaced, but not an instance of the user's.
fn check_folder(folder: &Path) -> Result<()> {
    let report = folder.join("cut.txt");
    let is_in_use = folder.read_dir().is_ok_and(|mut files| files.next().is_some());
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
        let args = CheckArgs { family: String::new(), problems: 10, seed: 0, json: true, output: vec![output.clone()] };
        for _ in 0..2 {
            assert_eq!(check(&Family::new(Impossible), &args).unwrap(), Exit::Failed);
        }
        std::fs::remove_file(output.join("cut.txt")).unwrap();
        std::fs::write(output.join("links.csv"), "mine").unwrap();
        assert!(matches!(check(&Family::new(Impossible), &args), Err(Error::Invalid(_))));
        assert_eq!(std::fs::read_to_string(output.join("links.csv")).unwrap(), "mine");
    }
}
