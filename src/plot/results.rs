//! Charts of what the solver returns.

use super::axis::Axis;
use super::chart::{Chart, Point, Series};
use crate::io::NEGLIGIBLE_GAP;
use crate::model::{BoundsAt, FrontierPoint, Instance, Objective, Quantity, Result};

/// A range of budgets that is this narrow, relative to its end, is only the step by which a Pareto front goes on.
const UNSOLVED_SHARE: f64 = 1e-6;
/// More markers of the usual size would overlap.
const MAX_FULL_MARKERS: usize = 40;

/// The routing cost against the budget.
///
/// Between two budgets that were solved, it shades the range in which the least routing cost is known to lie. A Pareto
/// front leaves nothing open, and is drawn as steps.
pub fn frontier_chart(points: &[FrontierPoint]) -> Result<String> {
    frontier_chart_of(&Instance::default(), points)
}

/// [`frontier_chart`] with the title and the units of `instance`.
pub fn frontier_chart_of(instance: &Instance, points: &[FrontierPoint]) -> Result<String> {
    let mut points: Vec<&FrontierPoint> = points.iter().collect();
    points.sort_by(|a, b| a.budget.total_cmp(&b.budget));
    let proved = |point: &FrontierPoint| point.solution.status.is_proved();
    let best =
        |point: &&FrontierPoint| Point { proved: proved(point), ..(point.budget, point.solution.value()).into() };
    let covers_gap = |two: &[&FrontierPoint]| two[0].bound_holds_up_to >= two[1].budget * (1.0 - UNSOLVED_SHARE);
    // A wide gap that was asked for leaves a range too.
    let is_exact = |point: &&FrontierPoint| {
        proved(point) && (point.solution.design.is_none() || point.solution.gap() <= NEGLIGIBLE_GAP)
    };
    let is_all_known = points.iter().all(is_exact) && points.windows(2).all(covers_gap);
    let size = if points.len() > MAX_FULL_MARKERS { 0.6 } else { 1.0 };
    let name = "best design";
    let designs = if is_all_known {
        Series::steps(name, points.iter().map(best))
    } else {
        Series::points(name, points.iter().map(best))
    };
    let value = name_of(points.first().map_or(Objective::RoutingCost, |point| point.solution.objective));
    let title = instance.title.clone().unwrap_or_else(|| format!("{value} against budget"));
    let [budget, value] = [("Budget", Quantity::Cost), (value, Quantity::Travel)]
        .map(|(text, quantity)| Axis::linear(instance.units.heading(text, quantity)));
    Chart::new(title, budget, value)
        .with([designs.marked(size)])
        .with((!is_all_known).then(|| Series::area("the optimum lies in here", known_range(&points))))
        .svg()
}

/// A design stays affordable as the budget grows, and a lower bound holds for all smaller budgets. The outline runs
/// along the designs to the right, and along the bounds back.
fn known_range(points: &[&FrontierPoint]) -> Vec<(f64, f64)> {
    let mut upper = Vec::new();
    let mut lower = Vec::new();
    let mut best = f64::INFINITY;
    for (index, point) in points.iter().enumerate() {
        let next = points.get(index + 1).unwrap_or(point);
        let affordable_from = next.solution.building_cost.clamp(point.budget, next.budget);
        best = best.min(point.solution.value());
        upper.extend([(point.budget, best), (affordable_from, best)]);
        upper.push((affordable_from, best.min(next.solution.value())));
        let bound = point.solution.lower_bound;
        let bound_until = point.bound_holds_up_to.clamp(point.budget, next.budget);
        lower.extend([(point.budget, bound), (bound_until, bound), (bound_until, next.solution.lower_bound)]);
    }
    upper.into_iter().chain(lower.into_iter().rev()).collect()
}

/// The best design's value and the lower bound over the time of a solve, from [`Solution::progress`](crate::Solution::progress).
pub fn bounds_chart(title: &str, objective: Objective, progress: &[BoundsAt]) -> Result<String> {
    let value = name_of(objective);
    let size = if progress.len() > MAX_FULL_MARKERS { 0.0 } else { 0.7 };
    let best = progress.iter().filter_map(|at| Some((at.seconds, at.best?)));
    // A bound of 0 says nothing, and would squeeze the rest against the top.
    let bounds = progress.iter().filter(|at| at.lower_bound > 0.0).map(|at| (at.seconds, at.lower_bound));
    Chart::new(title, Axis::linear("Time (s)").including(0.0), Axis::linear(value))
        .with([Series::steps("best design", best).marked(size), Series::steps("lower bound", bounds).marked(size)])
        .svg()
}

fn name_of(objective: Objective) -> &'static str {
    match objective {
        Objective::RoutingCost => "Routing cost",
        Objective::BuildingCost => "Building cost",
        Objective::TotalCost => "Total cost",
    }
}
