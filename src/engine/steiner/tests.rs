//! The dual ascent and the heuristics against enumeration, with bundles, built links and closed stops.

use gorg_cuts::Problem;
use gorg_cuts::engine::{DesignValues, Goal, ProblemData};

use super::DualAscent;
use crate::engine::designs::{cheap_forest, spanning_forest};
use crate::engine::presolve::tests::{designs, random_problem};
use crate::model::trials::Dice;

const LINKS: usize = 11;

/// With few pairs, so that stops may be left out. `None` if it has no design.
fn problem(seed: u64, goal: Goal) -> Option<Problem> {
    let dice = &mut Dice::new(seed);
    let mut data = ProblemData { goal, budget: f64::INFINITY, detours: Vec::new(), ..random_problem(dice, 7, LINKS) };
    data.pairs.retain(|_| dice.one_in(2));
    if goal == Goal::Building {
        data.must_connect = data.connections();
        data.pairs.clear();
    }
    let mut problem = Problem::new(data);
    problem.orient();
    problem.connects(&[true; LINKS]).then_some(problem)
}

fn feasible(problem: &Problem) -> Vec<Vec<bool>> {
    designs(LINKS).filter(|design| problem.evaluate(design).is_some()).collect()
}

fn least_cost<'a>(problem: &Problem, designs: impl Iterator<Item = &'a Vec<bool>>) -> f64 {
    designs.map(|design| problem.data().cost(design)).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_dual_ascent_bounds_every_design_and_mostly_meets_the_cheapest() {
    let (mut ascents, mut tight, mut dearer) = (0, 0, 0);
    for seed in 0..300 {
        let Some(problem) = problem(seed, Goal::Routing) else { continue };
        let Some(orientation) = problem.orientation() else { continue };
        let ascent = DualAscent::run(&problem, orientation, &|| false);
        let designs = feasible(&problem);
        let least = least_cost(&problem, designs.iter());
        assert!(ascent.bound <= least, "seed {seed}");
        for (link, cost) in ascent.least_costs_with() {
            assert!(cost <= least_cost(&problem, designs.iter().filter(|design| design[link])), "seed {seed}");
            dearer += usize::from(cost > least);
        }
        for design in designs.iter().step_by(7).map(|design| DesignValues::new(&problem, design)) {
            assert!(ascent.cuts.iter().all(|cut| cut.shortfall(design.values()) <= 0.0), "seed {seed}");
        }
        ascents += 1;
        tight += usize::from(ascent.bound > least - 1e-9);
    }
    assert!(ascents > 200 && 2 * tight > ascents && dearer > 200, "{tight} of {ascents} tight, {dearer} links dearer");
}

#[test]
fn the_links_that_the_dual_ascent_rules_out_leave_a_cheapest_design() {
    let mut ruled_out = 0;
    for seed in 0..400 {
        let Some(problem) = problem(seed, Goal::Building) else { continue };
        let Some(orientation) = problem.orientation() else { continue };
        let designs = feasible(&problem);
        let least = least_cost(&problem, designs.iter());
        let mut excluded = DualAscent::run(&problem, orientation, &|| false).least_costs_with();
        excluded.retain(|&(_, cost)| cost > least);
        let left = designs.iter().filter(|design| excluded.iter().all(|&(link, _)| !design[link]));
        assert!(least_cost(&problem, left) <= least + 1e-9, "seed {seed}");
        ruled_out += excluded.len();
    }
    assert!(ruled_out > 500, "only {ruled_out} links are ruled out");
}

#[test]
fn forests_are_feasible_and_local_search_makes_more_of_them_the_cheapest() {
    let (mut problems, mut cheapest_before, mut cheapest_after) = (0, 0, 0);
    for seed in 0..400 {
        let Some(problem) = problem(seed, Goal::Building) else { continue };
        let least = least_cost(&problem, feasible(&problem).iter());
        let dice = &mut Dice::new(!seed);
        let x: Vec<f64> = (0..LINKS).map(|_| dice.pick(&[0.0, 0.5, 1.0])).collect();
        let cost = |design: Vec<bool>| problem.evaluate(&design).unwrap_or_else(|| panic!("seed {seed}"));
        let before = cost(spanning_forest(&problem, &x, &|| false));
        let after = cost(cheap_forest(&problem, &x, 0, &|| false));
        assert!(after <= before && cost(cheap_forest(&problem, &x, 3, &|| false)) >= least, "seed {seed}");
        problems += 1;
        cheapest_before += usize::from(before <= least + 1e-9);
        cheapest_after += usize::from(after <= least + 1e-9);
    }
    let found = format!("{cheapest_before} and {cheapest_after} of {problems}");
    assert!(problems > 300 && 10 * cheapest_before < 7 * problems && 10 * cheapest_after > 8 * problems, "{found}");
}
