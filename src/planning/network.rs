//! Finds the design that passengers are assigned to.

use crate::model::{Budget, Design, Instance, Options, Result, Solution, Status};
use crate::solve::{greedy_spanner, lightest_spanner, solve};

/// Where that design comes from.
pub(crate) enum NetworkSource {
    Given(Design),
    BestWithin(Budget),
    LightestSpanner(f64),
    GreedySpanner(f64),
}

pub(crate) enum Network {
    /// A design that connects all pairs with demand.
    Found(Design),
    Missing {
        status: Status,
        explanation: Option<String>,
    },
}

impl NetworkSource {
    pub fn find(self, instance: &Instance, limits: &Options) -> Result<Network> {
        Ok(match self {
            Self::Given(design) => checked(instance, design),
            Self::BestWithin(budget) => solved(instance, solve(instance, budget, limits)?),
            Self::LightestSpanner(stretch) => solved(instance, lightest_spanner(instance, stretch, limits)?),
            Self::GreedySpanner(stretch) => checked(instance, greedy_spanner(instance, stretch)?),
        })
    }
}

fn solved(instance: &Instance, solution: Solution) -> Network {
    let status = solution.status;
    let gap = solution.gap();
    let Some(design) = solution.design else { return Network::Missing { status, explanation: solution.explanation } };
    if status != Status::Optimal {
        tracing::warn!("the design is not proved optimal: {status}, with a gap of {:.2} %", 100.0 * gap);
    }
    checked(instance, design)
}

fn checked(instance: &Instance, design: Design) -> Network {
    match instance.describe_unserved_pair(&design) {
        None => Network::Found(design),
        explanation => Network::Missing { status: Status::Infeasible, explanation },
    }
}
