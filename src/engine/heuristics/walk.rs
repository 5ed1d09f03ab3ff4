//! One local search by simulated annealing: on a table of all distances, or in subareas where that would be too large.

use gorg_cuts::Extension;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;
use tracing::debug;

use super::heuristic::Call;
use crate::engine::designs::{self, Annealing, IncrementalDistances, ScaledProblem, SubareaSearch, Subproblem};
use crate::engine::shared::PrimalSolution;
use crate::engine::work;
use crate::model::Technique;

/// Walks from `design`, which must connect the demand but may be over the budget. It moves the bundles for whose first
/// link `is_movable` holds, and says whether it found a new best design.
pub(super) fn walk(call: &mut Call<'_, '_>, design: Vec<bool>, is_movable: impl Fn(usize) -> bool, work: f64) -> bool {
    let (search, problem, strategy) = (call.search, call.search.problem, call.search.strategy);
    let movable: Vec<usize> =
        problem.bundles().firsts().filter(|&link| !problem.links()[link].built && is_movable(link)).collect();
    if movable.is_empty() || search.should_stop() || search.incumbent.prunes(call.global_bound()) {
        return false;
    }
    if strategy.table {
        return walk_on_table(call, search.scaled_problem(), design, &movable, work, |end| end);
    }
    let mut is_movable = vec![false; design.len()];
    movable.iter().for_each(|&link| problem.bundles().set(&mut is_movable, link, true));
    // Projects are too long for subareas, and a fallback is for a whole trip. So with these, all links move at once.
    if (problem.has(Extension::Fallback) || movable.iter().any(|&link| problem.bundle(link).len() > 1))
        && let Some(part) =
            Subproblem::around(problem, &design, &is_movable, strategy.stops_around_projects, &|| search.should_stop())
    {
        call.common.work += work::subproblem(problem, part.problem.stop_count());
        let scaled = ScaledProblem::new(&part.problem, search.settings.control);
        return walk_on_table(call, &scaled, part.start.clone(), &part.movable(), work, |end| part.lift(&end, &design));
    }
    let subareas = SubareaSearch {
        problem,
        control: search.settings.control,
        is_movable: &is_movable,
        size: strategy.subarea_stops,
        threads: call.node.threads,
        price: &mut call.common.price,
        work: &mut call.common.work,
    };
    search.run_heuristic("local search", || subareas.run(design, work, &mut call.common.random))
}

/// One walk on each thread. `lift` makes a design of the search's problem from one of `scaled`.
fn walk_on_table(
    call: &mut Call<'_, '_>,
    scaled: &ScaledProblem<'_>,
    design: Vec<bool>,
    movable: &[usize],
    work: f64,
    lift: impl Fn(Vec<bool>) -> Vec<bool>,
) -> bool {
    let (problem, threads) = (call.search.problem, call.node.threads);
    let Some(start) = IncrementalDistances::new(scaled, design) else { return false };
    let objective = problem.data().offset + scaled.travel_unit * start.routing_cost();
    let price = designs::first_price(problem, objective) / scaled.travel_unit;
    let sweeps = work / work::local_search_move(scaled.problem, movable) / movable.len() as f64;
    debug!(technique = %Technique::LocalSearch, sweeps, movable = movable.len(), "simulated annealing");
    call.common.work += work + work::distance_table(scaled.problem);
    // The right temperature differs between instances, so each walk draws its own.
    let run = |(mut start, seed): (IncrementalDistances<'_>, u64)| {
        let (random, stop) = (&mut Pcg64Mcg::seed_from_u64(seed), &|| scaled.control.should_stop());
        let temperature = designs::first_temperature(sweeps) * random.random::<f64>().powi(2);
        let end =
            designs::anneal(&mut start, &Annealing { max_work: work, temperature, movable }, price, random, stop)?;
        let objective = end.routing_cost() + scaled.price * end.cost();
        Some(PrimalSolution { design: end.design().to_vec(), objective })
    };
    let starts: Vec<_> =
        std::iter::repeat_n(start, threads).map(|start| (start, call.common.random.random())).collect();
    call.search.run_heuristic("local search", || {
        let ends: Vec<_> =
            if threads > 1 { starts.into_par_iter().map(run).collect() } else { starts.into_iter().map(run).collect() };
        ends.into_iter().reduce(PrimalSolution::better).flatten().map(|best| lift(best.design))
    })
}
