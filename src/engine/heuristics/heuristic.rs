//! What a heuristic does, and what it is given when it runs.

use std::ops::RangeInclusive;

use gorg_cuts::engine::Goal;
use rand_pcg::Pcg64Mcg;

use crate::engine::designs;
use crate::engine::shared::domain::Domain;
use crate::engine::shared::{ActiveNode, Search};
use crate::model::Result;

/// The heuristics' share of the work on bounds after many failures. A late design still saves most of the nodes that are left.
pub(super) const MIN_SHARE: f64 = 0.04;
/// To do better from the same design, a run needs this many times the work of the last.
pub(super) const GROWTH: f64 = 1.8;

pub(super) trait Heuristic: Send {
    /// Finds designs before there is an LP. `hints` may be over the budget or under it.
    fn start(&mut self, _call: &mut Call<'_, '_>, _hints: &[Vec<bool>]) {}

    /// Whether it does that even after a stop, and with the heuristics switched off.
    fn always_starts(&self, _: &Search<'_>) -> bool {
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
    /// The first design from loads. It may be over the budget, and still be a good start for local search.
    pub from_loads: Option<Vec<bool>>,
    /// See [`SubareaSearch::price`](designs::SubareaSearch::price).
    pub price: Option<f64>,
}

pub(super) struct Call<'a, 'c> {
    pub search: &'a Search<'a>,
    pub node: &'c ActiveNode<'a>,
    /// The node's point; all 0 before there is one.
    pub x: &'c [f64],
    /// The work units spent on bounds.
    pub bounding_work: f64,
    /// What the heuristic needs to do better than in its last run; 0 if there is a new best design since.
    pub work_to_do_better: f64,
    pub common: &'c mut Common,
}

impl<'a> Call<'a, '_> {
    /// No design that is still open is better than this.
    pub fn global_bound(&self) -> f64 {
        if self.node.is_root { self.node.bound() } else { self.search.tree.open().bound }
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
}
