//! The flow models against enumeration, and at their limits.

use std::collections::HashSet;
use std::time::Duration;

use super::formulation::Formulation;
use crate::lp::{Column, Mip};
use crate::model::trials::{Dice, enumerate, with_demand};
use crate::model::{Budget, Control, Design, Instance, Link, Method, Options, Solution, Status, unmet_condition};
use crate::solve::solve;

const MODELS: [Method; 3] = [Method::Milp1, Method::Milp2, Method::Milp3];

fn options_for(method: Method) -> Options {
    Options { method, threads: Some(1), ..Options::default() }
}

/// A small network with ties, zero lengths, parallel and existing links, projects, closed stops, and demand that need not connect it.
fn random_network(dice: &mut Dice, factors: &[f64]) -> Instance {
    let stops = 3 + dice.below(4);
    let sparseness = 1 + dice.below(4);
    let mut builder = Instance::builder();
    let [has_projects, has_closed_stops] = [(); 2].map(|()| dice.one_in(3));
    for stop in 0..stops {
        builder.stop(stop, None, None);
        if has_closed_stops && dice.one_in(3) {
            builder.close_stop(stop);
        }
    }
    for index in 1..stops + 2 + dice.below(3) {
        let from = if index < stops && !dice.one_in(20) { index } else { 1 + dice.below(stops - 1) };
        let length = dice.pick(&[0.0, 1.0, 1.0, 2.0, 2.5, 7.0]) * dice.pick(factors);
        let cost = if dice.one_in(2) { length } else { dice.pick(&[0.0, 1.0, 3.0, 4.1]) * dice.pick(factors) };
        let project = dice.pick(&[None, Some("a"), Some("b")]).filter(|_| has_projects).map(str::to_owned);
        builder.push_link(Link {
            from,
            to: dice.below(from),
            cost,
            built: dice.one_in(10),
            project,
            ..Link::of_length(length)
        });
    }
    for (from, to) in (0..stops).flat_map(|from| (0..from).map(move |to| (from, to))) {
        if dice.one_in(sparseness) {
            builder.push_demand(from, to, dice.pick(&[0.5, 1.0, 12.0]) * dice.pick(factors));
        }
    }
    builder.build().unwrap()
}

/// A small orb-web that a rotation preserves, or nearly, and whose centre or rings may lack demand.
fn random_web(dice: &mut Dice) -> Instance {
    let (rings, spokes) = dice.pick(&[(1, 4), (1, 5), (2, 3)]);
    let amounts: Vec<f64> = (0..9).map(|_| dice.pick(&[0.0, 0.0, 1.0, 5.0])).collect();
    let name = format!("orbweb:{rings}x{spokes}:{}", dice.pick(&["unit", "euclidean"]));
    let mut web = with_demand(&name, |from, to| amounts[3 * from.div_ceil(spokes) + to.div_ceil(spokes)]);
    let link = dice.below(spokes);
    let pair = dice.below(web.demand.len() + 1);
    match dice.below(8) {
        4 => web.stops[1].pass_through = false,
        5 => web.links[..2].iter_mut().for_each(|link| link.project = Some("a".to_owned())),
        0 => web.links[0].length += 3.0,
        1 => web.links[0].cost += 1.0,
        2 => web.links[link].built = true,
        3 if pair < web.demand.len() => web.demand[pair].amount += 40.0,
        _ => {}
    }
    web
}

fn random_problem(dice: &mut Dice, factors: &[f64]) -> (Instance, f64, Options) {
    let is_web = factors == [1.0] && dice.one_in(2);
    let instance = if is_web { random_web(dice) } else { random_network(dice, factors) };
    let budget = match dice.below(3) {
        0 => instance.mst_cost() * dice.pick(&[0.5, 0.8, 1.0, 1.0]),
        1 => instance.links.iter().filter(|_| !dice.one_in(3)).map(Link::price).sum(),
        _ => instance.mst_cost() * dice.pick(&[1.2, 1.5]),
    };
    let options = Options {
        connect_all: dice.one_in(4),
        symmetric: is_web && dice.one_in(4),
        max_detour: dice.one_in(4).then(|| dice.pick(&[1.0, 1.5, 2.0, 3.0, 5.0])),
        ..options_for(Method::BranchAndCut)
    };
    (instance, budget, options)
}

fn assert_solved(instance: &Instance, budget: f64, options: &Options, least: f64) -> Solution {
    let solution = solve(instance, Budget::Amount(budget), options).unwrap();
    let case = format!("{least} at {budget}: {solution:?} {options:?} {instance:?}");
    let Some(design) = &solution.design else {
        assert!(
            least.is_infinite() && solution.status == Status::Infeasible && solution.explanation.is_some(),
            "{case}"
        );
        return solution;
    };
    assert_eq!(
        (solution.status, unmet_condition(instance, design, budget, options)),
        (Status::Optimal, None),
        "{case}"
    );
    assert!(solution.routing_cost <= least * (1.0 + 1.1e-6) && solution.lower_bound <= least * (1.0 + 1e-7), "{case}");
    solution
}

#[test]
fn all_methods_agree_with_enumeration() {
    let mut dice = Dice::new(3);
    for _ in 0..200 {
        let factor = dice.pick(&[1.0, 1.0, 1.0, 1.0, 1e-6, 1e9]);
        let (instance, budget, options) = random_problem(&mut dice, &[factor]);
        let least = enumerate(&instance, budget, &options);
        assert_solved(&instance, budget, &options, least);
        for method in MODELS {
            let cuts = dice.pick(&["none", "general", "orbweb", "all", "all"]);
            let options = Options { method, cuts: Some(cuts.into()), presolve: dice.one_in(2), ..options.clone() };
            assert_solved(&instance, budget, &options, least);
        }
    }
}
#[test]
fn values_nine_orders_apart_give_the_right_answer() {
    let mut dice = Dice::new(4);
    for _ in 0..150 {
        let (instance, budget, options) = random_problem(&mut dice, &[1e-4, 1.0, 1.0, 1e5]);
        let least = enumerate(&instance, budget, &options);
        for method in MODELS {
            assert_solved(&instance, budget, &Options { method, presolve: dice.one_in(2), ..options.clone() }, least);
        }
    }
}

#[test]
fn a_budget_short_by_less_than_highs_notices_is_kept() {
    let mut builder = Instance::builder();
    builder.link("a", "b", 0.5).link("b", "c", 0.5).link("a", "c", 0.7).demand("a", "c", 9.0);
    let instance = builder.demand("a", "b", 1.0).demand("b", "c", 1.0).build().unwrap();
    for method in MODELS {
        assert_solved(&instance, 1.2 - 1e-8, &options_for(method), 10.0);
        assert_solved(&instance, 1.2, &options_for(method), 8.0);
    }
}

#[test]
fn a_start_satisfies_every_row() {
    let mut dice = Dice::new(5);
    let mut checked = 0;
    for _ in 0..600 {
        let (instance, budget, options) = random_problem(&mut dice, &[1.0]);
        let start = Design::with_links(&instance, (0..instance.links.len()).filter(|_| !dice.one_in(3)));
        if unmet_condition(&instance, &start, budget, &options).is_some() {
            continue;
        }
        // The trees of a start hold only without ties, and the solver mends them.
        let options = Options { method: dice.pick(&MODELS[..2]), ..options };
        let mip = Formulation::new(&instance, budget, &options).unwrap().build(Mip::default(), Some(&start));
        let values = mip.start.as_ref().unwrap();
        for row in 0..mip.rows.row_count() {
            let range = mip.rows.range(row);
            let sum: f64 = mip.rows.entries(row).map(|(column, factor)| factor * values[column]).sum();
            assert!(range.start() - 1e-9 <= sum && sum <= range.end() + 1e-9, "row {row} of {instance:?}");
        }
        let objective: f64 = mip.columns.iter().zip(values).map(|(column, value)| column.cost * value).sum();
        assert!((objective - instance.routing_cost(&start)).abs() < 1e-9);
        checked += 1;
    }
    assert!(checked > 50, "{checked}");
}

#[test]
fn limits_return_a_design_and_a_valid_bound() {
    let web = Instance::load("orbweb:5x8:unit:1,1").unwrap();
    let timed = Options { time_limit: Some(Duration::ZERO), ..options_for(Method::Milp2) };
    let interrupted = options_for(Method::Milp2);
    interrupted.interrupt.raise();
    let no_nodes = Options { node_limit: Some(0), ..options_for(Method::Milp2) };
    for (options, status) in
        [(timed, Status::TimeLimit), (interrupted, Status::Interrupted), (no_nodes, Status::NodeLimit)]
    {
        let solution = solve(&web, Budget::Amount(40.0), &options).unwrap();
        assert_eq!((solution.status, solution.building_cost), (status, 40.0));
        assert!(0.0 < solution.lower_bound && solution.lower_bound < solution.routing_cost);
    }
}

#[test]
fn refusals_give_the_size_or_the_choices() {
    let web = Instance::load("orbweb:10x10").unwrap();
    let message = |options: Options| solve(&web, Budget::Amount(200.0), &options).unwrap_err().to_string();
    let too_large = message(Options { memory_limit: Some(100 << 20), ..options_for(Method::Milp1) });
    assert!(too_large.contains("2020000 columns") && too_large.contains("100 MiB are available"), "{too_large}");
    let unknown = message(Options { cuts: Some("cover".into()), ..options_for(Method::Milp2) });
    assert!(unknown.contains("none, general, orbweb or all"), "{unknown}");
}

#[test]
fn names_are_plain_and_distinct_whatever_the_ids() {
    let long = "x".repeat(300);
    let ids = ["a b", "ab", "a_b", "ab.1", "", "Töölö", "e1\n* End", "2", &long];
    let mut builder = Instance::builder();
    for (index, id) in ids.iter().enumerate().skip(1) {
        builder.link(ids[index - 1], id, 1.0).link_with_cost(id, ids[index - 1], 0.5, 2.0).link(ids[0], id, 3.0);
        builder.demand(ids[0], id, 10f64.powi(index as i32));
    }
    let instance = builder.build().unwrap();
    for method in MODELS {
        let options = Options { max_detour: Some(3.0), ..options_for(method) };
        let formulation = Formulation::new(&instance, 20.0, &options).unwrap();
        let names = formulation.build(Mip::named(), None).names.unwrap();
        let columns = names.columns;
        let rows = names.rows;
        let is_plain = |name: &String| name.bytes().all(|sign| sign.is_ascii_alphanumeric() || b"_.".contains(&sign));
        assert!(columns.iter().chain(&rows).all(|name| is_plain(name) && name.len() < 120));
        assert_eq!(columns.iter().chain(&rows).collect::<HashSet<_>>().len(), columns.len() + rows.len());
        assert!(formulation.names.legend().all(|line| line.bytes().all(|sign| (b' '..=b'~').contains(&sign))));
    }
}

#[test]
fn all_methods_agree_beyond_the_reach_of_enumeration() {
    let mut dice = Dice::new(6);
    for seed in 1..=8 {
        let instance =
            Instance::load(&format!("{}:{seed}", dice.pick(&["planar:9", "planar:11", "grid:3x4"]))).unwrap();
        let budget = instance.mst_cost() * dice.pick(&[1.1, 1.3, 1.6]);
        let engine = solve(&instance, Budget::Amount(budget), &options_for(Method::BranchAndCut)).unwrap();
        assert_eq!(engine.status, Status::Optimal);
        for method in MODELS {
            let baseline = assert_solved(&instance, budget, &options_for(method), engine.routing_cost);
            assert!(engine.lower_bound <= baseline.routing_cost * (1.0 + 1e-9), "{}", instance.name());
        }
    }
}

#[test]
fn the_tree_formulation_has_the_strongest_lp() {
    let instance = Instance::load("planar:14:1").unwrap();
    let budget = 1.1 * instance.mst_cost();
    let [by_pair, by_source, by_trees] = MODELS.map(|method| {
        let options = options_for(method);
        let mut lp = Formulation::new(&instance, budget, &options).unwrap().build(Mip::default(), None);
        // HiGHS gives the bound of a model only if that has an integer column.
        lp.columns.iter_mut().for_each(|column| column.integer = false);
        lp.add_column(Column::integer(0.0, 0.0..=1.0));
        lp.solve(&options, &Control::new(&options)).unwrap().proof.bound()
    });
    let optimum = solve(&instance, Budget::Amount(budget), &options_for(Method::BranchAndCut)).unwrap().routing_cost;
    assert!(by_source < by_pair && by_pair * 1.001 < by_trees && by_trees <= optimum, "{by_pair} {by_trees} {optimum}");
}
