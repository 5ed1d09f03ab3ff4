//! Local search from the best design, by simulated annealing on a table of all distances.

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;
use tracing::debug;

use super::heuristic::{Call, Heuristic};
use crate::engine::designs::{self, Annealing, IncrementalDistances};
use crate::engine::shared::{PrimalSolution, Search};
use crate::engine::work;
use crate::model::{Result, Technique};

/// Each walk draws its temperature between the usual one and this share of it, since the right one differs between instances.
const TEMPERATURE_SPREAD: f64 = 0.2;
/// More moves per link than this find nothing new.
const MAX_SWEEPS: usize = 2000;
/// A walk whose moves take longer than usual ends at this multiple of its work.
const MAX_OVERRUN: f64 = 3.0;

struct TableWalk;

pub(super) fn new(search: &Search<'_>) -> Option<Box<dyn Heuristic>> {
    (search.strategy.table && search.strategy.local_search).then(|| Box::new(TableWalk) as _)
}

impl Heuristic for TableWalk {
    fn start(&mut self, call: &mut Call<'_, '_>, _: &[Vec<bool>]) {
        if !call.search.strategy.loads {
            improve_best(call, work::separation_round(call.search.problem).min(work::MAX_INITIAL_HEURISTIC));
        }
    }

    fn needs(&self, call: &Call<'_, '_>) -> Option<RangeInclusive<f64>> {
        (!(call.node.is_root && call.search.strategy.loads)).then(|| call.short_runs(1.0))
    }

    fn run(&mut self, call: &mut Call<'_, '_>, work: f64) -> Result<()> {
        improve_best(call, work);
        Ok(())
    }
}

fn improve_best(call: &mut Call<'_, '_>, work: f64) {
    if let Some(best) = call.search.incumbent.design()
        && let Some(movable) = call.movable_from(&best)
        && let Some(start) = call.distances_of(best)
    {
        walk_on_table(call, start, &movable, work, |design| design);
    }
}

/// One walk on each thread. `lift` makes a design of the search's problem from one of the problem of `start`.
pub(super) fn walk_on_table(
    call: &mut Call<'_, '_>,
    start: IncrementalDistances<'_>,
    movable: &[usize],
    work: f64,
    lift: impl Fn(Vec<bool>) -> Vec<bool>,
) {
    let move_work = work::local_search_move(start.scaled.problem, movable);
    let moves = ((work / move_work) as usize).clamp(1, MAX_SWEEPS * movable.len());
    call.common.work += moves as f64 * move_work;
    debug!(technique = %Technique::LocalSearch, moves, movable = movable.len(), "simulated annealing");
    let temperature = designs::first_temperature(moves as f64 / movable.len() as f64);
    let plan = Annealing { moves, max_work: start.work + MAX_OVERRUN * work, temperature, movable };
    let (threads, random) = (call.node.threads, &mut call.common.random);
    call.search.run_heuristic("local search", || {
        let starts: Vec<_> = std::iter::repeat_n(start, threads).map(|start| (start, random.random())).collect();
        let run = |(start, seed)| walk(start, &plan, seed);
        let ends: Vec<_> =
            if threads > 1 { starts.into_par_iter().map(run).collect() } else { starts.into_iter().map(run).collect() };
        ends.into_iter().reduce(PrimalSolution::better).flatten().map(|best| lift(best.design))
    });
}

/// One walk at up to the temperature of `plan`, and a greedy fill. The objective is on the heuristics' own scale.
fn walk(mut start: IncrementalDistances<'_>, plan: &Annealing<'_>, seed: u64) -> Option<PrimalSolution> {
    let scaled = start.scaled;
    let stop = &|| scaled.control.should_stop();
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let plan = Annealing { temperature: plan.temperature * TEMPERATURE_SPREAD.powf(random.random()), ..*plan };
    let design = designs::anneal(&mut start, &plan, None, &mut random, stop)?;
    let Some(mut distances) = IncrementalDistances::new(start.scaled, design.clone()) else {
        return Some(PrimalSolution { design, objective: f64::INFINITY });
    };
    designs::greedy_add(&mut distances, stop);
    Some(PrimalSolution {
        design: distances.design().to_vec(),
        objective: distances.routing_cost() + scaled.price * distances.cost(),
    })
}
