//! Charts of what the solver returns.

use super::axis::Axis;
use super::chart::{Chart, Point, Series};
use crate::model::{BoundsAt, FrontierPoint, Objective, Result};

/// More markers of the usual size would overlap.
const MAX_FULL_MARKERS: usize = 40;

/// The routing cost against the budget, with the lower bound where some budget is not proved.
pub fn frontier_chart(points: &[FrontierPoint]) -> Result<String> {
    let mut points: Vec<&FrontierPoint> = points.iter().collect();
    points.sort_by(|a, b| a.budget.total_cmp(&b.budget));
    let proved = |point: &FrontierPoint| point.solution.status.is_proved();
    let best =
        |point: &&FrontierPoint| Point { proved: proved(point), ..(point.budget, point.solution.routing_cost).into() };
    // A design stays affordable as the budget grows, hence steps. A bound holds only up to its own budget.
    let designs = Series::steps("best design", points.iter().map(best)).marked(if points.len() > MAX_FULL_MARKERS {
        0.6
    } else {
        1.0
    });
    let open = points.iter().filter(|point| !proved(point));
    let bounds = Series::points("lower bound", open.clone().map(|point| (point.budget, point.solution.lower_bound)));
    Chart::new("Routing cost against budget", Axis::linear("Budget"), Axis::linear("Routing cost"))
        .with([designs])
        .with((open.count() > 0).then_some(bounds))
        .svg()
}

/// The best design's value and the lower bound over the time of a solve, from [`Solution::progress`](crate::Solution::progress).
pub fn bounds_chart(title: &str, objective: Objective, progress: &[BoundsAt]) -> Result<String> {
    let value = match objective {
        Objective::RoutingCost => "Routing cost",
        Objective::BuildingCost => "Building cost",
    };
    let size = if progress.len() > MAX_FULL_MARKERS { 0.0 } else { 0.7 };
    let best = progress.iter().filter_map(|at| Some((at.seconds, at.best?)));
    // A bound of 0 says nothing, and would squeeze the rest against the top.
    let bounds = progress.iter().filter(|at| at.lower_bound > 0.0).map(|at| (at.seconds, at.lower_bound));
    Chart::new(title, Axis::linear("Time (s)").including(0.0), Axis::linear(value))
        .with([Series::steps("best design", best).marked(size), Series::steps("lower bound", bounds).marked(size)])
        .svg()
}
