//! The techniques for large networks, made to run on networks that are small enough to enumerate.

use gorg::cuts::{Cut, Family, Point, Problem, Separator};
use gorg::{Budget, Instance, Options, Status, Technique};
use serde_json::{Map, Value, json};

use crate::oracle::Oracle;
use crate::town::{Dice, Town, USUAL};
use crate::trial::{Given, Reach, Trial, as_if_large, is_close, one_thread};

const FOR_LARGE_NETWORKS: [Technique; 6] = [
    Technique::FirstOrder,
    Technique::Corridors,
    Technique::InexactFlows,
    Technique::Sampling,
    Technique::Hierarchy,
    Technique::Loads,
];

/// Mostly without heuristics, which would hide a wrong bound behind the right design.
fn as_large(dice: &mut Dice) -> Options {
    let mut options = one_thread();
    options.strategy = as_if_large(dice);
    options.gap = dice.pick(&[0.0, 1e-6]);
    options.without = FOR_LARGE_NETWORKS.into_iter().filter(|_| dice.one_in(6)).collect();
    options.without.extend((!dice.one_in(3)).then_some(Technique::Heuristics));
    options
}

fn audited(trial: Trial, dice: &mut Dice) -> Trial {
    Trial { audit: dice.pick(&[Given::Nothing, Given::Optimal, Given::Random]), ..trial }
}

#[test]
fn no_bound_cut_or_fixing_excludes_a_design() {
    Reach::of("large", 300, |dice| audited(Trial::with_some_budget(Town::knotty(dice), as_large(dice), dice), dice))
        .saw("branching", 20)
        .saw("distance", 50)
        .saw("arborescence", 5);
}

#[test]
fn each_choice_of_the_strategy_can_be_overridden() {
    let instance = Instance::load("orbweb:2x4:unit:1,1").unwrap();
    let mut options = one_thread();
    options.without = vec![Technique::Theorems];
    let solve = |options: &Options| gorg::solve(&instance, Budget::Mst(1.0), options).unwrap();
    let usual = solve(&options);
    for (name, value) in usual.strategies[0].iter().filter(|(name, _)| *name != "table") {
        let other = match value {
            Value::Bool(is_on) => json!(!is_on),
            Value::Array(_) => json!([3, 2]),
            _ if name == "pairs_per_group" => continue,
            _ if value.is_f64() => json!(3.0),
            _ => json!(3),
        };
        options.strategy = Map::from_iter([(name.clone(), other.clone())]);
        let solution = solve(&options);
        assert_eq!((&solution.strategies[0][name], solution.routing_cost), (&other, usual.routing_cost), "{name}");
    }
}

#[test]
fn odd_instances_in_any_units() {
    Reach::of("large and odd", 600, |dice| {
        let [lengths, costs, demands] = [(); 3].map(|()| dice.pick(&[1e-6, 1.0, 1e9]));
        Trial::with_some_budget(Town::odd(dice, &USUAL).scaled(lengths, costs, demands), as_large(dice), dice)
    })
    .saw("optimal", 70);
}

/// The triangle inequality on the distances of three pairs.
#[derive(Clone)]
struct Triangle;

impl Separator for Triangle {
    fn name(&self) -> &'static str {
        "triangle"
    }

    fn needs_single_pairs(&self, _: &Problem) -> bool {
        true
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        let (problem, pairs) = (point.problem(), point.problem().pairs());
        let joining = |a, b| pairs.iter().position(|pair| [(a, b), (b, a)].contains(&(pair.from, pair.to)));
        for (long, pair) in pairs.iter().enumerate() {
            let ways = (0..problem.stop_count()).filter_map(|via| joining(pair.from, via).zip(joining(via, pair.to)));
            for (first, second) in ways {
                let distances = problem.pair_distances();
                let cut = Cut::at_least(distances[long] - distances[first] - distances[second]);
                cuts.push(cut.excess([(first, 1.0), (second, 1.0), (long, -1.0)]));
            }
        }
    }
}

#[test]
fn cuts_may_share_their_thetas() {
    Reach::of("large trees", 80, |dice| {
        let mut town = Town::knotty(dice);
        town.roads.iter_mut().for_each(|road| road.cost = 1.0);
        let mut options = as_large(dice);
        options.connect_all = true;
        options.without.extend([Technique::SubtreeSearch, Technique::Trees]);
        options.families.push(Family::new(Triangle));
        let budget = Oracle::new(&town, &options).least_budget();
        audited(Trial::new(town, budget, options), dice)
    })
    .saw("triangle", 10);
}

#[test]
fn both_lp_methods_prove_the_same_optimum_at_a_size_that_needs_no_forcing() {
    let instance = Instance::load("planar:70:3").unwrap();
    let solve = |without: &[Technique]| {
        let mut options = one_thread();
        options.without = without.to_vec();
        let solution = gorg::solve(&instance, Budget::Mst(2.6), &options).unwrap();
        assert_eq!(solution.status, Status::Optimal);
        solution.routing_cost
    };
    assert!(is_close(solve(&[]), solve(&FOR_LARGE_NETWORKS)));
}

#[test]
fn loads_give_a_good_design_before_any_lp_at_a_tight_budget_and_at_a_wide_one() {
    let instance = Instance::load("planar:1100:1").unwrap();
    let tree = instance.evaluate(&instance.minimum_spanning_tree());
    let mut options = one_thread();
    options.node_limit = Some(0);
    for (budget, max_detour) in [(1.05, 0.6 * tree.average_detour), (2.0, 1.04)] {
        let solution = gorg::solve(&instance, Budget::Mst(budget), &options).unwrap();
        let measures = instance.evaluate(&solution.design.unwrap());
        assert!(measures.lightness <= budget && measures.average_detour < max_detour, "{measures:?}");
    }
}
