//! Finds some design within the budget, or proves that there is none.

use gorg_cuts::engine::ProblemData;
use gorg_cuts::tolerance::CUTOFF_MARGIN;

use super::formulate::{least_cost_problem, routing_problem};
use super::least_budget::LeastBudget;
use super::selection;
use crate::engine::search::{Role, SearchResult, Settings, Start, minimise};
use crate::engine::threads::on_own_threads;
use crate::model::numbers::within_tolerance;
use crate::model::phrases::listed;
use crate::model::{Conditions, Control, Design, Instance, Options, Proof, Result, spendable, unmet_condition};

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
    let least = least_budget_or_enough(data, settings)?;
    Ok(match &least.cheapest {
        Some(best) if best.objective <= data.budget => Feasibility::Design(Design::from_flags(instance, &best.design)),
        _ if least.at_least <= data.budget => Feasibility::Unknown,
        _ => Feasibility::Infeasible(explain(instance, data, &least, budget, options, settings)?),
    })
}

/// For another method that has found no design: which rules are to blame, unless a limit comes first.
pub(super) fn conflict_of_rules(
    instance: &Instance,
    budget: f64,
    options: &Options,
    control: &Control,
) -> Result<Option<String>> {
    let data = routing_problem(instance, budget, options)?;
    let plain = Options::default();
    let settings = selection::settings(&plain, control, Role::Auxiliary)?;
    let verdict = on_own_threads(settings.threads, || feasibility(instance, &data, budget, options, &settings))?;
    Ok(if let Feasibility::Infeasible(reason) = verdict { Some(reason) } else { None })
}

/// Searches until a design fits the budget of `data`, or none can.
fn least_budget_or_enough(data: &ProblemData, settings: &Settings<'_>) -> Result<LeastBudget> {
    let cheapest = least_cost_problem(data);
    let mut least = LeastBudget::search(&cheapest, Some(data.budget), settings)?;
    if least.at_least <= data.budget && data.budget < least.at_most() {
        let settings = Settings { objective_target: Some(data.budget), gap: 0.0, ..settings.auxiliary() };
        let start = Start { objective_limit: Some(cost_above_budget(data)), bound: least.at_least, ..Start::default() };
        match minimise(&cheapest, &settings, start)? {
            SearchResult { best: Some(best), .. } if best.objective <= data.budget => least.cheapest = Some(best),
            SearchResult { proof: Proof::Finished { bound }, .. } => least.at_least = bound.max(least.at_least),
            _ => {}
        }
    }
    Ok(least)
}

/// Why `data` has no design. Where rules play a part, it names some that conflict and of which none can be left out.
fn explain(
    instance: &Instance,
    data: &ProblemData,
    least: &LeastBudget,
    budget: f64,
    options: &Options,
    settings: &Settings<'_>,
) -> Result<String> {
    let is_infeasible =
        |data: &ProblemData| -> Result<bool> { Ok(least_budget_or_enough(data, settings)?.at_least > data.budget) };
    let budget_matters = least.at_least <= spendable(instance.total_cost());
    let mut trial = ProblemData {
        budget: if budget_matters { data.budget } else { spendable(instance.total_cost()) },
        ..data.clone()
    };
    let rows = instance.rows_of(&options.rules)?;
    let rows_of = |rules: &[usize]| rules.iter().flat_map(|&rule| rows[rule].clone()).collect();
    // The deletion filter: a rule goes if the others leave no design either.
    let mut conflict: Vec<usize> = (0..rows.len()).collect();
    for rule in (0..rows.len()).take_while(|_| !settings.control.should_stop()) {
        let others: Vec<usize> = conflict.iter().copied().filter(|&other| other != rule).collect();
        trial.rows = rows_of(&others);
        if is_infeasible(&trial)? {
            conflict = others;
        }
    }
    let named = listed(&conflict.iter().map(|&rule| &options.rules[rule]).collect::<Vec<_>>());
    if budget_matters || conflict.is_empty() {
        let cause = Conditions::of(options).as_cause(conflict.iter().map(|&rule| &options.rules[rule]));
        let remedy = if budget_matters {
            format!("the least that would do {}", least.describe())
        } else {
            "no budget would do under the rules".to_owned()
        };
        return Ok(format!("the budget {} is too small{cause}; {remedy}", within_tolerance(budget)));
    }
    trial = ProblemData {
        rows: rows_of(&conflict),
        pairs: Vec::new(),
        must_connect: Vec::new(),
        detours: Vec::new(),
        ..trial
    };
    let together = if conflict.len() > 1 { " together" } else { "" };
    let routes = if is_infeasible(&trial)? { "" } else { " and has the routes that are needed" };
    Ok(format!("no design keeps {named}{together}{routes}"))
}

/// A cost strictly above the budget. No factor takes 0 there, but no design costs between 0 and the cheapest link.
pub(super) fn cost_above_budget(data: &ProblemData) -> f64 {
    if data.budget > 0.0 {
        return data.budget * (1.0 + CUTOFF_MARGIN);
    }
    data.links.iter().map(|link| link.cost).filter(|&cost| cost > 0.0).fold(f64::INFINITY, f64::min)
}
