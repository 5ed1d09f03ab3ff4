//! The day and the hours whose service counts.

use std::fmt;

use jiff::ToSpan;
use jiff::civil::{Date, Weekday};

use super::feed::{Days, Feed, Trip};
use crate::io::escape::quoted;
use crate::model::option_names::{option, option_set_to};
use crate::model::{Error, Result};

const DAY: f64 = 1440.0;
const USUAL_HOURS: &str = "7:00-9:00";
/// A trip may run into the next days, and the hours may reach into the next one.
const DAYS_AROUND: [i32; 4] = [-2, -1, 0, 1];
/// Calendars that end in 2099 repeat long before.
const DAYS_SEARCHED: usize = 3660;

/// In minutes after midnight. The end is left out.
#[derive(Clone, Copy)]
pub(super) struct Period {
    start: f64,
    end: f64,
}

impl Period {
    pub fn of(hours: Option<&str>) -> Result<Self> {
        let hours = hours.unwrap_or(USUAL_HOURS);
        let time = |text: &str| {
            let (hour, minute) = text.trim().split_once([':', '.']).unwrap_or((text.trim(), "00"));
            let (hour, minute) =
                (hour.parse::<u8>().ok()?, minute.parse::<u8>().ok().filter(|&value| value < 60 && minute.len() == 2)?);
            Some(60.0 * f64::from(hour) + f64::from(minute))
        };
        let ends = hours.split_once(['-', '–']).and_then(|(start, end)| time(start).zip(time(end)));
        let period = ends.map(|(start, end)| Self { start, end: if end < start { end + DAY } else { end } });
        period.filter(|period| period.minutes() > 0.0 && period.minutes() <= DAY && period.end <= 2.0 * DAY).ok_or_else(
            || {
                Error::invalid(format!(
                    "{} is {}; give a span of up to a day, such as {USUAL_HOURS}",
                    option("hours"),
                    quoted(hours)
                ))
            },
        )
    }

    pub fn minutes(self) -> f64 {
        self.end - self.start
    }

    /// How often `trip` leaves its `call` within the period, if it belongs to the service of so many `days` later.
    fn departures(self, trip: &Trip, call: usize, days: i32) -> f64 {
        let time = trip.calls[call].departure + f64::from(days) * DAY;
        if trip.frequencies.is_empty() {
            return f64::from(u8::from((self.start..self.end).contains(&time)));
        }
        let shift = time - trip.calls[0].departure;
        let within = |&[start, end, headway]: &[f64; 3]| {
            (self.end.min(end + shift) - self.start.max(start + shift)).max(0.0) / headway
        };
        trip.frequencies.iter().map(within).sum()
    }

    /// The same on `date`, for each call but the last.
    pub fn departures_on(self, date: Date, trip: &Trip, calendar: &Days) -> Vec<f64> {
        let days: Vec<i32> = DAYS_AROUND.into_iter().filter(|&days| calendar.include(date, days)).collect();
        (1..trip.calls.len()).map(|next| days.iter().map(|&days| self.departures(trip, next - 1, days)).sum()).collect()
    }
}

impl fmt::Display for Period {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} to {}", clock(self.start), clock(self.end))
    }
}

fn clock(minutes: f64) -> String {
    format!("{}:{:02}", minutes as u32 / 60, minutes as u32 % 60)
}

impl Days {
    /// Whether they include the day so many `days` after `date`.
    fn include(&self, date: Date, days: i32) -> bool {
        let Ok(date) = date.checked_add(days.days()) else { return false };
        let weekly = || {
            self.weekly
                .as_ref()
                .is_some_and(|week| (week.start_date..=week.end_date).contains(&date) && week.valid_weekday(date))
        };
        self.exceptions.get(&date).copied().unwrap_or_else(weekly)
    }
}

/// What a feed offers within the period.
struct Offer<'a> {
    feed: &'a Feed,
    /// Per calendar, the departures for each of [`DAYS_AROUND`].
    departures: Vec<[f64; DAYS_AROUND.len()]>,
    /// The first day of its calendars, and the last.
    span: Option<(Date, Date)>,
}

impl<'a> Offer<'a> {
    fn new(feed: &'a Feed, period: Period) -> Self {
        let mut departures = vec![[0.0; DAYS_AROUND.len()]; feed.calendars.len()];
        for trip in &feed.trips {
            for (sum, days) in departures[trip.calendar].iter_mut().zip(DAYS_AROUND) {
                *sum += (1..trip.calls.len()).map(|next| period.departures(trip, next - 1, days)).sum::<f64>();
            }
        }
        let weeks =
            feed.calendars.iter().flat_map(|days| &days.weekly).flat_map(|week| [week.start_date, week.end_date]);
        let added = feed.calendars.iter().flat_map(|days| &days.exceptions).filter(|(_, is_added)| **is_added);
        let dates: Vec<Date> = weeks.chain(added.map(|(date, _)| *date)).collect();
        Self { feed, departures, span: dates.iter().copied().min().zip(dates.iter().copied().max()) }
    }

    fn on(&self, date: Date) -> f64 {
        let all = self.feed.calendars.iter().zip(&self.departures);
        let each = all.flat_map(|(calendar, counts)| {
            counts.iter().zip(DAYS_AROUND).map(move |(count, days)| (calendar, *count, days))
        });
        each.filter(|&(calendar, count, days)| count > 0.0 && calendar.include(date, days))
            .map(|(_, count, _)| count)
            .sum()
    }

    /// Says that it has no service `when`, and when it has.
    fn refusal(&self, when: &str, period: Period) -> Error {
        let times = || {
            self.feed.trips.iter().flat_map(|trip| {
                trip.calls
                    .first()
                    .map(|call| call.departure)
                    .filter(|_| trip.frequencies.is_empty())
                    .into_iter()
                    .chain(trip.frequencies.iter().flat_map(|span| [span[0], span[1]]))
            })
        };
        let remedy = match (self.span, times().reduce(f64::min).zip(times().reduce(f64::max))) {
            (Some(_), Some((first, last))) if self.departures.iter().flatten().all(|&count| count == 0.0) => {
                format!(
                    "its trips begin between {} and {}, so choose others with {}",
                    clock(first),
                    clock(last),
                    option("hours")
                )
            }
            (Some((first, last)), Some(_)) => {
                format!(
                    "its calendar runs from {first} to {last}, so choose a day with service, as in {}",
                    option_set_to("date", first)
                )
            }
            _ => "it has no trips or no calendar, so download it again".to_owned(),
        };
        Error::in_file(&self.feed.path, format!("the feed has no service {when} from {period}; {remedy}"))
    }
}

/// The day that is `given`, or else the first weekday with the most departures. Every feed must have some.
pub(super) fn choose_day(feeds: &[Feed], given: Option<&str>, period: Period) -> Result<Date> {
    let offers: Vec<Offer<'_>> = feeds.iter().map(|feed| Offer::new(feed, period)).collect();
    if let Some(text) = given {
        let unclear = |_| Error::invalid(format!("{} is {}; write it like 2027-03-02", option("date"), quoted(text)));
        let date: Date = text.trim().parse().map_err(unclear)?;
        let idle = offers.iter().find(|offer| offer.on(date) == 0.0);
        return idle.map_or(Ok(date), |offer| Err(offer.refusal(&date.strftime("on %A %Y-%m-%d").to_string(), period)));
    }
    let first = offers.iter().filter_map(|offer| Some(offer.span?.0)).max().unwrap_or_default();
    let last = offers.iter().filter_map(|offer| Some(offer.span?.1)).min().unwrap_or_default();
    let is_weekday = |date: &Date| !matches!(date.weekday(), Weekday::Saturday | Weekday::Sunday);
    let days = || first.series(1.day()).take(DAYS_SEARCHED).take_while(|&date| date <= last).filter(is_weekday);
    let departures =
        |date: Date| offers.iter().map(|offer| Some(offer.on(date)).filter(|&count| count > 0.0)).sum::<Option<f64>>();
    let busiest = days()
        .filter_map(|date| Some((date, departures(date)?)))
        .reduce(|best, day| if day.1 > best.1 { day } else { best });
    busiest.map(|(date, _)| date).ok_or_else(|| {
        let is_idle = |offer: &&Offer<'_>| offer.departures.iter().flatten().all(|&count| count == 0.0);
        let idle = offers
            .iter()
            .find(is_idle)
            .or_else(|| offers.iter().find(|offer| days().all(|date| offer.on(date) == 0.0)));
        let when = if feeds.len() > 1 { "on a weekday that all feeds cover" } else { "on any weekday" };
        idle.unwrap_or(&offers[0]).refusal(when, period)
    })
}
