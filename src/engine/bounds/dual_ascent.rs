//! The root's first bound: the routing cost of all links, and what connecting the demand adds to the objective. That costs
//! at least a minimum spanning tree, or what a dual ascent proves.

use gorg_cuts::engine::Orientation;
use gorg_cuts::tolerance;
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
        let travel = if search.should_stop() { data.offset } else { problem.least_routing_cost() };
        let objective = |cost: f64| travel + data.weight_of_cost() * cost;
        let cost_counts = data.weight_of_cost() > 0.0;
        let tree = (cost_counts && problem.connects_all()).then(|| data.spanning_forest(0..data.links.len(), cost));
        let bound = objective(tree.into_iter().flatten().map(cost).sum::<f64>() * (1.0 - tolerance::SUM));
        // Under a price it pays even where the LP has no orientation.
        let own_orientation = || (data.price > 0.0).then(|| Orientation::new(data, problem.connections()))?;
        let orientation = self.ascends.then(|| problem.orientation().cloned().or_else(own_orientation)).flatten();
        let Some(orientation) = &orientation else { return Ok(Some(Finding { bound, ..Finding::default() })) };
        let ascent = DualAscent::run(problem, orientation, &|| search.should_stop());
        debug!(technique = %Technique::DualAscent, ascent.bound, "a bound on the cost of connecting");
        let penalty = |(link, cost): (usize, f64)| {
            let bound = if cost > data.budget { f64::INFINITY } else { cost_counts.then(|| objective(cost))? };
            Some(Penalty { link, direction: Direction::Up, bound })
        };
        let costs = if search.should_stop() { Vec::new() } else { ascent.least_costs_with() };
        let bound = bound.max(objective(ascent.bound));
        Ok(Some(Finding {
            bound,
            penalties: costs.into_iter().filter_map(penalty).collect(),
            point: cost_counts.then(|| Point { x: ascent.free_links(), importance: Vec::new(), estimate: bound }),
            cuts: if problem.orientation().is_some() { ascent.cuts } else { Vec::new() },
            is_last: true,
        }))
    }

    fn work(&self) -> f64 {
        0.0
    }
}
