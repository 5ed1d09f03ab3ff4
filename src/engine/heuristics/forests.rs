//! Where costs count in the objective: cheap forests, which prefer the links of the node's point.

use std::ops::RangeInclusive;

use rand::RngExt;

use super::heuristic::{Call, Heuristic};
use crate::engine::shared::Search;
use crate::engine::{designs, work};
use crate::model::{Result, Technique};

struct Forests;

pub(super) fn new(search: &Search<'_>) -> Option<Box<dyn Heuristic>> {
    (search.problem.data().weight_of_cost() > 0.0 && search.problem.detour_limits().is_empty())
        .then(|| Box::new(Forests) as _)
}

impl Heuristic for Forests {
    /// Every other one follows the links that the dual ascent has made free.
    fn start(&mut self, call: &mut Call<'_, '_>, _: &[Vec<bool>]) {
        let (search, problem, no_bias) = (call.search, call.search.problem, call.x);
        connect(call, no_bias, 0);
        let Some(point) = &call.node.point else { return };
        let count = (work::MAX_INITIAL_HEURISTIC / work::cheap_forest(problem)).log2().max(2.0) as usize;
        for number in (1..count).take_while(|_| search.settings.uses(Technique::Heuristics) && !search.should_stop()) {
            connect(
                call,
                if number % 2 == 1 { &point.x } else { no_bias },
                number * problem.connections().len() / count,
            );
        }
    }

    /// Every other search counts on this one for its first design.
    fn always_starts(&self, search: &Search<'_>) -> bool {
        !search.routes_passengers()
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
