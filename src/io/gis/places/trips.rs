//! Collects trips between places, and gives each end a stop from which the trip can be made.

use std::collections::{HashMap, HashSet};

use super::cutting::stops_at;
use super::finder::{Finder, Found, Spot};
use super::routes::Routes;
use crate::io::read::collector::{Checked, Collector};
use crate::model::Position;
use crate::model::geography::{Crs, Metric};
use crate::model::numbers::readable;
use crate::model::option_names::option;

/// A place on a stray part tries so many other parts, from the nearest.
const PARTS_TRIED: usize = 16;

/// Where a trip begins or ends.
#[derive(Clone, Copy)]
pub(in crate::io::gis) enum End {
    Place(Position),
    Stop(usize),
    Missing,
}

/// Its ends are indices into a list of places or of spots.
#[derive(Clone, Copy)]
struct Trip {
    ends: [usize; 2],
    amount: f64,
    fallback: f64,
}

pub(in crate::io::gis) struct Trips<'a> {
    finder: Finder<'a>,
    is_map: bool,
    drops_unreachable: bool,
    /// Each in the network's system unless it is a stop, with its nearest spot.
    places: Vec<(Option<Position>, Found)>,
    place_at: HashMap<[u64; 2], usize>,
    ids: HashMap<usize, String>,
    trips: Vec<Trip>,
    /// Why the first trip that was left out is outside the network, how many are, and their passengers.
    outside: Option<(String, usize, f64)>,
}

/// The same once each trip has its spots, which no longer need the network.
pub(in crate::io::gis) struct Placed {
    spots: Vec<Spot>,
    /// For each spot, the number of its place, and where that is unless it is a stop.
    places: Vec<(usize, Option<Position>)>,
    /// What some places are called, by their numbers.
    ids: HashMap<usize, String>,
    trips: Vec<Trip>,
    notices: Vec<String>,
}

impl<'a> Trips<'a> {
    /// Without a `crs`, the places are in the network's own system.
    pub fn new(collector: &'a Collector, crs: Option<&Crs>) -> Checked<Self> {
        Ok(Self {
            finder: Finder::new(collector, crs)?,
            is_map: collector.denies_access.is_some(),
            drops_unreachable: collector.options.drop_unreachable,
            places: Vec::new(),
            place_at: HashMap::new(),
            ids: HashMap::new(),
            trips: Vec::new(),
            outside: None,
        })
    }

    pub fn add(&mut self, [from, to]: [End; 2], amount: f64, fallback: f64) -> Checked<()> {
        if amount == 0.0 {
            return Ok(());
        }
        match self.place(from).and_then(|from| Ok([from, self.place(to)?])) {
            Ok(ends) => self.trips.push(Trip { ends, amount, fallback }),
            Err(reason) if self.drops_unreachable => {
                let (_, count, passengers) = self.outside.get_or_insert((reason, 0, 0.0));
                (*count, *passengers) = (*count + 1, *passengers + amount);
            }
            Err(reason) => {
                let remedy = match (from, to) {
                    (End::Missing, _) | (_, End::Missing) => "fill it in",
                    _ => "check it, the order of x and y and the coordinate system",
                };
                return Err(format!("{reason}; {remedy}, or leave such trips out with {}", option("drop_unreachable")));
            }
        }
        Ok(())
    }

    /// Gives a place the `id` that its stop has if it gets one of its own.
    pub fn call(&mut self, end: End, id: &str) {
        if let Ok(place) = self.place(end) {
            self.ids.entry(place).or_insert_with(|| id.to_owned());
        }
    }

    fn place(&mut self, end: End) -> Checked<usize> {
        let key = match end {
            End::Place(at) => [at.x.to_bits(), at.y.to_bits()],
            End::Stop(stop) => [u64::MAX, stop as u64],
            End::Missing => return Err("a place of the trip is missing".to_owned()),
        };
        if let Some(&known) = self.place_at.get(&key) {
            return Ok(known);
        }
        self.places.push(match end {
            End::Place(place) => self.finder.find(place).map(|(at, found)| (Some(at), found))?,
            _ => (None, Found { spot: Spot::Stop(key[1] as usize), distance: 0.0, effort: 0.0 }),
        });
        self.place_at.insert(key, self.places.len() - 1);
        Ok(self.places.len() - 1)
    }

    /// A trip that cannot be made between the nearest spots takes the nearest between which it can, if there are any.
    pub fn finish(self) -> Checked<Placed> {
        let Self { finder, is_map, places, ids, mut trips, outside, .. } = self;
        if let Some((reason, ..)) = outside.as_ref().filter(|_| trips.is_empty()) {
            return Err(format!(
                "every trip is outside the network: {reason}; check the order of x and y, and the coordinate system"
            ));
        }
        let mut routes = Routes::new(finder.instance);
        let mut alternatives: HashMap<usize, Vec<Found>> = HashMap::new();
        let (mut spots, mut spot_of, mut farthest) = (Vec::new(), HashMap::new(), 0.0f64);
        let mut of_spots = Vec::new();
        for trip in &mut trips {
            let mut chosen = trip.ends.map(|place| (0, places[place].1));
            if is_map && !routes.join(chosen[0].1.spot, chosen[1].1.spot) {
                for place in trip.ends {
                    alternatives.entry(place).or_insert_with(|| on_other_parts(&finder, &routes, places[place]));
                }
                let [from, to] = trip.ends.map(|place| alternatives[&place].iter().copied().enumerate());
                let pairs = from.flat_map(|from| to.clone().map(move |to| [from, to]));
                let effort = |pair: &[(usize, Found); 2]| pair[0].1.effort + pair[1].1.effort;
                let possible = pairs.filter(|[from, to]| routes.join(from.1.spot, to.1.spot));
                chosen = possible.min_by(|a, b| effort(a).total_cmp(&effort(b))).unwrap_or(chosen);
            }
            for (end, (choice, found)) in trip.ends.iter_mut().zip(chosen) {
                farthest = farthest.max(found.distance);
                *end = *spot_of.entry((*end, choice)).or_insert_with(|| {
                    spots.push(found.spot);
                    of_spots.push((*end, places[*end].0));
                    spots.len() - 1
                });
            }
        }
        let mut notices = vec![format!("each place {}", finder.report(farthest))];
        notices.extend(outside.map(|(reason, count, passengers)| {
            format!(
                "left out {} passenger(s) in {count} trip(s) that are not on the network; {reason}",
                readable(passengers)
            )
        }));
        Ok(Placed { spots, places: of_spots, ids, trips, notices })
    }
}

/// The nearest spot of a place, and then the nearest on each other part of the network around it.
fn on_other_parts(finder: &Finder<'_>, routes: &Routes<'_>, (at, nearest): (Option<Position>, Found)) -> Vec<Found> {
    let mut parts = HashSet::new();
    let all = [nearest].into_iter().chain(at.into_iter().flat_map(|at| finder.alternatives(at, nearest)));
    all.filter(|found| parts.insert(routes.parts_at(found.spot))).take(PARTS_TRIED).collect()
}

impl Placed {
    /// `source` is what the notices call the list of trips.
    pub fn add_to(self, collector: &mut Collector, source: &str) -> Checked<()> {
        // The first says where the places have gone.
        let notices = self.notices.iter().skip(usize::from(collector.places_become_stops));
        notices.for_each(|notice| collector.notice(format!("{source}: {notice}")));
        collector.expects_repeats = true;
        let mut stops = stops_at(collector, &self.spots)?;
        for (stop, (place, at)) in stops.iter_mut().zip(&self.places) {
            if let Some(at) = at.filter(|_| collector.places_become_stops) {
                // A zone is often called like its station.
                let id = self
                    .ids
                    .get(place)
                    .map(|id| collector.builder.find(id).map_or(id.clone(), |_| format!("{id} zone")));
                let id = id.unwrap_or_else(|| (collector.id_of_place)(at, Metric::Degrees));
                *stop = collector.new_stop(id, at)?;
            }
        }
        let mut trips = self.trips.iter();
        trips.try_for_each(|trip| {
            collector.trip_with_fallback(stops[trip.ends[0]], stops[trip.ends[1]], trip.amount, trip.fallback)
        })
    }
}
