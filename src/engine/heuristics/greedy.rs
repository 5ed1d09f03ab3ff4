//! The first designs of a small network, each of which is cut back to the budget and then filled up.

use super::heuristic::{Call, Heuristic};
use crate::engine::shared::Search;
use crate::engine::{designs, work};

struct Greedy;

pub(super) fn new(search: &Search<'_>) -> Option<Box<dyn Heuristic>> {
    (search.routes_passengers() && !search.strategy.loads).then(|| Box::new(Greedy) as _)
}

impl Heuristic for Greedy {
    fn start(&mut self, call: &mut Call<'_, '_>, hints: &[Vec<bool>]) {
        let (search, problem) = (call.search, call.search.problem);
        let links = problem.links().len();
        let stop = &|| search.should_stop();
        let repair = |design: Vec<bool>| {
            let design = call.within_rules(design);
            let Some(mut distances) = call.distances_of(design.clone()) else { return Some(design) };
            designs::greedy_drop(&mut distances, stop);
            designs::greedy_add(&mut distances, stop);
            Some(distances.design().to_vec())
        };
        search.run_heuristic("greedy spanner", || repair(designs::fitted_spanner(problem, stop)?));
        for hint in designs::usable(problem, hints) {
            search.run_heuristic("seed", || repair(hint));
        }
        search.run_heuristic("greedy add", || repair(designs::spanning_forest(problem, call.x, stop)));
        if links as f64 * work::table_update(problem.stop_count()) < work::MAX_INITIAL_HEURISTIC {
            search.run_heuristic("greedy drop", || repair(vec![true; links]));
        }
    }
}
