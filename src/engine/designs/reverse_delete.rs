//! Reverse deletion: start from all links and drop what the conditions can do without.

use gorg_cuts::Problem;
use gorg_cuts::engine::{Activities, Goal};
use gorg_graph::DetourPaths;

use crate::model::StopTest;

/// Drops links, or bundles: first those of broken rules, and then in rising order of `x` and falling order of cost.
///
/// Where passengers count, it stops once the budget and the rules hold. The design keeps every condition but perhaps
/// the budget, and the rules that all links together break.
pub(crate) fn reverse_delete(problem: &Problem, x: &[f64], should_stop: StopTest<'_>) -> Vec<bool> {
    thin_out(problem, vec![true; x.len()], x, should_stop)
}

/// The same from `design`, which must have the routes that are needed.
pub(super) fn thin_out(problem: &Problem, mut design: Vec<bool>, x: &[f64], should_stop: StopTest<'_>) -> Vec<bool> {
    let data = problem.data();
    let bundles = problem.bundles();
    let mut activities = Activities::new(problem.rows(), &design);
    let may_go = |&first: &usize| bundles.of(first).iter().all(|&link| !data.links[link].built && design[link]);
    let mut firsts: Vec<usize> = bundles.firsts().filter(may_go).collect();
    firsts.sort_by(|&a, &b| x[a].total_cmp(&x[b]).then(bundles.cost(b).total_cmp(&bundles.cost(a))));
    firsts.sort_by_key(|&first| activities.broken_by(first, true).is_none());

    let Some(mut paths) = DetourPaths::new(problem.graph(), &data.detours, &design, should_stop) else { return design };
    let has_terminals = !data.pairs.is_empty() || !data.must_connect.is_empty();
    let mut cost = data.cost(&design);
    for first in firsts.into_iter().take_while(|_| !should_stop()) {
        let may_stay = data.goal == Goal::Routing && cost <= data.budget && activities.broken_by(first, true).is_none();
        if may_stay || !activities.try_flip(first, false) {
            continue;
        }
        bundles.set(&mut design, first, false);
        if paths.hold_without(bundles.of(first), &design, should_stop) && (!has_terminals || problem.connects(&design))
        {
            cost -= bundles.cost(first);
        } else {
            bundles.set(&mut design, first, true);
            activities.flip(first, true);
        }
    }
    design
}
