//! Runs a search from presolve to its outcome, across restarts.

use std::sync::Mutex;

use gorg_cuts::engine::{Goal, ProblemData};
use gorg_cuts::{LinkState, Problem, Schedule};
use tracing::info;

use super::audit::{Audit, lost_in_presolve};
use super::control::lock;
use super::domain::find_tallies;
use super::explore::explore;
use super::log::{Log, add_work};
use super::primal::Primal;
use super::root::{Root, Shape};
use super::snapshot::{Snapshot, lift_node};
use super::symmetry::Symmetry;
use super::tree::Node;
use super::worker::{Bounding, Worker};
use super::{Outcome, Search, Settings, Start};
use crate::heuristics::spanning_forest;
use crate::presolve::{Depth, Reduction, initial_states, presolve};
use crate::{Error, Result, Status, Technique};

/// Bytes per pair of stops that one thread's tables take.
const TABLE_BYTES: u64 = 64;
/// Rows cost simplex time, and coarse groups cost rounds.
const GROUPS_PER_LINK: f64 = 2.0;
/// The share of links left free by the root below which it restarts.
const RESTART_BELOW: f64 = 0.5;

/// Finds the best design of `data`, or the best that the limits allow, with a bound.
pub(crate) fn minimise(data: &ProblemData, settings: &Settings<'_>, mut start: Start) -> Result<Outcome> {
    let snapshot = start.snapshot.take();
    let known = [start.best.take(), snapshot.as_ref().and_then(|snapshot| snapshot.best.clone())];
    let mut run = Run {
        data,
        settings,
        log: Log::new(settings.control, settings.is_verbose),
        best: Mutex::new(known.into_iter().flatten().min_by(|a, b| a.1.total_cmp(&b.1))),
        closed_bound: snapshot.as_ref().map_or(f64::INFINITY, |snapshot| snapshot.closed_bound),
    };
    let states = snapshot.as_ref().map(|snapshot| snapshot.states.clone()).or(start.states.take());
    let mut states = states.unwrap_or_else(|| initial_states(data));
    if let Some(snapshot) = snapshot {
        start.bound = start.bound.max(snapshot.open.iter().map(|node| node.bound).fold(f64::INFINITY, f64::min));
        start.snapshot = (!snapshot.is_at_root()).then_some(snapshot);
    }
    let mut outcome = Outcome::default();
    let mut attempts = || {
        while let Some(fixed) = run.attempt(&states, &mut start, &mut outcome)? {
            states = fixed;
        }
        Ok::<(), Error>(())
    };
    if settings.threads > 1 {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(settings.threads).build();
        pool.map_err(|error| Error::Failed(format!("cannot start {} threads: {error}", settings.threads)))?
            .install(attempts)?;
    } else {
        attempts()?;
    }
    outcome.best = lock(&run.best).take();
    let value = outcome.best.as_ref().map_or(f64::INFINITY, |best| best.1);
    outcome.bound = outcome.bound.min(run.closed_bound).min(value);
    if outcome.bound.is_finite() {
        run.log.report(outcome.bound, value, 0, "end");
    }
    (outcome.nodes, outcome.progress) = (run.log.nodes(), run.log.progress());
    Ok(outcome)
}

/// Indexes `data`, and groups its pairs unless a family needs them single.
pub(super) fn index_problem(data: ProblemData, settings: &Settings<'_>) -> Problem {
    let mut problem = Problem::new(data);
    let mut running = settings.families.iter().filter(|family| family.schedule() != Schedule::Never);
    if !running.any(|family| family.separator().needs_single_pairs(&problem)) && !settings.control.should_stop() {
        // Groups come out at about two thirds of the most that they may hold.
        let groups = GROUPS_PER_LINK * problem.links().len() as f64;
        problem.group_pairs((1.5 * problem.pairs().len() as f64 / groups).round() as usize);
    }
    problem
}

/// What lasts across restarts.
struct Run<'a> {
    data: &'a ProblemData,
    settings: &'a Settings<'a>,
    log: Log<'a>,
    best: Mutex<Option<(Vec<bool>, f64)>>,
    closed_bound: f64,
}

impl Run<'_> {
    /// Searches the designs that agree with `states`. Returns narrower states if it pays to start again from those.
    fn attempt(
        &mut self,
        states: &[LinkState],
        start: &mut Start,
        outcome: &mut Outcome,
    ) -> Result<Option<Vec<LinkState>>> {
        let (settings, stop) = (self.settings, &|| self.settings.control.should_stop());
        let depth = match start.snapshot {
            _ if !settings.uses(Technique::Presolve) => Depth::None,
            Some(_) => Depth::Neutral,
            None => Depth::Full,
        };
        let Some((reduced, reduction)) = presolve(self.data, states, depth, stop) else {
            (outcome.bound, outcome.stopped) = (f64::INFINITY, None);
            outcome.snapshot = settings.observer.map(|_| self.snapshot(states, None));
            return if settings.audited.is_some() { Err(lost_in_presolve()) } else { Ok(None) };
        };
        if reduced.goal == Goal::Routing {
            settings.control.reserve(TABLE_BYTES * (reduced.stop_count as u64).pow(2) * settings.threads as u64);
        }
        let problem = index_problem(reduced, settings);
        let (stored, resumed) = start.snapshot.take().map(|snapshot| snapshot.reduced(&reduction)).unzip();
        let finds_tallies = stored.is_none() && settings.uses(Technique::Tallies) && problem.budget().is_finite();
        let stored = stored.unwrap_or_default();
        let symmetry = if settings.uses(Technique::Symmetry) {
            Symmetry::detect(&problem, &stored, stop)
        } else {
            Symmetry::default()
        };
        let tallies = if finds_tallies { find_tallies(&problem, &symmetry) } else { stored };
        let best = lock(&self.best).clone();
        let to_beat = best.as_ref().map_or(f64::INFINITY, |best| best.1).min(start.to_beat.unwrap_or(f64::INFINITY));
        let mut search = Search::new(&problem, settings, &self.log, tallies, to_beat);
        search.symmetry = symmetry;
        search.incumbent.inherit(self.closed_bound);
        if let Some(audited) = settings.audited {
            search.audit = Some(Audit::new(audited, &reduction, &problem, &search.symmetry, &search.tallies)?);
        }
        if settings.is_verbose {
            describe(&search);
        }
        if let Some((design, _)) = best.filter(|_| !stop()) {
            search.offer(&reduction.project(&design), "start");
        }
        let restart = self.search(&search, &reduction, start, resumed, outcome)?;

        let (open_bound, open) = search.tree.summary();
        outcome.bound = search.incumbent.round_up(open_bound);
        outcome.snapshot = settings.observer.map(|_| self.snapshot(&reduction.states, Some((&search, &reduction))));
        outcome.stopped = (open > 0 && !search.incumbent.discards(open_bound)).then(|| {
            let otherwise = if self.is_at_node_limit() { Status::NodeLimit } else { Status::Feasible };
            settings.control.reason_to_stop().unwrap_or(otherwise)
        });
        self.keep_best(search.incumbent.best().map(|(design, value)| (reduction.lift(&design), value)));
        self.closed_bound = search.incumbent.closed_bound();
        Ok(restart)
    }

    /// Solves the root and then the tree, which it leaves with the nodes that are still open.
    fn search<'a>(
        &self,
        search: &'a Search<'a>,
        reduction: &Reduction,
        start: &mut Start,
        resumed: Option<Vec<Node>>,
        outcome: &mut Outcome,
    ) -> Result<Option<Vec<LinkState>>> {
        let (problem, settings, is_resumed) = (search.problem, self.settings, resumed.is_some());
        // Resumed nodes bound only themselves, and the root stands for more.
        let bound = if is_resumed { simple_bound(search) } else { start.bound.max(simple_bound(search)) };
        search.tree.plant(settings.threads, resumed.unwrap_or_else(|| vec![Node::cold(Vec::new(), bound)]));
        search.report(search.tree.summary().0, "");
        let mut primal = Primal::new(settings.seed, 0);
        if outcome.root_bound.is_none() && !search.incumbent.discards(bound) {
            primal.at_start(search, &start.hints.iter().map(|hint| reduction.project(hint)).collect::<Vec<_>>());
        }
        if search.should_stop() || search.incumbent.discards(search.tree.summary().0) || settings.node_limit == Some(0)
        {
            primal.work.iter().for_each(|work| add_work(&mut outcome.heuristics, work));
            return Ok(None);
        }

        let mut worker = Worker::new(search, primal)?;
        (worker.bound, worker.parallel) = (bound, settings.threads > 1);
        // After a restart the problem itself rests on an incumbent.
        let shape = (settings.teaches && outcome.root_bound.is_none()).then(|| Shape {
            links: reduction.kept.clone(),
            pairs: problem.pairs().to_vec(),
            tallies: search.tallies.clone(),
        });
        let mut lessons = start.lessons.take().filter(|lessons| Some(&lessons.shape) == shape.as_ref());
        let end = worker.solve_root(&mut lessons, &mut |worker, _| {
            search.report(worker.bound, "");
            self.observe(search, reduction)
        })?;
        if let Some((mut lessons, shape)) = lessons.zip(shape) {
            lessons.shape = shape;
            outcome.lessons.get_or_insert(lessons);
        }
        let has_lp = matches!(end.bounding, Bounding::Open(_));
        let is_closed =
            matches!(end.bounding, Bounding::Closed) || has_lp && !is_resumed && worker.search_subtrees()?;
        start.bound = worker.bound;
        outcome.root_bound = Some(search.overall_bound(worker.bound));
        search.report(worker.bound, "root");

        let (mut domain, mut restart) = (worker.domain.clone(), None);
        let workers = if is_closed || !search.symmetry.spread(&mut domain) {
            search.tree.clear();
            vec![worker]
        } else if has_lp && !is_resumed && pays_to_restart(search, &domain.links) {
            let states = restart.insert(reduction.states.clone());
            reduction.kept.iter().zip(&domain.links).for_each(|(&link, &state)| states[link] = state);
            vec![worker]
        } else {
            let root = Root {
                start: worker.lp.warm_start(&domain),
                penalties: end.penalties,
                pool: worker.cutter.pool.clone(),
            };
            if !is_resumed {
                let nodes = worker.first_nodes(&root, end.bounding, end.leaves)?;
                search.tree.clear();
                search.tree.plant(settings.threads, nodes);
            }
            explore(worker, &root, &|open| {
                self.observe(search, reduction)?;
                Ok(!self.is_at_node_limit() && !settings.observer.is_some_and(|observer| observer.has_enough(open)))
            })?
        };
        for worker in workers {
            worker.cutter.work().for_each(|work| add_work(&mut outcome.cut_families, work));
            worker.primal.work.iter().for_each(|work| add_work(&mut outcome.heuristics, work));
            outcome.effort += worker.effort() + worker.primal.effort;
        }
        Ok(restart)
    }

    fn is_at_node_limit(&self) -> bool {
        self.settings.node_limit.is_some_and(|limit| self.log.nodes() >= limit)
    }

    fn observe(&self, search: &Search<'_>, reduction: &Reduction) -> Result<()> {
        let Some(observer) = self.settings.observer else { return Ok(()) };
        if let Some((design, value)) = observer
            .observe(search.incumbent.value(), &|| self.snapshot(&reduction.states, Some((search, reduction))))?
        {
            let projected = reduction.project(&design);
            self.keep_best(Some((design, value)));
            search.offer(&projected, "another part");
            search.incumbent.learn(value);
        }
        Ok(())
    }

    fn snapshot(&self, states: &[LinkState], search: Option<(&Search<'_>, &Reduction)>) -> Snapshot {
        let (mut tallies, mut open, mut closed_bound) = (Vec::new(), Vec::new(), self.closed_bound);
        if let Some((search, reduction)) = search {
            // Nodes first: whatever closes after this is then listed as open too, rather than not at all.
            let nodes = search.tree.open_nodes().into_iter().filter(|&(_, bound)| !search.incumbent.discards(bound));
            open.extend(
                nodes.map(|(decisions, bound)| lift_node(&decisions, search.incumbent.round_up(bound), reduction)),
            );
            tallies.extend(search.tallies.iter().map(|links| links.iter().map(|&link| reduction.kept[link]).collect()));
            closed_bound = closed_bound.min(search.incumbent.closed_bound());
            self.keep_best(search.incumbent.best().map(|(design, value)| (reduction.lift(&design), value)));
        }
        Snapshot {
            best: lock(&self.best).clone(),
            states: states.to_vec(),
            tallies,
            open,
            closed_bound,
            nodes: self.log.nodes(),
        }
    }

    fn keep_best(&self, found: Option<(Vec<bool>, f64)>) {
        let mut best = lock(&self.best);
        if found.as_ref().is_some_and(|found| best.as_ref().is_none_or(|best| found.1 < best.1)) {
            *best = found;
        }
    }
}

/// The bound without an LP: the routing cost of all links, or the cost of a minimum spanning tree.
fn simple_bound(search: &Search<'_>) -> f64 {
    let (problem, data) = (search.problem, search.problem.data());
    match data.goal {
        Goal::Routing if !data.pairs.is_empty() && !search.should_stop() => problem.routing_cost(problem.distances()),
        Goal::Building if problem.connects_all() => {
            data.offset + data.cost(&spanning_forest(problem, &vec![0.0; data.links.len()]))
        }
        _ => data.offset,
    }
}

/// A restart solves the root again, but on a problem that presolve can shrink by what the root has fixed.
fn pays_to_restart(search: &Search<'_>, states: &[LinkState]) -> bool {
    let problem = search.problem;
    let free_before = problem.links().iter().filter(|link| !link.built).count();
    let free = states.iter().filter(|&&state| state == LinkState::Free).count();
    let is_allowed = search.settings.uses(Technique::Restarts) && search.settings.uses(Technique::Presolve);
    is_allowed
        && search.audit.is_none()
        && problem.data().bundles.is_empty()
        && (free as f64) < RESTART_BELOW * free_before as f64
}

fn describe(search: &Search<'_>) {
    let problem = search.problem;
    let free = problem.links().iter().filter(|link| !link.built).count();
    info!(
        "presolved: {} stops, {} links ({free} free), {} pairs in {} groups, {} detour limits, symmetry of order {}",
        problem.stop_count(),
        problem.links().len(),
        problem.pairs().len(),
        problem.groups().len(),
        problem.detour_limits().len(),
        search.symmetry.order()
    );
}
