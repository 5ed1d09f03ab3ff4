//! The budgets and the points of a frontier.

use serde::{Deserialize, Serialize};

use crate::model::Solution;
use crate::model::infinite_as_null;

/// The budgets of a frontier.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Budgets {
    /// This many, evenly spaced from the least feasible budget to the largest useful one; at least 2.
    Evenly(usize),
    /// Every budget at which the least routing cost falls: the Pareto front.
    Pareto,
}

/// One budget of a frontier.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The budget.
    pub budget: f64,
    /// The solution's lower bound holds for every budget up to this. It is `budget`, except on a Pareto
    /// front, whose searches begin at a larger budget than the design needs.
    pub bound_holds_up_to: f64,
    /// The best design within the budget.
    pub solution: Solution,
    /// That design's maximum detour.
    #[serde(with = "infinite_as_null")]
    pub maximum_detour: f64,
}
