//! The lightest spanner, by the same branch-and-cut: presolve, split into parts, and cut on short paths.

use std::sync::Mutex;

use gorg_cuts::engine::Goal;
use tracing::info;

use super::greedy::greedy_spanner;
use super::parts::{Part, split};
use crate::presolve::{Depth, initial_states, presolve};
use crate::search::{Control, Outcome, Settings, Start, add_work, lock, minimise};
use crate::solve::pose::{detour_limits, flags_of, network};
use crate::solve::{conclude, log_summary, selection};
use crate::{BoundsAt, Error, Instance, Method, Objective, Options, Result, Solution, Technique};

/// A part with no more limits than this is over too soon for threads or a log.
const SMALL_PART: usize = 100;

/// Finds the cheapest design whose maximum detour is at most `stretch`.
///
/// Of `options`, the limits, the gap, the cuts and the techniques apply; the node limit holds for each independent
/// part of the network. Demand plays no role.
pub fn lightest_spanner(instance: &Instance, stretch: f64, options: &Options) -> Result<Solution> {
    options.check()?;
    let has_conditions = options.connect_all || options.symmetric || options.max_detour.is_some();
    if has_conditions || options.method != Method::BranchAndCut || options.start.is_some() || options.audit.is_some() {
        return Err(Error::invalid("the lightest spanner takes no further condition, method, start or audit"));
    }
    let solution = search(instance, stretch, options, true)?;
    log_summary(&solution);
    Ok(solution)
}

pub(crate) fn search(instance: &Instance, stretch: f64, options: &Options, is_verbose: bool) -> Result<Solution> {
    let control = Control::new(options);
    let settings = Settings { is_verbose, ..selection::settings(options, &control)? };
    let greedy = flags_of(&greedy_spanner(instance, stretch)?, instance);
    let mut data = network(instance, Goal::Building);
    data.detours = detour_limits(instance, stretch);

    let depth = if settings.uses(Technique::Presolve) { Depth::Full } else { Depth::None };
    let (reduced, reduction) = presolve(&data, &initial_states(&data), depth, &|| control.should_stop())
        .ok_or_else(|| Error::Failed("presolve found no spanner, although all links form one".to_owned()))?;
    let mut outcome = Outcome { bound: reduced.offset, root_bound: Some(reduced.offset), ..Outcome::default() };
    let mut design = reduction.project(&greedy);
    if let Some(parts) = split(&reduced, &|| control.should_stop()) {
        if is_verbose {
            let largest = parts.last().map_or(0, |part| part.data.detours.len());
            let (limits, count) = (reduced.detours.len(), parts.len());
            info!(
                "presolve leaves {limits} of {} links to check, in {count} part(s) of up to {largest}",
                data.links.len()
            );
        }
        let solved = solve_parts(&parts, &design, &settings)?;
        design = reduced.links.iter().map(|link| link.built).collect();
        for (part, result) in parts.iter().zip(solved) {
            let chosen = result.best.iter().flat_map(|(chosen, _)| part.links.iter().zip(chosen));
            chosen.for_each(|(&link, &chosen)| design[link] |= chosen);
            add_part(&mut outcome, &result);
        }
    } else {
        outcome.stopped = control.reason_to_stop();
    }
    let design = reduction.lift(&design);
    let cost = data.cost(&design);
    outcome.best = Some((design, cost));
    outcome.bound = outcome.bound.max(instance.mst_cost());
    outcome.progress = vec![
        BoundsAt { seconds: 0.0, lower_bound: instance.mst_cost(), best: Some(data.cost(&greedy)) },
        BoundsAt { seconds: control.seconds(), lower_bound: outcome.bound.min(cost), best: Some(cost) },
    ];
    let solution = conclude(instance, Objective::BuildingCost, options, outcome)?;
    Ok(Solution { seconds: control.seconds(), ..solution })
}

/// The threads share out the parts, smallest first, and then all work on the largest.
fn solve_parts(parts: &[Part], feasible: &[bool], settings: &Settings<'_>) -> Result<Vec<Outcome>> {
    let solve = |part: &Part, settings: &Settings<'_>| {
        let design: Vec<bool> = part.links.iter().map(|&link| feasible[link]).collect();
        let cost = part.data.cost(&design);
        minimise(&part.data, settings, Start { best: Some((design, cost)), ..Start::default() })
    };
    let Some((largest, others)) = parts.split_last() else { return Ok(Vec::new()) };
    let alone = Settings { threads: 1, ..settings.aside() };
    let (waiting, results) = (Mutex::new(others.iter().enumerate()), Mutex::new(Vec::new()));
    let next = || lock(&waiting).next();
    let work = || {
        while let Some((index, part)) = next() {
            let result = solve(part, &alone);
            lock(&results).push((index, result));
        }
    };
    std::thread::scope(|scope| {
        (1..settings.threads.min(others.len())).for_each(|_| drop(scope.spawn(work)));
        work();
    });
    let mut results = std::mem::take(&mut *lock(&results));
    results.sort_by_key(|&(index, _)| index);
    results
        .into_iter()
        .map(|(_, result)| result)
        .chain([solve(largest, if largest.data.detours.len() > SMALL_PART { settings } else { &alone })])
        .collect()
}

fn add_part(whole: &mut Outcome, part: &Outcome) {
    whole.bound += part.bound;
    whole.root_bound = whole.root_bound.map(|bound| bound + part.root_bound.unwrap_or(part.bound));
    whole.nodes += part.nodes;
    whole.stopped = whole.stopped.or(part.stopped);
    part.cut_families.iter().for_each(|work| add_work(&mut whole.cut_families, work));
    part.heuristics.iter().for_each(|work| add_work(&mut whole.heuristics, work));
}
