//! Subproblems against the whole problem, and the search against enumeration.

use gorg_cuts::Problem;
use gorg_cuts::engine::ProblemData;
use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::select::Selector;
use super::subproblem::Whole;
use super::{SubareaSearch, Subproblem};
use crate::engine::designs::spanning_forest;
use crate::engine::presolve::tests::{designs, extend, random_problem};
use crate::model::trials::Dice;
use crate::model::{Control, Options};

/// A problem in which many stops have no demand, and a design that connects it.
fn sparse_problem(dice: &mut Dice) -> Option<(Problem, Vec<bool>)> {
    let stops = dice.pick(&[12, 20, 30]);
    let mut data = ProblemData { detours: Vec::new(), ..random_problem(dice, stops, 2 * stops) };
    if dice.one_in(2) {
        extend(&mut data, dice);
        data.rows.clear();
    }
    let step = dice.pick(&[1, 2, 4]);
    data.pairs.retain(|pair| pair.from % step == 0 && pair.to % step == 0);
    let problem = Problem::new(data);
    let forest = spanning_forest(&problem, &vec![0.0; 2 * stops], &|| false);
    let design = problem.bundles().completed(forest.into_iter().map(|chosen| chosen || dice.one_in(8)).collect());
    problem.connects(&design).then_some((problem, design))
}

fn all_movable(problem: &Problem) -> Vec<bool> {
    problem.links().iter().map(|link| !link.built).collect()
}

fn random_change(subproblem: &Subproblem, dice: &mut Dice) -> Vec<bool> {
    let mut end = subproblem.start.clone();
    for link in subproblem.movable().into_iter().filter(|_| dice.one_in(4)) {
        subproblem.problem.bundles().set(&mut end, link, !subproblem.start[link]);
    }
    end
}

#[test]
fn what_a_change_saves_in_a_subarea_it_saves_at_least_in_the_whole() {
    let (mut changes, mut exact) = (0, 0);
    for seed in 0..300 {
        let dice = &mut Dice::new(seed);
        let Some((problem, design)) = sparse_problem(dice) else { continue };
        let is_movable = &all_movable(&problem);
        let mut selector = Selector::new(&problem, is_movable, 6);
        let subareas = selector.select(&design, 2, &mut Pcg64Mcg::seed_from_u64(seed));
        let stops: Vec<&[usize]> = subareas.iter().map(|subarea| &subarea.stops[..]).collect();
        let (routed, _) = problem.traversals(&design, &stops, dice.pick(&[1, 2]), &|| false).unwrap();
        let whole = Whole { problem: &problem, design: &design, in_use: &design, is_movable, owner: &selector.owner };
        let before = problem.objective(&design).unwrap();
        for (subarea, pairs) in subareas.iter().zip(&routed.pairs) {
            let part = Subproblem::new(whole, subarea, pairs, 0.0, &|| false).unwrap();
            assert_eq!(part.lift(&part.start, &design), design, "seed {seed}");
            for _ in 0..10 {
                let end = random_change(&part, dice);
                let Some(after) = part.problem.objective(&end) else { continue };
                let lifted = part.lift(&end, &design);
                let spent =
                    |problem: &Problem, from: &[bool], to: &[bool]| problem.data().cost(to) - problem.data().cost(from);
                assert!(
                    spent(&problem, &design, &lifted) <= spent(&part.problem, &part.start, &end) + 1e-9,
                    "seed {seed}"
                );
                assert_eq!(problem.bundles().completed(lifted.clone()), lifted, "seed {seed}");
                // Stops without demand that must be connected are the caller's to check.
                if problem.data().must_connect.is_empty() || problem.connects(&lifted) {
                    let saved = before - problem.objective(&lifted).unwrap_or_else(|| panic!("seed {seed}"));
                    let promised = part.problem.objective(&part.start).unwrap() - after;
                    assert!(saved >= promised - 1e-6 * before, "seed {seed}: {saved} for {promised}");
                    changes += usize::from(promised != 0.0);
                    exact += usize::from(promised != 0.0 && saved <= promised + 1e-6 * before);
                }
            }
        }
    }
    assert!(changes > 500 && exact > changes / 5 && exact < changes, "{exact} of {changes} changes are exact");
}

#[test]
fn the_subproblem_around_all_movable_links_is_exact() {
    let mut changes = 0;
    for seed in 0..200 {
        let dice = &mut Dice::new(seed);
        let Some((problem, design)) = sparse_problem(dice) else { continue };
        let some = all_movable(&problem).into_iter().map(|is_movable| is_movable && dice.one_in(5)).collect();
        let part =
            Subproblem::around(&problem, &design, &problem.bundles().completed(some), usize::MAX, &|| false).unwrap();
        for _ in 0..5 {
            let end = random_change(&part, dice);
            let (inside, whole) = (part.problem.objective(&end), problem.objective(&part.lift(&end, &design)));
            if let Some((inside, whole)) = inside.zip(whole) {
                let fixed_cost = problem.data().cost(&design) - part.problem.data().cost(&part.start);
                assert!((inside + problem.data().price * fixed_cost - whole).abs() <= 1e-9 * whole, "seed {seed}");
                changes += usize::from(end != part.start);
            }
        }
    }
    assert!(changes > 200, "only {changes} changes");
}

#[test]
fn the_search_brings_all_links_within_the_budget_and_mostly_to_the_optimum() {
    let (mut problems, mut optimal) = (0, 0);
    for seed in 0..100 {
        let problem = Problem::new(ProblemData { detours: Vec::new(), ..random_problem(&mut Dice::new(seed), 7, 11) });
        let Some(optimum) = designs(11).filter_map(|design| problem.evaluate(&design)).reduce(f64::min) else {
            continue;
        };
        let search = SubareaSearch {
            problem: &problem,
            control: &Control::new(&Options::default()),
            is_movable: &all_movable(&problem),
            size: 5,
            threads: 1 + seed as usize % 2,
            price: &mut None,
            work: &mut 0.0,
        };
        let found = search.run(vec![true; 11], 3e6, &mut Pcg64Mcg::seed_from_u64(seed));
        let value = found.map(|design| problem.evaluate(&design).unwrap_or_else(|| panic!("seed {seed}")));
        problems += 1;
        optimal += usize::from(value.is_some_and(|value| value <= optimum + 1e-9));
    }
    assert!(problems > 70 && 10 * optimal >= 6 * problems, "{optimal} of {problems} searches end at the optimum");
}
