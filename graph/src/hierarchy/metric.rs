//! The lengths of a hierarchy's arcs, for one graph.

use fearless_simd::{Level, dispatch};

use super::order::ContractionOrder;
use super::triangles::{add_shortcuts, distances_along_arcs};
use crate::graph::{Arc, Graph};
use crate::lanes::{Length, lower};

/// The arcs from each rank to higher ones that a shortest path may need, or all links of a closed stop.
#[derive(Clone, Debug, Default)]
pub(super) struct UpwardArcs<T> {
    first_arc: Vec<u32>,
    /// Head and length.
    arcs: Vec<(u32, T)>,
}

impl<T: Copy> UpwardArcs<T> {
    pub fn length(&self, arc: usize) -> T {
        self.arcs[arc].1
    }

    /// For each rank, the arcs that have it as their head, by their tail and their number. Tails begin at `first_tail`.
    pub fn by_head(&self, first_tail: usize) -> UpwardArcs<u32> {
        let stops = self.first_arc.len() - 1;
        let mut first_arc = vec![0u32; stops + 1];
        self.arcs[self.first_arc[first_tail] as usize..].iter().for_each(|&(head, _)| first_arc[head as usize] += 1);
        (0..stops).for_each(|rank| first_arc[rank + 1] += first_arc[rank]);
        let mut arcs = vec![(0, 0); first_arc[stops] as usize];
        for tail in (first_tail..stops).rev() {
            for (arc, &(head, _)) in self.numbered(tail) {
                first_arc[head as usize] -= 1;
                arcs[first_arc[head as usize] as usize] = (tail as u32, arc as u32);
            }
        }
        UpwardArcs { first_arc, arcs }
    }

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

    /// With the lengths of the `way` up, which is 0, or of the way down.
    #[inline(always)]
    pub(super) fn arcs(&self, way: usize) -> &UpwardArcs<T> {
        self.falling.as_ref().filter(|_| way > 0).unwrap_or(&self.rising)
    }

    pub(crate) fn has_core(&self) -> bool {
        self.first_core < self.rank.len()
    }

    /// `stops` in an order in which neighbours mostly lie close together, and so share their routes.
    pub(crate) fn by_nearness(&self, stops: &[usize]) -> Vec<usize> {
        let mut stops = stops.to_vec();
        stops.sort_unstable_by_key(|&stop| self.rank[stop]);
        stops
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
    let distances = dispatch!(Level::new(), _simd => {
        add_shortcuts(order, &mut lengths);
        distances_along_arcs(order, &lengths)
    });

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
