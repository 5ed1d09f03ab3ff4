//! Pseudocosts: what branching on each variable has gained so far, and so is likely to gain again.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::domain::{Decision, Direction, Variable};

/// A branching that moves its variable less counts as this far, or one tiny move would dominate the mean.
const MIN_DISTANCE: f64 = 0.05;
/// In a score, the smaller gain counts as at least this share of the larger, so that products of 0 still differ.
const MIN_GAIN_RATIO: f64 = 1e-3;

/// The branching that made a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub decision: Decision,
    /// How far the decision moved the variable.
    pub distance: f64,
    pub parent_bound: f64,
    importance: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Mean {
    sum: f64,
    count: f64,
    importance: f64,
}

impl Mean {
    fn add(&mut self, other: Self, factor: f64) {
        self.sum += factor * other.sum;
        self.count += factor * other.count;
        self.importance += factor * other.importance;
    }
}

/// The gain in bound per unit of change, for each variable and direction.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Pseudocosts {
    /// By [`key`], and only for those with a history, since a task takes them along.
    by_variable: BTreeMap<usize, [Mean; 2]>,
    overall: [Mean; 2],
}

fn key(variable: Variable) -> usize {
    match variable {
        Variable::Link(link) => 2 * link,
        Variable::Cardinality(set) => 2 * set + 1,
    }
}

impl Pseudocosts {
    /// Records that the node that came from `origin` reached `bound`.
    pub fn update(&mut self, origin: Origin, bound: f64) {
        let rate = (bound - origin.parent_bound).max(0.0) / origin.distance.max(MIN_DISTANCE);
        if rate.is_finite() {
            let own = self.by_variable.entry(key(origin.decision.variable)).or_default();
            let observed = Mean { sum: rate, count: 1.0, importance: origin.importance };
            for means in [own, &mut self.overall] {
                means[origin.decision.direction.index()].add(observed, 1.0);
            }
        }
    }

    /// Takes in what another search has observed.
    pub fn merge(&mut self, other: &Self) {
        self.add(other, 1.0);
    }

    /// What these have observed since they were `earlier`.
    pub fn since(mut self, earlier: &Self) -> Self {
        self.add(earlier, -1.0);
        self.by_variable.retain(|_, means| means.iter().any(|mean| mean.count > 0.0));
        self
    }

    fn add(&mut self, other: &Self, factor: f64) {
        for side in 0..2 {
            self.overall[side].add(other.overall[side], factor);
            for (&key, means) in &other.by_variable {
                self.by_variable.entry(key).or_default()[side].add(means[side], factor);
            }
        }
    }

    /// A variable at the fractional `value`, with its estimated gains. One without a history gets the overall mean,
    /// in proportion to its `importance`.
    pub fn candidate(&self, variable: Variable, value: f64, importance: f64) -> Candidate {
        let means = self.by_variable.get(&key(variable)).copied().unwrap_or_default();
        let rate = |side: usize| {
            let mean = if means[side].count > 0.0 { means[side] } else { self.overall[side] };
            importance * if mean.importance > 0.0 { mean.sum / mean.importance } else { 1.0 }
        };
        Candidate {
            variable,
            value,
            importance,
            gains: [rate(0) * value.fract(), rate(1) * (1.0 - value.fract())],
            bounds: [f64::NEG_INFINITY; 2],
            leading: Direction::up_if(value < 0.5),
            observations: means[0].count.min(means[1].count),
        }
    }
}

/// A variable to branch on. Arrays are indexed by [`Direction`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub variable: Variable,
    pub value: f64,
    /// See [`Point::importance`](super::Point::importance).
    pub importance: f64,
    pub gains: [f64; 2],
    /// Proved by strong branching.
    pub bounds: [f64; 2],
    /// The branch that most of the link's orbit would not take leads, so that the other decides the whole orbit.
    pub leading: Direction,
    /// How many gains were seen in the direction that has fewer.
    pub observations: f64,
}

impl Candidate {
    /// For a node whose LP gives no guidance.
    pub fn without_estimate(link: usize) -> Self {
        Self {
            variable: Variable::Link(link),
            value: 0.5,
            importance: 0.0,
            gains: [0.0; 2],
            bounds: [f64::NEG_INFINITY; 2],
            leading: Direction::Up,
            observations: 0.0,
        }
    }

    pub fn decision(&self, direction: Direction) -> Decision {
        Decision::rounding(self.variable, self.value, direction, self.leading)
    }

    pub fn origin(&self, direction: Direction, parent_bound: f64) -> Origin {
        let distance = match direction {
            Direction::Down => self.value.fract(),
            Direction::Up => 1.0 - self.value.fract(),
        };
        Origin { decision: self.decision(direction), distance, parent_bound, importance: self.importance }
    }

    /// The product score, at a node with this `gap`. A gain counts the less, the nearer it comes to closing that.
    pub fn score(&self, gap: f64) -> f64 {
        let floor = MIN_GAIN_RATIO * self.gains[0].max(self.gains[1]);
        self.gains.iter().map(|gain| 1.0 / (1.0 / gain.max(floor) + 1.0 / gap)).product()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(mut pseudocosts: Pseudocosts, gains: &[(usize, f64)]) -> Pseudocosts {
        for &(link, gain) in gains {
            let origin = pseudocosts.candidate(Variable::Link(link), 0.5, 1.0).origin(Direction::Up, 0.0);
            pseudocosts.update(origin, gain);
        }
        pseudocosts
    }

    #[test]
    fn two_searches_from_one_history_add_up_to_one() {
        let mut shared = after(Pseudocosts::default(), &[(0, 1.0), (1, 2.0)]);
        let (one, other) = ([(1, 4.0)], [(1, 8.0), (2, 16.0)]);
        let whole = after(after(shared.clone(), &one), &other);
        let added = [&one[..], &other].map(|gains| after(shared.clone(), gains).since(&shared));
        assert_eq!(added[0].by_variable.len(), 1);
        added.iter().for_each(|own| shared.merge(own));
        assert_eq!((shared.by_variable, shared.overall), (whole.by_variable, whole.overall));
    }
}
