//! A feasible design as a point of the LP, which no valid cut excludes.

use crate::point::Values;
use crate::problem::Problem;

/// See [`Values`].
#[derive(Clone, Debug)]
pub struct DesignValues {
    /// Per link.
    pub x: Vec<f64>,
    /// Per arc.
    pub arcs: Vec<f64>,
    /// Per group.
    pub excess: Vec<f64>,
}

impl DesignValues {
    /// `design` must be feasible for `problem`.
    pub fn new(problem: &Problem, design: &[bool]) -> Self {
        Self {
            x: design.iter().copied().map(f64::from).collect(),
            arcs: problem.orientation().map(|tree| tree.of_design(problem.data(), design)).unwrap_or_default(),
            excess: problem.excess(design),
        }
    }

    /// The same, borrowed.
    pub fn values(&self) -> Values<'_> {
        Values { x: &self.x, arcs: &self.arcs, excess: &self.excess }
    }
}
