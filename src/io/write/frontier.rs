//! A frontier as a table, CSV, JSON or a workbook.

use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::design::json_text_with_designs;
use super::provenance::{provenance, question};
use super::quality;
use super::solution::title_and_units;
use super::tabular::{Cell, Table};
use super::workbook::write_workbook;
use crate::io::json::{FORMAT, object, without_nulls};
use crate::model::phrases::listed;
use crate::model::{FrontierPoint, Instance, Quantity, Result, Solution, Status, ratio};

#[derive(Serialize)]
struct PointFigures {
    budget: f64,
    building_cost: f64,
    routing_cost: f64,
    objective_value: f64,
    lower_bound: f64,
    gap: f64,
    average_detour: f64,
    maximum_detour: f64,
    status: Status,
    nodes: u64,
    seconds: f64,
}

fn rows(instance: &Instance, points: &[FrontierPoint]) -> Vec<PointFigures> {
    let least_routing_cost = instance.least_routing_cost();
    let row = |FrontierPoint { budget, solution, maximum_detour, .. }: &FrontierPoint| PointFigures {
        budget: *budget,
        building_cost: solution.building_cost,
        routing_cost: solution.routing_cost,
        objective_value: solution.value(),
        lower_bound: solution.lower_bound,
        gap: solution.gap(),
        average_detour: ratio(solution.routing_cost, least_routing_cost),
        maximum_detour: *maximum_detour,
        status: solution.status,
        nodes: solution.nodes,
        seconds: solution.seconds,
    };
    points.iter().map(row).collect()
}

/// The table, and what its statuses mean.
pub(crate) fn frontier_text(instance: &Instance, points: &[FrontierPoint]) -> String {
    sentences(instance, points)
        .iter()
        .fold(frontier_table(instance, points).text(), |text, sentence| text + sentence + "\n")
}

/// Writes the frontier of `instance` as an `.xlsx` file, with one row for each point.
pub fn write_frontier_workbook(instance: &Instance, points: &[FrontierPoint], path: impl AsRef<Path>) -> Result<()> {
    write_workbook(
        path.as_ref(),
        instance,
        &sentences(instance, points),
        &[("Budgets", frontier_table(instance, points))],
    )
}

fn sentences(instance: &Instance, points: &[FrontierPoint]) -> Vec<String> {
    let solutions = || points.iter().map(|point| &point.solution);
    let rules = solutions().next().filter(|solution| !solution.rules.is_empty());
    let rules = rules.map(|solution| format!("Each design keeps {}.", listed(&solution.rules)));
    let units = [("Budgets and building costs", Quantity::Cost), ("Routing costs", Quantity::Travel)];
    let units = units.map(|(what, quantity)| Some(format!("{what} are in {}.", instance.units.of(quantity)?)));
    units.into_iter().flatten().chain(rules).chain(quality::of_frontier(solutions())).collect()
}

fn frontier_table(instance: &Instance, points: &[FrontierPoint]) -> Table {
    let rows = rows(instance, points);
    let mut table = Table::of_columns(
        &rows,
        &[
            ("budget", &|row| Cell::figure(row.budget)),
            ("building_cost", &|row| Cell::figure(row.building_cost)),
            ("routing_cost", &|row| Cell::figure(row.routing_cost)),
            ("lower_bound", &|row| Cell::figure(row.lower_bound)),
            ("average_detour", &|row| Cell::decimals(row.average_detour, 3)),
            ("maximum_detour", &|row| Cell::decimals(row.maximum_detour, 3)),
            ("status", &|row| Cell::Text(row.status.to_string())),
            ("nodes", &|row| Cell::figure(row.nodes as f64)),
            ("seconds", &|row| Cell::decimals(row.seconds, 3)),
        ],
    );
    if points.iter().any(|point| point.solution.price.is_some()) {
        table.push_column("objective_value", rows.iter().map(|row| Cell::figure(row.objective_value)));
    }
    table
}

/// The frontier of `instance` as CSV, with one row for each point.
pub fn frontier_csv(instance: &Instance, points: &[FrontierPoint]) -> String {
    frontier_table(instance, points).csv()
}

/// The frontier of `instance` as JSON, with the links of each point's design.
pub fn frontier_json(instance: &Instance, points: &[FrontierPoint]) -> String {
    let entries = rows(instance, points).into_iter().map(|row| object(json!(row)));
    let designs = points.iter().map(|point| point.solution.design.as_ref());
    let today = instance.current_routing_cost();
    let mut keys = object(json!({"format": FORMAT, "instance": instance.name, "current_routing_cost": today}));
    if let Some(Solution { price, rules, conditions, request, .. }) = points.first().map(|point| &point.solution) {
        keys.extend(without_nulls(json!({"price": price, "rules": (!rules.is_empty()).then_some(rules)})));
        keys.extend(object(json!(conditions)));
        let own = json!({"command": "frontier", "budgets": Vec::from_iter(points.iter().map(|point| point.budget))});
        keys.extend(provenance(instance, question(own, *price, rules, *conditions), &request.settings));
    }
    keys.extend(title_and_units(instance));
    keys.extend(object(json!({"notices": instance.notices})));
    json_text_with_designs(instance, &keys, "points", entries.zip(designs))
}
