//! The lightest spanner, by the same branch-and-cut: presolve, split into parts, and cut on short paths.

use std::sync::Mutex;

use gorg_cuts::engine::ProblemData;
use tracing::{debug_span, info};

use super::greedy::greedy_until;
use super::parts::{Part, split};
use crate::engine::presolve::{Depth, Presolved, initial_states, presolve};
use crate::engine::search::{PrimalSolution, Role, SearchResult, Settings, Start, Statistics, minimise};
use crate::engine::threads::{on_own_threads, side_by_side};
use crate::model::{
    BoundsAt, Control, Design, Error, Instance, Limit, Method, Objective, Options, Progress, Proof, Result, Solution,
    Technique, lock,
};
use crate::solve::conclude::{conclude, log_summary};
use crate::solve::formulate::spanner_problem;
use crate::solve::selection;

/// A part with no more limits than this is over too soon for threads or a log.
const SMALL_PART: usize = 100;

/// Finds the cheapest design whose maximum detour is at most `stretch`.
///
/// Of `options`, the limits, the gap, the cuts, the techniques and the progress callback apply; the node limit holds
/// for each independent part of the network. Demand plays no role.
pub fn lightest_spanner(instance: &Instance, stretch: f64, options: &Options) -> Result<Solution> {
    options.check()?;
    let has_conditions = options.price.is_some()
        || !options.rules.is_empty()
        || options.connect_all
        || options.symmetric
        || options.max_detour.is_some();
    let has_designs = options.start.is_some() || options.audit.is_some();
    if has_conditions || has_designs || options.method != Method::BranchAndCut {
        return Err(Error::invalid("the lightest spanner takes no further condition, price, method, start or audit"));
    }
    let solution = solve_spanner(instance, stretch, options, Role::Main)?;
    log_summary(&solution);
    Ok(solution)
}

pub(in crate::solve) fn solve_spanner(
    instance: &Instance,
    stretch: f64,
    options: &Options,
    role: Role,
) -> Result<Solution> {
    let _span = debug_span!("spanner", instance = instance.name(), stretch).entered();
    let control = Control::new(options);
    if role == Role::Main {
        control.check_room_for(instance)?;
    }
    let settings = selection::settings(options, &control, role)?;
    let greedy = greedy_until(instance, stretch, &control.grace_period())?;
    let data = spanner_problem(instance, stretch);
    let lower_bound = instance.building_cost(&instance.cheapest_forest());
    let first = BoundsAt { seconds: 0.0, lower_bound, best: Some(instance.building_cost(&greedy)) };
    let report = |bounds: BoundsAt, nodes: u64| {
        for callback in settings.progress.iter() {
            callback.call(Progress::new(bounds, nodes));
        }
    };
    report(first, 0);

    let Sum { design, proof, mut statistics } =
        on_own_threads(settings.threads, || presolve_and_solve(&data, &greedy.to_flags(instance), &settings))?;
    let design = Design::from_flags(instance, &design);
    let cost = instance.building_cost(&design);
    let proof = proof.with_bound(proof.bound().max(first.lower_bound));
    let last = BoundsAt { seconds: control.seconds(), lower_bound: proof.bound().min(cost), best: Some(cost) };
    report(last, statistics.nodes);
    statistics.progress = vec![first, last];
    let mut solution = conclude(instance, Objective::BuildingCost, Some(design), proof, options, statistics)?;
    solution.request.stretch = Some(stretch);
    Ok(Solution { seconds: control.seconds(), ..solution })
}

/// The results of the parts so far, added up.
struct Sum {
    design: Vec<bool>,
    proof: Proof,
    statistics: Statistics,
}

impl Sum {
    /// What presolve has built, and paid for.
    fn of_presolve(data: &ProblemData) -> Self {
        Self {
            design: data.links.iter().map(|link| link.built).collect(),
            proof: Proof::Finished { bound: data.offset },
            statistics: Statistics { root_bound: Some(data.offset), ..Statistics::default() },
        }
    }

    fn add(&mut self, part: &Part, result: &SearchResult) {
        for (&link, &chosen) in result.best.iter().flat_map(|best| part.links.iter().zip(&best.design)) {
            self.design[link] |= chosen;
        }
        self.proof = self.proof.plus(result.proof);
        let total = &mut self.statistics;
        total.root_bound =
            total.root_bound.map(|bound| bound + result.statistics.root_bound.unwrap_or(result.proof.bound()));
        total.nodes += result.statistics.nodes;
        for work in &result.statistics.cut_families {
            work.add_to(&mut total.cut_families);
        }
        for work in &result.statistics.heuristics {
            work.add_to(&mut total.heuristics);
        }
    }
}

/// Solves `data`, of which `feasible` is a design.
fn presolve_and_solve(data: &ProblemData, feasible: &[bool], settings: &Settings<'_>) -> Result<Sum> {
    let stop = &|| settings.control.should_stop();
    let depth = if settings.uses(Technique::Presolve) { Depth::Full } else { Depth::None };
    let Presolved { data: reduced, reduction } = presolve(data, &initial_states(data), depth, stop)
        .ok_or_else(|| Error::Failed("presolve found no spanner, although all links form one".to_owned()))?;
    let feasible = reduction.project(feasible);
    let sum = match split(&reduced, stop) {
        Some(parts) => {
            if settings.role == Role::Main {
                let largest = parts.last().map_or(0, |part| part.data.detours.len());
                let left = format!("{} of {} links", reduced.detours.len(), data.links.len());
                info!(
                    parts = parts.len(),
                    largest,
                    "presolve leaves {left} to check, in {} part(s) of up to {largest}",
                    parts.len()
                );
            }
            solve_parts(&reduced, &parts, &feasible, settings)?
        }
        None => {
            let limit = settings.control.limit_reached().unwrap_or(Limit::Request);
            Sum {
                design: feasible,
                proof: Proof::Stopped { bound: reduced.offset, limit },
                ..Sum::of_presolve(&reduced)
            }
        }
    };
    Ok(Sum { design: reduction.lift(&sum.design), ..sum })
}

/// The threads share out the parts, smallest first, and then all work on the largest.
fn solve_parts(data: &ProblemData, parts: &[Part], feasible: &[bool], settings: &Settings<'_>) -> Result<Sum> {
    let mut sum = Sum::of_presolve(data);
    let Some((largest, others)) = parts.split_last() else { return Ok(sum) };
    let alone = Settings { threads: 1, ..settings.auxiliary() };
    let waiting = Mutex::new(others.iter().enumerate());
    let next = || lock(&waiting).next();
    let take_parts = || {
        let solve = |(index, part)| Ok((index, solve_part(part, feasible, &alone)?));
        std::iter::from_fn(next).map(solve).collect::<Result<Vec<_>>>()
    };
    let mut results: Vec<_> =
        side_by_side(settings.threads.min(others.len()), take_parts, |_| take_parts())?.into_iter().flatten().collect();
    // The order of the sums must not depend on the threads.
    results.sort_by_key(|&(index, _)| index);
    for (index, result) in &results {
        sum.add(&others[*index], result);
    }

    let bound_elsewhere = sum.proof.bound();
    let cost_elsewhere = data.offset + data.cost(&sum.design);
    let nodes_elsewhere = sum.statistics.nodes;
    let in_total = move |part: Progress| Progress {
        lower_bound: bound_elsewhere + part.lower_bound,
        best: part.best.map(|best| cost_elsewhere + best),
        nodes: nodes_elsewhere + part.nodes,
        ..part
    };
    let together = Settings {
        progress: settings.progress.as_ref().map(|callback| callback.adjusted(in_total)),
        ..settings.clone()
    };
    let is_small = largest.data.detours.len() <= SMALL_PART;
    sum.add(largest, &solve_part(largest, feasible, if is_small { &alone } else { &together })?);
    Ok(sum)
}

fn solve_part(part: &Part, feasible: &[bool], settings: &Settings<'_>) -> Result<SearchResult> {
    let design: Vec<bool> = part.links.iter().map(|&link| feasible[link]).collect();
    let best = PrimalSolution { objective: part.data.cost(&design), design };
    minimise(&part.data, settings, Start { best: Some(best), ..Start::default() })
}
