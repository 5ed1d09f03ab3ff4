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

use crate::engine::search::domain::{Decision, Domain};
use crate::engine::search::shared::Search;
use crate::engine::work;
use crate::model::{Result, Technique};

pub(super) struct Enumeration<'a, 'd> {
    search: &'a Search<'a>,
    decisions: &'d [Decision],
    domain: Domain,
    /// The first link of each free bundle, the dearest first.
    free: Vec<usize>,
    pub work: f64,
}

impl<'a, 'd> Enumeration<'a, 'd> {
    /// `None` unless enumerating the node of `decisions` pays. Its `domain` must be propagated.
    pub fn new(search: &'a Search<'a>, decisions: &'d [Decision], domain: &Domain) -> Option<Self> {
        let Search { problem, settings, .. } = search;
        // A folded problem also bounds designs that are none of its own.
        let applies = search.routes_passengers() && problem.data().orbits.is_empty();
        let is_large = problem.stop_count() >= settings.thresholds.enumeration_stops;
        if !(applies && is_large && settings.uses(Technique::Enumeration)) {
            return None;
        }
        let most = settings.thresholds.enumerated_decisions[usize::from(!decisions.is_empty())];
        let bundles = problem.bundles();
        let mut free: Vec<usize> = domain.free_links().filter(|&link| bundles.is_first(link)).take(most + 1).collect();
        free.sort_by(|&a, &b| bundles.cost(b).total_cmp(&bundles.cost(a)));
        (free.len() <= most).then(|| Self { search, decisions, domain: domain.clone(), free, work: 0.0 })
    }

    /// Offers the node's best design. Returns false if a limit came first.
    pub fn run(&mut self) -> Result<bool> {
        debug!(technique = %Technique::Enumeration, decisions = self.free.len(), "designs are evaluated directly");
        let problem = self.search.problem;
        let built: Vec<bool> = self.domain.links.iter().map(|&state| state == Built).collect();
        self.visit(0, problem.budget() - problem.data().cost(&built), f64::INFINITY, None)
    }

    /// Searches the designs that agree with the domain on `free[..next]`, which leaves `money`.
    ///
    /// `least_skipped` is the cost of the cheapest bundle that was left out. `known` is a set of links that contains
    /// all these designs, with its objective.
    fn visit(&mut self, next: usize, money: f64, least_skipped: f64, known: Option<(&[bool], f64)>) -> Result<bool> {
        let search = self.search;
        let problem = search.problem;
        let bundles = problem.bundles();
        // Sums in another order differ by this much. Within it, the exact evaluation decides.
        let margin = tolerance::SUM * problem.budget();
        let mut design: Vec<bool> = self.domain.links.iter().map(|&state| state != Excluded).collect();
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
        let is_chosen = |link: usize, a: f64| if a > 0.0 { self.domain.links[link] == Built } else { design[link] };
        let is_broken = |row: &Row| {
            row.terms.iter().filter(|&&(link, a)| is_chosen(link, a)).map(|term| term.1).sum::<f64>() > row.limit
        };
        if money + margin < 0.0 || may_add || problem.rows().all().iter().any(is_broken) {
            return Ok(true);
        }
        let value = match known {
            Some((links, value)) if links == design => value,
            _ if search.should_stop() => return Ok(false),
            _ => {
                self.work += work::routing(problem);
                problem.objective(&design).unwrap_or(f64::INFINITY)
            }
        };
        let price_saved = problem.data().price * price_of_rest;
        let bound = if price_saved > 0.0 { value * (1.0 - tolerance::SUM) - price_saved } else { value };
        search.audit_bound(self.decisions, &self.domain, None, bound, "enumeration")?;
        if value.is_finite() && problem.data().cost(&design) <= problem.budget() && problem.rows().hold(&design) {
            if value < search.incumbent.value() {
                search.run_heuristic("enumeration", || Some(design.clone()));
            }
            if price_saved == 0.0 {
                return Ok(true);
            }
        }
        let Some(&link) = self.free.get(next).filter(|_| !search.incumbent.prunes(bound)) else { return Ok(true) };
        let cost = bundles.cost(link);
        let mut is_finished = true;
        for (state, money, least_skipped) in [(Built, money - cost, least_skipped), (Excluded, money, cost)] {
            self.set(link, state);
            is_finished = is_finished && self.visit(next + 1, money, least_skipped, Some((&design, value)))?;
        }
        self.set(link, LinkState::Free);
        Ok(is_finished)
    }

    fn set(&mut self, link: usize, state: LinkState) {
        for &link in self.search.problem.bundle(link) {
            self.domain.links[link] = state;
        }
    }
}
