//! Schedules against a dynamic program over all designs, and their command.

use gorg::{Budget, Options, Schedule, Status};

use crate::common::{Folder, in_repository, number};
use crate::oracle::{Links, Oracle, SLACK, links_of};
use crate::town::{Dice, Town, USUAL, seeds};
use crate::trial::{is_close, varied_options};

/// The least weighted value of nested designs, and the same if they need not be nested.
fn best_values(oracle: &Oracle, budgets: &[f64], weights: &[f64]) -> (f64, f64) {
    let (designs, link_count) = (oracle.designs(), oracle.instance.links().len());
    // For each set of links, the best schedule so far that ends within it.
    let mut within = vec![0.0; 1 << link_count];
    let mut unnested = 0.0;
    for (&budget, &weight) in budgets.iter().zip(weights) {
        let mut next = vec![f64::INFINITY; within.len()];
        let mut alone = f64::INFINITY;
        for &(links, _, value) in designs.iter().filter(|design| design.1 <= budget * SLACK) {
            next[links as usize] = within[links as usize] + weight * value;
            alone = alone.min(weight * value);
        }
        for bit in (0..link_count).map(|link| 1 << link) {
            (0..next.len()).filter(|set| set & bit != 0).for_each(|set| next[set] = next[set].min(next[set ^ bit]));
        }
        (within, unnested) = (next, unnested + alone);
    }
    (within[within.len() - 1], unnested)
}

fn some_question(dice: &mut Dice) -> (Oracle, Options, Vec<f64>, Vec<f64>) {
    let mut options = varied_options(dice);
    (options.connect_all, options.max_detour) = (dice.one_in(8), dice.one_in(8).then_some(3.0));
    let mut town = if dice.one_in(2) { Town::odd(dice, &USUAL) } else { Town::knotty(dice) };
    town.roads.truncate(12);
    if dice.one_in(3) {
        town = town.restricted(dice);
    }
    if dice.one_in(2) {
        town = town.with_some_extensions(&mut options, dice);
    }
    let oracle = Oracle::new(&town, &options);
    let (total, least) = (oracle.total_cost(), oracle.least_budget().min(oracle.total_cost()));
    let periods = dice.within(1..=3);
    let mut budgets: Vec<f64> = (0..periods).map(|_| least + (total - least) * 0.7 * dice.share().powi(2)).collect();
    budgets.sort_by(f64::total_cmp);
    budgets[0] *= dice.pick(&[1.0, 1.0, 1.0, 1.0, 1.0, 0.7]);
    let mut weights: Vec<f64> = (0..periods).map(|_| dice.pick(&[0.0, 1.0, 1.0, 1.0, 2.5, 10.0])).collect();
    weights[dice.below(periods)] = 1.0;
    (oracle, options, budgets, weights)
}

fn schedule(oracle: &Oracle, budgets: &[f64], weights: &[f64], options: &Options) -> Schedule {
    let budgets: Vec<Budget> = budgets.iter().copied().map(Budget::Amount).collect();
    gorg::schedule(&oracle.instance, &budgets, weights, options).unwrap()
}

/// The value of `schedule`, which must be feasible.
fn checked_value(oracle: &Oracle, schedule: &Schedule) -> f64 {
    let designs: Vec<Links> = schedule.periods.iter().map(|period| links_of(&period.design)).collect();
    assert!(designs.windows(2).all(|two| two[0] & !two[1] == 0));
    let before = std::iter::once(0).chain(designs.iter().copied());
    assert!(designs.iter().zip(before).all(|(&links, before)| oracle.needless_choice(links, before).is_none()));
    assert!(schedule.periods.iter().zip(&designs).all(|(period, &links)| oracle.cost(links) <= period.budget * SLACK));
    schedule.periods.iter().zip(designs).map(|(period, links)| period.weight * oracle.value(links)).sum()
}

#[test]
fn a_schedule_is_the_best_chain_of_designs() {
    let (mut compromises, mut infeasible) = (0, 0);
    for seed in seeds(600) {
        let (oracle, options, budgets, weights) = some_question(&mut Dice::for_test("schedule", seed));
        let (optimum, unnested) = best_values(&oracle, &budgets, &weights);
        let schedule = schedule(&oracle, &budgets, &weights, &options);
        if optimum.is_infinite() {
            assert!(schedule.status == Status::Infeasible && schedule.explanation.is_some(), "seed {seed}");
            infeasible += 1;
            continue;
        }
        let value = checked_value(&oracle, &schedule);
        assert_eq!(schedule.status, Status::Optimal, "seed {seed}");
        assert!(is_close(value, schedule.value()) && schedule.lower_bound <= optimum * SLACK, "seed {seed}");
        assert!(value * (1.0 - options.gap) <= optimum * SLACK, "seed {seed}: {value} against {optimum}");
        compromises += usize::from(optimum > unnested * (1.0 + 1e-6));
    }
    assert!(compromises > 20 && infeasible > 20, "{compromises} compromises, {infeasible} infeasible");
}

#[test]
fn a_stopped_schedule_is_feasible_and_its_bound_holds() {
    let mut stopped = 0;
    for seed in seeds(300) {
        let dice = &mut Dice::for_test("stopped schedule", seed);
        let (oracle, mut options, budgets, weights) = some_question(dice);
        options.poll_limit = Some(dice.pick(&[0, 10, 50, 200]));
        let optimum = best_values(&oracle, &budgets, &weights).0;
        let schedule = schedule(&oracle, &budgets, &weights, &options);
        assert!(schedule.lower_bound <= optimum * SLACK, "seed {seed}");
        assert!(
            schedule.periods.is_empty() || is_close(checked_value(&oracle, &schedule), schedule.value()),
            "seed {seed}"
        );
        stopped += usize::from(schedule.status == Status::TimeLimit);
    }
    assert!(stopped > 50, "{stopped}");
}

#[test]
fn the_command_prints_and_writes_each_period() {
    let folder = Folder::new();
    let run = |arguments: &str| {
        folder.gorg(&format!("schedule {} {arguments}", in_repository("instances/millbrook").display()))
    };
    run("--budgets 20%,40%,70% --weights 5,5,20 -o plan.json -o plan.csv -o plan.html")
        .ends(0, &["This is optimal", "Budget so far", "To build in period 1", "in period 3"]);
    let plan = folder.read_json("plan.json");
    let periods = plan["periods"].as_array().unwrap();
    let travel: f64 = periods.iter().map(|period| number(period, "weight") * number(period, "routing_cost")).sum();
    assert!(periods.len() == 3 && is_close(travel, number(&plan, "objective_value")));
    let edges = |period: usize| periods[period]["edges"].as_array().unwrap();
    assert!(edges(0).iter().all(|edge| edges(1).contains(edge)) && edges(1).len() < edges(2).len());
    let in_last_period = folder.read("plan.csv").lines().filter(|row| row.ends_with(",3")).count();
    assert_eq!(in_last_period, edges(2).len() - edges(1).len());

    run("--budgets 40,20").ends(2, &["falls from 40 to 20", "all before it"]);
    run("--budgets 20,40 --weights 1").ends(2, &["2 budget(s) and 1 weight(s)"]);
    run("--budgets 20,40 --weights 1,-1").ends(2, &["the weight -1"]);
    run("--budgets 20,40 -o plan.svg").ends(2, &["plan.svg", ".html"]);
    folder.gorg("schedule grid:3x3 --budgets 0.5mst,2mst").ends(3, &["in the first period", "too small"]);
}
