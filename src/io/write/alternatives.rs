//! The projects that a design leaves out, and what the opposite decisions would cost: as sentences, tables and JSON.

use serde_json::{Value, json};

use super::design::ends_json;
use super::summary::Summary;
use super::tabular::{Cell, Table};
use crate::io::json::{Object, object, without_nulls};
use crate::model::numbers::{percent, readable};
use crate::model::phrases::listed;
use crate::model::{Alternative, Design, Instance, Quantity, Solution, Status};

/// A longer list ends in a count.
const MAX_NAMED: usize = 6;

impl Summary<'_> {
    /// The links of each project that the design lacks.
    pub(crate) fn rejected(&self) -> Vec<Vec<usize>> {
        rejected(self.instance, self.design)
    }

    pub(crate) fn rejected_sentence(&self) -> Option<String> {
        Some(self.rejected())
            .filter(|all| !all.is_empty())
            .map(|all| format!("Not chosen: {}.", named(self.instance, &all)))
    }

    pub(crate) fn rejected_table(&self) -> Table {
        let instance = self.instance;
        let row = |links: Vec<usize>| {
            vec![Cell::Text(instance.name_of_item(&links)), Cell::Amount(cost_of(instance, &links))]
        };
        Table::new(["Project", &instance.units.heading("Cost", Quantity::Cost)], self.rejected().into_iter().map(row))
    }

    pub(crate) fn alternatives(&self) -> &[Alternative] {
        self.solution.map_or(&[], |solution| &solution.alternatives)
    }

    /// How near the best of the alternatives comes.
    pub(super) fn alternative_sentence(&self) -> Option<String> {
        let (solution, best) = (self.solution?, self.alternatives().first().filter(|best| best.design.is_some())?);
        let what = if solution.price.is_some() { "total cost" } else { "travel" };
        let difference = match extra(solution, best) {
            0.0 => format!("the same {what}"),
            extra if extra < 0.0 => {
                format!("{} less {what}, and so is the better design", percent(-extra / solution.value()))
            }
            extra if solution.value() > 0.0 => format!("{} more {what}", percent(extra / solution.value())),
            extra => format!("{} more {what}", readable(extra)),
        };
        let found = if self.alternatives().iter().all(|other| other.status.is_proved()) { "" } else { " found" };
        let (with, name) =
            (if best.is_forced_in { "with" } else { "without" }, self.instance.name_of_item(&best.links));
        Some(format!("The best alternative{found}, {with} {name}, has {difference}."))
    }

    pub(crate) fn alternative_table(&self) -> Table {
        let (instance, items) = (self.instance, self.instance.items());
        let row = |(solution, alternative): (&Solution, &Alternative)| {
            let with = if alternative.is_forced_in { "With" } else { "Without" };
            let extra = match (alternative.status, &alternative.design) {
                (Status::Infeasible, _) => Cell::Words("not possible".to_owned()),
                (_, None) => Cell::Words("not worked out".to_owned()),
                (Status::Optimal, _) => Cell::Amount(extra(solution, alternative)),
                _ => Cell::Words(format!("at most {}", readable(extra(solution, alternative)))),
            };
            let spent =
                alternative.design.as_ref().map_or(Cell::EMPTY, |design| Cell::Amount(instance.building_cost(design)));
            let changes = ["adds", "drops"].into_iter().zip(other_changes(&items, self.design, alternative));
            let changes: Vec<String> = changes
                .filter(|(_, all)| !all.is_empty())
                .map(|(verb, all)| format!("{verb} {}", named(instance, &all)))
                .collect();
            let changes = if changes.is_empty() && alternative.design.is_some() {
                "nothing".to_owned()
            } else {
                changes.join("; ")
            };
            vec![
                Cell::Text(format!("{with} {}", instance.name_of_item(&alternative.links))),
                extra,
                spent,
                Cell::Text(changes),
            ]
        };
        let has_price = self.solution.is_some_and(|solution| solution.price.is_some());
        let extra = instance.units.heading(if has_price { "More total cost" } else { "More travel" }, Quantity::Travel);
        let headings = ["Alternative", &extra, &instance.units.heading("Spent", Quantity::Cost), "What else changes"];
        Table::new(headings, self.solution.into_iter().cycle().zip(self.alternatives()).map(row))
    }
}

fn rejected(instance: &Instance, design: &Design) -> Vec<Vec<usize>> {
    instance.projects().into_iter().filter(|links| !design.contains(links[0])).collect()
}

fn cost_of(instance: &Instance, links: &[usize]) -> f64 {
    links.iter().map(|&link| instance.links[link].cost).sum()
}

/// The rise in the objective value. Differences of rounding are none.
fn extra(solution: &Solution, alternative: &Alternative) -> f64 {
    let extra = alternative.value - solution.value();
    if extra.abs() <= gorg_cuts::tolerance::SUM * solution.value() { 0.0 } else { extra }
}

/// Those of `items` that `alternative` adds to `design` besides its own, and those that it drops.
fn other_changes(items: &[Vec<usize>], design: &Design, alternative: &Alternative) -> [Vec<Vec<usize>>; 2] {
    let differs = |links: &&Vec<usize>| {
        **links != alternative.links
            && alternative.design.as_ref().is_some_and(|own| own.contains(links[0]) != design.contains(links[0]))
    };
    let (dropped, added) = items.iter().filter(differs).cloned().partition(|links| design.contains(links[0]));
    [added, dropped]
}

fn named(instance: &Instance, items: &[Vec<usize>]) -> String {
    let names = items.iter().take(MAX_NAMED).map(|links| instance.name_of_item(links));
    listed(&Vec::from_iter(names.chain((items.len() > MAX_NAMED).then(|| format!("{} more", items.len() - MAX_NAMED)))))
}

fn item_json(instance: &Instance, links: &[usize]) -> Object {
    let link = &instance.links[links[0]];
    let mut keys = if link.project.is_some() { Object::new() } else { ends_json(instance, link.from, link.to) };
    let id = link.id.as_ref().filter(|_| link.project.is_none());
    keys.extend(without_nulls(json!({"project": link.project, "link_id": id, "cost": cost_of(instance, links)})));
    keys
}

pub(super) fn rejected_json(instance: &Instance, design: &Design) -> Value {
    rejected(instance, design).iter().map(|links| item_json(instance, links)).collect()
}

/// `None` unless the `solution` has some.
pub(super) fn alternatives_json(instance: &Instance, solution: &Solution) -> Option<Value> {
    let design = solution.design.as_ref().filter(|_| !solution.alternatives.is_empty())?;
    let items = instance.items();
    let entry = |alternative: &Alternative| {
        let [added, dropped] = other_changes(&items, design, alternative)
            .map(|all| all.iter().map(|links| item_json(instance, links)).collect::<Value>());
        let mut keys = item_json(instance, &alternative.links);
        keys.extend(object(json!({
            "forced": if alternative.is_forced_in { "in" } else { "out" },
            "status": alternative.status,
            "objective_value": alternative.value,
            "lower_bound": alternative.lower_bound,
            "difference": extra(solution, alternative),
            "building_cost": alternative.design.as_ref().map(|design| instance.building_cost(design)),
            "added": added,
            "dropped": dropped,
        })));
        keys
    };
    Some(solution.alternatives.iter().map(entry).collect())
}
