//! The same instance with its stops and links in another order.
//!
//! A search breaks ties by number, so its path depends on the order of the input. Runs in several orders show how much
//! of a difference between two settings is chance (Lodi and Tramontani, 2013).

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_pcg::Pcg64Mcg;

use super::lookup::Lookup;
use super::{Demand, Instance, Link};

impl Instance {
    /// Shuffles the stops and the links by `seed`. Ids stay, and so does every optimum.
    pub(crate) fn renumbered(self, seed: u64) -> Self {
        let mut random = Pcg64Mcg::seed_from_u64(seed);
        let [old_stops, old_links] = [self.stops.len(), self.links.len()].map(|count| {
            let mut order: Vec<usize> = (0..count).collect();
            order.shuffle(&mut random);
            order
        });
        let (new_stop, new_link) = (inverse(&old_stops), inverse(&old_links));
        let link = |old: &Link| Link { from: new_stop[old.from], to: new_stop[old.to], ..old.clone() };
        let pair = |old: &Demand| match (new_stop[old.from], new_stop[old.to]) {
            (from, to) if from < to || self.is_directed => Demand { from, to, ..*old },
            (to, from) => Demand { from, to, forward: old.amount - old.forward, ..*old },
        };
        let mut demand: Vec<Demand> = self.demand.iter().map(pair).collect();
        demand.sort_unstable_by_key(|pair| (pair.from, pair.to));
        Self {
            stops: old_stops.iter().map(|&old| self.stops[old].clone()).collect(),
            links: old_links.iter().map(|&old| link(&self.links[old])).collect(),
            demand,
            lon_lat: old_stops.iter().filter_map(|&old| self.lon_lat.get(old).copied()).collect(),
            merged_link_ids: self.merged_link_ids.into_iter().map(|(id, old)| (id, new_link[old])).collect(),
            stand_ins: self.stand_ins.iter().map(|&old| new_link[old]).collect(),
            lookup: Lookup::default(),
            ..self
        }
    }
}

/// The place of each number in `order`, which is a permutation.
pub(crate) fn inverse(order: &[usize]) -> Vec<usize> {
    let mut places = vec![0; order.len()];
    for (place, &item) in order.iter().enumerate() {
        places[item] = place;
    }
    places
}
