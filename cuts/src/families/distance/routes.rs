//! The shortest paths of the LP point's support, which all flows to one target start from.

use rayon::prelude::*;

use crate::heap::StopHeap;
use crate::point::{Point, WHOLE};

/// One direction of a link in the support. Arcs `2·link` and `2·link + 1` are its two directions.
#[derive(Clone, Copy, Default)]
pub(super) struct SupportArc {
    pub head: u32,
    pub id: u32,
    pub length: f64,
}

/// A stop's first move towards a target.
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
    arcs: Vec<SupportArc>,
    /// Per arc: x, or more than any flow for a whole link, so that it gets no price.
    pub capacity: Vec<f64>,
    distance: Vec<f64>,
    steps: Vec<Step>,
}

impl Routes {
    pub fn rebuild(&mut self, point: &Point<'_>) {
        let (problem, x) = (point.problem(), point.x());
        let stops = problem.stop_count();
        self.capacity.clear();
        self.capacity.extend(x.iter().flat_map(|&x| [if x >= 1.0 - WHOLE { 2.0 } else { x }; 2]));
        self.arcs.clear();
        self.first_arc = vec![0];
        for stop in 0..stops {
            let support = problem.graph().arcs(stop).iter().filter(|arc| x[arc.link()] > WHOLE);
            self.arcs.extend(support.map(|arc| SupportArc {
                head: arc.head() as u32,
                id: 2 * arc.link() as u32 + u32::from(stop > arc.head()),
                length: arc.length(),
            }));
            self.first_arc.push(self.arcs.len());
        }
        let (mut distance, mut steps) = (std::mem::take(&mut self.distance), std::mem::take(&mut self.steps));
        distance.resize(stops * stops, 0.0);
        steps.resize(stops * stops, Step::default());
        let grow = |heap: &mut StopHeap, (target, (distance, steps))| self.grow_tree(target, distance, steps, heap);
        if point.is_parallel() {
            let rows = distance.par_chunks_mut(stops).zip(steps.par_chunks_mut(stops));
            rows.enumerate().with_min_len(32).for_each_init(StopHeap::default, grow);
        } else {
            let mut heap = StopHeap::default();
            distance.chunks_mut(stops).zip(steps.chunks_mut(stops)).enumerate().for_each(|row| grow(&mut heap, row));
        }
        (self.distance, self.steps) = (distance, steps);
    }

    #[inline]
    pub fn arcs(&self, stop: usize) -> &[SupportArc] {
        &self.arcs[self.first_arc[stop]..self.first_arc[stop + 1]]
    }

    /// Each stop's distance to `target` and first move there.
    #[inline]
    pub fn towards(&self, target: usize) -> (&[f64], &[Step]) {
        let stops = self.first_arc.len() - 1;
        (&self.distance[target * stops..][..stops], &self.steps[target * stops..][..stops])
    }

    /// Dijkstra's algorithm with ties going to the widest path, which leaves the least flow to route.
    fn grow_tree(&self, target: usize, distance: &mut [f64], steps: &mut [Step], heap: &mut StopHeap) {
        distance.fill(f64::INFINITY);
        distance[target] = 0.0;
        steps[target].width = 2.0;
        heap.push(0.0, target);
        while let Some((_, stop)) = heap.pop() {
            let (here, width_here) = (distance[stop], steps[stop].width);
            for arc in self.arcs(stop) {
                let (head, reach) = (arc.head as usize, here + arc.length);
                if reach * (1.0 - 1e-14) <= distance[head] {
                    let width = width_here.min(self.capacity[arc.id as usize] as f32);
                    let is_shorter = reach * (1.0 + 1e-14) < distance[head];
                    if is_shorter || width > steps[head].width {
                        steps[head] = Step { next: stop as u32, arc: arc.id ^ 1, width };
                    }
                    if is_shorter {
                        distance[head] = reach;
                        heap.push(reach, head);
                    }
                }
            }
        }
    }
}
