//! One run of the branch-and-cut on an instance, phase by phase: checks, theorems, a first design, and the search.

use gorg_cuts::engine::ProblemData;
use gorg_cuts::tolerance;
use tracing::{debug, info};

use super::conclude::conclude;
use super::feasibility::{Feasibility, feasibility};
use super::formulate::{check_size, primal_solution, routing_problem};
use super::selection::{self, warn_of_families_left_out};
use super::special::{Theorem, seeds, solve_exactly};
use super::trim::Trimmer;
use crate::engine::search::{
    DebugSolution, Observer, PrimalSolution, Role, RootWarmStart, Settings, Snapshot, Start, minimise,
};
use crate::engine::threads::on_own_threads;
use crate::model::numbers::figure;
use crate::model::{
    Budget, Conditions, Control, Design, Error, Instance, Objective, Options, Proof, Result, Solution, Status,
    Technique, unmet_condition,
};

/// After a stop, a heuristic that is under way may route its design, and the best design is trimmed and routed on the
/// instance. That takes as long as ordering the stops and routing on the whole network so many times.
pub(super) const ROUTINGS_AFTER_STOP: u32 = 3;

pub(super) struct Job<'a> {
    pub instance: &'a Instance,
    pub budget: f64,
    pub options: &'a Options,
    pub control: &'a Control,
    pub role: Role,
    pub observer: Option<&'a dyn Observer>,
    /// Whether an earlier job of the same solve has said what there is to say of the problem and its limits.
    pub is_sequel: bool,
    /// What earlier runs found out. The job adds the user's start and the paper's seeds.
    pub start: Start,
}

pub(super) struct JobResult {
    pub solution: Solution,
    /// The final state, if there was an observer and it came to a search.
    pub snapshot: Option<Snapshot>,
    pub root_warm_start: Option<Box<RootWarmStart>>,
    pub trees_lead: bool,
}

impl From<Solution> for JobResult {
    fn from(solution: Solution) -> Self {
        Self { solution, snapshot: None, root_warm_start: None, trees_lead: false }
    }
}

impl<'a> Job<'a> {
    pub fn new(instance: &'a Instance, budget: f64, options: &'a Options, control: &'a Control) -> Self {
        Self {
            instance,
            budget,
            options,
            control,
            role: Role::Main,
            observer: None,
            is_sequel: false,
            start: Start::default(),
        }
    }

    pub fn run(self) -> Result<JobResult> {
        on_own_threads(self.options.thread_count(), || self.run_on_this_thread())
    }

    /// For a caller that is within [`on_own_threads`] already.
    pub fn run_on_this_thread(mut self) -> Result<JobResult> {
        let Self { instance, budget, options, control, .. } = self;
        check_size(instance)?;
        let data = routing_problem(instance, budget, options)?;
        let debug_solution = options.audit.as_ref().map(|design| self.debug_solution(design)).transpose()?;
        let settings = Settings {
            debug_solution: debug_solution.as_ref(),
            observer: self.observer,
            ..selection::settings(options, control, self.role)?
        };
        let given = options.start.as_ref().map(|design| self.checked(design, "start")).transpose()?;
        self.start.best = PrimalSolution::better(given, self.start.best.take());
        self.announce(&data, &settings);

        let mut result = match self.solve_by_theorem(&data, &settings) {
            Some(solution) => solution.into(),
            None => self.search(&data, &settings)?,
        };
        result.solution = result.solution.with_budget(budget);
        result.solution.seconds = control.seconds();
        Ok(result)
    }

    fn announce(&self, data: &ProblemData, settings: &Settings<'_>) {
        if self.role == Role::Main && !self.is_sequel {
            let stops = self.instance.stops.len();
            let links = self.instance.links.len();
            let pairs = self.instance.demand.len();
            let budget = self.budget;
            let threads = settings.threads;
            info!(
                stops,
                links,
                pairs,
                budget,
                threads,
                "{stops} stops, {links} links, {pairs} pairs, budget {}, {threads} thread(s)",
                if budget.is_finite() { figure(budget) } else { Budget::Unlimited.to_string() }
            );
            warn_of_families_left_out(self.options, data);
        }
    }

    /// An audit is of the search, and so takes no shortcut.
    fn solve_by_theorem(&self, data: &ProblemData, settings: &Settings<'_>) -> Option<Solution> {
        if !settings.uses(Technique::Theorems) || settings.debug_solution.is_some() {
            return None;
        }
        let Theorem { design, statement } = solve_exactly(self.instance, self.budget, self.options)?;
        debug!(technique = %Technique::Theorems, statement, "solved without a search");
        let design = Trimmer::new(self.instance, data, self.options, self.control).trim(&design, None);
        // No other design is better, so the bound is the design's own value.
        let proof = Proof::Finished { bound: f64::INFINITY };
        let solution = Solution::new(self.instance, Objective::RoutingCost, Some(design), proof, self.options);
        Some(Solution { root_bound: Some(solution.lower_bound), explanation: Some(statement.to_owned()), ..solution })
    }

    fn search(self, data: &ProblemData, settings: &Settings<'_>) -> Result<JobResult> {
        let Self { instance, budget, options, control, role, is_sequel, mut start, .. } = self;
        let least = instance.least_routing_cost();
        if least.is_finite() {
            // The search sums the same terms in another order.
            start.bound = start.bound.max(least * (1.0 - tolerance::SUM));
        }
        if role == Role::Main && !is_sequel {
            control.warn_if_limit_is_too_short();
        }
        if start.best.is_none() {
            match feasibility(instance, data, budget, options, settings)? {
                Feasibility::Design(design) => start.best = Some(primal_solution(instance, &design, options)),
                Feasibility::Infeasible(reason) => return Ok(Solution::infeasible(instance, reason, options).into()),
                Feasibility::Unknown => {}
            }
        }
        // Only now, since a first design comes before all else.
        control.reserve_time(ROUTINGS_AFTER_STOP * instance.routing_time());
        if settings.uses(Technique::Heuristics) {
            start.hints.extend(seeds(instance, budget).iter().map(|design| design.to_flags(instance)));
        }
        let result = minimise(data, settings, start)?;
        let best = result.best.map(|best| Trimmer::new(instance, data, options, control).trim_solution(best));
        // A part of a split search may so come to a design that belongs to another part, and beats its own bound.
        let proof = result.proof.with_bound(result.proof.bound().min(PrimalSolution::objective_of(best.as_ref())));
        let design = best.map(|best| Design::from_flags(instance, &best.design));
        let trees_lead = result.statistics.trees_lead;
        let mut solution = conclude(instance, Objective::RoutingCost, design, proof, options, result.statistics)?;
        if solution.status == Status::Infeasible {
            let cause = Conditions::of(options).as_cause(&options.rules);
            solution.explanation = Some(format!("the budget {} is too small{cause}", figure(budget)));
        }
        Ok(JobResult { solution, snapshot: result.snapshot, root_warm_start: result.root_warm_start, trees_lead })
    }

    /// The user's design to `purpose`, unless it is not feasible.
    fn checked(&self, design: &Design, purpose: &str) -> Result<PrimalSolution> {
        match unmet_condition(self.instance, design, self.budget, self.options) {
            Some(reason) => Err(Error::invalid(format!("the design to {purpose} {reason}; give a feasible one"))),
            None => Ok(primal_solution(self.instance, design, self.options)),
        }
    }

    fn debug_solution(&self, design: &Design) -> Result<DebugSolution> {
        let id = |stop: usize| &self.instance.stops[stop].id;
        let links = &self.instance.links;
        let all = links.iter().chain(self.instance.links_with_back_length().map(|link| &links[link]));
        let link_names = all.map(|link| format!("{} – {}", id(link.from), id(link.to)));
        Ok(DebugSolution { solution: self.checked(design, "audit")?, link_names: link_names.collect() })
    }
}
