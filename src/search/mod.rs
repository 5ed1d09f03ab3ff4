//! Branch-and-cut. The search knows no file, no flag and no particular cut family.
//!
//! [`minimise`] presolves, solves the root, restarts if that fixed much, and then lets one worker per thread take
//! nodes from a shared tree.

mod audit;
mod branch;
mod control;
mod domain;
mod driver;
mod explore;
mod fold;
mod incumbent;
mod log;
mod pool;
mod primal;
mod propagate;
mod relaxation;
mod root;
mod separate;
mod settings;
pub(crate) mod snapshot;
mod subtrees;
mod symmetry;
#[cfg(test)]
mod tests;
mod tree;
mod worker;

use std::sync::{Mutex, OnceLock};

pub(crate) use audit::Audited;
pub(crate) use control::{Control, lock};
pub(crate) use driver::minimise;
use gorg_cuts::Problem;
use gorg_cuts::engine::Goal;
pub(crate) use incumbent::LEAST_GAP;
pub(crate) use log::{add_work, log_work};
pub(crate) use root::Lessons;
pub(crate) use settings::{Outcome, Settings, Start};

use self::audit::Audit;
use self::branch::Pseudocosts;
use self::domain::{Decision, Domain};
use self::incumbent::Incumbent;
use self::log::Log;
use self::symmetry::Symmetry;
use self::tree::Tree;
use crate::Result;
use crate::heuristics::Landscape;

/// What the workers on one presolved problem share.
struct Search<'a> {
    problem: &'a Problem,
    settings: &'a Settings<'a>,
    log: &'a Log<'a>,
    incumbent: Incumbent,
    tallies: Vec<Vec<usize>>,
    symmetry: Symmetry,
    audit: Option<Audit>,
    pseudocosts: Mutex<Pseudocosts>,
    tree: Tree,
    landscape: OnceLock<Landscape<'a>>,
}

impl<'a> Search<'a> {
    /// A search without symmetry or audit.
    fn new(
        problem: &'a Problem,
        settings: &'a Settings<'a>,
        log: &'a Log<'a>,
        tallies: Vec<Vec<usize>>,
        to_beat: f64,
    ) -> Self {
        Self {
            problem,
            settings,
            log,
            incumbent: Incumbent::new(problem.data(), settings.gap, to_beat),
            pseudocosts: Mutex::new(Pseudocosts::new(problem.links().len(), tallies.len())),
            tallies,
            symmetry: Symmetry::default(),
            audit: None,
            tree: Tree::default(),
            landscape: OnceLock::new(),
        }
    }

    fn should_stop(&self) -> bool {
        self.settings.control.should_stop()
            || self.settings.good_enough.is_some_and(|enough| self.incumbent.value() <= enough)
    }

    /// Evaluates a design. Returns `None` if it is infeasible, and otherwise whether it is a new best.
    fn offer(&self, design: &[bool], source: &str) -> Option<bool> {
        let is_better = self.incumbent.offer(design, self.problem.evaluate(design)?);
        if is_better {
            self.report(0.0, &format!("* {source}"));
        }
        Some(is_better)
    }

    /// The bound on all designs, given one on those that are neither closed nor fixed away.
    fn overall_bound(&self, open_bound: f64) -> f64 {
        self.incumbent.round_up(open_bound).min(self.incumbent.closed_bound())
    }

    /// Logs that no design that is still open is better than `bound`.
    fn report(&self, bound: f64, cause: &str) {
        self.log.report(self.overall_bound(bound), self.incumbent.value(), self.tree.summary().1, cause);
    }

    /// Whether the heuristics that add and drop single links by their effect on passengers apply.
    fn moves_single_links(&self) -> bool {
        self.problem.data().goal == Goal::Routing && self.problem.data().bundles.is_empty()
    }

    fn landscape(&self) -> &Landscape<'a> {
        self.landscape.get_or_init(|| Landscape::new(self.problem))
    }

    fn audit_bound(
        &self,
        decisions: &[Decision],
        domain: &Domain,
        also: Option<Decision>,
        bound: f64,
        source: &str,
    ) -> Result<()> {
        self.audit.as_ref().map_or(Ok(()), |audit| audit.check_bound(decisions, domain, also, bound, source))
    }
}
