//! Schedules the primal heuristics: which one runs when, and for how many work units.

mod local_search;
mod rins;

use gorg_cuts::engine::Goal;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use tracing::debug;

use self::local_search::{Allowance, LocalSearch, has_table};
use self::rins::rins;
use super::domain::Domain;
use super::shared::{Role, Search};
use crate::engine::heuristics::{self, IncrementalDistances};
use crate::engine::work;
use crate::model::{Result, Technique};

/// Local search moves the links whose x differs from a design by more than this.
const DISAGREEMENT: f64 = 0.01;
/// On a large network, moves are too slow to spend on links that are nearly decided.
const LARGE_DISAGREEMENT: f64 = 0.2;
/// Between the root's rounds, heuristics run again once the work on bounds has grown by this factor.
const GROWTH_BETWEEN_RUNS: f64 = 1.3;
/// How often the demand is routed for a design from loads: from all links, and from a design that is nearly right.
const ROUTINGS_FROM_ALL_LINKS: usize = 8;
const ROUTINGS_TO_REPAIR: usize = 3;

/// The heuristics that take turns in the tree. One that does not apply gives its turn to `NodeRounding`.
#[derive(Clone, Copy)]
enum Turn {
    /// Rounding, with local search over the links that are free at the root.
    RootRounding,
    Rins,
    /// Rounding, with local search over the links that are free at the node.
    NodeRounding,
    LocalSearch,
}

const TURNS: [Turn; 4] = [Turn::RootRounding, Turn::Rins, Turn::NodeRounding, Turn::LocalSearch];

/// One worker's heuristics.
pub(super) struct Primal<'a> {
    search: &'a Search<'a>,
    local_search: LocalSearch<'a>,
    work: f64,
    /// The work on bounds at the last run between rounds.
    last_run_at: f64,
    runs_in_tree: usize,
    failures_in_a_row: u32,
}

impl<'a> Primal<'a> {
    pub fn new(search: &'a Search<'a>, worker: usize) -> Self {
        let random = Pcg64Mcg::seed_from_u64(search.settings.seed ^ (worker as u64) << 48);
        Self {
            search,
            local_search: LocalSearch::new(search, random),
            work: 0.0,
            last_run_at: 0.0,
            runs_in_tree: 0,
            failures_in_a_row: 0,
        }
    }

    /// The work units spent on heuristics.
    pub fn work(&self) -> f64 {
        self.work + self.local_search.work
    }

    /// Finds designs before there is an LP. `hints` may be over the budget or under it.
    pub fn at_start(&mut self, hints: &[Vec<bool>]) {
        let search = self.search;
        let problem = search.problem;
        let stop = &|| search.should_stop();
        let origin = vec![0.0; problem.links().len()];
        if problem.data().goal == Goal::Building && problem.detour_limits().is_empty() {
            search.run_heuristic("spanning forest", || Some(heuristics::spanning_forest(problem, &origin, stop)));
        }
        if !search.settings.uses(Technique::Heuristics) || stop() {
            return;
        }
        // The caller of RINS has run these already.
        if search.settings.role == Role::Rins && search.routes_passengers() && search.incumbent.design().is_some() {
            return;
        }
        debug!(technique = %Technique::Heuristics, hints = hints.len(), "initial heuristics");
        if !search.routes_passengers() {
            self.reverse_delete(&origin);
        } else if self.uses_loads() {
            self.construct_from_loads(hints);
        } else {
            self.construct(hints);
            let work = work::separation_round(problem).min(work::MAX_INITIAL_HEURISTIC);
            self.improve_incumbent(&search.global_domain(), Allowance::on_all_threads(work, search));
        }
    }

    /// Finds designs near the stability centre, so that a long root does not keep the user waiting for a good one.
    pub fn between_rounds(&mut self, centre: &[f64], domain: &Domain, bounding_work: f64) {
        let is_due = bounding_work > work::LONG_ROOT.max(GROWTH_BETWEEN_RUNS * self.last_run_at);
        if is_due && self.work() < self.share() * bounding_work {
            self.last_run_at = bounding_work;
            // Half of the share, so that the end of the root has some left.
            self.at_root(centre, domain, bounding_work / 2.0);
        }
    }

    /// Finds designs near the root's LP point, with work in proportion to what that point took.
    pub fn at_root(&mut self, x: &[f64], domain: &Domain, bounding_work: f64) {
        if self.search.settings.uses(Technique::Heuristics) {
            let succeeded = self.round(x, domain, Allowance::on_all_threads(self.share() * bounding_work, self.search));
            self.count(succeeded);
        }
    }

    /// A long subtree search finds no design until its last step, and a time limit may come before that.
    pub fn between_subtree_steps(&mut self, domain: &Domain, step_work: f64) {
        if self.search.settings.uses(Technique::Heuristics) && step_work > work::LONG_ROOT {
            self.improve_incumbent(domain, Allowance::on_all_threads(work::HEURISTIC_SHARE * step_work, self.search));
        }
    }

    /// Runs the next heuristic if their share of `bounding_work` allows.
    pub fn at_node(&mut self, x: &[f64], domain: &Domain, root: &Domain, bounding_work: f64) -> Result<()> {
        let search = self.search;
        if !search.settings.uses(Technique::Heuristics)
            || self.work() > self.share() * bounding_work
            || search.should_stop()
        {
            return Ok(());
        }
        let allowance = Allowance::on_one_thread(work::HEURISTIC_RUN_SHARE * bounding_work);
        let uses_rins = search.settings.uses(Technique::NeighbourhoodSearch) && search.settings.role != Role::Rins;
        let succeeded = match TURNS[self.runs_in_tree % TURNS.len()] {
            Turn::RootRounding => self.round(x, root, allowance),
            Turn::Rins if uses_rins => {
                let end = rins(search, x, root, work::RINS_RUNS * allowance.work, self.local_search.random.random())?;
                self.work += end.work;
                end.found_better
            }
            Turn::LocalSearch if search.routes_passengers() => self.improve_incumbent(root, allowance),
            _ => self.round(x, domain, allowance),
        };
        self.runs_in_tree += 1;
        self.count(succeeded);
        Ok(())
    }

    /// The heuristics' share of the work on bounds. It shrinks while they fail.
    fn share(&self) -> f64 {
        work::MIN_HEURISTIC_SHARE + work::HEURISTIC_SHARE / f64::from(1 + self.failures_in_a_row)
    }

    fn count(&mut self, succeeded: bool) {
        self.failures_in_a_row = if succeeded { 0 } else { self.failures_in_a_row + 1 };
    }

    /// Designs from loads know nothing of detour limits.
    fn uses_loads(&self) -> bool {
        let Search { problem, settings, .. } = self.search;
        let is_large = problem.stop_count() >= settings.thresholds.loads_stops;
        is_large && problem.detour_limits().is_empty() && settings.uses(Technique::Loads)
    }

    /// Cuts all links, and each of `hints`, back to the budget.
    fn construct_from_loads(&self, hints: &[Vec<bool>]) {
        let search = self.search;
        let problem = search.problem;
        let links = problem.links().len();
        debug!(technique = %Technique::Loads, "designs from loads");
        let run = |name: &str, design: Vec<bool>, routings: usize| {
            let no_bias = &vec![0.0; links];
            search.run_heuristic(name, || self.fit_by_loads(design, no_bias, routings));
        };
        if ROUTINGS_FROM_ALL_LINKS as f64 * work::routing(problem) > work::MAX_INITIAL_HEURISTIC {
            // A rough design first, in case the time is short.
            run("loads", vec![true; links], 1);
        }
        run("loads", vec![true; links], ROUTINGS_FROM_ALL_LINKS);
        for hint in self.usable(hints) {
            run("seed", hint, ROUTINGS_TO_REPAIR);
        }
    }

    fn fit_by_loads(&self, design: Vec<bool>, x: &[f64], routings: usize) -> Option<Vec<bool>> {
        let problem = self.search.problem;
        let stop = &|| self.search.should_stop();
        let design = heuristics::drop_by_loads(problem, design, x, routings, stop)?;
        Some(heuristics::choose_upgrades_again(problem, design, routings, stop))
    }

    /// The construction heuristics, each of whose designs is cut back to the budget and then filled up.
    fn construct(&self, hints: &[Vec<bool>]) {
        let search = self.search;
        let problem = search.problem;
        let links = problem.links().len();
        let stop = &|| search.should_stop();
        let repair = |design: Vec<bool>| {
            let Some(mut distances) = self.distances_of(&design) else { return Some(design) };
            heuristics::greedy_drop(&mut distances, stop);
            heuristics::greedy_add(&mut distances, stop);
            Some(distances.design().to_vec())
        };
        search.run_heuristic("greedy spanner", || repair(heuristics::fitted_spanner(problem, stop)?));
        for hint in self.usable(hints) {
            search.run_heuristic("seed", || repair(hint));
        }
        search.run_heuristic("greedy add", || repair(heuristics::spanning_forest(problem, &vec![0.0; links], stop)));
        if links as f64 * work::table_update(problem) < work::MAX_INITIAL_HEURISTIC {
            search.run_heuristic("greedy drop", || repair(vec![true; links]));
        }
    }

    /// Those of `hints` that connect the demand, with their bundles made whole.
    fn usable(&self, hints: &[Vec<bool>]) -> Vec<Vec<bool>> {
        let problem = self.search.problem;
        hints
            .iter()
            .map(|hint| problem.bundles().completed(hint.clone()))
            .filter(|hint| problem.connects(hint))
            .collect()
    }

    fn distances_of(&self, design: &[bool]) -> Option<IncrementalDistances<'a>> {
        let search = self.search;
        has_table(search, search.problem)
            .then(|| IncrementalDistances::new(search.scaled_problem(), design.to_vec()))?
    }

    fn reverse_delete(&self, x: &[f64]) -> bool {
        let search = self.search;
        search
            .run_heuristic("thinning", || Some(heuristics::reverse_delete(search.problem, x, &|| search.should_stop())))
    }

    /// Rounds `x`, and improves the result by moving the links on which it, `x` and the best design disagree.
    fn round(&mut self, x: &[f64], domain: &Domain, allowance: Allowance) -> bool {
        let search = self.search;
        let problem = search.problem;
        let stop = &|| search.should_stop();
        if !search.routes_passengers() {
            self.work += work::reverse_delete(problem);
            return self.reverse_delete(x);
        }
        if self.uses_loads() {
            return self.round_by_loads(x, allowance);
        }
        self.work += work::rounding(problem);
        let mut rounded = None;
        let is_better = search.run_heuristic("LP rounding", || {
            let design = if problem.detour_limits().is_empty() {
                heuristics::round(problem, x, stop)
            } else {
                heuristics::reverse_delete(problem, x, stop)
            };
            rounded = self.distances_of(&design);
            let Some(distances) = &mut rounded else { return Some(design) };
            heuristics::greedy_add(distances, stop);
            Some(distances.design().to_vec())
        });
        let Some(distances) = rounded else { return is_better };
        let best = search.incumbent.design();
        let is_movable = |&link: &usize| {
            let disagrees = |design: &[bool]| (x[link] - f64::from(design[link])).abs() > DISAGREEMENT;
            let best_disagrees = domain.is_free(link) && best.as_deref().is_some_and(disagrees);
            !problem.links()[link].built && (disagrees(distances.design()) || best_disagrees)
        };
        let movable: Vec<usize> = (0..x.len()).filter(is_movable).collect();
        self.local_search.run(distances, &movable, allowance, |design| design) || is_better
    }

    /// Rounds `x` without a table. Then moves the links on which `x` and the best design disagree.
    fn round_by_loads(&mut self, x: &[f64], allowance: Allowance) -> bool {
        let search = self.search;
        let problem = search.problem;
        self.work += (ROUTINGS_TO_REPAIR + 1) as f64 * work::routing(problem);
        let is_better = search.run_heuristic("LP rounding", || {
            let rounded_up = heuristics::round_up(problem, x, &|| search.should_stop());
            self.fit_by_loads(rounded_up, x, ROUTINGS_TO_REPAIR)
        });
        let disagrees = |link: usize, chosen: bool| (x[link] - f64::from(chosen)).abs() > LARGE_DISAGREEMENT;
        self.local_search.around_incumbent(disagrees, allowance) || is_better
    }

    /// Local search from the best design, over the links that `domain` leaves free or has decided the other way.
    fn improve_incumbent(&mut self, domain: &Domain, allowance: Allowance) -> bool {
        let is_movable = |link: usize, chosen: bool| domain.is_free(link) || !domain.allows(link, f64::from(chosen));
        self.local_search.around_incumbent(is_movable, allowance)
    }
}
