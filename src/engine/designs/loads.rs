//! Designs from loads: routes everyone, drops the links that are missed least for their cost, and routes again.
//!
//! What a link's passengers would lose is estimated by the shortest way around it. That takes one local search and no
//! table of distances, so this heuristic works at any size. Passengers with a fallback lose no more than by taking it.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use gorg_cuts::engine::Activities;
use gorg_cuts::{Extension, Problem};
use gorg_graph::{Arc, DetourPaths, Graph, Phase, ShortestPaths};

use super::greedy::sortable;
use crate::model::StopTest;

/// A link that the LP builds counts e to the power of this times as much as one that it leaves out.
const LP_BIAS: f64 = 4.0;
/// The search for a way around a link gives up once the loss is this many times the least one in the queue.
const SEARCH_REACH: f64 = 2.0;

/// Cuts `design`, which must connect the demand, back to the budget and to what is worth its price. It routes the
/// demand `steps` times on the way.
///
/// Links of high `x` are favoured, and rules ignored. If `design` breaks a detour limit, all links take its place. Under a
/// tight budget it may end in a design that is too dear, which is still a better start for local search than a cheap one.
pub(crate) fn drop_by_loads(
    problem: &Problem,
    design: Vec<bool>,
    x: &[f64],
    steps: usize,
    should_stop: StopTest<'_>,
) -> Option<Vec<bool>> {
    Dropping::new(problem, design, x, should_stop)?.run(problem.budget(), steps, should_stop)
}

/// The same down to any `budget`, for a design that keeps the rules and is to go on keeping them.
pub(crate) fn drop_within_rules(
    problem: &Problem,
    design: Vec<bool>,
    budget: f64,
    x: &[f64],
    steps: usize,
    should_stop: StopTest<'_>,
) -> Option<Vec<bool>> {
    let dropping = Dropping::new(problem, design, x, should_stop)?;
    let activities = Some(Activities::new(problem.rows(), &dropping.design));
    Dropping { activities, ..dropping }.run(budget, steps, should_stop)
}

/// What dropping a link, with its bundle, would cost passengers, per unit of cost.
enum Loss {
    Exactly(f64),
    AtLeast(f64),
    /// There is no way around, and there never will be.
    Bridge,
}

/// Links of one bundle in a row, which passengers take from end to end.
#[derive(Clone, Copy)]
struct Chain {
    from: usize,
    to: usize,
    length: f64,
    load: f64,
}

struct Dropping<'a> {
    problem: &'a Problem,
    x: &'a [f64],
    design: Vec<bool>,
    cost: f64,
    /// `None` if the rules are ignored.
    activities: Option<Activities<'a>>,
    paths: DetourPaths<'a>,
    loads: Vec<f64>,
    /// See [`Problem::losses_to_fallbacks`]; empty without fallbacks.
    losses_to_fallbacks: Vec<f64>,
    is_bridge: Vec<bool>,
    /// Those that went for the budget alone.
    dropped: Vec<usize>,
    reversed: Cow<'a, Graph>,
    search: ShortestPaths,
    /// The links of the ways around that the last loss was worked out from, each with the load that it would get.
    diverted: Vec<(usize, f64)>,
}

impl<'a> Dropping<'a> {
    /// `None` after a stop.
    fn new(problem: &'a Problem, design: Vec<bool>, x: &'a [f64], should_stop: StopTest<'_>) -> Option<Self> {
        let with_paths = |design: Vec<bool>| {
            Some((DetourPaths::new(problem.graph(), problem.detour_limits(), &design, should_stop)?, design))
        };
        let (paths, design) = with_paths(design).or_else(|| with_paths(vec![true; x.len()]))?;
        Some(Self {
            paths,
            problem,
            x,
            cost: problem.data().cost(&design),
            design,
            activities: None,
            loads: Vec::new(),
            losses_to_fallbacks: Vec::new(),
            is_bridge: vec![false; x.len()],
            dropped: Vec::new(),
            reversed: problem.graph().reversed(),
            search: ShortestPaths::new(problem.stop_count()),
            diverted: Vec::new(),
        })
    }

    fn run(mut self, budget: f64, steps: usize, should_stop: StopTest<'_>) -> Option<Vec<bool>> {
        let price = self.problem.data().price;
        let excess = (self.cost - budget).max(0.0);
        let phase = Phase::new("dropping links by their loads", steps);
        for step in (0..steps).rev() {
            if self.cost <= budget && price == 0.0 {
                break;
            }
            if should_stop() {
                return None;
            }
            self.loads = self.problem.loads(&self.design);
            if self.problem.has(Extension::Fallback) {
                self.losses_to_fallbacks = self.problem.losses_to_fallbacks(&self.design);
            }
            // The last links to go are the hardest to choose, so the steps get smaller.
            let still_to_do = (step as f64 / steps as f64).powi(2);
            self.drop_down_to(budget + excess * still_to_do, should_stop)?;
            self.drop_below_price(price * (1.0 - still_to_do), should_stop)?;
            phase.advance(1);
        }
        Some(self.refill(budget))
    }

    /// Lazy greedy: losses only rise as links go, so a link is looked at again only when its old loss is the least.
    fn drop_down_to(&mut self, target: f64, should_stop: StopTest<'_>) -> Option<()> {
        let bundles = self.problem.bundles();
        let is_needed = |link: usize| self.is_bridge[link] && !self.is_unused(link);
        let may_go = |&link: &usize| self.design[link] && bundles.cost(link) > 0.0 && !is_needed(link);
        let mut queue: BinaryHeap<_> = bundles.firsts().filter(may_go).map(|link| Reverse((0, link))).collect();
        while let Some(Reverse((_, link))) = queue.pop().filter(|_| self.cost > target) {
            if should_stop() {
                return None;
            }
            let next = queue.peek().map_or(f64::INFINITY, |&Reverse((key, _))| f64::from_bits(key));
            match self.loss(link, next, should_stop)? {
                Loss::Exactly(loss) if loss <= next => {
                    if self.drop_link(link, should_stop) && loss >= self.bias(link) * self.problem.data().price {
                        self.dropped.push(link);
                    }
                }
                Loss::Exactly(loss) | Loss::AtLeast(loss) => queue.push(Reverse((sortable(loss), link))),
                Loss::Bridge => self.is_bridge[link] = true,
            }
        }
        Some(())
    }

    /// Drops the links that save less than `price` for each unit of cost, those with the least load for it first.
    fn drop_below_price(&mut self, price: f64, should_stop: StopTest<'_>) -> Option<()> {
        let bundles = self.problem.bundles();
        let may_go = |&link: &usize| self.design[link] && price * bundles.cost(link) > 0.0;
        let mut links: Vec<usize> = bundles.firsts().filter(may_go).collect();
        links.sort_by_key(|&link| sortable(self.bias(link) * self.loads[link] / bundles.cost(link)));
        for link in links {
            (!should_stop()).then_some(())?;
            let enough = self.bias(link) * price;
            if matches!(self.loss(link, enough, should_stop)?, Loss::Exactly(loss) if loss < enough) {
                self.drop_link(link, should_stop);
            }
        }
        Some(())
    }

    fn bias(&self, link: usize) -> f64 {
        (LP_BIAS * self.x[link]).exp()
    }

    fn is_unused(&self, link: usize) -> bool {
        self.problem.data().must_connect.is_empty() && self.is_empty(link)
    }

    fn is_empty(&self, link: usize) -> bool {
        self.problem.bundle(link).iter().all(|&link| self.loads[link] == 0.0)
    }

    /// A loss far above `rival` is not worked out exactly. `None` if stopped.
    fn loss(&mut self, link: usize, rival: f64, should_stop: StopTest<'_>) -> Option<Loss> {
        self.diverted.clear();
        if self.is_unused(link) {
            return Some(Loss::Exactly(0.0));
        }
        let bundles = self.problem.bundles();
        let chains = self.chains(link);
        let weight = self.bias(link) / bundles.cost(link);
        bundles.set(&mut self.design, link, false);
        let mut total = Loss::Exactly(0.0);
        for &chain in &chains {
            let Loss::Exactly(so_far) = total else { break };
            if chains.len() > 1 && should_stop() {
                return None;
            }
            total = match self.loss_of_chain(chain, weight * chain.load, rival) {
                Loss::Exactly(loss) => Loss::Exactly(so_far + loss),
                Loss::AtLeast(loss) => Loss::AtLeast(so_far + loss),
                // Passengers may get around the bundle although they cannot get around each of its chains.
                Loss::Bridge if chains.len() > 1 && self.problem.connects(&self.design) => {
                    Loss::Exactly(so_far + weight * chain.load * chain.length)
                }
                Loss::Bridge => Loss::Bridge,
            };
        }
        if !self.losses_to_fallbacks.is_empty() {
            let at_most = weight * bundles.of(link).iter().map(|&link| self.losses_to_fallbacks[link]).sum::<f64>();
            let is_less = match total {
                Loss::Exactly(loss) | Loss::AtLeast(loss) => at_most < loss,
                Loss::Bridge => true,
            };
            if is_less && self.problem.connects(&self.design) {
                self.diverted.clear();
                total = Loss::Exactly(at_most);
            }
        }
        bundles.set(&mut self.design, link, true);
        Some(total)
    }

    /// The bundle of `link`, split at the stops where passengers can leave it.
    fn chains(&self, link: usize) -> Vec<Chain> {
        let problem = self.problem;
        let bundle = problem.bundle(link);
        let mut is_taken = vec![false; bundle.len()];
        let mut chains = Vec::new();
        for (place, &first) in bundle.iter().enumerate() {
            if std::mem::replace(&mut is_taken[place], true) {
                continue;
            }
            let link = &problem.links()[first];
            let mut chain = Chain { from: link.from, to: link.to, length: link.length, load: self.loads[first] };
            for end in [&mut chain.from, &mut chain.to] {
                while problem.community(*end).is_none()
                    && !problem.is_terminal(*end)
                    && self.arcs(problem.undirected_graph(), *end).count() == 2
                {
                    let untaken = |arc: &Arc| bundle.binary_search(&arc.link()).ok().filter(|&place| !is_taken[place]);
                    let Some((place, arc)) =
                        self.arcs(problem.undirected_graph(), *end).find_map(|arc| Some((untaken(arc)?, arc)))
                    else {
                        break;
                    };
                    is_taken[place] = true;
                    chain.length += arc.length();
                    *end = arc.head();
                }
            }
            // The way around for one direction may be none for the other.
            if problem.data().is_directed && !link.one_way {
                chain.load /= 2.0;
                chains.push(Chain { from: chain.to, to: chain.from, ..chain });
            }
            chains.push(chain);
        }
        chains
    }

    fn arcs<'g>(&self, graph: &'g Graph, stop: usize) -> impl Iterator<Item = &'g Arc> + use<'g, 'a, '_> {
        graph.arcs(stop).iter().filter(|arc| self.design[arc.link()])
    }

    /// Searches the way around a chain that is not in the design.
    fn loss_of_chain(&mut self, chain: Chain, loss_per_detour: f64, rival: f64) -> Loss {
        let max_detour = (SEARCH_REACH * rival / loss_per_detour).max(chain.length);
        // A bound of 0 would not move the link back in the queue.
        let max_detour = if loss_per_detour * max_detour > 0.0 { max_detour } else { f64::INFINITY };
        // The second search only serves to find that the other end lies in a small part of its own.
        for (graph, source, target) in
            [(self.problem.graph(), chain.from, chain.to), (&*self.reversed, chain.to, chain.from)]
        {
            let weight = |_, arc: &Arc| if self.design[arc.link()] { arc.length() } else { f64::INFINITY };
            self.search.run_with(graph, source, Some(target), chain.length + max_detour, weight);
            let distances = self.search.distances();
            if distances[target].is_finite() && source == chain.from {
                self.diverted.extend(self.search.path_back(target).map(|(_, link)| (link, chain.load)));
                return Loss::Exactly(loss_per_detour * (distances[target] - chain.length).max(0.0));
            }
            let leads_on = |stop: usize| {
                (stop == source || !graph.is_closed(stop))
                    && self.arcs(graph, stop).any(|arc| distances[arc.head()].is_infinite())
            };
            if distances[target].is_infinite() && !self.search.reached().any(leads_on) {
                return Loss::Bridge;
            }
        }
        Loss::AtLeast(loss_per_detour * max_detour)
    }

    fn try_flip(&mut self, link: usize, chosen: bool) -> bool {
        self.activities.as_mut().is_none_or(|activities| activities.try_flip(link, chosen))
    }

    /// Its passengers take the ways around it, which the last searches have found. Returns false if a rule or a detour
    /// limit keeps it.
    fn drop_link(&mut self, link: usize, should_stop: StopTest<'_>) -> bool {
        let bundles = self.problem.bundles();
        bundles.set(&mut self.design, link, false);
        if !(self.paths.hold_without(bundles.of(link), &self.design, should_stop) && self.try_flip(link, false)) {
            bundles.set(&mut self.design, link, true);
            return false;
        }
        for (other, load) in self.diverted.drain(..) {
            self.loads[other] += load;
        }
        self.cost -= bundles.cost(link);
        true
    }

    /// Spends what is left of the budget on the links that went last.
    fn refill(mut self, budget: f64) -> Vec<bool> {
        let bundles = self.problem.bundles();
        while let Some(link) = self.dropped.pop() {
            if !self.is_empty(link) && self.cost + bundles.cost(link) <= budget && self.try_flip(link, true) {
                self.cost += bundles.cost(link);
                bundles.set(&mut self.design, link, true);
            }
        }
        self.design
    }
}
