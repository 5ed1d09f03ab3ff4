//! `gorg spanner`.

use std::time::Instant;

use serde_json::json;

use super::exit::Exit;
use crate::flags::{EngineArgs, InstanceArgs, LimitArgs, OutputArgs};
use crate::io::{DemandNeed, object};
use crate::model::Result;
use crate::solve::{greedy_solution, lightest_spanner};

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
    let instance = args.limits.watch_memory(|| args.instance.load(DemandNeed::Unused))?;
    args.output.check(&instance, &args.instance.inputs())?;
    let find = if args.greedy { greedy_solution } else { lightest_spanner };
    let options = args.output.keeping_time(&instance, args.engine.apply(args.limits.options()?));
    let solution = find(&instance, args.stretch, &options)?;
    args.output.report_solution(
        &instance,
        &solution,
        &options,
        Instant::now(),
        object(json!({"stretch": args.stretch})),
    )?;
    Ok(Exit::of(&solution))
}
