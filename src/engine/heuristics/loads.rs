//! The designs of a large network: all links, a hint, or the rounded point, cut back to the budget by their loads.

use std::ops::RangeInclusive;

use tracing::debug;

use super::heuristic::{Call, Heuristic};
use crate::engine::shared::Search;
use crate::engine::{designs, work};
use crate::model::{Result, Technique};

/// How often the demand is routed on the way from all links down to the budget, and from a design that is nearly right.
const ROUTINGS_FROM_ALL_LINKS: usize = 8;
const ROUTINGS_TO_REPAIR: usize = 3;

struct Loads;

pub(super) fn new(search: &Search<'_>) -> Option<Box<dyn Heuristic>> {
    search.strategy.loads.then(|| Box::new(Loads) as _)
}

impl Heuristic for Loads {
    fn start(&mut self, call: &mut Call<'_, '_>, hints: &[Vec<bool>]) {
        let problem = call.search.problem;
        let all_links = vec![true; problem.links().len()];
        debug!(technique = %Technique::Loads, "designs from loads");
        if ROUTINGS_FROM_ALL_LINKS as f64 * work::routing(problem) > work::MAX_INITIAL_HEURISTIC {
            // A rough design first, in case the time is short.
            fit(call, "loads", all_links.clone(), 1);
        }
        call.common.from_loads = fit(call, "loads", all_links, ROUTINGS_FROM_ALL_LINKS);
        for hint in designs::usable(problem, hints) {
            fit(call, "seed", hint, ROUTINGS_TO_REPAIR);
        }
    }

    fn needs(&self, call: &Call<'_, '_>) -> Option<RangeInclusive<f64>> {
        (call.node.is_root || !call.search.strategy.table).then_some(0.0..=0.0)
    }

    fn run(&mut self, call: &mut Call<'_, '_>, _: f64) -> Result<()> {
        let rounded_up = designs::round_up(call.search.problem, call.x, &|| call.search.should_stop());
        call.common.from_loads = fit(call, "LP rounding", rounded_up, ROUTINGS_TO_REPAIR);
        Ok(())
    }
}

/// Drops links from `design`, and offers the result as `name`. It may still be over the budget.
fn fit(call: &mut Call<'_, '_>, name: &str, design: Vec<bool>, routings: usize) -> Option<Vec<bool>> {
    let (search, problem, x) = (call.search, call.search.problem, call.x);
    let stop = &|| search.should_stop();
    call.common.work += (routings + 1) as f64 * work::routing(problem);
    let mut fitted = None;
    search.run_heuristic(name, || {
        let mut design = designs::drop_by_loads(problem, design, x, routings, stop)?;
        if !problem.rows().hold(&design) {
            design =
                designs::drop_within_rules(problem, call.within_rules(design), problem.budget(), x, routings, stop)?;
        }
        fitted = Some(designs::choose_upgrades_again(problem, design, routings, stop));
        fitted.clone()
    });
    fitted
}
