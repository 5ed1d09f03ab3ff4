//! Makes a line that vehicles can drive there and back out of a path that may have one-way links.

use gorg_graph::{Graph, ShortestPaths};

use super::loads::{is_allowed, step};
use crate::model::{Design, Instance};

/// A link to a stop of the path counts this share of its length, so that a way keeps to the path wherever it may.
const WEIGHT_ON_PATH: f64 = 0.1;

/// The links of a line. Those of its way back are missing where the instance has none.
pub(super) struct RoundTrip {
    pub start: usize,
    pub there: Vec<usize>,
    pub back: Vec<usize>,
}

pub(super) struct Driver<'a> {
    instance: &'a Instance,
    network: Graph,
    whole: Graph,
    /// Whether the links outside the network are not built.
    is_design: bool,
    search: ShortestPaths,
    is_on_path: Vec<bool>,
}

impl<'a> Driver<'a> {
    pub fn new(instance: &'a Instance, network: &Design, is_design: bool) -> Self {
        Self {
            instance,
            network: instance.graph(network),
            whole: instance.graph(&Design::complete(instance)),
            is_design,
            search: ShortestPaths::new(instance.stops.len()),
            is_on_path: vec![false; instance.stops.len()],
        }
    }

    /// The round trip between the ends of a path that keeps closest to it, within the network.
    ///
    /// A path that `has_passengers` all along must be served. So its way back may take links without passengers, unless
    /// a design leaves them out. Where the instance has no way back at all, as at the edge of a map, it needs none.
    pub fn round_trip(&mut self, stops: &[usize], links: &[usize], has_passengers: bool) -> Option<RoundTrip> {
        let there = self.way(stops, links)?;
        let [stops_back, links_back] = [stops, links].map(|path| path.iter().rev().copied().collect::<Vec<_>>());
        let back = match self.way(&stops_back, &links_back) {
            Some(back) => back,
            None if !has_passengers => return None,
            None => match self.way_near(&stops_back, true) {
                Some(_) if self.is_design => return None,
                back => back.unwrap_or_default(),
            },
        };
        Some(RoundTrip { start: stops[0], there, back })
    }

    fn way(&mut self, stops: &[usize], links: &[usize]) -> Option<Vec<usize>> {
        let can_drive = |(&tail, &link): (&usize, &usize)| is_allowed(self.instance, step(self.instance, tail, link));
        if stops.iter().zip(links).all(can_drive) { Some(links.to_vec()) } else { self.way_near(stops, false) }
    }

    /// From the first of `stops` to the last.
    fn way_near(&mut self, stops: &[usize], takes_all_links: bool) -> Option<Vec<usize>> {
        let Self { network, whole, search, is_on_path, .. } = self;
        let (graph, end) = (if takes_all_links { whole } else { network }, stops[stops.len() - 1]);
        stops.iter().for_each(|&stop| is_on_path[stop] = true);
        search.run_with(graph, stops[0], Some(end), f64::INFINITY, |_, arc| {
            arc.length() * if is_on_path[arc.head()] { WEIGHT_ON_PATH } else { 1.0 }
        });
        stops.iter().for_each(|&stop| is_on_path[stop] = false);
        let mut links: Vec<usize> = search.path_back(end).map(|(_, link)| link).collect();
        links.reverse();
        (!links.is_empty()).then_some(links)
    }
}
