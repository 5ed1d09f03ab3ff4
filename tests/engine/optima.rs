//! The plain problem, under every setting that must not change the answer.

use gorg::{Budget, Solution, Technique};

use crate::oracle::Oracle;
use crate::town::{Dice, Town, USUAL, Values, seeds};
use crate::trial::{Given, Reach, Trial, one_thread, random_cuts, varied_options};

fn varied(town: Town, dice: &mut Dice) -> Trial {
    Trial::with_some_budget(town, varied_options(dice), dice)
}

#[test]
fn odd_instances_with_the_defaults() {
    Reach::of("defaults", 1000, |dice| Trial::with_some_budget(Town::odd(dice, &USUAL), one_thread(), dice))
        .saw("infeasible", 3)
        .saw("optimal", 70);
}

#[test]
fn odd_instances_with_and_without_presolve() {
    Reach::of("presolve", 2000, |dice| {
        let mut trial = varied(Town::odd(dice, &USUAL), dice);
        if dice.one_in(2) {
            trial.options.without.push(Technique::Presolve);
        }
        trial
    })
    .saw("branching", 1);
}

#[test]
fn knotty_instances_that_the_tree_must_solve() {
    Reach::of("tree", 400, |dice| varied(Town::knotty(dice), dice))
        .saw("branching", 25)
        .saw("distance", 50)
        .saw("connectivity", 5)
        .saw("partition", 5)
        .saw("general", 5)
        .saw("cover", 5);
}

#[test]
fn no_technique_changes_an_optimum() {
    for &technique in Technique::ALL {
        Reach::of(&format!("without {technique:?}"), 20, |dice| {
            let mut options = one_thread();
            options.without = if dice.one_in(2) { vec![technique] } else { vec![technique, Technique::Heuristics] };
            Trial::with_some_budget(Town::knotty(dice), options, dice)
        });
    }
    Reach::of("without any", 40, |dice| {
        let mut options = one_thread();
        options.without = Technique::ALL.to_vec();
        Trial::with_some_budget(Town::knotty(dice), options, dice)
    })
    .saw("branching", 25);
}

#[test]
fn no_selection_of_cuts_changes_an_optimum() {
    Reach::of("cuts", 200, |dice| {
        let mut trial = varied(Town::any(dice), dice);
        trial.options.cuts = Some(if dice.one_in(4) { "none".to_owned() } else { random_cuts(dice) });
        trial
    })
    .saw("branching", 20);
}

#[test]
fn budgets_that_allow_only_trees() {
    Reach::of("trees", 150, |dice| {
        let mut town = Town::knotty(dice);
        town.roads.iter_mut().for_each(|road| road.cost = if dice.one_in(3) { 1.05 } else { 1.0 });
        let mut options = varied_options(dice);
        options.connect_all = true;
        let budget = Oracle::new(&town, &options).least_budget() + 0.9 * dice.share();
        Trial { audit: dice.pick(&[Given::Nothing, Given::Random]), ..Trial::new(town, budget, options) }
    })
    .saw("branching", 10);
}

#[test]
fn units_do_not_matter() {
    Reach::of("units", 400, |dice| {
        let [lengths, costs, demands] = [(); 3].map(|()| dice.pick(&[1e-6, 1.0, 1e9]));
        varied(Town::any(dice).scaled(lengths, costs, demands), dice)
    })
    .saw("branching", 10);
}

#[test]
fn nine_orders_of_magnitude_give_the_right_answer_or_say_so() {
    Reach::of("spread", 800, |dice| {
        let mut town = Town::odd(dice, &[Values::Spread]);
        if dice.one_in(2) {
            // A few outliers among values that are hard to tell apart.
            town = Town::knotty(dice);
            let mut factor = || if dice.one_in(6) { dice.value(Values::Spread) } else { 1.0 };
            town.roads
                .iter_mut()
                .for_each(|road| (road.length, road.cost) = (road.length * factor(), road.cost * factor()));
            town.trips.iter_mut().for_each(|trip| trip.2 *= factor());
        }
        Trial { may_give_up: true, ..varied(town, dice) }
    })
    .saw("optimal", 80);
}

#[test]
fn several_threads_agree() {
    Reach::of("threads", 150, |dice| {
        let mut trial = varied(Town::knotty(dice), dice);
        trial.options.threads = Some(dice.within(2..=4));
        trial
    })
    .saw("branching", 25);
}

#[test]
fn a_large_gap_keeps_its_promise() {
    Reach::of("gaps", 1000, |dice| {
        let mut trial = varied(Town::knotty(dice), dice);
        trial.options.gap = dice.pick(&[0.003, 0.02, 0.1, 0.5, 1.0]);
        trial
    });
}

#[test]
fn a_start_is_kept_or_beaten() {
    Reach::of("start", 200, |dice| Trial {
        start: dice.pick(&[Given::Optimal, Given::Random, Given::Random]),
        ..varied(Town::any(dice), dice)
    });
}

#[test]
fn an_audit_finds_no_step_that_loses_a_feasible_design() {
    Reach::of("audit", 400, |dice| {
        let mut options = varied_options(dice);
        (options.connect_all, options.max_detour) = (dice.one_in(5), dice.one_in(5).then_some(2.5));
        let audit = dice.pick(&[Given::Optimal, Given::Random]);
        Trial { audit, ..Trial::with_some_budget(Town::any(dice), options, dice) }
    })
    .saw("branching", 10);
}

#[test]
fn one_thread_with_one_seed_repeats_exactly() {
    let record = |solution: Solution| {
        let work = solution.cut_families.iter().chain(&solution.heuristics);
        let work: Vec<_> = work.map(|work| (work.name.clone(), work.calls, work.found, work.used)).collect();
        (solution.design, solution.lower_bound.to_bits(), solution.nodes, work)
    };
    let instance = gorg::Instance::load("orbweb:3x5:unit:1,1").unwrap();
    for seed in seeds(2) {
        let mut options = one_thread();
        (options.seed, options.node_limit) = (seed, Some(40));
        let [first, second] = [(); 2].map(|()| record(gorg::solve(&instance, Budget::Star(1.15), &options).unwrap()));
        assert!(first.2 > 1, "the instance needs a tree");
        assert_eq!(first, second);
    }
}
