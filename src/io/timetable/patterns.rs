//! Sums up the trips of a day's hours as patterns. A *pattern* is a line's trips along one sequence of stops.

use std::collections::HashMap;

use jiff::civil::Date;

use super::day::Period;
use super::feed::Feed;
use super::stations::Stations;

/// The lines and their patterns, today's first and then the proposed ones.
#[derive(Default)]
pub(super) struct Service {
    /// The names of each line, of which the first is shown.
    pub lines: Vec<Vec<String>>,
    pub patterns: Vec<Pattern>,
}

pub(super) struct Pattern {
    pub line: usize,
    /// The project that it belongs to; `None` if it runs today.
    pub project: Option<usize>,
    pub calls: Vec<Call>,
    pub platforms: Vec<usize>,
    /// From each call to the next.
    pub hops: Vec<Hop>,
    /// The projects that make it more frequent, each with the factor.
    pub more_often: Vec<(usize, f64)>,
}

/// Patterns run along the same stops where these are equal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Call {
    pub station: usize,
    pub may_board: bool,
    pub may_alight: bool,
}

#[derive(Clone, Default)]
pub(super) struct Hop {
    /// Within the period.
    pub departures: f64,
    /// The mean minutes of standing before it, and of moving.
    pub dwell: f64,
    pub ride: f64,
    /// What its trips count for in a mean. That is its departures, but for a hop that has none.
    pub weight: f64,
    /// The projects that make it quicker, each with the share of the time that it takes off.
    pub speed_ups: Vec<(usize, f64)>,
}

/// A trip that leaves a stop outside the period counts this much there, and so only where no other does.
const OUTSIDE_WEIGHT: f64 = 1e-9;

impl Service {
    pub fn new(feeds: &[Feed], stations: &Stations, date: Date, period: Period) -> Self {
        let (mut service, mut place_of) = (Self::default(), HashMap::new());
        for (feed, platform_of) in feeds.iter().zip(&stations.platform_of) {
            for trip in &feed.trips {
                let departures = period.departures_on(date, trip, &feed.calendars[trip.calendar]);
                if departures.iter().all(|&count| count == 0.0) {
                    continue;
                }
                let platforms: Vec<usize> = trip.calls.iter().filter_map(|call| platform_of[call.stop]).collect();
                // Nobody alights at the first call or boards at the last, whatever the feed says.
                let call = |(place, &platform): (usize, &usize)| Call {
                    station: stations.platforms[platform].station,
                    may_board: trip.calls[place].may_board || place == departures.len(),
                    may_alight: trip.calls[place].may_alight || place == 0,
                };
                let (line, calls) =
                    (service.lines.len() + trip.route, platforms.iter().enumerate().map(call).collect::<Vec<_>>());
                let place = *place_of.entry((line, calls.clone(), platforms.clone())).or_insert(service.patterns.len());
                if place == service.patterns.len() {
                    let hops = vec![Hop::default(); departures.len()];
                    service.patterns.push(Pattern {
                        line,
                        project: None,
                        calls,
                        platforms,
                        hops,
                        more_often: Vec::new(),
                    });
                }
                for ((hop, ends), count) in
                    service.patterns[place].hops.iter_mut().zip(trip.calls.windows(2)).zip(departures)
                {
                    hop.add(count, ends[0].departure - ends[0].arrival, ends[1].arrival - ends[0].departure);
                }
            }
            service.lines.extend(feed.routes.iter().cloned());
        }
        service
    }
}

impl Hop {
    pub fn add(&mut self, departures: f64, dwell: f64, ride: f64) {
        let weight = departures.max(OUTSIDE_WEIGHT);
        self.departures += departures;
        self.weight += weight;
        self.dwell += (dwell - self.dwell) * weight / self.weight;
        self.ride += (ride - self.ride) * weight / self.weight;
    }
}
