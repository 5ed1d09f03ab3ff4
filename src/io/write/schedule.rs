//! A schedule in sentences, as a table and as files.

use std::path::Path;

use serde_json::json;

use super::atomic::write_text;
use super::design::{json_text_with_designs, link_table, links_in_order, write_map};
use super::quality;
use super::solution::{SolutionFormat, warn_of_no_design};
use super::summary::as_sentences;
use super::tabular::{Cell, Table};
use crate::io::json::{FORMAT, object, without_nulls};
use crate::model::numbers::{percent, readable};
use crate::model::phrases::listed;
use crate::model::{Instance, Period, Result, Schedule};

impl Schedule {
    /// What the schedule gains, and how far from the best it can be.
    pub fn sentences(&self, instance: &Instance) -> Vec<String> {
        if self.periods.is_empty() {
            let reason = self.explanation.as_ref().map(|reason| format!("There is no schedule: {reason}."));
            return vec![reason.unwrap_or_else(|| "A limit came before any schedule was found.".to_owned())];
        }
        let travel = self.routing_cost();
        let all_weights: f64 = self.periods.iter().map(|period| period.weight).sum();
        let today = instance.current_routing_cost().map(|today| today * all_weights).filter(|&today| travel < today);
        let saving =
            today.map(|today| format!(", which is {} less than on today's network", percent(1.0 - travel / today)));
        let mut sentences =
            vec![format!("The weighted travel of all periods is {}{}.", readable(travel), saving.unwrap_or_default())];
        sentences.extend(self.price.map(|price| {
            let (price, total) = (readable(price), readable(self.value()));
            format!("With each unit of cost priced at {price} of travel in each period, the total cost is {total}.")
        }));
        sentences.extend((!self.rules.is_empty()).then(|| format!("Every period keeps {}.", listed(&self.rules))));
        sentences.extend(as_sentences(&self.notices));
        sentences.push(quality::of_schedule(self));
        sentences
    }

    /// The JSON of `gorg schedule`, which names the stops of `instance` by their ids.
    ///
    /// # Errors
    /// If the schedule is that of another instance.
    pub fn to_json(&self, instance: &Instance) -> Result<String> {
        self.check_fits(instance)?;
        let period = |Period { budget, weight, routing_cost, building_cost, .. }: &Period| {
            let keys = json!({"budget": budget, "weight": weight, "routing_cost": routing_cost, "building_cost": building_cost});
            object(keys)
        };
        let mut keys = object(json!({
            "format": FORMAT,
            "instance": instance.name,
            "status": self.status,
            "routing_cost": self.routing_cost(),
            "objective_value": self.value(),
            "lower_bound": self.lower_bound,
            "gap": self.gap(),
            "current_routing_cost": instance.current_routing_cost(),
            "seconds": self.seconds,
            "nodes": self.nodes,
            "explanation": self.explanation,
        }));
        keys.extend(without_nulls(
            json!({"price": self.price, "rules": (!self.rules.is_empty()).then_some(&self.rules)}),
        ));
        keys.extend(object(json!(self.conditions)));
        let notices = [&instance.notices[..], &self.notices].concat();
        keys.extend(object(json!({"notices": notices})));
        let periods = self.periods.iter().map(|each| (period(each), Some(&each.design)));
        Ok(json_text_with_designs(instance, &keys, "periods", periods))
    }

    /// Writes a `.json`, `.csv`, `.geojson` or `.gpkg` file. All but the first have the links of the last period, each new
    /// one with the `period` in which it is built, counted from 1.
    pub fn write(&self, instance: &Instance, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.check_fits(instance)?;
        let designs: Vec<_> = self.periods.iter().map(|period| instance.shown_design(&period.design)).collect();
        let first_with = |link: usize| designs.iter().position(|design| design.contains(link));
        let number =
            |link: usize| first_with(link).filter(|_| !instance.shown().links[link].built).map(|period| period + 1);
        let text = match (SolutionFormat::of(path, instance)?, self.periods.last()) {
            (SolutionFormat::Json, _) => self.to_json(instance)?,
            (SolutionFormat::Csv, Some(Period { design, .. })) => {
                let mut table = link_table(instance, design, None);
                let links = links_in_order(instance, design, None);
                table.push_column("period", links.map(|link| number(link).map_or(Cell::EMPTY, Cell::count)));
                table.csv()
            }
            (_, Some(Period { design, .. })) => {
                return write_map(path, instance, design, None, |link| without_nulls(json!({"period": number(link)})));
            }
            (_, None) => {
                warn_of_no_design(path);
                return Ok(());
            }
        };
        write_text(path, &text)
    }

    pub(crate) fn check_fits(&self, instance: &Instance) -> Result<()> {
        self.periods.iter().try_for_each(|period| period.design.check_fits(instance))
    }

    /// One row for each period.
    pub(crate) fn table(&self) -> Table {
        let row = |(index, period): (usize, &Period)| {
            let amounts = [period.weight, period.budget, period.building_cost, period.routing_cost];
            std::iter::once(Cell::count(index + 1))
                .chain(amounts.map(|amount| Cell::Amount(readable(amount))))
                .collect()
        };
        Table::new(
            ["Period", "Weight", "Budget so far", "Spent so far", "Travel"],
            self.periods.iter().enumerate().map(row),
        )
    }
}
