//! Reverse deletion: start from all links and drop what the conditions can do without.

use gorg_cuts::Problem;
use gorg_cuts::engine::Goal;
use gorg_graph::ShortestPaths;

use crate::model::StopTest;

/// Drops links, or bundles, in rising order of `x` and falling order of cost.
///
/// Where passengers count, it stops once the budget holds. The design keeps every condition but perhaps the budget and
/// the rules.
pub(crate) fn reverse_delete(problem: &Problem, x: &[f64], should_stop: StopTest<'_>) -> Vec<bool> {
    thin_out(problem, vec![true; x.len()], x, should_stop)
}

/// The same from `design`, which must have the routes that are needed.
pub(super) fn thin_out(problem: &Problem, mut design: Vec<bool>, x: &[f64], should_stop: StopTest<'_>) -> Vec<bool> {
    let data = problem.data();
    let links = problem.links();
    let mut units: Vec<&[usize]> = problem.bundles().firsts().map(|first| problem.bundle(first)).collect();
    units.retain(|unit| unit.iter().all(|&link| !links[link].built && design[link]));
    let cost_of = |unit: &[usize]| problem.bundles().cost(unit[0]);
    units.sort_by(|a, b| x[a[0]].total_cmp(&x[b[0]]).then(cost_of(b).total_cmp(&cost_of(a))));

    // Each link knows the limits whose path has run over it, so dropping it rechecks only those.
    let mut relied_on_by = vec![Vec::new(); links.len()];
    let mut search = ShortestPaths::new(problem.stop_count());
    let mut reroute = |index: usize, design: &[bool], relied_on_by: &mut [Vec<usize>]| {
        let is_kept = search.is_within(problem.graph(), &data.detours[index], |link| design[link]);
        for (_, link) in search.path_back(data.detours[index].to) {
            if !relied_on_by[link].contains(&index) {
                relied_on_by[link].push(index);
            }
        }
        is_kept
    };
    if !(0..data.detours.len()).all(|index| !should_stop() && reroute(index, &design, &mut relied_on_by)) {
        return design;
    }
    let has_terminals = !data.pairs.is_empty() || !data.must_connect.is_empty();
    let mut cost = data.cost(&design);
    for unit in units {
        let fits_budget = data.goal == Goal::Routing && cost <= data.budget;
        if should_stop() || fits_budget {
            break;
        }
        for &link in unit.iter() {
            design[link] = false;
        }
        let affected: Vec<usize> = unit.iter().flat_map(|&link| relied_on_by[link].clone()).collect();
        let holds = affected.into_iter().all(|index| !should_stop() && reroute(index, &design, &mut relied_on_by));
        if holds && (!has_terminals || problem.connects(&design)) {
            cost -= cost_of(unit);
        } else {
            for &link in unit.iter() {
                design[link] = true;
            }
        }
    }
    design
}
