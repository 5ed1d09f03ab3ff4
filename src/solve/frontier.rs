//! Routing cost against budget.
//!
//! Budgets are solved from the largest down. Each smaller one inherits the bound, the design and the root's cuts
//! of the last, and needs no search at all if the last design still fits.

use std::time::Instant;

use gorg_cuts::engine::ProblemData;
use gorg_cuts::tolerance;
use gorg_graph::{DetourLimit, ShortestPaths};
use tracing::{debug_span, info};

use super::formulate::{check_size, least_cost_problem, primal_solution, routing_problem};
use super::job::Job;
use super::selection;
use super::trim::Trimmer;
use crate::engine::search::{PrimalSolution, Role, RootWarmStart, Scope, Settings, Start, minimise};
use crate::engine::threads::on_own_threads;
use crate::model::limits::MAX_STOPS_FOR_QUICK_ROUTING;
use crate::model::numbers::figure;
use crate::model::{
    Budgets, Control, Design, Error, FrontierPoint, Instance, Method, Options, Result, Solution, Status, spendable,
    unmet_condition,
};

const MAX_POINTS: usize = 100_000;
/// The next budget of a Pareto front lies this share below the last cost: the budget's own tolerance, and twice as
/// much for rounding.
const PARETO_STEP: f64 = 3.0 * tolerance::FEASIBILITY;

/// The least routing cost at each of `budgets`, in rising order of budget.
///
/// The time and node limits hold for each budget, and the progress callback hears of each in turn. With
/// [`Budgets::Evenly`], the whole call takes no longer than the limits of its budgets together. An interrupt returns
/// the points so far. If no budget would do, the one point returned is infeasible and says why.
pub fn frontier(instance: &Instance, budgets: &Budgets, options: &Options) -> Result<Vec<FrontierPoint>> {
    let _span = debug_span!("frontier", instance = instance.name(), ?budgets).entered();
    options.check()?;
    check_size(instance)?;
    let control = Control::new(options);
    control.check_room_for(instance)?;
    if options.method != Method::BranchAndCut || options.start.is_some() || options.audit.is_some() {
        return Err(Error::invalid("a frontier runs on the branch-and-cut, without a start or an audit"));
    }
    if let Budgets::Evenly(count) = budgets
        && !(2..=MAX_POINTS).contains(count)
    {
        return Err(Error::invalid(format!("a frontier cannot have {count} points; ask for 2 to {MAX_POINTS}")));
    }
    let overall = match *budgets {
        Budgets::Evenly(count) => options.time_limit.map(|limit| limit.saturating_mul(count as u32)),
        Budgets::Pareto => None,
    };
    let overall = Options { time_limit: overall, started: options.started.or(Some(Instant::now())), ..options.clone() };
    let mut sweep =
        Sweep { instance, options, control, overall, cheapest: None, root_warm_start: None, points: Vec::new() };
    on_own_threads(options.thread_count(), || sweep.run(budgets))?;
    sweep.points.reverse();
    Ok(sweep.points)
}

struct Sweep<'a> {
    instance: &'a Instance,
    options: &'a Options,
    /// The same with the time limit of the whole sweep, if it has one.
    overall: Options,
    control: Control,
    /// A design that fits every budget.
    cheapest: Option<PrimalSolution>,
    root_warm_start: Option<Box<RootWarmStart>>,
    /// In falling order of budget.
    points: Vec<FrontierPoint>,
}

impl Sweep<'_> {
    fn run(&mut self, budgets: &Budgets) -> Result<()> {
        let instance = self.instance;
        let conditions = routing_problem(instance, 0.0, self.options)?;
        let points = if let Budgets::Evenly(count) = *budgets { count } else { 1 };
        let Some(cheapest) = self.first_design(&conditions, points + 2)? else {
            let point = self.solve(instance.total_cost(), 1)?;
            self.points.push(point);
            return Ok(());
        };
        if self.options.interrupt.is_raised() {
            return Ok(());
        }
        let smallest = instance.building_cost(&cheapest);
        self.cheapest = Some(primal_solution(instance, &cheapest, self.options));

        let control = self.next_search(points + 1);
        let shortest =
            if self.options.price.is_none() { self.design_with_shortest_routes(conditions, &control)? } else { None };
        let largest = match shortest {
            Some(design) => instance.building_cost(&design),
            None => self.least_cost_of_the_best(smallest, &self.next_search(points + 1))?,
        };
        let largest = largest.max(smallest);
        match *budgets {
            Budgets::Evenly(count) => self.solve_evenly(smallest, largest, count),
            Budgets::Pareto => self.solve_pareto(smallest, largest),
        }
    }

    /// The cheapest design that is found in the first of so many `searches`; `None` if there seems to be none.
    fn first_design(&self, conditions: &ProblemData, searches: usize) -> Result<Option<Design>> {
        let instance = self.instance;
        if instance.describe_missing_connection(self.options).is_some() {
            return Ok(None);
        }
        let found = self.cheapest_design(conditions, &self.next_search(searches))?;
        let plain = [instance.minimum_spanning_tree().with_whole_projects(instance), Design::complete(instance)];
        let is_feasible = |design: &Design| unmet_condition(instance, design, f64::INFINITY, self.options).is_none();
        Ok(found.or_else(|| plain.into_iter().find(is_feasible)))
    }

    /// A cheap design that gives every passenger a shortest route; `None` if the rules seem to allow none.
    fn design_with_shortest_routes(&self, mut conditions: ProblemData, control: &Control) -> Result<Option<Design>> {
        let Self { instance, options, .. } = *self;
        let is_small = instance.stops.len() <= MAX_STOPS_FOR_QUICK_ROUTING;
        let mut found = None;
        if let Some(limits) = is_small.then(|| shortest_path_limits(instance, control)).flatten() {
            let own_limits = conditions.detours.len();
            conditions.detours.extend(limits);
            found = self.cheapest_design(&conditions, control)?;
            conditions.detours.truncate(own_limits);
        }
        let is_feasible = |design: &Design| unmet_condition(instance, design, f64::INFINITY, options).is_none();
        let plain = || [instance.links_of_shortest_routes(), Design::complete(instance)].into_iter().find(is_feasible);
        Ok(found.or_else(plain).map(|design| Trimmer::new(instance, &conditions, options, control).trim(&design, None)))
    }

    /// What the best design of all costs, or the cheapest of several as good. No design costs less than `smallest`.
    fn least_cost_of_the_best(&self, smallest: f64, control: &Control) -> Result<f64> {
        let solve = |budget: f64, bound: f64| -> Result<Solution> {
            let start = Start { best: self.cheapest.clone(), bound, ..Start::default() };
            let job = Job { role: Role::Auxiliary, start, ..Job::new(self.instance, budget, self.options, control) };
            Ok(job.run_on_this_thread()?.solution)
        };
        let mut best = solve(f64::INFINITY, 0.0)?;
        while let Some(budget) = just_below(best.building_cost, smallest).filter(|_| !control.should_stop()) {
            let cheaper = solve(budget, best.lower_bound)?;
            if !is_as_good(&cheaper, &best) {
                break;
            }
            best = cheaper;
        }
        Ok(best.building_cost)
    }

    /// The limits of the next of `searches` that are left, which share the sweep's time evenly.
    fn next_search(&self, searches: usize) -> Control {
        let options = self.overall.for_step(1.0 / searches as f64);
        let time_limit = options.time_limit.into_iter().chain(self.options.time_limit).min();
        self.control.for_step(&Options { time_limit, ..options })
    }

    /// The cheapest design under `conditions` that the limits allow to find, if any.
    fn cheapest_design(&self, conditions: &ProblemData, control: &Control) -> Result<Option<Design>> {
        let settings = Settings { gap: 0.0, ..selection::settings(self.options, control, Role::Auxiliary)? };
        let best = minimise(&least_cost_problem(conditions), &settings, Start::default())?.best;
        Ok(best.map(|best| Design::from_flags(self.instance, &best.design)))
    }

    fn solve_evenly(&mut self, smallest: f64, largest: f64, count: usize) -> Result<()> {
        let count = if largest > spendable(smallest) { count } else { 1 };
        for step in (0..count).rev().take_while(|_| !self.options.interrupt.is_raised()) {
            let point =
                self.solve(smallest + (largest - smallest) * step as f64 / (count - 1).max(1) as f64, step + 1)?;
            self.points.push(point);
        }
        Ok(())
    }

    /// The ε-constraint method: asks again and again for the best design that is cheaper than the last.
    fn solve_pareto(&mut self, smallest: f64, largest: f64) -> Result<()> {
        let mut budget = largest;
        while !self.options.interrupt.is_raised() {
            let mut point = self.solve(budget, 1)?;
            while self.points.pop_if(|dearer| is_as_good(&point.solution, &dearer.solution)).is_some() {}
            point.budget = point.solution.building_cost.min(budget);
            point.solution.budget = Some(point.budget);
            let next = just_below(point.budget, smallest);
            self.points.push(point);
            let Some(next) = next else { break };
            budget = next;
        }
        Ok(())
    }

    /// `budget` is no larger than that of the last point, and the first of `points_left`.
    fn solve(&mut self, budget: f64, points_left: usize) -> Result<FrontierPoint> {
        let _span = debug_span!("point", budget).entered();
        let instance = self.instance;
        let solution = match self.points.last().map(|point| &point.solution) {
            Some(last) if last.status == Status::Optimal && last.building_cost <= spendable(budget) => {
                reused(last, budget)
            }
            last => {
                let start = Start {
                    best: self.cheapest.clone(),
                    hints: last
                        .and_then(|last| last.design.as_ref())
                        .map(|design| design.to_flags(instance))
                        .into_iter()
                        .collect(),
                    bound: last.map_or(0.0, |last| last.lower_bound),
                    scope: self.root_warm_start.take().map_or(Scope::Fresh, Scope::WarmRoot),
                    ..Start::default()
                };
                let control = self.next_search(points_left);
                let job =
                    Job { role: Role::FrontierPoint, start, ..Job::new(instance, budget, self.options, &control) };
                let result = job.run_on_this_thread()?;
                self.root_warm_start = result.root_warm_start;
                result.solution
            }
        };
        let Solution { routing_cost, status, seconds, .. } = solution;
        info!(budget, routing_cost, %status, seconds, "budget {}: routing cost {}, {status} in {seconds:.3} s", figure(budget), figure(routing_cost));
        let maximum_detour = solution.design.as_ref().map_or(f64::INFINITY, |design| instance.maximum_detour(design));
        Ok(FrontierPoint { budget, bound_holds_up_to: budget, solution, maximum_detour })
    }
}

/// The largest budget that does not pay for a design of `cost`, unless it is below the `smallest` that will do.
fn just_below(cost: f64, smallest: f64) -> Option<f64> {
    Some(cost * (1.0 - PARETO_STEP)).filter(|&budget| budget > 0.0 && spendable(budget) >= smallest)
}

fn is_as_good(one: &Solution, other: &Solution) -> bool {
    one.value() <= other.value() * (1.0 + tolerance::SUM)
}

/// The optimum of a larger budget as that of `budget`, which it fits. It took no search, and so has no statistics.
fn reused(optimum: &Solution, budget: f64) -> Solution {
    Solution {
        budget: Some(budget),
        root_bound: Some(optimum.lower_bound),
        seconds: 0.0,
        nodes: 0,
        progress: Vec::new(),
        cut_families: Vec::new(),
        heuristics: Vec::new(),
        strategies: Vec::new(),
        ..optimum.clone()
    }
}

/// Limits under which everybody travels as if everything were built. More budget than they take buys nothing.
///
/// `None` if a limit of `control` comes first.
fn shortest_path_limits(instance: &Instance, control: &Control) -> Option<Vec<DetourLimit>> {
    let graph = instance.graph(&Design::complete(instance));
    let mut search = ShortestPaths::new(instance.stops.len());
    let is_plain = !instance.is_directed && !instance.has_fallbacks();
    let is_pair = |one: usize, other: usize| is_plain && instance.demand_between(one, other) > 0.0;
    let mut limits = Vec::new();
    for pairs in instance.demand.chunk_by(|a, b| a.from == b.from) {
        if control.should_stop() {
            return None;
        }
        search.run(&graph, pairs[0].from);
        for pair in pairs {
            // A pair is served as soon as the two halves of one of its shortest paths are, if those are pairs too.
            let distance = search.distances()[pair.to];
            let is_between = |stop: usize| 0.0 < search.distances()[stop] && search.distances()[stop] < distance;
            let splits = |stop: usize| is_between(stop) && is_pair(pair.from, stop) && is_pair(stop, pair.to);
            if distance < pair.fallback && !search.path_back(pair.to).any(|(stop, _)| splits(stop)) {
                limits.push(DetourLimit::new(pair.from, pair.to, distance * (1.0 + tolerance::SUM)));
            }
        }
    }
    Some(limits)
}
