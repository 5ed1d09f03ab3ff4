//! Cuts all links, a hint, or the rounded point back to the budget, by their loads.

use std::ops::RangeInclusive;

use tracing::debug;

use super::heuristic::{Call, Heuristic};
use crate::engine::shared::{Search, is_near};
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
        for hint in
            hints.iter().map(|hint| problem.bundles().completed(hint.clone())).filter(|hint| problem.connects(hint))
        {
            fit(call, "seed", hint, ROUTINGS_TO_REPAIR);
        }
    }

    fn needs(&self, call: &Call<'_, '_>) -> Option<RangeInclusive<f64>> {
        let work = if call.node.is_root { 0.0 } else { ROUTINGS_TO_REPAIR as f64 * work::routing(call.search.problem) };
        Some(work..=work)
    }

    fn run(&mut self, call: &mut Call<'_, '_>, _: f64) -> Result<()> {
        round(call);
        Ok(())
    }
}

/// Takes all links that the point does not nearly leave out, and a forest that favours the others.
pub(super) fn round(call: &mut Call<'_, '_>) -> Option<Vec<bool>> {
    let mut design = designs::spanning_forest(call.search.problem, call.x, &|| call.search.should_stop());
    design.iter_mut().zip(call.x).for_each(|(chosen, &x)| *chosen |= !is_near(x, false));
    fit(call, "LP rounding", design, ROUTINGS_TO_REPAIR)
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
