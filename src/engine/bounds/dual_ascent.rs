//! The root's first bound: the routing cost of all links, or the cost of a minimum spanning tree, or that which a dual
//! ascent proves for connecting the demand.

use gorg_cuts::engine::Goal;
use tracing::debug;

use super::bounder::Bounder;
use crate::engine::shared::domain::Direction;
use crate::engine::shared::{ActiveNode, Finding, Penalty, Point, Search, WarmStart};
use crate::engine::steiner::DualAscent;
use crate::model::{Result, Technique};

struct FirstBound {
    /// An inherited LP has the cuts and the bound that the ascent would give.
    ascends: bool,
    is_done: bool,
}

pub(super) fn new<'a>(search: &'a Search<'a>, root: &WarmStart) -> Option<Box<dyn Bounder + 'a>> {
    let ascends = root.states.is_empty() && search.settings.uses(Technique::DualAscent);
    Some(Box::new(FirstBound { ascends, is_done: false }))
}

impl Bounder for FirstBound {
    fn step(&mut self, node: &ActiveNode<'_>) -> Result<Option<Finding>> {
        if !node.is_root || std::mem::replace(&mut self.is_done, true) {
            return Ok(None);
        }
        let search = node.search;
        let (problem, data) = (search.problem, search.problem.data());
        let cost = |link: usize| data.links[link].cost;
        let bound = match data.goal {
            Goal::Routing if !search.should_stop() => problem.least_routing_cost(),
            Goal::Building if problem.connects_all() => {
                data.offset + data.spanning_forest(0..data.links.len(), cost).into_iter().map(cost).sum::<f64>()
            }
            _ => data.offset,
        };
        let Some(orientation) = problem.orientation().filter(|_| self.ascends) else {
            return Ok(Some(Finding { bound, ..Finding::default() }));
        };
        let ascent = DualAscent::run(problem, orientation, &|| search.should_stop());
        debug!(technique = %Technique::DualAscent, ascent.bound, "a bound on the cost of connecting");
        // What the least cost of a design with a link says of its objective.
        let penalty = |(link, cost): (usize, f64)| {
            let bound = match data.goal {
                _ if cost > data.budget => f64::INFINITY,
                Goal::Building => data.offset + cost,
                Goal::Routing => return None,
            };
            Some(Penalty { link, direction: Direction::Up, bound })
        };
        let costs = if search.should_stop() { Vec::new() } else { ascent.least_costs_with() };
        let bound = if data.goal == Goal::Building { bound.max(data.offset + ascent.bound) } else { bound };
        Ok(Some(Finding {
            bound,
            penalties: costs.into_iter().filter_map(penalty).collect(),
            point: (data.goal == Goal::Building).then(|| Point {
                x: ascent.free_links(),
                importance: Vec::new(),
                estimate: bound,
            }),
            cuts: ascent.cuts,
            is_last: true,
        }))
    }

    fn work(&self) -> f64 {
        0.0
    }
}
