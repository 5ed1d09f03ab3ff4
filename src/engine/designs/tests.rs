//! Distances that are kept up to date, against distances computed anew.

use gorg_cuts::Problem;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

use super::greedy::greedy_add;
use super::{Annealing, IncrementalDistances, ScaledProblem, anneal, drop_by_loads, first_price, spanning_forest};
use crate::engine::presolve::tests::{designs, extend, random_problem};
use crate::model::trials::Dice;
use crate::model::{Control, Options};

fn problem(dice: &mut Dice) -> Problem {
    // Sizes on both sides of the vector widths.
    let stops = dice.pick(&[4, 7, 15, 16, 17, 35]);
    let mut data = random_problem(dice, stops, 2 * stops);
    if dice.one_in(2) {
        extend(&mut data, dice);
        data.rows.clear();
    }
    Problem::new(data)
}

#[track_caller]
fn assert_close(value: f64, expected: f64, scale: f64, seed: u64) {
    assert!((value - expected).abs() <= 1e-4 * scale + 1e-9, "seed {seed}: {value} is not {expected}");
}

#[test]
fn adding_removing_and_undoing_match_recomputation() {
    let mut removed = 0;
    let mut refused = 0;
    for seed in 0..120 {
        let dice = &mut Dice::new(seed);
        let problem = problem(dice);
        let control = Control::new(&Options::default());
        let scaled = ScaledProblem::new(&problem, &control);
        let links = problem.links().len();
        let afresh = |design: &[bool]| IncrementalDistances::new(&scaled, design.to_vec()).unwrap().routing_cost();
        let mut committed = vec![true; links];
        let mut distances = IncrementalDistances::new(&scaled, committed.clone()).unwrap();
        for _ in 0..100 {
            let link = dice.below(links);
            let before = distances.routing_cost();
            let mut flipped = distances.design().to_vec();
            problem.bundles().set(&mut flipped, link, !distances.design()[link]);
            let after = if problem.connects(&flipped) { afresh(&flipped) } else { f64::INFINITY };
            if flipped[link] {
                assert_close(distances.gain(link), before - after, before, seed);
                if problem.bundle(link).len() > 1 || problem.data().is_directed {
                    committed = distances.design().to_vec();
                }
                assert_close(distances.add(link), before - after, before, seed);
            } else if after.is_finite() {
                let max_loss = dice.pick(&[0.01 * before, f64::MAX]);
                let loss = distances.remove_if_below(link, max_loss);
                let is_partial = loss >= max_loss && problem.bundle(link).len() > 1;
                assert_close(loss, if is_partial { loss.min(after - before) } else { after - before }, after, seed);
                assert_eq!(distances.design()[link], loss >= max_loss, "seed {seed}");
                removed += usize::from(loss < max_loss);
            } else {
                assert!(
                    distances.remove_if_below(link, f64::MAX).is_infinite() && distances.design()[link],
                    "seed {seed}"
                );
                refused += 1;
            }
            if dice.one_in(3) {
                distances.commit();
                committed = distances.design().to_vec();
            } else if dice.one_in(4) {
                distances.roll_back();
                assert_eq!(distances.design(), committed, "seed {seed}");
            }
            let expected = afresh(distances.design());
            assert_close(distances.routing_cost(), expected, expected, seed);
            assert_close(distances.cost(), problem.data().cost(distances.design()), 1.0, seed);
        }
    }
    assert!(removed > 500 && refused > 100, "{removed} removed, {refused} refused");
}

#[test]
fn greedy_additions_keep_the_budget_and_do_no_harm() {
    let mut fitted = 0;
    for seed in 0..60 {
        let problem = problem(&mut Dice::new(seed));
        let control = Control::new(&Options::default());
        let scaled = ScaledProblem::new(&problem, &control);
        let start = spanning_forest(&problem, &vec![0.0; problem.links().len()], &|| false);
        let Some(value) = problem.evaluate(&start) else { continue };
        let mut distances = IncrementalDistances::new(&scaled, start).unwrap();
        greedy_add(&mut distances, &|| false);
        assert!(problem.evaluate(distances.design()).is_some_and(|filled| filled <= value + 1e-9), "seed {seed}");
        fitted += 1;
    }
    assert!(fitted > 45, "only {fitted} designs fit");
}

#[test]
fn annealing_keeps_the_budget_and_the_links_that_may_not_move_and_mostly_finds_the_optimum() {
    let mut started = 0;
    let mut optimal_before = 0;
    let mut optimal_after = 0;
    for seed in 0..150 {
        let problem = Problem::new(random_problem(&mut Dice::new(seed), 7, 11));
        let start = spanning_forest(&problem, &[0.0; 11], &|| false);
        let Some(before) = problem.evaluate(&start) else { continue };
        let movable: Vec<usize> =
            problem.bundles().firsts().skip(1).filter(|&link| !problem.links()[link].built).collect();
        let plan = Annealing { max_work: 1e6, temperature: 0.1, movable: &movable };
        let control = Control::new(&Options::default());
        let scaled = ScaledProblem::new(&problem, &control);
        let mut distances = IncrementalDistances::new(&scaled, start.clone()).unwrap();
        let price = first_price(&problem, before) / scaled.travel_unit;
        let Some(end) = anneal(&mut distances, &plan, price, &mut Pcg64Mcg::seed_from_u64(seed), &|| false) else {
            continue;
        };
        let after = problem.evaluate(end.design()).expect("a feasible design");
        assert!(after <= before + 1e-4 && end.design()[0] >= start[0], "seed {seed}");
        let reachable = designs(11).filter(|design| design[0] == start[0]);
        let optimum = reachable.filter_map(|design| problem.evaluate(&design)).fold(f64::INFINITY, f64::min);
        started += 1;
        optimal_before += usize::from(before <= optimum + 1e-9);
        optimal_after += usize::from(after <= optimum + 1e-9);
    }
    assert!(started > 100 && 2 * optimal_before < started, "{optimal_before} of {started} starts are optimal");
    assert!(10 * optimal_after >= 9 * started, "{optimal_after} of {started} walks end at the optimum");
}

#[test]
fn designs_from_loads_keep_their_routes_bundles_and_detour_limits_and_mostly_the_budget() {
    let mut fitted = 0;
    for seed in 0..200 {
        let problem = problem(&mut Dice::new(seed));
        let links = problem.links().len();
        let Some(design) = drop_by_loads(&problem, vec![true; links], &vec![0.0; links], 3, &|| false) else {
            continue;
        };
        assert!(problem.objective(&design).is_some(), "seed {seed}");
        assert_eq!(problem.bundles().completed(design.clone()), design, "seed {seed}");
        fitted += usize::from(problem.evaluate(&design).is_some());
    }
    assert!(fitted > 170, "only {fitted} designs fit");
}
