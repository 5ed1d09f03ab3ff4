//! `gorg lines`.

use std::path::PathBuf;

use super::assign::{Outputs, RoutingArgs};
use super::exit::Exit;
use crate::flags::{InstanceArgs, LimitArgs};
use crate::io::DemandNeed;
use crate::io::escape::printable;
use crate::io::tabular::{Cell, Table};
use crate::model::phrases::counted;
use crate::model::{Instance, Result};
use crate::planning::{self, FleetOptions, LineCosts, LinePool, Network, PoolOptions, Report};

/// Choose lines and frequencies that carry an assignment's loads at the least cost
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  gorg lines orbweb:5x8:euclidean:1,1 --budget 1.5star -o report.html -o plan.json -o city/"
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
    /// For the fleet: the length that a vehicle covers in an hour, unless the lengths are times
    #[arg(long, value_name = "V", allow_negative_numbers = true)]
    speed: Option<f64>,
    /// For the fleet: the minutes over which the demand is counted [default: the data set's, else 60]
    #[arg(long, value_name = "MINUTES", allow_negative_numbers = true)]
    period: Option<f64>,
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
    /// Let lines run on all links, built or not, as LinTim does
    #[arg(long, conflicts_with = "design")]
    all_links: bool,
}

impl Args {
    fn pool_options(&self) -> PoolOptions {
        let model = &self.model;
        let generator = &self.generator;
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
            ..PoolOptions::default()
        }
    }

    fn given_pool(&self, instance: &Instance, costs: &LineCosts) -> Result<Option<LinePool>> {
        let Some(path) = &self.model.pool else { return Ok(None) };
        let options = self.source.read_options();
        let pool = LinePool::read(instance, path, costs, &options)?;
        match &self.model.pool_cost {
            Some(path) => pool.with_costs_from(path, &options).map(Some),
            None => {
                tracing::info!("line costs follow the formula; --pool-cost FILE would read them from a Pool-Cost.giv");
                Ok(Some(pool))
            }
        }
    }
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let instance = args.limits.watch_memory(|| args.source.load(DemandNeed::Required))?;
    let mut inputs = args.routing.inputs(&args.source);
    inputs.extend(args.model.pool.iter().chain(&args.model.pool_cost).cloned());
    args.outputs.check(&instance, true, &inputs)?;
    let options = args.pool_options();
    options.check(&instance)?;
    let fleet = FleetOptions { speed: args.model.speed, period: args.model.period };
    fleet.check()?;
    let limits = args.limits.options()?;
    limits.check()?;
    let given = args.given_pool(&instance, &options.costs)?;

    let (design, notices) = match args.routing.network(&args.source, &instance, &limits.for_step(0.5))? {
        Network::Found { design, notices } => (design, notices),
        Network::Missing { status, explanation, notices } => {
            return args.outputs.report_no_network(&instance, status, explanation, notices);
        }
    };
    let (routing, assigning) = (args.routing.routing(design.as_ref()), args.routing.options(&limits));
    let (mut assignment, pool, plan) =
        planning::assign_and_plan(&instance, routing, &assigning, given, &options, &limits)?;
    assignment.notices.splice(..0, notices);
    let report = Report::new(&instance, &assignment)?.with_plan(&pool, &plan)?.with_fleet(fleet)?;
    args.outputs.report(&report, &line_table(&report), &limits)?;
    Ok(Exit::after(plan.status, plan.cost))
}

fn line_table(report: &Report<'_>) -> String {
    let lines: Vec<_> = report.scheduled_lines().collect();
    let table = Table::of_columns(
        &lines,
        &[
            ("line", &|line| Cell::Text(line.id.to_string())),
            ("frequency", &|line| Cell::figure(line.frequency as f64)),
            ("cost per run", &|line| Cell::figure(line.line.cost)),
            ("stops", &|line| Cell::Text(line.to_running().describe(report.instance))),
        ],
    );
    if lines.is_empty() {
        String::new()
    } else {
        let service = printable(&report.describe_service().join(" ")).into_owned();
        format!("\n{service}\n\n{}. {}\n{}", counted(lines.len(), "line"), report.describe_frequencies(), table.text())
    }
}
