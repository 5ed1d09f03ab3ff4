//! Runs simulated annealing within an allowance of work, on the search's problem or on a part of it.

use gorg_cuts::{LinkState, Problem};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;
use tracing::debug;

use crate::engine::heuristics::{self, Annealing, IncrementalDistances, ScaledProblem};
use crate::engine::presolve::{Depth, Presolved};
use crate::engine::search::shared::{PrimalSolution, Search};
use crate::engine::work;
use crate::model::Technique;

/// The first temperature of a walk grows with its moves per link, since a short walk cannot recover from a high one.
const TEMPERATURE_PER_SWEEP: f64 = 0.002;
const MIN_TEMPERATURE: f64 = 0.01;
const MAX_TEMPERATURE: f64 = 0.3;
/// Each walk draws its temperature between that and this share of it, since the right one differs between instances.
const TEMPERATURE_SPREAD: f64 = 0.2;
/// More moves per link than this find nothing new.
const MAX_SWEEPS: usize = 2000;

/// What one local search may spend.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    /// Work units for each walk.
    pub work: f64,
    /// Walks side by side, on a thread each.
    walks: usize,
}

impl Allowance {
    pub fn on_one_thread(work: f64) -> Self {
        Self { work, walks: 1 }
    }

    pub fn on_all_threads(work: f64, search: &Search<'_>) -> Self {
        Self { work, walks: search.settings.threads }
    }
}

/// Whether a table of all distances in `problem` is small enough.
pub(super) fn has_table(search: &Search<'_>, problem: &Problem) -> bool {
    problem.stop_count() <= search.settings.thresholds.max_table_stops && !search.should_stop()
}

/// Its methods say whether they found a new best design.
pub(super) struct LocalSearch<'a> {
    search: &'a Search<'a>,
    pub random: Pcg64Mcg,
    /// The work units spent.
    pub work: f64,
}

impl<'a> LocalSearch<'a> {
    pub fn new(search: &'a Search<'a>, random: Pcg64Mcg) -> Self {
        Self { search, random, work: 0.0 }
    }

    fn applies(&self) -> bool {
        self.search.settings.uses(Technique::LocalSearch) && !self.search.has_few_decisions()
    }

    /// Starts from the best design. `is_movable` is asked for each link, and told whether that design has it.
    ///
    /// A move costs the square of the stops. So a large network is first presolved with all other links fixed.
    pub fn around_incumbent(&mut self, is_movable: impl Fn(usize, bool) -> bool, allowance: Allowance) -> bool {
        let search = self.search;
        let Some(design) = search.incumbent.design().filter(|_| self.applies()) else { return false };
        let movable: Vec<usize> = (0..design.len()).filter(|&link| is_movable(link, design[link])).collect();
        if search.problem.stop_count() < search.settings.thresholds.loads_stops {
            let start = IncrementalDistances::new(search.scaled_problem(), design);
            return start.is_some_and(|start| self.run(start, &movable, allowance, |design| design));
        }
        let Some(Presolved { data, reduction }) = self.presolve_around(&design, &movable) else { return false };
        let part = Problem::new(data);
        if !has_table(search, &part) {
            return false;
        }
        self.work += work::distance_table(&part);
        let scaled = ScaledProblem::new(&part, search.settings.control);
        let movable: Vec<usize> = (0..part.links().len()).filter(|&link| !part.links()[link].built).collect();
        let start = IncrementalDistances::new(&scaled, reduction.project(&design));
        start.is_some_and(|start| self.run(start, &movable, allowance, |design| reduction.lift(&design)))
    }

    /// `None` where the stops with demand alone are too many for a table.
    fn presolve_around(&mut self, design: &[bool], movable: &[usize]) -> Option<Presolved> {
        let Search { problem, settings, .. } = self.search;
        if problem.terminal_count() > settings.thresholds.max_table_stops {
            return None;
        }
        let fixed = |&chosen: &bool| if chosen { LinkState::Built } else { LinkState::Excluded };
        let mut states: Vec<LinkState> = design.iter().map(fixed).collect();
        for &link in movable.iter().filter(|&&link| !problem.links()[link].built).flat_map(|&link| problem.bundle(link))
        {
            states[link] = LinkState::Free;
        }
        self.work += work::presolve(problem);
        let depth = if settings.uses(Technique::Presolve) { Depth::Neutral } else { Depth::None };
        settings.presolve(problem.data(), &states, depth)
    }

    /// `lift` makes a design of the search's problem from one of the problem of `start`.
    pub fn run(
        &mut self,
        start: IncrementalDistances<'_>,
        movable: &[usize],
        allowance: Allowance,
        lift: impl Fn(Vec<bool>) -> Vec<bool>,
    ) -> bool {
        let search = self.search;
        let problem = start.scaled.problem;
        let movable: &[usize] =
            &movable.iter().copied().filter(|&link| problem.bundles().is_first(link)).collect::<Vec<_>>();
        if !self.applies() || movable.is_empty() {
            return false;
        }
        let move_work = work::local_search_move(problem, movable);
        let moves = ((allowance.work / move_work) as usize).clamp(1, MAX_SWEEPS * movable.len());
        self.work += moves as f64 * move_work;
        debug!(technique = %Technique::LocalSearch, moves, movable = movable.len(), "simulated annealing");
        let temperature =
            (TEMPERATURE_PER_SWEEP * moves as f64 / movable.len() as f64).clamp(MIN_TEMPERATURE, MAX_TEMPERATURE);
        let max_recomputations = (allowance.work / work::distance_table(problem)) as usize;
        let plan = Annealing { moves, max_recomputations, temperature, movable };
        search.run_heuristic("local search", || {
            let starts: Vec<_> =
                std::iter::repeat_n(start, allowance.walks).map(|start| (start, self.random.random())).collect();
            let run = |(start, seed)| walk(start, &plan, seed);
            let ends: Vec<_> = if allowance.walks > 1 {
                starts.into_par_iter().map(run).collect()
            } else {
                starts.into_iter().map(run).collect()
            };
            ends.into_iter().reduce(PrimalSolution::better).flatten().map(|best| lift(best.design))
        })
    }
}

/// One walk at up to the temperature of `plan`, and a greedy fill. The objective is on the heuristics' own scale.
fn walk(mut start: IncrementalDistances<'_>, plan: &Annealing<'_>, seed: u64) -> Option<PrimalSolution> {
    let scaled = start.scaled;
    let stop = &|| scaled.control.should_stop();
    let mut random = Pcg64Mcg::seed_from_u64(seed);
    let plan = Annealing { temperature: plan.temperature * TEMPERATURE_SPREAD.powf(random.random()), ..*plan };
    let design = heuristics::anneal(&mut start, &plan, &mut random, stop)?;
    let Some(mut distances) = IncrementalDistances::new(start.scaled, design.clone()) else {
        return Some(PrimalSolution { design, objective: f64::INFINITY });
    };
    heuristics::greedy_add(&mut distances, stop);
    Some(PrimalSolution { design: distances.design().to_vec(), objective: distances.routing_cost() })
}
