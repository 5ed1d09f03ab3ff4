//! Routing cost against budget, where each solve inherits from the last.

use gorg::{Budgets, FrontierPoint, Instance, Status, Technique, frontier};

use crate::common::in_repository;
use crate::oracle::{Oracle, SLACK, links_of};
use crate::town::{Dice, Town, seeds};
use crate::trial::{ensure, is_close, one_thread, varied_options};

/// Hands `judge` the frontiers of seeded towns that have one, after checking each point by itself.
fn sweep(test: &str, count: u64, budgets: &Budgets, judge: impl Fn(&Oracle, &[FrontierPoint]) -> Result<(), String>) {
    let mut most_points = 0;
    for seed in seeds(count) {
        let dice = &mut Dice::for_test(test, seed);
        let (mut town, mut options) = (Town::any(dice), varied_options(dice));
        town.roads.truncate(13);
        if dice.one_in(3) {
            town = town.restricted(dice);
        }
        (options.gap, options.connect_all, options.max_detour) = (0.0, dice.one_in(5), dice.one_in(5).then_some(3.0));
        let (oracle, case) = (Oracle::new(&town, &options), format!("{town:?} with {options:?}"));
        let points = frontier(&oracle.instance, budgets, &options).expect(&case);
        if oracle.least_budget().is_infinite() {
            assert!(matches!(&points[..], [only] if only.solution.status == Status::Infeasible), "{case}");
            continue;
        }
        let verdict = points.iter().try_for_each(|point| check(&oracle, point)).and_then(|()| judge(&oracle, &points));
        verdict.expect(&case);
        most_points = most_points.max(points.len());
    }
    assert!(most_points >= 5);
}

fn check(
    oracle: &Oracle,
    FrontierPoint { budget, bound_holds_up_to, solution, maximum_detour, .. }: &FrontierPoint,
) -> Result<(), String> {
    ensure!(solution.status == Status::Optimal, "{} at {budget}", solution.status);
    let (links, optimum) = (links_of(solution.design.as_ref().unwrap()), oracle.best(*budget).0);
    ensure!(oracle.cost(links) <= budget * SLACK, "the design at {budget} costs more");
    ensure!(oracle.needless_choice(links, 0).is_none(), "the design at {budget} holds more than it needs");
    for value in [solution.routing_cost, solution.lower_bound, oracle.routing(links)] {
        ensure!(is_close(value, optimum), "{value} at {budget}, where the optimum is {optimum}");
    }
    ensure!(
        oracle.best(*bound_holds_up_to).0 * SLACK >= solution.lower_bound,
        "the bound ends before {bound_holds_up_to}"
    );
    ensure!(is_close(*maximum_detour, oracle.maximum_detour(links)), "a maximum detour of {maximum_detour}");
    Ok(())
}

/// The building and routing costs of the designs that no other beats.
fn pareto_front(oracle: &Oracle) -> Vec<(f64, f64)> {
    let mut designs = oracle.designs();
    designs.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut front: Vec<(f64, f64)> = Vec::new();
    for (_, cost, routing) in designs {
        if front.last().is_none_or(|last| routing * SLACK < last.1) {
            front.pop_if(|last| is_close(last.0, cost));
            front.push((cost, routing));
        }
    }
    front
}

#[test]
fn even_budgets_span_the_useful_range() {
    sweep("even", 180, &Budgets::Evenly(5), |oracle, points| {
        let front = pareto_front(oracle);
        let (least, most, count) = (front[0].0, front[front.len() - 1].0, if front.len() > 1 { 5 } else { 1 });
        let budgets: Vec<f64> = points.iter().map(|point| point.budget).collect();
        let is_even = |step: usize| is_close(budgets[step], least + (most - least) * step as f64 / 4.0);
        ensure!(budgets.len() == count && (0..count).all(is_even), "{budgets:?} from {least} to {most}");
        Ok(())
    });
}

#[test]
fn the_pareto_front_is_complete() {
    sweep("pareto", 120, &Budgets::Pareto, |oracle, points| {
        let front = pareto_front(oracle);
        let found: Vec<_> = points.iter().map(|point| (point.budget, point.solution.routing_cost)).collect();
        let agree = found.iter().zip(&front).all(|(a, b)| is_close(a.0, b.0) && is_close(a.1, b.1));
        ensure!(found.len() == front.len() && agree, "{found:?} is not {front:?}");
        Ok(())
    });
}

/// Presolve leaves the same links at two budgets here, but groups the pairs differently.
#[test]
fn cuts_pass_only_to_a_budget_with_the_same_groups() {
    let instance = Instance::read(in_repository("tests/engine/samples/five-cycle"), &Default::default()).unwrap();
    let mut options = one_thread();
    options.without = vec![Technique::Heuristics];
    let front = |options| -> Vec<(f64, f64)> {
        let points = frontier(&instance, &Budgets::Pareto, options).unwrap();
        points.iter().map(|point| (point.budget, point.solution.routing_cost)).collect()
    };
    let usual = one_thread();
    assert_eq!(front(&options), front(&usual));
}

#[test]
fn a_point_that_needs_no_search_has_no_statistics() {
    let web = Instance::load("orbweb:2x4:unit:1,1").unwrap();
    let points = frontier(&web, &Budgets::Evenly(30), &one_thread()).unwrap();
    let reused: Vec<_> =
        points.iter().map(|point| &point.solution).filter(|solution| solution.seconds == 0.0).collect();
    assert!(!reused.is_empty());
    assert!(
        reused
            .iter()
            .all(|solution| solution.nodes == 0 && solution.progress.is_empty() && solution.cut_families.is_empty())
    );
}
