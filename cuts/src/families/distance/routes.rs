//! The flow network of an LP point, and its shortest paths, which all flows to one target start from.
//!
//! Its nodes are the stops, and after them one more for each passage: flow enters such a stop at its own node and
//! leaves at the extra one, over an arc with the passage's capacity.

use rayon::prelude::*;

use super::passages::{Passages, UNCAPACITATED};
use crate::heap::StopHeap;
use crate::point::Point;
use crate::tolerance::{SUPPORT, TIE};

/// Arcs `id` and `id ^ 1` are each other's reverse. Those of passage `p` are `2p` and `2p + 1`.
#[derive(Clone, Copy, Default)]
pub(super) struct FlowArc {
    pub head: u32,
    pub id: u32,
    pub length: f64,
}

/// A node's first move towards a target.
#[derive(Clone, Copy, Default)]
pub(super) struct Step {
    pub next: u32,
    pub arc: u32,
    /// The least capacity on the rest of the way.
    pub width: f32,
}

#[derive(Clone, Default)]
pub(super) struct Routes {
    first_arc: Vec<usize>,
    arcs: Vec<FlowArc>,
    /// Per arc, with each passage at its tightest.
    pub capacity: Vec<f64>,
    /// Per stop, the node at which flow leaves it.
    pub exit: Vec<usize>,
    distance: Vec<f64>,
    steps: Vec<Step>,
}

impl Routes {
    pub fn rebuild(&mut self, point: &Point<'_>, passages: &Passages) {
        self.build_network(point, passages);
        let stops = self.exit.len();
        let nodes = self.node_count();
        let mut distance = std::mem::take(&mut self.distance);
        let mut steps = std::mem::take(&mut self.steps);
        distance.resize(stops * nodes, 0.0);
        steps.resize(stops * nodes, Step::default());
        let grow = |heap: &mut StopHeap, (target, (distance, steps))| self.grow_tree(target, distance, steps, heap);
        if point.is_parallel() {
            let rows = distance.par_chunks_mut(nodes).zip(steps.par_chunks_mut(nodes));
            rows.enumerate().with_min_len(32).for_each_init(StopHeap::default, grow);
        } else {
            let mut heap = StopHeap::default();
            for row in distance.chunks_mut(nodes).zip(steps.chunks_mut(nodes)).enumerate() {
                grow(&mut heap, row);
            }
        }
        self.distance = distance;
        self.steps = steps;
    }

    pub fn node_count(&self) -> usize {
        self.first_arc.len() - 1
    }

    #[inline]
    pub fn arcs(&self, node: usize) -> &[FlowArc] {
        &self.arcs[self.first_arc[node]..self.first_arc[node + 1]]
    }

    /// Each node's distance to `target` and first move there.
    #[inline]
    pub fn towards(&self, target: usize) -> (&[f64], &[Step]) {
        let nodes = self.node_count();
        (&self.distance[target * nodes..][..nodes], &self.steps[target * nodes..][..nodes])
    }

    fn build_network(&mut self, point: &Point<'_>, passages: &Passages) {
        let stops = point.problem().stop_count();
        self.exit = (0..stops).collect();
        self.capacity.clear();
        let mut arcs: Vec<(usize, FlowArc)> = Vec::new();
        let mut join = |from: usize, to: usize, length: f64, capacities: [f64; 2]| {
            let id = self.capacity.len() as u32;
            arcs.push((from, FlowArc { head: to as u32, id, length }));
            arcs.push((to, FlowArc { head: from as u32, id: id + 1, length }));
            self.capacity.extend(capacities);
        };
        for (index, passage) in passages.all.iter().enumerate() {
            self.exit[passage.stops[0]] = stops + index;
            // Never quite 0, since some pairs are exempt from the passage and need it among the shortest paths.
            join(
                passage.stops[0],
                stops + index,
                0.0,
                [passages.levels[passage.tightest].capacity.max(f64::MIN_POSITIVE), 0.0],
            );
        }
        for (link, &x) in point.problem().links().iter().zip(point.x()).filter(|&(_, &x)| x > SUPPORT) {
            let capacity = if x >= 1.0 - SUPPORT { UNCAPACITATED } else { x };
            if self.exit[link.from] == link.from && self.exit[link.to] == link.to {
                join(link.from, link.to, link.length, [capacity; 2]);
            } else {
                join(self.exit[link.from], link.to, link.length, [capacity, 0.0]);
                join(self.exit[link.to], link.from, link.length, [capacity, 0.0]);
            }
        }
        arcs.sort_by_key(|&(tail, _)| tail);
        self.first_arc =
            (0..=stops + passages.all.len()).map(|node| arcs.partition_point(|&(tail, _)| tail < node)).collect();
        self.arcs = arcs.into_iter().map(|(_, arc)| arc).collect();
    }

    /// Dijkstra's algorithm backwards, with ties going to the widest path, which leaves the least flow to route.
    fn grow_tree(&self, target: usize, distance: &mut [f64], steps: &mut [Step], heap: &mut StopHeap) {
        distance.fill(f64::INFINITY);
        distance[target] = 0.0;
        steps[target].width = UNCAPACITATED as f32;
        heap.push(0.0, target);
        while let Some((_, node)) = heap.pop() {
            let here = distance[node];
            let width_here = steps[node].width;
            for arc in self.arcs(node) {
                let tail = arc.head as usize;
                let reach = here + arc.length;
                let capacity = self.capacity[arc.id as usize ^ 1];
                if reach * (1.0 - TIE) <= distance[tail] && capacity > 0.0 {
                    let width = width_here.min(capacity as f32);
                    let is_shorter = reach * (1.0 + TIE) < distance[tail];
                    if is_shorter || width > steps[tail].width {
                        steps[tail] = Step { next: node as u32, arc: arc.id ^ 1, width };
                    }
                    if is_shorter {
                        distance[tail] = reach;
                        heap.push(reach, tail);
                    }
                }
            }
        }
    }
}
