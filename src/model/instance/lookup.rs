//! Finds stops and links by the user's ids.

use std::collections::HashMap;
use std::sync::{Mutex, OnceLock};
use std::time::Duration;

use gorg_graph::ContractionOrder;

use crate::model::{Design, Instance};

/// What is worked out on first use, since most instances need little of it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lookup {
    stop_by_id: OnceLock<HashMap<String, usize>>,
    link_by_id: OnceLock<HashMap<String, usize>>,
    links_by_ends: OnceLock<HashMap<(usize, usize), Vec<usize>>>,
    named_links: OnceLock<HashMap<usize, Vec<usize>>>,
    pub closed_flags: OnceLock<Vec<bool>>,
    pub order: OnceLock<ContractionOrder>,
    pub current_routing_cost: OnceLock<Option<f64>>,
    pub distances_today: OnceLock<Vec<f64>>,
    pub least_distances: OnceLock<Vec<f64>>,
    pub least_routing_cost: OnceLock<f64>,
    pub loads_today: OnceLock<(Vec<f64>, f64)>,
    pub shown: OnceLock<Box<Instance>>,
    pub routing_time: OnceLock<Duration>,
    pub last_distances: LastDistances,
}

/// The design that was routed last, with the distance of each pair. A copy starts empty.
#[derive(Debug, Default)]
pub(crate) struct LastDistances(Mutex<Option<(Design, Vec<f64>)>>);

impl Clone for LastDistances {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl LastDistances {
    /// Those of `design`, by `route` unless they are known.
    pub fn of(&self, design: &Design, route: impl FnOnce() -> Vec<f64>) -> Vec<f64> {
        let known = self.0.lock().ok().and_then(|mut last| last.take()).filter(|(last, _)| last == design);
        let distances = known.map_or_else(route, |(_, distances)| distances);
        if let Ok(mut last) = self.0.lock() {
            *last = Some((design.clone(), distances.clone()));
        }
        distances
    }
}

impl Instance {
    /// The index in [`Instance::stops`] of the stop `id`.
    pub fn stop_index(&self, id: &str) -> Option<usize> {
        let table =
            self.lookup.stop_by_id.get_or_init(|| self.stops.iter().map(|stop| stop.id.clone()).zip(0..).collect());
        table.get(id).copied()
    }

    /// The index in [`Instance::links`] of the link `id`; of the last, if several have that id.
    ///
    /// The id of a link that was merged into another, such as its opposite direction, gives that other link.
    pub fn link_index(&self, id: &str) -> Option<usize> {
        let table = self.lookup.link_by_id.get_or_init(|| {
            let own = self.links.iter().enumerate().filter_map(|(index, link)| Some((link.id.clone()?, index)));
            self.merged_link_ids.iter().cloned().chain(own).collect()
        });
        table.get(id).copied()
    }

    /// The links at `stop` that have a name.
    pub(crate) fn named_links_at(&self, stop: usize) -> &[usize] {
        let table = self.lookup.named_links.get_or_init(|| {
            let mut table: HashMap<usize, Vec<usize>> = HashMap::new();
            for (index, link) in self.links.iter().enumerate().filter(|(_, link)| link.name.is_some()) {
                [link.from, link.to].into_iter().for_each(|stop| table.entry(stop).or_default().push(index));
            }
            table
        });
        table.get(&stop).map_or(&[], Vec::as_slice)
    }

    /// The indices of the links between two stops, in either direction. The stops are given by their indices.
    pub fn links_between(&self, one: usize, other: usize) -> &[usize] {
        let ordered = |a: usize, b: usize| (a.min(b), a.max(b));
        let table = self.lookup.links_by_ends.get_or_init(|| {
            let mut table: HashMap<_, Vec<usize>> = HashMap::new();
            for (index, link) in self.links.iter().enumerate() {
                table.entry(ordered(link.from, link.to)).or_default().push(index);
            }
            table
        });
        table.get(&ordered(one, other)).map_or(&[], Vec::as_slice)
    }
}
