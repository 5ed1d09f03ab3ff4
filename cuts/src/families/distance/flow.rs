//! A unit min-cost flow by successive shortest paths, for the sake of its dual.
//!
//! Labels start as the support's distances to the target, so the first path is known and each later search is an
//! A* that raises labels only where capacity forces it.

use super::routes::Routes;
use crate::heap::StopHeap;

/// Less flow than this is none.
const TRICKLE: f64 = 1e-6;

pub(super) struct UnitFlow {
    /// Per arc. The caller may raise it above that of the routes.
    pub capacity: Vec<f64>,
    labels: Vec<f64>,
    /// Per arc; the two directions of a link are each other's negative.
    flow: Vec<f64>,
    used: Vec<u32>,
    /// Per node: the reduced distance, and the node and arc it came by.
    detour: Vec<f64>,
    came_by: Vec<(u32, u32)>,
    reached: Vec<u32>,
    /// Nodes as near as the current one, which need no sorting.
    level: Vec<u32>,
    heap: StopHeap,
}

impl UnitFlow {
    pub fn new(routes: &Routes) -> Self {
        let nodes = routes.node_count();
        Self {
            capacity: routes.capacity.clone(),
            labels: vec![0.0; nodes],
            flow: vec![0.0; routes.capacity.len()],
            used: Vec::new(),
            detour: vec![f64::INFINITY; nodes],
            came_by: vec![(0, 0); nodes],
            reached: Vec::new(),
            level: Vec::new(),
            heap: StopHeap::default(),
        }
    }

    /// The potentials of a cheapest unit flow, 0 at the target; or of as much flow as fits.
    pub fn solve<'a>(&'a mut self, routes: &'a Routes, source: usize, target: usize) -> &'a [f64] {
        let (distance, steps) = routes.towards(target);
        if distance[source].is_infinite() || steps[source].width >= 1.0 {
            return distance;
        }
        self.labels.copy_from_slice(distance);
        let (mut node, mut amount) = (source, 1.0f64);
        while node != target {
            self.used.push(steps[node].arc);
            amount = amount.min(self.capacity[steps[node].arc as usize]);
            node = steps[node].next as usize;
        }
        for &arc in &self.used {
            (self.flow[arc as usize], self.flow[arc as usize ^ 1]) = (amount, -amount);
        }
        let mut missing = 1.0 - amount;
        while missing > TRICKLE && self.search(routes, source, target) {
            missing -= self.augment(source, target, missing);
        }
        for arc in self.used.drain(..) {
            (self.flow[arc as usize], self.flow[arc as usize ^ 1]) = (0.0, 0.0);
        }
        &self.labels
    }

    /// Finds a shortest residual path, and raises the labels so that it is tight.
    fn search(&mut self, routes: &Routes, source: usize, target: usize) -> bool {
        let (labels, detour) = (&mut self.labels[..], &mut self.detour[..]);
        // Rounding must not pass for a shorter path, or ties would be explored again and again.
        let noise = 1e-12 * labels[source];
        detour[source] = 0.0;
        self.reached.push(source as u32);
        self.level.push(source as u32);
        while let Some(node) = self.level.pop().map(|node| node as usize).or_else(|| Some(self.heap.pop()?.1)) {
            let here = detour[node];
            if detour[target] <= here + noise {
                break;
            }
            let base = here - labels[node];
            for arc in routes.arcs(node) {
                let (head, flow) = (arc.head as usize, self.flow[arc.id as usize]);
                let length = if flow < -TRICKLE { -arc.length } else { arc.length };
                let reach = base + length + labels[head];
                let reach = if reach > here { reach } else { here };
                if reach + noise < detour[head] && self.capacity[arc.id as usize] - flow > TRICKLE {
                    if detour[head] == f64::INFINITY {
                        self.reached.push(arc.head);
                    }
                    detour[head] = reach;
                    self.came_by[head] = (node as u32, arc.id);
                    if reach <= here + noise {
                        self.level.push(arc.head);
                    } else {
                        self.heap.push(reach, head);
                    }
                }
            }
        }
        self.level.clear();
        self.heap.clear();
        let total = detour[target];
        for node in self.reached.drain(..).map(|node| node as usize) {
            if detour[node] < total && total.is_finite() {
                labels[node] += total - detour[node];
            }
            detour[node] = f64::INFINITY;
        }
        total.is_finite()
    }

    fn augment(&mut self, source: usize, target: usize, most: f64) -> f64 {
        let first = self.used.len();
        let (mut node, mut amount) = (target, most);
        while node != source {
            let (previous, arc) = self.came_by[node];
            let flow = self.flow[arc as usize];
            amount = amount.min(if flow < -TRICKLE { -flow } else { self.capacity[arc as usize] - flow });
            self.used.push(arc);
            node = previous as usize;
        }
        for &arc in &self.used[first..] {
            self.flow[arc as usize] += amount;
            self.flow[arc as usize ^ 1] -= amount;
        }
        amount
    }
}
