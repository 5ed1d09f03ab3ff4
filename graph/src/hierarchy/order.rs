//! The order in which stops are contracted, and the shortcuts that it needs. Neither depends on lengths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use crate::effort;
use crate::graph::Graph;
use crate::progress::Phase;

/// Contracting a stop costs the square of its degree. Planar networks of 10,000 stops stay below half of this.
const MAX_DEGREE: usize = 512;
/// Larger ones need a degree that grows with the root of their stops, by at most this factor.
const DEGREE_PER_ROOT: usize = 5;
/// Contraction ends once the graph that is left has this many times the links of the original. A grid reaches half of it.
const MAX_GROWTH: usize = 8;
const GONE: u64 = u64::MAX;

/// A rank for each stop, and its neighbours of higher rank once all lower stops are contracted.
#[derive(Clone, Debug, Default)]
pub struct ContractionOrder {
    pub(super) rank: Vec<u32>,
    /// The closed stops have the ranks below this one. They have no arcs, since no route passes them.
    pub(super) first_open: usize,
    /// The ranks from this one on are not contracted.
    pub(super) first_core: usize,
    first_arc: Vec<usize>,
    /// The contracted ranks in runs, in which each rank has the next one and all its heads as its own.
    pub(super) supernodes: Vec<Range<usize>>,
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
            let first = contracted.len();
            remaining.contract(stop, &mut contracted);
            let together = &contracted[first..];
            phase.advance(together.len());
            together.iter().for_each(|&stop| is_contracted[stop] = true);
            let above = together.iter().fold(0, |below, &stop| level[stop].max(below) + 1);
            for other in remaining.neighbours[together[together.len() - 1]].iter().map(|&other| other as usize) {
                level[other] = level[other].max(above);
                queue.push(key(remaining.degree(other), level[other], other));
            }
        }
        let mut contracted = [&contracted[..first_open], &remaining.in_postorder(&contracted[first_open..])].concat();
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
        let mut supernodes: Vec<Range<usize>> = Vec::new();
        let arcs = |rank: usize| &heads[first_arc[rank]..first_arc[rank + 1]];
        let continues = |rank: usize| arcs(rank - 1).len() == arcs(rank).len() + 1 && arcs(rank - 1)[0] == rank as u32;
        for rank in first_open..first_core {
            match supernodes.last_mut() {
                Some(last) if continues(rank) => last.end += 1,
                _ => supernodes.push(rank..rank + 1),
            }
        }
        Self { rank, first_open, first_core, first_arc, supernodes, heads }
    }

    /// The upward arcs of a rank, as indices into `heads`.
    #[inline]
    pub(super) fn arcs(&self, rank: usize) -> Range<usize> {
        self.first_arc[rank]..self.first_arc[rank + 1]
    }

    /// The arcs from `rank` to some of its `heads`, which are in rising order.
    #[inline(always)]
    pub(super) fn arcs_to<'a>(&'a self, rank: u32, heads: &'a [u32]) -> impl Iterator<Item = usize> + 'a {
        let mut arc = self.first_arc[rank as usize];
        heads.iter().map(move |&head| {
            while self.heads[arc] < head {
                arc += 1;
            }
            arc
        })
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
    /// Per stop, the last scan that met it, or `GONE` once it is contracted.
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

    /// The `contracted` stops in another order with the same shortcuts, in which each subtree of the hierarchy is one run.
    /// Stops that lie close together then mostly have close ranks.
    fn in_postorder(&self, contracted: &[usize]) -> Vec<usize> {
        let root = contracted.len();
        let mut place = vec![root; self.neighbours.len()];
        contracted.iter().enumerate().for_each(|(index, &stop)| place[stop] = index);
        let parent_of = |&stop: &usize| self.neighbours[stop].iter().map(|&other| place[other as usize]).min();
        let parents: Vec<usize> = contracted.iter().map(|stop| parent_of(stop).unwrap_or(root)).collect();
        let mut size = vec![1; root + 1];
        (0..root).for_each(|index| size[parents[index]] += size[index]);
        // Per subtree, where the part ends that its children have yet to take.
        let mut end = vec![root; root + 1];
        let mut ordered = vec![0; root];
        for index in (0..root).rev() {
            end[index] = end[parents[index]] - 1;
            end[parents[index]] -= size[index];
            ordered[end[index]] = contracted[index];
        }
        ordered
    }

    /// Takes `stop` out, joins each two of its neighbours, and appends it to `contracted`.
    ///
    /// The neighbours that have no others of their own follow at once (mass elimination). They would be next anyway,
    /// and each would go through the same clique again.
    fn contract(&mut self, stop: usize, contracted: &mut Vec<usize>) {
        let clique = std::mem::take(&mut self.neighbours[stop]);
        effort::add(clique.len());
        self.scans += 1;
        clique.iter().for_each(|&member| self.seen_in[member as usize] = self.scans);
        self.seen_in[stop] = self.scans;
        let is_enclosed = |&member: &u32| {
            let neighbours = &self.neighbours[member as usize];
            neighbours.len() == clique.len()
                && neighbours.iter().all(|&other| self.seen_in[other as usize] == self.scans)
        };
        let (mut enclosed, others): (Vec<u32>, Vec<u32>) = clique.iter().copied().partition(is_enclosed);
        enclosed.insert(0, stop as u32);
        self.arc_count -= enclosed.len() * clique.len();
        for (place, &gone) in enclosed.iter().enumerate() {
            self.seen_in[gone as usize] = GONE;
            self.neighbours[gone as usize] = [&enclosed[place + 1..], &others].concat();
            contracted.push(gone as usize);
        }
        for &member in &others {
            let neighbours = &mut self.neighbours[member as usize];
            self.arc_count -= neighbours.len();
            self.scans += 1;
            self.seen_in[member as usize] = self.scans;
            neighbours.retain(|&other| {
                let seen_in = &mut self.seen_in[other as usize];
                *seen_in = self.scans.max(*seen_in);
                *seen_in != GONE
            });
            neighbours.extend(others.iter().filter(|&&other| self.seen_in[other as usize] != self.scans));
            self.arc_count += neighbours.len();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_grid_leaves_no_core_and_takes_few_steps_for_each_stop() {
        let side: usize = 316;
        let neighbours = |stop: usize| [(!stop.is_multiple_of(side)).then(|| stop - 1), stop.checked_sub(side)];
        let ends =
            (0..side * side).flat_map(|stop| neighbours(stop).into_iter().flatten().map(move |other| (stop, other)));
        let graph = Graph::new(side * side, ends.enumerate().map(|(link, (from, to))| (link, from, to, 1.0)));
        let before = effort::so_far();
        let order = ContractionOrder::new(&graph);
        assert_eq!(order.first_core, side * side);
        // Without mass elimination there is a step for each arc.
        assert!(3 * (effort::so_far() - before) < order.heads.len() as u64);
    }
}
