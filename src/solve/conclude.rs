//! Turns the result of a search into a solution of the instance, and logs how it ended.

use gorg_cuts::tolerance;
use tracing::{info, warn};

use crate::engine::search::Statistics;
use crate::model::{Design, Error, Instance, Objective, Options, Proof, Result, Solution, Status};

/// Evaluates `design` on the instance itself. The status rests on that value and on `proof` alone.
pub(super) fn conclude(
    instance: &Instance,
    objective: Objective,
    design: Option<Design>,
    proof: Proof,
    options: &Options,
    statistics: Statistics,
) -> Result<Solution> {
    let solution = Solution::new(instance, objective, design, proof, options);
    let value = solution.value();
    let is_contradicted = proof.bound() > value * (1.0 + tolerance::OBJECTIVE);
    if is_contradicted || (solution.design.is_some() && value.is_infinite()) {
        let bound = proof.bound();
        return Err(Error::Failed(format!("the search proved {bound} for a design of {value}; please report this")));
    }
    Ok(Solution {
        root_bound: statistics.root_bound.or(solution.design.as_ref().map(|_| solution.lower_bound)),
        nodes: statistics.nodes,
        progress: statistics.progress,
        cut_families: statistics.cut_families,
        heuristics: statistics.heuristics,
        strategies: statistics.strategies,
        ..solution
    })
}

pub(super) fn log_summary(solution: &Solution) {
    let Solution { status, nodes, seconds, lower_bound, .. } = *solution;
    let explanation = solution.explanation.as_ref().map_or(String::new(), |text| format!(": {text}"));
    let line = format!("{status} after {nodes} node(s) and {seconds:.3} s{explanation}");
    if status == Status::Infeasible {
        warn!(%status, nodes, seconds, "{line}");
    } else {
        info!(%status, nodes, seconds, lower_bound, value = solution.value(), "{line}");
    }
}
