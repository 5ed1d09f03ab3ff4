//! A schedule in sentences, as a table and as files.

use std::path::Path;

use serde_json::json;

use super::appraisal::investment_json;
use super::atomic::write_text;
use super::design::{json_text_with_designs, link_table, links_in_order, write_map};
use super::provenance::{provenance, question};
use super::quality;
use super::solution::{SolutionFormat, title_and_units, warn_of_no_design};
use super::summary::{Summary, as_sentences};
use super::tabular::{Cell, Table};
use super::workbook::write_workbook;
use crate::io::json::{FORMAT, object, without_nulls};
use crate::model::numbers::{percent, readable};
use crate::model::phrases::listed;
use crate::model::{Appraisal, Instance, Options, Period, Quantity, Result, Schedule};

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

    /// That of the period of this `index`, whose `appraisal` comes from [`Schedule::appraise`].
    pub(crate) fn summary<'a>(&'a self, instance: &'a Instance, index: usize, appraisal: &'a Appraisal) -> Summary<'a> {
        Summary { instance, design: &self.periods[index].design, appraisal: Some(appraisal), solution: None }
    }

    /// What the period of this `index` adds, and what has been gained by then.
    pub(crate) fn sentences_of_period(&self, instance: &Instance, index: usize, appraisal: &Appraisal) -> Vec<String> {
        let summary = self.summary(instance, index, appraisal);
        let what = summary.describe_new_links(|link| self.period_of(link) == Some(index));
        let Period { building_cost, budget, .. } = self.periods[index];
        let [spent, budget] = [building_cost, budget].map(|amount| instance.units.amount(amount, Quantity::Cost));
        let own = [
            format!("In this period, build {}.", what.as_deref().unwrap_or("nothing")),
            format!("By its end, {spent} of a budget of {budget} is spent."),
        ];
        own.into_iter().chain(summary.sentences().into_iter().skip(1)).collect()
    }

    /// The JSON of `gorg schedule`, which names the stops of `instance` by their ids.
    ///
    /// # Errors
    /// If the schedule is that of another instance.
    pub fn to_json(&self, instance: &Instance) -> Result<String> {
        self.to_json_with(instance, &self.appraise(instance, &Options::default())?)
    }

    /// The same with a list to build for only those periods that have one of the `appraisals`.
    #[doc(hidden)]
    pub fn to_json_with(&self, instance: &Instance, appraisals: &[Appraisal]) -> Result<String> {
        self.check_fits(instance)?;
        let period = |index: usize| {
            let Period { budget, weight, routing_cost, building_cost, ref design } = self.periods[index];
            let mut keys = object(
                json!({"budget": budget, "weight": weight, "routing_cost": routing_cost, "building_cost": building_cost}),
            );
            if let Some(appraisal) = appraisals.get(index).map(|own| instance.shown_appraisal(design, own)) {
                let items = appraisal.to_build.iter().map(|item| investment_json(instance.shown(), item));
                keys.insert("to_build".to_owned(), items.collect());
            }
            (keys, Some(design))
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
        keys.extend(title_and_units(instance));
        let weights: Vec<f64> = self.periods.iter().map(|period| period.weight).collect();
        let own = json!({"command": "schedule", "budgets": self.request.budgets, "weights": weights});
        keys.extend(provenance(
            instance,
            question(own, self.price, &self.rules, self.conditions),
            &self.request.settings,
        ));
        let notices = [&instance.notices[..], &self.notices].concat();
        keys.extend(object(json!({"notices": notices})));
        Ok(json_text_with_designs(instance, &keys, "periods", (0..self.periods.len()).map(period)))
    }

    /// Writes a `.json`, `.xlsx`, `.csv`, `.geojson` or `.gpkg` file. The first two list what each period builds. The others have
    /// the links of the last period with its figures, each new one with the `period` in which it is built, counted from 1.
    pub fn write(&self, instance: &Instance, path: impl AsRef<Path>) -> Result<()> {
        let (path, options) = (path.as_ref(), Options::default());
        let has_lists = matches!(SolutionFormat::of(path, instance)?, SolutionFormat::Json | SolutionFormat::Workbook);
        let appraisals = if has_lists { self.appraise(instance, &options)? } else { Vec::new() };
        self.write_with(instance, path, &appraisals, &options)
    }

    /// The same with the periods' `appraisals`. That of the whole last design keeps to `limits`.
    pub(crate) fn write_with(
        &self,
        instance: &Instance,
        path: &Path,
        appraisals: &[Appraisal],
        limits: &Options,
    ) -> Result<()> {
        self.check_fits(instance)?;
        let (format, design) = match (SolutionFormat::of(path, instance)?, self.periods.last()) {
            (SolutionFormat::Json, _) => return write_text(path, &self.to_json_with(instance, appraisals)?),
            (format, Some(last)) => (format, &last.design),
            (_, None) => {
                warn_of_no_design(path);
                return Ok(());
            }
        };
        let appraisal = &instance.appraise(design, limits)?;
        let designs: Vec<_> = self.periods.iter().map(|period| instance.shown_design(&period.design)).collect();
        let first_with = |link: usize| designs.iter().position(|design| design.contains(link));
        let number =
            |link: usize| first_with(link).filter(|_| !instance.shown().links[link].built).map(|period| period + 1);
        if !matches!(format, SolutionFormat::Csv | SolutionFormat::Workbook) {
            return write_map(path, instance, design, Some(appraisal), |link| {
                without_nulls(json!({"period": number(link)}))
            });
        }
        let (mut links, order) =
            (link_table(instance, design, Some(appraisal)), links_in_order(instance, design, Some(appraisal)));
        links.push_column("period", order.map(|link| number(link).map_or(Cell::EMPTY, Cell::count)));
        if format == SolutionFormat::Csv {
            return write_text(path, &links.csv());
        }
        let list = |(index, appraisal): (usize, &Appraisal)| {
            let mut list = self.summary(instance, index, appraisal).investment_table(usize::MAX);
            list.push_column("Period", std::iter::repeat_with(|| Cell::count(index + 1)));
            list
        };
        let last = self.summary(instance, self.periods.len() - 1, appraisal);
        let mut sheets = vec![("Periods", self.table(instance))];
        sheets
            .extend(appraisals.iter().enumerate().map(list).reduce(Table::followed_by).map(|list| ("To build", list)));
        sheets.extend([
            ("Not chosen", last.rejected_table()),
            ("Gain by origin", last.gain_table(usize::MAX)),
            ("Links", links),
        ]);
        write_workbook(path, instance, &self.sentences(instance), &sheets)
    }

    pub(crate) fn check_fits(&self, instance: &Instance) -> Result<()> {
        self.periods.iter().try_for_each(|period| period.design.check_fits(instance))
    }

    /// One row for each period.
    pub(crate) fn table(&self, instance: &Instance) -> Table {
        let row = |(index, period): (usize, &Period)| {
            let amounts = [period.weight, period.budget, period.building_cost, period.routing_cost];
            std::iter::once(Cell::count(index + 1)).chain(amounts.map(Cell::Amount)).collect()
        };
        let [budget, spent, travel] =
            [("Budget so far", Quantity::Cost), ("Spent so far", Quantity::Cost), ("Travel", Quantity::Travel)]
                .map(|(text, quantity)| instance.units.heading(text, quantity));
        Table::new(["Period", "Weight", &budget, &spent, &travel], self.periods.iter().enumerate().map(row))
    }
}
