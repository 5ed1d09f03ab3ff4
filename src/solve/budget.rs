//! Turns a budget into an amount.

use tracing::warn;

use super::least_budget::LeastBudget;
use super::spanner::solve_spanner;
use crate::engine::search::Role;
use crate::model::orbweb::OrbWeb;
use crate::model::{Budget, Design, Error, Instance, Options, Result, Status};

/// What `budget` comes to on `instance`, in the unit of the links' costs. Without a limit, that is infinite.
///
/// Two kinds need a search, within the limits of `options`. That of [`Budget::Min`] is short, and keeps the conditions
/// of `options`. That of [`Budget::Spanner`] gets half of the time limit.
pub fn budget_amount(instance: &Instance, budget: Budget, options: &Options) -> Result<f64> {
    match budget.checked()? {
        Budget::Amount(amount) => Ok(amount),
        Budget::Unlimited => Ok(f64::INFINITY),
        Budget::Percent(percent) => Ok(percent / 100.0 * instance.total_cost()),
        Budget::Mst(factor) => {
            let tree_cost = instance.mst_cost();
            if tree_cost == 0.0 && factor > 0.0 && instance.total_cost() > 0.0 {
                warn!(
                    "the budget {budget} comes to 0, since links that exist already or cost nothing connect the stops; \
                     give a share of the cost of all new links instead, such as 10%"
                );
            }
            Ok(factor * tree_cost)
        }
        Budget::Min(factor) => Ok(multiple_of_least(instance, factor, options)?.0),
        Budget::Star(factor) => match OrbWeb::recognise(instance) {
            Some(web) => Ok(factor * web.star_cost(instance)),
            None => Err(Error::invalid(format!(
                "the budget {budget} needs an orb-web, and this network is none; try {factor}mst"
            ))),
        },
        Budget::Spanner(stretch) => spanner_cost(instance, stretch, options),
    }
}

/// [`budget_amount`], and a design within it if one was found on the way.
pub(super) fn amount_and_design(
    instance: &Instance,
    budget: Budget,
    options: &Options,
) -> Result<(f64, Option<Design>)> {
    match budget.checked()? {
        Budget::Min(factor) => multiple_of_least(instance, factor, options),
        _ => Ok((budget_amount(instance, budget, options)?, None)),
    }
}

fn multiple_of_least(instance: &Instance, factor: f64, options: &Options) -> Result<(f64, Option<Design>)> {
    // Where no budget is enough, the solve says why.
    let Some(least) = LeastBudget::of(instance, options)?.filter(|least| least.cheapest.is_some()) else {
        return Ok((factor * instance.total_cost(), None));
    };
    if least.at_most() == 0.0 && factor > 0.0 && instance.total_cost() > 0.0 {
        warn!(
            "the budget {factor}min comes to 0, since links that exist already or cost nothing serve the demand; \
             give a share of the cost of all new links instead, such as 10%"
        );
    } else if !least.is_exact() {
        warn!(
            "the least budget {}; {factor}min builds on the upper end, which is the cheapest design found",
            least.describe()
        );
    }
    Ok((
        factor * least.at_most(),
        least.cheapest.filter(|_| factor >= 1.0).map(|best| Design::from_flags(instance, &best.design)),
    ))
}

fn spanner_cost(instance: &Instance, stretch: f64, options: &Options) -> Result<f64> {
    // The budget must not depend on how the solve that spends it is set up.
    let limits = Options {
        time_limit: options.time_left().map(|limit| limit / 2),
        interrupt: options.interrupt.clone(),
        memory_limit: options.memory_limit,
        threads: options.threads,
        process: options.process,
        gap: 0.0,
        ..Options::default()
    };
    limits.check()?;
    let spanner = solve_spanner(instance, stretch, &limits, Role::Auxiliary)?;
    if spanner.status != Status::Optimal {
        warn!("the budget is the cost of a spanner that may be {:.3} % above the lightest", 100.0 * spanner.gap());
    }
    Ok(spanner.building_cost)
}
