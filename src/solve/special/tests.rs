//! Theorems 8 and 9 against enumeration, within their preconditions and just outside.

use super::preconditions::price_of;
use super::*;
use crate::model::trials::{Dice, enumerate, with_demand};
use crate::model::web_layout::rotation_classes;
use crate::model::{Budget, Result};

fn connected() -> Options {
    Options { connect_all: true, ..Options::default() }
}

fn symmetric_connected() -> Options {
    Options { symmetric: true, ..connected() }
}

fn assert_optimal(instance: &Instance, design: &Design, budget: f64, options: &Options) {
    assert_eq!(unmet_condition(instance, design, budget, options), None, "{budget} {options:?} {instance:?}");
    let value = instance.routing_cost(design);
    let least = enumerate(instance, budget, options);
    assert!(value <= least * (1.0 + 1e-10), "{value} against {least} at {budget}: {options:?} {instance:?}");
}

/// A one-ring web or a parametric city that meets Theorem 8, if `least_to_centre` is at least 1.
fn heavy_instance(dice: &mut Dice, least_to_centre: f64) -> Instance {
    let name = dice.pick(&["orbweb:1x3", "orbweb:1x4", "orbweb:1x5", "orbweb:1x6", "parametric:3", "parametric:4"]);
    let folded_pairs = if name.starts_with("orbweb") { 1.0 } else { 4.0 };
    let ring = name[name.len() - 1..].parse().unwrap();
    let idle_leaf = ring + 1 + dice.below(2 * ring);
    let mut instance = with_demand(&format!("{name}:unit"), |from, to| match from {
        _ if from == idle_leaf || to == idle_leaf => 0.0,
        0 => least_to_centre + dice.pick(&[0.0, 0.0, 0.5, 3.0]),
        _ => dice.pick(&[0.0, 0.1, 0.5, 1.0, 1.0]) / folded_pairs,
    });
    let length = dice.pick(&[1.0, 0.3, 0.0]);
    let cost = dice.pick(&[1.0, 0.1, 7.0]);
    for link in &mut instance.links {
        link.length = length;
        link.cost = cost;
        if link.from.max(link.to) > ring {
            link.length = dice.pick(&[0.0, 5.0]);
            link.cost = dice.pick(&[0.5, 2.0]);
            link.built = dice.one_in(4);
        }
    }
    instance
}

/// A unit web that meets Theorem 9.
fn ring_instance(dice: &mut Dice) -> Instance {
    let rings = 2 + dice.below(4);
    let spokes = 3 + dice.below(3);
    let along = dice.pick(&[0.0, 2.0]);
    with_demand(&format!("orbweb:{rings}x{spokes}:unit"), |from, to| match to - from {
        gap if from == 0 || gap % spokes == 0 => dice.pick(&[0.0, 0.0, along]),
        gap if (from - 1) / spokes == (to - 1) / spokes && (gap == 1 || gap == spokes - 1) => {
            dice.pick(&[0.0, 0.0, 0.3, 1.0, 20.0])
        }
        _ => 0.0,
    })
}

fn budget_from_spokes(dice: &mut Dice, instance: &Instance) -> f64 {
    let spokes = price_of(instance, web_layout::recognise(instance).unwrap().spoke_links.iter().flatten());
    spokes + (instance.total_cost() - spokes) * dice.below(13) as f64 / 12.0
}

#[test]
fn theorem_8_is_optimal() {
    let mut dice = Dice::new(8);
    for _ in 0..300 {
        let instance = heavy_instance(&mut dice, 1.0);
        let instance = dice.shuffled(&instance);
        let budget = budget_from_spokes(&mut dice, &instance);
        let design = heavy_centre(&instance, Budget::Amount(budget)).unwrap();
        assert_optimal(&instance, &design, budget, &Options::default());
    }
}

#[test]
fn theorem_9_is_optimal_among_connected_symmetric_designs() {
    let mut dice = Dice::new(9);
    for _ in 0..200 {
        let instance = ring_instance(&mut dice);
        let instance = dice.shuffled(&instance);
        let budget = budget_from_spokes(&mut dice, &instance);
        let design = symmetric_rings(&instance, Budget::Amount(budget)).unwrap();
        assert_optimal(&instance, &design, budget, &symmetric_connected());
    }
}

#[test]
fn at_the_edge_of_the_preconditions_every_claim_is_true() {
    let mut dice = Dice::new(10);
    let mut claims = [0, 0];
    let mut refusals = 0;
    for round in 0..1500 {
        let least_to_centre = dice.pick(&[0.0, 0.9, 1.0]);
        let mut instance =
            if round % 2 == 0 { heavy_instance(&mut dice, least_to_centre) } else { ring_instance(&mut dice) };
        let link = dice.below(instance.links.len());
        let stop = dice.below(instance.stops.len());
        match dice.below(8) {
            0 => instance.links[link].length += 0.5,
            1 => instance.links[link].cost *= 0.5,
            2 => instance.links[link].built = true,
            3 => instance.demand.retain(|pair| pair.from != stop && pair.to != stop),
            4 => instance.demand.push(crate::model::Demand {
                from: 1,
                to: stop,
                amount: 30.0,
                forward: 0.0,
                fallback: f64::INFINITY,
            }),
            _ => {}
        }
        let instance = dice.shuffled(&instance);
        let budget = budget_from_spokes(&mut dice, &instance) * dice.pick(&[1.0, 1.0, 0.8]);
        let options = Options {
            connect_all: dice.one_in(2),
            symmetric: round % 2 == 1 || dice.one_in(4),
            max_detour: dice.pick(&[None, None, Some(1.5), Some(2.0), Some(5.0)]),
            ..Options::default()
        };
        if let Some(Theorem { design, statement }) = solve_exactly(&instance, budget, &options) {
            assert_optimal(&instance, &design, budget, &options);
            claims[usize::from(statement.starts_with("Theorem 9"))] += 1;
        } else {
            refusals += 1;
        }
        for seed in seeds(&instance, budget) {
            assert_eq!(unmet_condition(&instance, &seed, budget, &connected()), None);
        }
    }
    assert!(claims[0] > 50 && claims[1] > 50 && refusals > 200, "{claims:?} claims and {refusals} refusals");
}

#[test]
fn without_connect_all_rings_alone_beat_theorem_9() {
    let instance = with_demand("orbweb:2x3:unit", |from, to| f64::from(from > 0 && (from > 3) == (to > 3)));
    let symmetric = Options { symmetric: true, ..Options::default() };
    assert_eq!(instance.routing_cost(&symmetric_rings(&instance, Budget::Amount(6.0)).unwrap()), 18.0);
    assert_eq!(enumerate(&instance, 6.0, &symmetric), 6.0);
    assert!(solve_exactly(&instance, 6.0, &symmetric).is_none());
    assert!(solve_exactly(&instance, 6.0, &symmetric_connected()).is_some());
}

#[test]
fn refusals_name_the_precondition() {
    type Algorithm = fn(&Instance, Budget) -> Result<Design>;
    let load = |name| Instance::load(name).unwrap();
    let cases: [(Algorithm, Instance, &str); 9] = [
        (heavy_centre, load("grid:3x3"), "neither an orb-web nor a parametric city"),
        (heavy_centre, load("orbweb:2x4:unit"), "has 2 rings"),
        (heavy_centre, load("parametric:5:euclidean"), "lengths must be equal"),
        // Heavy before folding, but not after.
        (heavy_centre, load("parametric:5:unit:3,2"), "has demand 8 to stop"),
        (
            heavy_centre,
            with_demand("orbweb:1x5:unit", |from, to| f64::from(from == 0 && to != 2)),
            "stop 3 has no demand",
        ),
        (heavy_centre, load("parametric:11:unit"), "spokes, which cost 22"),
        (symmetric_rings, load("parametric:5:unit"), "no orb-web"),
        (symmetric_rings, load("orbweb:3x5:euclidean"), "lengths must be equal"),
        (symmetric_rings, load("orbweb:3x5:unit"), "neither neighbours on a ring nor on one spoke"),
    ];
    for (theorem, instance, reason) in cases {
        let message = theorem(&instance, Budget::Amount(20.0)).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
    }
}

#[test]
fn rotation_classes_follow_from_structure_alone() {
    let mut dice = Dice::new(11);
    for (name, classes, spokes) in
        (3..8).flat_map(|s| [(format!("orbweb:3x{s}"), 6, s), (format!("parametric:{s}"), 3, s)])
    {
        let mut instance = Instance::load(&name).unwrap();
        // The generator lists the links class by class, so a link's cost can carry its class through the shuffle.
        for (index, link) in instance.links.iter_mut().enumerate() {
            link.length = dice.below(9) as f64;
            link.cost = (index / spokes) as f64;
        }
        let instance = dice.shuffled(&instance);
        let costs = |class: &Vec<usize>| class.iter().map(|&link| instance.links[link].cost).collect::<Vec<_>>();
        let found: Vec<_> = rotation_classes(&instance).unwrap().iter().map(costs).collect();
        assert_eq!(found, (0..classes).map(|class| vec![f64::from(class); spokes]).collect::<Vec<_>>(), "{name}");
    }
    assert!(rotation_classes(&Instance::load("grid:3x3").unwrap()).is_err());
}
