//! A design in the words of a planner. The terminal and the report page show the same sentences and tables.

use std::path::Path;

use super::quality::{self, NEGLIGIBLE_GAP};
use super::solution::{evaluation_json, solution_json, write_solution};
use super::tabular::{Cell, Table};
use super::{timetable, to_build};
use crate::io::json::{Object, json_text};
use crate::model::numbers::{percent, readable, rounded};
use crate::model::phrases::{counted, listed};
use crate::model::{Appraisal, Design, Error, Instance, Ranking, Result, Solution, TripDetour};

/// A design with what is known about it, ready to be put into words or files.
#[derive(Clone, Copy, Debug)]
pub struct Summary<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) design: &'a Design,
    /// `None` for a spanner of a network without demand, and for one part of a split search.
    pub(crate) appraisal: Option<&'a Appraisal>,
    /// `None` for a design that was given.
    pub(crate) solution: Option<&'a Solution>,
}

impl<'a> Summary<'a> {
    /// `solution` is the solve that found `design`, if any. It is an error if the parts do not belong together.
    pub fn new(
        instance: &'a Instance,
        design: &'a Design,
        appraisal: &'a Appraisal,
        solution: Option<&'a Solution>,
    ) -> Result<Self> {
        design.check_fits(instance)?;
        appraisal.check_fits(instance)?;
        if solution.is_some_and(|solution| solution.design.as_ref() != Some(design)) {
            return Err(Error::invalid("the solution has another design"));
        }
        Ok(Self { instance, design, appraisal: Some(appraisal), solution })
    }

    /// The JSON of `gorg solve`, or without a solution that of `gorg evaluate`.
    pub fn to_json(&self) -> String {
        json_text(&self.keys())
    }

    /// Writes a `.json`, `.csv`, `.geojson` or `.gpkg` file.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        write_solution(path.as_ref(), self.instance, Some(self.design), self.appraisal, &self.keys())
    }

    fn keys(&self) -> Object {
        match (self.solution, self.appraisal) {
            (Some(solution), appraisal) => solution_json(self.instance, solution, appraisal),
            (None, appraisal) => {
                appraisal.map(|known| evaluation_json(self.instance, self.design, known)).unwrap_or_default()
            }
        }
    }

    /// What to build, what that gains, and how far from the best it can be.
    pub fn sentences(&self) -> Vec<String> {
        let appraisal = self.appraisal.filter(|_| !self.instance.demand.is_empty());
        let travel = appraisal.map(|appraisal| self.travel(appraisal)).unwrap_or_default();
        let trip = Vec::from_iter(appraisal.and_then(|appraisal| timetable::sentence(self.instance, appraisal)));
        let today = appraisal.and_then(|appraisal| appraisal.current_routing_cost);
        let quality = self.solution.map(|solution| quality::of_design(solution, today));
        let notices = self.solution.map(|solution| as_sentences(&solution.notices)).unwrap_or_default();
        [vec![self.what_to_build()], travel, trip, self.conditions(), notices, Vec::from_iter(quality)].concat()
    }

    /// What the fallbacks, the price and the rules make of the design.
    fn conditions(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        if let Some(appraisal) = self.appraisal.filter(|_| self.instance.has_fallbacks()) {
            let Appraisal { passengers_served: served, passengers_by_fallback: others, .. } = *appraisal;
            let share = percent(served / (served + others + appraisal.passengers_without_route));
            sentences.push(format!(
                "It serves {} passengers ({share}), and {} take their fallback.",
                readable(served),
                readable(others)
            ));
        }
        let price =
            self.solution.and_then(|solution| solution.price).or(self.appraisal.and_then(|appraisal| appraisal.price));
        if let Some((price, appraisal)) =
            price.zip(self.appraisal).filter(|(_, appraisal)| appraisal.routing_cost.is_finite())
        {
            let total = readable(appraisal.routing_cost + price * self.instance.building_cost(self.design));
            sentences.push(format!(
                "With each unit of cost priced at {} of travel, the total cost is {total}.",
                readable(price)
            ));
        }
        if let Some(solution) = self.solution.filter(|solution| !solution.rules.is_empty()) {
            sentences.push(format!("It keeps {}.", listed(&solution.rules)));
        }
        if let Some(appraisal) = self.appraisal.filter(|appraisal| !appraisal.broken_rules.is_empty()) {
            sentences.push(format!("It breaks {}.", listed(&appraisal.broken_rules)));
        }
        sentences
    }

    fn what_to_build(&self) -> String {
        let instance = self.instance;
        let projects = instance.projects().iter().filter(|project| self.design.contains(project[0])).count();
        let new = || self.design.links().map(|link| &instance.links[link]).filter(|link| !link.built);
        let singles = new().filter(|link| link.project.is_none()).count();
        let what = match (projects, singles) {
            (0, 0) => "nothing".to_owned(),
            (0, _) => counted(singles, "new link"),
            _ if instance.timetable.is_some() => counted(projects, "project"),
            (_, 0) => format!("{} ({})", counted(projects, "project"), counted(new().count(), "new link")),
            _ => format!("{} and {}", counted(projects, "project"), counted(singles, "other new link")),
        };
        let cost = readable(instance.building_cost(self.design));
        match (self.solution.map(|solution| solution.budget), new().count()) {
            (Some(Some(budget)), 0) => format!("Build nothing with a budget of {}.", readable(budget)),
            (Some(Some(budget)), _) => format!("Build {what}, for {cost} of a budget of {}.", readable(budget)),
            (Some(None), 0) => "Build nothing.".to_owned(),
            (Some(None), _) => format!("Build {what}, for {cost}."),
            (None, 0) => "This is today's network: it has no new links.".to_owned(),
            (None, _) => format!("This design builds {what}, for {cost}."),
        }
    }

    fn travel(&self, appraisal: &Appraisal) -> Vec<String> {
        let total = format!(
            "Total travel (passengers times {})",
            if self.instance.timetable.is_some() { "minutes" } else { "length" }
        );
        let Appraisal { routing_cost, current_routing_cost, least_routing_cost, .. } = *appraisal;
        if routing_cost.is_infinite() {
            return vec![format!(
                "It leaves {} passengers without a route.",
                readable(appraisal.passengers_without_route)
            )];
        }
        let everything = format!("Building everything, for {},", readable(self.instance.total_cost()));
        let [travel, least] = [routing_cost, least_routing_cost].map(readable);
        let saving = |from: f64, to: f64| percent(1.0 - to / from);
        let mut sentences = vec![match current_routing_cost {
            Some(today) if routing_cost < today => {
                format!("{total} falls by {}, from {} today to {travel}.", saving(today, routing_cost), readable(today))
            }
            Some(_) => format!("{total} stays at today's {travel}."),
            None => format!("{total} is {travel}."),
        }];
        if current_routing_cost.is_none() && self.instance.links.iter().any(|link| link.built) {
            sentences.push("Today's network leaves some passengers without a route.".to_owned());
        }
        sentences.push(match current_routing_cost {
            _ if appraisal.worst_trips.is_empty() && routing_cost <= least_routing_cost * (1.0 + NEGLIGIBLE_GAP) => {
                "Building more would save no travel.".to_owned()
            }
            Some(today) => {
                format!("{everything} would cut today's travel by {}, to {least}.", saving(today, least_routing_cost))
            }
            None => format!(
                "{everything} would cut the travel by {}, to {least}.",
                saving(routing_cost, least_routing_cost)
            ),
        });
        sentences
    }

    pub(crate) fn order_of_investments(&self) -> &'static str {
        match Ranking::of(self.appraisal.map_or(&[][..], Appraisal::rows)) {
            Ranking::Loss => "the most valuable first",
            Ranking::EstimatedLoss => "by an estimate of their worth",
            Ranking::Load => "the busiest first",
        }
    }

    /// The first `count` rows of the list to build.
    pub(crate) fn investment_table(&self, count: usize) -> Table {
        let appraisal = self.appraisal.map(|appraisal| self.instance.shown_appraisal(self.design, appraisal));
        let rows = appraisal.as_deref().map_or(&[][..], Appraisal::rows);
        to_build::table(self.instance, &rows[..count.min(rows.len())])
    }

    /// What a trip of a timetable consists of.
    pub(crate) fn mean_trip_table(&self) -> Option<Table> {
        timetable::table(self.instance, self.appraisal?)
    }

    /// The passengers by how much longer they travel than if everything were built. `None` if nobody does.
    pub(crate) fn detour_table(&self) -> Option<Table> {
        let appraisal = self.appraisal.filter(|appraisal| !appraisal.worst_trips.is_empty())?;
        let extra = |detour: f64| format!("{} %", rounded(100.0 * (detour - 1.0), 3));
        let mut rows = Vec::new();
        let mut above = 1.0;
        for class in &appraisal.passengers_by_detour {
            let name = match class.up_to {
                1.0 => "no detour".to_owned(),
                f64::INFINITY => format!("over {} longer", extra(above)),
                up_to => format!("up to {} longer", extra(up_to)),
            };
            rows.push((name, class.passengers));
            above = class.up_to;
        }
        rows.push(("by the fallback".to_owned(), appraisal.passengers_by_fallback));
        rows.push(("no route".to_owned(), appraisal.passengers_without_route));
        rows.retain(|&(_, passengers)| passengers > 0.0);
        let all: f64 = rows.iter().map(|&(_, passengers)| passengers).sum();
        let cells = |(name, passengers)| {
            vec![Cell::Text(name), Cell::Amount(readable(passengers)), Cell::Amount(percent(passengers / all))]
        };
        Some(Table::new(["Trip", "Passengers", "Share"], rows.into_iter().map(cells)))
    }

    /// The first `count` of the worst trips.
    pub(crate) fn trip_table(&self, count: usize) -> Table {
        let trips = self.appraisal.map_or(&[][..], |appraisal| &appraisal.worst_trips);
        let pair = |trip: &TripDetour| &self.instance.demand[trip.pair];
        let length =
            |length: f64| Cell::Amount(if length.is_finite() { readable(length) } else { "no route".to_owned() });
        Table::of_columns(
            &trips[..count.min(trips.len())],
            &[
                ("Worst trips", &|trip| {
                    Cell::Text(to_build::between(
                        self.instance,
                        pair(trip).from,
                        pair(trip).to,
                        self.instance.is_directed,
                    ))
                }),
                ("Passengers", &|trip| Cell::Amount(readable(pair(trip).amount))),
                (if self.instance.timetable.is_some() { "Minutes" } else { "Length" }, &|trip| length(trip.distance)),
                ("With everything built", &|trip| length(trip.least_distance)),
            ],
        )
    }
}

/// Notices as they stand among other sentences.
pub(crate) fn as_sentences(notices: &[String]) -> Vec<String> {
    notices.iter().map(|notice| format!("Note: {notice}.")).collect()
}
