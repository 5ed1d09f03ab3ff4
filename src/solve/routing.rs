//! The least routing cost within a budget, by any method.

use serde::Serialize;
use tracing::{debug_span, info};

use super::budget::Funds;
use super::conclude::log_summary;
use super::formulate::primal_solution;
use super::job::Job;
use super::milp;
use crate::model::{Budget, Control, Instance, Method, Options, Result, Solution, Status, ratio};

/// Finds the design of least routing cost within `budget`, or with a [price](Options::price) that of least total cost.
///
/// A limit, or a budget that no design meets, is no error: see [`Solution::status`].
pub fn solve(instance: &Instance, budget: Budget, options: &Options) -> Result<Solution> {
    let _span = debug_span!("solve", instance = instance.name(), %budget, method = %options.method).entered();
    options.check()?;
    let control = Control::new(options);
    control.check_room_for(instance)?;
    if options.method != Method::BranchAndCut {
        milp::check_options(options)?;
        let Funds { amount, notices, .. } = Funds::of(instance, budget, options)?;
        return Ok(Solution { notices, ..milp::solve(instance, amount, options, &control)? }.asked_for(budget));
    }
    let Funds { amount, design, notices } = Funds::of(instance, budget, options)?;
    let mut job = Job::new(instance, amount, options, &control);
    job.start.best = design.map(|design| primal_solution(instance, &design, options));
    let solution = Solution { notices, ..job.run()?.solution }.asked_for(budget);
    log_summary(&solution);
    Ok(solution)
}

/// How much passengers lose if the design must be symmetric.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct SymmetryPrice {
    /// The routing cost of the best design found without that condition.
    pub free_routing_cost: f64,
    /// No design is better than this.
    pub free_lower_bound: f64,
    /// The symmetric design's objective value over that of the free one.
    pub price_of_symmetry: f64,
    /// Whether both designs are proved optimal.
    pub price_is_proved: bool,
}

impl SymmetryPrice {
    pub(crate) fn new(symmetric: &Solution, free: &Solution) -> Self {
        Self {
            free_routing_cost: free.routing_cost,
            free_lower_bound: free.lower_bound,
            price_of_symmetry: ratio(symmetric.value(), free.value()),
            price_is_proved: symmetric.status == Status::Optimal && free.status == Status::Optimal,
        }
    }
}

/// Solves the problem of `symmetric` again without [`Options::symmetric`], and compares. `None` if it has no design.
pub fn price_of_symmetry(
    instance: &Instance,
    symmetric: &Solution,
    options: &Options,
) -> Result<Option<SymmetryPrice>> {
    let budget = symmetric.budget.map(Budget::Amount).or(symmetric.price.map(|_| Budget::Unlimited));
    let (Some(_), Some(budget)) = (&symmetric.design, budget) else { return Ok(None) };
    info!("solving without symmetry, for its price");
    Ok(Some(SymmetryPrice::new(symmetric, &solve_without_symmetry(instance, budget, symmetric, options)?)))
}

/// From the symmetric design as a start, even an unproved result is no worse than that.
pub(crate) fn solve_without_symmetry(
    instance: &Instance,
    budget: Budget,
    symmetric: &Solution,
    options: &Options,
) -> Result<Solution> {
    let options = Options { symmetric: false, start: symmetric.design.clone(), audit: None, ..options.clone() };
    solve(instance, budget, &options)
}
