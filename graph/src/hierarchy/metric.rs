//! The lengths of a hierarchy's arcs, for one graph.

use super::order::ContractionOrder;
use crate::graph::Graph;
use crate::lanes::Length;

/// An order with the lengths of its arcs. Stops go by their ranks in here.
#[derive(Clone, Debug, Default)]
pub struct Hierarchy<T> {
    pub(super) rank: Vec<u32>,
    pub(super) first_open: usize,
    pub(super) first_core: usize,
    /// The lowest upward neighbour, or the number of stops. All upward neighbours are ancestors or in the core.
    pub(super) parent: Vec<u32>,
    first_arc: Vec<u32>,
    /// Head and length of the upward arcs that a shortest path may need, or of all links of a closed stop.
    arcs: Vec<(u32, T)>,
}

impl<T: Length> Hierarchy<T> {
    /// Customizes `order` to `graph`, which is the graph of that order or a subgraph. `length` is asked per link.
    pub fn new(order: &ContractionOrder, graph: &Graph, length: impl Fn(&crate::Arc) -> T) -> Self {
        let stops = order.rank.len();
        let mut lengths = vec![T::FAR; order.heads.len()];
        let mut closed_stops = vec![0; order.first_open];
        for stop in 0..stops {
            if graph.is_closed(stop) {
                closed_stops[order.rank[stop] as usize] = stop;
                continue;
            }
            for arc in graph.arcs(stop).iter().filter(|arc| stop < arc.head() && !graph.is_closed(arc.head())) {
                lower(&mut lengths[order.arc_between(stop, arc.head())], length(arc));
            }
        }
        add_shortcuts(order, &mut lengths);
        let distances = distances_along_arcs(order, &lengths);

        let mut first_arc = vec![0];
        let mut arcs = Vec::new();
        for &stop in &closed_stops {
            arcs.extend(graph.arcs(stop).iter().map(|arc| (order.rank[arc.head()], length(arc))));
            first_arc.push(arcs.len() as u32);
        }
        for rank in order.first_open..stops {
            // An arc that is longer than some path between its ends lies on no shortest path.
            let needed = order.arcs(rank).filter(|&arc| lengths[arc] < T::FAR && lengths[arc] <= distances[arc]);
            arcs.extend(needed.map(|arc| (order.heads[arc], lengths[arc])));
            first_arc.push(arcs.len() as u32);
        }
        let parent = |rank: usize| order.heads[order.arcs(rank)].first().copied().unwrap_or(stops as u32);
        Self {
            rank: order.rank.clone(),
            first_open: order.first_open,
            first_core: order.first_core,
            parent: (0..stops).map(parent).collect(),
            first_arc,
            arcs,
        }
    }

    pub(super) fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    #[inline(always)]
    pub(super) fn numbered_arcs(&self, rank: usize) -> impl Iterator<Item = (usize, &(u32, T))> {
        (self.first_arc[rank] as usize..).zip(self.arcs(rank))
    }

    #[inline(always)]
    pub(super) fn arcs(&self, rank: usize) -> &[(u32, T)] {
        &self.arcs[self.first_arc[rank] as usize..self.first_arc[rank + 1] as usize]
    }
}

/// Gives each arc the length of the shortest path between its ends that passes only stops of lower rank.
fn add_shortcuts<T: Length>(order: &ContractionOrder, lengths: &mut [T]) {
    for rank in 0..order.first_core {
        for near in order.arcs(rank) {
            if lengths[near] < T::FAR {
                for (far, across) in triangles(order, rank, near) {
                    let through = lengths[near] + lengths[far];
                    lower(&mut lengths[across], through);
                }
            }
        }
    }
}

/// For each arc, the length of a path between its ends: the shortest, unless that crosses the core.
fn distances_along_arcs<T: Length>(order: &ContractionOrder, lengths: &[T]) -> Vec<T> {
    let mut distances = lengths.to_vec();
    for rank in (0..order.first_core).rev() {
        for near in order.arcs(rank) {
            let mut to_near = distances[near];
            for (far, across) in triangles(order, rank, near) {
                let across = distances[across];
                lower(&mut to_near, lengths[far] + across);
                lower(&mut distances[far], lengths[near] + across);
            }
            distances[near] = to_near;
        }
    }
    distances
}

/// The upward arcs of `rank` that come after `near`, each with the arc from the head of `near` to its own head.
#[inline]
fn triangles(order: &ContractionOrder, rank: usize, near: usize) -> impl Iterator<Item = (usize, usize)> + '_ {
    let mut across = order.arcs(order.heads[near] as usize).start;
    (near + 1..order.arcs(rank).end).map(move |far| {
        while order.heads[across] < order.heads[far] {
            across += 1;
        }
        (far, across)
    })
}

#[inline(always)]
pub(super) fn lower<T: Length>(value: &mut T, other: T) {
    *value = if other < *value { other } else { *value };
}
