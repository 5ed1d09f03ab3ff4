//! Local search on a large network, by simulated annealing in subareas.

use std::ops::RangeInclusive;

use gorg_cuts::Extension;

use super::heuristic::{Call, Heuristic};
use super::rins;
use super::table_walk::walk_on_table;
use crate::engine::designs::{IncrementalDistances, ScaledProblem, SubareaSearch, Subproblem};
use crate::engine::shared::Search;
use crate::engine::work;
use crate::model::Result;

/// To do better from the same design, a walk needs this many times the work of the last.
const GROWTH: f64 = 1.8;
/// A walk has a good design only at its end, so one with this share of the work goes first.
const SHORT_WALK: f64 = 0.3;
/// The first long walk gets at most this multiple of its usual work.
const MAX_LONG_WALK: f64 = 4.0;
/// Projects are too long for subareas, and a fallback is for a whole trip. So with these, all links move in one
/// subproblem of up to so many stops.
const MAX_STOPS_AROUND_PROJECTS: usize = 700;

struct SubareaWalk {
    /// See [`SubareaSearch::price`].
    price: Option<f64>,
    longest: f64,
    /// The best design's value after the last walk, and whether that walk started from it and failed.
    last_value: f64,
    has_failed: bool,
}

pub(super) fn new(search: &Search<'_>) -> Option<Box<dyn Heuristic>> {
    let walk = SubareaWalk { price: None, longest: 0.0, last_value: f64::INFINITY, has_failed: false };
    (search.strategy.loads && search.strategy.local_search).then(|| Box::new(walk) as _)
}

impl Heuristic for SubareaWalk {
    fn start(&mut self, call: &mut Call<'_, '_>, _: &[Vec<bool>]) {
        let (search, problem) = (call.search, call.search.problem);
        let threads = call.node.threads as f64;
        let long = work::FIRST_LOCAL_SEARCH * problem.decision_count() as f64 / threads;
        let too_dear = call.common.from_loads.take().filter(|design| problem.data().cost(design) > problem.budget());
        // Where a network exists, or the LP folds, rounding the first LPs soon does better than a walk.
        let lp_goes_first = problem.has_network() || search.strategy.folding;
        if too_dear.is_some() || !(lp_goes_first || work::routing(problem) > work::MAX_ROUTING_FOR_FIRST_WALKS) {
            // Near the least budget, a walk from a design that is too dear may never come to fit.
            if !self.walk(call, too_dear, SHORT_WALK * long) {
                self.walk(call, search.incumbent.design(), SHORT_WALK * long);
            }
            // The more the first bound will take, the more is worth spending before it.
            let by_flows = work::HEURISTIC_SHARE * work::separation_round(problem) / threads;
            self.walk(call, search.incumbent.design(), by_flows.clamp(long, MAX_LONG_WALK * long));
        }
        (self.longest, self.last_value) = (long / 2.0, search.incumbent.value());
    }

    fn needs(&self, call: &Call<'_, '_>) -> Option<RangeInclusive<f64>> {
        // In the tree, walks on a table find more, as long as that is cheap.
        let is_outdone = (call.search.strategy.table && !call.node.is_root) || rins::replaces_walk(call);
        let is_new = call.search.incumbent.value() < self.last_value;
        (!is_outdone).then_some(if is_new { 0.0 } else { GROWTH * self.longest }..=f64::INFINITY)
    }

    fn run(&mut self, call: &mut Call<'_, '_>, work: f64) -> Result<()> {
        let (best, rounded) = (call.search.incumbent.design(), call.common.from_loads.take());
        let is_fresh_start = self.has_failed && call.search.incumbent.value() >= self.last_value;
        let has_gained = self.walk(call, if is_fresh_start { rounded.or(best) } else { best.or(rounded) }, work);
        self.has_failed = !has_gained && !is_fresh_start;
        (self.longest, self.last_value) = (self.longest.max(work), call.search.incumbent.value());
        Ok(())
    }
}

impl SubareaWalk {
    /// Walks from `design`, which must connect the demand but may be over the budget. Says whether it found a better one.
    fn walk(&mut self, call: &mut Call<'_, '_>, design: Option<Vec<bool>>, work: f64) -> bool {
        let search = call.search;
        let Search { problem, settings, strategy, incumbent, .. } = search;
        let Some(design) = design.filter(|_| !incumbent.prunes(call.global_bound())) else { return false };
        let Some(movable) = call.movable_from(&design) else { return false };
        let value = incumbent.value();
        let mut is_movable = vec![false; design.len()];
        movable.iter().for_each(|&link| problem.bundles().set(&mut is_movable, link, true));
        let max_stops = MAX_STOPS_AROUND_PROJECTS.min(strategy.max_table_stops);
        if (problem.has(Extension::Fallback) || movable.iter().any(|&link| problem.bundle(link).len() > 1))
            && let Some(part) = Subproblem::around(problem, &design, &is_movable, max_stops, &|| search.should_stop())
        {
            call.common.work += work::subproblem(problem, part.problem.stop_count());
            let scaled = ScaledProblem::new(&part.problem, settings.control);
            if let Some(start) = IncrementalDistances::new(&scaled, part.start.clone()) {
                walk_on_table(call, start, &part.movable(), work, |end| part.lift(&end, &design));
            }
            return incumbent.value() < value;
        }
        // A network of less than two subareas is better taken whole, which cuts no trip.
        let (usual, stops) = (strategy.subarea_stops, problem.stop_count());
        let subareas = SubareaSearch {
            problem,
            control: settings.control,
            is_movable: &is_movable,
            size: if stops < 2 * usual { stops } else { usual },
            threads: call.node.threads,
            price: &mut self.price,
            work: &mut call.common.work,
        };
        search.run_heuristic("local search", || subareas.run(design, work, &mut call.common.random))
    }
}
