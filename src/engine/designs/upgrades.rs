//! Improves a design by choosing its upgrades again, for the routes that its passengers take.
//!
//! An *upgrade* is a link beside a longer one that is built. While the routes stay, each upgrade saves its road's load
//! times the difference in length, whatever the others do, and choosing among them is a knapsack problem. Passengers
//! then find routes that are no longer, so the two steps take turns until the choice stays.

use gorg_cuts::Problem;
use gorg_cuts::engine::Activities;

use crate::model::StopTest;

/// `design` after at most `routings` such turns. It makes no rule worse.
pub(crate) fn choose_upgrades_again(
    problem: &Problem,
    mut design: Vec<bool>,
    routings: usize,
    should_stop: StopTest<'_>,
) -> Vec<bool> {
    let (links, bundles) = (problem.links(), problem.bundles());
    let built_beside = |link: usize| {
        let beside = problem.graph().arcs(links[link].from).iter().filter(|arc| arc.head() == links[link].to);
        beside
            .filter(|arc| links[arc.link()].built && links[arc.link()].one_way == links[link].one_way)
            .min_by(|a, b| a.length().total_cmp(&b.length()))
            .map(|arc| arc.link())
    };
    let road: Vec<Option<usize>> = (0..links.len()).map(built_beside).collect();
    let is_upgrade = |&first: &usize| !links[first].built && bundles.of(first).iter().all(|&link| road[link].is_some());
    let upgrades: Vec<usize> = bundles.firsts().filter(is_upgrade).collect();
    if upgrades.is_empty() {
        return design;
    }
    for _ in (0..routings).take_while(|_| !should_stop()) {
        let loads = problem.loads(&design);
        let saving = |&link: &usize| {
            road[link]
                .map_or(0.0, |road| (loads[link] + loads[road]) * (links[road].length - links[link].length).max(0.0))
        };
        let mut savings: Vec<(usize, f64)> = upgrades
            .iter()
            .map(|&first| {
                (first, bundles.of(first).iter().map(saving).sum::<f64>() - problem.data().price * bundles.cost(first))
            })
            .collect();
        let per_cost = |&(first, saving): &(usize, f64)| saving / bundles.cost(first);
        savings.sort_by(|a, b| per_cost(b).total_cmp(&per_cost(a)));
        let mut chosen = design.clone();
        let mut activities = Activities::new(problem.rows(), &design);
        for &(first, _) in savings.iter().rev() {
            if design[first] && activities.try_flip(first, false) {
                bundles.set(&mut chosen, first, false);
            }
        }
        let mut money = problem.budget() - problem.data().cost(&chosen);
        for &(first, saving) in &savings {
            if !chosen[first] && saving > 0.0 && bundles.cost(first) <= money && activities.try_flip(first, true) {
                money -= bundles.cost(first);
                bundles.set(&mut chosen, first, true);
            }
        }
        let saved_by =
            |design: &[bool]| savings.iter().filter(|(first, _)| design[*first]).map(|(_, saving)| saving).sum::<f64>();
        if saved_by(&chosen) <= saved_by(&design) {
            break;
        }
        design = chosen;
    }
    design
}
