//! Reverse deletion: drops what the conditions can do without, whatever that means for passengers.

use gorg_cuts::Problem;
use gorg_cuts::engine::Activities;
use gorg_graph::DetourPaths;

use crate::model::StopTest;

/// Drops links, or bundles, from `design`: first those of broken rules, and then in rising order of `x` and falling order
/// of cost. It keeps the routes that are needed and the detour limits, and makes no rule worse.
pub(crate) fn reverse_delete(
    problem: &Problem,
    mut design: Vec<bool>,
    x: &[f64],
    should_stop: StopTest<'_>,
) -> Vec<bool> {
    let data = problem.data();
    let bundles = problem.bundles();
    let mut activities = Activities::new(problem.rows(), &design);
    let may_go = |&first: &usize| bundles.of(first).iter().all(|&link| !data.links[link].built && design[link]);
    let mut firsts: Vec<usize> = bundles.firsts().filter(may_go).collect();
    firsts.sort_by(|&a, &b| x[a].total_cmp(&x[b]).then(bundles.cost(b).total_cmp(&bundles.cost(a))));
    firsts.sort_by_key(|&first| activities.broken_by(first, true).is_none());

    let Some(mut paths) = DetourPaths::new(problem.graph(), &data.detours, &design, should_stop) else { return design };
    let has_terminals = !data.pairs.is_empty() || !data.must_connect.is_empty();
    for first in firsts.into_iter().take_while(|_| !should_stop()) {
        if !activities.try_flip(first, false) {
            continue;
        }
        bundles.set(&mut design, first, false);
        if !paths.hold_without(bundles.of(first), &design, should_stop) || (has_terminals && !problem.connects(&design))
        {
            bundles.set(&mut design, first, true);
            activities.flip(first, true);
        }
    }
    design
}
