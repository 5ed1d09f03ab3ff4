//! The designs that are found before there is an LP.

use gorg_cuts::Problem;
use tracing::debug;

use super::local_search::{Allowance, distances_of, uses_subareas};
use super::runner::{ROUTINGS_TO_REPAIR, Runner, within_rules};
use crate::engine::search::shared::{Role, Search};
use crate::engine::steiner::DualAscent;
use crate::engine::{heuristics, work};
use crate::model::Technique;

/// How often the demand is routed on the way from all links down to the budget.
const ROUTINGS_FROM_ALL_LINKS: usize = 8;
/// A walk has a good design only at its end, so one with this share of the work goes first.
const SHORT_WALK: f64 = 0.3;
/// The long walk gets at most this multiple of its usual work.
const MAX_LONG_WALK: f64 = 4.0;
/// The cheapest design is sought from up to so many stops.
const MAX_FORESTS: usize = 8;

/// `hints` may be over the budget or under it.
pub(super) fn find_first_designs(runner: &mut Runner<'_>, hints: &[Vec<bool>], ascent: Option<&DualAscent<'_>>) {
    let search = runner.search;
    let problem = search.problem;
    if !search.routes_passengers() && problem.detour_limits().is_empty() {
        return construct_forests(runner, ascent);
    }
    // The caller of RINS has run these already.
    let is_repeat =
        search.settings.role == Role::Rins && search.routes_passengers() && search.incumbent.design().is_some();
    if is_repeat || !search.settings.uses(Technique::Heuristics) || search.should_stop() {
        return;
    }
    debug!(technique = %Technique::Heuristics, hints = hints.len(), "initial heuristics");
    if !search.routes_passengers() {
        runner.reverse_delete(&vec![0.0; problem.links().len()]);
    } else if uses_subareas(search) {
        construct_from_loads(runner, hints);
    } else {
        construct(search, hints);
        let work = work::separation_round(problem).min(work::MAX_INITIAL_HEURISTIC);
        runner.improve_incumbent(&search.global_domain(), Allowance::on_all_threads(work, search));
    }
}

/// Cheap designs, of which every other one follows the links that the dual ascent has made free.
fn construct_forests(runner: &mut Runner<'_>, ascent: Option<&DualAscent<'_>>) {
    let search = runner.search;
    let problem = search.problem;
    let no_bias = vec![0.0; problem.links().len()];
    runner.connect_cheaply(&no_bias, 0);
    let Some(free_links) = ascent.map(DualAscent::free_links) else { return };
    let count = ((work::MAX_INITIAL_HEURISTIC / work::cheap_forest(problem)) as usize).clamp(2, MAX_FORESTS);
    for number in (1..count).take_while(|_| search.settings.uses(Technique::Heuristics) && !search.should_stop()) {
        let x = if number % 2 == 1 { &free_links } else { &no_bias };
        runner.connect_cheaply(x, number * problem.connections().len() / count);
    }
}

/// Cuts all links, and each of `hints`, back to the budget, and improves the result.
fn construct_from_loads(runner: &mut Runner<'_>, hints: &[Vec<bool>]) {
    let search = runner.search;
    let problem = search.problem;
    let links = problem.links().len();
    let no_bias = &vec![0.0; links];
    debug!(technique = %Technique::Loads, "designs from loads");
    if ROUTINGS_FROM_ALL_LINKS as f64 * work::routing(problem) > work::MAX_INITIAL_HEURISTIC {
        // A rough design first, in case the time is short.
        runner.fit_by_loads("loads", vec![true; links], no_bias, 1);
    }
    let fitted = runner.fit_by_loads("loads", vec![true; links], no_bias, ROUTINGS_FROM_ALL_LINKS);
    for hint in usable(problem, hints) {
        runner.fit_by_loads("seed", hint, no_bias, ROUTINGS_TO_REPAIR);
    }
    let domain = &search.global_domain();
    let is_done = || search.incumbent.prunes(search.tree.open().bound);
    let (long, short) = (first_walk(search), first_walk(search).times(SHORT_WALK));
    let too_dear = fitted.filter(|fitted| problem.data().cost(fitted) > problem.budget());
    // Where a network exists, or the LP folds, rounding the first LPs soon does better than a walk.
    let lp_goes_first = problem.has_network() || search.folds();
    if too_dear.is_none() && (lp_goes_first || work::routing(problem) > work::MAX_ROUTING_FOR_FIRST_WALKS) {
        return;
    }
    // Near the least budget, a walk from a design that is too dear may never come to fit.
    if !is_done() && !too_dear.is_some_and(|design| runner.local_search.improve(design, |_| true, short)) {
        runner.improve_incumbent(domain, short);
    }
    if !is_done() {
        // The more the first bound will take, the more is worth spending before it.
        let by_flows = work::HEURISTIC_SHARE * work::separation_round(problem) / search.settings.threads as f64;
        runner.improve_incumbent(domain, long.times((by_flows / long.work).clamp(1.0, MAX_LONG_WALK)));
    }
}

/// What the first local search on a large network gets.
pub(super) fn first_walk(search: &Search<'_>) -> Allowance {
    let work = work::FIRST_LOCAL_SEARCH * search.problem.decision_count() as f64;
    Allowance::on_all_threads(work / search.settings.threads as f64, search)
}

/// The construction heuristics, each of whose designs is cut back to the budget and then filled up.
fn construct<'a>(search: &'a Search<'a>, hints: &[Vec<bool>]) {
    let problem = search.problem;
    let links = problem.links().len();
    let stop = &|| search.should_stop();
    let no_bias = &vec![0.0; links];
    let repair = |design: Vec<bool>| {
        let design = within_rules(search, design, no_bias);
        let Some(mut distances) = distances_of(search, design.clone()) else { return Some(design) };
        heuristics::greedy_drop(&mut distances, stop);
        heuristics::greedy_add(&mut distances, stop);
        Some(distances.design().to_vec())
    };
    search.run_heuristic("greedy spanner", || repair(heuristics::fitted_spanner(problem, stop)?));
    for hint in usable(problem, hints) {
        search.run_heuristic("seed", || repair(hint));
    }
    search.run_heuristic("greedy add", || repair(heuristics::spanning_forest(problem, no_bias, stop)));
    if links as f64 * work::table_update(problem.stop_count()) < work::MAX_INITIAL_HEURISTIC {
        search.run_heuristic("greedy drop", || repair(vec![true; links]));
    }
}

/// Those of `hints` that connect the demand, with their bundles made whole.
fn usable(problem: &Problem, hints: &[Vec<bool>]) -> Vec<Vec<bool>> {
    hints.iter().map(|hint| problem.bundles().completed(hint.clone())).filter(|hint| problem.connects(hint)).collect()
}
