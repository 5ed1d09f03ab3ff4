//! Reads the files of one GTFS feed.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use csv::{ReaderBuilder, StringRecord, Trim};
use gtfs_structures::{
    Calendar, CalendarDate, Exception, LocationType, PickupDropOffType, RawFrequency, RawStopTime, Stop,
};
use jiff::civil::Date;
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::io::escape::quoted;
use crate::io::read::collector::{Checked, Collector};
use crate::io::read::folder::Folder;
use crate::model::geography::Metric;
use crate::model::{Error, Position, Result};

pub(super) struct Feed {
    pub path: PathBuf,
    pub stops: Vec<FeedStop>,
    /// The names of each route: its short one, its long one and its id, as far as it has them.
    pub routes: Vec<Vec<String>>,
    pub calendars: Vec<Days>,
    pub trips: Vec<Trip>,
    pub transfers: Vec<([usize; 2], Transfer)>,
}

pub(super) struct FeedStop {
    pub id: String,
    pub code: Option<String>,
    pub name: Option<String>,
    /// Stations and platforms have one. Entrances and the like are of no use here, and have none.
    pub position: Option<Position>,
    pub parent: Option<usize>,
}

/// The days on which some trips run.
#[derive(Default)]
pub(super) struct Days {
    pub weekly: Option<Calendar>,
    pub exceptions: HashMap<Date, bool>,
}

pub(super) struct Trip {
    pub route: usize,
    pub calendar: usize,
    /// At least two, or none.
    pub calls: Vec<TimedCall>,
    /// The start, the end and the headway of each span in which it is repeated. All times are minutes.
    pub frequencies: Vec<[f64; 3]>,
}

#[derive(Clone, Copy)]
pub(super) struct TimedCall {
    pub stop: usize,
    pub arrival: f64,
    pub departure: f64,
    pub may_board: bool,
    pub may_alight: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Transfer {
    Possible,
    Takes(f64),
    Impossible,
}

/// The crate's own types for these three refuse a feed for a colour, or lack a column.
#[derive(Deserialize)]
struct RouteRow {
    route_id: String,
    route_short_name: Option<String>,
    route_long_name: Option<String>,
}

#[derive(Deserialize)]
struct TripRow {
    trip_id: String,
    route_id: String,
    service_id: String,
}

#[derive(Deserialize)]
struct TransferRow {
    from_stop_id: Option<String>,
    to_stop_id: Option<String>,
    transfer_type: Option<u8>,
    min_transfer_time: Option<u32>,
    from_route_id: Option<String>,
    to_route_id: Option<String>,
    from_trip_id: Option<String>,
    to_trip_id: Option<String>,
}

/// A row of `stop_times.txt`, whose times may still be NaN.
struct ListedCall {
    sequence: u32,
    distance: Option<f32>,
    call: TimedCall,
}

/// The place of each id in its file.
struct Ids(&'static str, HashMap<String, usize>);

impl Ids {
    fn add(&mut self, id: &str) -> Checked<()> {
        match self.1.insert(id.to_owned(), self.1.len()) {
            Some(_) => Err(format!("the id {} is there twice; keep one row", quoted(id))),
            None => Ok(()),
        }
    }

    fn find(&self, id: &str) -> Checked<usize> {
        self.1
            .get(id)
            .copied()
            .ok_or_else(|| format!("{} is not in {}; add it there, or remove this row", quoted(id), self.0))
    }
}

struct Reader<'a, 'o> {
    collector: &'a mut Collector<'o>,
    folder: Folder,
}

impl Feed {
    pub fn read(collector: &mut Collector, path: &Path) -> Result<Self> {
        let mut reader = Reader { collector, folder: Folder::innermost(path)? };
        for name in ["stops.txt", "routes.txt", "trips.txt", "stop_times.txt"] {
            let missing = || Error::in_file(path, format!("the feed has no {name}; download it again"));
            reader.folder.named(name).ok_or_else(missing)?;
        }
        let (stops, stop_ids) = reader.stops()?;
        let (mut routes, mut route_ids) = (Vec::new(), Ids("routes.txt", HashMap::new()));
        reader.rows("routes.txt", "route_id route_short_name route_long_name", |route: RouteRow| {
            route_ids.add(&route.route_id)?;
            routes.push(
                [route.route_short_name, route.route_long_name, Some(route.route_id)].into_iter().flatten().collect(),
            );
            Ok(())
        })?;
        let (calendars, calendar_of) = reader.calendars()?;
        let (mut trips, mut trip_ids) = (Vec::new(), Ids("trips.txt", HashMap::new()));
        reader.rows("trips.txt", "trip_id route_id service_id", |trip: TripRow| {
            trip_ids.add(&trip.trip_id)?;
            // The first calendar has no days, and stands for those that no file lists.
            let calendar = calendar_of.get(&trip.service_id).copied().unwrap_or(0);
            trips.push(Trip {
                route: route_ids.find(&trip.route_id)?,
                calendar,
                calls: Vec::new(),
                frequencies: Vec::new(),
            });
            Ok(())
        })?;
        let without_days = trips.iter().filter(|trip| trip.calendar == 0).count();
        reader.left_out("trips.txt", without_days, "trip(s) whose service_id is in no calendar");
        reader.calls(&mut trips, &trip_ids, &stops, &stop_ids)?;
        reader.rows("frequencies.txt", "trip_id start_time end_time headway_secs", |span: RawFrequency| {
            if span.headway_secs == 0 || span.end_time < span.start_time {
                return Err(
                    "the headway is 0, or the end is before the start; write 25:00:00 for one in the night".to_owned()
                );
            }
            let minutes = [span.start_time, span.end_time, span.headway_secs].map(minutes);
            trips[trip_ids.find(&span.trip_id)?].frequencies.push(minutes);
            Ok(())
        })?;
        Ok(Self { path: path.to_owned(), transfers: reader.transfers(&stop_ids)?, stops, routes, calendars, trips })
    }
}

fn joined(cells: &StringRecord) -> String {
    cells.iter().collect::<Vec<_>>().join(",")
}

fn minutes(seconds: u32) -> f64 {
    f64::from(seconds) / 60.0
}

impl Reader<'_, '_> {
    /// Visits each row of the file `name`, if there is one. Only the `columns` are looked at, and the first is required.
    fn rows<T: DeserializeOwned>(
        &mut self,
        name: &str,
        columns: &str,
        mut visit: impl FnMut(T) -> Checked<()>,
    ) -> Result<()> {
        let Some(path) = self.folder.named(name) else { return Ok(()) };
        let file = self.collector.open(&path)?;
        let mut reader = ReaderBuilder::new().flexible(true).trim(Trim::Headers).from_reader(file.text.as_bytes());
        let all = reader.headers().map_err(|error| file.error(error.to_string()))?.clone();
        let place_of = |name: &str| all.iter().position(|heading| heading.eq_ignore_ascii_case(name));
        if let Some(required) = columns.split(' ').next().filter(|name| !all.is_empty() && place_of(name).is_none()) {
            let header = quoted(&joined(&all));
            let remedy = "GTFS wants the header in the first line, with commas between its names";
            return Err(file.error_at(1, format!("the header {header} has no column {required}; {remedy}")));
        }
        let (header, places): (Vec<&str>, Vec<usize>) =
            columns.split(' ').filter_map(|name| Some((name, place_of(name)?))).unzip();
        let header = StringRecord::from(header);
        let (mut record, mut row) = (StringRecord::new(), StringRecord::new());
        while reader.read_record(&mut record).map_err(|error| file.error(error.to_string()))? {
            row.clear();
            row.extend(places.iter().map(|&place| record.get(place).unwrap_or_default().trim()));
            if record.iter().all(|cell| cell.trim().is_empty()) {
                continue;
            }
            let unclear = |error: csv::Error| {
                let reason = if let csv::ErrorKind::Deserialize { err, .. } = error.kind() {
                    err.kind().to_string()
                } else {
                    error.to_string()
                };
                format!(
                    "the row {} does not follow the GTFS reference ({reason}); correct it",
                    quoted(&joined(&record))
                )
            };
            let line = record.position().map_or(1, |position| position.line() as usize);
            row.deserialize(Some(&header))
                .map_err(unclear)
                .and_then(&mut visit)
                .map_err(|reason| file.error_at(line, reason))?;
        }
        Ok(())
    }

    fn left_out(&mut self, name: &str, count: usize, what: &str) {
        if count > 0 {
            self.collector.notice(format!("{}: left out {count} {what}", self.folder.path.join(name).display()));
        }
    }

    fn stops(&mut self) -> Result<(Vec<FeedStop>, Ids)> {
        let (mut stops, mut parents, mut ids) = (Vec::new(), Vec::new(), Ids("stops.txt", HashMap::new()));
        self.rows(
            "stops.txt",
            "stop_id stop_code stop_name stop_lat stop_lon location_type parent_station",
            |stop: Stop| {
                ids.add(&stop.id)?;
                let is_of_use = matches!(stop.location_type, LocationType::StopPoint | LocationType::StopArea);
                let position = stop
                    .longitude
                    .zip(stop.latitude)
                    .map(|(x, y)| Position { x, y })
                    .filter(|at| is_of_use && at.is_on_earth());
                parents.push(stop.parent_station);
                stops.push(FeedStop { id: stop.id, code: stop.code, name: stop.name, position, parent: None });
                Ok(())
            },
        )?;
        for (stop, parent) in parents.into_iter().enumerate() {
            stops[stop].parent =
                parent.and_then(|id| ids.find(&id).ok()).filter(|&parent| stops[parent].position.is_some());
        }
        Ok((stops, ids))
    }

    fn calendars(&mut self) -> Result<(Vec<Days>, HashMap<String, usize>)> {
        let (mut calendars, mut place_of) = (vec![Days::default()], HashMap::new());
        let mut add = |id: String, change: &mut dyn FnMut(&mut Days)| {
            let place = *place_of.entry(id).or_insert(calendars.len());
            calendars.resize_with(calendars.len().max(place + 1), Days::default);
            change(&mut calendars[place]);
            Ok(())
        };
        let columns = "service_id monday tuesday wednesday thursday friday saturday sunday start_date end_date";
        self.rows("calendar.txt", columns, |weekly: Calendar| {
            add(weekly.id.clone(), &mut |days| days.weekly = Some(weekly.clone()))
        })?;
        self.rows("calendar_dates.txt", "service_id date exception_type", |day: CalendarDate| {
            add(day.service_id, &mut |days| {
                _ = days.exceptions.insert(day.date, day.exception_type == Exception::Added)
            })
        })?;
        Ok((calendars, place_of))
    }

    fn calls(&mut self, trips: &mut [Trip], trip_ids: &Ids, stops: &[FeedStop], stop_ids: &Ids) -> Result<()> {
        let mut listed: Vec<Vec<ListedCall>> = trips.iter().map(|_| Vec::new()).collect();
        let columns =
            "trip_id arrival_time departure_time stop_id stop_sequence pickup_type drop_off_type shape_dist_traveled";
        let mut on_demand = 0;
        self.rows("stop_times.txt", columns, |row: RawStopTime| {
            // Such a row names an area in place of a stop.
            if row.stop_id.is_empty() {
                on_demand += 1;
                return Ok(());
            }
            let stop = stop_ids.find(&row.stop_id)?;
            stops[stop].position.ok_or_else(|| {
                format!("the stop {} has no place; give it stop_lat and stop_lon", quoted(&row.stop_id))
            })?;
            let (arrival, departure) =
                (row.arrival_time.or(row.departure_time), row.departure_time.or(row.arrival_time));
            let [arrival, departure] = [arrival, departure].map(|time| time.map_or(f64::NAN, minutes));
            let [may_board, may_alight] =
                [row.pickup_type, row.drop_off_type].map(|kind| kind != PickupDropOffType::NotAvailable);
            let call = TimedCall { stop, arrival, departure, may_board, may_alight };
            listed[trip_ids.find(&row.trip_id)?].push(ListedCall {
                sequence: row.stop_sequence,
                distance: row.shape_dist_traveled,
                call,
            });
            Ok(())
        })?;
        let mut without_times = 0;
        for (trip, calls) in trips.iter_mut().zip(listed).filter(|(_, calls)| calls.len() > 1) {
            trip.calls = with_all_times(calls, stops).unwrap_or_default();
            without_times += usize::from(trip.calls.is_empty());
        }
        self.left_out("stop_times.txt", on_demand, "call(s) on demand");
        self.left_out("stop_times.txt", without_times, "trip(s) whose times are missing at an end or run backwards");
        Ok(())
    }

    fn transfers(&mut self, stop_ids: &Ids) -> Result<Vec<([usize; 2], Transfer)>> {
        let (mut transfers, mut particular) = (Vec::new(), 0);
        let columns =
            "transfer_type from_stop_id to_stop_id min_transfer_time from_route_id to_route_id from_trip_id to_trip_id";
        self.rows("transfers.txt", columns, |row: TransferRow| {
            let is_general =
                [row.from_route_id, row.to_route_id, row.from_trip_id, row.to_trip_id].iter().all(Option::is_none);
            let Some((from, to)) = row.from_stop_id.zip(row.to_stop_id).filter(|_| is_general) else {
                particular += 1;
                return Ok(());
            };
            let transfer = match (row.transfer_type, row.min_transfer_time) {
                (Some(3), _) => Transfer::Impossible,
                (Some(2), Some(seconds)) => Transfer::Takes(minutes(seconds)),
                _ => Transfer::Possible,
            };
            transfers.push(([stop_ids.find(&from)?, stop_ids.find(&to)?], transfer));
            Ok(())
        })?;
        self.left_out("transfers.txt", particular, "rule(s) for single routes or trips");
        Ok(transfers)
    }
}

/// Gives each call without a time one in proportion to its distance. `None` if an end has none, or time runs backwards.
fn with_all_times(mut listed: Vec<ListedCall>, stops: &[FeedStop]) -> Option<Vec<TimedCall>> {
    const DAY: f64 = 1440.0;
    listed.sort_by_key(|row| row.sequence);
    let has_distances = listed.iter().all(|row| row.distance.is_some()) && listed.is_sorted_by_key(|row| row.distance);
    let hop = |ends: &[ListedCall]| match has_distances {
        true => Some(f64::from(ends[1].distance? - ends[0].distance?)),
        false => {
            Some(Metric::Degrees.short_distance(stops[ends[0].call.stop].position?, stops[ends[1].call.stop].position?))
        }
    };
    let hops: Vec<f64> = listed.windows(2).map(hop).collect::<Option<_>>()?;
    let mut calls: Vec<TimedCall> = listed.into_iter().map(|row| row.call).collect();
    let timed: Vec<usize> = (0..calls.len()).filter(|&place| !calls[place].arrival.is_nan()).collect();
    (timed.first() == Some(&0) && timed.last() == Some(&hops.len())).then_some(())?;
    let mut latest = 0.0;
    for &place in &timed {
        let TimedCall { arrival, departure, .. } = &mut calls[place];
        for time in [arrival, departure] {
            // Many feeds write 00:10 for 24:10.
            *time += if *time < latest - DAY / 2.0 { DAY } else { 0.0 };
            latest = Some(*time).filter(|&time| time >= latest)?;
        }
    }
    for ends in timed.windows(2) {
        let (start, whole) = (calls[ends[0]].departure, hops[ends[0]..ends[1]].iter().sum::<f64>());
        let (duration, mut share) = (calls[ends[1]].arrival - start, 0.0);
        for place in ends[0] + 1..ends[1] {
            share += if whole.is_normal() { hops[place - 1] / whole } else { 1.0 / (ends[1] - ends[0]) as f64 };
            (calls[place].arrival, calls[place].departure) = (start + share * duration, start + share * duration);
        }
    }
    Some(calls)
}
