//! What each item of a design is worth: the rise in routing cost without it, or an estimate where time runs out.
//!
//! The origins are worked through in an order that is spread over the network. An estimate is the loss of the origins that
//! were reached, and for each other passenger on the item a like rise. Where few of those reached use the item, that
//! rise comes from the shortest way around each of its links.

use std::panic::resume_unwind;
use std::time::Duration;

use gorg_graph::{BlockTree, Graph, Losses, Pair, ShortestPaths};

use crate::model::{Demand, Instance};

/// The searches for ways around reach this many stops together, and each at most so many.
const STOPS_FOR_ESTIMATES: usize = 500_000;
const MAX_STOPS_PER_ESTIMATE: usize = 500;
/// The way around counts as much as this share of an item's passengers would.
const WEIGHT_OF_WAY_AROUND: f64 = 0.05;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Worth {
    Exact(f64),
    Estimate(f64),
}

/// A design with its passengers on their routes.
pub(super) struct Routed<'a> {
    pub instance: &'a Instance,
    pub graph: Graph,
    /// Per pair with demand.
    pub distances: Vec<f64>,
    /// Per link of the instance.
    pub loads: Vec<f64>,
}

/// The losses that the passengers of some origins have.
struct Sums {
    losses: Vec<f64>,
    origins: Vec<usize>,
    is_complete: bool,
}

/// What is known of one item.
struct Sample {
    /// That of the passengers who were reached.
    loss: f64,
    /// Their share of its passengers.
    share: f64,
    /// The loss if all its passengers went around each of its links.
    around: f64,
}

impl Sample {
    fn cuts_off(&self) -> bool {
        (self.loss + self.around).is_infinite()
    }
}

impl Instance {
    /// How long to allow for an appraisal: about twice what one thread takes on networks of 1,000 to 13,000 stops.
    pub(crate) fn time_to_appraise(&self) -> Duration {
        let origins = self.demand.chunk_by(|a, b| a.from == b.from).count() as f64;
        Duration::from_secs_f64(self.stops.len() as f64 * (1e-4 + 1e-7 * origins) + 4e-6 * self.demand.len() as f64)
    }
}

impl Routed<'_> {
    /// That of each of `sets` of links, all of which have passengers.
    pub fn worth(&self, sets: &[&[usize]], threads: usize, should_stop: &(dyn Fn() -> bool + Sync)) -> Vec<Worth> {
        let sums = self.sum_losses(sets, threads, should_stop);
        if sums.is_complete { sums.losses.into_iter().map(Worth::Exact).collect() } else { self.estimate(sets, &sums) }
    }

    fn sum_losses(&self, sets: &[&[usize]], threads: usize, should_stop: &(dyn Fn() -> bool + Sync)) -> Sums {
        let mut sums = Sums { losses: vec![0.0; sets.len()], origins: Vec::new(), is_complete: sets.is_empty() };
        if sets.is_empty() || should_stop() {
            return sums;
        }
        let pairs: Vec<Pair> = self.instance.demand.iter().map(Demand::pair).collect();
        let losses = Losses::new(&self.graph, self.loads.len(), &pairs, sets);
        let mut batches: Vec<usize> = (0..losses.batch_count()).collect();
        // Neighbouring batches lie close together, and in this order every stretch is spread over the network.
        batches.sort_by_key(|batch| batch.reverse_bits());
        let shares: Vec<&[usize]> = batches.chunks(batches.len().div_ceil(threads).max(1)).collect();
        let work = |share: &[usize]| losses.of_batches(share, should_stop);
        let found: Vec<(Vec<f64>, usize)> = std::thread::scope(|scope| {
            let others: Vec<_> = shares.iter().skip(1).map(|share| scope.spawn(|| work(share))).collect();
            let own = shares.first().map(|share| work(share));
            let others = others.into_iter().map(|other| other.join().unwrap_or_else(|panic| resume_unwind(panic)));
            own.into_iter().chain(others).collect()
        });
        sums.is_complete = true;
        for (share, (of_share, finished)) in shares.iter().zip(found) {
            sums.losses.iter_mut().zip(of_share).for_each(|(sum, loss)| *sum += loss);
            sums.origins.extend(share[..finished].iter().flat_map(|&batch| losses.origins_of(batch)));
            sums.is_complete &= finished == share.len();
        }
        sums
    }

    fn estimate(&self, sets: &[&[usize]], sums: &Sums) -> Vec<Worth> {
        let reached = self.loads_from(&sums.origins);
        let rises = self.rises_around(sets);
        let sum = |set: &[usize], of: &dyn Fn(usize) -> f64| set.iter().map(|&link| of(link)).sum::<f64>();
        let sample = |(set, &loss): (&&[usize], &f64)| Sample {
            loss,
            around: sum(set, &|link| self.loads[link] * rises[link]),
            share: (sum(set, &|link| reached[link]) / sum(set, &|link| self.loads[link])).min(1.0),
        };
        let samples: Vec<Sample> = sets.iter().zip(&sums.losses).map(sample).collect();
        // Passengers turn off earlier and lose less than the way around says, by a factor that those reached show.
        let total = |of: fn(&Sample) -> f64| samples.iter().filter(|sample| !sample.cuts_off()).map(of).sum::<f64>();
        let expected = total(|sample| sample.share * sample.around);
        let factor = if expected > 0.0 { total(|sample| sample.loss) / expected } else { 1.0 };
        let worth = |sample: &Sample| {
            let Sample { loss, around, share } = *sample;
            let of_all = (loss + WEIGHT_OF_WAY_AROUND * factor * around) / (share + WEIGHT_OF_WAY_AROUND);
            if sample.cuts_off() { Worth::Exact(f64::INFINITY) } else { Worth::Estimate(loss + (1.0 - share) * of_all) }
        };
        samples.iter().map(worth).collect()
    }

    /// The passengers of `origins` on each link.
    fn loads_from(&self, origins: &[usize]) -> Vec<f64> {
        if origins.is_empty() {
            return vec![0.0; self.loads.len()];
        }
        let mut counts = vec![false; self.graph.stop_count()];
        origins.iter().for_each(|&origin| counts[origin] = true);
        let pairs = self.instance.demand.iter().zip(&self.distances);
        let distances: Vec<f64> =
            pairs.map(|(pair, &distance)| if counts[pair.from] { distance } else { f64::INFINITY }).collect();
        self.instance.loads(&self.graph, &distances)
    }

    /// For each link of `sets` that has passengers, how much longer the way around it is. That is infinite only if it
    /// is certain that they lose their last route.
    fn rises_around(&self, sets: &[&[usize]]) -> Vec<f64> {
        let Self { instance, graph, loads, .. } = self;
        let mut rises = vec![0.0; loads.len()];
        let mut links: Vec<usize> = sets.concat();
        links.retain(|&link| loads[link] > 0.0);
        links.sort_unstable();
        links.dedup();
        if !instance.has_fallbacks() {
            let blocks = BlockTree::new(&graph.undirected(), loads.len()).blocks;
            let bridges = blocks.iter().filter_map(|block| block.bridge);
            bridges.filter(|&link| loads[link] > 0.0).for_each(|link| rises[link] = f64::INFINITY);
            links.retain(|&link| rises[link] == 0.0);
        }
        let max_stops = (STOPS_FOR_ESTIMATES / links.len().max(1)).min(MAX_STOPS_PER_ESTIMATE) + 2;
        let mut search = ShortestPaths::new(graph.stop_count());
        for index in links {
            let link = &instance.links[index];
            search.run_within(graph, link.from, f64::INFINITY, max_stops, |_, arc| {
                if arc.link() == index { f64::INFINITY } else { arc.length() }
            });
            rises[index] = match search.distances()[link.to] {
                // No way around is shorter than the search went, and most lead as far back again.
                f64::INFINITY => {
                    2.0 * search.reached().map(|stop| search.distances()[stop]).fold(link.length, f64::max)
                }
                around => (around - link.length).max(0.0),
            };
        }
        rises
    }
}
