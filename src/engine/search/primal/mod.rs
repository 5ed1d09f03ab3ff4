//! Schedules the primal heuristics: which one runs when, and for how many work units.

mod local_search;
mod pace;
mod rins;
mod runner;
mod share;
mod start;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use self::local_search::{Allowance, LocalSearch, uses_subareas};
use self::rins::rins;
use self::runner::{ROUTINGS_TO_REPAIR, Runner};
use self::share::Share;
use self::start::{find_first_designs, first_walk};
use super::domain::Domain;
use super::shared::{Role, Search};
use crate::engine::heuristics;
use crate::engine::steiner::DualAscent;
use crate::engine::work;
use crate::model::{Result, Technique};

/// On a large network, local search moves the links whose x differs from its design by more than this.
const LARGE_DISAGREEMENT: f64 = 0.1;
/// Between the root's rounds, heuristics run again once the work on bounds has grown by this factor.
const GROWTH_BETWEEN_RUNS: f64 = 1.3;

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
    runner: Runner<'a>,
    share: Share,
    /// The work on bounds at the last run between rounds.
    last_run_at: f64,
    runs_in_tree: usize,
}

impl<'a> Primal<'a> {
    pub fn new(search: &'a Search<'a>, worker: usize) -> Self {
        let random = Pcg64Mcg::seed_from_u64(search.settings.seed ^ (worker as u64) << 48);
        Self {
            search,
            runner: Runner { search, local_search: LocalSearch::new(search, random), work: 0.0 },
            share: Share::new(uses_subareas(search)),
            last_run_at: 0.0,
            runs_in_tree: 0,
        }
    }

    /// The work units spent on heuristics.
    pub fn work(&self) -> f64 {
        self.runner.work + self.runner.local_search.work
    }

    /// Finds designs before there is an LP. `hints` may be over the budget or under it.
    pub fn at_start(&mut self, hints: &[Vec<bool>], ascent: Option<&DualAscent<'_>>) {
        find_first_designs(&mut self.runner, hints, ascent);
        if self.search.routes_passengers() {
            self.share.after_first_designs(self.work(), first_walk(self.search).work);
        }
        self.share.designs.record(self.work(), self.search.incumbent.value());
    }

    /// Finds designs near the stability centre, so that a long root does not keep the user waiting for a good one.
    pub fn between_rounds(&mut self, centre: &[f64], domain: &Domain, bound: f64, bounding_work: f64) {
        self.share.bounds.record(bounding_work, bound);
        let is_due = bounding_work > work::LONG_ROOT.max(GROWTH_BETWEEN_RUNS * self.last_run_at);
        // Half of the share, so that the end of the root has some left.
        if is_due && let Some(work) = self.share.for_a_run(self.share.current() / 2.0, bounding_work, self.work()) {
            self.last_run_at = bounding_work;
            self.round_at_root(centre, domain, work);
        }
    }

    /// Finds designs near the root's LP point, with work in proportion to what that point took.
    pub fn at_root(&mut self, x: &[f64], domain: &Domain, bounding_work: f64) {
        // The bound has just stalled, so its pace says nothing of what branching will gain.
        self.round_at_root(x, domain, self.share.usual() * bounding_work);
    }

    fn round_at_root(&mut self, x: &[f64], domain: &Domain, work: f64) {
        if self.search.settings.uses(Technique::Heuristics) {
            let outcome = self.round(x, domain, Allowance::on_all_threads(work, self.search));
            self.count(outcome);
        }
    }

    /// A long subtree search finds no design until its last step, and a time limit may come before that.
    pub fn between_subtree_steps(&mut self, domain: &Domain, step_work: f64) {
        if self.search.settings.uses(Technique::Heuristics) && step_work > work::LONG_ROOT {
            self.runner
                .improve_incumbent(domain, Allowance::on_all_threads(work::HEURISTIC_SHARE * step_work, self.search));
        }
    }

    /// Runs the next heuristic if their share of `bounding_work` allows.
    pub fn at_node(&mut self, x: &[f64], domain: &Domain, root: &Domain, bounding_work: f64) -> Result<()> {
        let search = self.search;
        // Many short walks from the points of different nodes find more than a few long ones, while a table is cheap.
        if search.problem.stop_count() <= search.settings.thresholds.table_stops_in_tree {
            (self.runner.local_search.is_in_subareas, self.share.is_large) = (false, false);
        }
        self.share.bounds.record(bounding_work, search.tree.open().bound);
        let work = self.share.for_a_run(work::HEURISTIC_RUN_SHARE, bounding_work, self.work());
        let Some(work) = work.filter(|_| search.settings.uses(Technique::Heuristics) && !search.should_stop()) else {
            return Ok(());
        };
        let allowance = Allowance::on_one_thread(work);
        let uses_rins = search.settings.uses(Technique::NeighbourhoodSearch) && search.settings.role != Role::Rins;
        let outcome = match TURNS[self.runs_in_tree % TURNS.len()] {
            Turn::RootRounding => self.round(x, root, allowance),
            Turn::Rins if uses_rins => {
                let work_limit = work::RINS_RUNS * work::HEURISTIC_RUN_SHARE * bounding_work;
                let end = rins(search, x, root, work_limit, self.runner.local_search.random.random())?;
                self.runner.work += end.work;
                Some(end.found_better)
            }
            Turn::LocalSearch if search.routes_passengers() && self.share.grants_walk(work) => {
                Some(self.runner.improve_incumbent(root, allowance))
            }
            _ => self.round(x, domain, allowance),
        };
        self.runs_in_tree += 1;
        self.count(outcome);
        Ok(())
    }

    /// `outcome` says whether a run found a better design. It is `None` for one too slight to count.
    fn count(&mut self, outcome: Option<bool>) {
        let Some(succeeded) = outcome else { return };
        self.share.failures_in_a_row = if succeeded { 0 } else { self.share.failures_in_a_row + 1 };
        self.share.designs.record(self.work(), self.search.incumbent.value());
    }

    /// Finds a design near `x`. See [`Primal::count`] for what it returns.
    fn round(&mut self, x: &[f64], domain: &Domain, allowance: Allowance) -> Option<bool> {
        let search = self.search;
        if !search.routes_passengers() {
            Some(self.runner.round_to_least_cost(x))
        } else if self.runner.local_search.is_in_subareas {
            self.round_by_loads(x, domain, allowance)
        } else {
            Some(self.runner.round_on_table(x, domain, allowance))
        }
    }

    /// Rounds `x` without a table. Then moves the links on which `x` disagrees with the best design.
    ///
    /// Where that has just failed, the walk starts from the rounded design instead. It then moves all free links, unless
    /// a network exists, in which most candidates are of no use.
    fn round_by_loads(&mut self, x: &[f64], domain: &Domain, allowance: Allowance) -> Option<bool> {
        let search = self.search;
        let value_before = search.incumbent.value();
        let rounded_up = heuristics::round_up(search.problem, x, &|| search.should_stop());
        let rounded = self.runner.fit_by_loads("LP rounding", rounded_up, x, ROUTINGS_TO_REPAIR);
        if !self.share.grants_walk(allowance.work) && search.incumbent.value() >= value_before {
            return None;
        }
        let best = search.incumbent.design();
        let is_fresh_start = self.share.failures_in_a_row % 2 == 1;
        let start = if is_fresh_start { rounded.or(best) } else { best.or(rounded) }?;
        let disagrees = |link: usize| (x[link] - f64::from(start[link])).abs() > LARGE_DISAGREEMENT;
        let moves_all = is_fresh_start && !search.problem.is_connected_today();
        let is_movable = |link: usize| disagrees(link) || (moves_all && domain.is_free(link));
        self.runner.local_search.improve(start.clone(), is_movable, allowance);
        Some(search.incumbent.value() < value_before)
    }
}
