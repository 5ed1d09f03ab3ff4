//! How a local search divides its work into rounds and subareas, and how it cools.

use gorg_cuts::Problem;
use tracing::debug;

use super::select::{SURROUNDINGS, Selector};
use crate::engine::designs::anneal::{COOLING, first_temperature};
use crate::engine::work;
use crate::model::Technique;

/// The moves of one walk, for each stop with movable links. Many short walks in changing subareas beat few long ones.
const MOVES_PER_STOP: f64 = 8.0;
/// The walks of a round are to take this many times the work of its routing.
const WALKS_PER_ROUTING: f64 = 3.0;
/// A round's subareas share no stop, and each keeps a matrix. So they take at most this share of the stops, and are at
/// most so many.
const MAX_COVERAGE: f64 = 0.5;
const MAX_SUBAREAS: usize = 256;
/// The design must fit the budget in this last share of the rounds. If it does not, the search takes as many again.
const FITTING_SHARE: f64 = 0.15;

pub(super) struct Rounds {
    pub count: usize,
    /// In each round.
    pub subareas: usize,
    pub walk_work: f64,
    first_temperature: f64,
    rounds_at_price: usize,
}

impl Rounds {
    /// `work` is for each of the `threads`.
    pub fn new(problem: &Problem, selector: &Selector<'_>, work: f64, threads: usize) -> Self {
        let (size, centres) = (selector.size, selector.centre_count());
        let stops = problem.stop_count().min(((1.0 + SURROUNDINGS) * size as f64) as usize);
        let moves = MOVES_PER_STOP * size as f64;
        let walk_work = moves * work::table_update(stops);
        let subarea_work = walk_work + work::subproblem(problem, stops);
        let most = ((MAX_COVERAGE * centres as f64) as usize / size).clamp(1, MAX_SUBAREAS);
        let wanted = (WALKS_PER_ROUTING * work::routing(problem) / subarea_work) as usize;
        let subareas = wanted.clamp(1, most).next_multiple_of(threads);
        let round_work = (work::routing(problem) + subareas as f64 * subarea_work) / threads as f64;
        let rounds = ((work / round_work) as usize).max(1);
        let movable = selector.is_movable.iter().filter(|&&is_movable| is_movable).count();
        let sweeps = (rounds * subareas) as f64 * moves / movable as f64;
        let first_temperature = first_temperature(sweeps);
        debug!(technique = %Technique::LocalSearch, rounds, subareas, movable, "simulated annealing in subareas");
        let rounds_at_price = (rounds as f64 * (1.0 - FITTING_SHARE)) as usize;
        Self { count: rounds, subareas, walk_work, first_temperature, rounds_at_price }
    }

    pub fn must_fit(&self, round: usize) -> bool {
        round >= self.rounds_at_price
    }

    /// As a share of what an average link is worth.
    pub fn temperature(&self, round: usize) -> f64 {
        let progress = if self.must_fit(round) { 1.0 } else { round as f64 / self.rounds_at_price as f64 };
        self.first_temperature * COOLING.powf(progress)
    }

    pub fn is_over(&self, round: usize, design_fits: bool) -> bool {
        round >= self.count + if design_fits { 0 } else { self.count }
    }
}
