//! For the least cost of connecting: cheap forests, which prefer the links of the node's point.

use std::ops::RangeInclusive;

use rand::RngExt;

use super::heuristic::{Call, Heuristic};
use crate::engine::shared::Search;
use crate::engine::{designs, work};
use crate::model::{Result, Technique};

/// The first design is sought from up to so many stops.
const MAX_STARTS: usize = 8;

struct Forests;

pub(super) fn new(search: &Search<'_>) -> Option<Box<dyn Heuristic>> {
    (!search.routes_passengers() && search.problem.detour_limits().is_empty()).then(|| Box::new(Forests) as _)
}

impl Heuristic for Forests {
    /// Every other one follows the links that the dual ascent has made free.
    fn start(&mut self, call: &mut Call<'_, '_>, _: &[Vec<bool>]) {
        let (search, problem, no_bias) = (call.search, call.search.problem, call.x);
        connect(call, no_bias, 0);
        let Some(point) = &call.node.point else { return };
        let count = ((work::MAX_INITIAL_HEURISTIC / work::cheap_forest(problem)) as usize).clamp(2, MAX_STARTS);
        for number in (1..count).take_while(|_| search.settings.uses(Technique::Heuristics) && !search.should_stop()) {
            connect(
                call,
                if number % 2 == 1 { &point.x } else { no_bias },
                number * problem.connections().len() / count,
            );
        }
    }

    /// Every other search counts on this one for its first design.
    fn always_starts(&self) -> bool {
        true
    }

    fn needs(&self, _: &Call<'_, '_>) -> Option<RangeInclusive<f64>> {
        Some(0.0..=f64::INFINITY)
    }

    fn run(&mut self, call: &mut Call<'_, '_>, _: f64) -> Result<()> {
        let start = call.common.random.random::<u32>();
        connect(call, call.x, start as usize);
        Ok(())
    }
}

fn connect(call: &mut Call<'_, '_>, x: &[f64], start: usize) {
    let search = call.search;
    call.common.work += work::cheap_forest(search.problem);
    let forest = || designs::cheap_forest(search.problem, x, start, &|| search.should_stop());
    search.run_heuristic("spanning forest", || Some(call.within_rules(forest())));
}
