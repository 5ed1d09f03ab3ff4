//! Makes a design keep the rules, by fix-and-propagate: it decides one link after another as the design has it, unless
//! the rules or the budget then leave no design.

use gorg_cuts::LinkState::{self, Built, Excluded, Free};
use gorg_cuts::Problem;

use super::forest::spanning_forest;
use crate::engine::presolve::initial_states;
use crate::engine::presolve::rows::RowPropagation;
use crate::model::StopTest;

/// A design near `wish` that keeps the rules, if one is found. `worth` ranks the links, from 0 to 1.
///
/// The links that connect the demand go first. If the rules refuse one of them, the design may lack a route.
pub(crate) fn keep_rules(
    problem: &Problem,
    wish: &[bool],
    worth: &[f64],
    should_stop: StopTest<'_>,
) -> Option<Vec<bool>> {
    let bundles = problem.bundles();
    let is_needed = spanning_forest(problem, worth, should_stop);
    let mut order: Vec<usize> = bundles.firsts().collect();
    let rank = |link: usize| (is_needed[link], wish[link]);
    order.sort_by(|&a, &b| rank(b).cmp(&rank(a)).then(worth[b].total_cmp(&worth[a])));

    let mut states = initial_states(problem.data());
    let mut propagation = RowPropagation::new(problem.rows(), bundles, &mut states)?;
    let cost_since = |propagation: &RowPropagation<'_>, start: usize| -> f64 {
        let built = propagation.trail[start..].iter().filter(|&&link| propagation.states[link] == Built);
        built.map(|&link| bundles.cost(link)).sum()
    };
    let mut money = problem.budget() - cost_since(&propagation, 0);
    for link in order {
        if propagation.states[link] != Free {
            continue;
        }
        (!should_stop()).then_some(())?;
        let start = propagation.trail.len();
        let fits = |&state: &LinkState| {
            propagation.undo(start);
            propagation.decide(link, state) && cost_since(&propagation, start) <= money
        };
        let states = if is_needed[link] || wish[link] { [Built, Excluded] } else { [Excluded, Built] };
        states.into_iter().find(fits)?;
        money -= cost_since(&propagation, start);
    }
    Some(states.into_iter().map(|state| state == Built).collect())
}

/// A rank for each link of `design`, from 0 to 1, where there is no LP to ask: by its passengers' travel for its cost.
pub(crate) fn worth_by_loads(problem: &Problem, design: &[bool]) -> Vec<f64> {
    let (loads, bundles) = (problem.loads(design), problem.bundles());
    let travel =
        |first: usize| bundles.of(first).iter().map(|&link| loads[link] * problem.links()[link].length).sum::<f64>();
    let mut ranked: Vec<(usize, f64)> =
        bundles.firsts().filter(|&link| design[link]).map(|link| (link, travel(link) / bundles.cost(link))).collect();
    ranked.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut worth = vec![0.0; design.len()];
    for (place, &(first, _)) in (1u32..).zip(&ranked) {
        bundles.of(first).iter().for_each(|&link| worth[link] = f64::from(place) / ranked.len() as f64);
    }
    worth
}
