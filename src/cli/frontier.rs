//! `gorg frontier`.

use std::path::{Path, PathBuf};

use super::design_output::{appraisal_limits, warn_of_estimates};
use super::exit::Exit;
use super::output::{print, try_all};
use crate::flags::{ConditionArgs, EngineArgs, InstanceArgs, LimitArgs};
use crate::io::{
    DemandNeed, check_output, extension, frontier_csv, frontier_json, frontier_text, warn_of_no_design,
    write_frontier_workbook, write_text,
};
use crate::model::{Budgets, Error, FrontierPoint, Instance, Options, Result};
use crate::plot;
use crate::solve::frontier;

/// Trace the routing cost from the least feasible budget to the largest useful one
#[derive(Debug, clap::Args)]
#[command(after_help = "The time and node limits hold for each budget.\n\n\
    Example:\n  gorg frontier orbweb:4x6:euclidean:1,1 --points 10 -o report.html -o front.csv")]
pub(super) struct Args {
    /// How many budgets, evenly spaced
    #[arg(long, value_name = "N", default_value_t = 10)]
    points: usize,
    /// Find every budget at which the routing cost falls
    #[arg(long, conflicts_with = "points")]
    pareto: bool,
    /// Print one JSON object instead of a table
    #[arg(long)]
    json: bool,
    /// Write a report page (.html), the frontier (.csv, .xlsx or .json) or its chart (.svg); may be repeated
    #[arg(short, long, value_name = "PATH")]
    output: Vec<PathBuf>,
    #[command(flatten)]
    instance: InstanceArgs,
    #[command(flatten)]
    conditions: ConditionArgs,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    engine: EngineArgs,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let instance =
        args.limits.watch_memory(|| args.instance.load_for(DemandNeed::Required, &args.conditions.rules()))?;
    let mut outputs = Vec::new();
    for path in &args.output {
        check_output(path, &args.instance.inputs())?;
        outputs.push((path, Format::of(path)?));
    }
    let options = args.engine.apply(args.conditions.apply(args.limits.options()?));
    let budgets = if args.pareto { Budgets::Pareto } else { Budgets::Evenly(args.points) };
    let points = frontier(&instance, &budgets, &options)?;

    let printed = print(if args.json { frontier_json(&instance, &points) } else { frontier_text(&instance, &points) });
    // The time limit holds for each budget.
    let time_limit = options.time_limit.map(|limit| limit.saturating_mul(points.len() as u32));
    let limits = appraisal_limits(&Options { time_limit, ..options });
    try_all(outputs.into_iter().map(|(path, format)| format.write(path, &instance, &points, &limits))).and(printed)?;
    let Some(best) = points.last().map(|point| &point.solution) else { return Ok(Exit::NoDesign) };
    if let (None, Some(reason)) = (&best.design, &best.explanation) {
        tracing::warn!("infeasible: {reason}");
    }
    Ok(Exit::of(best))
}

#[derive(Clone, Copy)]
enum Format {
    Html,
    Csv,
    Workbook,
    Json,
    Svg,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        match extension(path).as_str() {
            "html" => Ok(Self::Html),
            "csv" => Ok(Self::Csv),
            "xlsx" => Ok(Self::Workbook),
            "json" => Ok(Self::Json),
            "svg" => Ok(Self::Svg),
            _ => Err(Error::invalid(format!(
                "cannot write a frontier to {}; end the name in .html, .csv, .xlsx, .json or .svg",
                path.display()
            ))),
        }
    }

    fn write(self, path: &Path, instance: &Instance, points: &[FrontierPoint], limits: &Options) -> Result<()> {
        let text = match self {
            Self::Html if points.iter().all(|point| point.solution.design.is_none()) => {
                warn_of_no_design(path);
                return Ok(());
            }
            Self::Html => {
                let appraisals = points.iter().map(|point| point.solution.appraisal(instance, limits));
                let appraisals = appraisals.collect::<Result<Vec<_>>>()?;
                warn_of_estimates(appraisals.iter().flatten());
                plot::frontier_page(instance, points, &appraisals)?
            }
            Self::Csv => frontier_csv(instance, points),
            Self::Workbook => return write_frontier_workbook(instance, points, path),
            Self::Json => frontier_json(instance, points),
            Self::Svg => plot::frontier_chart_of(instance, points)?,
        };
        write_text(path, &text)
    }
}
