//! `gorg evaluate`.

use std::path::PathBuf;

use super::exit::Exit;
use crate::flags::{InstanceArgs, OutputArgs, RuleArgs};
use crate::io::summary::Summary;
use crate::io::{DemandNeed, evaluation_json};
use crate::model::{Design, Options, Result};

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
    /// A solution file, or a table with the columns from and to [default: all links]
    #[arg(value_name = "DESIGN")]
    design: Option<PathBuf>,
    /// The same as DESIGN, spelt as in the other commands
    #[arg(long, value_name = "FILE", conflicts_with = "design")]
    solution: Option<PathBuf>,
    /// Measure today's network, which has only the existing links
    #[arg(long, conflicts_with_all = ["design", "solution"])]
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
        None => Design::complete(&instance),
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
