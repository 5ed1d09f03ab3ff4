//! Pseudocosts: what branching on each variable has gained so far, and so is likely to gain again.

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

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: f64,
    importance: f64,
}

/// The gain in bound per unit of change, for each variable and direction.
#[derive(Clone, Debug)]
pub(crate) struct Pseudocosts {
    link_count: usize,
    by_variable: Vec<[Mean; 2]>,
    overall: [Mean; 2],
}

impl Pseudocosts {
    pub fn new(link_count: usize, cardinality_count: usize) -> Self {
        let by_variable = vec![Default::default(); link_count + cardinality_count];
        Self { link_count, by_variable, overall: Default::default() }
    }

    /// For when another relaxation takes over.
    pub fn clear(&mut self) {
        self.by_variable.fill(Default::default());
        self.overall = Default::default();
    }

    /// Records that the node that came from `origin` reached `bound`.
    pub fn update(&mut self, origin: Origin, bound: f64) {
        let rate = (bound - origin.parent_bound).max(0.0) / origin.distance.max(MIN_DISTANCE);
        if rate.is_finite() {
            let variable = self.index(origin.decision.variable);
            let side = origin.decision.direction.index();
            for mean in [&mut self.by_variable[variable][side], &mut self.overall[side]] {
                mean.sum += rate;
                mean.count += 1.0;
                mean.importance += origin.importance;
            }
        }
    }

    /// A variable at the fractional `value`, with its estimated gains. One without a history gets the overall mean,
    /// in proportion to its `importance`.
    pub fn candidate(&self, variable: Variable, value: f64, importance: f64) -> Candidate {
        let means = self.by_variable[self.index(variable)];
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

    fn index(&self, variable: Variable) -> usize {
        match variable {
            Variable::Link(link) => link,
            Variable::Cardinality(set) => self.link_count + set,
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
