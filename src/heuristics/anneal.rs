//! Local search: simulated annealing over adding, dropping and exchanging links.
//!
//! Under a tight budget few single moves lead from one feasible design to another. So the budget is priced rather
//! than enforced, and the price adapts to keep the walk crossing it.

use gorg_cuts::Problem;
use rand::RngExt;
use rand_pcg::Pcg64Mcg;

use super::StopTest;
use super::network::Network;

/// The price of spending, below and above the budget, relative to the adaptive price.
const BELOW_BUDGET: f64 = 0.6;
const ABOVE_BUDGET: f64 = 1.4;
const PRICE_STEP: f64 = 1.003;
const COOLING: f64 = 0.05;
/// Adding a link costs more than trying to drop one, so one addition serves several tries.
const DROPS_PER_EXCHANGE: usize = 3;

pub(crate) struct Annealing<'a> {
    pub moves: usize,
    /// The first temperature, as a share of what an average link is worth.
    pub heat: f64,
    /// The links that may change.
    pub movable: &'a [usize],
}

/// The best design within the budget that a walk from `network` meets.
pub(crate) fn anneal(
    network: &mut Network<'_>,
    plan: &Annealing<'_>,
    random: &mut Pcg64Mcg,
    should_stop: StopTest<'_>,
) -> Option<Vec<bool>> {
    let problem = network.landscape.problem;
    let mut is_movable = vec![false; problem.links().len()];
    plan.movable.iter().for_each(|&link| is_movable[link] = true);
    let mean_cost =
        plan.movable.iter().map(|&link| problem.links()[link].cost).sum::<f64>() / plan.movable.len() as f64;
    let price = marginal_price(network, plan.movable)?;
    let mut walk =
        Walk { routing: network.routing_cost(), network, problem, is_movable, price, random, path: Vec::new() };
    let mut best: Option<(f64, Vec<bool>)> = None;
    for step in 0..=plan.moves {
        let is_within = walk.network.cost() <= problem.budget();
        if is_within && best.as_ref().is_none_or(|(routing, _)| walk.routing < routing * (1.0 - 1e-9)) {
            best = Some((walk.routing, walk.network.design().to_vec()));
        }
        if step % 16 == 0 && should_stop() {
            break;
        }
        walk.price =
            (walk.price * if is_within { 1.0 / PRICE_STEP } else { PRICE_STEP }).clamp(price / 30.0, price * 1e4);
        let temperature = plan.heat * price * mean_cost * COOLING.powf(step as f64 / plan.moves as f64);
        let link = plan.movable[walk.random.random_range(0..plan.movable.len())];
        walk.step(link, plan.movable, temperature);
    }
    best.map(|(_, design)| design)
}

/// What a unit of budget would save passengers, judged by the best of a sample of missing links.
fn marginal_price(network: &mut Network<'_>, movable: &[usize]) -> Option<f64> {
    const SAMPLE: usize = 64;
    let links = network.landscape.problem.links();
    let missing: Vec<usize> = movable.iter().copied().filter(|&link| !network.design()[link]).collect();
    let sample = missing.iter().step_by(missing.len() / SAMPLE + 1).filter(|&&link| links[link].cost > 0.0);
    let best = sample.map(|&link| network.gain(link) / links[link].cost).fold(0.0, f64::max);
    let fallback = 0.1 * network.routing_cost() / network.cost();
    Some(if best > 0.0 { best } else { fallback })
        .filter(|price| price.is_finite() && *price > 0.0 && !movable.is_empty())
}

struct Walk<'a, 'b> {
    network: &'a mut Network<'b>,
    problem: &'a Problem,
    is_movable: Vec<bool>,
    routing: f64,
    price: f64,
    random: &'a mut Pcg64Mcg,
    path: Vec<usize>,
}

impl Walk<'_, '_> {
    fn penalty(&self, cost: f64) -> f64 {
        let over = cost - self.problem.budget();
        self.price * over * if over > 0.0 { ABOVE_BUDGET } else { BELOW_BUDGET }
    }

    fn step(&mut self, link: usize, movable: &[usize], temperature: f64) {
        // The move is taken if it leaves the priced objective below this.
        let ceiling = self.routing + self.penalty(self.network.cost()) - temperature * self.random.random::<f64>().ln();
        let routing = if self.network.design()[link] {
            self.drop_link(link, self.routing, ceiling)
        } else {
            self.exchange(link, movable, ceiling)
        };
        match routing {
            Some(routing) if self.network.keeps_detours() => {
                self.routing = routing;
                self.network.commit();
            }
            _ => self.network.roll_back(),
        }
    }

    /// Adds `link`, and drops another unless it pays by itself.
    fn exchange(&mut self, link: usize, movable: &[usize], ceiling: f64) -> Option<f64> {
        let ends = &self.problem.links()[link];
        let (mut from, mut to, mut routing) = (ends.from, ends.to, self.routing);
        if self.degree(from) == 0 {
            std::mem::swap(&mut from, &mut to);
        }
        // A link to an unused stop is of no use until the way leads on from there.
        let mut way = vec![link];
        while !self.network.connects(from, to) {
            let arcs = self.problem.graph().arcs(to);
            let arc = &arcs[self.random.random_range(0..arcs.len())];
            if self.network.design()[arc.link()] || !self.is_movable[arc.link()] || way.contains(&arc.link()) {
                return None;
            }
            way.push(arc.link());
            to = arc.head();
        }
        self.network.shortest_path(from, to, &mut self.path);
        self.path.retain(|&link| self.is_movable[link]);
        for link in way {
            routing -= self.network.add(link);
        }
        if routing + self.penalty(self.network.cost()) < ceiling {
            return Some(routing);
        }
        for attempt in 0..DROPS_PER_EXCHANGE {
            // The links most likely to have become needless are those at the ends of the path it shortcuts.
            let other = match self.path.len() {
                0 => movable[self.random.random_range(0..movable.len())],
                count if attempt == 0 => self.path.remove(if self.random.random() { 0 } else { count - 1 }),
                count => self.path.swap_remove(self.random.random_range(0..count)),
            };
            if other != link && self.network.design()[other] {
                let dropped = self.drop_link(other, routing, ceiling);
                if dropped.is_some() {
                    return dropped;
                }
            }
        }
        None
    }

    /// Drops `link` with the dead ends that it leaves, if the priced objective stays below `ceiling`.
    fn drop_link(&mut self, link: usize, routing: f64, ceiling: f64) -> Option<f64> {
        let links = self.problem.links();
        let mut dead_ends = Vec::new();
        for mut stop in [links[link].from, links[link].to] {
            let mut came_by = link;
            while self.problem.community(stop).is_none() && self.degree(stop) == 2 {
                let mut arcs = self.problem.graph().arcs(stop).iter();
                let onward = arcs.find(|arc| self.network.design()[arc.link()] && arc.link() != came_by)?;
                if onward.link() == link || !self.is_movable[onward.link()] || dead_ends.contains(&onward.link()) {
                    break;
                }
                dead_ends.push(onward.link());
                (stop, came_by) = (onward.head(), onward.link());
            }
        }
        let saved = links[link].cost + dead_ends.iter().map(|&link| links[link].cost).sum::<f64>();
        let most = ceiling - routing - self.penalty(self.network.cost() - saved);
        if most <= 0.0 {
            return None;
        }
        let loss = self.network.remove_if_below(link, most);
        (loss < most).then(|| {
            let rest: f64 = dead_ends.into_iter().map(|link| self.network.remove_if_below(link, f64::MAX)).sum();
            routing + loss + if rest.is_finite() { rest } else { 0.0 }
        })
    }

    fn degree(&self, stop: usize) -> usize {
        self.problem.graph().arcs(stop).iter().filter(|arc| self.network.design()[arc.link()]).count()
    }
}
