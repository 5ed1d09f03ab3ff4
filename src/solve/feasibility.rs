//! Finds some design within the budget, or proves that there is none.

use gorg_cuts::engine::ProblemData;
use gorg_cuts::tolerance::CUTOFF_MARGIN;

use super::formulate::least_cost_problem;
use crate::engine::search::{PrimalSolution, SearchResult, Settings, Start, minimise};
use crate::model::numbers::within_tolerance;
use crate::model::{Design, Instance, Options, Proof, Result, unmet_condition};

/// Once a budget is known to be too small, the least one is only for the message, and not worth a long search.
const NODES_FOR_EXPLANATION: u64 = 5000;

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
    let settings = Settings { objective_target: Some(data.budget), gap: 0.0, ..settings.auxiliary() };
    let start = Start { objective_limit: Some(cost_above_budget(data)), ..Start::default() };
    let SearchResult { best, proof, .. } = minimise(&cheapest, &settings, start)?;
    Ok(match (best, proof) {
        (Some(best), _) if best.objective <= data.budget => {
            Feasibility::Design(Design::from_flags(instance, &best.design))
        }
        (best, Proof::Finished { bound }) if bound > data.budget => {
            let least_budget = describe_least_budget(&cheapest, &settings, best, bound)?;
            Feasibility::Infeasible(format!(
                "the budget {} is too small; the least that would do {least_budget}",
                within_tolerance(budget)
            ))
        }
        _ => Feasibility::Unknown,
    })
}

/// A cost strictly above the budget. No factor takes 0 there, but no design costs between 0 and the cheapest link.
fn cost_above_budget(data: &ProblemData) -> f64 {
    if data.budget > 0.0 {
        return data.budget * (1.0 + CUTOFF_MARGIN);
    }
    data.links.iter().map(|link| link.cost).filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min)
}

/// The end of a sentence about the optimum of `cheapest`, which is at least `bound`.
fn describe_least_budget(
    cheapest: &ProblemData,
    settings: &Settings<'_>,
    best: Option<PrimalSolution>,
    bound: f64,
) -> Result<String> {
    let settings = Settings { node_limit: Some(NODES_FOR_EXPLANATION), objective_target: None, ..settings.clone() };
    let least_budget = minimise(cheapest, &settings, Start { best, bound, ..Start::default() })?;
    let all_links = cheapest.cost(&vec![true; cheapest.links.len()]);
    let enough = within_tolerance(least_budget.best.map_or(all_links, |best| best.objective));
    Ok(match least_budget.proof {
        Proof::Finished { .. } => format!("is {enough}"),
        Proof::Stopped { bound, .. } => format!("lies between {} and {enough}", within_tolerance(bound)),
    })
}
