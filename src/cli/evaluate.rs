//! `gorg evaluate`.

use std::path::PathBuf;

use super::Exit;
use super::input::InstanceArgs;
use super::output::print_object;
use crate::io::DemandNeed;
use crate::io::evaluation_json;
use crate::model::{Design, Result};

/// Measure a given design by plain shortest paths
///
/// Exits with 3 if the design leaves a pair with demand apart.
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
    /// Print one JSON object instead of a summary
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let instance = args.instance.load(DemandNeed::Optional)?;
    let design = match args.design.or(args.solution) {
        Some(path) => args.instance.read_design(&instance, &path)?,
        None => Design::complete(&instance),
    };
    print_object(&evaluation_json(&instance, &design), args.json)?;
    Ok(if instance.unserved_pair(&design).is_some() { Exit::Infeasible } else { Exit::Done })
}
