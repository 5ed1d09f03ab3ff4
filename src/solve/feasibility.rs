//! Finds some design within the budget, or says why there is none.

use gorg_cuts::engine::{Goal, ProblemData};
use petgraph::unionfind::UnionFind;

use super::pose::design_of;
use crate::search::{Outcome, Settings, Start, minimise};
use crate::special::unmet_condition;
use crate::{Design, Instance, Options, Result};

/// Once a budget is known to be too small, the least one is only for the message, and not worth a long search.
const NODES_FOR_EXPLANATION: u64 = 5000;

pub(super) enum Feasibility {
    Design(Design),
    Infeasible(String),
    /// A limit came first.
    Unknown,
}

pub(super) fn feasibility(
    instance: &Instance,
    data: &ProblemData,
    budget: f64,
    options: &Options,
    settings: &Settings<'_>,
) -> Result<Feasibility> {
    if let Some(reason) = out_of_reach(instance, options) {
        return Ok(Feasibility::Infeasible(reason));
    }
    let tree = instance.minimum_spanning_tree();
    if unmet_condition(instance, &tree, budget, options).is_none() {
        return Ok(Feasibility::Design(tree));
    }
    // Stops without demand may be left out, and other conditions may ask for more than a tree.
    let deciding = Settings { good_enough: Some(data.budget), gap: 0.0, ..settings.aside() };
    let decided =
        least_budget(data, &deciding, Start { to_beat: Some(data.budget * (1.0 + 1e-10)), ..Start::default() })?;
    let best = decided.best;
    if let Some((design, _)) = best.as_ref().filter(|(_, cost)| *cost <= data.budget) {
        return Ok(Feasibility::Design(design_of(design, instance)));
    }
    // A bound of 0 proves nothing against a budget of 0, but then neither is there anything to choose.
    if decided.stopped.is_some() || decided.bound <= data.budget && data.budget > 0.0 {
        return Ok(Feasibility::Unknown);
    }
    let explaining = Settings { node_limit: Some(NODES_FOR_EXPLANATION), good_enough: None, ..deciding };
    let least = least_budget(data, &explaining, Start { best, bound: decided.bound, ..Start::default() })?;
    // Twelve digits hide the noise of summing, and are well within the budget's tolerance.
    let shown = |cost: f64| format!("{cost:.11e}").parse::<f64>().unwrap_or(cost);
    Ok(match least.best {
        Some((design, cost)) if cost <= data.budget => Feasibility::Design(design_of(&design, instance)),
        Some((_, cost)) if least.stopped.is_none() => Feasibility::Infeasible(format!(
            "the budget {} is too small; the least that would do is {}",
            shown(budget),
            shown(cost)
        )),
        found => Feasibility::Infeasible(format!(
            "the budget {} is too small; the least that would do lies between {} and {}",
            shown(budget),
            shown(least.bound),
            shown(found.map_or(instance.total_cost(), |(_, cost)| cost))
        )),
    })
}

/// Names two stops that must be connected although no links join them.
pub(super) fn out_of_reach(instance: &Instance, options: &Options) -> Option<String> {
    let (whole, id) = (Design::complete(instance), |stop: usize| &instance.stops[stop].id);
    if let Some(pair) = instance.unserved_pair(&whole) {
        return Some(format!("there is demand between {} and {}, but no links join them", id(pair.from), id(pair.to)));
    }
    let parts = options.connect_all.then(|| instance.parts(&whole))?;
    let apart = (1..instance.stops.len()).find(|&stop| !parts.equiv(0, stop))?;
    Some(format!("all stops must be connected, but no links join {} and {}", id(0), id(apart)))
}

/// The cheapest design that meets the conditions of `data`.
pub(super) fn least_budget(data: &ProblemData, settings: &Settings<'_>, start: Start) -> Result<Outcome> {
    let mut parts = UnionFind::<usize>::new(data.stop_count);
    let ties = data.pairs.iter().map(|pair| (pair.from, pair.to)).chain(data.must_connect.iter().copied());
    let cheapest = ProblemData {
        must_connect: ties.filter(|&(from, to)| parts.union(from, to)).collect(),
        detours: data.detours.clone(),
        bundles: data.bundles.clone(),
        ..ProblemData::new(Goal::Building, data.stop_count, data.links.clone())
    };
    minimise(&cheapest, settings, start)
}
