//! A design in the words of a planner. The terminal and the report page show the same sentences and tables.

use super::quality::{self, NEGLIGIBLE_GAP};
use super::tabular::{Cell, Table};
use super::{timetable, to_build};
use crate::model::numbers::{percent, readable, rounded};
use crate::model::phrases::{counted, listed};
use crate::model::{Appraisal, Design, Error, Instance, Quantity, Ranking, Result, Solution, TripDetour};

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

    /// What to build, what that gains, and how far from the best it can be.
    pub fn sentences(&self) -> Vec<String> {
        let appraisal = self.appraisal.filter(|_| !self.instance.demand.is_empty());
        let travel = appraisal.map(|appraisal| self.travel(appraisal)).unwrap_or_default();
        let trip = Vec::from_iter(appraisal.and_then(|appraisal| timetable::sentence(self.instance, appraisal)));
        let today = appraisal.and_then(|appraisal| appraisal.current_routing_cost);
        let quality = self.solution.map(|solution| quality::of_design(solution, today));
        let notices = self.solution.map(|solution| as_sentences(&solution.notices)).unwrap_or_default();
        let [gain, quality, alternative] =
            [self.gain_sentence(), quality, self.alternative_sentence()].map(Vec::from_iter);
        [vec![self.what_to_build()], travel, trip, gain, self.conditions(), notices, quality, alternative].concat()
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

    /// The new links that `is_counted` admits, as a part of a sentence; `None` if there are none.
    pub(super) fn describe_new_links(&self, is_counted: impl Fn(usize) -> bool) -> Option<String> {
        let instance = self.instance;
        let mut items = instance.items();
        items.retain(|links| self.design.contains(links[0]) && is_counted(links[0]));
        let projects = items.iter().filter(|links| instance.links[links[0]].project.is_some()).count();
        let what = match (projects, items.len() - projects) {
            (0, 0) => return None,
            (0, singles) => counted(singles, "new link"),
            _ if instance.timetable.is_some() => counted(projects, "project"),
            (_, 0) => format!("{} ({})", counted(projects, "project"), counted(items.concat().len(), "new link")),
            (_, singles) => format!("{} and {}", counted(projects, "project"), counted(singles, "other new link")),
        };
        let cost = instance.building_cost(&Design::with_links(instance, items.concat()));
        Some(format!("{what}, for {}", instance.units.amount(cost, Quantity::Cost)))
    }

    fn what_to_build(&self) -> String {
        let amount = |budget: f64| self.instance.units.amount(budget, Quantity::Cost);
        match (self.solution.map(|solution| solution.budget.map(amount)), self.describe_new_links(|_| true)) {
            (Some(Some(budget)), None) => format!("Build nothing with a budget of {budget}."),
            (Some(Some(budget)), Some(what)) => format!("Build {what} of a budget of {budget}."),
            (Some(None), None) => "Build nothing.".to_owned(),
            (Some(None), Some(what)) => format!("Build {what}."),
            (None, None) => "This is today's network: it has no new links.".to_owned(),
            (None, Some(what)) => format!("This design builds {what}."),
        }
    }

    fn travel(&self, appraisal: &Appraisal) -> Vec<String> {
        let units = &self.instance.units;
        let total = format!("Total travel ({})", units.factors_of_travel().join(" times "));
        let Appraisal { routing_cost, current_routing_cost, least_routing_cost, .. } = *appraisal;
        if routing_cost.is_infinite() {
            return vec![format!(
                "It leaves {} passengers without a route.",
                readable(appraisal.passengers_without_route)
            )];
        }
        let everything =
            format!("Building everything, for {},", units.amount(self.instance.total_cost(), Quantity::Cost));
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
        let cells =
            |(name, passengers)| vec![Cell::Text(name), Cell::Amount(passengers), Cell::Share(passengers / all)];
        Some(Table::new(
            ["Trip", &self.instance.units.heading("Passengers", Quantity::Demand), "Share"],
            rows.into_iter().map(cells),
        ))
    }

    /// The first `count` of the worst trips.
    pub(crate) fn trip_table(&self, count: usize) -> Table {
        let trips = self.appraisal.map_or(&[][..], |appraisal| &appraisal.worst_trips);
        let pair = |trip: &TripDetour| &self.instance.demand[trip.pair];
        let length =
            |length: f64| if length.is_finite() { Cell::Amount(length) } else { Cell::Words("no route".to_owned()) };
        let (instance, units) = (self.instance, &self.instance.units);
        Table::of_columns(
            &trips[..count.min(trips.len())],
            &[
                ("Worst trips", &|trip| {
                    Cell::Text(instance.name_of_pair(pair(trip).from, pair(trip).to, instance.is_directed))
                }),
                (&units.heading("Passengers", Quantity::Demand), &|trip| Cell::Amount(pair(trip).amount)),
                (&units.heading("Length", Quantity::Length), &|trip| length(trip.distance)),
                ("With everything built", &|trip| length(trip.least_distance)),
            ],
        )
    }
}

/// Notices as they stand among other sentences.
pub(crate) fn as_sentences(notices: &[String]) -> Vec<String> {
    notices.iter().map(|notice| format!("Note: {notice}.")).collect()
}
