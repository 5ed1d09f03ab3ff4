//! Hands the open nodes of a search out as tasks, and takes in what comes back.
//!
//! A task's nodes stay here until its result has come, so a worker that dies loses only its time.

use std::collections::BTreeMap;
use std::time::Duration;

use tracing::{debug, warn};

use super::problem::CanonicalProblem;
use super::state::{SavedNode, SearchState};
use super::task::{SubtreeTask, TaskResult, VERSION};
use super::task_size::TaskHistory;
use crate::engine::search::{Event, Log, Observer, PrimalSolution, Pseudocosts, Snapshot};
use crate::model::{Control, Error, Result};

/// After each worker and so many more have failed in a row, the executor is given up.
const SPARE_FAILURES: usize = 3;
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Runs tasks on workers, each by a [`TaskRunner`](super::TaskRunner) with the solve's instance and options.
pub trait Executor: Sync {
    /// How many tasks it can run at once.
    fn workers(&self) -> usize;

    /// Starts a task. An error says that no more can be started.
    fn submit(&self, number: usize, task: String) -> std::result::Result<(), String>;

    /// The tasks that have ended since the last call, each with its result or with why it has none. It waits for one for at
    /// most `timeout`.
    fn wait(&self, timeout: Duration) -> Vec<(usize, std::result::Result<String, String>)>;
}

pub(super) struct Coordinator<'a> {
    problem: &'a CanonicalProblem<'a>,
    control: &'a Control,
    executor: &'a dyn Executor,
    trees_lead: bool,
    /// The fixings and the closed bound of the whole search, without its nodes.
    search: SearchState,
    /// In rising order of bound.
    waiting: Vec<SavedNode>,
    running: BTreeMap<usize, Vec<SavedNode>>,
    best: Option<PrimalSolution>,
    pseudocosts: Pseudocosts,
    history: TaskHistory,
    tasks: usize,
    failures_in_a_row: usize,
}

impl<'a> Coordinator<'a> {
    pub fn new(
        problem: &'a CanonicalProblem<'a>,
        control: &'a Control,
        executor: &'a dyn Executor,
        (mut search, best): (SearchState, Option<PrimalSolution>),
        trees_lead: bool,
    ) -> Self {
        Self {
            problem,
            control,
            executor,
            trees_lead,
            waiting: search.take_nodes(),
            search,
            running: BTreeMap::new(),
            best,
            pseudocosts: Pseudocosts::default(),
            history: TaskHistory::default(),
            tasks: 0,
            failures_in_a_row: 0,
        }
    }

    /// Goes on until no node is open, a limit is reached or the executor fails. Returns what is left, and the best design.
    pub fn run(mut self, log: &Log<'_>, observer: &dyn Observer) -> Result<(SearchState, Option<PrimalSolution>)> {
        let is_at_node_limit = || self.problem.options.node_limit.is_some_and(|limit| log.nodes() >= limit);
        while !(self.open_nodes().next().is_none() || self.control.should_stop() || is_at_node_limit()) {
            let value = self.value();
            let failure = match self.hand_out()? {
                Some(failure) => Some(failure),
                None => self.collect(log)?,
            };
            if let Some(failure) = failure {
                warn!("the executor fails, so the search goes on in this process: {failure}");
                break;
            }
            let found = observer.observe(self.value(), &|| self.snapshot(log.nodes()));
            self.best = PrimalSolution::better(self.best.take(), found);
            let least_of_each = self.running.values().chain([&self.waiting]).filter_map(|nodes| nodes.first());
            let bound = least_of_each.map(|node| node.bound).fold(self.search.bound(), f64::min);
            let open = self.waiting.len() + self.running.values().map(Vec::len).sum::<usize>();
            let event = if self.value() < value { Event::Incumbent("a worker") } else { Event::Routine };
            if bound.is_finite() {
                log.report(bound, self.value(), open, event);
            }
        }
        Ok((self.search.with_nodes(self.open_nodes()), self.best))
    }

    fn value(&self) -> f64 {
        PrimalSolution::objective_of(self.best.as_ref())
    }

    fn open_nodes(&self) -> impl Iterator<Item = &SavedNode> {
        self.running.values().flatten().chain(&self.waiting)
    }

    fn snapshot(&self, nodes: u64) -> Snapshot {
        let open = self.search.with_nodes(self.open_nodes()).snapshot(self.problem.instance, &self.problem.numbering);
        Snapshot { best: self.best.clone(), nodes, ..open }
    }

    /// Gives each idle worker a task, as far as there are nodes. Returns why that failed, if it did.
    ///
    /// At first every worker gets one, so that all solve the root at the same time. If no node is left for it, it gets a copy
    /// of another's, and only the design that it finds counts.
    fn hand_out(&mut self) -> Result<Option<String>> {
        let workers = self.executor.workers();
        while self.running.len() < workers && (!self.waiting.is_empty() || self.tasks < workers) {
            let size = self.history.next_size(workers, self.waiting.len(), self.control.time_left());
            // Each task gets its share of the low bounds, and nodes are left for the next that ends.
            let mut places = 0..;
            let is_taken = |_: &mut SavedNode| {
                places.next().is_some_and(|place: usize| place.is_multiple_of(workers) && place / workers < size.nodes)
            };
            let nodes: Vec<SavedNode> = self.waiting.extract_if(.., is_taken).collect();
            self.tasks += 1;
            let copy = self.open_nodes().next().filter(|_| nodes.is_empty());
            let task = SubtreeTask {
                version: VERSION.to_owned(),
                problem: self.problem.fingerprint.clone(),
                search: self.search.with_nodes(nodes.iter().chain(copy)),
                best_links: self.best.as_ref().map(|best| self.problem.links_of(best)),
                trees_lead: self.trees_lead,
                pseudocosts: self.pseudocosts.clone(),
                seed: self.problem.options.seed.wrapping_add(self.tasks as u64),
                slice_seconds: size.seconds,
                time_limit: self.control.time_left(),
            };
            let text = serde_json::to_string(&task).map_err(|error| Error::Failed(error.to_string()))?;
            self.running.insert(self.tasks, nodes);
            if let Err(failure) = self.executor.submit(self.tasks, text) {
                return Ok(Some(failure));
            }
        }
        Ok(None)
    }

    /// Takes in the tasks that end within a moment. Returns the last failure, if they are too many.
    fn collect(&mut self, log: &Log<'_>) -> Result<Option<String>> {
        let mut last_failure = None;
        for (number, text) in self.executor.wait(POLL_INTERVAL) {
            let Some(nodes) = self.running.remove(&number) else { continue };
            let result = text.and_then(|text| self.read(&text, nodes.len().max(1)));
            match result {
                Ok(result) => self.take_in(number, nodes.is_empty(), result, log)?,
                Err(failure) => {
                    debug!(number, failure, "a task has failed, and its nodes are open again");
                    self.waiting.extend(nodes);
                    self.failures_in_a_row += 1;
                    last_failure = Some(failure);
                }
            }
            self.waiting.sort_by(|a, b| a.bound.total_cmp(&b.bound));
        }
        let value = self.value();
        if let Some(node) = self.waiting.drain(self.waiting.partition_point(|node| node.bound < value)..).next() {
            self.search.close(node.bound);
        }
        Ok(last_failure.filter(|_| self.failures_in_a_row >= self.executor.workers() + SPARE_FAILURES))
    }

    fn read(&self, text: &str, nodes_given: usize) -> std::result::Result<TaskResult, String> {
        let result: TaskResult = serde_json::from_str(text).map_err(|error| error.to_string())?;
        result.search.check(self.problem.fingerprint.link_count)?;
        if result.search.open_count() >= nodes_given && result.setup_seconds >= result.seconds {
            return Err("a worker reached a limit before its first node".to_owned());
        }
        Ok(result)
    }

    fn take_in(&mut self, number: usize, is_copy: bool, result: TaskResult, log: &Log<'_>) -> Result<()> {
        let TaskResult { search, best_links, pseudocosts, nodes, seconds, setup_seconds } = result;
        let is_new = |links: &Vec<usize>| self.best.as_ref().is_none_or(|best| self.problem.links_of(best) != *links);
        let found = best_links.filter(is_new).map(|links| self.problem.solution_of(&links)).transpose()?;
        self.best = PrimalSolution::better(self.best.take(), found);
        if !is_copy {
            self.waiting.extend(self.search.take_in(&search));
            self.pseudocosts.merge(&pseudocosts);
            log.count_nodes(nodes);
        }
        self.failures_in_a_row = 0;
        self.history.record(
            nodes,
            seconds - setup_seconds,
            (number > self.executor.workers()).then_some(setup_seconds),
        );
        debug!(number, nodes, seconds, setup_seconds, "a task has ended");
        Ok(())
    }
}
