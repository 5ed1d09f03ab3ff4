//! Distances and loads by the contraction hierarchy, against Dijkstra's algorithm.

use gorg_graph::{
    Components, ContractionOrder, DistanceTable, Graph, Grid, Loader, Losses, Pair, RouteSearch, Ties, Trips,
};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

struct Network {
    stop_count: usize,
    links: Vec<(usize, usize, f64)>,
    is_closed: Vec<bool>,
    /// Per link, or empty if the network is not directed.
    is_one_way: Vec<bool>,
    pairs: Vec<Pair>,
}

impl Network {
    fn subgraph(&self, keep: impl Fn(usize) -> bool) -> Graph {
        let links = self.links.iter().enumerate().map(|(link, &(from, to, length))| (link, from, to, length));
        let links = links.filter(|link| keep(link.0));
        let graph = if self.is_one_way.is_empty() {
            Graph::new(self.stop_count, links)
        } else {
            Graph::with_one_way_links(self.stop_count, links, |link| self.is_one_way[link])
        };
        graph.with_closed_stops(self.is_closed.clone())
    }
}

/// With parallel links, links of length 0, ties, and often several components, closed stops or one-way links.
fn random_network(random: &mut Pcg64, stops: usize, links: usize) -> Network {
    let mut ends = |_| {
        let from = random.random_range(0..stops);
        (from, (from + random.random_range(1..stops)) % stops, f64::from(random.random_range(0..6)))
    };
    let link_count = links;
    let links = (0..links).map(&mut ends).map(|(from, to, length)| (from, to, length / 3.0)).collect();
    let pairs = (0..3 * stops).map(ends).map(|(from, to, demand)| Pair::new(from, to, demand + 1.0)).collect();
    let has_closed_stops = random.random_bool(0.5);
    let is_closed = (0..stops).map(|_| has_closed_stops && random.random_bool(0.25)).collect();
    let directed_links = if random.random_bool(0.4) { link_count } else { 0 };
    let is_one_way = (0..directed_links).map(|_| random.random_bool(0.6)).collect();
    Network { stop_count: stops, links, is_closed, is_one_way, pairs }
}

fn assert_close(found: f64, expected: f64) {
    assert!(found == expected || (found - expected).abs() <= 1e-12 * expected, "{found} for {expected}");
}

fn assert_distances_agree(network: &Network, random: &mut Pcg64) {
    let whole = network.subgraph(|_| true);
    let design: Vec<bool> = network.links.iter().map(|_| random.random_bool(0.8)).collect();
    let graph = network.subgraph(|link| design[link]);
    let table = DistanceTable::new(&graph);
    let trips = Trips::new(network.stop_count, network.pairs.iter().copied());
    for order in [Some(ContractionOrder::new(&whole)), Some(ContractionOrder::flat(&whole)), None] {
        for (pair, distance) in network.pairs.iter().zip(trips.distances(&graph, order.as_ref())) {
            assert_close(distance, table.between(pair.from, pair.to));
        }
        let expected = network.pairs.iter().map(|pair| pair.demand * table.between(pair.from, pair.to)).sum();
        assert_close(trips.routing_cost(&graph, order.as_ref()), expected);
    }
}

#[test]
fn distances_agree_with_dijkstra() {
    for seed in 0..200 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let stops = random.random_range(2..60);
        let links = random.random_range(0..4 * stops);
        assert_distances_agree(&random_network(random, stops, links), random);
    }
}

#[test]
fn distances_agree_where_contraction_leaves_a_core() {
    // A random graph of this size has no small separators.
    let random = &mut Pcg64::seed_from_u64(0);
    assert_distances_agree(&random_network(random, 700, 2800), random);
}

#[test]
fn loads_times_lengths_make_the_routing_cost() {
    for seed in 0..200 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let stops = random.random_range(2..60);
        let network = random_network(random, stops, 2 * stops);
        let design: Vec<bool> = network.links.iter().map(|_| random.random_bool(0.8)).collect();
        let table = DistanceTable::new(&network.subgraph(|link| design[link]));
        let travel = network.pairs.iter().map(|pair| pair.demand * table.between(pair.from, pair.to));
        let expected = travel.filter(|travel| travel.is_finite()).sum();
        let whole = network.subgraph(|_| true);
        let (order, grid) = (ContractionOrder::new(&whole), Grid::<i32>::new(&whole, design.len()));
        let trips = Trips::new(stops, network.pairs.iter().copied());
        let loads = Loader::on_grid(&network.subgraph(|link| design[link]), &order, &grid).loads(&trips);
        let loads: Vec<f64> = loads.into_iter().map(|[upwards, downwards]| upwards + downwards).collect();
        assert!(loads.iter().zip(&design).all(|(&load, &chosen)| chosen || load == 0.0));
        assert_close(loads.iter().zip(&network.links).map(|(load, link)| load * link.2).sum(), expected);
    }
}

#[test]
fn components_join_the_stops_between_which_there_is_a_route() {
    for seed in 0..200 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let stops = random.random_range(2..12);
        let network = random_network(random, stops, stops);
        let table = DistanceTable::new(&network.subgraph(|_| true));
        let components = if network.is_one_way.is_empty() {
            Components::new(stops, &network.is_closed, network.links.iter().map(|link| (link.0, link.1)))
        } else {
            Components::of_directed(network.subgraph(|_| true))
        };
        let graph = network.subgraph(|_| true);
        let mut search = RouteSearch::new(&graph);
        for (from, to) in (0..stops).flat_map(|from| (0..stops).map(move |to| (from, to))) {
            assert_eq!(components.joins(from, to), table.between(from, to).is_finite(), "seed {seed}");
            assert!(
                from == to || search.leads(from, to, &vec![true; stops]) == components.joins(from, to),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn losses_agree_with_routing_again() {
    let (mut positive, mut infinite) = (0, 0);
    for seed in 0..200 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let stops = random.random_range(2..45);
        let mut network = random_network(random, stops, 2 * stops);
        let graph = network.subgraph(|_| true);
        let before = DistanceTable::new(&graph);
        network.pairs.sort_by_key(|pair| (pair.from, pair.to));
        network.pairs.dedup_by_key(|pair| (pair.from, pair.to));
        for pair in network.pairs.iter_mut().filter(|_| seed % 4 == 1) {
            *pair = pair.with_fallback(f64::from(random.random_range(0..12)) / 3.0);
        }
        let links: Vec<usize> = (0..2 * stops).collect();
        let sets: Vec<&[usize]> = links.chunks(1).chain(links.chunks(3)).collect();
        // With few sets, each is searched again behind; with many, single links get replacement paths.
        let sets = if seed % 3 == 0 { &sets[sets.len().saturating_sub(stops)..] } else { &sets };
        let losses = Losses::new(&graph, links.len(), &network.pairs, sets);
        let [one, other] = [0, 1].map(|first| Vec::from_iter((first..losses.batch_count()).step_by(2)));
        let [one, other] = [one, other].map(|batches| losses.of_batches(&batches, &|| false).0);
        let losses = one.into_iter().zip(other).map(|(one, other)| one + other);
        for (set, loss) in sets.iter().zip(losses) {
            let after = DistanceTable::new(&network.subgraph(|link| !set.contains(&link)));
            let served = network.pairs.iter().filter(|pair| before.between(pair.from, pair.to).is_finite());
            let trip = |table: &DistanceTable, pair: &Pair| table.between(pair.from, pair.to).min(pair.fallback);
            let rise = |pair: &Pair| trip(&after, pair) - trip(&before, pair);
            let expected: f64 = served.map(|pair| pair.demand * rise(pair)).sum();
            assert!(loss == expected || (loss - expected).abs() < 1e-9, "seed {seed}: {loss} for {expected}");
            positive += usize::from(loss > 0.0);
            infinite += usize::from(loss.is_infinite());
        }
    }
    assert!(positive > 1000 && infinite > 100, "{positive} positive, {infinite} infinite");
}

#[test]
fn a_set_of_links_is_dropped_exactly_if_no_trip_gets_longer() {
    let (mut dropped_ties, mut kept_ties) = (0, 0);
    for seed in 0..200 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let stops = random.random_range(2..45);
        let mut network = random_network(random, stops, 3 * stops);
        network.pairs.truncate(random.random_range(1..=3 * stops));
        for pair in network.pairs.iter_mut().filter(|_| seed % 4 == 1) {
            *pair = pair.with_fallback(f64::from(random.random_range(0..12)) / 3.0);
        }
        let trip_lengths = |graph: &Graph| -> Vec<f64> {
            let table = DistanceTable::new(graph);
            network.pairs.iter().map(|pair| table.between(pair.from, pair.to).min(pair.fallback)).collect()
        };
        let graph = network.subgraph(|_| true);
        let (order, before) = (ContractionOrder::new(&graph), trip_lengths(&graph));
        let trips = Trips::new(stops, network.pairs.iter().copied());
        let links: Vec<usize> = (0..3 * stops).collect();
        let sets: Vec<&[usize]> = links.chunks(random.random_range(1..=2)).collect();
        let mut ties = Ties::new((&graph, &order), links.len(), &trips, &sets, &|_| seed % 3 > 0, &|| false).unwrap();
        let mut is_kept = vec![true; links.len()];
        for set in sets {
            let after = trip_lengths(&network.subgraph(|link| is_kept[link] && !set.contains(&link)));
            let can_go = after.iter().zip(&before).all(|(after, before)| *after <= before + 1e-9);
            assert_eq!(ties.try_drop(set, &|| false), Some(can_go), "seed {seed}");
            set.iter().for_each(|&link| is_kept[link] = !can_go);
            if set.iter().all(|&link| ties.is_tight(link) && !ties.is_needed(link)) {
                *if can_go { &mut dropped_ties } else { &mut kept_ties } += 1;
            }
        }
    }
    assert!(dropped_ties > 500 && kept_ties > 500, "{dropped_ties} dropped, {kept_ties} kept");
}

#[test]
fn few_trips_from_each_of_many_sources_go_by_their_hubs() {
    for seed in 0..30 {
        let random = &mut Pcg64::seed_from_u64(seed);
        // A band has small separators, and so a low hierarchy of a few sweeps.
        let stops = 600;
        let mut network = random_network(random, stops, 0);
        network.is_closed.clear();
        network.pairs.truncate(stops);
        for (from, to) in (6..stops).flat_map(|to| [(to - 1, to), (to - 6, to)]) {
            let length = f64::from(random.random_range(0..6)) / 3.0;
            network.links.extend(random.random_bool(0.9).then_some((from, to, length)));
        }
        assert_distances_agree(&network, random);
        let graph = network.subgraph(|_| true);
        let trips = Trips::new(stops, network.pairs.iter().copied());
        let loads = Loader::new(&graph, network.links.len()).loads(&trips);
        let mut surplus = vec![0.0; stops];
        let mut travel = 0.0;
        for (pair, distance) in network.pairs.iter().zip(trips.distances(&graph, None)).filter(|(_, d)| d.is_finite()) {
            surplus[pair.from] += pair.demand;
            surplus[pair.to] -= pair.demand;
            travel += pair.demand * distance;
        }
        for (&(low, high, length), [upwards, downwards]) in network.links.iter().zip(loads) {
            surplus[low] -= upwards - downwards;
            surplus[high] += upwards - downwards;
            travel -= length * (upwards + downwards);
        }
        assert!(surplus.iter().all(|&surplus| surplus == 0.0) && travel.abs() < 1e-6, "seed {seed}: {travel}");
    }
}

#[test]
fn a_link_may_have_a_length_for_each_direction() {
    for seed in 0..200 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let stops = random.random_range(2..45);
        let network = random_network(random, stops, 2 * stops);
        let count = network.links.len();
        let back: Vec<f64> = (0..count).map(|_| f64::from(random.random_range(0..9)) / 3.0).collect();
        let there = network.links.iter().enumerate().map(|(link, &(from, to, length))| (link, from, to, length));
        let graph = Graph::with_back_lengths(stops, there.clone(), |link, _| Some(back[link]));
        let both = there.clone().chain(there.map(|(link, from, to, _)| (count + link, to, from, back[link])));
        let table = DistanceTable::new(&Graph::with_one_way_links(stops, both, |_| true));

        let trips = Trips::new(stops, network.pairs.iter().copied());
        let mut expected = 0.0;
        for (pair, distance) in network.pairs.iter().zip(trips.distances(&graph, Some(&ContractionOrder::new(&graph))))
        {
            assert_close(distance, table.between(pair.from, pair.to));
            expected += if distance.is_finite() { pair.demand * distance } else { 0.0 };
        }
        let loads = Loader::new(&graph, count).loads(&trips);
        let travel = |link: usize| {
            let ([upwards, downwards], (from, to, there)) = (loads[link], network.links[link]);
            if from < to { upwards * there + downwards * back[link] } else { upwards * back[link] + downwards * there }
        };
        assert_close((0..count).map(travel).sum(), expected);
    }
}
