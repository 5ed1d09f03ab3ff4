//! Turns a budget into an amount.

use super::least_budget::LeastBudget;
use super::spanner::solve_spanner;
use crate::engine::search::Role;
use crate::model::numbers::percent_at_most;
use crate::model::orbweb::OrbWeb;
use crate::model::{Budget, Design, Error, Instance, Options, Result, Status, notice};

/// What `budget` comes to on `instance`, in the unit of the links' costs. Without a limit, that is infinite.
///
/// Two kinds need a search, within the limits of `options`. That of [`Budget::Min`] is short, and keeps the conditions
/// of `options`. That of [`Budget::Spanner`] gets half of the time limit.
pub fn budget_amount(instance: &Instance, budget: Budget, options: &Options) -> Result<f64> {
    Funds::of(instance, budget, options).map(|funds| funds.amount)
}

/// A budget as an amount, with what was found on the way.
pub(super) struct Funds {
    pub amount: f64,
    /// A design within it.
    pub design: Option<Design>,
    /// For the result, if the amount is not quite what the budget says. It has been logged.
    pub notices: Vec<String>,
}

impl From<f64> for Funds {
    fn from(amount: f64) -> Self {
        Self { amount, design: None, notices: Vec::new() }
    }
}

impl Funds {
    /// See [`budget_amount`].
    pub fn of(instance: &Instance, budget: Budget, options: &Options) -> Result<Self> {
        match budget.checked()? {
            Budget::Amount(amount) => Ok(amount.into()),
            Budget::Unlimited => Ok(f64::INFINITY.into()),
            Budget::Percent(percent) => Ok((percent / 100.0 * instance.total_cost()).into()),
            Budget::Mst(factor) => {
                let amount = factor * instance.mst_cost();
                let is_void = amount == 0.0 && factor > 0.0 && instance.total_cost() > 0.0;
                Ok(Self::from(amount).noting(is_void.then(|| comes_to_nothing(budget, "connect the stops"))))
            }
            Budget::Min(factor) => multiple_of_least(instance, factor, options),
            Budget::Star(factor) => match OrbWeb::recognise(instance) {
                Some(web) => Ok((factor * web.star_cost(instance)).into()),
                None => Err(Error::invalid(format!(
                    "the budget {budget} needs an orb-web, and this network is none; try {factor}mst"
                ))),
            },
            Budget::Spanner(stretch) => spanner_cost(instance, stretch, options),
        }
    }

    fn noting(self, text: Option<String>) -> Self {
        Self { notices: Vec::from_iter(text.map(notice)), ..self }
    }
}

fn comes_to_nothing(budget: Budget, what_links_do: &str) -> String {
    format!(
        "the budget {budget} comes to 0, since links that exist already or cost nothing {what_links_do}; \
         give a share of the cost of all new links instead, such as 10%"
    )
}

fn multiple_of_least(instance: &Instance, factor: f64, options: &Options) -> Result<Funds> {
    let of_all_links = Funds::from(factor * instance.total_cost());
    // Where no budget is enough, the solve says why.
    let Some(least) = LeastBudget::of(instance, options)?.filter(|least| least.at_least.is_finite()) else {
        return Ok(of_all_links);
    };
    let unproved = |basis: &str| format!("the least budget {}; {factor}min builds on {basis}", least.describe());
    let Some(cheapest) = &least.cheapest else {
        return Ok(of_all_links.noting(Some(unproved("the cost of all links, as no design was found"))));
    };
    let text = if least.at_most() == 0.0 && factor > 0.0 && instance.total_cost() > 0.0 {
        Some(comes_to_nothing(Budget::Min(factor), "serve the demand"))
    } else {
        (!least.is_exact()).then(|| unproved("the upper end, which is the cheapest design found"))
    };
    let design = (factor >= 1.0).then(|| Design::from_flags(instance, &cheapest.design));
    Ok(Funds { design, ..Funds::from(factor * least.at_most()) }.noting(text))
}

fn spanner_cost(instance: &Instance, stretch: f64, options: &Options) -> Result<Funds> {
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
    let text = (spanner.status != Status::Optimal).then(|| {
        let gap = percent_at_most(spanner.gap());
        format!(
            "the budget spanner:{stretch} is the cost of the cheapest spanner found; the lightest may cost {gap} less"
        )
    });
    Ok(Funds::from(spanner.building_cost).noting(text))
}
