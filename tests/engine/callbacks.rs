//! A heuristic and a branching rule of the user's, and what they and cut families are shown.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use gorg::cuts::{Callback, LinkState, Point};
use gorg::{Budget, Instance, Options, Status, Technique};

use crate::town::Town;
use crate::trial::{Given, Reach, Trial, as_if_large, is_close, one_thread, varied_options};

fn last_free_link(point: &Point<'_>) -> Option<usize> {
    point.states().iter().rposition(|&state| state == LinkState::Free)
}

#[test]
fn no_advice_makes_a_result_wrong_and_every_link_is_the_one_that_the_user_knows() {
    let calls = Arc::new(AtomicUsize::new(0));
    Reach::of("callbacks", 500, |dice| {
        let mut options = varied_options(dice);
        if dice.one_in(2) {
            options.strategy = as_if_large(dice);
        }
        let mut town = Town::knotty(dice).restricted(dice);
        if dice.one_in(2) {
            town = town.with_some_extensions(&mut options, dice);
        }
        let (instance, calls) = (town.instance(), Arc::clone(&calls));
        options.branching = Some(Callback::new(move |point| {
            calls.fetch_add(1, Relaxed);
            let problem = point.problem();
            for stop in 0..problem.stop_count() {
                assert_eq!(problem.stop_id(stop), Some(&*instance.stops()[problem.instance_stop(stop).unwrap()].id));
            }
            // Presolve may lengthen a link to a path, and gives it the cost of all that.
            for (index, link) in problem.links().iter().enumerate().filter(|(_, link)| !link.built) {
                let own = &instance.links()[problem.instance_link(index).unwrap()];
                assert!(!own.built && link.length >= own.length.min(own.length_from(own.to)));
                assert_eq!(problem.link_id(index), own.id.as_deref());
            }
            for (&x, &state) in point.x().iter().zip(point.states()) {
                assert!(state == LinkState::Free || x == f64::from(state == LinkState::Built));
            }
            last_free_link(point)
        }));
        options.heuristic =
            Some(Callback::new(|point| Some((0..point.x().len()).filter(|&link| point.x()[link] > 0.3).collect())));
        Trial { audit: dice.pick(&[Given::Nothing, Given::Optimal]), ..Trial::with_some_budget(town, options, dice) }
    })
    .saw("branching", 10);
    assert!(calls.load(Relaxed) > 200);
}

fn without_heuristics() -> Options {
    let mut options = one_thread();
    options.without = vec![Technique::Heuristics, Technique::Restarts];
    options
}

#[test]
fn a_heuristic_can_name_its_design_by_the_users_ids_and_sees_it_as_the_incumbent() {
    let instance = Instance::load("planar:25:2").unwrap();
    let best = gorg::solve(&instance, Budget::Mst(1.2), &one_thread()).unwrap();
    let (design, optimum, mut options) = (best.design.clone().unwrap(), best.value(), without_heuristics());
    options.heuristic = Some(Callback::new(move |point| {
        assert!(point.depth() > 0 || point.value() <= optimum * 1.01);
        Some(
            (0..point.x().len())
                .filter(|&link| design.contains(point.problem().instance_link(link).unwrap()))
                .collect(),
        )
    }));
    options.branching = Some(Callback::new(move |point| {
        assert!(is_close(point.incumbent_value(), optimum) && point.incumbent().unwrap().len() == point.x().len());
        None
    }));
    let solution = gorg::solve(&instance, Budget::Mst(1.2), &options).unwrap();
    assert!(solution.status == Status::Optimal && solution.nodes > 1);
    assert_eq!(solution.heuristics.iter().find(|work| work.name == "own").unwrap().used, 1);
}

#[test]
fn bad_advice_ends_the_solve_with_a_message() {
    let instance = Instance::load("planar:25:2").unwrap();
    let message = |change: fn(&mut Options)| {
        let mut options = without_heuristics();
        change(&mut options);
        gorg::solve(&instance, Budget::Mst(1.2), &options).unwrap_err().to_string()
    };
    assert!(message(|options| options.branching = Some(Callback::new(|_| Some(0)))).contains("no free link"));
    assert!(message(|options| options.heuristic = Some(Callback::new(|_| Some(vec![999])))).contains("link 999"));
    let failed = message(|options| options.heuristic = Some(Callback::fallible(|_| Err("no luck".to_owned()))));
    assert_eq!(failed, "the heuristic failed: no luck");
}
