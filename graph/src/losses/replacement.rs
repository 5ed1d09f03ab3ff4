//! The losses of single links, by finding all replacement paths of a trip in one search around its route.
//!
//! Take the tree of shortest paths from the trip's origin. Dropping a link of the route cuts off the subtree behind it.
//! The best way around follows the tree, crosses into that subtree by one other link, and then takes a shortest path to
//! the destination, which does not need the dropped link (Malik, Mittal and Gupta, 1989).
//!
//! The search goes backwards from the destination, by how much longer than the route a path is. Each link that it
//! crosses is the best way around those links of the route that it spans and that have none yet. So it ends as soon as
//! all have one, and sees only the stops near the route.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fearless_simd::Simd;

use crate::effort;
use crate::graph::Graph;
use crate::grid::Grid;
use crate::hierarchy::HierarchySearch;
use crate::lanes::Length;

/// A stop's place in the tree of the current origin, and in the search of the current trip.
#[derive(Clone, Copy, Default)]
struct Label {
    /// The serial number of the origin for which the next three hold.
    origin: u32,
    distance: f64,
    parent: u32,
    parent_link: u32,
    /// The serial number of the last trip whose search has reached it.
    trip: u32,
    /// The number of the route's links that lie behind the stop at which its tree path leaves the route.
    branch: u32,
}

/// A link out of the tree, and by how much the best path over it exceeds the route.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Crossing {
    excess: u64,
    tail: u32,
    /// The [`Label::branch`] of its head.
    branch: u32,
}

/// Lengths are positive whole numbers here, so that ties are exact and the tree has no circle.
pub(super) struct Replacements<'a> {
    graph: &'a Graph,
    lengths: &'a [f64],
    unit: f64,
    labels: Vec<Label>,
    origin: usize,
    lane: usize,
    origins: u32,
    trips: u32,
    heap: BinaryHeap<Reverse<Crossing>>,
    /// The route's links from the destination back, each with the next place on from it that may lack a way around.
    route: Vec<(usize, usize)>,
    path: Vec<usize>,
}

impl<'a> Replacements<'a> {
    /// `lengths` are the positive lengths of `grid`.
    pub fn new(graph: &'a Graph, grid: &Grid<f64>, lengths: &'a [f64]) -> Self {
        Self {
            graph,
            lengths,
            unit: grid.unit,
            labels: vec![Label::default(); graph.stop_count()],
            origin: 0,
            lane: 0,
            origins: 0,
            trips: 0,
            heap: BinaryHeap::new(),
            route: Vec::new(),
            path: Vec::new(),
        }
    }

    /// Turns to `origin`, which has this `lane` in the search that the other calls get.
    pub fn start(&mut self, origin: usize, lane: usize) {
        (self.origin, self.lane) = (origin, lane);
        self.origins += 1;
    }

    /// Adds what a trip loses without each link of its route to `losses`. Links whose loss is infinite or NaN are
    /// passed over, and of those that `is_bridge` the loss is known to be infinite.
    #[inline(always)]
    pub fn add_trip<S: Simd>(
        &mut self,
        simd: S,
        search: &mut HierarchySearch<'_, f64>,
        (destination, demand): (usize, f64),
        is_bridge: &[bool],
        losses: &mut [f64],
    ) {
        if search.distances(simd, destination)[self.lane] >= f64::FAR {
            return;
        }
        self.trips += 1;
        self.route.clear();
        self.path.clear();
        let mut stop = destination;
        while stop != self.origin {
            let Label { parent, parent_link, .. } = self.in_tree(simd, search, stop);
            let (place, link) = (self.route.len(), parent_link as usize);
            losses[link] += if is_bridge[link] { f64::INFINITY } else { 0.0 };
            self.route.push((link, place + usize::from(!losses[link].is_finite())));
            self.reach(stop, place);
            self.path.push(stop);
            stop = parent as usize;
        }
        let end = self.route.len();
        self.reach(stop, end);
        self.route.push((0, end));
        // Rounding to the grid can make a tie look like this much.
        let noise = 2 * end as u64;
        self.heap.clear();
        self.leave_path(simd, search, 0);
        while self.first_open(0) < end
            && let Some(Reverse(Crossing { excess, tail, branch })) = self.heap.pop()
        {
            if self.first_open(branch as usize) == end {
                continue;
            }
            let mut stop = tail as usize;
            while self.labels[stop].trip != self.trips {
                self.path.push(stop);
                stop = self.in_tree(simd, search, stop).parent as usize;
            }
            let joins_at = self.labels[stop].branch as usize;
            for step in 0..self.path.len() {
                self.reach(self.path[step], joins_at);
            }
            let mut place = self.first_open(branch as usize);
            while place < joins_at {
                losses[self.route[place].0] += if excess > noise { demand * self.unit * excess as f64 } else { 0.0 };
                self.route[place].1 = place + 1;
                place = self.first_open(place);
            }
            self.leave_path(simd, search, excess);
        }
        for (place, &(link, next)) in self.route[..end].iter().enumerate() {
            losses[link] += if next == place { f64::INFINITY } else { 0.0 };
        }
    }

    #[inline(always)]
    fn reach(&mut self, stop: usize, branch: usize) {
        (self.labels[stop].trip, self.labels[stop].branch) = (self.trips, branch as u32);
    }

    /// Queues the links into the stops of `path`, which the search has just reached at `excess`.
    #[inline(always)]
    fn leave_path<S: Simd>(&mut self, simd: S, search: &mut HierarchySearch<'_, f64>, excess: u64) {
        effort::add(self.path.len());
        while let Some(stop) = self.path.pop() {
            let Label { distance, parent_link, branch, .. } = self.labels[stop];
            // A path from here can only go around the links between here and the origin.
            if self.first_open(branch as usize) + 1 == self.route.len() {
                continue;
            }
            for arc in self.graph.arcs(stop).iter().filter(|arc| arc.link() != parent_link as usize) {
                let tail = &self.labels[arc.head()];
                let spans_nothing = tail.trip == self.trips && tail.branch <= branch;
                if !spans_nothing && self.leads_on(arc.head()) {
                    let before = search.distances(simd, arc.head())[self.lane];
                    if before < f64::FAR {
                        let excess = excess + (before + self.lengths[arc.link()] - distance) as u64;
                        self.heap.push(Reverse(Crossing { excess, tail: arc.head() as u32, branch }));
                    }
                }
            }
        }
    }

    /// The label of `stop`, with its place in the tree.
    #[inline(always)]
    fn in_tree<S: Simd>(&mut self, simd: S, search: &mut HierarchySearch<'_, f64>, stop: usize) -> Label {
        if self.labels[stop].origin != self.origins {
            let distance = search.distances(simd, stop)[self.lane];
            for arc in self.graph.arcs(stop) {
                if self.leads_on(arc.head())
                    && search.distances(simd, arc.head())[self.lane] + self.lengths[arc.link()] == distance
                {
                    let (parent, parent_link) = (arc.head() as u32, arc.link() as u32);
                    self.labels[stop] =
                        Label { origin: self.origins, distance, parent, parent_link, ..self.labels[stop] };
                    break;
                }
            }
        }
        self.labels[stop]
    }

    #[inline(always)]
    fn leads_on(&self, stop: usize) -> bool {
        !self.graph.is_closed(stop) || stop == self.origin
    }

    /// The first place from `place` on whose link has no way around yet, or the end of the route.
    #[inline(always)]
    fn first_open(&mut self, mut place: usize) -> usize {
        while self.route[place].1 != place {
            self.route[place].1 = self.route[self.route[place].1].1;
            place = self.route[place].1;
        }
        place
    }
}
