//! One process's share of a long search: it takes over the earlier work, searches on, and saves what is left.

use std::path::{Path, PathBuf};
use std::time::Duration;

use gorg_cuts::tolerance;
use tracing::{info, warn};

use super::coordinator::{Coordinator, Executor};
use super::file::{self, Checkpoint, Coverage, Header};
use super::observer::{Autosave, LongRunObserver};
use super::parts::{NODES_PER_PART, Shard};
use super::problem::CanonicalProblem;
use super::share::SharedFolder;
use super::state::{SearchState, closed_under_larger_gap};
use crate::engine::search::{Log, PrimalSolution, Role, Scope, Snapshot, Start};
use crate::io::{Object, SolutionRecord, solution_json};
use crate::model::option_names::option_set_to;
use crate::model::{
    Control, Design, Error, Limit, Objective, Options, Progress, Proof, Result, Solution, Status, notice,
};
use crate::solve::conclude::log_summary;
use crate::solve::formulate::{primal_solution, routing_problem};
use crate::solve::job::{Job, JobResult};
use crate::solve::selection;
use crate::solve::trim::Trimmer;

/// How a long run ended.
#[derive(Debug)]
#[non_exhaustive]
pub struct LongRunResult {
    /// Its nodes and seconds include those of the runs that it resumed. A part claims no proof, but its bound holds for
    /// the whole problem.
    pub solution: Solution,
    /// Whether the last save worked. If not, the solution is still worth keeping.
    pub saved: Result<()>,
    /// For a split, whether it has enough open nodes for its parts, or none left. If not, a limit stopped it first.
    pub(crate) ready_for_parts: Option<bool>,
    /// For a part, the JSON solution with the keys that merging needs.
    pub(crate) part_result: Option<Object>,
}

/// Where a segment leaves its work.
pub(super) struct Outlets<'a> {
    pub checkpoint: Option<&'a Path>,
    pub interval: Duration,
    pub shared_folder: Option<&'a Path>,
    pub executor: Option<&'a dyn Executor>,
}

/// What lies outside a segment's own search, and counts in all that it reports.
#[derive(Clone, Copy)]
struct Outside {
    earlier_nodes: u64,
    earlier_seconds: f64,
    earlier_root_bound: Option<f64>,
    /// The least bound of the nodes that other parts hold.
    other_parts_bound: f64,
}

impl Outside {
    fn add_to_progress(self, progress: Progress) -> Progress {
        Progress {
            seconds: progress.seconds + self.earlier_seconds,
            nodes: progress.nodes.saturating_add(self.earlier_nodes),
            lower_bound: progress.lower_bound.min(self.other_parts_bound),
            ..progress
        }
    }

    fn add_to_solution(self, solution: &mut Solution) {
        solution.nodes = solution.nodes.saturating_add(self.earlier_nodes);
        solution.seconds += self.earlier_seconds;
        solution.lower_bound = solution.lower_bound.min(self.other_parts_bound);
        solution.root_bound =
            self.earlier_root_bound.or(solution.root_bound.map(|bound| bound.min(solution.lower_bound)));
        for moment in &mut solution.progress {
            moment.seconds += self.earlier_seconds;
            moment.lower_bound = moment.lower_bound.min(self.other_parts_bound);
        }
    }
}

pub(super) struct Segment<'a> {
    problem: &'a CanonicalProblem<'a>,
    control: &'a Control,
    /// Without the best design.
    header: Header,
    outside: Outside,
    /// What the resumed checkpoint claims: no design is better than this.
    stored_bound: f64,
    /// Those of the budget.
    notices: Vec<String>,
    /// Whether an executor has had the search.
    has_handed_out: bool,
}

impl<'a> Segment<'a> {
    pub fn new(problem: &'a CanonicalProblem<'a>, control: &'a Control, header: Header, notices: Vec<String>) -> Self {
        let outside = Outside {
            earlier_nodes: 0,
            earlier_seconds: 0.0,
            earlier_root_bound: None,
            other_parts_bound: f64::INFINITY,
        };
        Self { problem, control, header, outside, stored_bound: 0.0, notices, has_handed_out: false }
    }

    pub fn begin(self, outlets: &Outlets<'_>) -> Result<LongRunResult> {
        self.search(SearchState::fresh(), Start::default(), outlets)
    }

    /// Takes over the work of `stored`, or the share of it that falls to `shard`.
    pub fn resume(
        mut self,
        mut stored: Checkpoint,
        shard: Option<Shard>,
        outlets: &Outlets<'_>,
    ) -> Result<LongRunResult> {
        self.stored_bound = stored.whole_search().bound().min(stored.value());
        self.outside.earlier_root_bound = stored.solution.details.root_bound;
        let stored_shard = stored.header.coverage.shard();
        let mut takes_over_counts = true;
        if let Some(shard) = stored_shard.or(shard) {
            let split = stored.as_split();
            if stored_shard.is_none() {
                stored.search = split.share_of(shard.count, |number| number == shard.number);
                // The split keeps its own counts, which merging adds once.
                takes_over_counts = false;
            }
            self.outside.other_parts_bound = split.share_of(shard.count, |number| number != shard.number).bound();
            self.header.coverage = Coverage::Part { shard, split };
        }
        if takes_over_counts {
            self.outside.earlier_nodes = stored.solution.figures.nodes;
            self.outside.earlier_seconds = stored.solution.figures.seconds;
        }
        let start = self.problem.start(&stored, &stored.search)?;
        self.announce(&stored);
        self.search(stored.search, start, outlets)
    }

    fn announce(&self, stored: &Checkpoint) {
        let what = self.header.coverage.shard().map_or("the search".to_owned(), |shard| shard.to_string());
        let open_nodes = stored.search.open_count();
        info!(open_nodes, "resuming {what} from {} with {open_nodes} open node(s)", stored.path.display());
        let gap = stored.header.requested_gap;
        if self.header.requested_gap < gap {
            warn!(
                "the search so far had a gap of {gap}; what it closed stays closed, so a smaller one may be out of reach"
            );
        }
    }

    /// Searches on from `start`, which stands for `state`.
    fn search(mut self, mut state: SearchState, mut start: Start, outlets: &Outlets<'_>) -> Result<LongRunResult> {
        let mut options = self.problem.options.clone();
        let mut handed_out = None;
        if let Some(executor) = outlets.executor {
            // The search begins here, until it has branched and has chosen its relaxation.
            let observer = self.observer(outlets, &mut start, Some(2))?.once_settled();
            let first = self.run_job(&mut state, start, &options, &observer)?;
            if !observer.has_enough_nodes() || state.is_finished() {
                return Ok(self.conclude(first.solution, &state, &observer, outlets));
            }
            let (solution, best);
            (solution, state, best) = self.hand_out(executor, first, state, &observer)?;
            drop(observer);
            let snapshot = state.snapshot(self.problem.instance, &self.problem.numbering);
            start = Start { best, scope: Scope::Resume(snapshot), ..Start::default() };
            options.node_limit = options.node_limit.map(|limit| limit.saturating_sub(solution.nodes));
            self.outside.earlier_nodes += solution.nodes;
            self.outside.earlier_root_bound = self.outside.earlier_root_bound.or(solution.root_bound);
            (handed_out, self.has_handed_out) = (Some(solution), true);
        }
        let wanted_nodes =
            if let Coverage::ToSplit(count) = self.header.coverage { Some(count * NODES_PER_PART) } else { None };
        let observer = self.observer(outlets, &mut start, wanted_nodes)?;
        let mut solution = self.run_job(&mut state, start, &options, &observer)?.solution;
        if let Some(Solution { progress, cut_families, heuristics, .. }) = handed_out {
            solution.progress.splice(..0, progress);
            cut_families.iter().for_each(|work| work.add_to(&mut solution.cut_families));
            heuristics.iter().for_each(|work| work.add_to(&mut solution.heuristics));
        }
        Ok(self.conclude(solution, &state, &observer, outlets))
    }

    /// Also gives `start` the best design of the shared folder.
    fn observer<'o>(
        &'o self,
        outlets: &'o Outlets<'_>,
        start: &mut Start,
        wanted_nodes: Option<usize>,
    ) -> Result<LongRunObserver<'o>> {
        let mut folder = outlets.shared_folder.map(|path| SharedFolder::open(path, self.problem)).transpose()?;
        start.best = PrimalSolution::better(start.best.take(), folder.as_mut().and_then(SharedFolder::collect));
        let autosave = outlets.checkpoint.map(|path| Autosave {
            interval: outlets.interval,
            save: Box::new(move |snapshot| self.save_snapshot(path, snapshot)),
        });
        Ok(LongRunObserver::new(self.control, autosave, folder, wanted_nodes))
    }

    /// `options` with a progress callback that hears of the whole problem.
    fn reporting(&self, options: &Options) -> Options {
        let outside = self.outside;
        let progress =
            options.progress.as_ref().map(|callback| callback.adjusted(move |own| outside.add_to_progress(own)));
        Options { progress, ..options.clone() }
    }

    /// Searches in this process, and brings `state` up to date.
    fn run_job(
        &self,
        state: &mut SearchState,
        start: Start,
        options: &Options,
        observer: &LongRunObserver<'_>,
    ) -> Result<JobResult> {
        let CanonicalProblem { instance, numbering, fingerprint, .. } = self.problem;
        let options = self.reporting(options);
        let job = Job {
            observer: Some(observer),
            is_sequel: self.has_handed_out,
            start,
            ..Job::new(instance, fingerprint.budget, &options, self.control)
        };
        let mut result = job.run_on_this_thread()?;
        self.check_stored_bound(&result.solution)?;
        match result.snapshot.take() {
            Some(snapshot) => *state = SearchState::of(snapshot, numbering),
            None => state.apply(&result.solution),
        }
        Ok(result)
    }

    /// Has `executor` search on from the `first` job. Returns that job's solution with the nodes and the progress so far, what is
    /// left to search, and the best design.
    fn hand_out(
        &self,
        executor: &dyn Executor,
        first: JobResult,
        state: SearchState,
        observer: &LongRunObserver<'_>,
    ) -> Result<(Solution, SearchState, Option<PrimalSolution>)> {
        let (JobResult { mut solution, trees_lead, .. }, options) = (first, self.reporting(self.problem.options));
        info!("handing {} open nodes out to {} worker(s)", state.open_count(), executor.workers());
        let settings = selection::settings(&options, self.control, Role::Main)?;
        let log = Log::new(&settings);
        log.count_nodes(solution.nodes);
        let best = solution.design.as_ref().map(|design| primal_solution(self.problem.instance, design, &options));
        let (state, best) =
            Coordinator::new(self.problem, self.control, executor, (state, best), trees_lead).run(&log, observer)?;
        solution.nodes = log.nodes();
        solution.progress.extend(log.progress());
        Ok((solution, state, best))
    }

    fn conclude(
        &self,
        solution: Solution,
        state: &SearchState,
        observer: &LongRunObserver<'_>,
        outlets: &Outlets<'_>,
    ) -> LongRunResult {
        let instance = self.problem.instance;
        let ready_for_parts = matches!(self.header.coverage, Coverage::ToSplit(_))
            .then(|| observer.has_enough_nodes() || state.is_finished());
        let mut solution = self.for_whole_problem(solution, state);
        if ready_for_parts == Some(false) {
            let open = state.open_count();
            let explanation =
                format!("the split stopped early, with {open} open node(s); resume it before solving its parts");
            solution.explanation = Some(explanation);
        }
        if let Some(design) = &solution.design {
            observer.publish(&PrimalSolution { design: design.to_flags(instance), objective: solution.value() });
        }
        // A cluster's work is worth keeping, even if nobody has asked for that.
        let is_lost =
            outlets.executor.is_some() && outlets.checkpoint.is_none() && solution.status == Status::Interrupted;
        let spare = is_lost.then(unused_checkpoint);
        let advice =
            |path: &PathBuf| format!("the search is saved; to go on, give {}", option_set_to("resume", path.display()));
        let mut result = self.finish(solution, state, outlets.checkpoint.or(spare.as_deref()));
        result.solution.notices.extend(spare.as_ref().filter(|_| result.saved.is_ok()).map(advice).map(notice));
        LongRunResult { ready_for_parts, ..result }
    }

    /// A design below the bound of the checkpoint shows that its closed nodes cannot be trusted.
    fn check_stored_bound(&self, solution: &Solution) -> Result<()> {
        let value = solution.value();
        if value * (1.0 + tolerance::OBJECTIVE) < self.stored_bound {
            let claim = format!("the checkpoint has the bound {}, but there is a design of {value}", self.stored_bound);
            return Err(Error::Failed(format!("{claim}; start again without it, and please report this")));
        }
        Ok(())
    }

    fn finish(&self, solution: Solution, state: &SearchState, checkpoint: Option<&Path>) -> LongRunResult {
        log_summary(&solution);
        let mut saved = Ok(());
        if let Some(path) = checkpoint {
            let open_nodes = state.open_count();
            saved = self
                .save(path, &solution, state)
                .inspect(|()| info!(open_nodes, "saved {open_nodes} open node(s) in {}", path.display()));
        }
        let part_result = self.header.coverage.shard().map(|_| {
            file::with_search(solution_json(self.problem.instance, &solution, None), self.header_with(&solution), state)
        });
        LongRunResult { solution, saved, ready_for_parts: None, part_result }
    }

    /// Saves a running search as if it had been interrupted.
    fn save_snapshot(&self, path: &Path, mut snapshot: Snapshot) -> Result<()> {
        let instance = self.problem.instance;
        let nodes = snapshot.nodes;
        let data = routing_problem(instance, self.problem.fingerprint.budget, self.problem.options)?;
        // A merge has no instance, and hands this design on as it is.
        let trimmer = Trimmer::new(instance, &data, self.problem.options, self.control);
        let design = snapshot.best.take().map(|best| trimmer.trim(&Design::from_flags(instance, &best.design), None));
        let state = SearchState::of(snapshot, &self.problem.numbering);
        let proof = Proof::Stopped { bound: state.bound(), limit: Limit::Interrupt };
        let solution = Solution {
            seconds: self.control.seconds(),
            nodes,
            ..Solution::new(instance, Objective::RoutingCost, design, proof, self.problem.options)
                .with_budget(self.problem.fingerprint.budget)
        };
        self.save(path, &self.for_whole_problem(solution, &state), &state)
    }

    fn save(&self, path: &Path, solution: &Solution, state: &SearchState) -> Result<()> {
        file::write(path, &SolutionRecord::new(self.problem.instance, solution), self.header_with(solution), state)
    }

    fn header_with(&self, solution: &Solution) -> Header {
        let numbers = |design: &Design| self.problem.numbering.numbers_where(|link| design.contains(link));
        Header { best_links: solution.design.as_ref().map(numbers), ..self.header.clone() }
    }

    /// Turns what this segment found about its own nodes into a statement about all runs and the whole problem.
    fn for_whole_problem(&self, mut solution: Solution, state: &SearchState) -> Solution {
        self.outside.add_to_solution(&mut solution);
        solution.notices.clone_from(&self.notices);
        let open = state.open_count();
        let explanation = match self.header.coverage {
            Coverage::Part { shard, .. } => {
                solution = solution.without_proof();
                let progress = if open == 0 { "is finished".to_owned() } else { format!("has {open} open node(s)") };
                format!("{shard} {progress}; merging the parts judges the whole problem")
            }
            Coverage::ToSplit(count) if open > 0 => format!("{open} open node(s) for {count} part(s)"),
            _ if open == 0 && solution.status == Status::Feasible => closed_under_larger_gap(),
            _ => return solution,
        };
        Solution { explanation: Some(explanation), ..solution }
    }
}

/// A name in the current folder that no file has.
fn unused_checkpoint() -> PathBuf {
    let mut names = (1..).map(|number: u64| PathBuf::from(format!("gorg-{number}.checkpoint")));
    names.find(|name| !name.exists()).unwrap_or_default()
}
