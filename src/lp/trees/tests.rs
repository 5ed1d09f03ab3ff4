//! The bound against enumeration, for the duals that the method finds and for any others.

use std::sync::Arc;

use gorg_cuts::engine::{Goal, ProblemData, Row};
use gorg_cuts::{Link, LinkState, Problem};
use gorg_graph::Pair;

use super::{Iterate, Layout, TreeLp};
use crate::model::trials::Dice;

const STOPS: usize = 6;

/// A ring with chords, and each extension half of the time.
fn random_problem(dice: &mut Dice) -> Problem {
    let is_directed = dice.one_in(2);
    let link = |index: usize| {
        let (from, to) = (index % STOPS, (index + if index < STOPS { 1 } else { dice.within(2..=4) }) % STOPS);
        let (length, cost) = (dice.within(0..=9) as f64, dice.within(1..=9) as f64);
        Link::new(from, to, length, cost, index > 1 && dice.one_in(8)).with_one_way(is_directed && dice.one_in(3))
    };
    let mut data = ProblemData::new(Goal::Routing, STOPS, (0..10).map(link).collect());
    let has_fallbacks = dice.one_in(2);
    for (from, to) in (0..STOPS).flat_map(|to| (0..to).map(move |from| (from, to))) {
        let pair = if is_directed && dice.one_in(2) { Pair::new(to, from, 1.0) } else { Pair::new(from, to, 1.0) };
        let fallback = if has_fallbacks && dice.one_in(2) { dice.within(5..=30) as f64 } else { f64::INFINITY };
        if data.pairs.is_empty() || dice.one_in(2) {
            data.pairs.push(pair.with_demand(dice.within(1..=20) as f64).with_fallback(fallback));
        }
    }
    data.is_directed = is_directed;
    data.budget = data.cost(&[true; 10]) * (0.4 + 0.4 * dice.share());
    data.price = dice.pick(&[0.0, 3.0]);
    data.is_closed = if dice.one_in(2) { (0..STOPS).map(|stop| stop == 3).collect() } else { Vec::new() };
    data.bundles.extend(dice.one_in(2).then(|| vec![0, 1]));
    data.rows.extend(dice.one_in(2).then(|| Row::at_most(vec![(1, 1.0), (6, 1.0), (7, -1.0)], 0.0)));
    Problem::new(data)
}

fn solved(problem: &Problem, rounds: usize) -> TreeLp {
    let layout = Layout::new(problem, &|| false).unwrap();
    let iterate = Iterate::new(&layout, &[0.5; 10]);
    let mut lp = TreeLp::new(Arc::new(layout), Arc::new(iterate));
    let state = |link: &Link| if link.built { LinkState::Built } else { LinkState::Free };
    lp.restrict(&problem.links().iter().map(state).collect::<Vec<_>>(), 1);
    for _ in 0..rounds {
        let bound = lp.bound(&|| false).unwrap();
        lp.adapt(bound.value);
        lp.run(24, &|| false);
    }
    lp
}

/// Holds the bound and each reduced cost against all designs. Returns the bound and the optimum.
fn check(problem: &Problem, lp: &mut TreeLp, seed: u64) -> (f64, f64) {
    let bound = lp.bound(&|| false).unwrap();
    let mut optimum = f64::INFINITY;
    for design in (0..1 << 10).map(|bits: usize| (0..10).map(|link| bits >> link & 1 == 1).collect::<Vec<_>>()) {
        let Some(value) = problem.evaluate(&design) else { continue };
        optimum = optimum.min(value);
        for link in (0..10).filter(|&link| !problem.links()[link].built) {
            let penalty = (bound.reduced_costs[link] * if design[link] { 1.0 } else { -1.0 }).max(0.0);
            assert!(bound.value + penalty <= value, "seed {seed}: {} + {penalty} is above {value}", bound.value);
        }
    }
    (bound.value, optimum)
}

fn feasible_problems(test: &'static str) -> impl Iterator<Item = (u64, Problem)> {
    let problems = (0..200).map(|seed| (seed, random_problem(&mut Dice::for_test(test, seed))));
    problems.filter(|(_, problem)| problem.least_routing_cost().is_finite())
}

#[test]
fn the_bound_holds_and_closes_most_of_the_gap() {
    let (mut closed, mut count) = (0.0, 0.0);
    for (seed, problem) in feasible_problems("tree bound") {
        let (bound, optimum) = check(&problem, &mut solved(&problem, 40), seed);
        let least = problem.least_routing_cost();
        if optimum.is_finite() && optimum > least {
            (closed, count) = (closed + (bound - least) / (optimum - least), count + 1.0);
        }
    }
    assert!(count > 60.0 && closed > 0.7 * count, "{closed} of {count}");
}

#[test]
fn it_holds_whatever_the_steps_have_made_of_the_duals() {
    for (seed, problem) in feasible_problems("any duals") {
        let (mut lp, dice) = (solved(&problem, 4), &mut Dice::for_test("damage", seed));
        let Iterate { tiles, trees, .. } = Arc::make_mut(&mut lp.iterate);
        let tolls = tiles.iter_mut().flat_map(|tile| &mut tile.flows).flat_map(|flow| &mut flow.tolls);
        let is_wild = dice.one_in(2);
        for dual in tolls.chain(trees.iter_mut().map(|link| &mut link.rent)).flat_map(|lanes| &mut lanes.0) {
            *dual = match is_wild && dice.one_in(30) {
                true => dice.pick(&[f32::NAN, f32::INFINITY, -1e9, 1e9, 1e30]),
                false => *dual * (0.5 + dice.share() as f32) + 0.1 * (dice.share() as f32 - 0.5),
            };
        }
        check(&problem, &mut lp, seed);
    }
}
