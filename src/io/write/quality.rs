//! Says how good a result is, and among which rivals.

use crate::model::numbers::{exact, percent, percent_at_most};
use crate::model::phrases::listed;
use crate::model::{Conditions, Objective, Schedule, Solution, Status};

/// A smaller gap is no news to a planner.
pub(crate) const NEGLIGIBLE_GAP: f64 = 1e-6;

/// `today` is the routing cost without new links, where those that exist serve everyone.
pub(super) fn of_design(solution: &Solution, today: Option<f64>) -> String {
    let limit = match solution.objective {
        Objective::BuildingCost => Some("the stretch"),
        _ => solution.budget.map(|_| "the budget"),
    };
    let rival = rival("design", limit, &solution.rules, solution.conditions);
    let gap = solution.gap();
    let sentence = claim(solution.status, gap, &rival, is_better(solution.objective));
    // Most travel remains whatever is built, so a small gap can be much of what is at stake.
    let has_gain = |&today: &f64| solution.objective != Objective::BuildingCost && today > solution.lower_bound;
    match today.filter(|today| gap > NEGLIGIBLE_GAP && has_gain(today)) {
        Some(today) => {
            let share = (solution.value() - solution.lower_bound) / (today - solution.lower_bound);
            let source = if solution.budget.is_some() { "the budget" } else { "building" };
            format!("{sentence} That is {} of the most that {source} could gain over today.", percent(share))
        }
        None => sentence,
    }
}

pub(super) fn of_schedule(schedule: &Schedule) -> String {
    let rival = rival("schedule", Some("the budgets"), &schedule.rules, schedule.conditions);
    claim(schedule.status, schedule.gap(), &rival, "is better")
}

/// What `optimal` means for the `points` of a frontier, if one has that status.
pub(super) fn of_frontier<'a>(points: impl Iterator<Item = &'a Solution>) -> Option<String> {
    let widest = points.filter(|point| point.status == Status::Optimal).max_by(|a, b| a.gap().total_cmp(&b.gap()))?;
    let rival = rival("design", Some("the budget"), &widest.rules, widest.conditions);
    let margin = (widest.gap() > NEGLIGIBLE_GAP).then(|| format!(" by more than {}", percent_at_most(widest.gap())));
    Some(format!("Optimal means that no {rival} {}{}.", is_better(widest.objective), margin.unwrap_or_default()))
}

/// A `thing` with all that it must keep, such as "symmetric design within the budget".
fn rival(thing: &str, limit: Option<&str>, rules: &[String], conditions: Conditions) -> String {
    let Conditions { connect_all, max_detour, symmetric } = conditions;
    let limits = [
        limit.map(str::to_owned),
        max_detour.map(|detour| format!("a maximum detour of {}", exact(detour))),
        (!rules.is_empty()).then(|| "the rules".to_owned()),
    ];
    let limits: Vec<String> = limits.into_iter().flatten().collect();
    format!(
        "{}{thing}{}{}{}",
        if symmetric { "symmetric " } else { "" },
        if connect_all { " that connects all stops" } else { "" },
        if limits.is_empty() { "" } else { " within " },
        listed(&limits)
    )
}

fn is_better(objective: Objective) -> &'static str {
    match objective {
        Objective::RoutingCost => "has less travel",
        Objective::BuildingCost => "costs less",
        Objective::TotalCost => "has a lower total cost",
    }
}

fn claim(status: Status, gap: f64, rival: &str, is_better: &str) -> String {
    let why_not_proved = match status {
        Status::Optimal if gap <= NEGLIGIBLE_GAP => return format!("This is optimal: no {rival} {is_better}."),
        Status::Optimal => "This is within the gap that was asked for",
        Status::TimeLimit => "The time limit came before a proof",
        Status::NodeLimit => "The node limit came before a proof",
        Status::MemoryLimit => "The memory limit came before a proof",
        Status::Interrupted => "The search was interrupted before a proof",
        _ => "This is not proved to be the best",
    };
    format!("{why_not_proved}: the best {rival} is at most {} better.", percent_at_most(gap))
}
