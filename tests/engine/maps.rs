//! Maps of hundreds of stops with at most eight projects, against trying every choice of projects.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gorg::{Budget, Design, Fallback, Instance, Status, Technique};

use crate::town::{Dice, Road, Town, seeds};
use crate::trial::{as_if_large, is_close, one_thread};

const FOR_MAPS: [Technique; 4] =
    [Technique::Confinement, Technique::Contraction, Technique::Chains, Technique::Enumeration];

/// A grid of streets, some of them chains of two links. A project upgrades a walk along them, or adds a new road.
/// Lengths are whole numbers, with ties and zeros.
fn street_map(dice: &mut Dice) -> Town {
    let side = dice.within(11..=16);
    let mut town = Town::empty(side * side);
    let longest = dice.pick(&[3, 30]);
    for stop in 0..side * side {
        for mut other in [(stop % side > 0).then(|| stop - 1), stop.checked_sub(side)].into_iter().flatten() {
            let mut street = |from, to, dice: &mut Dice| {
                let length = if dice.one_in(40) { 0.0 } else { 2.0 * dice.within(1..=longest) as f64 };
                town.roads.push(Road { built: true, ..Road::new((from, to), length, 0.0) });
            };
            if dice.one_in(3) {
                street(other, town.stops.len(), dice);
                other = town.stops.len();
                town.stops.push(other);
            }
            street(stop, other, dice);
        }
    }
    let streets = town.roads.clone();
    for project in 0..dice.within(3..=8) {
        let (mut stop, is_new_road) = (dice.within(0..=side * side - 1), dice.one_in(4));
        let mut walk = vec![stop];
        for step in 0..dice.within(1..=25) {
            let onward = |road: &Road| {
                [(road.from, road.to), (road.to, road.from)]
                    .into_iter()
                    .find(|&(from, to)| from == stop && !walk.contains(&to))
            };
            let ways: Vec<(usize, f64)> =
                streets.iter().filter_map(|road| Some((onward(road)?.1, road.length))).collect();
            let (next, length) = match is_new_road {
                true if step < 2 => {
                    town.stops.push(town.stops.len());
                    (town.stops.len() - 1, 1.0)
                }
                true if step == 2 => (dice.within(0..=side * side - 1), 2.0),
                false if !ways.is_empty() => dice.pick(&ways),
                _ => break,
            };
            let road = Road::new((stop, next), (length / 2.0).floor(), dice.within(1..=9) as f64);
            town.roads.push(Road { project: Some(project), ..road });
            walk.push(next);
            stop = next;
        }
    }
    let terminals: Vec<usize> = (0..dice.within(4..=14)).map(|_| dice.within(0..=side * side - 1)).collect();
    for (index, &from) in terminals.iter().enumerate() {
        town.trips.extend(terminals[..index].iter().map(|&to| (from, to, dice.within(1..=20) as f64)));
    }
    if dice.one_in(3) {
        // They lie apart, so that all stops keep a route.
        town.closed =
            (0..side * side).filter(|stop| stop % side % 2 == 1 && stop / side % 2 == 1 && dice.one_in(3)).collect();
    }
    town
}

/// Makes a quarter of the links one-way.
fn with_one_way_streets(mut town: Town, dice: &mut Dice) -> Town {
    town.is_directed = true;
    for road in &mut town.roads {
        road.two_way = !dice.one_in(4);
        if road.built && dice.one_in(2) {
            (road.from, road.to) = (road.to, road.from);
        }
    }
    let backwards: Vec<_> = town.trips.iter().map(|&(from, to, amount)| (to, from, amount)).collect();
    town.trips.extend(backwards.into_iter().filter(|_| dice.one_in(2)));
    town
}

/// By Dijkstra's algorithm, on whole numbers.
fn routing_cost(instance: &Instance, is_chosen: impl Fn(usize) -> bool) -> f64 {
    let mut arcs = vec![Vec::new(); instance.stops().len()];
    for (_, link) in instance.links().iter().enumerate().filter(|&(index, _)| is_chosen(index)) {
        arcs[link.from].push((link.to, link.length as u64));
        arcs[link.to].extend((!link.one_way).then_some((link.from, link.length as u64)));
    }
    let from_one_origin = |pairs: &[gorg::Demand]| {
        let mut distance = vec![None; arcs.len()];
        let mut queue = BinaryHeap::from([Reverse((0, pairs[0].from))]);
        while let Some(Reverse((here, stop))) = queue.pop() {
            if distance[stop].is_none() {
                distance[stop] = Some(here as f64);
                let leads_on = stop == pairs[0].from || instance.stops()[stop].pass_through;
                queue.extend(
                    arcs[stop].iter().filter(|_| leads_on).map(|&(head, length)| Reverse((here + length, head))),
                );
            }
        }
        pairs
            .iter()
            .map(|pair| pair.amount * distance[pair.to].unwrap_or(f64::INFINITY).min(pair.fallback))
            .sum::<f64>()
    };
    instance.demand().chunk_by(|a, b| a.from == b.from).map(from_one_origin).sum()
}

/// The least routing cost within `budget`, and the links of a design that has it.
fn best_choice(instance: &Instance, budget: f64) -> (f64, Vec<usize>) {
    let links = instance.links();
    let project = |link: usize| links[link].project.as_ref().map(|name| name.parse::<u32>().unwrap());
    let projects = (0..links.len()).filter_map(project).max().map_or(0, |last| last + 1);
    let design = |choice: u32| -> Vec<usize> {
        (0..links.len()).filter(|&link| project(link).is_none_or(|project| choice >> project & 1 == 1)).collect()
    };
    let fits = |design: &Vec<usize>| design.iter().map(|&link| links[link].price()).sum::<f64>() <= budget;
    let valued = |design: Vec<usize>| (routing_cost(instance, |link| design.binary_search(&link).is_ok()), design);
    (0..1 << projects).map(design).filter(fits).map(valued).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
}

#[test]
fn the_optimum_is_that_of_trying_every_choice() {
    let (mut gains, mut by_lp) = (0, 0);
    for seed in seeds(120) {
        let dice = &mut Dice::for_test("maps", seed);
        let mut town = street_map(dice);
        if seed % 2 == 1 {
            town = with_one_way_streets(town, dice);
        }
        let mut instance = town.shuffled(dice).instance();
        if seed % 4 >= 2 {
            instance = instance.with_fallback(Fallback::Multiple(dice.pick(&[1.125, 1.5]))).unwrap();
        }
        if routing_cost(&instance, |link| instance.links()[link].built).is_infinite() {
            continue;
        }
        let budget = (instance.total_cost() * (0.2 + 0.5 * dice.share())).round();
        let (optimum, optimal) = best_choice(&instance, budget);
        let mut options = one_thread();
        options.gap = 0.0;
        if dice.one_in(3) {
            options.strategy = as_if_large(dice);
        }
        options.without = FOR_MAPS
            .into_iter()
            .filter(|&technique| dice.one_in(if technique == Technique::Enumeration { 2 } else { 5 }))
            .collect();
        options.without.extend(dice.one_in(2).then_some(Technique::Heuristics));
        options.audit = dice.one_in(2).then(|| Design::with_links(&instance, optimal));
        let solution = gorg::solve(&instance, Budget::Amount(budget), &options)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        let design = solution.design.as_ref().unwrap();
        assert_eq!(solution.status, Status::Optimal, "seed {seed}");
        assert_eq!(routing_cost(&instance, |link| design.contains(link)), optimum, "seed {seed}");
        assert!(is_close(solution.routing_cost, optimum), "seed {seed}");
        instance.check_design(design, budget, &options).unwrap();
        gains += usize::from(optimum < routing_cost(&instance, |link| instance.links()[link].built));
        by_lp += usize::from(solution.cut_families.iter().any(|work| work.used > 0));
    }
    assert!(gains > 40 && by_lp > 10, "{gains} designs gain, and {by_lp} solves had cuts");
}

/// Each street may be upgraded by itself, which is too much to enumerate. So a search without heuristics gives the optimum.
#[test]
fn rins_runs_at_the_root_and_a_wide_gap_encloses_the_optimum() {
    let (mut unproved, mut by_rins) = (0, 0);
    for seed in seeds(8) {
        let dice = &mut Dice::for_test("maps with a gap", seed);
        let mut town = street_map(dice);
        town.roads.retain(|road| road.built);
        let upgrade = |road: &Road| Road::new((road.from, road.to), road.length / 2.0, road.length + 1.0);
        town.roads.extend(town.roads.iter().map(upgrade).collect::<Vec<_>>());
        let instance = town.instance();
        if routing_cost(&instance, |link| instance.links()[link].built).is_infinite() {
            continue;
        }
        let budget = Budget::Amount((instance.total_cost() * 0.04).round());
        let mut options = one_thread();
        options.without = vec![Technique::Heuristics];
        let optimum = gorg::solve(&instance, budget, &options).unwrap().routing_cost;

        options.without.clear();
        options.gap = dice.pick(&[0.0005, 0.002, 0.01]);
        options.threads = Some(dice.within(1..=2));
        options.node_limit = Some(1);
        let solution = gorg::solve(&instance, budget, &options).unwrap();
        assert!(solution.lower_bound <= optimum && optimum <= solution.routing_cost, "seed {seed}");
        assert_eq!(solution.status == Status::Optimal, solution.gap() <= options.gap, "seed {seed}");
        unproved += usize::from(solution.lower_bound < optimum);
        by_rins += usize::from(solution.heuristics.iter().any(|work| work.name == "neighbourhood search"));
    }
    assert!(unproved > 3 && by_rins > 1, "{unproved} solves ended early, and {by_rins} ran RINS");
}
