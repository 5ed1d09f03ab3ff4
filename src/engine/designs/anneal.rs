//! Local search: simulated annealing over adding, dropping and exchanging links.
//!
//! Under a tight budget few single moves lead from one feasible design to another. So the budget is priced rather
//! than enforced, and the price adapts to keep the walk crossing it. It is never below the problem's own price.
//! No move makes a broken rule worse.

use gorg_cuts::{Extension, Problem, tolerance};
use gorg_graph::Phase;
use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use super::greedy::greedy_add;
use super::incremental::IncrementalDistances;
use crate::engine::work;
use crate::model::StopTest;

/// Spending is priced this share higher above the budget, and as much lower below it.
const SURCHARGE: f64 = 0.4;
/// The same where the budget is a subarea's share of the whole, and so is to give way sooner.
const SURCHARGE_IN_SUBAREA: f64 = 0.08;
/// Such a walk suggests a price that is this share higher for each link that it ends above its budget, up to twice.
const PRICE_STEP_PER_LINK: f64 = 0.05;
/// The price changes by this factor each move, and so doubles within a few hundred moves above the budget.
const PRICE_STEP: f64 = 1.003;
/// It stays within this factor of its first value, so that a walk always minds both its travel and what it spends.
const PRICE_RANGE: f64 = 100.0;
/// At first, a unit of cost is worth this many times the detours that the budget leaves per unit. That is mostly within
/// a factor of three, and rather too low, from which a walk recovers better.
const FIRST_PRICE: f64 = 2.0;
/// A design that is too dear may have no detours yet. They then count as this share of the travel.
const MIN_DETOURS: f64 = 1e-3;
/// The first temperature of a walk grows with its moves per link, since a short walk cannot recover from a high one.
const TEMPERATURE_PER_SWEEP: f64 = 0.004;
const MAX_TEMPERATURE: f64 = 0.4;
/// The last temperature, as a share of the first.
pub(super) const COOLING: f64 = 0.05;
/// Adding a link costs more than trying to drop one, so one addition serves several tries.
const DROPS_PER_EXCHANGE: usize = 3;

pub(crate) struct Annealing<'a> {
    /// The walk ends after this many work units.
    pub max_work: f64,
    /// The first temperature, as a share of what an average link is worth.
    pub temperature: f64,
    /// The links that may change, each the first of its bundle.
    pub movable: &'a [usize],
}

/// For a walk of so many `sweeps`, that is, moves per movable link.
pub(crate) fn first_temperature(sweeps: f64) -> f64 {
    (TEMPERATURE_PER_SWEEP * sweeps).min(MAX_TEMPERATURE)
}

/// About what a unit of cost is worth to the passengers of a design with that `objective`.
pub(crate) fn first_price(problem: &Problem, objective: f64) -> f64 {
    let detours = (objective - problem.least_routing_cost()).max(MIN_DETOURS * objective);
    (FIRST_PRICE * detours / problem.budget()).max(problem.data().price)
}

impl Annealing<'_> {
    fn mean_cost(&self, problem: &Problem) -> f64 {
        self.movable.iter().map(|&link| problem.bundles().cost(link)).sum::<f64>() / self.movable.len() as f64
    }
}

/// Walks at one temperature and price, and leaves `distances` where the walk ends, within the budget or not. Returns
/// a price that would keep nearer to the budget.
pub(super) fn anneal_at_price(
    distances: &mut IncrementalDistances<'_>,
    plan: &Annealing<'_>,
    price: f64,
    random: &mut Pcg64Mcg,
    should_stop: StopTest<'_>,
) -> f64 {
    let problem = distances.scaled.problem;
    let mean_cost = plan.mean_cost(problem);
    let mut walk = Walk::new(distances, plan.movable, price, SURCHARGE_IN_SUBAREA, random);
    while !should_stop() && walk.distances.work < plan.max_work {
        walk.step(plan.movable, plan.temperature * price * mean_cost);
    }
    let links_over = (distances.cost() - problem.budget()) / mean_cost;
    price * (PRICE_STEP_PER_LINK * links_over).exp().clamp(0.5, 2.0)
}

/// The best design within the budget that a walk from `distances` meets, with the rest of the budget spent greedily.
pub(crate) fn anneal<'a>(
    distances: &mut IncrementalDistances<'a>,
    plan: &Annealing<'_>,
    first_price: f64,
    random: &mut Pcg64Mcg,
    should_stop: StopTest<'_>,
) -> Option<IncrementalDistances<'a>> {
    let (scaled, problem) = (distances.scaled, distances.scaled.problem);
    let first_temperature = plan.temperature * first_price * plan.mean_cost(problem);
    let mut walk = Walk::new(distances, plan.movable, first_price, SURCHARGE, random);
    let (mut best_design, mut best_objective) = (None, f64::INFINITY);
    let phase = Phase::new("local search", plan.max_work as usize);
    // A stop may have cut the last move short.
    while !should_stop() {
        let (work, is_within) = (walk.distances.work, walk.distances.cost() <= problem.budget());
        let objective = walk.routing + scaled.price * walk.distances.cost();
        if is_within && objective < best_objective * (1.0 - tolerance::OBJECTIVE) && walk.distances.keeps_rows() {
            (best_design, best_objective) = (Some(walk.distances.design().to_vec()), objective);
        }
        if work >= plan.max_work {
            break;
        }
        let price_change = if is_within { 1.0 / PRICE_STEP } else { PRICE_STEP };
        walk.price = (walk.price * price_change).max(first_price / PRICE_RANGE).min(first_price * PRICE_RANGE);
        walk.step(plan.movable, first_temperature * COOLING.powf(work / plan.max_work));
        phase.advance((walk.distances.work - work) as usize);
    }
    let mut best = IncrementalDistances::new(scaled, best_design?)?;
    greedy_add(&mut best, should_stop);
    Some(best)
}

struct Walk<'a, 'b> {
    distances: &'a mut IncrementalDistances<'b>,
    problem: &'a Problem,
    is_movable: Vec<bool>,
    routing: f64,
    price: f64,
    surcharge: f64,
    random: &'a mut Pcg64Mcg,
    path: Vec<usize>,
}

impl<'a, 'b> Walk<'a, 'b> {
    fn new(
        distances: &'a mut IncrementalDistances<'b>,
        movable: &[usize],
        price: f64,
        surcharge: f64,
        random: &'a mut Pcg64Mcg,
    ) -> Self {
        let problem = distances.scaled.problem;
        let mut is_movable = vec![false; problem.links().len()];
        for &link in movable {
            problem.bundles().set(&mut is_movable, link, true);
        }
        Self {
            routing: distances.routing_cost(),
            distances,
            problem,
            is_movable,
            price,
            surcharge,
            random,
            path: Vec::new(),
        }
    }

    fn penalty(&self, cost: f64) -> f64 {
        let over = cost - self.problem.budget();
        over * (self.price * (1.0 + self.surcharge.copysign(over))).max(self.distances.scaled.price)
    }

    fn step(&mut self, movable: &[usize], temperature: f64) {
        let link = movable[self.random.random_range(0..movable.len())];
        self.distances.work += work::table_rows(self.problem.stop_count(), 2);
        // The move is taken if it leaves the priced objective below this.
        let threshold =
            self.routing + self.penalty(self.distances.cost()) - temperature * self.random.random::<f64>().ln();
        let routing = if self.distances.design()[link] {
            self.drop_link(link, self.routing, threshold)
        } else {
            self.exchange(link, movable, threshold)
        };
        match routing {
            Some(routing) if self.distances.may_commit() => {
                self.routing = routing;
                self.distances.commit();
            }
            _ => self.distances.roll_back(),
        }
    }

    /// Adds `link`, and drops another unless it pays by itself.
    fn exchange(&mut self, link: usize, movable: &[usize], threshold: f64) -> Option<f64> {
        let ends = &self.problem.links()[link];
        let mut from = ends.from;
        let mut to = ends.to;
        let mut routing = self.routing;
        if self.degree(from) == 0 {
            std::mem::swap(&mut from, &mut to);
        }
        // A link to an unused stop is of no use until the way leads on from there.
        let mut way = vec![link];
        while self.problem.bundle(link).len() == 1 && self.is_dead_end(from, to) {
            let arcs = self.problem.undirected_graph().arcs(to);
            let arc = &arcs[self.random.random_range(0..arcs.len())];
            if self.distances.design()[arc.link()] || !self.is_movable[arc.link()] || way.contains(&arc.link()) {
                return None;
            }
            way.push(arc.link());
            to = arc.head();
        }
        self.distances.shortest_path(from, to, &mut self.path);
        self.path.retain(|&link| self.is_movable[link]);
        for link in way {
            if !self.distances.design()[link] {
                routing -= self.distances.add(link);
            }
        }
        if let Some(row) = self.distances.row_made_worse() {
            let makes_room =
                |&&(other, a): &&(usize, f64)| a > 0.0 && self.is_movable[other] && self.distances.design()[other];
            self.path = row.terms.iter().filter(makes_room).map(|&(other, _)| other).collect();
        } else if routing + self.penalty(self.distances.cost()) < threshold {
            return Some(routing);
        }
        for attempt in 0..DROPS_PER_EXCHANGE {
            // The links most likely to have become needless are those at the ends of the path it shortcuts.
            let other = match self.path.len() {
                0 => movable[self.random.random_range(0..movable.len())],
                count if attempt == 0 => self.path.remove(if self.random.random() { 0 } else { count - 1 }),
                count => self.path.swap_remove(self.random.random_range(0..count)),
            };
            if !self.problem.bundle(link).contains(&other) && self.distances.design()[other] {
                let dropped = self.drop_link(other, routing, threshold);
                if dropped.is_some() {
                    return dropped;
                }
            }
        }
        None
    }

    /// Drops `link` with the dead ends that it leaves, if the priced objective stays below `threshold`.
    fn drop_link(&mut self, link: usize, routing: f64, threshold: f64) -> Option<f64> {
        let links = self.problem.links();
        let mut dead_ends = Vec::new();
        let is_single = |link: usize| self.problem.bundle(link).len() == 1;
        for mut stop in [links[link].from, links[link].to].into_iter().filter(|_| is_single(link)) {
            let mut came_by = link;
            while self.problem.community(stop).is_none() && !self.problem.is_terminal(stop) && self.degree(stop) == 2 {
                let mut arcs = self.problem.undirected_graph().arcs(stop).iter();
                let onward = arcs.find(|arc| self.distances.design()[arc.link()] && arc.link() != came_by)?;
                let may_go = self.is_movable[onward.link()] && is_single(onward.link());
                if onward.link() == link || !may_go || dead_ends.contains(&onward.link()) {
                    break;
                }
                dead_ends.push(onward.link());
                stop = onward.head();
                came_by = onward.link();
            }
        }
        let saved = self.problem.bundles().cost(link) + dead_ends.iter().map(|&link| links[link].cost).sum::<f64>();
        let max_loss = threshold - routing - self.penalty(self.distances.cost() - saved);
        if max_loss <= 0.0 {
            return None;
        }
        let loss = self.distances.remove_if_below(link, max_loss);
        (loss < max_loss).then(|| {
            let rest: f64 = dead_ends.into_iter().map(|link| self.distances.remove_if_below(link, f64::MAX)).sum();
            routing + loss + if rest.is_finite() { rest } else { 0.0 }
        })
    }

    /// Whether a new way from `from` that ends at `to` is of no use.
    fn is_dead_end(&self, from: usize, to: usize) -> bool {
        // Otherwise all stops that are in use lie in one part, as a rule.
        if self.problem.has(Extension::Directed) || self.problem.has(Extension::Fallback) {
            self.degree(to) == 0 && !self.problem.is_terminal(to)
        } else {
            !self.distances.connects(from, to)
        }
    }

    fn degree(&self, stop: usize) -> usize {
        self.problem.undirected_graph().arcs(stop).iter().filter(|arc| self.distances.design()[arc.link()]).count()
    }
}
