//! What the workers on one presolved problem share.

use std::sync::{Mutex, OnceLock};
use std::time::Instant;

use gorg_cuts::Problem;
use gorg_cuts::engine::{Goal, ProblemData};

use super::audit::Audit;
use super::domain::Domain;
use super::incumbent::Incumbent;
use super::log::{Event, Log};
use super::open_nodes::Tree;
use super::point::is_fractional;
use super::pseudocosts::Pseudocosts;
use super::result::SearchResult;
use super::settings::{Role, Settings};
use super::start::Start;
use super::symmetry::Symmetry;
use crate::engine::designs::ScaledProblem;
use crate::engine::strategy::Strategy;
use crate::model::{Limit, Proof, Result, Work, lock};

/// The search's own entry point, which RINS calls on a smaller problem.
pub(crate) type Minimise = fn(&ProblemData, &Settings<'_>, Start) -> Result<SearchResult>;

/// What became of a design that was offered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Offered {
    Infeasible,
    NoBetter,
    NewBest,
}

pub(crate) struct Search<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings<'a>,
    pub log: &'a Log<'a>,
    pub incumbent: Incumbent,
    pub cardinality_sets: Vec<Vec<usize>>,
    pub symmetry: Symmetry,
    pub audit: Option<Audit>,
    pub pseudocosts: Mutex<Pseudocosts>,
    pub tree: Tree<'a>,
    pub heuristic_work: Mutex<Vec<Work>>,
    pub minimise: Minimise,
    pub(in crate::engine) strategy: Strategy,
    scaled_problem: OnceLock<ScaledProblem<'a>>,
}

impl<'a> Search<'a> {
    /// A search without symmetry or audit, for designs below `objective_limit`.
    pub(in crate::engine) fn new(
        problem: &'a Problem,
        strategy: Strategy,
        settings: &'a Settings<'a>,
        log: &'a Log<'a>,
        cardinality_sets: Vec<Vec<usize>>,
        objective_limit: f64,
        minimise: Minimise,
    ) -> Self {
        Self {
            problem,
            settings,
            log,
            incumbent: Incumbent::new(problem.data(), settings.gap, objective_limit),
            pseudocosts: Mutex::default(),
            cardinality_sets,
            symmetry: Symmetry::default(),
            audit: None,
            tree: Tree::new(settings.control, settings.threads),
            heuristic_work: Mutex::default(),
            minimise,
            strategy,
            scaled_problem: OnceLock::new(),
        }
    }

    pub fn should_stop(&self) -> bool {
        self.settings.control.should_stop()
            || self.settings.objective_target.is_some_and(|target| self.incumbent.value() <= target)
    }

    pub fn is_at_node_limit(&self) -> bool {
        self.settings.node_limit.is_some_and(|limit| self.log.nodes() >= limit)
    }

    /// What the search has proved so far. It is finished only if the incumbent prunes every open node.
    pub fn proof(&self) -> Proof {
        let open = self.tree.open();
        let is_finished = open.count == 0 || self.incumbent.prunes(open.bound);
        let bound = self.global_bound(open.bound);
        if is_finished {
            return Proof::Finished { bound };
        }
        let own_limit = if self.is_at_node_limit() { Limit::Nodes } else { Limit::Request };
        Proof::Stopped { bound, limit: self.settings.control.limit_reached().unwrap_or(own_limit) }
    }

    /// The domain before any decision.
    pub fn global_domain(&self) -> Domain {
        Domain::new(self.problem, &self.cardinality_sets)
    }

    /// Evaluates a design by shortest paths, and keeps it if it is the best so far.
    pub fn offer(&self, design: &[bool], source: &str) -> Offered {
        let Some(objective) = self.problem.evaluate(design) else { return Offered::Infeasible };
        if !self.incumbent.offer(design, objective) {
            return Offered::NoBetter;
        }
        self.report(0.0, Event::Incumbent(source));
        Offered::NewBest
    }

    /// Runs one heuristic, offers its design and counts it in the statistics. Says whether it found a new best design.
    pub fn run_heuristic(&self, name: &str, find: impl FnOnce() -> Option<Vec<bool>>) -> bool {
        let start = Instant::now();
        let offered = find().map_or(Offered::Infeasible, |design| self.offer(&design, name));
        let work = Work {
            name: name.to_owned(),
            seconds: start.elapsed().as_secs_f64(),
            calls: 1,
            found: u64::from(offered != Offered::Infeasible),
            used: u64::from(offered == Offered::NewBest),
        };
        work.add_to(&mut lock(&self.heuristic_work));
        offered == Offered::NewBest
    }

    /// Tries the point `x` as a design, if it is near one.
    pub fn offer_if_nearly_whole(&self, x: &[f64]) {
        if self.settings.role != Role::Relaxation && !x.iter().any(|&x| is_fractional(x)) {
            self.run_heuristic("tree", || Some(x.iter().map(|&x| x > 0.5).collect()));
        }
    }

    /// The bound on all designs, given one on those that are neither pruned nor fixed away.
    pub fn global_bound(&self, open_bound: f64) -> f64 {
        self.incumbent.round_up(open_bound).min(self.incumbent.closed_bound())
    }

    /// Logs that no design that is still open is better than `bound`.
    pub fn report(&self, bound: f64, event: Event<'_>) {
        let bound = self.global_bound(bound);
        if bound.is_finite() {
            self.log.report(bound, self.incumbent.value(), self.tree.open().count, event);
        }
    }

    /// Whether the heuristics that add and drop links by their effect on passengers apply.
    pub fn routes_passengers(&self) -> bool {
        self.problem.data().goal == Goal::Routing
    }

    pub fn scaled_problem(&self) -> &ScaledProblem<'a> {
        self.scaled_problem.get_or_init(|| ScaledProblem::new(self.problem, self.settings.control))
    }
}
