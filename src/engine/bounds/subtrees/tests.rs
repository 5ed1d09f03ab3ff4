use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use gorg_cuts::engine::{Goal, ProblemData};
use gorg_cuts::{Link, Problem};
use gorg_graph::Pair;

use super::deepening::{BestTree, Deepening, network_of};
use super::network::{self, Network, members};
use crate::engine::presolve::tests::{designs, random_problem};
use crate::model::trials::Dice;

fn search_trees(
    problem: &Problem,
    lp_bound: f64,
    cutoff: f64,
    should_give_up: &(dyn Fn(u64) -> bool + Sync),
) -> BestTree {
    let mut deepening = Deepening::new(problem, problem.graph().clone(), &|_, _| true, lp_bound, cutoff).unwrap();
    let steps = std::iter::from_fn(|| deepening.step(problem, cutoff, 1, should_give_up));
    steps.reduce(|earlier, step| BestTree { bound: step.bound.max(earlier.bound), ..step }).unwrap()
}

/// Lengths and demand with ties and zeros; a third of the problems has a few pairs that outweigh the rest by far.
fn tree_problem(seed: u64, stops: std::ops::RangeInclusive<usize>, links: usize) -> Problem {
    let dice = &mut Dice::new(seed);
    let stops = dice.within(stops);
    let link = |link: &Link| Link::new(link.from, link.to, (3.0 * link.length).round(), 1.0, false);
    let links = random_problem(dice, stops, links).links.iter().map(link).collect();
    let mut data = ProblemData { budget: (stops - 1) as f64, ..ProblemData::new(Goal::Routing, stops, links) };
    for (from, to) in (0..stops).flat_map(|to| (0..to).map(move |from| (from, to))) {
        let scale = if seed.is_multiple_of(3) && dice.within(0..=9) == 0 { 1e6 } else { 1.0 };
        let demand = dice.within(usize::from(from == 0)..=9) as f64;
        data.pairs.extend((demand > 0.0).then(|| Pair::new(from, to, scale * demand)));
    }
    Problem::new(data)
}

fn optimum(problem: &Problem) -> f64 {
    designs(problem.links().len()).filter_map(|design| problem.evaluate(&design)).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_subtree_search_finds_the_best_tree_or_bounds_it() {
    for seed in 0..150 {
        let problem = tree_problem(seed, 2..=10, 12);
        let optimum = optimum(&problem);
        if optimum == 0.0 {
            continue;
        }
        for (lp_bound, cutoff) in [(0.6 * optimum, f64::INFINITY), (optimum, optimum + 0.5)] {
            let best = search_trees(&problem, lp_bound, cutoff, &|_| false);
            assert_eq!(problem.evaluate(&best.design.unwrap()), Some(optimum), "seed {seed}");
            assert!((optimum - 0.01..=optimum).contains(&best.bound), "seed {seed}");
        }
        let cut_short = search_trees(&problem, 0.6 * (optimum - 0.5), optimum - 0.5, &|_| false);
        assert!(cut_short.design.is_none(), "seed {seed}");
        assert!((optimum - 0.5..=optimum).contains(&cut_short.bound), "seed {seed}");
    }
}

/// Tries every way to split each set, without bounds.
fn best_by_all_splits(network: &Network) -> f64 {
    let stops = network::size(network.all);
    let mut travel = vec![vec![f64::INFINITY; stops]; 1 << stops];
    let across: Vec<f64> = (0..=network.all).map(|set| network.demand_across(set)).collect();
    for set in 1..=network.all {
        for root in members(set) {
            let below = set & !(1 << root);
            let mut best = if below == 0 { 0.0 } else { f64::INFINITY };
            let subtrees = std::iter::successors(Some(below), |subtree| Some(subtree.wrapping_sub(1) & below));
            for subtree in subtrees.take_while(|&subtree| subtree != 0) {
                for entry in members(subtree & network.neighbours[root]) {
                    let on_link = network.length[root][entry] * across[subtree as usize];
                    best =
                        best.min(on_link + travel[subtree as usize][entry] + travel[(set & !subtree) as usize][root]);
                }
            }
            travel[set as usize][root] = best;
        }
    }
    travel[network.all as usize][0]
}

#[test]
fn the_shares_lose_no_tree_of_denser_networks() {
    for seed in 0..24 {
        let problem = tree_problem(seed, 10..=11, 18 + seed as usize);
        let optimum = best_by_all_splits(&network_of(&problem, problem.graph()).unwrap());
        let best = search_trees(&problem, 0.9 * optimum + 0.1, optimum + 0.5, &|_| false);
        assert_eq!(problem.evaluate(&best.design.unwrap()), Some(optimum), "seed {seed}");
    }
}

#[test]
fn a_search_that_gives_up_keeps_a_true_bound() {
    let problem = tree_problem(1, 10..=10, 14);
    let optimum = optimum(&problem);
    let mut bounds = Vec::new();
    for patience in (0..600).step_by(7) {
        let polls = AtomicU64::new(0);
        let best = search_trees(&problem, 0.7 * optimum, f64::INFINITY, &|_| polls.fetch_add(1, Relaxed) >= patience);
        assert!(best.bound <= optimum && best.design.is_none_or(|design| problem.evaluate(&design).is_some()));
        bounds.push(best.bound);
    }
    assert!(bounds.iter().any(|bound| (0.7 * optimum..0.99 * optimum).contains(bound)), "{bounds:?}");
}
