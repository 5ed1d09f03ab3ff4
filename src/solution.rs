//! What a solve returns.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::{Design, Instance};

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The design is within the requested gap of the bound.
    Optimal,
    /// A design without a proof: a heuristic's answer, or one part of a split search.
    Feasible,
    /// The time ran out.
    TimeLimit,
    /// The node limit was reached.
    NodeLimit,
    /// The memory limit was reached.
    MemoryLimit,
    /// Stopped by a signal or an [`crate::Interrupt`].
    Interrupted,
    /// No design meets the conditions.
    Infeasible,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::TimeLimit => "time_limit",
            Self::NodeLimit => "node_limit",
            Self::MemoryLimit => "memory_limit",
            Self::Interrupted => "interrupted",
            Self::Infeasible => "infeasible",
        })
    }
}

/// What was minimised, and so what the lower bound bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Objective {
    /// The sum of demand times distance.
    RoutingCost,
    /// The sum of the links' costs.
    BuildingCost,
}

/// The bounds at one moment of a solve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BoundsAt {
    /// Since the solve began.
    pub seconds: f64,
    /// No design is better than this.
    pub lower_bound: f64,
    /// The value of the best design so far.
    pub best: Option<f64>,
}

/// The effort and yield of one cut family or heuristic.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Work {
    /// The family or heuristic.
    pub name: String,
    /// Its time, summed over threads.
    pub seconds: f64,
    /// How often it ran.
    pub calls: u64,
    /// The violated cuts or feasible designs that it returned.
    pub found: u64,
    /// The cuts that entered the LP, or the designs that became the best.
    pub used: u64,
}

/// The outcome of a solve. Costs come from shortest paths in the original instance.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// What was minimised.
    pub objective: Objective,
    /// The best design found.
    pub design: Option<Design>,
    /// The design's routing cost; infinite without a design.
    pub routing_cost: f64,
    /// The design's building cost; infinite without a design.
    pub building_cost: f64,
    /// No design has a lower objective; infinite if there is none.
    pub lower_bound: f64,
    /// The bound before the first branching.
    pub root_bound: Option<f64>,
    /// The budget as an amount.
    pub budget: Option<f64>,
    /// Wall time.
    pub seconds: f64,
    /// Nodes of the search tree that were solved.
    pub nodes: u64,
    /// Why the problem is infeasible, or which theorem solved it.
    pub explanation: Option<String>,
    /// The bounds over time.
    pub progress: Vec<BoundsAt>,
    /// Effort and yield per cut family.
    pub cut_families: Vec<Work>,
    /// Effort and yield per heuristic.
    pub heuristics: Vec<Work>,
}

impl Solution {
    /// Evaluates `design` on `instance`. A bound above the design's value is rounding, and is cut back to it.
    pub(crate) fn new(
        instance: &Instance,
        objective: Objective,
        status: Status,
        design: Option<Design>,
        lower_bound: f64,
    ) -> Self {
        let mut solution = Self {
            status,
            objective,
            routing_cost: design.as_ref().map_or(f64::INFINITY, |design| instance.routing_cost(design)),
            building_cost: design.as_ref().map_or(f64::INFINITY, |design| instance.building_cost(design)),
            design,
            lower_bound,
            root_bound: None,
            budget: None,
            seconds: 0.0,
            nodes: 0,
            explanation: None,
            progress: Vec::new(),
            cut_families: Vec::new(),
            heuristics: Vec::new(),
        };
        solution.lower_bound = lower_bound.min(solution.value());
        solution
    }

    /// The design's objective value; infinite without a design.
    pub fn value(&self) -> f64 {
        match self.objective {
            Objective::RoutingCost => self.routing_cost,
            Objective::BuildingCost => self.building_cost,
        }
    }

    /// (value − bound) / value; infinite without a design.
    pub fn gap(&self) -> f64 {
        relative_gap(self.value(), self.lower_bound)
    }
}

pub(crate) fn relative_gap(value: f64, bound: f64) -> f64 {
    if value.is_infinite() {
        f64::INFINITY
    } else if bound >= value {
        0.0
    } else {
        (value - bound) / value
    }
}
