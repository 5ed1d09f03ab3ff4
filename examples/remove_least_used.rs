//! The rule for cycle lanes of Steinacker, Storch, Timme and Schröder (2022), to compare gorg's designs with.
//!
//! It starts with a lane everywhere, and keeps removing the one with the least passengers times penalty. The penalty is
//! how many times longer the street feels without its lane. Everyone is routed again after each removal.
//!
//! Usage: `remove_least_used INSTANCE PERCENT...`, with the budgets in falling order. Each new link of the instance must
//! lie beside an existing one.

use std::error::Error;

use gorg::{Design, Instance};
use gorg_graph::{Graph, Loader, Pair, Trips};

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let instance = Instance::load(&arguments.next().ok_or("give an instance, and budgets in per cent")?)?;
    let links = instance.links();
    let pairs = instance.demand().iter().map(|pair| Pair::new(pair.from, pair.to, pair.amount));
    let trips = Trips::new(instance.stops().len(), pairs);
    let (streets, new): (Vec<usize>, Vec<usize>) = (0..links.len()).partition(|&link| links[link].built);
    let with_penalty = |lane: usize| {
        let beside = instance.links_between(links[lane].from, links[lane].to).iter().find(|&&link| links[link].built);
        beside.map(|&street| (lane, links[street].length / links[lane].length)).ok_or("a new link has no street")
    };
    let mut lanes: Vec<(usize, f64)> = new.into_iter().map(with_penalty).collect::<Result<_, _>>()?;
    let today = instance.evaluate(&Design::with_links(&instance, [])).routing_cost;
    for percent in arguments {
        let budget = percent.parse::<f64>()? / 100.0 * instance.total_cost();
        while lanes.iter().map(|&(lane, _)| links[lane].cost).sum::<f64>() > budget {
            let present = streets.iter().copied().chain(lanes.iter().map(|&(lane, _)| lane));
            let graph = Graph::new(
                instance.stops().len(),
                present.map(|link| (link, links[link].from, links[link].to, links[link].length)),
            );
            let loads = Loader::new(&graph, links.len()).loads(&trips);
            let importance = |&(lane, penalty): &(usize, f64)| (loads[lane][0] + loads[lane][1]) * penalty;
            lanes.sort_by(|a, b| importance(b).total_cmp(&importance(a)));
            lanes.pop();
        }
        let travel =
            instance.evaluate(&Design::with_links(&instance, lanes.iter().map(|&(lane, _)| lane))).routing_cost;
        println!("{percent} %: travel {travel:.0}, which saves {:.0} of today's {today:.0}", today - travel);
    }
    Ok(())
}
