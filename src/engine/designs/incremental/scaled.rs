//! A problem in single precision, scaled so that the longest link and the largest demand are 1.

use gorg_cuts::{Extension, Problem};

use super::kernels::{Demand, FAR, Matrix};
use crate::model::Control;

/// Keeps the demand that stands for "must be connected" from vanishing, and from mattering otherwise.
pub(super) const TOKEN_DEMAND: f32 = 1e-12;
/// A greater fallback could pass for a pair that has come apart.
const MAX_FALLBACK: f64 = 1e6;

#[derive(Debug)]
pub(crate) struct ScaledProblem<'a> {
    pub problem: &'a Problem,
    /// Once this says stop, no change is finished, and a design may be left with a part of a bundle.
    pub control: &'a Control,
    /// Unless the problem is directed, each pair is there in both directions.
    pub(super) demand: Demand,
    pub(super) lengths: Vec<f32>,
    pub(super) length_unit: f64,
    /// What a unit of its routing cost is in the problem.
    pub travel_unit: f64,
    /// The problem's price, in that unit.
    pub price: f64,
}

impl<'a> ScaledProblem<'a> {
    pub fn new(problem: &'a Problem, control: &'a Control) -> Self {
        let stops = problem.stop_count();
        let length_unit = problem.links().iter().map(|link| link.length).fold(f64::MIN_POSITIVE, f64::max);
        let demand_unit = problem.pairs().iter().map(|pair| pair.demand).fold(f64::MIN_POSITIVE, f64::max);
        let mut amounts = Matrix::new(stops, stops, 0.0);
        let mut fallbacks = problem.has(Extension::Fallback).then(|| Matrix::new(stops, stops, 0.0));
        let ties = problem.connections().iter().map(|&(from, to)| (from, to, 0.0, f64::INFINITY));
        let pairs = problem.pairs().iter().map(|pair| (pair.from, pair.to, pair.demand, pair.fallback));
        for (from, to, amount, fallback) in ties.chain(pairs) {
            let fallback = if fallback.is_finite() { (fallback / length_unit).min(MAX_FALLBACK) as f32 } else { FAR };
            for (from, to) in [(from, to), (to, from)].into_iter().take(if problem.data().is_directed { 1 } else { 2 })
            {
                amounts.set(from, to, (amounts.get(from, to) + (amount / demand_unit) as f32).max(TOKEN_DEMAND));
                // Pairs between the same stops share their greatest fallback.
                if let Some(fallbacks) = &mut fallbacks {
                    fallbacks.set(from, to, fallbacks.get(from, to).max(fallback));
                }
            }
        }
        let lengths = problem.links().iter().map(|link| (link.length / length_unit) as f32).collect();
        let travel_unit = length_unit * demand_unit;
        let price = if problem.has(Extension::Price) { problem.data().price / travel_unit } else { 0.0 };
        Self { problem, control, demand: Demand { amounts, fallbacks }, lengths, length_unit, travel_unit, price }
    }
}
