//! Distances and loads by the contraction hierarchy, against Dijkstra's algorithm.

use gorg_graph::{Components, ContractionOrder, DistanceTable, Graph, Grid, Loader, Losses, Pair, Trips};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64;

struct Network {
    stop_count: usize,
    links: Vec<(usize, usize, f64)>,
    is_closed: Vec<bool>,
    pairs: Vec<Pair>,
}

impl Network {
    fn subgraph(&self, keep: impl Fn(usize) -> bool) -> Graph {
        let links = self.links.iter().enumerate().map(|(link, &(from, to, length))| (link, from, to, length));
        Graph::new(self.stop_count, links.filter(|link| keep(link.0))).with_closed_stops(self.is_closed.clone())
    }
}

/// With parallel links, links of length 0, ties, and often several components or closed stops.
fn random_network(random: &mut Pcg64, stops: usize, links: usize) -> Network {
    let mut ends = |_| {
        let from = random.random_range(0..stops);
        (from, (from + random.random_range(1..stops)) % stops, f64::from(random.random_range(0..6)))
    };
    let links = (0..links).map(&mut ends).map(|(from, to, length)| (from, to, length / 3.0)).collect();
    let pairs = (0..3 * stops).map(ends).map(|(from, to, demand)| Pair::new(from, to, demand + 1.0)).collect();
    let has_closed_stops = random.random_bool(0.5);
    let is_closed = (0..stops).map(|_| has_closed_stops && random.random_bool(0.25)).collect();
    Network { stop_count: stops, links, is_closed, pairs }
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
        let components = Components::new(stops, &network.is_closed, network.links.iter().map(|link| (link.0, link.1)));
        for (from, to) in (0..stops).flat_map(|from| (0..stops).map(move |to| (from, to))) {
            assert_eq!(components.joins(from, to), table.between(from, to).is_finite(), "seed {seed}");
        }
    }
}

#[test]
fn losses_agree_with_routing_again() {
    let (mut positive, mut infinite) = (0, 0);
    for seed in 0..100 {
        let random = &mut Pcg64::seed_from_u64(seed);
        let stops = random.random_range(2..45);
        let mut network = random_network(random, stops, 2 * stops);
        let graph = network.subgraph(|_| true);
        let before = DistanceTable::new(&graph);
        network.pairs.sort_by_key(|pair| (pair.from, pair.to));
        network.pairs.dedup_by_key(|pair| (pair.from, pair.to));
        let links: Vec<usize> = (0..2 * stops).collect();
        let sets: Vec<&[usize]> = links.chunks(1).chain(links.chunks(3)).collect();
        let losses = Losses::new(&graph, links.len(), &network.pairs).without_each(&sets, &|| false).unwrap();
        for (set, loss) in sets.iter().zip(losses) {
            let after = DistanceTable::new(&network.subgraph(|link| !set.contains(&link)));
            let served = network.pairs.iter().filter(|pair| before.between(pair.from, pair.to).is_finite());
            let rise = |pair: &Pair| after.between(pair.from, pair.to) - before.between(pair.from, pair.to);
            let expected: f64 = served.map(|pair| pair.demand * rise(pair)).sum();
            assert!(loss == expected || (loss - expected).abs() < 1e-9, "seed {seed}: {loss} for {expected}");
            positive += usize::from(loss > 0.0);
            infinite += usize::from(loss.is_infinite());
        }
    }
    assert!(positive > 1000 && infinite > 100, "{positive} positive, {infinite} infinite");
}
