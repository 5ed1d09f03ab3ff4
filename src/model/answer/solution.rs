//! What a solve returns.

use serde::{Deserialize, Serialize};

use crate::model::infinite_as_null;
use crate::model::{
    Alternative, BoundsAt, Budget, Conditions, Design, Instance, Options, Proof, Request, Status, relative_gap,
};

/// What was minimised, and so what the lower bound bounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Objective {
    /// The sum of demand times distance or fallback.
    RoutingCost,
    /// The sum of the links' costs.
    BuildingCost,
    /// The routing cost, and the building cost at its price.
    TotalCost,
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

impl Work {
    /// Adds these counts to the entry of the same name in `all`.
    pub(crate) fn add_to(&self, all: &mut Vec<Self>) {
        match all.iter_mut().find(|entry| entry.name == self.name) {
            Some(entry) => {
                entry.seconds += self.seconds;
                entry.calls += self.calls;
                entry.found += self.found;
                entry.used += self.used;
            }
            None => all.push(self.clone()),
        }
    }
}

/// The outcome of a solve. Costs come from shortest paths in the original instance.
///
/// Serde stores these fields as they are, with infinity as null and the design by its links' indices.
/// [`Solution::to_json`] gives the solution file instead, which names stops by their ids.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// What was minimised.
    pub objective: Objective,
    /// The best design found.
    pub design: Option<Design>,
    /// The design's routing cost; infinite without a design.
    #[serde(with = "infinite_as_null")]
    pub routing_cost: f64,
    /// The design's building cost; infinite without a design.
    #[serde(with = "infinite_as_null")]
    pub building_cost: f64,
    /// No design that keeps the budget, the rules and the conditions has a lower objective; infinite if there is none.
    #[serde(with = "infinite_as_null")]
    pub lower_bound: f64,
    /// The bound before the first branching.
    pub root_bound: Option<f64>,
    /// The budget as an amount, if there is one.
    pub budget: Option<f64>,
    /// See [`Options::price`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub price: Option<f64>,
    /// [`Options::rules`], in words.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rules: Vec<String>,
    /// What else the design had to keep.
    #[serde(flatten)]
    pub conditions: Conditions,
    /// What the solve has to say of its question, such as that `1min` is only the cheapest design found.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub notices: Vec<String>,
    /// Wall time.
    pub seconds: f64,
    /// Nodes of the search tree that were solved.
    pub nodes: u64,
    /// Why the problem is infeasible, or which theorem solved it.
    pub explanation: Option<String>,
    /// Empty, unless the result of `gorg::alternatives` is put here. Summaries and files then have them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub alternatives: Vec<Alternative>,
    /// The bounds over time.
    pub progress: Vec<BoundsAt>,
    /// Effort and yield per cut family.
    pub cut_families: Vec<Work>,
    /// Effort and yield per heuristic.
    pub heuristics: Vec<Work>,
    /// What the engine chose by the problem's size and shape, once for each restart. The names may change.
    #[doc(hidden)]
    #[serde(skip)]
    pub strategies: Vec<serde_json::Map<String, serde_json::Value>>,
    #[serde(default)]
    pub(crate) request: Request,
}

impl Solution {
    /// Evaluates `design` on `instance`, and judges it by `proof`. A bound above the design's value is cut back to it.
    pub(crate) fn new(
        instance: &Instance,
        objective: Objective,
        design: Option<Design>,
        proof: Proof,
        options: &Options,
    ) -> Self {
        let mut solution = Self {
            status: Status::Feasible,
            objective: if options.price.is_some() { Objective::TotalCost } else { objective },
            routing_cost: design.as_ref().map_or(f64::INFINITY, |design| instance.routing_cost(design)),
            building_cost: design.as_ref().map_or(f64::INFINITY, |design| instance.building_cost(design)),
            design,
            lower_bound: proof.bound(),
            root_bound: None,
            budget: None,
            price: options.price,
            rules: options.rules.iter().map(ToString::to_string).collect(),
            conditions: Conditions::of(options),
            notices: Vec::new(),
            seconds: 0.0,
            nodes: 0,
            explanation: None,
            alternatives: Vec::new(),
            progress: Vec::new(),
            cut_families: Vec::new(),
            heuristics: Vec::new(),
            strategies: Vec::new(),
            request: Request::new(&[], options),
        };
        solution.lower_bound = proof.bound().min(solution.value());
        solution.status = proof.status(solution.value(), options.gap);
        solution
    }

    /// The solution of a problem that has been proved to have no design.
    pub(crate) fn infeasible(instance: &Instance, reason: String, options: &Options) -> Self {
        Self {
            explanation: Some(reason),
            ..Self::new(instance, Objective::RoutingCost, None, Proof::INFEASIBLE, options)
        }
    }

    /// The same with the budget `amount`, which is infinite if there is none.
    pub(crate) fn with_budget(self, amount: f64) -> Self {
        Self { budget: amount.is_finite().then_some(amount), ..self }
    }

    /// The same with the `budget` as it was stated.
    pub(crate) fn asked_for(mut self, budget: Budget) -> Self {
        self.request.budgets = vec![budget.to_string()];
        self
    }

    /// Withdraws `optimal` or `infeasible`, for a run that is documented to claim neither.
    pub(crate) fn without_proof(self) -> Self {
        let status = if self.status.is_proved() { Status::without_proof(self.design.is_some()) } else { self.status };
        Self { status, ..self }
    }

    /// The design's objective value; infinite without a design.
    pub fn value(&self) -> f64 {
        match self.objective {
            Objective::RoutingCost => self.routing_cost,
            Objective::BuildingCost => self.building_cost,
            Objective::TotalCost if self.routing_cost.is_infinite() => f64::INFINITY,
            Objective::TotalCost => self.routing_cost + self.price.unwrap_or(0.0) * self.building_cost,
        }
    }

    /// (value − bound) / value; infinite without a design.
    pub fn gap(&self) -> f64 {
        relative_gap(self.value(), self.lower_bound)
    }

    /// The integral of the gap over the solve's time, in seconds. The gap counts as 1 while there is no design.
    pub fn primal_dual_integral(&self) -> f64 {
        let (mut integral, mut since, mut gap) = (0.0, 0.0, 1.0);
        for moment in self.progress.iter().filter(|moment| moment.seconds <= self.seconds) {
            integral += gap * (moment.seconds - since);
            since = moment.seconds;
            gap = relative_gap(moment.best.unwrap_or(f64::INFINITY), moment.lower_bound).min(1.0);
        }
        integral + gap * (self.seconds - since)
    }
}
