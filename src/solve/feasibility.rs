//! Finds some design within the budget, or proves that there is none.

use gorg_cuts::engine::ProblemData;
use gorg_cuts::tolerance::CUTOFF_MARGIN;

use super::formulate::least_cost_problem;
use super::least_budget::LeastBudget;
use crate::engine::search::{SearchResult, Settings, Start, minimise};
use crate::model::numbers::within_tolerance;
use crate::model::{Design, Instance, Options, Proof, Result, unmet_condition};

pub(super) enum Feasibility {
    Design(Design),
    Infeasible(String),
    /// A limit came first.
    Unknown,
}

/// `data` is the routing problem of the other arguments.
pub(super) fn feasibility(
    instance: &Instance,
    data: &ProblemData,
    budget: f64,
    options: &Options,
    settings: &Settings<'_>,
) -> Result<Feasibility> {
    if let Some(reason) = instance.describe_missing_connection(options) {
        return Ok(Feasibility::Infeasible(reason));
    }
    let tree = instance.minimum_spanning_tree().with_whole_projects(instance);
    if unmet_condition(instance, &tree, budget, options).is_none() {
        return Ok(Feasibility::Design(tree));
    }
    // Stops without demand may be left out, and other conditions may ask for more than a tree.
    let cheapest = least_cost_problem(data);
    let mut least = LeastBudget::search(&cheapest, Some(data.budget), settings)?;
    if least.at_least <= data.budget && data.budget < least.at_most() {
        let settings = Settings { objective_target: Some(data.budget), gap: 0.0, ..settings.auxiliary() };
        let start = Start { objective_limit: Some(cost_above_budget(data)), bound: least.at_least, ..Start::default() };
        match minimise(&cheapest, &settings, start)? {
            SearchResult { best: Some(best), .. } if best.objective <= data.budget => least.cheapest = best,
            SearchResult { proof: Proof::Finished { bound }, .. } => least.at_least = bound.max(least.at_least),
            _ => {}
        }
    }
    Ok(if least.at_most() <= data.budget {
        Feasibility::Design(Design::from_flags(instance, &least.cheapest.design))
    } else if least.at_least > data.budget {
        let (budget, least) = (within_tolerance(budget), least.describe());
        Feasibility::Infeasible(format!("the budget {budget} is too small; the least that would do {least}"))
    } else {
        Feasibility::Unknown
    })
}

/// A cost strictly above the budget. No factor takes 0 there, but no design costs between 0 and the cheapest link.
fn cost_above_budget(data: &ProblemData) -> f64 {
    if data.budget > 0.0 {
        return data.budget * (1.0 + CUTOFF_MARGIN);
    }
    data.links.iter().map(|link| link.cost).filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min)
}
