//! `gorg assign`.

mod outputs;
mod routing;

pub(super) use outputs::{Outputs, check_new_files};
pub(super) use routing::{Assigned, RoutingArgs};

use super::Exit;
use super::input::InstanceArgs;
use super::limits::LimitArgs;
use super::output::{figure, print, summary};
use crate::io::text::printable;
use crate::planning::{Assignment, report};
use crate::{Instance, Result};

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
    let instance = args.source.load()?;
    args.outputs.check(&instance, &args.routing.inputs(&args.source), false)?;
    let Assigned { method, assignment } =
        match args.routing.assign(&args.source, &instance, &args.limits.options()?, &args.outputs)? {
            Ok(assigned) => assigned,
            Err(exit) => return Ok(exit),
        };
    assignment.check_fits(&instance)?;
    let written = args.outputs.write(&instance, method, &assignment, None);
    let object = report::json(&instance, method, &assignment, None);
    print(if args.outputs.json {
        crate::io::json_text(&object)
    } else {
        summary(&object) + &load_table(&instance, &assignment)
    })?;
    written.map(|()| Exit::Done)
}

/// The stop's name, or else its id.
pub(super) fn stop_name(instance: &Instance, stop: usize) -> String {
    let stop = &instance.stops[stop];
    printable(stop.name.as_ref().unwrap_or(&stop.id)).into_owned()
}

fn load_table(instance: &Instance, assignment: &Assignment) -> String {
    const BUSIEST_SHOWN: usize = 40;
    let mut links: Vec<usize> = assignment.network.links().collect();
    links.sort_by(|&a, &b| assignment.links[b].load.total_cmp(&assignment.links[a].load));
    let mut text =
        format!("\n{} of {} links\n{:>14}  lower frequency  link\n", links.len(), instance.links.len(), "load");
    for &link in links.iter().take(BUSIEST_SHOWN) {
        let (traffic, link) = (&assignment.links[link], &instance.links[link]);
        let (from, to) = (stop_name(instance, link.from), stop_name(instance, link.to));
        text += &format!("{:>14}  {:>15}  {from} – {to}\n", figure(traffic.load), traffic.lower_frequency);
    }
    if links.len() > BUSIEST_SHOWN {
        text += &format!("and {} more; --json or -o FILE lists all\n", links.len() - BUSIEST_SHOWN);
    }
    text
}
