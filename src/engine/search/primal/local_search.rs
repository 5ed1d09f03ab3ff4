//! Runs simulated annealing within an allowance of work, on a table of all distances or in subareas.

use gorg_cuts::Extension;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;
use rayon::prelude::*;
use tracing::debug;

use crate::engine::heuristics::{self, Annealing, IncrementalDistances, ScaledProblem, SubareaSearch, Subproblem};
use crate::engine::search::shared::{PrimalSolution, Search};
use crate::engine::work;
use crate::model::Technique;

/// Each walk draws its temperature between the usual one and this share of it, since the right one differs between instances.
const TEMPERATURE_SPREAD: f64 = 0.2;
/// More moves per link than this find nothing new.
const MAX_SWEEPS: usize = 2000;

/// A walk whose moves take longer than usual ends at this multiple of its allowance.
const MAX_OVERRUN: f64 = 3.0;
/// Projects are too long for subareas, and a fallback is for a whole trip. So with these, all links move in one
/// subproblem of up to so many stops.
const MAX_STOPS_AROUND_PROJECTS: usize = 700;

/// What one run of a heuristic may spend.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    /// Work units for each thread.
    pub work: f64,
    pub threads: usize,
}

impl Allowance {
    pub fn on_one_thread(work: f64) -> Self {
        Self { work, threads: 1 }
    }

    pub fn on_all_threads(work: f64, search: &Search<'_>) -> Self {
        Self { work, threads: search.settings.threads }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { work: factor * self.work, ..self }
    }
}

/// Whether designs come from loads and subareas, and not from a table of all distances. Neither knows detour limits.
pub(super) fn uses_subareas(search: &Search<'_>) -> bool {
    let Search { problem, settings, .. } = search;
    let is_large = problem.stop_count() >= settings.thresholds.loads_stops;
    is_large && problem.detour_limits().is_empty() && settings.uses(Technique::Loads)
}

/// `design` with the table of its distances, unless that would be too large.
pub(super) fn distances_of<'a>(search: &'a Search<'a>, design: Vec<bool>) -> Option<IncrementalDistances<'a>> {
    let fits = search.problem.stop_count() <= search.settings.thresholds.max_table_stops && !search.should_stop();
    fits.then(|| IncrementalDistances::new(search.scaled_problem(), design))?
}

/// Its methods say whether they found a new best design.
pub(super) struct LocalSearch<'a> {
    search: &'a Search<'a>,
    pub random: Pcg64Mcg,
    /// The work units spent.
    pub work: f64,
    /// See [`SubareaSearch::price`].
    price: Option<f64>,
    /// At first as [`uses_subareas`] says.
    pub is_in_subareas: bool,
}

impl<'a> LocalSearch<'a> {
    pub fn new(search: &'a Search<'a>, random: Pcg64Mcg) -> Self {
        Self { search, random, work: 0.0, price: None, is_in_subareas: uses_subareas(search) }
    }

    /// Walks from `design`, which must connect the demand but may be over the budget, by moving the links for which
    /// `is_movable` holds.
    pub fn improve(&mut self, design: Vec<bool>, is_movable: impl Fn(usize) -> bool, allowance: Allowance) -> bool {
        let search = self.search;
        match self.movable(is_movable) {
            None => false,
            Some(movable) if self.is_in_subareas => self.in_subareas(design, &movable, allowance),
            Some(movable) => distances_of(search, design)
                .is_some_and(|start| self.on_table(start, &movable, allowance, |design| design)),
        }
    }

    /// The same for a design that has its table already.
    pub fn improve_table(
        &mut self,
        start: IncrementalDistances<'_>,
        is_movable: impl Fn(usize) -> bool,
        allowance: Allowance,
    ) -> bool {
        self.movable(is_movable).is_some_and(|movable| self.on_table(start, &movable, allowance, |design| design))
    }

    /// The first links of the bundles to move; `None` if there is to be no local search.
    fn movable(&self, is_movable: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
        let Search { problem, settings, has_few_decisions, .. } = self.search;
        if !settings.uses(Technique::LocalSearch) || *has_few_decisions || self.search.should_stop() {
            return None;
        }
        let movable: Vec<usize> =
            problem.bundles().firsts().filter(|&link| !problem.links()[link].built && is_movable(link)).collect();
        (!movable.is_empty()).then_some(movable)
    }

    fn in_subareas(&mut self, design: Vec<bool>, movable: &[usize], allowance: Allowance) -> bool {
        let search = self.search;
        let Search { problem, settings, .. } = search;
        let mut is_movable = vec![false; design.len()];
        movable.iter().for_each(|&link| problem.bundles().set(&mut is_movable, link, true));
        let max_stops = MAX_STOPS_AROUND_PROJECTS.min(settings.thresholds.max_table_stops);
        if (problem.has(Extension::Fallback) || movable.iter().any(|&link| problem.bundle(link).len() > 1))
            && let Some(part) = Subproblem::around(problem, &design, &is_movable, max_stops, &|| search.should_stop())
        {
            self.work += work::subproblem(problem, part.problem.stop_count());
            let scaled = ScaledProblem::new(&part.problem, settings.control);
            let start = IncrementalDistances::new(&scaled, part.start.clone());
            return start
                .is_some_and(|start| self.on_table(start, &part.movable(), allowance, |end| part.lift(&end, &design)));
        }
        // A network of less than two subareas is better taken whole, which cuts no trip.
        let (usual, stops) = (settings.thresholds.subarea_stops, problem.stop_count());
        let size = if stops < 2 * usual { stops } else { usual };
        let subareas = SubareaSearch {
            problem,
            control: settings.control,
            is_movable: &is_movable,
            size,
            threads: allowance.threads,
            price: &mut self.price,
            work: &mut self.work,
        };
        search.run_heuristic("local search", || subareas.run(design, allowance.work, &mut self.random))
    }

    /// `lift` makes a design of the search's problem from one of the problem of `start`.
    fn on_table(
        &mut self,
        start: IncrementalDistances<'_>,
        movable: &[usize],
        allowance: Allowance,
        lift: impl Fn(Vec<bool>) -> Vec<bool>,
    ) -> bool {
        let search = self.search;
        let move_work = work::local_search_move(start.scaled.problem, movable);
        let moves = ((allowance.work / move_work) as usize).clamp(1, MAX_SWEEPS * movable.len());
        self.work += moves as f64 * move_work;
        debug!(technique = %Technique::LocalSearch, moves, movable = movable.len(), "simulated annealing");
        let temperature = heuristics::first_temperature(moves as f64 / movable.len() as f64);
        let plan = Annealing { moves, max_work: start.work + MAX_OVERRUN * allowance.work, temperature, movable };
        search.run_heuristic("local search", || {
            let starts: Vec<_> =
                std::iter::repeat_n(start, allowance.threads).map(|start| (start, self.random.random())).collect();
            let run = |(start, seed)| walk(start, &plan, seed);
            let ends: Vec<_> = if allowance.threads > 1 {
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
    let design = heuristics::anneal(&mut start, &plan, None, &mut random, stop)?;
    let Some(mut distances) = IncrementalDistances::new(start.scaled, design.clone()) else {
        return Some(PrimalSolution { design, objective: f64::INFINITY });
    };
    heuristics::greedy_add(&mut distances, stop);
    Some(PrimalSolution {
        design: distances.design().to_vec(),
        objective: distances.routing_cost() + scaled.price * distances.cost(),
    })
}
