//! `gorg solve`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};
use tracing::info;

use super::Exit;
use super::input::InstanceArgs;
use super::limits::LimitArgs;
use super::long_run::LongRunArgs;
use super::output::{OutputArgs, report_with};
use super::problem::{ConditionArgs, EngineArgs};
use crate::checkpoint::LongRun;
use crate::io::object;
use crate::{Budget, Instance, Method, Options, Result, Solution, Status};

/// Find the design of least total travel within a budget, and prove it
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  gorg solve orbweb:5x8:euclidean:1,1 --budget 1.5star --time-limit 60 -o design.json"
)]
pub(super) struct Args {
    /// 248.3, 60% of all links, 1.25mst, 1.5star (an orb-web's spokes) or spanner:1.5
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    budget: Budget,
    /// Our own engine, or one of the paper's models on HiGHS's MIP solver
    #[arg(long, value_enum, default_value_t)]
    method: Method,
    /// Start from the design in this solution file
    #[arg(long, value_name = "FILE")]
    start: Option<PathBuf>,
    /// Stop at the first cut, fixing or bound that wrongly excludes the design in this solution file
    #[arg(long, value_name = "SOLUTION")]
    audit: Option<PathBuf>,
    #[command(flatten)]
    instance: InstanceArgs,
    #[command(flatten)]
    conditions: ConditionArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    long_run: LongRunArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let instance = args.instance.load()?;
    let mut inputs = args.instance.inputs();
    inputs.extend(args.start.iter().chain(&args.audit).cloned());
    args.output.check(&instance, &[&inputs, args.long_run.input()].concat())?;
    let plan = args.long_run.plan(args.method, &inputs, args.output.output.as_deref())?;
    let read =
        |path: &Option<PathBuf>| path.as_ref().map(|path| args.instance.read_design(&instance, path)).transpose();
    let (start, audit) = (read(&args.start)?, read(&args.audit)?);
    let options = Options {
        method: args.method,
        start,
        audit,
        ..args.engine.apply(args.conditions.apply(args.limits.options()?))
    };

    let (began, is_split) = (Instant::now(), plan.as_ref().is_some_and(|plan| plan.split_into.is_some()));
    let LongRun { solution, part_result, saved } = match plan {
        Some(plan) => plan.solve(&instance, args.budget, &options)?,
        None => LongRun { solution: crate::solve(&instance, args.budget, &options)?, part_result: None, saved: Ok(()) },
    };
    if options.audit.is_some() {
        info!("the audit found no step that wrongly excludes the design");
    }
    let extra = match part_result {
        Some(keys) => keys,
        None if options.symmetric && !is_split => price_of_symmetry(&instance, &solution, &options, began.elapsed())?,
        None => Map::new(),
    };
    report_with(&instance, &solution, args.output.json, args.output.output.as_deref(), extra).and(saved)?;
    Ok(Exit::of(&solution))
}

/// Solves without the symmetry condition, in the time that is left, and compares.
fn price_of_symmetry(
    instance: &Instance,
    symmetric: &Solution,
    options: &Options,
    spent: Duration,
) -> Result<Map<String, Value>> {
    let Some((design, budget)) = symmetric.design.clone().zip(symmetric.budget) else { return Ok(Map::new()) };
    info!("solving without symmetry, for its price");
    let time_limit = options.time_limit.map(|limit| limit.saturating_sub(spent));
    let options = Options { symmetric: false, start: Some(design), audit: None, time_limit, ..options.clone() };
    let free = crate::solve(instance, Budget::Amount(budget), &options)?;
    let price = crate::model::ratio(symmetric.routing_cost, free.routing_cost);
    Ok(object([
        ("free_routing_cost", json!(free.routing_cost)),
        ("free_lower_bound", json!(free.lower_bound)),
        ("price_of_symmetry", json!(price)),
        ("price_is_proved", json!(symmetric.status == Status::Optimal && free.status == Status::Optimal)),
    ]))
}
