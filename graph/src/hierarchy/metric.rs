//! The lengths of a hierarchy's arcs, for one graph.

use super::order::ContractionOrder;
use crate::graph::{Arc, Graph};
use crate::lanes::Length;

/// The arcs from each rank to higher ones that a shortest path may need, or all links of a closed stop.
#[derive(Clone, Debug, Default)]
pub(super) struct UpwardArcs<T> {
    first_arc: Vec<u32>,
    /// Head and length.
    arcs: Vec<(u32, T)>,
}

impl<T> UpwardArcs<T> {
    pub fn count(&self) -> usize {
        self.arcs.len()
    }

    #[inline(always)]
    pub fn numbered(&self, rank: usize) -> impl Iterator<Item = (usize, &(u32, T))> {
        (self.first_arc[rank] as usize..).zip(self.at(rank))
    }

    #[inline(always)]
    pub fn at(&self, rank: usize) -> &[(u32, T)] {
        &self.arcs[self.first_arc[rank] as usize..self.first_arc[rank + 1] as usize]
    }
}

/// An order with the lengths of its arcs. Stops go by their ranks in here.
#[derive(Clone, Debug, Default)]
pub struct Hierarchy<T> {
    pub(super) rank: Vec<u32>,
    pub(super) first_open: usize,
    pub(super) first_core: usize,
    /// The lowest upward neighbour, or the number of stops. All upward neighbours are ancestors or in the core.
    pub(super) parent: Vec<u32>,
    /// With the lengths of going up along them, and of coming down if those differ.
    pub(super) rising: UpwardArcs<T>,
    pub(super) falling: Option<UpwardArcs<T>>,
}

impl<T: Length> Hierarchy<T> {
    /// Customizes `order` to `graph`, which is the graph of that order or a subgraph. `length` is asked per link.
    pub fn new(order: &ContractionOrder, graph: &Graph, length: impl Fn(&Arc) -> T) -> Self {
        let stops = order.rank.len();
        let (rising, falling) = if graph.is_directed() {
            let [rising, falling] = customize(order, graph, length);
            (rising, Some(falling))
        } else {
            let [both] = customize(order, graph, length);
            (both, None)
        };
        let parent = |rank: usize| order.heads[order.arcs(rank)].first().copied().unwrap_or(stops as u32);
        Self {
            rank: order.rank.clone(),
            first_open: order.first_open,
            first_core: order.first_core,
            parent: (0..stops).map(parent).collect(),
            rising,
            falling,
        }
    }
}

/// Each arc has `WAYS` lengths: one for both directions, or one upwards and one downwards.
fn customize<T: Length, const WAYS: usize>(
    order: &ContractionOrder,
    graph: &Graph,
    length: impl Fn(&Arc) -> T,
) -> [UpwardArcs<T>; WAYS] {
    let stops = order.rank.len();
    let mut lengths = vec![[T::FAR; WAYS]; order.heads.len()];
    let mut closed_stops = vec![0; order.first_open];
    for stop in 0..stops {
        if graph.is_closed(stop) {
            closed_stops[order.rank[stop] as usize] = stop;
            continue;
        }
        for arc in graph.arcs(stop).iter().filter(|arc| !graph.is_closed(arc.head())) {
            let way = usize::from(order.rank[stop] > order.rank[arc.head()]);
            if way < WAYS && stop != arc.head() {
                lower(&mut lengths[order.arc_between(stop, arc.head())][way], length(arc));
            }
        }
    }
    add_shortcuts(order, &mut lengths);
    let distances = distances_along_arcs(order, &lengths);

    std::array::from_fn(|way| {
        let mut first_arc = vec![0];
        let mut arcs = Vec::new();
        for &stop in &closed_stops {
            let links = if way == 0 { graph.arcs(stop) } else { graph.arcs_into(stop) };
            arcs.extend(links.iter().map(|arc| (order.rank[arc.head()], length(arc))));
            first_arc.push(arcs.len() as u32);
        }
        for rank in order.first_open..stops {
            // An arc that is longer than some path between its ends lies on no shortest path.
            let is_needed = |&arc: &usize| lengths[arc][way] < T::FAR && lengths[arc][way] <= distances[arc][way];
            arcs.extend(order.arcs(rank).filter(is_needed).map(|arc| (order.heads[arc], lengths[arc][way])));
            first_arc.push(arcs.len() as u32);
        }
        UpwardArcs { first_arc, arcs }
    })
}

/// Gives each arc the length of the shortest path between its ends that passes only stops of lower rank.
fn add_shortcuts<T: Length, const WAYS: usize>(order: &ContractionOrder, lengths: &mut [[T; WAYS]]) {
    for rank in 0..order.first_core {
        for near in order.arcs(rank) {
            if lengths[near].iter().any(|&length| length < T::FAR) {
                for (far, across) in triangles(order, rank, near) {
                    for way in 0..WAYS {
                        let through = lengths[near][WAYS - 1 - way] + lengths[far][way];
                        lower(&mut lengths[across][way], through);
                    }
                }
            }
        }
    }
}

/// For each arc, the length of a path between its ends: the shortest, unless that crosses the core.
fn distances_along_arcs<T: Length, const WAYS: usize>(
    order: &ContractionOrder,
    lengths: &[[T; WAYS]],
) -> Vec<[T; WAYS]> {
    let mut distances = lengths.to_vec();
    for rank in (0..order.first_core).rev() {
        for near in order.arcs(rank) {
            let mut to_near = distances[near];
            for (far, across) in triangles(order, rank, near) {
                let across = distances[across];
                for way in 0..WAYS {
                    lower(&mut to_near[way], lengths[far][way] + across[WAYS - 1 - way]);
                    lower(&mut distances[far][way], lengths[near][way] + across[way]);
                }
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
