//! A *task*: some open nodes, which a worker searches for a slice of time. The worker may be on another machine.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::fingerprint::Fingerprint;
use super::problem::CanonicalProblem;
use super::state::SearchState;
use crate::engine::search::{Observer, PrimalSolution, Pseudocosts, Role, RootCache, Scope, Snapshot, Start, minimise};
use crate::engine::threads::on_own_threads;
use crate::model::{Control, Error, Instance, Options, Result};
use crate::solve::formulate::routing_problem;
use crate::solve::selection;

pub(super) const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Serialize, Deserialize)]
pub(super) struct SubtreeTask {
    pub version: String,
    pub problem: Fingerprint,
    pub search: SearchState,
    pub best_links: Option<Vec<usize>>,
    /// The choice between the two relaxations, which no worker makes again.
    pub trees_lead: bool,
    /// Those of all tasks so far.
    pub pseudocosts: Pseudocosts,
    pub seed: u64,
    pub slice_seconds: f64,
    pub time_limit: Option<Duration>,
}

/// What is left of a task's nodes, and what it has found.
#[derive(Serialize, Deserialize)]
pub(super) struct TaskResult {
    pub search: SearchState,
    pub best_links: Option<Vec<usize>>,
    /// Only what this task has added to them.
    pub pseudocosts: Pseudocosts,
    pub nodes: u64,
    pub seconds: f64,
    /// The part of those before the first node.
    pub setup_seconds: f64,
}

/// Runs the tasks of one search. It solves the root for the first, and keeps it for the others.
#[derive(Default)]
pub struct TaskRunner(Arc<RootCache>);

impl TaskRunner {
    /// Takes the text that an [`Executor`](super::Executor) was given, and returns the one for it to hand back.
    pub fn run(&self, instance: &Instance, options: &Options, task: &str) -> Result<String> {
        let task = serde_json::from_str(task).ok().filter(|task: &SubtreeTask| task.version == VERSION);
        let task =
            task.ok_or_else(|| Error::invalid(format!("this worker has gorg {VERSION}, and the solve another")))?;
        let mut options = Options { seed: task.seed, time_limit: task.time_limit, ..options.clone() };
        options.strategy.insert("patience_for_trees".to_owned(), task.trees_lead.then_some(0).into());
        let control = &Control::new(&options);
        let problem = CanonicalProblem::new(instance, task.problem.budget, &options)?;
        if let Some(differences) = task.problem.differences(&problem.fingerprint) {
            return Err(Error::Failed(format!("a worker was given a task of another problem: {differences}")));
        }
        let snapshot = task.search.snapshot(instance, &problem.numbering);
        let start = Start {
            best: task.best_links.as_deref().map(|links| problem.solution_of(links)).transpose()?,
            scope: Scope::Subtrees(snapshot, Arc::clone(&self.0)),
            pseudocosts: task.pseudocosts.clone(),
            ..Start::default()
        };
        let slice =
            Slice { control, seconds: task.slice_seconds, began: OnceLock::new(), first_node_seconds: OnceLock::new() };
        let data = routing_problem(instance, task.problem.budget, &options)?;
        let found = on_own_threads(options.thread_count(), || {
            let mut settings = selection::settings(&options, control, Role::Main)?;
            settings.observer = Some(&slice);
            minimise(&data, &settings, start)
        })?;
        let result = TaskResult {
            search: found.snapshot.map_or(task.search, |snapshot| SearchState::of(snapshot, &problem.numbering)),
            best_links: found.best.map(|best| problem.links_of(&best)),
            pseudocosts: found.statistics.pseudocosts.since(&task.pseudocosts),
            nodes: found.statistics.nodes,
            seconds: control.seconds(),
            setup_seconds: slice.began.get().copied().unwrap_or_else(|| control.seconds()),
        };
        serde_json::to_string(&result).map_err(|error| Error::Failed(error.to_string()))
    }
}

/// Ends a search so many seconds after it came to its first node.
///
/// That node has to start from the root's relaxation, and only its children gain from its work. So the search goes on for at
/// least as long again as it took.
struct Slice<'a> {
    control: &'a Control,
    seconds: f64,
    began: OnceLock<f64>,
    first_node_seconds: OnceLock<f64>,
}

impl Observer for Slice<'_> {
    fn observe(&self, _: f64, _: &dyn Fn() -> Snapshot) -> Option<PrimalSolution> {
        None
    }

    fn has_enough(&self, _: usize, _: bool) -> bool {
        let now = self.control.seconds();
        let is_first = self.began.set(now).is_ok();
        let spent = now - self.began.get_or_init(|| now);
        !is_first && spent >= self.seconds.max(2.0 * self.first_node_seconds.get_or_init(|| spent))
    }
}
