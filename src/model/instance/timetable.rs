//! What an instance that was made of a timetable knows of its stations and lines.
//!
//! Its own stops and links model walking, waiting and riding. Results are about another instance, the one that is *shown*: that
//! has the stations and places as its stops, and the corridors between stations as its links.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use super::geography::{Attribute, Attributes};
use crate::model::{Demand, Design, Error, Instance, Link, Result, Stop};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Timetable {
    pub date: String,
    pub hours: String,
    pub transfer_penalty: f64,
    pub corridors: Vec<Corridor>,
    /// The name of each, and the corridors that it serves with its minutes on them.
    pub projects: Vec<(String, Vec<(u32, f64)>)>,
}

/// Two stations that follow each other on some line, in either direction.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Corridor {
    pub ends: [String; 2],
    /// Those of today, and the quickest ride on one of them.
    pub lines: Vec<String>,
    pub minutes: Option<f64>,
}

/// What passengers do on a link.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Leg {
    Walk,
    Wait,
    /// Its length is the transfer penalty and a walk.
    Change,
    /// Along that corridor, or within a station.
    Ride(Option<u32>),
}

/// The mean of the trips that are made in a network. All but the changes are minutes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
pub(crate) struct MeanTrip {
    pub walking: f64,
    pub waiting: f64,
    pub riding: f64,
    pub transfer_penalty: f64,
    pub changes: f64,
}

impl MeanTrip {
    pub fn minutes(self) -> f64 {
        self.walking + self.waiting + self.riding + self.transfer_penalty
    }
}

#[doc(hidden)]
impl Instance {
    /// The instance that results speak of. That is this one, unless it was made of a timetable.
    pub fn shown(&self) -> &Self {
        match &self.timetable {
            Some(timetable) => self.lookup.shown.get_or_init(|| Box::new(self.by_corridors(timetable))),
            None => self,
        }
    }

    /// The same design in [`Instance::shown`].
    pub fn shown_design<'a>(&self, design: &'a Design) -> Cow<'a, Design> {
        if self.timetable.is_none() {
            Cow::Borrowed(design)
        } else {
            Cow::Owned(self.shown().with_projects_of(self, design))
        }
    }

    /// `values` per link as those of the links of [`Instance::shown`]. A corridor has the value of its project, or `existing`.
    pub fn shown_values(&self, values: &[f64], existing: f64) -> Vec<f64> {
        if self.timetable.is_none() {
            return values.to_vec();
        }
        let own = self.links.iter().zip(values);
        let of_project: HashMap<&String, f64> =
            own.filter_map(|(link, &value)| Some((link.project.as_ref()?, value))).collect();
        let value = |link: &Link| link.project.as_ref().and_then(|name| of_project.get(name).copied());
        self.shown().links.iter().map(|link| value(link).unwrap_or(existing)).collect()
    }

    /// The design that has these `links` of [`Instance::shown`].
    pub fn design_of_shown(&self, links: impl IntoIterator<Item = usize>) -> Result<Design> {
        let design = Design::try_with_links(self.shown(), links)?;
        Ok(if self.timetable.is_none() { design } else { self.with_projects_of(self.shown(), &design) })
    }
}

impl Instance {
    /// The design with the projects of which the `design` of `other` has a link.
    fn with_projects_of(&self, other: &Self, design: &Design) -> Design {
        let names: HashSet<&String> = design.links().filter_map(|link| other.links[link].project.as_ref()).collect();
        let is_built = |&link: &usize| self.links[link].project.as_ref().is_some_and(|name| names.contains(name));
        Design::with_links(self, (0..self.links.len()).filter(is_built))
    }

    /// The pairs keep their order. A link's feature is its corridor.
    fn by_corridors(&self, timetable: &Timetable) -> Self {
        let stops: Vec<_> = self
            .stops
            .iter()
            .filter(|stop| !stop.pass_through)
            .map(|stop| Stop { pass_through: true, ..stop.clone() })
            .collect();
        let stop_of: HashMap<&String, usize> =
            stops.iter().enumerate().map(|(index, stop)| (&stop.id, index)).collect();
        let link = |corridor: u32, length: f64| {
            let [from, to] = timetable.corridors[corridor as usize].ends.each_ref().map(|id| stop_of[id]);
            Link {
                from,
                to,
                cost: 0.0,
                feature: Some(corridor),
                resources: vec![0.0; self.resources.len()],
                ..Link::of_length(length)
            }
        };
        let today = (0..)
            .zip(&timetable.corridors)
            .filter_map(|(index, corridor)| Some(Link { built: true, ..link(index, corridor.minutes?) }));
        let mut links: Vec<Link> = today.collect();
        for (name, corridors) in &timetable.projects {
            let first = links.len();
            links.extend(
                corridors
                    .iter()
                    .map(|&(corridor, minutes)| Link { project: Some(name.clone()), ..link(corridor, minutes) }),
            );
            if let Some(first) = links.get_mut(first) {
                for own in self.links.iter().filter(|link| link.project.as_ref() == Some(name)) {
                    first.cost += own.cost;
                    first.resources.iter_mut().zip(&own.resources).for_each(|(sum, amount)| *sum += amount);
                }
            }
        }
        let pair = |pair: &Demand| Demand {
            from: stop_of[&self.stops[pair.from].id],
            to: stop_of[&self.stops[pair.to].id],
            ..*pair
        };
        let rows = timetable
            .corridors
            .iter()
            .map(|corridor| vec![Attribute::Text(corridor.lines.join(", ").into())])
            .collect();
        Self {
            name: self.name.clone(),
            title: self.title.clone(),
            units: self.units.clone(),
            demand: self.demand.iter().map(pair).collect(),
            notices: self.notices.clone(),
            geographic: true,
            is_directed: true,
            resources: self.resources.clone(),
            attributes: Attributes { columns: vec!["lines".to_owned()], rows },
            stops,
            links,
            ..Self::default()
        }
    }

    /// The links that are shown for those of an item. In a timetable, every item is a project.
    pub(crate) fn shown_links(&self, item: &[usize]) -> Vec<usize> {
        let (shown, project) = (&self.shown().links, &self.links[item[0]].project);
        match self.timetable {
            Some(_) => (0..shown.len()).filter(|&link| shown[link].project == *project).collect(),
            None => item.to_vec(),
        }
    }

    /// Per corridor, the passengers of all its lines in both directions, if the links have these `loads`.
    pub(crate) fn corridor_loads(&self, loads: &[f64]) -> Vec<f64> {
        let mut sums = vec![0.0; self.timetable.as_ref().map_or(0, |timetable| timetable.corridors.len())];
        for (link, load) in self.links.iter().zip(loads) {
            if let Some(Leg::Ride(Some(corridor))) = link.leg {
                sums[corridor as usize] += load;
            }
        }
        sums
    }

    /// The `loads` of `design` on the links that are shown. As on a street with an upgrade, the passengers of a corridor count
    /// once, on the last link that the design has there.
    pub(crate) fn shown_loads<'a>(&self, design: &Design, loads: &'a [f64]) -> Cow<'a, [f64]> {
        if self.timetable.is_none() {
            return loads.into();
        }
        let (links, mut sums) = (&self.shown().links, self.corridor_loads(loads));
        let mut shown = vec![0.0; links.len()];
        for link in self.shown_design(design).links().collect::<Vec<_>>().into_iter().rev() {
            shown[link] = links[link].feature.map_or(0.0, |corridor| std::mem::take(&mut sums[corridor as usize]));
        }
        shown.into()
    }

    /// That of so many `passengers`, who make these `loads`; `None` without a timetable or without passengers.
    pub(crate) fn mean_trip(&self, loads: &[f64], passengers: f64) -> Option<MeanTrip> {
        let (penalty, mut trip) =
            (self.timetable.as_ref().filter(|_| passengers > 0.0)?.transfer_penalty, MeanTrip::default());
        for (link, share) in self.links.iter().zip(loads.iter().map(|load| load / passengers)) {
            match link.leg {
                Some(Leg::Walk) => trip.walking += share * link.length,
                Some(Leg::Wait) => trip.waiting += share * link.length,
                Some(Leg::Ride(_)) => trip.riding += share * link.length,
                Some(Leg::Change) => {
                    trip.walking += share * (link.length - penalty);
                    trip.changes += share;
                }
                None => {}
            }
        }
        Some(MeanTrip { transfer_penalty: trip.changes * penalty, ..trip })
    }

    /// Refuses an instance that was made of a timetable, for `what` would take its modelling for real.
    pub(crate) fn check_is_no_timetable(&self, what: &str) -> Result<()> {
        match self.timetable {
            Some(_) => Err(Error::invalid(format!("{what} is not for a timetable; give a network of stops and links"))),
            None => Ok(()),
        }
    }
}
