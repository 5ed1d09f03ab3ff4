//! Runs each heuristic once: offers its design to the search, and counts its work.

use gorg_cuts::{Extension, Problem};
use rand::RngExt;

use super::guide::Guide;
use super::local_search::{Allowance, LocalSearch, distances_of};
use super::rins::rins;
use crate::engine::search::domain::Domain;
use crate::engine::search::shared::Search;
use crate::engine::{heuristics, work};
use crate::model::Result;

/// Local search moves the links whose x differs from a design by more than this.
const DISAGREEMENT: f64 = 0.01;
/// How often the demand is routed to bring a design that is nearly right within the budget.
pub(super) const ROUTINGS_TO_REPAIR: usize = 3;

/// `design`, or where it breaks a rule one near it that does not, but may be dearer. `x` is the LP's point, or all 0.
pub(super) fn within_rules(search: &Search<'_>, design: Vec<bool>, x: &[f64]) -> Vec<bool> {
    let problem = search.problem;
    if problem.rows().hold(&design) || search.should_stop() {
        return design;
    }
    let by_loads = (search.routes_passengers() && x.iter().all(|&x| x == 0.0))
        .then(|| heuristics::worth_by_loads(problem, &design));
    heuristics::keep_rules(problem, &design, by_loads.as_deref().unwrap_or(x), &|| search.should_stop())
        .unwrap_or(design)
}

/// What [`Runner::fit_by_loads`] takes.
pub(super) fn work_to_fit(problem: &Problem, routings: usize) -> f64 {
    (routings + 1) as f64 * work::routing(problem)
}

/// Its methods that return a flag say whether they found a new best design.
pub(super) struct Runner<'a> {
    pub search: &'a Search<'a>,
    pub local_search: LocalSearch<'a>,
    /// The work units spent, besides those of the local search.
    pub work: f64,
}

impl Runner<'_> {
    /// For a search of the least cost: a design near `x`.
    pub fn round_to_least_cost(&mut self, x: &[f64]) -> bool {
        let problem = self.search.problem;
        if problem.detour_limits().is_empty() {
            let start = self.local_search.random.random::<u32>();
            return self.connect_cheaply(x, start as usize);
        }
        self.work += work::reverse_delete(problem);
        self.reverse_delete(x)
    }

    /// Drops links from `design` by their loads, and offers the result as `name`. It may still be over the budget.
    pub fn fit_by_loads(&mut self, name: &str, design: Vec<bool>, x: &[f64], routings: usize) -> Option<Vec<bool>> {
        let search = self.search;
        let problem = search.problem;
        let stop = &|| search.should_stop();
        self.work += work_to_fit(problem, routings);
        let mut fitted = None;
        search.run_heuristic(name, || {
            let mut design = heuristics::drop_by_loads(problem, design, x, routings, stop)?;
            if !problem.rows().hold(&design) {
                let kept = within_rules(search, design, x);
                design = heuristics::drop_within_rules(problem, kept, problem.budget(), x, routings, stop)?;
            }
            fitted = Some(heuristics::choose_upgrades_again(problem, design, routings, stop));
            fitted.clone()
        });
        fitted
    }

    pub fn connect_cheaply(&mut self, x: &[f64], start: usize) -> bool {
        let search = self.search;
        self.work += work::cheap_forest(search.problem);
        let forest = || {
            Some(within_rules(search, heuristics::cheap_forest(search.problem, x, start, &|| search.should_stop()), x))
        };
        search.run_heuristic("spanning forest", forest)
    }

    pub fn reverse_delete(&self, x: &[f64]) -> bool {
        let search = self.search;
        let thinned = || heuristics::reverse_delete(search.problem, x, &|| search.should_stop());
        search.run_heuristic("thinning", || Some(within_rules(search, thinned(), x)))
    }

    /// Rounds `x`, and improves the result by moving the links on which it, `x` and the best design disagree.
    pub fn round_on_table(&mut self, x: &[f64], domain: &Domain, allowance: Allowance) -> bool {
        let search = self.search;
        let problem = search.problem;
        let stop = &|| search.should_stop();
        self.work += work::rounding(problem);
        let mut rounded = None;
        let is_better = search.run_heuristic("LP rounding", || {
            let design = if problem.detour_limits().is_empty() {
                heuristics::round(problem, x, stop)
            } else {
                heuristics::reverse_delete(problem, x, stop)
            };
            let design = within_rules(search, design, x);
            rounded = distances_of(search, design.clone());
            let Some(distances) = &mut rounded else { return Some(design) };
            if problem.has(Extension::Rules) {
                heuristics::greedy_drop(distances, stop);
            }
            heuristics::greedy_add(distances, stop);
            Some(distances.design().to_vec())
        });
        let Some(distances) = rounded else { return is_better };
        let best = search.incumbent.design();
        let rounded = distances.design().to_vec();
        let is_movable = |link: usize| {
            let disagrees = |design: &[bool]| (x[link] - f64::from(design[link])).abs() > DISAGREEMENT;
            disagrees(&rounded) || (domain.is_free(link) && best.as_deref().is_some_and(disagrees))
        };
        self.local_search.improve_table(distances, is_movable, allowance) || is_better
    }

    /// `None` if RINS does not apply.
    pub fn rins(&mut self, guide: Guide<'_>, allowance: Allowance) -> Result<Option<bool>> {
        let Some(end) = rins(self.search, guide, allowance, self.local_search.random.random())? else {
            return Ok(None);
        };
        self.work += end.work;
        Ok(Some(end.found_better))
    }

    pub fn improve_incumbent(&mut self, domain: &Domain, allowance: Allowance) -> bool {
        self.search.incumbent.design().is_some_and(|design| self.improve(design, domain, allowance))
    }

    /// Local search from `design`, over the links that `domain` leaves free or has decided the other way.
    pub fn improve(&mut self, design: Vec<bool>, domain: &Domain, allowance: Allowance) -> bool {
        let is_movable = |link: usize| domain.is_free(link) || !domain.allows(link, f64::from(design[link]));
        self.local_search.improve(design.clone(), is_movable, allowance)
    }
}
