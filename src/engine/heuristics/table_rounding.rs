//! Rounds the node's point, and improves the result by moving the links on which it, that point and the best design
//! disagree.

use std::ops::RangeInclusive;

use gorg_cuts::Extension;

use super::heuristic::{Call, Heuristic};
use super::table_walk::walk_on_table;
use crate::engine::shared::Search;
use crate::engine::{designs, work};
use crate::model::Result;

/// A link disagrees with a design if its x differs by more than this.
const DISAGREEMENT: f64 = 0.01;

struct TableRounding {
    /// Every other run also moves links that are fixed at the node.
    keeps_to_node: bool,
}

pub(super) fn new(search: &Search<'_>) -> Option<Box<dyn Heuristic>> {
    search.strategy.table.then(|| Box::new(TableRounding { keeps_to_node: true }) as _)
}

impl Heuristic for TableRounding {
    fn needs(&self, call: &Call<'_, '_>) -> Option<RangeInclusive<f64>> {
        // At the root of a large network, one long walk in subareas finds more.
        (!(call.node.is_root && call.search.strategy.loads)).then(|| call.short_runs(1.0))
    }

    fn run(&mut self, call: &mut Call<'_, '_>, work: f64) -> Result<()> {
        let (search, problem, x) = (call.search, call.search.problem, call.x);
        let stop = &|| search.should_stop();
        call.common.work += work::rounding(problem);
        let mut rounded = None;
        search.run_heuristic("LP rounding", || {
            let round = if problem.detour_limits().is_empty() { designs::round } else { designs::reverse_delete };
            let design = call.within_rules(round(problem, x, stop));
            rounded = call.distances_of(design.clone());
            let Some(distances) = &mut rounded else { return Some(design) };
            if problem.has(Extension::Rules) {
                designs::greedy_drop(distances, stop);
            }
            designs::greedy_add(distances, stop);
            Some(distances.design().to_vec())
        });
        let Some(rounded) = rounded else { return Ok(()) };
        self.keeps_to_node = !self.keeps_to_node;
        let domain = if self.keeps_to_node { call.node.domain() } else { &call.common.root };
        let best = search.incumbent.design();
        let is_movable = |link: usize| {
            let disagrees = |design: &[bool]| (x[link] - f64::from(design[link])).abs() > DISAGREEMENT;
            disagrees(rounded.design()) || (domain.is_free(link) && best.as_deref().is_some_and(disagrees))
        };
        if let Some(movable) = call.movable(is_movable) {
            walk_on_table(call, rounded, &movable, work, |design| design);
        }
        Ok(())
    }
}
