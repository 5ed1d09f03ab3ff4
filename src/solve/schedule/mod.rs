//! What to build when: one design for each period, of which each contains the one before.
//!
//! The network is presolved once, for the largest budget. Each step of presolve maps a design to one that is no worse
//! and no dearer, and a larger design to a larger one. So it maps a schedule to a schedule.

mod anchors;
mod expansion;

use std::time::Instant;

use gorg_cuts::engine::ProblemData;
use gorg_cuts::{LinkState, tolerance};
use tracing::{debug_span, info};

use self::anchors::{Anchors, Outcome};
use self::expansion::{Terms, expand};
use super::budget::Funds;
use super::feasibility::{Feasibility, feasibility};
use super::formulate::{check_size, routing_problem};
use super::job::ROUTINGS_AFTER_STOP;
use super::selection::{self, warn_of_families_left_out};
use super::trim::Trimmer;
use crate::engine::footprint;
use crate::engine::presolve::{Depth, Presolved, initial_states};
use crate::engine::search::{Role, Start, minimise};
use crate::engine::threads::on_own_threads;
use crate::model::Request;
use crate::model::limits::{MAX_STOPS_TO_SOLVE, MAX_VALUE};
use crate::model::numbers::figure;
use crate::model::{
    Budget, Conditions, Control, Design, Error, Instance, Limit, Method, Options, Period, Proof, Result, Schedule,
    Status, Technique, spendable, unmet_condition,
};

const MAX_PERIODS: usize = 100;

/// Finds one design for each of the cumulative `budgets`, of which each contains the one before, and minimises the sum
/// of their routing costs times `weights`. Without weights, each period counts once.
///
/// The conditions and rules of `options` hold in every period, and a price is paid in each for all that has been built.
/// The limits hold for the whole call.
///
/// ```
/// use gorg::{Budget, Instance, Options};
///
/// let mut town = Instance::builder();
/// town.built_link("Mill", "Market", 9.0).demand("Mill", "Market", 10.0);
/// town.link_with_cost("Mill", "Market", 6.0, 2.0).link_with_cost("Mill", "Market", 2.0, 5.0);
/// let budgets = [Budget::Amount(2.0), Budget::Amount(5.0)];
/// let schedule = gorg::schedule(&town.build()?, &budgets, &[1.0, 3.0], &Options::default())?;
/// // It pays to save up for the faster link.
/// assert_eq!((schedule.periods[0].building_cost, schedule.value()), (0.0, 90.0 + 3.0 * 20.0));
/// # Ok::<(), gorg::Error>(())
/// ```
pub fn schedule(instance: &Instance, budgets: &[Budget], weights: &[f64], options: &Options) -> Result<Schedule> {
    let _span = debug_span!("schedule", instance = instance.name(), ?budgets).entered();
    options.check()?;
    on_own_threads(options.thread_count(), || schedule_on_this_thread(instance, budgets, weights, options))
}

pub(super) fn schedule_on_this_thread(
    instance: &Instance,
    budgets: &[Budget],
    weights: &[f64],
    options: &Options,
) -> Result<Schedule> {
    check_size(instance)?;
    if options.method != Method::BranchAndCut || options.start.is_some() || options.audit.is_some() {
        return Err(Error::invalid("a schedule runs on the branch-and-cut, without a start or an audit"));
    }
    let options = &Options { started: options.started.or(Some(Instant::now())), ..options.clone() };
    let control = &Control::new(options);
    let weights = checked_weights(budgets.len(), weights)?;
    control.check_room_for(instance)?;
    let funds = budgets.iter().map(|&budget| Funds::of(instance, budget, options)).collect::<Result<Vec<_>>>()?;
    let amounts = rising_amounts(&funds)?;
    let planner = Planner { instance, amounts: &amounts, weights: &weights, options, control };
    let mut schedule = planner.run()?;
    schedule.notices = funds.into_iter().flat_map(|funds| funds.notices).collect();
    schedule.request = Request::new(budgets, options);
    let Schedule { status, nodes, seconds, .. } = schedule;
    info!(%status, nodes, seconds, "{status} after {nodes} node(s) and {seconds:.3} s");
    Ok(schedule)
}

fn checked_weights(periods: usize, weights: &[f64]) -> Result<Vec<f64>> {
    let weights = if weights.is_empty() { vec![1.0; periods] } else { weights.to_vec() };
    let fault = match weights.iter().find(|weight| !(0.0..=MAX_VALUE).contains(*weight)) {
        _ if !(1..=MAX_PERIODS).contains(&periods) => format!("there are {periods} budgets; give 1 to {MAX_PERIODS}"),
        _ if weights.len() != periods => {
            format!("there are {periods} budget(s) and {} weight(s); give one weight for each budget", weights.len())
        }
        Some(weight) => format!("a period has the weight {weight}; give a number from 0 to {MAX_VALUE:e}"),
        None if weights.iter().all(|&weight| weight == 0.0) => "all weights are 0; make one positive".to_owned(),
        None => return Ok(weights),
    };
    Err(Error::invalid(fault))
}

fn rising_amounts(funds: &[Funds]) -> Result<Vec<f64>> {
    let amounts: Vec<f64> = funds.iter().map(|funds| funds.amount).collect();
    match amounts.windows(2).find(|two| two[1] < two[0]) {
        Some(two) => Err(Error::invalid(format!(
            "the budget falls from {} to {}; give for each period what may be spent in it and all before it",
            figure(two[0]),
            figure(two[1])
        ))),
        None => Ok(amounts),
    }
}

struct Planner<'a> {
    instance: &'a Instance,
    amounts: &'a [f64],
    weights: &'a [f64],
    options: &'a Options,
    control: &'a Control,
}

impl Planner<'_> {
    fn run(&self) -> Result<Schedule> {
        let Self { instance, amounts, options, control, .. } = *self;
        let settings = selection::settings(options, control, Role::Main)?;
        let least = instance.least_routing_cost() * (1.0 - tolerance::SUM);
        control.warn_if_limit_is_too_short();
        let data = routing_problem(instance, amounts[0], options)?;
        warn_of_families_left_out(options, &data);
        // A design for the first period can stay through all the others.
        let first = match feasibility(instance, &data, amounts[0], options, &settings)? {
            Feasibility::Design(design) => Some(design),
            Feasibility::Infeasible(reason) => return self.infeasible(format!("in the first period, {reason}")),
            Feasibility::Unknown => None,
        };
        let budget = |amount: f64| spendable(amount.min(instance.total_cost()));
        let data = ProblemData { budget: budget(amounts[amounts.len() - 1]), ..data };
        control.reserve_time(amounts.len() as u32 * ROUTINGS_AFTER_STOP * instance.routing_time());
        control.reserve_memory(footprint::set_up(&data));
        if let Some(limit) = control.limit_reached().filter(|&limit| limit == Limit::Memory || first.is_some()) {
            let designs = first.map_or_else(Vec::new, |design| vec![design; amounts.len()]);
            let bound = least * self.weights.iter().sum::<f64>();
            return self.conclude(self.trimmed(&data, designs), Proof::Stopped { bound, limit });
        }
        let depth = if settings.uses(Technique::Presolve) { Depth::Full } else { Depth::None };
        let Some(Presolved { data: base, reduction }) = settings.presolve(&data, &initial_states(&data), depth) else {
            return self.infeasible(self.first_budget_is_too_small());
        };
        if base.stop_count * amounts.len() > MAX_STOPS_TO_SOLVE {
            return Err(Error::invalid(format!(
                "{} stops are left after presolve, and solving takes at most {MAX_STOPS_TO_SOLVE} in all periods \
                 together; give fewer budgets",
                base.stop_count
            )));
        }
        let spent = data.cost(&reduction.states.iter().map(|&state| state == LinkState::Built).collect::<Vec<_>>());
        let terms = |(&amount, &weight): (&f64, &f64)| Terms { budget: budget(amount) - spent, weight };
        let periods: Vec<Terms> = amounts.iter().zip(self.weights).map(terms).collect();
        if periods[0].budget < 0.0 {
            return self.infeasible(self.first_budget_is_too_small());
        }

        let first = first.map(|design| reduction.project(&design.to_flags(instance)));
        let Outcome { best, bound, mut nodes } = Anchors::search(&base, &periods, first, least, options, control)?;
        control.reserve_memory(periods.len() as u64 * footprint::set_up(&base));
        let (best, proof) = match control.limit_reached() {
            Some(limit) => (best, Proof::Stopped { bound, limit }),
            None => {
                let result = minimise(&expand(&base, &periods), &settings, Start { best, bound, ..Start::default() })?;
                nodes += result.statistics.nodes;
                (result.best, result.proof)
            }
        };
        let links = base.links.len();
        let design_of = |flags: &[bool], period: usize| {
            Design::from_flags(instance, &reduction.lift(&flags[period * links..][..links]))
        };
        let designs = best.map(|best| (0..periods.len()).map(|period| design_of(&best.design, period)).collect());
        let mut schedule = self.conclude(self.trimmed(&data, designs.unwrap_or_default()), proof)?;
        schedule.nodes = nodes;
        schedule.explanation = (schedule.status == Status::Infeasible).then(|| self.first_budget_is_too_small());
        Ok(schedule)
    }

    /// Each link comes in the first period that cannot do without it.
    fn trimmed(&self, data: &ProblemData, designs: Vec<Design>) -> Vec<Design> {
        let trimmer = Trimmer::new(self.instance, data, self.options, self.control);
        let mut trimmed: Vec<Design> = Vec::new();
        for same in designs.chunk_by(|one, next| one == next) {
            let design = trimmer.trim(&same[0], trimmed.last());
            trimmed.extend(std::iter::repeat_n(design, same.len()));
        }
        trimmed
    }

    fn first_budget_is_too_small(&self) -> String {
        let cause = Conditions::of(self.options).as_cause(&self.options.rules);
        format!("in the first period, the budget {} is too small{cause}", figure(self.amounts[0]))
    }

    fn infeasible(&self, reason: String) -> Result<Schedule> {
        Ok(Schedule { explanation: Some(reason), ..self.conclude(Vec::new(), Proof::INFEASIBLE)? })
    }

    /// Checks and evaluates `designs` on the instance itself. The status rests on that value and on `proof` alone.
    fn conclude(&self, designs: Vec<Design>, proof: Proof) -> Result<Schedule> {
        let Self { instance, amounts, weights, options, control } = *self;
        let is_nested = designs.windows(2).all(|two| two[0].links().all(|link| two[1].contains(link)));
        let mut periods: Vec<Period> = Vec::new();
        let mut is_feasible = true;
        for (design, (&budget, &weight)) in designs.into_iter().zip(amounts.iter().zip(weights)) {
            // Budgets do not fall, so a design that stays needs no second look.
            let routing_cost = match periods.last().filter(|before| before.design == design) {
                Some(before) => before.routing_cost,
                None => {
                    is_feasible &= unmet_condition(instance, &design, budget, options).is_none();
                    instance.routing_cost(&design)
                }
            };
            periods.push(Period {
                budget,
                weight,
                routing_cost,
                building_cost: instance.building_cost(&design),
                design,
            });
        }
        let mut schedule = Schedule {
            status: Status::Feasible,
            periods,
            lower_bound: proof.bound(),
            price: options.price,
            rules: options.rules.iter().map(ToString::to_string).collect(),
            conditions: Conditions::of(options),
            notices: Vec::new(),
            seconds: control.seconds(),
            nodes: 0,
            explanation: None,
            request: Request::default(),
        };
        let (value, bound) = (schedule.value(), proof.bound());
        if !is_nested || !is_feasible || bound > value * (1.0 + tolerance::OBJECTIVE) {
            return Err(Error::Failed(format!(
                "a schedule of {value} with the bound {bound} fails the final check; please report this"
            )));
        }
        (schedule.status, schedule.lower_bound) = (proof.status(value, options.gap), bound.min(value));
        Ok(schedule)
    }
}
