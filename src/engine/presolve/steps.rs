//! Uses that costs, lengths and demands are often multiples of one step.

use gorg_cuts::engine::{Goal, ProblemData};
use gorg_cuts::tolerance::{MIN_GAP, SUM, TIE};
use num_integer::Integer;

const MAX_DECIMALS: i32 = 6;
/// Above this, a double has too few digits left to tell a whole number from its neighbours by [`TIE`].
const MAX_SCALED: f64 = 1e13;

/// The greatest decimal of which all `values` are multiples, up to the rounding of their binary forms.
pub(crate) fn common_step(values: impl Iterator<Item = f64>) -> Option<f64> {
    let scale = 10f64.powi(MAX_DECIMALS);
    let mut divisor = 0u64;
    for scaled in values.map(|value| value * scale) {
        if scaled > MAX_SCALED || (scaled - scaled.round()).abs() > TIE * scaled {
            return None;
        }
        divisor = divisor.gcd(&(scaled.round() as u64));
    }
    (divisor > 0).then(|| divisor as f64 / scale)
}

/// No design costs anything between two multiples of the costs' step, so the budget can fall to one.
pub(crate) fn round_budget(data: &ProblemData) -> f64 {
    let Some(step) = common_step(data.links.iter().map(|link| link.cost)) else { return data.budget };
    // The margins absorb the rounding of this quotient and of a design's sum.
    let multiple = (data.budget / step * (1.0 + SUM)).floor() * step;
    data.budget.min(multiple * (1.0 + MIN_GAP))
}

/// A step of which the objective less its offset is always a multiple.
pub(crate) fn objective_step(data: &ProblemData) -> Option<f64> {
    match data.goal {
        Goal::Building => common_step(data.links.iter().map(|link| link.cost)),
        Goal::Routing => {
            let fallbacks = data.pairs.iter().map(|pair| pair.fallback).filter(|fallback| fallback.is_finite());
            let lengths = || data.links.iter().map(|link| link.length).chain(fallbacks.clone());
            let prices = data.links.iter().map(|link| data.price * link.cost);
            if lengths().all(|length| length == 0.0) {
                return common_step(prices);
            }
            let travel = common_step(lengths())? * common_step(data.pairs.iter().map(|pair| pair.demand))?;
            if data.price == 0.0 { Some(travel) } else { common_step(prices.chain([travel])) }
        }
    }
}
