//! Ever longer local searches from the best design, over all links.

use std::ops::RangeInclusive;

use super::heuristic::{Call, GROWTH, Heuristic};
use super::rins;
use super::walk::walk;
use crate::engine::shared::Search;
use crate::engine::strategy::LARGE;
use crate::engine::work;
use crate::model::Result;

struct Annealing;

pub(super) fn new(search: &Search<'_>) -> Option<Box<dyn Heuristic>> {
    search.strategy.local_search.then(|| Box::new(Annealing) as _)
}

impl Heuristic for Annealing {
    /// A walk has a good design only at its end, so a short one goes first.
    fn start(&mut self, call: &mut Call<'_, '_>, _: &[Vec<bool>]) {
        let (search, problem) = (call.search, call.search.problem);
        let long = first_work(call);
        let too_dear = call.common.from_loads.take().filter(|design| problem.data().cost(design) > problem.budget());
        if too_dear.is_some() || search.strategy.walks_before_lp {
            // Near the least budget, a walk from a design that is too dear may never come to fit.
            if !walk_from(call, too_dear, long / GROWTH.powi(2)) {
                walk_from(call, search.incumbent.design(), long / GROWTH.powi(2));
            }
            walk_from(call, search.incumbent.design(), long);
        }
    }

    fn needs(&self, call: &Call<'_, '_>) -> Option<RangeInclusive<f64>> {
        let least = call.work_to_do_better.max(first_work(call) / GROWTH.powi(2));
        (!rins::replaces_walks(call)).then_some(least..=f64::INFINITY)
    }

    fn run(&mut self, call: &mut Call<'_, '_>, work: f64) -> Result<()> {
        walk_from(call, call.search.incumbent.design(), work);
        Ok(())
    }
}

/// For each thread.
fn first_work(call: &Call<'_, '_>) -> f64 {
    let Search { problem, strategy, .. } = call.search;
    let moves = (strategy.first_moves_per_decision * problem.decision_count()) as f64;
    moves * work::table_update(problem.stop_count().min(LARGE)) / call.node.threads as f64
}

/// It moves the links that the root leaves free, or has decided the other way.
fn walk_from(call: &mut Call<'_, '_>, design: Option<Vec<bool>>, work: f64) -> bool {
    let (Some(design), root) = (design, call.common.root.clone()) else { return false };
    walk(call, design.clone(), |link| root.is_free(link) || !root.allows(link, f64::from(design[link])), work)
}
