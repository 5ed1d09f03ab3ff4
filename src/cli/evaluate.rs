//! `gorg evaluate`.

use std::path::PathBuf;

use serde_json::json;

use super::Exit;
use super::input::InstanceArgs;
use super::output::print_object;
use crate::io::{FORMAT, object};
use crate::{Design, Result};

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
    let instance = args.instance.load_with_any_demand()?;
    let design = match args.design.or(args.solution) {
        Some(path) => args.instance.read_design(&instance, &path)?,
        None => Design::complete(&instance),
    };
    let measures = instance.evaluate(&design);
    let unserved = instance.unserved_pair(&design).map(|pair| {
        let [from, to] = [pair.from, pair.to].map(|stop| &instance.stops()[stop].id);
        format!("the design does not connect {from} and {to}, which have demand")
    });
    let facts = object([
        ("format", json!(FORMAT)),
        ("instance", json!(instance.name())),
        ("links", json!(design.links().count())),
        ("routing_cost", json!(measures.routing_cost)),
        ("building_cost", json!(measures.building_cost)),
        ("average_detour", json!((!instance.demand().is_empty()).then_some(measures.average_detour))),
        ("maximum_detour", json!(measures.maximum_detour)),
        ("lightness", json!(measures.lightness)),
        ("serves_all_demand", json!(unserved.is_none())),
        ("explanation", json!(unserved)),
        ("notices", json!(instance.notices())),
    ]);
    print_object(&facts, args.json)?;
    Ok(if unserved.is_some() { Exit::Infeasible } else { Exit::Done })
}
