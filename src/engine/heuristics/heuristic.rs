//! What a heuristic does, and what it is given when it runs.

use std::ops::RangeInclusive;

use gorg_cuts::engine::Goal;
use rand_pcg::Pcg64Mcg;

use crate::engine::designs::{self, IncrementalDistances};
use crate::engine::shared::domain::Domain;
use crate::engine::shared::{ActiveNode, Search};
use crate::engine::work;
use crate::model::Result;

pub(super) trait Heuristic: Send {
    /// Finds designs before there is an LP. `hints` may be over the budget or under it.
    fn start(&mut self, _call: &mut Call<'_, '_>, _hints: &[Vec<bool>]) {}

    /// Whether it does that even after a stop, and with the heuristics switched off.
    fn always_starts(&self) -> bool {
        false
    }

    /// The least work units with which a run at the node of `call` pays, and the most that it can use. `None` if it
    /// does not apply there.
    fn needs(&self, _call: &Call<'_, '_>) -> Option<RangeInclusive<f64>> {
        None
    }

    /// Looks for designs near the node's point, with so much `work` for each thread.
    fn run(&mut self, _call: &mut Call<'_, '_>, _work: f64) -> Result<()> {
        Ok(())
    }
}

/// What one worker's heuristics have in common.
pub(super) struct Common {
    pub random: Pcg64Mcg,
    /// The work units that they have spent.
    pub work: f64,
    /// The root's domain.
    pub root: Domain,
    /// The last design from loads. It may be over the budget, and still be a good start for local search.
    pub from_loads: Option<Vec<bool>>,
}

pub(super) struct Call<'a, 'c> {
    pub search: &'a Search<'a>,
    pub node: &'c ActiveNode<'a>,
    /// The node's point; all 0 before there is one.
    pub x: &'c [f64],
    /// The work units spent on bounds.
    pub bounding_work: f64,
    pub common: &'c mut Common,
}

impl<'a> Call<'a, '_> {
    /// No design that is still open is better than this.
    pub fn global_bound(&self) -> f64 {
        if self.node.is_root { self.node.bound() } else { self.search.tree.open().bound }
    }

    /// So many usual runs. In the tree, many short runs from different points find more than a few long ones.
    pub fn short_runs(&self, count: f64) -> RangeInclusive<f64> {
        let work = count * work::HEURISTIC_RUN_SHARE * self.bounding_work;
        work..=if self.node.is_root { f64::INFINITY } else { work }
    }

    /// `design`, or where it breaks a rule one near it that does not, but may be dearer.
    pub fn within_rules(&self, design: Vec<bool>) -> Vec<bool> {
        let (search, problem) = (self.search, self.search.problem);
        if problem.rows().hold(&design) || search.should_stop() {
            return design;
        }
        let by_loads = (problem.data().goal == Goal::Routing && self.x.iter().all(|&x| x == 0.0))
            .then(|| designs::worth_by_loads(problem, &design));
        designs::keep_rules(problem, &design, by_loads.as_deref().unwrap_or(self.x), &|| search.should_stop())
            .unwrap_or(design)
    }

    /// `design` with the table of its distances, unless that would be too large.
    pub fn distances_of(&self, design: Vec<bool>) -> Option<IncrementalDistances<'a>> {
        let search = self.search;
        let fits = search.problem.stop_count() <= search.strategy.max_table_stops && !search.should_stop();
        fits.then(|| IncrementalDistances::new(search.scaled_problem(), design))?
    }

    /// The first links of the bundles for which `is_movable` holds; `None` if there is to be no local search.
    pub fn movable(&self, is_movable: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let problem = self.search.problem;
        let movable: Vec<usize> =
            problem.bundles().firsts().filter(|&link| !problem.links()[link].built && is_movable(link)).collect();
        (self.search.strategy.local_search && !movable.is_empty() && !self.search.should_stop()).then_some(movable)
    }

    /// Those that the root leaves free, or has decided the other way than `design`.
    pub fn movable_from(&self, design: &[bool]) -> Option<Vec<usize>> {
        let root = &self.common.root;
        self.movable(|link| root.is_free(link) || !root.allows(link, f64::from(design[link])))
    }
}
