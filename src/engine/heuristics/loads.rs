//! Designs from loads: routes everyone, drops the links that are missed least for their cost, and routes again.
//!
//! What a link's passengers would lose is estimated by the shortest way around it. That takes one local search and no
//! table of distances, so this heuristic works at any size.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gorg_cuts::{Arc, Problem, ShortestPaths};

use super::construct::{sortable, spanning_forest};
use crate::model::StopTest;

/// A link that the LP builds counts e to the power of this times as much as one that it leaves out.
const LP_BIAS: f64 = 4.0;
/// Rounding up takes the links with a greater x, and leaves the choice among them to the loads.
const ROUNDED_UP_FROM: f64 = 0.2;
/// The search for a way around a link gives up once the loss is this many times the least one in the queue.
const SEARCH_REACH: f64 = 2.0;
/// How far a forest that must fit the budget follows x, in the order tried.
const FOREST_BIASES: [f64; 4] = [1.0, 0.5, 0.2, 0.0];

/// A design that connects the demand, and is mostly somewhat over the budget.
pub(crate) fn round_up(problem: &Problem, x: &[f64]) -> Vec<bool> {
    spanning_forest(problem, x).into_iter().zip(x).map(|(in_forest, &x)| in_forest || x > ROUNDED_UP_FROM).collect()
}

/// Cuts `design`, which must connect the demand, back to the budget. It routes the demand `steps` times on the way.
///
/// Links of high `x` are favoured, and detour limits ignored.
pub(crate) fn drop_by_loads(
    problem: &Problem,
    design: Vec<bool>,
    x: &[f64],
    steps: usize,
    should_stop: StopTest<'_>,
) -> Option<Vec<bool>> {
    let fits = |design: &Vec<bool>| problem.data().cost(design) <= problem.budget();
    let dropped = Dropping::new(problem, design.clone(), x, vec![false; x.len()]).run(steps, should_stop)?;
    if fits(&dropped) {
        return Some(dropped);
    }
    // It has ended in a forest that is too dear. Keeping one that fits rules that out.
    let forest_at = |bias: f64| spanning_forest(problem, &x.iter().map(|x| bias * x).collect::<Vec<_>>());
    let forest = FOREST_BIASES.into_iter().map(forest_at).find(fits)?;
    let design = design.iter().zip(&forest).map(|(chosen, in_forest)| chosen | in_forest).collect();
    Dropping::new(problem, design, x, forest).run(steps, should_stop)
}

/// What dropping a link would cost passengers, per unit of its own cost.
enum Loss {
    /// The search holds the way around.
    Exactly(f64),
    AtLeast(f64),
    /// There is no way around, and there never will be.
    Bridge,
}

struct Dropping<'a> {
    problem: &'a Problem,
    x: &'a [f64],
    design: Vec<bool>,
    cost: f64,
    loads: Vec<f64>,
    must_stay: Vec<bool>,
    dropped: Vec<usize>,
    search: ShortestPaths,
}

impl<'a> Dropping<'a> {
    fn new(problem: &'a Problem, design: Vec<bool>, x: &'a [f64], must_stay: Vec<bool>) -> Self {
        let cost = problem.data().cost(&design);
        let search = ShortestPaths::new(problem.stop_count());
        Self { problem, x, design, cost, loads: Vec::new(), must_stay, dropped: Vec::new(), search }
    }

    fn run(mut self, steps: usize, should_stop: StopTest<'_>) -> Option<Vec<bool>> {
        let budget = self.problem.budget();
        let excess = self.cost - budget;
        for step in (0..steps).rev() {
            if self.cost <= budget {
                break;
            }
            if should_stop() {
                return None;
            }
            self.loads = self.problem.loads(&self.design);
            // The last links to go are the hardest to choose, so the steps get smaller.
            self.drop_down_to(budget + excess * (step as f64 / steps as f64).powi(2), should_stop)?;
        }
        Some(self.refill())
    }

    /// Lazy greedy: losses only rise as links go, so a link is looked at again only when its old loss is the least.
    fn drop_down_to(&mut self, target: f64, should_stop: StopTest<'_>) -> Option<()> {
        let links = self.problem.links();
        let may_go = |&link: &usize| self.design[link] && links[link].cost > 0.0 && !self.must_stay[link];
        let mut queue: BinaryHeap<_> = (0..links.len()).filter(may_go).map(|link| Reverse((0, link))).collect();
        while let Some(Reverse((_, link))) = queue.pop().filter(|_| self.cost > target) {
            if should_stop() {
                return None;
            }
            let next = queue.peek().map_or(f64::INFINITY, |&Reverse((key, _))| f64::from_bits(key));
            match self.loss(link, next) {
                Loss::Exactly(loss) if loss <= next => self.drop_link(link),
                Loss::Exactly(loss) | Loss::AtLeast(loss) => queue.push(Reverse((sortable(loss), link))),
                Loss::Bridge => self.must_stay[link] = true,
            }
        }
        Some(())
    }

    /// A loss far above `rival` is not worked out exactly.
    fn loss(&mut self, link: usize, rival: f64) -> Loss {
        let ends = &self.problem.links()[link];
        let loss_per_detour = (LP_BIAS * self.x[link]).exp() * self.loads[link] / ends.cost;
        if self.loads[link] == 0.0 && self.problem.data().must_connect.is_empty() {
            return Loss::Exactly(0.0);
        }
        let max_detour = (SEARCH_REACH * rival / loss_per_detour).max(ends.length);
        // A bound of 0 would not move the link back in the queue.
        let max_detour = if loss_per_detour * max_detour > 0.0 { max_detour } else { f64::INFINITY };
        let graph = self.problem.graph();
        let is_open = |arc: &Arc| self.design[arc.link()] && arc.link() != link;
        let weight = |_, arc: &Arc| if is_open(arc) { arc.length() } else { f64::INFINITY };
        // The second search only serves to find that the other end lies in a small part of its own.
        for (source, target) in [(ends.from, ends.to), (ends.to, ends.from)] {
            self.search.run_with(graph, source, Some(target), ends.length + max_detour, weight);
            let distances = self.search.distances();
            if distances[target].is_finite() && source == ends.from {
                return Loss::Exactly(loss_per_detour * (distances[target] - ends.length).max(0.0));
            }
            let leads_on =
                |stop: usize| graph.arcs(stop).iter().any(|arc| is_open(arc) && distances[arc.head()].is_infinite());
            if distances[target].is_infinite() && !self.search.reached().any(leads_on) {
                return Loss::Bridge;
            }
        }
        Loss::AtLeast(loss_per_detour * max_detour)
    }

    /// Its passengers take the way around it, which the last search has found.
    fn drop_link(&mut self, link: usize) {
        let ends = &self.problem.links()[link];
        if self.loads[link] > 0.0 {
            for (_, other) in self.search.path_back(ends.to) {
                self.loads[other] += self.loads[link];
            }
        }
        self.design[link] = false;
        self.cost -= ends.cost;
        self.dropped.push(link);
    }

    /// Spends what is left of the budget on the links that went last.
    fn refill(mut self) -> Vec<bool> {
        for &link in self.dropped.iter().rev().filter(|&&link| self.loads[link] > 0.0) {
            let cost = self.problem.links()[link].cost;
            if self.cost + cost <= self.problem.budget() {
                self.cost += cost;
                self.design[link] = true;
            }
        }
        self.design
    }
}
