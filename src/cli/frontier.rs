//! `gorg frontier`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::Exit;
use super::input::InstanceArgs;
use super::limits::LimitArgs;
use super::output::{check_output, figure, print};
use super::problem::{ConditionArgs, EngineArgs};
use crate::io::{edges_json, json_text, object, write_atomically};
use crate::model::ratio;
use crate::{Budgets, Design, Error, FrontierPoint, Instance, Result, frontier, plot};

/// Trace the routing cost from the least feasible budget to the largest useful one
#[derive(Debug, clap::Args)]
#[command(after_help = "The time and node limits hold for each budget.\n\n\
    Example:\n  gorg frontier orbweb:4x6:euclidean:1,1 --points 10 -o front.csv -o front.svg")]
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
    /// Write the frontier to a .csv, .json or .svg file; may be repeated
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

const COLUMNS: [&str; 9] = [
    "budget",
    "building_cost",
    "routing_cost",
    "lower_bound",
    "average_detour",
    "maximum_detour",
    "status",
    "nodes",
    "seconds",
];

pub(super) fn run(args: Args) -> Result<Exit> {
    let instance = args.instance.load()?;
    let mut outputs = Vec::new();
    for path in &args.output {
        check_output(path, &args.instance.inputs())?;
        outputs.push((path, Format::of(path)?));
    }
    let options = args.engine.apply(args.conditions.apply(args.limits.options()?));
    let budgets = if args.pareto { Budgets::Pareto } else { Budgets::Evenly(args.points) };
    let points = frontier(&instance, &budgets, &options)?;

    let printed = print(render(if args.json { Format::Json } else { Format::Table }, &instance, &points)?);
    for (path, format) in outputs {
        let text = render(format, &instance, &points)?;
        write_atomically(path, |file| writeln!(file, "{}", text.trim_end()))?;
    }
    printed?;
    let best = points.last().map(|point| &point.solution);
    if let Some(reason) =
        best.filter(|solution| solution.design.is_none()).and_then(|solution| solution.explanation.as_ref())
    {
        tracing::warn!("infeasible: {reason}");
    }
    Ok(best.map_or(Exit::NoDesign, Exit::of))
}

#[derive(Clone, Copy)]
enum Format {
    Table,
    Csv,
    Json,
    Svg,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("csv") => Ok(Self::Csv),
            Some("json") => Ok(Self::Json),
            Some("svg") => Ok(Self::Svg),
            _ => Err(Error::invalid(format!(
                "cannot write a frontier to {}; end the name in .csv, .json or .svg",
                path.display()
            ))),
        }
    }
}

fn render(format: Format, instance: &Instance, points: &[FrontierPoint]) -> Result<String> {
    let ideal = instance.routing_cost(&Design::complete(instance));
    let cells = |point: &FrontierPoint| {
        let solution = &point.solution;
        let average_detour = ratio(solution.routing_cost, ideal);
        [
            json!(point.budget),
            json!(solution.building_cost),
            json!(solution.routing_cost),
            json!(solution.lower_bound),
            json!(average_detour),
            json!(point.maximum_detour),
            json!(solution.status),
            json!(solution.nodes),
            json!(solution.seconds),
        ]
    };
    let rows = |text: &dyn Fn(&str, f64) -> String, missing: &str| -> Vec<Vec<String>> {
        let cell = |(name, value): (&&str, Value)| match value {
            Value::String(word) => word,
            _ => value.as_f64().map_or(missing.to_owned(), |number| text(name, number)),
        };
        let body = points.iter().map(|point| COLUMNS.iter().zip(cells(point)).map(cell).collect());
        [COLUMNS.map(str::to_owned).to_vec()].into_iter().chain(body).collect()
    };
    Ok(match format {
        Format::Svg => plot::frontier_chart(points)?,
        Format::Csv => rows(&|_, number| number.to_string(), "").iter().map(|row| row.join(",") + "\n").collect(),
        Format::Table => {
            let is_rough = |name: &str| name.ends_with("detour") || name == "seconds";
            let rows = rows(&|name, number| if is_rough(name) { format!("{number:.3}") } else { figure(number) }, "-");
            let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
            let widths: Vec<usize> = (0..COLUMNS.len()).map(width).collect();
            let line = |row: &Vec<String>| {
                row.iter().zip(&widths).map(|(cell, width)| format!("{cell:>width$}")).collect::<Vec<_>>()
            };
            rows.iter().map(|row| line(row).join("  ") + "\n").collect()
        }
        Format::Json => {
            let entry = |point: &FrontierPoint| {
                let edges = point.solution.design.as_ref().map_or(json!([]), |design| edges_json(instance, design));
                let figures = COLUMNS.iter().map(|name| (*name).to_owned()).zip(cells(point));
                Value::Object(figures.chain([("edges".to_owned(), edges)]).collect())
            };
            json_text(&object([
                ("format", json!(1)),
                ("instance", json!(instance.name())),
                ("points", points.iter().map(entry).collect()),
            ]))
        }
    })
}
