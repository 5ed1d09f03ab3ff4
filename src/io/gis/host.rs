//! Reads the graphs and frames that the Python package holds in memory, just as if they were maps in files.

use std::path::Path;

use serde_json::Value;

use super::crs::parse_crs;
use super::geometry::Geometry;
use super::layer::Layer;
use super::network::{Edge, add_links, columns_of_ends};
use super::places::{End, Trips};
use super::well_known::from_text;
use crate::io::read::collector::{Collector, Repeats};
use crate::io::read::options::ReadOptions;
use crate::io::read::places::PlaceColumns;
use crate::model::directions::Listing;
use crate::model::geography::{Attribute, Crs, Metric};
use crate::model::{Error, Instance, Link, Position, Result, Stop};

pub type Point = (f64, f64);

/// The lines of a geometry. A height is NaN where there is none.
pub type Lines = Vec<Vec<(f64, f64, f64)>>;

/// What the links were given as.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    Frame,
    Graph,
    DirectedGraph,
}

pub struct Network {
    pub name: String,
    pub source: Source,
    pub stops: Vec<Stop>,
    /// The first so many are the user's own, which results hand back.
    pub columns: (Vec<String>, usize),
    /// A list in JSON, with a list of values for each link.
    pub rows: String,
    /// These have an entry for each link: its geometry, and what messages call it.
    pub lines: Vec<Lines>,
    pub labels: Vec<String>,
    /// The indices of each link's stops. Without them, the lines are joined where they meet.
    pub ends: Option<Vec<[usize; 2]>>,
    pub is_map: bool,
}

/// Where a trip begins or ends.
#[derive(Clone, Copy)]
pub enum TripEnd {
    /// An index into [`Network::stops`].
    Stop(usize),
    Place(Point),
    /// The id of a stop that gorg makes up, or else a place.
    IdOrPlace(Point),
    Missing,
}

pub struct Trip {
    /// Counted from 0.
    pub row: usize,
    pub ends: [TripEnd; 2],
    pub amount: f64,
    pub fallback: f64,
}

/// `of_places` is the coordinate system of the trips, if it is not the network's.
pub fn read(network: Network, trips: &[Trip], of_places: Option<&str>, options: &ReadOptions) -> Result<Instance> {
    options.check()?;
    let Network { name, source, stops, columns: (columns, own_columns), rows, lines, labels, ends, is_map } = network;
    let mut collector = Collector::new(options);
    // Python's ids for them are pairs of numbers.
    collector.id_of_place = |at, _| format!("({:?}, {:?})", at.x, at.y);
    for stop in stops {
        collector.builder.stop(&stop.id, stop.name.as_deref(), stop.position);
        if !stop.pass_through {
            collector.builder.close_stop(&stop.id);
        }
    }
    let mut layer = Layer::new(Path::new("the network"), "link");
    layer.labels = labels;
    layer.attributes.columns = columns;
    let rows: Vec<Vec<Value>> = serde_json::from_str(&rows).map_err(|error| Error::invalid(error.to_string()))?;
    for (row, lines) in rows.into_iter().zip(lines) {
        let lines = lines.iter().map(|line| line.iter().map(|&(x, y, height)| (Position { x, y }, height)).collect());
        let row = row.into_iter().map(Attribute::of_json).collect();
        layer.push(row, Geometry::of_lines(lines)).map_err(|reason| layer.error_at(layer.len(), reason))?;
    }
    let has_lines = source == Source::Frame && layer.geometries.iter().any(Geometry::has_lines);
    // The system of a graph may be unknown to gorg, since it is needed only for places and pictures.
    let crs = crs_of(options.crs.as_deref()).or_else(|error| if has_lines { Err(error) } else { Ok(None) })?;
    let crs = crs.or(has_lines.then_some(Crs::PLANE));
    let is_in_degrees = crs.as_ref().is_some_and(|crs| crs.metric == Metric::Degrees);
    if let Some(at) =
        layer.geometries.iter().flat_map(Geometry::points).find(|at| has_lines && is_in_degrees && !at.is_on_earth())
    {
        return Err(Error::invalid(format!(
            "the point {}, {} is no longitude and latitude; set the right crs",
            at.x, at.y
        )));
    }
    let edge = |(feature, ends)| Edge { feature, ends, is_undirected: source == Source::Graph };
    let edges = ends.map(|ends| ends.into_iter().enumerate().map(edge).collect());
    let listing = if source == Source::Frame { Listing::Unknown } else { Listing::EachDirection };
    let is_map = is_map && crs.is_some();
    add_links(&mut collector, layer, crs, edges, listing, is_map)?;
    let instance = &mut collector.builder.instance;
    instance.attributes.columns.truncate(own_columns);
    instance.geographic &= instance.stops.iter().any(|stop| stop.position.is_some());
    instance.name = name;
    add_trips(&mut collector, trips, crs_of(of_places)?.as_ref())?;
    options.finish(collector.finish(Repeats::AddUp)?)
}

fn add_trips(collector: &mut Collector, trips: &[Trip], crs: Option<&Crs>) -> Result<()> {
    collector.expects_repeats = true;
    let end = |end: TripEnd| match end {
        TripEnd::Stop(stop) => End::Stop(stop),
        TripEnd::Missing => End::Missing,
        TripEnd::Place((x, y)) => End::Place(Position { x, y }),
        TripEnd::IdOrPlace((x, y)) => {
            let id = (collector.id_of_place)(Position { x, y }, Crs::PLANE.metric);
            collector.builder.find(&id).map_or(End::Place(Position { x, y }), End::Stop)
        }
    };
    let ends: Vec<[End; 2]> = trips.iter().map(|trip| trip.ends.map(end)).collect();
    let stops = |ends: &[End; 2]| if let [End::Stop(from), End::Stop(to)] = *ends { Some((from, to)) } else { None };
    if let Some(stops) = ends.iter().map(stops).collect::<Option<Vec<_>>>() {
        let mut trips = trips.iter().zip(stops);
        return trips
            .try_for_each(|(trip, (from, to))| collector.trip_with_fallback(from, to, trip.amount, trip.fallback))
            .map_err(Error::Invalid);
    }
    let mut between_places = Trips::new(collector, crs).map_err(Error::Invalid)?;
    for (trip, ends) in trips.iter().zip(ends) {
        let refuse = |reason| Error::invalid(format!("row {} of the demand, counted from 0: {reason}", trip.row));
        between_places.add(ends, trip.amount, trip.fallback).map_err(refuse)?;
    }
    between_places.finish().and_then(|placed| placed.add_to(collector, "the demand")).map_err(Error::Invalid)
}

fn crs_of(text: Option<&str>) -> Result<Option<Crs>> {
    text.map(parse_crs).transpose().map_err(|reason| Error::invalid(format!("{reason}; convert the map to another")))
}

/// The rows that gave `link` and its way back, and its line if it is only a piece of the first.
pub fn origin_of(link: &Link) -> (Option<u32>, Option<u32>, Vec<Point>) {
    let piece = link.shape().iter().filter(|_| link.is_piece).map(|at| (at.x, at.y));
    (link.feature, link.opposite.as_ref().and_then(|row| row.feature), piece.collect())
}

/// The columns with the x and y of origin and destination, and whether they are longitudes and latitudes.
pub fn place_columns(header: &[String]) -> Option<([usize; 4], bool)> {
    PlaceColumns::in_header(header, &[]).map(|found| (found.columns, found.are_degrees))
}

/// The columns with the two stops of each link. Per column, `is_filled` says whether most rows have a value.
pub fn end_columns(header: &[String], is_filled: &[bool]) -> Option<[usize; 2]> {
    columns_of_ends(header, &[], |column| is_filled.get(column) == Some(&true)).unwrap_or_default()
}

/// Whether `text` says yes; `None` if it says neither that nor no.
pub fn flag_in(text: &str) -> Option<bool> {
    crate::io::table::flag_in(text)
}

/// The lines of a geometry in well-known text.
pub fn lines_in_wkt(text: &str) -> Lines {
    let lines = from_text(text).unwrap_or_default().vertices();
    lines.iter().map(|line| line.iter().map(|&(at, height)| (at.x, at.y, height)).collect()).collect()
}

/// Whether `crs` is in degrees.
pub fn is_geographic(crs: &str) -> bool {
    parse_crs(crs).is_ok_and(|crs| crs.metric == Metric::Degrees)
}
