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
    /// Per stop and arc.
    pub trees: Vec<Vec<f64>>,
}

impl DesignValues {
    /// `design` must be feasible for `problem`.
    pub fn new(problem: &Problem, design: &[bool]) -> Self {
        Self {
            x: design.iter().copied().map(f64::from).collect(),
            arcs: problem.orientation().map(|tree| tree.of_design(problem.data(), design)).unwrap_or_default(),
            excess: problem.excess(design),
            trees: Vec::new(),
        }
    }

    /// The same with its trees, whose ties `seed` breaks.
    pub fn with_trees(self, problem: &Problem, seed: u64) -> Self {
        Self { trees: problem.trees_of(&self.design(), seed), ..self }
    }

    /// One flag per link.
    pub fn design(&self) -> Vec<bool> {
        self.x.iter().map(|&x| x == 1.0).collect()
    }

    /// The same, borrowed.
    pub fn values(&self) -> Values<'_> {
        Values { x: &self.x, arcs: &self.arcs, excess: &self.excess, trees: &self.trees }
    }
}
