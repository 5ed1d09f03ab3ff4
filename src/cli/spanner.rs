//! `gorg spanner`.

use std::time::Instant;

use serde_json::json;

use super::Exit;
use super::input::InstanceArgs;
use super::limits::LimitArgs;
use super::output::{OutputArgs, report_with};
use super::problem::EngineArgs;
use crate::io::object;
use crate::{Objective, Result, Solution, Status, greedy_spanner, lightest_spanner};

/// Find the cheapest design in which no trip grows by more than a factor
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  gorg spanner orbweb:8x8:euclidean:1,1 --stretch 1.5")]
pub(super) struct Args {
    /// The greatest detour allowed, at least 1
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    stretch: f64,
    /// Return the greedy spanner, without a proof
    #[arg(long)]
    greedy: bool,
    #[command(flatten)]
    instance: InstanceArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let instance = args.instance.load_network()?;
    args.output.check(&instance, &args.instance.inputs())?;
    let solution = if args.greedy {
        let started = Instant::now();
        let design = greedy_spanner(&instance, args.stretch)?;
        let solution =
            Solution::new(&instance, Objective::BuildingCost, Status::Feasible, Some(design), instance.mst_cost());
        Solution { seconds: started.elapsed().as_secs_f64(), ..solution }
    } else {
        lightest_spanner(&instance, args.stretch, &args.engine.apply(args.limits.options()?))?
    };
    let extra = object([("stretch", json!(args.stretch))]);
    report_with(&instance, &solution, args.output.json, args.output.output.as_deref(), extra)?;
    Ok(Exit::of(&solution))
}
