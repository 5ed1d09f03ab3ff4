//! No loop runs for long without asking whether to stop.

use crate::engine::search::{Role, Settings, Start, minimise};
use crate::model::trials::{Dice, most_effort_between_polls, with_demand};
use crate::model::{Budget, Control, Design, Instance, Options, Technique};
use crate::solve::formulate::{least_cost_problem, routing_problem};
use crate::solve::job::Job;
use crate::solve::schedule::schedule_on_this_thread;
use crate::solve::selection;

/// A search from every stop of the table, or a routing of all demand and the evaluation of its result, stays below
/// this many steps for each stop. One move of a project over a table took thousands.
const MAX_STEPS_PER_STOP: u64 = 250;

/// A street grid with some of: existing links, large projects, closed stops, and lengths over nine orders of magnitude.
fn awkward_map(dice: &mut Dice) -> Instance {
    let side = 12 + dice.below(9);
    let [has_existing, has_projects, has_closed_stops, is_unequal] = [(); 4].map(|()| !dice.one_in(3));
    let projects = dice.pick(&[3, 14, 40]);
    let mut map = Instance::builder();
    for stop in 0..side * side {
        for other in [(stop % side > 0).then(|| stop - 1), stop.checked_sub(side)].into_iter().flatten() {
            let length = if is_unequal { 10f64.powi(dice.below(9) as i32 - 6) } else { 1.0 + dice.below(9) as f64 };
            if has_existing {
                map.built_link(stop, other, 2.0 * length);
            }
            if !has_existing || dice.one_in(2) {
                map.link_with_cost(stop, other, length, 1.0 + dice.below(9) as f64);
                if has_projects && (has_existing || dice.one_in(3)) {
                    map.project(dice.below(projects));
                }
            }
        }
    }
    // Closed stops lie apart, so that the others stay connected.
    for stop in (0..side * side).filter(|stop| has_closed_stops && stop % side % 3 == 1 && stop / side % 3 == 1) {
        map.close_stop(stop);
    }
    let terminals: Vec<usize> = (0..dice.pick(&[20, 400])).map(|_| dice.below(side * side)).collect();
    for _ in 0..1000 {
        map.demand(dice.pick(&terminals), dice.pick(&terminals), 1.0 + dice.below(9) as f64);
    }
    map.build().unwrap()
}

#[test]
fn the_work_between_two_polls_is_that_of_a_few_routings() {
    for seed in 0..40 {
        let dice = &mut Dice::new(seed);
        let instance = awkward_map(dice);
        let max_detour = dice.pick(&[None, None, Some(2.5), Some(1000.0)]);
        // Presolve alone polls for each link, so the limit must be high to reach the heuristics and the tree.
        let options = Options {
            threads: Some(1),
            max_detour,
            node_limit: Some(3),
            poll_limit: Some(40_000),
            ..Options::default()
        };
        let budget = instance.total_cost() * dice.pick(&[0.2, 0.35, 0.6, 0.8]);
        let solve =
            || drop(Job::new(&instance, budget, &options, &Control::new(&options)).run_on_this_thread().unwrap());
        let steps_per_stop = most_effort_between_polls(solve) / instance.stops().len() as u64;
        assert!((1..=MAX_STEPS_PER_STOP).contains(&steps_per_stop), "seed {seed}: {steps_per_stop}");
    }
}

fn effort_of(task: impl FnOnce()) -> u64 {
    let before = gorg_graph::effort::so_far();
    task();
    gorg_graph::effort::so_far() - before
}

#[test]
fn a_search_loads_no_lp_that_its_limit_of_work_cannot_pay_for() {
    let instance = with_demand("grid:14x14:1", |from, to| f64::from(from == 0 && to % 9 == 0));
    let options = Options { threads: Some(1), ..Options::default() };
    let (data, control) = (routing_problem(&instance, f64::INFINITY, &options).unwrap(), Control::new(&options));
    let work_within = |work_limit: f64| {
        let settings = selection::settings(&options, &control, Role::Auxiliary).unwrap();
        let mut settings = Settings { work_limit, gap: 0.0, node_limit: Some(1), ..settings };
        settings.techniques.without = &[Technique::Restarts];
        let result = minimise(&least_cost_problem(&data), &settings, Start::default()).unwrap();
        assert!(result.best.is_some() && result.proof.bound() > 0.0);
        result.statistics.work_units
    };
    // A loaded LP would take more than either limit, so only the first designs take any work.
    assert_eq!(work_within(2e5), work_within(1e5));
    assert!(work_within(1e8) > work_within(2e5));
}

#[test]
fn the_stops_of_an_instance_are_ordered_once() {
    let instance = Instance::load("grid:20x20:1").unwrap();
    let graph = instance.graph(&Design::complete(&instance));
    let ordering = effort_of(|| drop(gorg_graph::ContractionOrder::new(&graph)));
    let [all, tree] = [Design::complete(&instance), instance.minimum_spanning_tree()];
    let [first, _, later, again] =
        [&all, &tree, &all, &all].map(|design| effort_of(|| drop(instance.distances(design))));
    assert!(ordering > 0 && first >= later + ordering && again == 0, "{ordering}, {first}, {later}, {again}");
}

#[test]
fn a_schedule_that_is_stopped_early_takes_hardly_more_work_for_many_periods() {
    for (seed, poll_limit) in (0..12).zip([0, 100, 1000].into_iter().cycle()) {
        let instance = awkward_map(&mut Dice::new(seed));
        let options = Options { threads: Some(1), poll_limit: Some(poll_limit), ..Options::default() };
        let [few, many] = [4, 100].map(|periods| {
            let budgets: Vec<Budget> =
                (1..=periods).map(|at| Budget::Percent(90.0 + f64::from(10 * at) / f64::from(periods))).collect();
            effort_of(|| drop(schedule_on_this_thread(&instance.clone(), &budgets, &[], &options).unwrap()))
        });
        assert!(many < 5 * few, "seed {seed}: {few} and {many}");
    }
}
