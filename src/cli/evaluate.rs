//! `gorg evaluate`.

use std::path::PathBuf;

use super::exit::Exit;
use crate::flags::{InstanceArgs, OutputArgs, RuleArgs};
use crate::io::summary::Summary;
use crate::io::{DemandNeed, evaluation_json};
use crate::model::{Design, Instance, Options, Result};

/// Say what a given design builds and gains, and who is left with a detour
///
/// Exits with 3 if the design leaves a pair with demand apart, or breaks a rule.
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  gorg solve grid:4x4 --budget 1.2mst -o design.csv\n  gorg evaluate grid:4x4 design.csv"
)]
pub(super) struct Args {
    #[command(flatten)]
    instance: InstanceArgs,
    /// A solution file, a schedule, a table with the columns from and to, or a list of projects [default: all links]
    #[arg(value_name = "DESIGN")]
    design: Option<PathBuf>,
    /// The same as DESIGN, spelt as in the other commands
    #[arg(long, value_name = "FILE", conflicts_with = "design")]
    solution: Option<PathBuf>,
    /// Measure these projects, as in 'Tunnel,Bus lane'; may be repeated
    #[arg(long, value_name = "NAMES", conflicts_with_all = ["design", "solution"])]
    projects: Vec<String>,
    /// Measure today's network, which has only the existing links
    #[arg(long, conflicts_with_all = ["design", "solution", "projects"])]
    existing: bool,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    rules: RuleArgs,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let options = args.rules.apply(Options::default());
    options.check()?;
    let instance = args.instance.load_for(DemandNeed::Optional, &options.rules)?;
    let file = args.design.or(args.solution);
    args.output.check(&instance, &[args.instance.inputs(), Vec::from_iter(file.clone())].concat())?;
    let design = match file {
        Some(path) => args.instance.read_design(&instance, &path)?,
        None if args.existing => Design::with_links(&instance, []),
        None if args.projects.is_empty() => Design::complete(&instance),
        None => Design::with_projects(&instance, args.projects.iter().flat_map(|list| names_in(&instance, list)))?,
    };
    let appraisal = args.output.appraise(&instance, &design, &options)?;
    let summary = Summary { instance: &instance, design: &design, appraisal: Some(&appraisal), solution: None };
    args.output.report(&instance, Some(summary), &evaluation_json(&instance, &design, &appraisal))?;
    Ok(if instance.unserved_pair(&design).is_some() || !appraisal.broken_rules.is_empty() {
        Exit::Infeasible
    } else {
        Exit::Done
    })
}

/// A project's own name may have commas.
fn names_in<'a>(instance: &Instance, list: &'a str) -> Vec<&'a str> {
    let is_one_name = instance.links.iter().any(|link| link.project.as_deref() == Some(list));
    if is_one_name { vec![list] } else { list.split(',').map(str::trim).filter(|name| !name.is_empty()).collect() }
}
