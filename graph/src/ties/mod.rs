//! Which links a design can lose without making any trip longer.
//!
//! An arc is *tight* for an origin if it lies on a shortest route to one of its destinations. All trips keep their
//! lengths exactly as long as tight arcs still lead from each origin to its destinations. A trip that its fallback serves
//! as well needs no route.
//!
//! One pass settles most links. No trip takes a link that is never tight. And a trip needs each link of its route after
//! which no other tight arc joins that route. Only for the rest are the tight arcs kept, one bit for each origin.

mod network;
mod routes;
mod tracer;

use self::network::Network;
use self::routes::Routes;
use crate::graph::Graph;
use crate::hierarchy::ContractionOrder;
use crate::lanes::LANES;
use crate::router::Trips;

/// The shortest routes of a design, from which sets of links are dropped one after another.
pub struct Ties<'a> {
    network: Network<'a>,
    /// Per link, whether it is known that some trip needs it, and whether it is tight for some origin.
    is_needed: Vec<bool>,
    is_tight: Vec<bool>,
    is_dropped: Vec<bool>,
    /// The origins for which a link in doubt is tight, each batch with its routes if there was room for them.
    batches: Vec<(Vec<usize>, Option<Routes>)>,
}

impl<'a> Ties<'a> {
    /// Only links of `sets` may be dropped, each with its whole set. `order` is that of `graph` or of a graph that
    /// contains it. `has_room` says whether so many bytes may be kept.
    ///
    /// Returns `None` if stopped.
    pub fn new(
        (graph, order): (&'a Graph, &ContractionOrder),
        link_count: usize,
        trips: &'a Trips,
        sets: &[&[usize]],
        has_room: &dyn Fn(usize) -> bool,
        should_stop: &(dyn Fn() -> bool + Sync),
    ) -> Option<Self> {
        let network = Network::new(graph, order, link_count, trips);
        let [is_needed, is_tight] = network.settle(sets, should_stop)?;
        let is_in_doubt = |set: &&&[usize]| !set.iter().any(|&link| is_needed[link]);
        let mut is_doubtful = vec![false; link_count];
        sets.iter().filter(is_in_doubt).copied().flatten().for_each(|&link| is_doubtful[link] = is_tight[link]);
        let sources = if is_doubtful.contains(&true) { &trips.sources[..] } else { &[] };

        let mut batches = Vec::new();
        let mut tracer = network.tracer();
        for origins in network.hierarchy.by_nearness(sources).chunks(LANES) {
            (!should_stop()).then_some(())?;
            tracer.trace(origins);
            if tracer.tight_arcs().any(|(_, arc)| is_doubtful[arc.link]) {
                let routes = Routes::new(&network, &tracer);
                batches.push((origins.to_vec(), has_room((batches.len() + 1) * routes.bytes()).then_some(routes)));
            }
        }
        Some(Self { network, is_needed, is_tight, is_dropped: vec![false; link_count], batches })
    }

    /// Whether `link` is known to be needed, whatever else goes.
    pub fn is_needed(&self, link: usize) -> bool {
        self.is_needed[link]
    }

    /// Whether some trip could take `link` at first.
    pub fn is_tight(&self, link: usize) -> bool {
        self.is_tight[link]
    }

    /// Drops `links`, unless that makes a trip longer. Says whether it did, and returns `None` if stopped.
    pub fn try_drop(&mut self, links: &[usize], should_stop: &dyn Fn() -> bool) -> Option<bool> {
        let Self { network, is_needed, is_tight, is_dropped, batches } = self;
        if links.iter().any(|&link| is_needed[link]) {
            return Some(false);
        }
        links.iter().for_each(|&link| is_dropped[link] = true);
        let mut losses = Vec::new();
        let mut verdict = Some(true);
        for (origins, kept) in batches.iter_mut().filter(|_| links.iter().any(|&link| is_tight[link])) {
            let holds = match kept {
                Some(routes) => {
                    let (holds, lost) = routes.lose(network, is_dropped, links);
                    losses.push((routes, lost));
                    Some(holds)
                }
                None => (!should_stop()).then(|| {
                    let dropped: Vec<usize> = (0..is_dropped.len()).filter(|&link| is_dropped[link]).collect();
                    let mut tracer = network.tracer();
                    tracer.trace(origins);
                    Routes::new(network, &tracer).lose(network, is_dropped, &dropped).0
                }),
            };
            if holds != Some(true) {
                verdict = holds;
                links.iter().for_each(|&link| is_dropped[link] = false);
                losses.into_iter().for_each(|(routes, lost)| routes.restore(lost));
                break;
            }
        }
        verdict
    }
}
