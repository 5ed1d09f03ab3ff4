//! Settles a node with few decisions by evaluating its designs, which on a large network beats any LP.
//!
//! A link never lengthens a trip or breaks a condition other than the budget. So the routing cost with all links that
//! can still be built bounds every design below it, and only designs to which nothing can be added need a look.
//!
//! One-way links and fallbacks change none of this. Under a price, the bound gains the price of what is built so far.
//! Under a price or rules, a further link may do harm, so all designs get a look.

use gorg_cuts::LinkState::{self, Built, Excluded};
use gorg_cuts::engine::Row;
use gorg_cuts::{Extension, tolerance};
use tracing::debug;

use super::bounder::Bounder;
use crate::engine::shared::{ActiveNode, Finding, Search, WarmStart};
use crate::engine::work;
use crate::model::{Result, Technique};

struct Enumerator {
    work: f64,
}

pub(super) fn new<'a>(_: &'a Search<'a>, _: &WarmStart) -> Option<Box<dyn Bounder + 'a>> {
    Some(Box::new(Enumerator { work: 0.0 }))
}

impl Bounder for Enumerator {
    fn step(&mut self, node: &ActiveNode<'_>) -> Result<Option<Finding>> {
        let search = node.search;
        let (problem, bundles) = (search.problem, search.problem.bundles());
        let most = search.strategy.enumerated_decisions[usize::from(!node.decisions.is_empty())];
        let most = if search.routes_passengers() { most } else { 0 };
        let mut free: Vec<usize> =
            node.domain().free_links().filter(|&link| bundles.is_first(link)).take(most + 1).collect();
        if free.len() > most {
            return Ok(None);
        }
        free.sort_by(|&a, &b| bundles.cost(b).total_cmp(&bundles.cost(a)));
        let states = node.domain().links.clone();
        let built: Vec<bool> = states.iter().map(|&state| state == Built).collect();
        let mut enumeration = Enumeration { search, states, free, least_pruned: f64::INFINITY, work: &mut self.work };
        if enumeration.free.is_empty() {
            search.run_heuristic("tree", || Some(built));
        } else {
            debug!(technique = %Technique::Enumeration, decisions = enumeration.free.len(), "designs are evaluated");
            if !enumeration.visit(0, problem.budget() - problem.data().cost(&built), f64::INFINITY, None) {
                return Ok(Some(Finding::default()));
            }
        }
        // Each design was pruned, or is no better than one that was offered.
        Ok(Some(Finding { bound: enumeration.least_pruned.min(search.incumbent.value()), ..Finding::default() }))
    }

    fn work(&self) -> f64 {
        self.work
    }
}

struct Enumeration<'a, 'w> {
    search: &'a Search<'a>,
    states: Vec<LinkState>,
    /// The first link of each free bundle, the dearest first.
    free: Vec<usize>,
    least_pruned: f64,
    work: &'w mut f64,
}

impl Enumeration<'_, '_> {
    /// Searches the designs that agree with the states of `free[..next]`, which leave `money`. Returns false after a stop.
    ///
    /// `least_skipped` is the cost of the cheapest bundle that was left out. `known` is a set of links that contains
    /// all these designs, with its objective.
    fn visit(&mut self, next: usize, money: f64, least_skipped: f64, known: Option<(&[bool], f64)>) -> bool {
        let search = self.search;
        let problem = search.problem;
        let bundles = problem.bundles();
        // Sums in another order differ by this much. Within it, the exact evaluation decides.
        let margin = tolerance::SUM * problem.budget();
        let mut design: Vec<bool> = self.states.iter().map(|&state| state != Excluded).collect();
        let mut price_of_rest = 0.0;
        for &link in &self.free[next..] {
            if bundles.cost(link) <= money + margin {
                price_of_rest += bundles.cost(link);
            } else {
                bundles.set(&mut design, link, false);
            }
        }
        let may_add = price_of_rest + least_skipped < money - margin
            && !problem.has(Extension::Price)
            && !problem.has(Extension::Rules);
        let is_chosen = |link: usize, a: f64| if a > 0.0 { self.states[link] == Built } else { design[link] };
        let is_broken = |row: &Row| {
            row.terms.iter().filter(|&&(link, a)| is_chosen(link, a)).map(|term| term.1).sum::<f64>() > row.limit
        };
        if money + margin < 0.0 || may_add || problem.rows().all().iter().any(is_broken) {
            return true;
        }
        let value = match known {
            Some((links, value)) if links == design => value,
            _ if search.should_stop() => return false,
            _ => {
                *self.work += work::routing(problem);
                problem.objective(&design).unwrap_or(f64::INFINITY)
            }
        };
        let price_saved = problem.data().price * price_of_rest;
        let bound = if price_saved > 0.0 { value * (1.0 - tolerance::SUM) - price_saved } else { value };
        if value.is_finite() && problem.data().cost(&design) <= problem.budget() && problem.rows().hold(&design) {
            if value < search.incumbent.value() {
                search.run_heuristic("enumeration", || Some(design.clone()));
            }
            if price_saved == 0.0 {
                return true;
            }
        }
        let Some(&link) = self.free.get(next) else { return true };
        if search.incumbent.prunes(bound) {
            self.least_pruned = self.least_pruned.min(bound);
            return true;
        }
        let cost = bundles.cost(link);
        let mut is_finished = true;
        for (state, money, least_skipped) in [(Built, money - cost, least_skipped), (Excluded, money, cost)] {
            self.set(link, state);
            is_finished = is_finished && self.visit(next + 1, money, least_skipped, Some((&design, value)));
        }
        self.set(link, LinkState::Free);
        is_finished
    }

    fn set(&mut self, link: usize, state: LinkState) {
        for &link in self.search.problem.bundle(link) {
            self.states[link] = state;
        }
    }
}
