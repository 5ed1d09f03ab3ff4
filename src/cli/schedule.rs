//! `gorg schedule`.

use std::path::{Path, PathBuf};

use super::design_output::{appraisal_limits, keeping_time_to_appraise, list_to_build, warn_of_estimates};
use super::exit::Exit;
use super::output::{print, try_all};
use crate::flags::{ConditionArgs, EngineArgs, InstanceArgs, LimitArgs};
use crate::io::{DemandNeed, SolutionFormat, check_output, extension, warn_of_no_design, write_text};
use crate::model::{Appraisal, Budget, Error, Instance, Options, Result, Schedule};
use crate::plot;
use crate::solve::schedule;

/// Decide what to build when: one design for each period, each containing the one before
#[derive(Debug, clap::Args)]
#[command(after_help = "The conditions hold in every period.\n\n\
    Example:\n  gorg schedule grid:4x4 --budgets 1mst,1.2mst,1.5mst --weights 5,5,20 -o report.html")]
pub(super) struct Args {
    /// For each period, what may be spent in it and all before it, as in 10,25,40 or 5%,10%,20%
    #[arg(long, value_name = "LIST", value_delimiter = ',', required = true, allow_hyphen_values = true)]
    budgets: Vec<Budget>,
    /// How much the travel of each period counts, such as its length in years [default: 1 each]
    #[arg(long, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true)]
    weights: Vec<f64>,
    /// Print one JSON object instead of a summary
    #[arg(long)]
    json: bool,
    /// Write a report page (.html) or the schedule (.json, .csv, .xlsx, .geojson or .gpkg); may be repeated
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
    for path in &args.output {
        check_output(path, &args.instance.inputs())?;
        check_extension(path, &instance)?;
    }
    let options = args.engine.apply(args.conditions.apply(args.limits.options()?));
    let options = keeping_time_to_appraise(&instance, options);
    let schedule = schedule(&instance, &args.budgets, &args.weights, &options)?;

    let limits = appraisal_limits(&options);
    let appraisals = schedule.appraise(&instance, &limits)?;
    warn_of_estimates(&appraisals);
    let written = try_all(args.output.iter().map(|path| write(path, &instance, &schedule, &appraisals, &limits)));
    let text = if args.json {
        schedule.to_json_with(&instance, &appraisals)?
    } else {
        in_words(&instance, &schedule, &appraisals)
    };
    written.and(print(text))?;
    Ok(Exit::after(schedule.status, schedule.value()))
}

fn check_extension(path: &Path, instance: &Instance) -> Result<()> {
    match extension(path).as_str() {
        "html" => Ok(()),
        "json" | "csv" | "xlsx" | "geojson" | "gpkg" => SolutionFormat::of(path, instance).map(drop),
        _ => Err(Error::invalid(format!(
            "cannot write a schedule to {}; end the name in .html, .json, .csv, .xlsx, .geojson or .gpkg",
            path.display()
        ))),
    }
}

fn write(
    path: &Path,
    instance: &Instance,
    schedule: &Schedule,
    appraisals: &[Appraisal],
    limits: &Options,
) -> Result<()> {
    if extension(path) != "html" {
        return schedule.write_with(instance, path, appraisals, limits);
    }
    if schedule.periods.is_empty() {
        warn_of_no_design(path);
        return Ok(());
    }
    write_text(path, &plot::schedule_page(instance, schedule, appraisals)?)
}

fn in_words(instance: &Instance, schedule: &Schedule, appraisals: &[Appraisal]) -> String {
    let mut parts = vec![schedule.sentences(instance).join("\n") + "\n"];
    parts.extend((!schedule.periods.is_empty()).then(|| schedule.table(instance).text()));
    for (index, appraisal) in appraisals.iter().enumerate() {
        let summary = schedule.summary(instance, index, appraisal);
        let when = format!(" in period {}", index + 1);
        parts.push(list_to_build(summary, &when).unwrap_or_else(|| format!("Build nothing{when}.\n")));
    }
    parts.join("\n")
}
