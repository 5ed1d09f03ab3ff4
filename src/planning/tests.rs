//! Assignments, pools and the cost model on seeded random networks and on cases worked by hand.

use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

use super::cost_model::PoolPlan;
use super::*;
use crate::model::{Design, Instance, Link, Options, Status};

/// A connected network with ties, zero lengths and fractional demand, which has directions for odd seeds.
fn random_instance(seed: u64, stops: usize) -> Instance {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut builder = Instance::builder();
    for stop in 1..stops {
        for _ in 0..2 {
            builder.link(stop, random.random_range(0..stop), f64::from(random.random_range(0..6)));
        }
        for _ in 0..2 {
            let other = random.random_range(0..stop);
            builder.demand(stop, other, random.random_range(0.1..12.0));
            builder.demand(other, stop, (seed % 2) as f64 * random.random_range(0.1..12.0));
        }
    }
    builder.build().unwrap()
}

fn with_capacity(capacity: f64) -> AssignOptions {
    AssignOptions { capacity: Some(capacity), ..AssignOptions::default() }
}

fn one_thread() -> Options {
    Options { threads: Some(1), gap: 0.0, ..Options::default() }
}

fn assignments(instance: &Instance, options: &AssignOptions) -> [Assignment; 4] {
    let tree = instance.minimum_spanning_tree();
    [Routing::ShortestPaths, Routing::Within(&tree), Routing::Reward, Routing::Reduction]
        .map(|routing| assign(instance, routing, options).unwrap())
}

fn loads(assignment: &Assignment) -> Vec<f64> {
    assignment.links.iter().map(|link| link.load).collect()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs().max(1.0), "{found} is not {expected}");
}

#[test]
fn loads_conserve_passengers_at_every_stop() {
    for seed in (1..60).step_by(2) {
        let instance = random_instance(seed, 9);
        for assignment in assignments(&instance, &with_capacity(10.0)) {
            let mut surplus = vec![0.0; 9];
            let mut leaving = [0.0; 9];
            for (link, traffic) in instance.links().iter().zip(&assignment.links) {
                let [forward, backward] = traffic.by_direction.unwrap();
                surplus[link.from] += forward - backward;
                surplus[link.to] += backward - forward;
                leaving[link.from] += forward;
                leaving[link.to] += backward;
            }
            for pair in instance.demand() {
                let forward = pair.forward;
                let backward = pair.amount - pair.forward;
                surplus[pair.from] -= forward - backward;
                surplus[pair.to] -= backward - forward;
                leaving[pair.from] -= forward;
                leaving[pair.to] -= backward;
            }
            for surplus in surplus {
                assert_close(surplus, 0.0);
            }
            assert!(leaving.iter().all(|&passing| passing > -1e-9), "seed {seed}: someone never left");
            assert_close(assignment.passengers, instance.demand().iter().map(|pair| pair.amount).sum());
        }
    }
}

#[test]
fn measures_agree_with_the_evaluation_of_the_network_and_repeat() {
    for seed in 0..40 {
        let instance = random_instance(seed, 9);
        let [sp, sps, reward, reduction] = assignments(&instance, &with_capacity(10.0));
        assert_close(sp.routing_cost, instance.routing_cost(&Design::complete(&instance)));
        for assignment in [&sp, &sps, &reduction] {
            let measures = instance.evaluate(&assignment.network);
            assert_close(assignment.routing_cost, measures.routing_cost);
            assert_close(assignment.average_detour.recip(), measures.average_detour.recip());
            assert!(assignment.maximum_passenger_detour <= measures.maximum_detour + 1e-9);
        }
        assert!(reward.routing_cost >= instance.routing_cost(&reward.network) - 1e-9);
        assert!((reward.average_detour - 1e-9..=2.0).contains(&reward.maximum_passenger_detour));
        let again = assignments(&instance, &with_capacity(10.0));
        assert_eq!(
            again.map(|assignment| assignment.links),
            [sp, sps, reward, reduction].map(|assignment| assignment.links)
        );
    }
}

#[test]
fn the_load_is_the_busier_direction_only_where_demand_has_directions() {
    let middle_link = |trips: &[(&str, &str, f64)]| {
        let mut builder = Instance::builder();
        builder.link("a", "b", 1.0).link("b", "c", 1.0);
        for &(from, to, amount) in trips {
            builder.demand(from, to, amount);
        }
        let link = assign(&builder.build().unwrap(), Routing::ShortestPaths, &with_capacity(10.0)).unwrap().links[0];
        (link.passengers, link.load, link.lower_frequency)
    };
    assert_eq!(middle_link(&[("a", "b", 8.0), ("c", "a", 7.0)]), (15.0, 15.0, 2));
    assert_eq!(middle_link(&[("a", "b", 8.0), ("c", "a", 7.0), ("b", "a", 2.0)]), (17.0, 9.0, 1));
}

#[test]
fn rounding_error_buys_no_vehicle_unless_asked_to() {
    let instance =
        Instance::builder().link(1, 2, 1.0).link(2, 3, 1.0).demand(1, 2, 0.1).demand(1, 3, 0.2).build().unwrap();
    let vehicles = |load_tolerance| {
        let options = AssignOptions { load_tolerance, ..with_capacity(0.3) };
        assign(&instance, Routing::ShortestPaths, &options).unwrap().links[0].lower_frequency
    };
    assert_eq!((vehicles(1e-9), vehicles(0.0)), (1, 2));
}

/// Two busy links, and a slightly shorter direct one for 2.5 passengers.
fn triangle() -> Instance {
    let mut builder = Instance::builder();
    builder.link("a", "b", 1.0).link("b", "c", 1.0).link("a", "c", 1.8);
    builder.demand("a", "b", 100.0).demand("b", "c", 100.0).demand("a", "c", 2.5).build().unwrap()
}

#[test]
fn reduction_deletes_the_quiet_link() {
    // In round two the direct link weighs 1.8 · (1 + 50 / 2.5), and the other two 1.5 each.
    let assignment = assign(&triangle(), Routing::Reduction, &AssignOptions::default()).unwrap();
    assert_eq!((loads(&assignment), assignment.building_cost), (vec![102.5, 102.5, 0.0], 2.0));
    assert_close(assignment.maximum_detour, 2.0 / 1.8);
    let weak = AssignOptions { scaling: Some(0.1), ..AssignOptions::default() };
    assert_eq!(loads(&assign(&triangle(), Routing::Reduction, &weak).unwrap()), [100.0, 100.0, 2.5]);
}

#[test]
fn reward_fills_spare_seats_and_keeps_fractions() {
    let reward = |options| loads(&assign(&triangle(), Routing::Reward, &options).unwrap());
    assert_eq!(reward(with_capacity(70.0)), [102.5, 102.5, 0.0]);
    assert_eq!(reward(with_capacity(50.0)), [100.0, 100.0, 2.5], "full vehicles attract nobody");
    assert_eq!(reward(AssignOptions { drop_fractions: true, ..with_capacity(70.0) }), [102.0, 102.0, 0.0]);
    assert_eq!(reward(AssignOptions { group_size: Some(7.0), ..with_capacity(70.0) }), [102.5, 102.5, 0.0]);
}

#[test]
fn bad_settings_and_designs_are_refused() {
    let instance = triangle();
    let error = |routing, options| assign(&instance, routing, &options).unwrap_err().to_string();
    assert!(error(Routing::ShortestPaths, with_capacity(0.0)).contains("capacity is 0"));
    assert!(error(Routing::ShortestPaths, with_capacity(f64::NAN)).contains("capacity is NaN"));
    let one_link = Design::with_links(&instance, [0]);
    let foreign = Design::complete(&random_instance(0, 9));
    assert!(error(Routing::Within(&one_link), AssignOptions::default()).contains("a and c"));
    assert!(error(Routing::Within(&foreign), AssignOptions::default()).contains("another instance"));
    for links in [vec![], vec![0, 0], vec![7]] {
        assert!(Line::along(&instance, links, &LineCosts::default()).is_err());
    }
}

#[test]
fn a_line_costs_its_fixed_part_its_links_and_its_length() {
    let costs = LineCosts { fixed: 100.0, per_link: 10.0, per_length: 1.0 };
    let line = Line::along(&triangle(), vec![0, 2], &costs).unwrap();
    assert_eq!((line.stops, line.cost), (vec![1, 0, 2], 122.8));
}

#[test]
fn the_pool_covers_every_loaded_link_and_frequencies_cover_the_loads() {
    for seed in 0..12 {
        let instance = random_instance(seed, 10);
        for assignment in assignments(&instance, &with_capacity(15.0)) {
            let needed = assignment.lower_frequencies();
            // The tightest limit that admits a plan, and settings under which the trees give few lines or none.
            let max_frequency = needed.iter().max().filter(|_| seed % 3 == 0).map(|&most| most as u32);
            let options = PoolOptions { max_frequency, rounds: (seed % 4 * 2) as u32, ..PoolOptions::default() };
            let pool = line_pool(&instance, &assignment, &options).unwrap();
            for line in &pool {
                assert!(line.links.iter().all(|&link| assignment.network.contains(link)));
                assert!(line.stops.iter().enumerate().all(|(place, stop)| !line.stops[..place].contains(stop)));
            }
            let plan = plan_lines(&instance, &assignment, &pool, max_frequency, &one_thread()).unwrap();
            assert_eq!(plan.status, Status::Optimal, "seed {seed}: {plan:?}");
            let offered = PoolPlan { pool: &pool.into(), plan: &plan }.offered(&instance);
            for ([vehicles, back], traffic) in offered.into_iter().zip(&assignment.links) {
                assert_eq!(vehicles, back);
                assert!(vehicles as f64 * 15.0 >= traffic.load - 1e-6);
                assert!(max_frequency.is_none_or(|most| vehicles <= most.into()));
            }
        }
    }
}

/// The least cost over all frequencies up to one more than any link needs.
fn cheapest_by_enumeration(pool: &[Line], needed: &[u64], most: u64) -> f64 {
    let choices = needed.iter().max().unwrap() + 2;
    let plans = (0..choices.pow(pool.len() as u32)).filter_map(|code| {
        let frequency = |line: usize| code / choices.pow(line as u32) % choices;
        let vehicles = |link| (0..pool.len()).filter(|&line| pool[line].links.contains(&link)).map(frequency).sum();
        let fits = (0..needed.len()).all(|link| (needed[link]..=most).contains(&vehicles(link)));
        fits.then(|| (0..pool.len()).map(|line| pool[line].cost * frequency(line) as f64).sum())
    });
    plans.fold(f64::INFINITY, f64::min)
}

#[test]
fn the_cost_model_agrees_with_enumeration() {
    let mut feasible = 0;
    let mut infeasible = 0;
    for seed in 0..90 {
        let instance = random_instance(seed, 6);
        let mut random = Pcg64::seed_from_u64(seed);
        let peak = loads(&assign(&instance, Routing::ShortestPaths, &with_capacity(1.0)).unwrap())
            .into_iter()
            .fold(0.0, f64::max);
        let assignment = assign(&instance, Routing::ShortestPaths, &with_capacity(peak / 2.9)).unwrap();
        let options = PoolOptions { min_links: 2, direct_share: 0.0, ..PoolOptions::default() };
        let mut pool = line_pool(&instance, &assignment, &options).unwrap();
        while pool.len() > 6 {
            pool.swap_remove(random.random_range(0..pool.len()));
        }
        let scale = [1.0, 1e-9, 1e20][seed as usize % 3];
        for line in pool.iter_mut() {
            line.cost = scale * f64::from(random.random_range(0..40));
        }
        let max_frequency = (seed % 4 < 2).then_some(3);

        let expected =
            cheapest_by_enumeration(&pool, &assignment.lower_frequencies(), max_frequency.map_or(u64::MAX, u64::from));
        let plan = plan_lines(&instance, &assignment, &pool, max_frequency, &one_thread()).unwrap();
        if expected.is_finite() {
            assert_eq!(plan.status, Status::Optimal, "seed {seed}");
            assert_close(plan.cost / scale, expected / scale);
            feasible += 1;
        } else {
            assert!(plan.status == Status::Infeasible && !plan.exists() && plan.explanation.is_some(), "seed {seed}");
            infeasible += 1;
        }
    }
    assert!(feasible >= 30 && infeasible >= 3, "{feasible} feasible and {infeasible} infeasible cases");
}

#[test]
fn without_time_there_is_still_a_plan_and_no_claim() {
    let instance = random_instance(2, 40);
    let assignment = assign(&instance, Routing::ShortestPaths, &with_capacity(10.0)).unwrap();
    let pool = line_pool(&instance, &assignment, &PoolOptions::default()).unwrap();
    let limits = Options { time_limit: Some(Duration::ZERO), ..one_thread() };
    let plan = plan_lines(&instance, &assignment, &pool, None, &limits).unwrap();
    assert!(plan.status == Status::TimeLimit && plan.exists() && plan.lower_bound < plan.cost);
}

#[test]
fn pool_options_each_change_the_lines_as_they_say() {
    // The passengers from a to d take three short links, and nobody takes the long one.
    let mut builder = Instance::builder();
    for (stop, x) in [("a", 0.0), ("b", 1.0), ("c", 2.0), ("d", 3.0)] {
        builder.stop(stop, None, Some(crate::model::Position { x, y: 0.0 }));
    }
    builder.link("a", "b", 1.0).link("b", "c", 1.0).link("c", "d", 1.0).link("a", "d", 9.0).demand("a", "d", 5.0);
    let instance = builder.build().unwrap();
    let assignment = assign(&instance, Routing::ShortestPaths, &AssignOptions::default()).unwrap();
    let lines = |options: PoolOptions| -> Vec<Vec<usize>> {
        line_pool(&instance, &assignment, &options).unwrap().into_iter().map(|line| line.links).collect()
    };
    let direct_only = PoolOptions { rounds: 0, ..PoolOptions::default() };
    assert_eq!(lines(direct_only.clone()), [[0, 1, 2]]);
    assert_eq!(lines(PoolOptions { single_links: true, ..direct_only.clone() }), [&[0, 1, 2][..], &[0], &[1], &[2]]);
    assert_eq!(lines(PoolOptions { count_links: true, ..direct_only.clone() }), [[0, 1, 2]]);
    assert_eq!(lines(PoolOptions { all_links: true, ..direct_only.clone() }), [[0, 1, 2]]);
    assert_eq!(lines(PoolOptions { all_links: true, count_links: true, ..direct_only }), [[0], [1], [2], [3]]);

    let trees_only = PoolOptions { direct_share: 2.0, ..PoolOptions::default() };
    assert_eq!(lines(PoolOptions { leaf_distance: 3.0, ..trees_only.clone() }), [[0, 1, 2]]);
    assert_eq!(lines(PoolOptions { leaf_distance: 3.5, ..trees_only }), [[0], [1], [2]]);
}

#[test]
fn steps_without_any_time_still_serve_every_passenger() {
    for seed in 0..10 {
        let instance = random_instance(seed, 15);
        let options = AssignOptions { time_limit: Some(Duration::ZERO), ..with_capacity(10.0) };
        let [shortest, _, reward, reduction] = assignments(&instance, &options);
        assert_close(reward.routing_cost, shortest.routing_cost);
        assert_close(reduction.routing_cost, shortest.routing_cost);

        let max_frequency = shortest.lower_frequencies().into_iter().max().map(|most| most as u32);
        let options = PoolOptions { time_limit: Some(Duration::ZERO), max_frequency, ..PoolOptions::default() };
        let pool = line_pool(&instance, &shortest, &options).unwrap();
        assert!(pool.iter().all(|line| line.links.len() == 1));
        let limits = Options { time_limit: Some(Duration::ZERO), ..one_thread() };
        assert!(plan_lines(&instance, &shortest, &pool, max_frequency, &limits).unwrap().exists());
    }
}

#[test]
fn a_large_network_gets_the_loads_of_plain_shortest_paths() {
    let instance = Instance::load("planar:2100:1").unwrap();
    let graph = instance.graph(&Design::complete(&instance));
    let some_trips = loads::round_trips(&instance).into_iter().take(2000);
    let trips: Vec<_> = some_trips.map(|trip| loads::Trip { returning: 0.5, ..trip }).collect();
    let mut expected = loads::Loads::new(&instance);
    expected.add_routed(&instance, &graph, &trips, |_, length| length);
    let found = loads::Loads::shortest(&instance, &graph, &trips);
    assert!((0..instance.links.len()).all(|link| found.by_direction(link) == expected.by_direction(link)));
}

/// A one-way ring with chords, which are one-way, two-way, or longer one way than the other. Stop 0 is closed for odd seeds.
fn one_way_instance(seed: u64, stops: usize) -> Instance {
    let mut random = Pcg64::seed_from_u64(seed);
    let mut instance = random_instance(seed, stops);
    instance.is_directed = true;
    instance.demand.iter_mut().for_each(|pair| pair.forward = pair.amount);
    instance.stops[0].pass_through = seed.is_multiple_of(2);
    for link in instance.links.iter_mut().filter(|link| link.from != 0 && link.to != 0) {
        match random.random_range(0..3) {
            0 => link.one_way = true,
            1 => link.back_length = Some(link.length + 2.5),
            _ => {}
        }
    }
    let ring = (1..stops).map(|from| Link { from, to: from % (stops - 1) + 1, one_way: true, ..Link::of_length(4.0) });
    instance.links.extend(ring);
    Instance::from_transfer(&instance.to_transfer().unwrap()).unwrap()
}

#[test]
fn on_one_way_networks_every_line_is_a_round_trip_and_each_direction_gets_its_vehicles() {
    let mut other_ways_back = 0;
    for seed in 0..20 {
        let instance = one_way_instance(seed, 12);
        let complete = Design::complete(&instance);
        for routing in [Routing::ShortestPaths, Routing::Within(&complete), Routing::Reward, Routing::Reduction] {
            let pooling = PoolOptions { min_links: 2, count_links: seed % 3 == 0, ..PoolOptions::default() };
            let (assignment, pool, plan) =
                assign_and_plan(&instance, routing, &with_capacity(8.0), None, &pooling, &one_thread()).unwrap();
            assert_eq!(plan.status, Status::Optimal, "seed {seed}: {plan:?}");
            if !matches!(routing, Routing::Reward) {
                let used = (0..instance.links.len()).filter(|&link| assignment.links[link].passengers > 0.0);
                assert_close(assignment.routing_cost, instance.routing_cost(&Design::with_links(&instance, used)));
            }
            let mut seats = vec![[0.0; 2]; instance.links.len()];
            for (line, &frequency) in pool.lines().iter().zip(&plan.frequencies) {
                let (mut here, mut length) = (line.stops[0], 0.0);
                for index in line.links.iter().chain(&line.return_links).copied() {
                    let link = &instance.links[index];
                    assert!(here == link.from || (here == link.to && !link.one_way), "seed {seed}: {line:?}");
                    seats[index][usize::from(here == link.to)] += 8.0 * frequency as f64;
                    length += link.length_from(here);
                    here = link.from + link.to - here;
                }
                assert_eq!(here, line.stops[0]);
                assert_close(line.length, length / 2.0);
                for way in [&line.stops, &line.return_stops] {
                    assert!(way[1..way.len() - 1].iter().all(|&stop| !instance.is_closed(stop)));
                }
                other_ways_back += usize::from(!line.returns_the_same_way());
            }
            for (seats, traffic) in seats.iter().zip(&assignment.links) {
                let [forward, backward] = traffic.by_direction.unwrap();
                assert!(seats[0] >= forward - 1e-6 && seats[1] >= backward - 1e-6, "seed {seed}");
            }
        }
    }
    assert!(other_ways_back > 100, "{other_ways_back}");
}
