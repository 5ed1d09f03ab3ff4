//! Finds the design that passengers are assigned to.

use crate::model::numbers::percent_at_most;
use crate::model::{Budget, Design, Instance, Options, Result, Solution, Status, notice};
use crate::solve::{greedy_spanner, lightest_spanner, solve};

/// Where that design comes from.
pub(crate) enum NetworkSource {
    Given(Design),
    BestWithin(Budget),
    LightestSpanner(f64),
    GreedySpanner(f64),
}

pub(crate) enum Network {
    /// Without a design, the method says which links are on offer. The notices are those of the solve that found it.
    Found {
        design: Option<Design>,
        notices: Vec<String>,
    },
    Missing {
        status: Status,
        explanation: Option<String>,
        notices: Vec<String>,
    },
}

impl NetworkSource {
    pub fn find(self, instance: &Instance, limits: &Options) -> Result<Network> {
        let given = |design| Network::Found { design: Some(design), notices: Vec::new() };
        Ok(match self {
            Self::Given(design) => given(design),
            Self::BestWithin(budget) => solved(solve(instance, budget, limits)?),
            Self::LightestSpanner(stretch) => solved(lightest_spanner(instance, stretch, limits)?),
            Self::GreedySpanner(stretch) => given(greedy_spanner(instance, stretch)?),
        })
    }
}

fn solved(solution: Solution) -> Network {
    let gap = percent_at_most(solution.gap());
    let Solution { status, design, explanation, mut notices, .. } = solution;
    if design.is_none() {
        return Network::Missing { status, explanation, notices };
    }
    if status != Status::Optimal {
        notices.push(notice(format!("the design is not proved optimal: {status}, with a gap of {gap}")));
    }
    Network::Found { design, notices }
}
