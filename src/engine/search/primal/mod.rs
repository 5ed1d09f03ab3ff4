//! Schedules the primal heuristics: which one runs when, and for how many work units.

mod guide;
mod local_search;
mod pace;
mod rins;
mod runner;
mod share;
mod start;

use rand::SeedableRng;
use rand_pcg::Pcg64Mcg;

pub(super) use self::guide::Guide;
use self::local_search::{Allowance, LocalSearch, uses_subareas};
use self::rins::uses_rins;
use self::runner::{ROUTINGS_TO_REPAIR, Runner, work_to_fit};
use self::share::Share;
use self::start::{find_first_designs, first_walk};
use super::domain::Domain;
use super::shared::Search;
use crate::engine::heuristics;
use crate::engine::steiner::DualAscent;
use crate::engine::work;
use crate::model::{Result, Technique};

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
    pub fn between_rounds(&mut self, guide: Guide<'_>, bounding_work: f64) -> Result<()> {
        self.share.bounds.record(bounding_work, guide.bound);
        let first_run = work::LONG_ROOT.max(work_to_fit(self.search.problem, ROUTINGS_TO_REPAIR));
        let is_due = bounding_work > first_run.max(GROWTH_BETWEEN_RUNS * self.last_run_at);
        // Half of the share, so that the end of the root has some left.
        if is_due && let Some(work) = self.share.for_a_run(self.share.current() / 2.0, bounding_work, self.work()) {
            self.last_run_at = bounding_work;
            self.round_at_root(guide, work)?;
        }
        Ok(())
    }

    /// Finds designs near the root's LP point, with work in proportion to what that point took.
    pub fn at_root(&mut self, guide: Guide<'_>, bounding_work: f64) -> Result<()> {
        // The bound has just stalled, so its pace says nothing of what branching will gain.
        self.round_at_root(guide, self.share.usual() * bounding_work)
    }

    fn round_at_root(&mut self, guide: Guide<'_>, work: f64) -> Result<()> {
        if self.search.settings.uses(Technique::Heuristics) {
            let outcome = self.round(guide, Allowance::on_all_threads(work, self.search))?;
            self.count(outcome);
        }
        Ok(())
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
        let bound = search.tree.open().bound;
        self.share.bounds.record(bounding_work, bound);
        let work = self.share.for_a_run(work::HEURISTIC_RUN_SHARE, bounding_work, self.work());
        let Some(work) = work.filter(|_| search.settings.uses(Technique::Heuristics) && !search.should_stop()) else {
            return Ok(());
        };
        let allowance = Allowance::on_one_thread(work);
        let at_root = Guide { x, domain: root, bound };
        let outcome = match TURNS[self.runs_in_tree % TURNS.len()] {
            Turn::RootRounding => self.round(at_root, allowance)?,
            Turn::Rins if uses_rins(search) => {
                let work = work::RINS_RUNS * work::HEURISTIC_RUN_SHARE * bounding_work;
                Some(self.runner.rins(at_root, Allowance::on_one_thread(work))?.unwrap_or(false))
            }
            Turn::LocalSearch if search.routes_passengers() && self.share.grants_walk(work) => {
                Some(self.runner.improve_incumbent(root, allowance))
            }
            _ => self.round(Guide { domain, ..at_root }, allowance)?,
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

    /// Finds a design near the guide's point. See [`Primal::count`] for what it returns.
    fn round(&mut self, guide: Guide<'_>, allowance: Allowance) -> Result<Option<bool>> {
        if !self.search.routes_passengers() {
            Ok(Some(self.runner.round_to_least_cost(guide.x)))
        } else if self.runner.local_search.is_in_subareas {
            self.round_by_loads(guide, allowance)
        } else {
            Ok(Some(self.runner.round_on_table(guide.x, guide.domain, allowance)))
        }
    }

    /// Rounds without a table, and then improves the best design.
    ///
    /// Where a network exists, the LP is nearly right, and a better design moves a whole route at once. There RINS finds
    /// far more than local search. Elsewhere a walk moves all free links, from the rounded design if the last one failed.
    fn round_by_loads(&mut self, guide: Guide<'_>, allowance: Allowance) -> Result<Option<bool>> {
        let Search { problem, incumbent, .. } = self.search;
        let value_before = incumbent.value();
        let rounded_up = heuristics::round_up(problem, guide.x, &|| self.search.should_stop());
        let rounded = self.runner.fit_by_loads("LP rounding", rounded_up, guide.x, ROUTINGS_TO_REPAIR);
        let is_better = incumbent.value() < value_before;
        let prefers_rins = uses_rins(self.search) && problem.has_network();
        if prefers_rins && allowance.work < work::least_for_rins(problem) {
            return Ok(is_better.then_some(true));
        }
        if !(self.share.grants_walk(allowance.work) || is_better) {
            return Ok(None);
        }
        if !prefers_rins || self.runner.rins(guide, allowance)?.is_none() {
            let is_fresh_start = self.share.failures_in_a_row % 2 == 1;
            let start = if is_fresh_start { rounded.or(incumbent.design()) } else { incumbent.design().or(rounded) };
            let Some(start) = start else { return Ok(None) };
            self.runner.improve(start, guide.domain, allowance);
        }
        Ok(Some(incumbent.value() < value_before))
    }
}
