//! Runs a search from presolve to its result, across restarts. Here links have their numbers from before presolve.

use std::sync::{Arc, Mutex};

use gorg_cuts::engine::{Goal, ProblemData};
use gorg_cuts::{LinkState, Problem};
use tracing::{debug, debug_span, info};

use super::cardinality::find_cardinality_sets;
use super::run::{Restart, Run, RunEnd, RunStart};
use crate::engine::footprint;
use crate::engine::presolve::{Depth, Presolved, Reduction, initial_states};
use crate::engine::shared::symmetry::Symmetry;
use crate::engine::shared::{
    Audit, Event, Log, LpSignature, OpenNode, PrimalSolution, Role, RootCache, RootWarmStart, Scope, Search,
    SearchResult, Settings, Snapshot, Start, Statistics, lost_in_presolve,
};
use crate::engine::strategy::{MAX_TABLE_STOPS, Strategy};
use crate::model::{Limit, Proof, Result, Technique, lock};

/// Finds the best design of `data`, or the best that the limits allow, with a bound.
///
/// It must run within [`crate::engine::threads::on_own_threads`].
pub(crate) fn minimise(data: &ProblemData, settings: &Settings<'_>, start: Start) -> Result<SearchResult> {
    let _span = debug_span!("search", role = ?settings.role, links = data.links.len()).entered();
    let log = Log::new(settings);
    let (mut driver, mut plan) = Driver::new(data, settings, &log, start);
    loop {
        match driver.run(plan)? {
            Next::Restart(restart) => plan = restart,
            Next::End { proof, snapshot } => return Ok(driver.finish(proof, snapshot)),
        }
    }
}

/// What one run is to search, and what it inherits.
struct Plan {
    /// Only designs that agree with these.
    states: Vec<LinkState>,
    bound: f64,
    /// See [`Restart`].
    point: Option<Vec<f64>>,
    /// `None` after a restart.
    hints: Option<Vec<Vec<bool>>>,
    root_warm_start: Option<Box<RootWarmStart>>,
    /// A search to go on with, if it had branched.
    tree: Option<Snapshot>,
}

enum Next {
    Restart(Plan),
    End { proof: Proof, snapshot: Option<Snapshot> },
}

/// What lasts across restarts.
struct Driver<'a> {
    data: &'a ProblemData,
    settings: &'a Settings<'a>,
    log: &'a Log<'a>,
    best: Mutex<Option<PrimalSolution>>,
    objective_limit: f64,
    /// A bound on all that earlier runs have pruned or fixed away.
    closed_bound: f64,
    statistics: Statistics,
    exported: Option<Box<RootWarmStart>>,
    root_cache: Option<Arc<RootCache>>,
}

impl<'a> Driver<'a> {
    fn new(data: &'a ProblemData, settings: &'a Settings<'a>, log: &'a Log<'a>, start: Start) -> (Self, Plan) {
        let mut driver = Self {
            data,
            settings,
            log,
            best: Mutex::new(start.best),
            objective_limit: start.objective_limit.unwrap_or(f64::INFINITY),
            closed_bound: f64::INFINITY,
            statistics: Statistics { pseudocosts: start.pseudocosts, ..Statistics::default() },
            exported: None,
            root_cache: if let Scope::Subtrees(_, cache) = &start.scope { Some(Arc::clone(cache)) } else { None },
        };
        let mut plan = Plan {
            states: initial_states(data),
            bound: start.bound,
            point: None,
            hints: Some(start.hints),
            root_warm_start: None,
            tree: None,
        };
        match start.scope {
            Scope::Fresh => {}
            Scope::WarmRoot(warm_start) => plan.root_warm_start = Some(warm_start),
            Scope::Restricted(states) => plan.states = states,
            Scope::Resume(mut snapshot) | Scope::Subtrees(mut snapshot, _) => {
                driver.keep_best(snapshot.best.take());
                driver.closed_bound = snapshot.closed_bound;
                plan.states.clone_from(&snapshot.states);
                if snapshot.is_at_root() {
                    plan.bound = plan.bound.max(snapshot.open_bound());
                } else {
                    plan.tree = Some(snapshot);
                }
            }
        }
        (driver, plan)
    }

    fn run(&mut self, plan: Plan) -> Result<Next> {
        self.settings.control.reserve_memory(footprint::set_up(self.data));
        if let Some(end) = self.end_before_run(&plan) {
            return Ok(end);
        }
        let Some(Presolved { data, reduction }) = self.presolve(&plan) else {
            if self.settings.debug_solution.is_some() {
                return Err(lost_in_presolve());
            }
            let snapshot = self.settings.observer.map(|_| self.snapshot_without_nodes(plan.states));
            return Ok(Next::End { proof: Proof::Finished { bound: self.closed_bound }, snapshot });
        };
        if let Some(end) = self.end_before_run(&plan) {
            return Ok(end);
        }
        let resumed = plan.tree.map(|snapshot| snapshot.project(&reduction));
        let (stored_sets, resumed_nodes) = resumed.map(|tree| (tree.cardinality_sets, tree.nodes)).unzip();
        let mut problem = self.settings.techniques.index(data);
        let search = self.set_up_search(&mut problem, &reduction, stored_sets)?;
        let problem = search.problem;

        // After a restart the problem itself rests on an incumbent, so its cuts hold for no other budget.
        let shares_cuts = self.settings.role == Role::FrontierPoint && plan.hints.is_some();
        let cache = self.root_cache.as_ref().filter(|_| resumed_nodes.is_some());
        let signature = (shares_cuts || cache.is_some())
            .then(|| LpSignature::new(problem, &reduction.kept, &search.cardinality_sets));
        let inherited = plan.root_warm_start.filter(|warm_start| Some(&warm_start.signature) == signature.as_ref());
        let start = RunStart {
            bound: plan.bound,
            point: plan.point.map(|x| reduction.project_point(&x)),
            hints: plan.hints.map(|hints| hints.iter().map(|hint| reduction.project(hint)).collect()),
            warm_start: inherited.map(|inherited| inherited.start),
            resumed: resumed_nodes,
            kept_root: cache.zip(signature.as_ref()).and_then(|(cache, signature)| cache.get(signature)),
            pseudocosts: std::mem::take(&mut self.statistics.pseudocosts),
        };
        let mut end = Run::solve(&search, start, &|| self.observe(&search, &reduction))?;
        match (signature, end.exported.take(), cache.zip(end.kept_root.take())) {
            (Some(signature), Some(start), _) => self.exported = Some(Box::new(RootWarmStart { signature, start })),
            (Some(signature), _, Some((cache, root))) => cache.set(signature, root),
            _ => {}
        }
        Ok(self.close_run(&search, &reduction, end))
    }

    /// Setting up a run takes a while on a large network. After a stop it is worth that only to find a first design.
    fn end_before_run(&self, plan: &Plan) -> Option<Next> {
        let has_design = || lock(&self.best).is_some();
        let limit = self.settings.control.limit_reached().filter(|&limit| limit == Limit::Memory || has_design())?;
        let open_bound = plan.tree.as_ref().map_or(plan.bound, |tree| tree.open_bound().max(plan.bound));
        Some(Next::End { proof: Proof::Stopped { bound: open_bound.min(self.closed_bound), limit }, snapshot: None })
    }

    fn presolve(&self, plan: &Plan) -> Option<Presolved> {
        let settings = self.settings;
        let depth = match plan.tree {
            _ if !settings.uses(Technique::Presolve) => Depth::None,
            Some(_) => Depth::Neutral,
            None => Depth::Full,
        };
        let presolved = settings.presolve(self.data, &plan.states, depth)?;
        if presolved.data.goal == Goal::Routing {
            let stops = presolved.data.stop_count;
            let cells = if stops <= MAX_TABLE_STOPS { stops.pow(2) } else { 0 };
            settings.control.reserve_memory(footprint::worker(&presolved.data, cells) * settings.threads as u64);
        }
        Some(presolved)
    }

    /// Finds the symmetries, the cardinality sets and the strategy of `problem`, and hands it the best design so far.
    fn set_up_search<'s>(
        &self,
        problem: &'s mut Problem,
        reduction: &Reduction,
        stored_sets: Option<Vec<Vec<usize>>>,
    ) -> Result<Search<'s>>
    where
        'a: 's,
    {
        let settings = self.settings;
        let stop = &|| settings.control.should_stop();
        let symmetry = if settings.uses(Technique::Symmetry) {
            Symmetry::detect(problem, stored_sets.as_deref().unwrap_or_default(), stop)
        } else {
            Symmetry::default()
        };
        let mut strategy = Strategy::new(problem, symmetry.order(), &settings.techniques, stop);
        // A resumed search keeps its tree, and so does not search the whole problem in another way.
        strategy.subtree_search &= stored_sets.is_none();
        strategy.prepare(problem, stop);
        let problem = &*problem;
        let sets = match stored_sets {
            Some(sets) => sets,
            None if settings.uses(Technique::CardinalitySets) && problem.budget().is_finite() => {
                find_cardinality_sets(problem, &symmetry)
            }
            None => Vec::new(),
        };
        let best = lock(&self.best).clone();
        let objective_limit = PrimalSolution::objective_of(best.as_ref()).min(self.objective_limit);
        let mut search = Search::new(problem, strategy, settings, self.log, sets, objective_limit, minimise);
        search.symmetry = symmetry;
        search.incumbent.leave_out(self.closed_bound);
        if let Some(debug) = settings.debug_solution {
            let has_trees = settings.techniques.need_trees(problem);
            search.audit =
                Some(Audit::new(debug, reduction, problem, &search.symmetry, &search.cardinality_sets, has_trees)?);
        }
        describe(&search);
        if let Some(best) = best.filter(|_| !stop()) {
            search.offer(&reduction.project(&best.design), "start");
        }
        Ok(search)
    }

    /// Takes over what the run has found and proved.
    fn close_run(&mut self, search: &Search<'_>, reduction: &Reduction, end: RunEnd) -> Next {
        let statistics = &mut self.statistics;
        statistics.root_bound = end.root_bound.or(statistics.root_bound);
        statistics.strategies.push(search.strategy.to_table());
        statistics.work_units += end.work_units;
        statistics.trees_lead = end.has_leader;
        statistics.pseudocosts = std::mem::take(&mut lock(&search.pseudocosts));
        for work in &end.cut_families {
            work.add_to(&mut statistics.cut_families);
        }
        for work in lock(&search.heuristic_work).iter() {
            work.add_to(&mut statistics.heuristics);
        }
        let proof = search.proof();
        self.keep_incumbent(search, reduction);
        self.closed_bound = search.incumbent.closed_bound();
        match end.restart {
            Some(Restart { states, bound, point }) => {
                let states = reduction.lift_values(&states, |state| state);
                let point = point.map(|x| reduction.lift_values(&x, |state| f64::from(state == LinkState::Built)));
                Next::Restart(Plan { states, bound, point, hints: None, root_warm_start: None, tree: None })
            }
            None => Next::End { proof, snapshot: self.settings.observer.map(|_| self.snapshot(search, reduction)) },
        }
    }

    fn finish(self, proof: Proof, snapshot: Option<Snapshot>) -> SearchResult {
        let best = lock(&self.best).take();
        let value = PrimalSolution::objective_of(best.as_ref());
        let proof = proof.with_bound(proof.bound().min(value));
        if proof.bound().is_finite() {
            self.log.report(proof.bound(), value, 0, Event::End);
        }
        let statistics = Statistics { nodes: self.log.nodes(), progress: self.log.progress(), ..self.statistics };
        SearchResult { best, proof, statistics, snapshot, root_warm_start: self.exported }
    }

    /// Lets the observer look, and takes any solution that it hands in.
    fn observe(&self, search: &Search<'_>, reduction: &Reduction) {
        let Some(observer) = self.settings.observer else { return };
        if let Some(found) = observer.observe(search.incumbent.value(), &|| self.snapshot(search, reduction)) {
            let projected = reduction.project(&found.design);
            let objective = found.objective;
            self.keep_best(Some(found));
            search.offer(&projected, "another part");
            search.incumbent.limit_objective(objective);
        }
    }

    fn snapshot(&self, search: &Search<'_>, reduction: &Reduction) -> Snapshot {
        // Nodes first: whatever is closed after this is then listed as open too, rather than not at all.
        let mut open = Vec::new();
        for node in &search.tree.open_nodes() {
            if search.incumbent.prunes(node.bound) {
                search.incumbent.leave_out(node.bound);
            } else {
                open.push(OpenNode { bound: search.incumbent.round_up(node.bound), ..OpenNode::lift(node, reduction) });
            }
        }
        let closed_bound = search.incumbent.closed_bound();
        self.keep_incumbent(search, reduction);
        let lift = |links: &Vec<usize>| links.iter().map(|&link| reduction.kept[link]).collect();
        let cardinality_sets = search.cardinality_sets.iter().map(lift).collect();
        Snapshot { cardinality_sets, open, closed_bound, ..self.snapshot_without_nodes(reduction.states.clone()) }
    }

    fn snapshot_without_nodes(&self, states: Vec<LinkState>) -> Snapshot {
        Snapshot {
            best: lock(&self.best).clone(),
            states,
            cardinality_sets: Vec::new(),
            open: Vec::new(),
            closed_bound: self.closed_bound,
            nodes: self.log.nodes(),
        }
    }

    fn keep_incumbent(&self, search: &Search<'_>, reduction: &Reduction) {
        self.keep_best(
            search.incumbent.best().map(|best| PrimalSolution { design: reduction.lift(&best.design), ..best }),
        );
    }

    fn keep_best(&self, found: Option<PrimalSolution>) {
        let mut best = lock(&self.best);
        *best = PrimalSolution::better(best.take(), found);
    }
}

fn describe(search: &Search<'_>) {
    let problem = search.problem;
    let order = search.symmetry.order();
    if order > 1 {
        debug!(technique = %Technique::Symmetry, order, "symmetries found");
    }
    if !search.cardinality_sets.is_empty() {
        debug!(technique = %Technique::CardinalitySets, sets = search.cardinality_sets.len(), "cardinality sets found");
    }
    if search.settings.role == Role::Main {
        let stops = problem.stop_count();
        let links = problem.links().len();
        let free = problem.decision_count();
        let pairs = problem.pairs().len();
        let groups = problem.groups().len();
        let limits = problem.detour_limits().len();
        info!(
            stops,
            links,
            pairs,
            groups,
            "presolved: {stops} stops, {links} links ({free} decisions), {pairs} pairs in {groups} groups, \
             {limits} detour limits, symmetry of order {order}"
        );
    }
}
