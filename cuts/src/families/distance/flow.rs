//! A unit min-cost flow by successive shortest paths, for the sake of its dual.
//!
//! Labels start as the support's distances to the target, so the first path is known and each later search is an
//! A* that raises labels only where capacity forces it.

use super::routes::Routes;
use crate::heap::StopHeap;
use crate::tolerance::{self, FLOW};

pub(super) struct UnitFlow {
    /// Per arc. The caller may raise it above that of the routes.
    pub capacity: Vec<f64>,
    labels: Vec<f64>,
    /// Per arc; the two directions of a link are each other's negative.
    flow: Vec<f64>,
    used: Vec<u32>,
    /// Per node: the reduced distance, and the node and arc it came by.
    reduced_distance: Vec<f64>,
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
            reduced_distance: vec![f64::INFINITY; nodes],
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
        let mut node = source;
        let mut amount = 1.0f64;
        while node != target {
            self.used.push(steps[node].arc);
            amount = amount.min(self.capacity[steps[node].arc as usize]);
            node = steps[node].next as usize;
        }
        for &arc in &self.used {
            self.flow[arc as usize] = amount;
            self.flow[arc as usize ^ 1] = -amount;
        }
        let mut missing = 1.0 - amount;
        while missing > FLOW && self.search(routes, source, target) {
            missing -= self.augment(source, target, missing);
        }
        for arc in self.used.drain(..) {
            self.flow[arc as usize] = 0.0;
            self.flow[arc as usize ^ 1] = 0.0;
        }
        &self.labels
    }

    /// Finds a shortest residual path, and raises the labels so that it is tight.
    fn search(&mut self, routes: &Routes, source: usize, target: usize) -> bool {
        let labels = &mut self.labels[..];
        let reduced_distance = &mut self.reduced_distance[..];
        // Rounding must not pass for a shorter path, or ties would be explored again and again.
        let noise = tolerance::SUM * labels[source];
        reduced_distance[source] = 0.0;
        self.reached.push(source as u32);
        self.level.push(source as u32);
        while let Some(node) = self.level.pop().map(|node| node as usize).or_else(|| Some(self.heap.pop()?.1)) {
            let here = reduced_distance[node];
            if reduced_distance[target] <= here + noise {
                break;
            }
            let base = here - labels[node];
            for arc in routes.arcs(node) {
                let head = arc.head as usize;
                let flow = self.flow[arc.id as usize];
                let length = if flow < -FLOW { -arc.length } else { arc.length };
                let reach = base + length + labels[head];
                let reach = if reach > here { reach } else { here };
                if reach + noise < reduced_distance[head] && self.capacity[arc.id as usize] - flow > FLOW {
                    if reduced_distance[head] == f64::INFINITY {
                        self.reached.push(arc.head);
                    }
                    reduced_distance[head] = reach;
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
        let total = reduced_distance[target];
        for node in self.reached.drain(..).map(|node| node as usize) {
            if reduced_distance[node] < total && total.is_finite() {
                labels[node] += total - reduced_distance[node];
            }
            reduced_distance[node] = f64::INFINITY;
        }
        total.is_finite()
    }

    fn augment(&mut self, source: usize, target: usize, limit: f64) -> f64 {
        let first = self.used.len();
        let mut node = target;
        let mut amount = limit;
        while node != source {
            let (previous, arc) = self.came_by[node];
            let flow = self.flow[arc as usize];
            amount = amount.min(if flow < -FLOW { -flow } else { self.capacity[arc as usize] - flow });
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

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_pcg::Pcg64;

    use super::*;
    use crate::engine::{Goal, PointData, ProblemData};
    use crate::families::distance::passages::Passages;
    use crate::{Link, LinkState, Pair, Point, Problem};

    const STOPS: usize = 7;

    /// Sends four quarters from the first stop to the last, each along a shortest residual path by Bellman–Ford.
    fn min_cost(links: &[Link], x: &[f64]) -> f64 {
        let mut arcs = Vec::new();
        for (link, &x) in links.iter().zip(x) {
            for (tail, head) in [(link.from, link.to), (link.to, link.from)] {
                arcs.extend([(tail, head, link.length, x), (head, tail, -link.length, 0.0)]);
            }
        }
        let mut cost = 0.0;
        for _ in 0..4 {
            let mut distance = [f64::INFINITY; STOPS];
            let mut came_by = [0; STOPS];
            distance[0] = 0.0;
            for (index, &(tail, head, length, capacity)) in (0..STOPS).flat_map(|_| arcs.iter().enumerate()) {
                if capacity > 0.0 && distance[tail] + length < distance[head] {
                    distance[head] = distance[tail] + length;
                    came_by[head] = index;
                }
            }
            cost += distance[STOPS - 1] / 4.0;
            let mut stop = STOPS - 1;
            while stop != 0 && cost.is_finite() {
                arcs[came_by[stop]].3 -= 0.25;
                arcs[came_by[stop] ^ 1].3 += 0.25;
                stop = arcs[came_by[stop]].0;
            }
        }
        cost
    }

    #[test]
    fn the_potentials_are_worth_the_cost_of_the_cheapest_flow() {
        let mut split_flows = 0;
        for seed in 0..300 {
            let mut random = Pcg64::seed_from_u64(seed);
            let ends = (1..STOPS).flat_map(|to| (to.saturating_sub(3)..to).map(move |from| (from, to)));
            let links: Vec<Link> =
                ends.map(|(from, to)| Link::new(from, to, random.random_range(0..9).into(), 1.0, false)).collect();
            let x: Vec<f64> = links.iter().map(|_| f64::from(random.random_range(0..=4)) / 4.0).collect();
            let expected = min_cost(&links, &x);
            if expected.is_infinite() {
                continue;
            }
            let mut data = ProblemData::new(Goal::Routing, STOPS, links.clone());
            data.pairs = vec![Pair::new(0, STOPS - 1, 1.0)];
            let point = PointData {
                problem: &Problem::new(data),
                x: &x,
                excess: &[0.0],
                states: &vec![LinkState::Free; links.len()],
                depth: 0,
                parallel: false,
                should_stop: &|| false,
            };
            let point = Point::from(point);
            let mut routes = Routes::default();
            routes.rebuild(&point, &Passages::none(&point));
            let mut flow = UnitFlow::new(&routes);
            let potential = flow.solve(&routes, 0, STOPS - 1);
            let price = |link: &Link| ((potential[link.from] - potential[link.to]).abs() - link.length).max(0.0);
            let paid: f64 = links.iter().zip(&x).filter(|&(_, &x)| x > 0.0).map(|(link, x)| price(link) * x).sum();
            assert_eq!(potential[0] - potential[STOPS - 1] - paid, expected, "seed {seed}");
            split_flows += usize::from(paid > 0.0);
        }
        assert!(split_flows > 100, "{split_flows}");
    }
}
