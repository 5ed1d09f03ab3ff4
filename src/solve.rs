//! The library's entry points.

use crate::model::orbweb::OrbWeb;
use crate::{Budget, Error, Instance, Method, Options, Result, Solution};

/// One budget of a frontier.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The budget.
    pub budget: f64,
    /// The best design within it.
    pub solution: Solution,
    /// That design's maximum detour.
    pub maximum_detour: f64,
}

/// Finds the design of least routing cost within `budget`.
pub fn solve(instance: &Instance, budget: Budget, options: &Options) -> Result<Solution> {
    let amount = budget_amount(instance, budget, options)?;
    match options.method {
        Method::BranchAndCut => Err(Error::invalid("this build has no branch-and-cut")),
        Method::Milp1 | Method::Milp2 => crate::milp::solve(instance, amount, options),
    }
}

/// Finds the cheapest design whose maximum detour is at most `stretch`.
pub fn lightest_spanner(_instance: &Instance, _stretch: f64, _options: &Options) -> Result<Solution> {
    Err(Error::invalid("this build has no branch-and-cut"))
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
        Budget::Spanner(stretch) => lightest_spanner(instance, stretch, options)?.building_cost,
    })
}
