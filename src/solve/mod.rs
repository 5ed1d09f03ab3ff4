//! From an instance and a budget to a solution: poses the problem, runs a method, and evaluates what comes back.

mod feasibility;
pub(crate) mod frontier;
pub(crate) mod pose;
pub(crate) mod selection;

use std::time::Duration;

use tracing::{info, warn};

use self::feasibility::{Feasibility, feasibility};
use self::pose::{design_of, flags_of, pose};
use crate::model::limits::MAX_STOPS_TO_SOLVE;
use crate::model::orbweb::OrbWeb;
use crate::search::snapshot::{Observer, Snapshot};
use crate::search::{Audited, Control, LEAST_GAP, Lessons, Outcome, Settings, Start, log_work, minimise};
use crate::special::{seeds, solve_exactly, unmet_condition};
use crate::{Budget, Design, Error, Instance, Method, Objective, Options, Result, Solution, Status, Technique};

/// Roughly what it takes to evaluate the last design by shortest paths, once in the search and once on the instance.
const WRAP_UP_PER_STOP_AND_LINK: Duration = Duration::from_nanos(60);

/// Finds the design of least routing cost within `budget`.
///
/// A limit, or a budget that no design meets, is no error: see [`Solution::status`].
pub fn solve(instance: &Instance, budget: Budget, options: &Options) -> Result<Solution> {
    options.check()?;
    let control = Control::new(options);
    let amount = budget_amount(instance, budget, options)?;
    if options.method == Method::BranchAndCut {
        let solution = Job::new(instance, amount, options, &control).run()?.solution;
        log_summary(&solution);
        return Ok(solution);
    }
    if options.audit.is_some() {
        return Err(Error::invalid("an audit checks our own search; leave out --method, or --audit"));
    }
    let solution =
        crate::milp::solve(instance, amount, &Options { time_limit: control.time_left(), ..options.clone() })?;
    Ok(Solution { seconds: control.seconds(), ..solution })
}

pub(crate) fn budget_amount(instance: &Instance, budget: Budget, options: &Options) -> Result<f64> {
    Ok(match budget.checked()? {
        Budget::Amount(amount) => amount,
        Budget::Percent(percent) => percent / 100.0 * instance.total_cost(),
        Budget::Mst(factor) => factor * instance.mst_cost(),
        Budget::Star(factor) => {
            let web = OrbWeb::recognise(instance).ok_or_else(|| {
                Error::invalid(format!(
                    "the budget {budget} needs an orb-web, and this network is none; try {factor}mst"
                ))
            })?;
            factor * web.star_cost(instance)
        }
        Budget::Spanner(stretch) => {
            // The budget must not depend on how the solve that spends it is set up.
            let limits = Options {
                time_limit: options.time_limit.map(|limit| limit / 2),
                interrupt: options.interrupt.clone(),
                memory_limit: options.memory_limit,
                threads: options.threads,
                gap: 0.0,
                ..Options::default()
            };
            let spanner = crate::spanner::exact::search(instance, stretch, &limits, false)?;
            if spanner.status != Status::Optimal {
                warn!(
                    "the budget is the cost of a spanner that may be {:.3} % above the lightest",
                    100.0 * spanner.gap()
                );
            }
            spanner.building_cost
        }
    })
}

/// One run of the branch-and-cut on an instance.
pub(crate) struct Job<'a> {
    pub instance: &'a Instance,
    pub budget: f64,
    pub options: &'a Options,
    pub control: &'a Control,
    pub is_verbose: bool,
    pub observer: Option<&'a dyn Observer>,
    /// What earlier runs found out. The job adds the user's start and the paper's seeds.
    pub start: Start,
    pub teaches: bool,
}

pub(crate) struct Finished {
    pub solution: Solution,
    /// The final state, if there was an observer and it came to a search.
    pub snapshot: Option<Snapshot>,
    pub lessons: Option<Lessons>,
}

impl<'a> Job<'a> {
    pub fn new(instance: &'a Instance, budget: f64, options: &'a Options, control: &'a Control) -> Self {
        Self {
            instance,
            budget,
            options,
            control,
            is_verbose: true,
            observer: None,
            start: Start::default(),
            teaches: false,
        }
    }

    pub fn run(self) -> Result<Finished> {
        let (budget, control) = (self.budget, self.control);
        let mut finished = self.find()?;
        (finished.solution.budget, finished.solution.seconds) = (Some(budget), control.seconds());
        Ok(finished)
    }

    fn find(mut self) -> Result<Finished> {
        let (instance, budget, options) = (self.instance, self.budget, self.options);
        if instance.stops.len() > MAX_STOPS_TO_SOLVE {
            let stops = instance.stops.len();
            return Err(Error::invalid(format!(
                "the instance has {stops} stops; solving takes at most {MAX_STOPS_TO_SOLVE}"
            )));
        }
        self.control.keep_back(WRAP_UP_PER_STOP_AND_LINK.mul_f64((instance.stops.len() * instance.links.len()) as f64));
        let data = pose(instance, budget, options)?;
        let audited = options.audit.as_ref().map(|design| self.audited(design)).transpose()?;
        let settings = Settings {
            is_verbose: self.is_verbose,
            teaches: self.teaches,
            audited: audited.as_ref(),
            observer: self.observer,
            ..selection::settings(options, self.control)?
        };
        if let Some(design) = &options.start {
            let given = self.feasible(design, "start")?;
            self.start.best = Some(self.start.best.take().filter(|best| best.1 < given.1).unwrap_or(given));
        }
        if self.is_verbose {
            let (stops, links, pairs) = (instance.stops.len(), instance.links.len(), instance.demand.len());
            info!("{stops} stops, {links} links, {pairs} pairs, budget {budget}, {} thread(s)", settings.threads);
        }
        let without_search = |solution| Ok(Finished { solution, snapshot: None, lessons: None });
        let may_shortcut = settings.uses(Technique::Theorems) && audited.is_none();
        if let Some((design, theorem)) = may_shortcut.then(|| solve_exactly(instance, budget, options)).flatten() {
            let solution =
                Solution::new(instance, Objective::RoutingCost, Status::Optimal, Some(design), f64::INFINITY);
            return without_search(Solution {
                root_bound: Some(solution.lower_bound),
                explanation: Some(theorem),
                ..solution
            });
        }

        let mut fallback = None;
        if self.start.best.is_none() {
            match feasibility(instance, &data, budget, options, &settings)? {
                Feasibility::Design(design) => fallback = Some(design),
                Feasibility::Infeasible(reason) => {
                    let solution =
                        Solution::new(instance, Objective::RoutingCost, Status::Infeasible, None, f64::INFINITY);
                    return without_search(Solution { explanation: Some(reason), ..solution });
                }
                Feasibility::Unknown => {}
            }
        }
        self.start.best = self
            .start
            .best
            .or_else(|| fallback.map(|design| (flags_of(&design, instance), instance.routing_cost(&design))));
        if settings.uses(Technique::Heuristics) {
            self.start.hints.extend(seeds(instance, budget).iter().map(|design| flags_of(design, instance)));
        }
        let mut outcome = minimise(&data, &settings, self.start)?;
        let (snapshot, lessons) = (outcome.snapshot.take(), outcome.lessons.take());
        let mut solution = conclude(instance, Objective::RoutingCost, options, outcome)?;
        if solution.status == Status::Infeasible {
            solution.explanation = Some(format!("the budget {budget} is too small"));
        }
        Ok(Finished { solution, snapshot, lessons })
    }

    fn feasible(&self, design: &Design, role: &str) -> Result<(Vec<bool>, f64)> {
        let fault = if design.fits(self.instance) {
            unmet_condition(self.instance, design, self.budget, self.options)
        } else {
            Some("was made for another instance")
        };
        match fault {
            Some(fault) => Err(Error::invalid(format!("the design to {role} {fault}; give a feasible one"))),
            None => Ok((flags_of(design, self.instance), self.instance.routing_cost(design))),
        }
    }

    fn audited(&self, design: &Design) -> Result<Audited> {
        let (design, value) = self.feasible(design, "audit")?;
        let id = |stop: usize| &self.instance.stops[stop].id;
        let link_names =
            self.instance.links.iter().map(|link| format!("{} – {}", id(link.from), id(link.to))).collect();
        Ok(Audited { design, value, link_names })
    }
}

/// Evaluates the outcome on the instance itself. "Optimal" rests on that value and the bound alone.
pub(crate) fn conclude(
    instance: &Instance,
    objective: Objective,
    options: &Options,
    outcome: Outcome,
) -> Result<Solution> {
    let design = outcome.best.map(|(flags, _)| design_of(&flags, instance));
    let mut solution = Solution::new(instance, objective, Status::Feasible, design, outcome.bound);
    if outcome.bound > solution.value() * (1.0 + 1e-9) || solution.design.is_some() && solution.value().is_infinite() {
        let (bound, value) = (outcome.bound, solution.value());
        return Err(Error::Failed(format!("the search proved {bound} for a design of {value}; please report this")));
    }
    solution.status = match outcome.stopped {
        _ if solution.gap() <= options.gap.max(2.0 * LEAST_GAP) => Status::Optimal,
        Some(reason) => reason,
        None if outcome.bound.is_infinite() => Status::Infeasible,
        None => Status::Feasible,
    };
    Ok(Solution {
        root_bound: outcome.root_bound.or(solution.design.as_ref().map(|_| solution.lower_bound)),
        nodes: outcome.nodes,
        progress: outcome.progress,
        cut_families: outcome.cut_families,
        heuristics: outcome.heuristics,
        ..solution
    })
}

pub(crate) fn log_summary(solution: &Solution) {
    log_work("cut family", "in LP", &solution.cut_families);
    log_work("heuristic", "new best", &solution.heuristics);
    let explanation = solution.explanation.as_ref().map_or(String::new(), |text| format!(": {text}"));
    let line =
        format!("{} after {} node(s) and {:.3} s{explanation}", solution.status, solution.nodes, solution.seconds);
    if solution.status == Status::Infeasible { warn!("{line}") } else { info!("{line}") }
}
