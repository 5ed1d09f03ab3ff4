//! A line plan in the words of a planner. The terminal, the report page and the workbook show the same.

use super::cost_model::PoolPlan;
use super::report::Report;
use crate::io::NEGLIGIBLE_GAP;
use crate::io::tabular::{Cell, Table};
use crate::model::Quantity;
use crate::model::numbers::{percent, percent_at_most, readable};
use crate::model::option_names::option;
use crate::model::phrases::counted;

impl Report<'_> {
    /// What the plan costs, how good it is, and what it means to passengers and to the operator. An assignment has none.
    pub(crate) fn sentences(&self) -> Vec<String> {
        let Some(PoolPlan { plan, .. }) = self.lines else { return Vec::new() };
        if !plan.exists() {
            return Vec::from_iter(plan.explanation.as_ref().map(|reason| format!("There is no line plan: {reason}.")));
        }
        let lines = counted(self.scheduled_lines().count(), "line");
        let cost = format!("Run {lines}, for {} per period.", readable(plan.cost));
        [Some(cost), self.describe_quality(), Some(self.describe_frequencies())]
            .into_iter()
            .flatten()
            .chain(self.describe_service())
            .collect()
    }

    /// The changes of the passengers, and the fleet.
    pub(crate) fn describe_service(&self) -> Vec<String> {
        let changes =
            self.lines.and_then(|lines| lines.plan.changes).filter(|changes| changes.trips() > 0.0).map(|changes| {
                let [direct, once, more] =
                    [changes.direct_trips, changes.trips_with_one_change, changes.trips_with_more_changes]
                        .map(|trips| percent(trips / changes.trips()));
                format!("Of all trips, {direct} are direct, {once} have one change and {more} have more.")
            });
        let (instance, period) = (self.instance, readable(self.fleet.period(self.instance)));
        let fleet = match (self.fleet(), self.fleet.speed) {
            (Some(fleet), speed) => {
                let basis = match (speed, &instance.units.length) {
                    (Some(speed), _) => {
                        format!(" and a speed of {} an hour", instance.units.amount(speed, Quantity::Length))
                    }
                    (None, Some(_)) => String::new(),
                    (None, None) => " and lengths in minutes".to_owned(),
                };
                format!(
                    "With a period of {period} minutes{basis}, the fleet is {}.",
                    counted(fleet as usize, "vehicle")
                )
            }
            (None, _) => {
                let driven = instance.units.amount(self.driven(), Quantity::Length);
                format!("The vehicles drive {driven} in each period; {} gives the size of the fleet.", option("speed"))
            }
        };
        changes.into_iter().chain([fleet]).collect()
    }

    /// The length that all vehicles drive in a period.
    pub(super) fn driven(&self) -> f64 {
        self.scheduled_lines().map(|line| line.driven()).sum()
    }

    /// One row for each line that runs.
    pub(crate) fn line_table(&self) -> Table {
        let (instance, lines) = (self.instance, Vec::from_iter(self.scheduled_lines()));
        let end = |stop: Option<&usize>| Cell::Text(stop.map(|&stop| instance.name_of_stop(stop)).unwrap_or_default());
        let mut table = Table::of_columns(
            &lines,
            &[
                ("Line", &|line| Cell::Text(line.id.to_string())),
                ("From", &|line| end(line.line.stops.first())),
                ("To", &|line| end(line.line.stops.last())),
                ("Runs per period", &|line| Cell::Amount(line.frequency as f64)),
                (&instance.units.heading("Length", Quantity::Length), &|line| Cell::Amount(line.line.length)),
            ],
        );
        if self.fleet().is_some() {
            table.push_column(
                "Vehicles",
                lines.iter().map(|&line| Cell::Amount(self.vehicles(line).unwrap_or(0) as f64)),
            );
        }
        table
    }

    /// Says in what period a frequency counts its runs.
    pub(crate) fn describe_frequencies(&self) -> String {
        let period = match (self.fleet.period, self.instance.period_minutes) {
            (Some(minutes), _) => format!("a period of {} minutes", readable(minutes)),
            (_, Some(minutes)) => format!("the data set's period of {} minutes", readable(minutes)),
            _ => "the period that the demand is for: an hour if it counts passengers per hour, a day if per day"
                .to_owned(),
        };
        format!(
            "A frequency is the number of runs, of {} passengers each, in {period}.",
            readable(self.assignment.capacity)
        )
    }

    /// Says how far from the cheapest the plan can be, and among which plans. `None` without one.
    pub(crate) fn describe_quality(&self) -> Option<String> {
        let PoolPlan { pool, plan } = self.lines.filter(|lines| lines.plan.exists())?;
        let limit =
            plan.max_frequency.map(|most| format!(" with at most {} on a link", counted(most as usize, "vehicle")));
        let rivals = format!("from this pool of {}{}", counted(pool.lines.len(), "line"), limit.unwrap_or_default());
        let claim = if plan.gap() <= NEGLIGIBLE_GAP {
            format!("No plan {rivals} carries these loads for less.")
        } else {
            format!("The best plan {rivals} costs at most {} less.", percent_at_most(plan.gap()))
        };
        Some(claim + " Other lines may cost less.")
    }
}
