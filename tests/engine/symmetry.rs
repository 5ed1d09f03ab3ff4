//! Networks with many symmetries, for the lexicographic rule, the folded LP and the paper's (7).

use gorg::{Budget, Technique};

use crate::town::{Dice, Road, Town, Values, all_pairs};
use crate::trial::{Given, Reach, Trial, one_thread, varied_options};

/// The number of stops, and each link with its class.
fn shape(dice: &mut Dice) -> (usize, Vec<(usize, usize, usize)>) {
    let circle = |stops: usize, step: usize, class| (0..stops).map(move |stop| (stop, (stop + step) % stops, class));
    let web = |rings: usize, spokes: usize| {
        let town = Town::web(rings, spokes, |ends, class| Road::new(ends, class as f64, 0.0));
        (town.stops.len(), town.roads.iter().map(|road| (road.from, road.to, road.length as usize)).collect())
    };
    match dice.within(1..=9) {
        1 => {
            let stops = dice.within(3..=9);
            (stops, circle(stops, 1, 0).collect())
        }
        2 => {
            let stops = dice.within(5..=8);
            (stops, circle(stops, 1, 0).chain(circle(stops, dice.within(2..=stops / 2), 1)).collect())
        }
        3 | 4 => web(1, dice.within(3..=7)),
        5 => web(2, dice.within(3..=4)),
        6 => {
            let (rows, columns) = dice.pick(&[(2, 3), (2, 4), (3, 3), (2, 5)]);
            let across = (0..rows * columns).filter(|stop| stop % columns > 0).map(|stop| (stop - 1, stop, 0));
            (rows * columns, across.chain((columns..rows * columns).map(|stop| (stop - columns, stop, 1))).collect())
        }
        7 => {
            let stops = dice.within(4..=6);
            (stops, all_pairs(stops).map(|(from, to)| (from, to, 0)).collect())
        }
        8 => {
            let (left, right) = (dice.within(2..=3), dice.within(3..=5));
            (left + right, (0..left * right).map(|link| (link % left, left + link / left, 0)).collect())
        }
        _ => {
            let cube = all_pairs(8).filter(|(from, to)| (from ^ to).is_power_of_two());
            (8, cube.map(|(from, to)| (from, to, usize::from(from ^ to == 4))).collect())
        }
    }
}

/// Demand depends only on two stops' degrees and whether they are neighbours. At times one value spoils the symmetry.
fn symmetric_town(dice: &mut Dice) -> Town {
    let (stops, links) = shape(dice);
    let values = dice.pick(&[Values::Equal, Values::Equal, Values::Tied, Values::Real]);
    let of_class = [(); 4].map(|()| (dice.value(values), dice.value(values)));
    let mut town = Town::empty(stops);
    town.roads
        .extend(links.iter().map(|&(from, to, class)| Road::new((from, to), of_class[class].0, of_class[class].1)));
    if dice.one_in(8) && links.len() <= 8 {
        town.roads.extend(town.roads.clone().iter().map(|road| Road {
            length: road.length * 2.0,
            cost: road.cost / 2.0,
            ..*road
        }));
    }
    let degree = |stop: usize| links.iter().filter(|link| link.0 == stop || link.1 == stop).count();
    let demands = dice.pick(&[Values::Equal, Values::Tied, Values::OftenZero, Values::Real]);
    let of_kind = [(); 32].map(|()| dice.value(demands));
    for (from, to) in all_pairs(stops) {
        let are_neighbours = links.iter().any(|link| [(from, to), (to, from)].contains(&(link.0, link.1)));
        town.trips.push((from, to, of_kind[2 * (degree(from) + degree(to)) + usize::from(are_neighbours)]));
    }
    let (road, trip) = (dice.within(0..=town.roads.len() - 1), dice.within(0..=town.trips.len() - 1));
    let change = dice.pick(&[0.5, 1.0 + 1e-5, 1.5]);
    match dice.within(1..=14) {
        1 => town.roads[road].length *= change,
        2 => town.roads[road].cost *= change,
        3 => town.roads[road].built = true,
        4 => town.trips[trip].2 *= change,
        _ => {}
    }
    town.shuffled(dice)
}

#[test]
fn one_design_of_each_orbit_is_enough() {
    Reach::of("orbits", 700, |dice| {
        let mut options = varied_options(dice);
        options.without.push(Technique::Theorems);
        (options.connect_all, options.max_detour) = (dice.one_in(6), dice.one_in(6).then_some(3.0));
        options.threads = Some(dice.pick(&[1, 1, 1, 2]));
        let audit = dice.pick(&[Given::Nothing, Given::Nothing, Given::Optimal, Given::Random]);
        Trial { audit, ..Trial::with_some_budget(symmetric_town(dice), options, dice) }
    })
    .saw("branching", 20)
    .saw("orbweb", 1);
}

#[test]
fn projects_and_closed_stops_leave_only_the_symmetries_that_keep_them() {
    Reach::of("restricted orbits", 700, |dice| {
        let mut town = symmetric_town(dice);
        let (modulus, kind) = (dice.within(2..=4), dice.within(1..=4));
        if kind != 1 {
            // Links that lie opposite each other, or side by side.
            let stops = town.stops.len();
            let project = |road: &Road| if kind == 2 { (road.from + road.to) % stops } else { road.from.max(road.to) };
            town.roads
                .iter_mut()
                .for_each(|road| road.project = Some(project(road)).filter(|at| kind < 4 || at % modulus == 0));
        }
        if kind == 1 || dice.one_in(4) {
            town.closed = (0..town.stops.len()).filter(|stop| stop % (modulus + 1) == 0).collect();
            town.trips.retain(|trip| kind > 1 || modulus > 2 || town.closed.contains(&trip.0));
        }
        let mut options = if dice.one_in(4) { one_thread() } else { varied_options(dice) };
        (options.connect_all, options.max_detour) = (dice.one_in(6), dice.one_in(8).then_some(3.0));
        let audit = dice.pick(&[Given::Nothing, Given::Nothing, Given::Optimal, Given::Random]);
        Trial { audit, ..Trial::with_some_budget(town, options, dice) }
    })
    .saw("branching", 8)
    .saw("optimal", 60);
}

#[test]
fn the_defaults_with_their_theorems_agree_too() {
    Reach::of("theorems", 150, |dice| Trial::with_some_budget(symmetric_town(dice), one_thread(), dice));
}

#[test]
fn symmetry_is_found_under_shuffled_ids_and_saves_nodes() {
    let mut town = Town::web(1, 8, |ends, _| Road::new(ends, 1.0, 1.0));
    town.trips
        .extend(all_pairs(9).map(|(from, to)| (from, to, if to - from == 1 || to - from == 7 { 3.0 } else { 1.0 })));
    town.trips.retain(|trip| trip.0 > 0);
    let instance = town.shuffled(&mut Dice::for_test("saving", 0)).instance();
    let [with, without] = [vec![], vec![Technique::Symmetry]].map(|without| {
        let mut options = one_thread();
        (options.without, options.cuts) = (without, Some("distance".to_owned()));
        gorg::solve(&instance, Budget::Amount(9.0), &options).unwrap()
    });
    assert_eq!(with.routing_cost, without.routing_cost);
    assert!(with.nodes < without.nodes, "{} nodes with symmetry, {} without", with.nodes, without.nodes);
}
