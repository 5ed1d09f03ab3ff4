//! Trips, and the loads that their paths put on links.

use gorg_graph::{Graph, Loader, Pair, ShortestPaths, Trips};

use crate::model::{Demand, Instance, Link};

/// Above this many stops, a search from each takes seconds.
const MAX_STOPS_FOR_DIJKSTRA: usize = 2000;

/// A link in one direction: twice its index, plus one against the direction in which it is listed.
pub(super) type Step = u32;

pub(super) fn step(instance: &Instance, tail: usize, link: usize) -> Step {
    (2 * link + usize::from(instance.links[link].from != tail)) as Step
}

/// The stop that `step` leaves, and the one that it reaches.
pub(super) fn ends_of(instance: &Instance, step: Step) -> [usize; 2] {
    let link = &instance.links[step as usize / 2];
    if step.is_multiple_of(2) { [link.from, link.to] } else { [link.to, link.from] }
}

pub(super) fn length_of(instance: &Instance, step: Step) -> f64 {
    instance.links[step as usize / 2].length_from(ends_of(instance, step)[0])
}

/// Whether `step` runs against no one-way link.
pub(super) fn is_allowed(instance: &Instance, step: Step) -> bool {
    step.is_multiple_of(2) || !instance.links[step as usize / 2].one_way
}

/// Whether each direction of a link has an id of its own, as in a directed data set of LinTim.
pub(super) fn has_directed_edges(instance: &Instance) -> bool {
    instance.was_directed && instance.links.iter().any(|link| link.id.is_some())
}

/// Whether the order of a pair's stops means something: the links have directions, or some pair is listed both ways.
pub(super) fn has_directions(instance: &Instance) -> bool {
    instance.has_directed_demand() || has_directed_edges(instance)
}

/// Passengers who share a path.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trip {
    pub origin: usize,
    pub destination: usize,
    pub outward: f64,
    /// Those who travel the path backwards.
    pub returning: f64,
}

/// One trip per pair, sorted by origin.
pub(super) fn round_trips(instance: &Instance) -> Vec<Trip> {
    let trip = |pair: &Demand| Trip {
        origin: pair.from,
        destination: pair.to,
        outward: pair.forward,
        returning: pair.amount - pair.forward,
    };
    instance.demand.iter().map(trip).collect()
}

/// One trip per direction with demand, sorted by origin and destination. Demand without directions goes one way.
pub(super) fn one_way_trips(instance: &Instance) -> Vec<Trip> {
    let directed = has_directions(instance);
    let mut trips = Vec::new();
    for pair in &instance.demand {
        let forward = if directed { pair.forward } else { pair.amount };
        for (origin, destination, outward) in
            [(pair.from, pair.to, forward), (pair.to, pair.from, pair.amount - forward)]
        {
            if outward > 0.0 {
                trips.push(Trip { origin, destination, outward, returning: 0.0 });
            }
        }
    }
    trips.sort_by_key(|trip| (trip.origin, trip.destination));
    trips
}

/// The passengers on each link in each direction.
#[derive(Clone, Debug)]
pub(super) struct Loads {
    directed: bool,
    on_step: Vec<f64>,
}

impl Loads {
    pub fn new(instance: &Instance) -> Self {
        Self { directed: has_directions(instance), on_step: vec![0.0; 2 * instance.links.len()] }
    }

    /// Sends each trip whole along one shortest path, by the lengths in `graph`.
    pub fn shortest(instance: &Instance, graph: &Graph, trips: &[Trip]) -> Self {
        let mut loads = Self::new(instance);
        if instance.stops.len() <= MAX_STOPS_FOR_DIJKSTRA {
            loads.add_routed(instance, graph, trips, |_, length| length);
            return loads;
        }
        let loader = Loader::new(graph, instance.links.len());
        for is_returning in [false, true] {
            let amount = |trip: &Trip| if is_returning { trip.returning } else { trip.outward };
            let pairs = trips.iter().map(|trip| Pair::new(trip.origin, trip.destination, amount(trip)));
            let trips = Trips::new(instance.stops.len(), pairs.filter(|pair| pair.demand > 0.0));
            for (index, [upwards, downwards]) in loader.loads(&trips).into_iter().enumerate() {
                let link = &instance.links[index];
                let up = step(instance, link.from.min(link.to), index) ^ Step::from(is_returning);
                loads.add(up, upwards);
                loads.add(up ^ 1, downwards);
            }
        }
        loads
    }

    /// Adds each trip along one shortest path under `weight`. Ties follow the order of stops and links.
    pub fn add_routed(
        &mut self,
        instance: &Instance,
        graph: &Graph,
        trips: &[Trip],
        weight: impl Fn(Step, f64) -> f64,
    ) {
        let mut search = ShortestPaths::new(instance.stops.len());
        for trips in trips.chunk_by(|a, b| a.origin == b.origin) {
            search.run_with(graph, trips[0].origin, None, f64::INFINITY, |tail, arc| {
                weight(step(instance, tail, arc.link()), arc.length())
            });
            for trip in trips {
                for (tail, link) in search.path_back(trip.destination) {
                    let outward = step(instance, tail, link);
                    self.add(outward, trip.outward);
                    self.add(outward ^ 1, trip.returning);
                }
            }
        }
    }

    /// Adds passengers, or removes them. Rounding never leaves a load below zero.
    fn add(&mut self, step: Step, amount: f64) {
        let load = &mut self.on_step[step as usize];
        *load = (*load + amount).max(0.0);
    }

    pub fn add_all(&mut self, other: &Self) {
        for (load, other) in self.on_step.iter_mut().zip(&other.on_step) {
            *load += other;
        }
    }

    pub fn add_path(&mut self, path: &[Step], amount: f64) {
        for &step in path {
            self.add(step, amount);
        }
    }

    /// Those who share vehicles with a passenger on `step`.
    pub fn sharing(&self, step: Step) -> f64 {
        if self.directed { self.on_step[step as usize] } else { self.passengers(step as usize / 2) }
    }

    /// The passengers in the direction in which `link` is listed, and against it.
    pub fn by_direction(&self, link: usize) -> [f64; 2] {
        [self.on_step[2 * link], self.on_step[2 * link + 1]]
    }

    /// All who use `link`.
    pub fn passengers(&self, link: usize) -> f64 {
        self.by_direction(link).iter().sum()
    }

    /// The length that all passengers travel together.
    pub fn travel(&self, instance: &Instance) -> f64 {
        let on_link = |(index, link): (usize, &Link)| match (link.back_length, self.by_direction(index)) {
            (Some(back_length), [forward, backward]) => link.length * forward + back_length * backward,
            (None, _) => link.length * self.passengers(index),
        };
        instance.links.iter().enumerate().map(on_link).fold(0.0, |sum, travel| sum + travel)
    }

    /// What vehicles must carry: the busier direction, or all passengers where demand has no directions.
    pub fn load(&self, link: usize) -> f64 {
        self.sharing(2 * link as Step).max(self.sharing(2 * link as Step + 1))
    }

    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// LinTim's test for the end of an iteration: the squared changes of the loads sum to less than 0.01.
    pub fn has_settled_since(&self, earlier: &Self) -> bool {
        const SETTLED: f64 = 0.01;
        (0..self.on_step.len() / 2).map(|link| (self.load(link) - earlier.load(link)).powi(2)).sum::<f64>() < SETTLED
    }
}
