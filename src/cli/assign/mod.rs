//! `gorg assign`.

mod arguments;
mod outputs;

pub(super) use arguments::RoutingArgs;
pub(super) use outputs::Outputs;

use super::exit::Exit;
use crate::flags::{InstanceArgs, LimitArgs};
use crate::io::DemandNeed;
use crate::io::tabular::{Cell, Table};
use crate::model::{Instance, Link, Result};
use crate::planning::{Assignment, Network, Report, assign};

/// A longer list of links would push the figures off the screen.
const MAX_LINKS_SHOWN: usize = 40;

/// Route the passengers, and give each link its load and the vehicles that it needs
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  gorg assign orbweb:5x8:euclidean:1,1 --budget 1.5star --capacity 70 -o loads.csv")]
pub(super) struct Args {
    #[command(flatten)]
    source: InstanceArgs,
    #[command(flatten)]
    routing: RoutingArgs,
    #[command(flatten)]
    outputs: Outputs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let instance = args.source.load(DemandNeed::Required)?;
    args.outputs.check(&instance, false, &args.routing.inputs(&args.source))?;
    let limits = args.limits.options()?;
    let (design, notices) = match args.routing.network(&args.source, &instance, &limits)? {
        Network::Found { design, notices } => (design, notices),
        Network::Missing { status, explanation, notices } => {
            return args.outputs.report_no_network(&instance, status, explanation, notices);
        }
    };
    let mut assignment = assign(&instance, args.routing.routing(design.as_ref()), &args.routing.options(&limits))?;
    assignment.notices.splice(..0, notices);
    args.outputs.report(&Report::new(&instance, &assignment)?, &load_table(&instance, &assignment), &limits)?;
    Ok(Exit::Done)
}

fn link_cell(instance: &Instance, link: &Link) -> Cell {
    let [from, to] = [link.from, link.to].map(|stop| instance.name_of_stop(stop));
    Cell::Text(format!("{from} {} {to}", if link.one_way { "→" } else { "–" }))
}

/// The busiest links.
fn load_table(instance: &Instance, assignment: &Assignment) -> String {
    let mut links: Vec<usize> = assignment.network.links().collect();
    links.sort_by(|&a, &b| assignment.links[b].load.total_cmp(&assignment.links[a].load));
    let table = Table::of_columns(
        &links[..links.len().min(MAX_LINKS_SHOWN)],
        &[
            ("load", &|&link| Cell::figure(assignment.links[link].load)),
            ("lower frequency", &|&link| Cell::figure(assignment.links[link].lower_frequency as f64)),
            ("link", &|&link| link_cell(instance, &instance.links[link])),
        ],
    );
    let mut text = format!("\n{} of {} links\n{}", links.len(), instance.links.len(), table.text());
    if links.len() > MAX_LINKS_SHOWN {
        text += &format!("and {} more; --json or -o FILE lists all\n", links.len() - MAX_LINKS_SHOWN);
    }
    text
}
