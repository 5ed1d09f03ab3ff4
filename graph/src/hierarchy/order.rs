//! The order in which stops are contracted, and the shortcuts that it needs. Neither depends on lengths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::graph::Graph;
use crate::progress::Phase;

/// Contracting a stop costs the square of its degree. Planar networks of 10,000 stops stay below half of this.
const MAX_DEGREE: usize = 512;
/// Larger ones need a degree that grows with the root of their stops, by at most this factor.
const DEGREE_PER_ROOT: usize = 5;
/// Contraction ends once the graph that is left has this many times the links of the original.
const MAX_GROWTH: usize = 4;

/// A rank for each stop, and its neighbours of higher rank once all lower stops are contracted.
#[derive(Clone, Debug, Default)]
pub struct ContractionOrder {
    pub(super) rank: Vec<u32>,
    /// The closed stops have the ranks below this one. They have no arcs, since no route passes them.
    pub(super) first_open: usize,
    /// The ranks from this one on are not contracted.
    pub(super) first_core: usize,
    first_arc: Vec<usize>,
    /// Per rank, in rising order.
    pub(super) heads: Vec<u32>,
}

impl ContractionOrder {
    /// The minimum degree order. Ties go to the stop with the fewest levels below it, which keeps the hierarchy flat.
    pub fn new(graph: &Graph) -> Self {
        let mut remaining = RemainingGraph::new(graph);
        let max_arcs = MAX_GROWTH * remaining.arc_count;
        let stops = graph.stop_count();
        let mut level = vec![0u32; stops];
        // Contracting a stop of degree 2 adds no link either, and halves a chain where leaves would only shorten it.
        let key = |degree: usize, level: u32, stop: usize| Reverse((degree.max(2), level, stop));
        let mut queue: BinaryHeap<_> = (0..stops).map(|stop| key(remaining.degree(stop), 0, stop)).collect();
        let mut is_contracted: Vec<bool> = (0..stops).map(|stop| graph.is_closed(stop)).collect();
        let mut contracted: Vec<usize> = (0..stops).filter(|&stop| is_contracted[stop]).collect();
        let first_open = contracted.len();
        let phase = Phase::new("ordering the stops for routing", stops - first_open);
        while let Some(entry) = queue.pop() {
            let Reverse((degree, _, stop)) = entry;
            if is_contracted[stop] || entry != key(remaining.degree(stop), level[stop], stop) {
                continue;
            }
            if degree > MAX_DEGREE.max(DEGREE_PER_ROOT * stops.isqrt()) || remaining.arc_count > max_arcs {
                break;
            }
            remaining.contract(stop);
            phase.advance(1);
            is_contracted[stop] = true;
            contracted.push(stop);
            for other in remaining.neighbours[stop].iter().map(|&other| other as usize) {
                level[other] = level[other].max(level[stop] + 1);
                queue.push(key(remaining.degree(other), level[other], other));
            }
        }
        let first_core = contracted.len();
        contracted.extend((0..stops).filter(|&stop| !is_contracted[stop]));
        Self::from_sequence(&contracted, first_open, first_core, &remaining)
    }

    /// No stop is contracted, so that searches are plain Bellman–Ford.
    pub fn flat(graph: &Graph) -> Self {
        let (closed, open): (Vec<usize>, Vec<usize>) = (0..graph.stop_count()).partition(|&stop| graph.is_closed(stop));
        Self::from_sequence(&[&closed[..], &open].concat(), closed.len(), closed.len(), &RemainingGraph::new(graph))
    }

    fn from_sequence(stops: &[usize], first_open: usize, first_core: usize, remaining: &RemainingGraph) -> Self {
        let mut rank = vec![0; stops.len()];
        for (position, &stop) in stops.iter().enumerate() {
            rank[stop] = position as u32;
        }
        let mut first_arc = vec![0];
        let mut heads = Vec::new();
        for &stop in stops {
            let first = heads.len();
            let neighbours = remaining.neighbours[stop].iter().map(|&other| rank[other as usize]);
            heads.extend(neighbours.filter(|&other| other > rank[stop]));
            heads[first..].sort_unstable();
            first_arc.push(heads.len());
        }
        Self { rank, first_open, first_core, first_arc, heads }
    }

    /// The upward arcs of a rank, as indices into `heads`.
    #[inline]
    pub(super) fn arcs(&self, rank: usize) -> Range<usize> {
        self.first_arc[rank]..self.first_arc[rank + 1]
    }

    /// The arc between two neighbouring stops.
    pub(super) fn arc_between(&self, one: usize, other: usize) -> usize {
        let arcs = self.arcs(self.rank[one].min(self.rank[other]) as usize);
        let head = self.rank[one].max(self.rank[other]);
        arcs.start + self.heads[arcs].partition_point(|&other| other < head)
    }
}

/// The simple graph on the open stops that are not yet contracted. A contracted stop keeps its last neighbours.
struct RemainingGraph {
    neighbours: Vec<Vec<u32>>,
    arc_count: usize,
    /// Per stop, the last scan that met it.
    seen_in: Vec<u64>,
    scans: u64,
}

impl RemainingGraph {
    fn new(graph: &Graph) -> Self {
        let graph = &*graph.undirected();
        let neighbours_of = |stop: usize| {
            let joins_open_stops = |head: usize| head != stop && !graph.is_closed(stop) && !graph.is_closed(head);
            let others = graph.arcs(stop).iter().filter(|arc| joins_open_stops(arc.head()));
            let mut heads: Vec<u32> = others.map(|arc| arc.head() as u32).collect();
            heads.sort_unstable();
            heads.dedup();
            heads
        };
        let neighbours: Vec<Vec<u32>> = (0..graph.stop_count()).map(neighbours_of).collect();
        let arc_count = neighbours.iter().map(Vec::len).sum();
        Self { neighbours, arc_count, seen_in: vec![0; graph.stop_count()], scans: 0 }
    }

    fn degree(&self, stop: usize) -> usize {
        self.neighbours[stop].len()
    }

    /// Takes `stop` out, and joins each two of its neighbours.
    fn contract(&mut self, stop: usize) {
        let clique = std::mem::take(&mut self.neighbours[stop]);
        self.arc_count -= 2 * clique.len();
        for &member in &clique {
            let neighbours = &mut self.neighbours[member as usize];
            self.scans += 1;
            self.seen_in[member as usize] = self.scans;
            neighbours.retain(|&other| {
                self.seen_in[other as usize] = self.scans;
                other as usize != stop
            });
            let before = neighbours.len();
            neighbours.extend(clique.iter().filter(|&&other| self.seen_in[other as usize] != self.scans));
            self.arc_count += neighbours.len() - before;
        }
        self.neighbours[stop] = clique;
    }
}
