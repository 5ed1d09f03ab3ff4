//! Chooses the groups whose distance cuts a round separates.
//!
//! On a large problem the flows of all pairs take far longer than the LP. Rounds on a part of the groups then gain
//! more for their time, since each part is separated at a better point than the last. Every cut is a true cut of its
//! group, and a group without one counts with θ = 0, so the bound stays valid.

use std::f64::consts::GOLDEN_RATIO;
use std::ops::Range;
use std::sync::Arc;

use gorg_cuts::{Cut, Problem};
use tracing::debug;

use crate::engine::bounds::lp::relaxation::Relaxation;
use crate::engine::strategy::Strategy;
use crate::model::Technique;

/// Neighbouring groups that enter a sample together.
struct Draw {
    groups: Range<usize>,
    /// In proportion to the time of its flows: the sum of its pairs' distances.
    cost: f64,
    /// Its demand times distance.
    travel: f64,
    /// The estimated gain of its cuts in its last turn.
    gain: Option<f64>,
    /// It has its turn when this reaches 1.
    credit: f64,
}

pub(crate) struct Sampler {
    /// A *sweep* is as many rounds as take the time of one round on all groups.
    rounds_per_sweep: usize,
    draws: Vec<Draw>,
    /// The draws of the last sample, each with the share of the rounds in which it has its turn.
    taken: Vec<(usize, f64)>,
}

impl Sampler {
    pub(in crate::engine) fn new(problem: &Problem, strategy: &Strategy) -> Self {
        Self {
            rounds_per_sweep: strategy.rounds_per_sweep,
            draws: draws(problem, strategy.pairs_per_draw),
            taken: Vec::new(),
        }
    }

    /// The groups of the next round, in rising order.
    pub fn take(&mut self) -> Vec<usize> {
        let frequencies = self.frequencies();
        self.taken.clear();
        for (index, (draw, frequency)) in self.draws.iter_mut().zip(frequencies).enumerate() {
            draw.credit += frequency;
            if draw.credit >= 1.0 {
                draw.credit -= 1.0;
                self.taken.push((index, frequency));
            }
        }
        let groups: Vec<usize> = self.taken.iter().flat_map(|&(draw, _)| self.draws[draw].groups.clone()).collect();
        debug!(technique = %Technique::Sampling, groups = groups.len(), "a sample is separated");
        groups
    }

    /// Takes note of the `cuts` that the last sample gave. Returns how many times more all groups would have gained.
    pub fn record(&mut self, cuts: &[Arc<Cut>], lp: &Relaxation<'_>) -> f64 {
        let gains = lp.gains_by_group(cuts);
        let mut of_sample = 0.0;
        let mut of_all = 0.0;
        for &(draw, frequency) in &self.taken {
            let draw = &mut self.draws[draw];
            let gain: f64 = gains[draw.groups.clone()].iter().sum();
            draw.gain = Some(gain);
            of_sample += gain;
            of_all += gain / frequency;
        }
        if of_sample > 0.0 { of_all / of_sample } else { 1.0 }
    }

    /// Cuts go stale between a draw's turns, so the best frequency grows with the root of its gain over its cost.
    fn frequencies(&self) -> Vec<f64> {
        let recorded = || self.draws.iter().filter(|draw| draw.gain.is_some());
        let gain: f64 = recorded().filter_map(|draw| draw.gain).sum();
        let travel: f64 = recorded().map(|draw| draw.travel).sum();
        let gain_per_travel = if gain > 0.0 { gain / travel } else { 1.0 };
        let priority = |draw: &Draw| {
            let average = gain_per_travel * draw.travel;
            // One that gave nothing still has its turns.
            (f64::midpoint(draw.gain.unwrap_or(average), average) / draw.cost).sqrt()
        };
        let priorities: Vec<f64> = self.draws.iter().map(priority).collect();
        let time = self.draws.iter().map(|draw| draw.cost).sum::<f64>() / self.rounds_per_sweep as f64;
        let factor =
            time / self.draws.iter().zip(&priorities).map(|(draw, priority)| draw.cost * priority).sum::<f64>();
        priorities.into_iter().map(|priority| (factor * priority).min(1.0)).collect()
    }
}

fn draws(problem: &Problem, min_pairs: usize) -> Vec<Draw> {
    let groups = problem.groups();
    let distances = problem.pair_distances();
    // A pair of distance 0 takes time too, and may get a detour.
    let least_distance = (distances.iter().sum::<f64>() / distances.len() as f64 / 100.0).max(f64::EPSILON);
    let distance = |pair: usize| distances[pair].max(least_distance);
    let mut draws: Vec<Draw> = Vec::new();
    let mut first_group = 0;
    for group in 0..groups.len() {
        let pairs = groups[first_group].start..groups[group].end;
        if pairs.len() >= min_pairs || group + 1 == groups.len() {
            draws.push(Draw {
                groups: first_group..group + 1,
                cost: pairs.clone().map(distance).sum(),
                travel: pairs.map(|pair| problem.pairs()[pair].demand * distance(pair)).sum(),
                gain: None,
                // Its multiples spread evenly.
                credit: (draws.len() as f64 * GOLDEN_RATIO).fract(),
            });
            first_group = group + 1;
        }
    }
    draws
}
