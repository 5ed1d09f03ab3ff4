//! `gorg lines`.

use std::path::PathBuf;

use super::Exit;
use super::assign::{Assigned, Outputs, RoutingArgs, stop_name};
use super::input::InstanceArgs;
use super::limits::LimitArgs;
use super::output::{figure, print, summary};
use crate::planning::read::{self, ListedLine};
use crate::planning::report::{self, Planned};
use crate::planning::{self, Line, LineCosts, PoolOptions};
use crate::{Design, Instance, Result, Status};

/// Choose lines and frequencies that carry an assignment's loads at the least cost
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  gorg lines orbweb:5x8:euclidean:1,1 --budget 1.5star -o plan.json -o lines.svg -o city/"
)]
pub(super) struct Args {
    #[command(flatten)]
    source: InstanceArgs,
    #[command(flatten)]
    routing: RoutingArgs,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    generator: GeneratorArgs,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Cost model")]
struct ModelArgs {
    /// Choose from the lines of this Pool.giv instead of generating some
    #[arg(long, value_name = "FILE", conflicts_with = "GeneratorArgs")]
    pool: Option<PathBuf>,
    /// Take the lines' costs from this Pool-Cost.giv instead of the formula
    #[arg(long, value_name = "FILE", requires = "pool", conflicts_with_all = ["fixed_cost", "link_cost", "length_cost", "GeneratorArgs"])]
    pool_cost: Option<PathBuf>,
    /// What any line costs per run (c_fix)
    #[arg(long, value_name = "COST", default_value_t = LineCosts::default().fixed, allow_negative_numbers = true)]
    fixed_cost: f64,
    /// What each link adds (alpha)
    #[arg(long, value_name = "COST", default_value_t = LineCosts::default().per_link, allow_negative_numbers = true)]
    link_cost: f64,
    /// What each unit of length adds (beta)
    #[arg(long, value_name = "COST", default_value_t = LineCosts::default().per_length, allow_negative_numbers = true)]
    length_cost: f64,
    /// The most vehicles on a link [default: no limit (LinTim: 20)]
    #[arg(long, value_name = "F")]
    max_frequency: Option<u32>,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Generated pool")]
struct GeneratorArgs {
    /// The most rounds of spanning trees
    #[arg(long, value_name = "N", default_value_t = PoolOptions::default().rounds)]
    pool_rounds: u32,
    /// The share of the links, by demand, that the first trees prefer
    #[arg(long, value_name = "SHARE", default_value_t = PoolOptions::default().preferred_share)]
    preferred_share: f64,
    /// A terminal has at least this share of the lines of the busiest stop
    #[arg(long, value_name = "SHARE", default_value_t = PoolOptions::default().terminal_share)]
    terminal_share: f64,
    /// The fewest links of a line that ends at a terminal
    #[arg(long, value_name = "N", default_value_t = PoolOptions::default().min_links)]
    min_links: usize,
    /// The least distance between two leaves for a line, in the unit of the coordinates (LinTim: 15 km)
    #[arg(long, value_name = "D", default_value_t = PoolOptions::default().leaf_distance)]
    leaf_distance: f64,
    /// Demand of at least this share of the largest gets its shortest path as a line
    #[arg(long, value_name = "SHARE", default_value_t = PoolOptions::default().direct_share)]
    direct_share: f64,
    /// Count links instead of length on the pool's shortest paths, as LinTim does
    #[arg(long)]
    count_links: bool,
    /// Add every link as a line of its own
    #[arg(long)]
    single_links: bool,
    /// Let lines run on links without passengers too, as LinTim does
    #[arg(long, conflicts_with = "design")]
    all_links: bool,
}

impl Args {
    fn pool_options(&self) -> PoolOptions {
        let (model, generator) = (&self.model, &self.generator);
        PoolOptions {
            costs: LineCosts { fixed: model.fixed_cost, per_link: model.link_cost, per_length: model.length_cost },
            max_frequency: model.max_frequency,
            rounds: generator.pool_rounds,
            preferred_share: generator.preferred_share,
            terminal_share: generator.terminal_share,
            min_links: generator.min_links,
            leaf_distance: generator.leaf_distance,
            direct_share: generator.direct_share,
            count_links: generator.count_links,
            single_links: generator.single_links,
            all_links: generator.all_links,
        }
    }

    fn given_pool(&self, instance: &Instance, costs: &LineCosts) -> Result<Option<Vec<ListedLine>>> {
        let Some(path) = &self.model.pool else { return Ok(None) };
        let mut lines = read::pool(instance, path, costs)?;
        match &self.model.pool_cost {
            Some(path) => read::pool_costs(path, &mut lines)?,
            None => {
                tracing::info!("line costs follow the formula; --pool-cost FILE would read them from a Pool-Cost.giv")
            }
        }
        Ok(Some(lines))
    }
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let instance = args.source.load()?;
    let mut inputs = args.routing.inputs(&args.source);
    inputs.extend(args.model.pool.iter().chain(&args.model.pool_cost).cloned());
    args.outputs.check(&instance, &inputs, true)?;
    let (options, limits) = (args.pool_options(), args.limits.options()?);
    options.check(&instance)?;
    planning::check_limits(&limits)?;
    let given = args.given_pool(&instance, &options.costs)?;

    let Assigned { method, assignment } = match args.routing.assign(&args.source, &instance, &limits, &args.outputs)? {
        Ok(assigned) => assigned,
        Err(exit) => return Ok(exit),
    };
    let (ids, pool): (Vec<u64>, Vec<Line>) = match given {
        Some(mut lines) => {
            if args.routing.has_design() {
                keep_within(&assignment.network, &mut lines);
            }
            lines.into_iter().map(|listed| (listed.id, listed.line)).unzip()
        }
        None => (1..).zip(planning::line_pool(&instance, &assignment, &options)?).unzip(),
    };
    tracing::info!("solving the cost model on a pool of {} lines", pool.len());
    let plan = planning::plan_lines(&instance, &assignment, &pool, options.max_frequency, &limits)?;
    let planned = Planned { pool: &pool, ids: &ids, plan: &plan, max_frequency: options.max_frequency };

    let written = args.outputs.write(&instance, method, &assignment, Some(&planned));
    let object = report::json(&instance, method, &assignment, Some(&planned));
    print(if args.outputs.json {
        crate::io::json_text(&object)
    } else {
        summary(&object) + &line_table(&instance, &planned)
    })?;
    written.map(|()| match plan.status {
        Status::Infeasible => Exit::Infeasible,
        _ if plan.exists() => Exit::Done,
        _ => Exit::NoDesign,
    })
}

/// No vehicle runs on a link that is not built.
fn keep_within(design: &Design, lines: &mut Vec<ListedLine>) {
    let count = lines.len();
    lines.retain(|listed| listed.line.links.iter().all(|&link| design.contains(link)));
    if lines.len() < count {
        tracing::warn!(
            "notice: left out {} of the {count} lines, which use links outside the design",
            count - lines.len()
        );
    }
}

fn line_table(instance: &Instance, planned: &Planned<'_>) -> String {
    let row = |(id, line, frequency): (u64, &Line, u64)| {
        let stops: Vec<String> = line.stops.iter().map(|&stop| stop_name(instance, stop)).collect();
        format!("{id:>6}  {frequency:>9}  {:>12}  {}\n", figure(line.cost), stops.join(" – "))
    };
    match planned.running().count() {
        0 => String::new(),
        count => {
            format!("\n{count} lines\n  line  frequency  cost per run  stops\n")
                + &planned.running().map(row).collect::<String>()
        }
    }
}
