//! Joining, measuring and snapping for the Python package, which holds its maps in memory.

use super::crs::parse_crs;
use super::geometry::{Geometry, length_in_metres};
use super::join::join;
use super::layer::set;
use super::snap::Snapper;
use crate::io::json::Object;
use crate::io::read::places::PlaceColumns;
use crate::model::geography::{Attribute, Crs, Metric};
use crate::model::{Error, InstanceBuilder, Position, Result};

pub type Point = (f64, f64);

/// The index of its feature, its two junctions, its points, its metres, and its share of the feature.
pub type Piece = (usize, [Point; 2], Vec<Point>, f64, f64);

fn crs_of(text: Option<&str>) -> Result<Option<Crs>> {
    text.map(parse_crs).transpose().map_err(|reason| Error::invalid(format!("{reason}; convert the map to another")))
}

fn positions(points: &[Point]) -> Result<Vec<Position>> {
    let position = |&(x, y): &Point| {
        Some(Position { x, y })
            .filter(|at| at.is_within_limits())
            .ok_or_else(|| Error::invalid(format!("the point {x}, {y} is out of range")))
    };
    points.iter().map(position).collect()
}

/// Each feature is a list of lines. Without a system, the coordinates count as metres.
fn lines_of(features: &[Vec<Vec<Point>>], crs: Option<&str>) -> Result<(Vec<Vec<Vec<Position>>>, Metric)> {
    let metric = crs_of(crs)?.unwrap_or(Crs::PLANE).metric;
    let parts =
        |parts: &Vec<Vec<Point>>| parts.iter().filter(|part| part.len() > 1).map(|part| positions(part)).collect();
    let lines: Vec<Vec<Vec<Position>>> = features.iter().map(parts).collect::<Result<_>>()?;
    match lines.iter().flatten().flatten().find(|at| metric == Metric::Degrees && !at.is_on_earth()) {
        Some(at) => {
            Err(Error::invalid(format!("the point {}, {} is no longitude and latitude; set the right crs", at.x, at.y)))
        }
        None => Ok((lines, metric)),
    }
}

pub fn join_lines(features: &[Vec<Vec<Point>>], crs: Option<&str>) -> Result<Vec<Piece>> {
    let (lines, metric) = lines_of(features, crs)?;
    let (joined, point) = (join(lines, &[], metric), |at: &Position| (at.x, at.y));
    let pieces = joined.pieces.iter().map(|piece| {
        let ends = piece.ends.map(|end| point(&joined.junctions[end]));
        (piece.feature, ends, piece.shape.iter().map(point).collect(), piece.metres, piece.share)
    });
    Ok(pieces.collect())
}

/// The metres of each feature.
pub fn measure(features: &[Vec<Vec<Point>>], crs: Option<&str>) -> Result<Vec<f64>> {
    let (lines, metric) = lines_of(features, crs)?;
    Ok(lines.iter().map(|parts| parts.iter().map(|part| length_in_metres(metric, part)).sum()).collect())
}

/// The number of the nearest of `stops` for each of `places`, and a notice.
pub fn snap(
    stops: &[(usize, Point)],
    crs: Option<&str>,
    places: &[Point],
    of_places: Option<&str>,
) -> Result<(Vec<usize>, String)> {
    let stops = stops.iter().map(|&(stop, (x, y))| (stop, Position { x, y })).filter(|(_, at)| at.is_within_limits());
    let mut snapper =
        Snapper::new(stops.collect(), crs_of(crs)?.as_ref(), crs_of(of_places)?.as_ref()).map_err(Error::Invalid)?;
    let nearest: std::result::Result<_, _> = positions(places)?.into_iter().map(|at| snapper.nearest(at)).collect();
    nearest.and_then(|nearest| Ok((nearest, snapper.report()?))).map_err(Error::Invalid)
}

/// The columns with the x and y of origin and destination, and whether they are longitudes and latitudes.
pub fn place_columns(header: &[String]) -> Option<([usize; 4], bool)> {
    PlaceColumns::in_header(header, &[]).map(|found| (found.columns, found.are_degrees))
}

/// The lines of a geometry in well-known text.
pub fn lines_in_wkt(text: &str) -> Vec<Vec<Point>> {
    let Ok(Geometry::Lines(lines)) = Geometry::from_wkt(text) else { return Vec::new() };
    lines.iter().map(|line| line.iter().map(|at| (at.x, at.y)).collect()).collect()
}

/// Gives the link that was added last its geometry, and the attributes in the JSON object `attributes`.
pub fn describe_link(builder: &mut InstanceBuilder, parts: &[Vec<Point>], attributes: &str) -> Result<()> {
    let parts = parts.iter().filter(|part| part.len() > 1).map(|part| positions(part)).collect::<Result<_>>()?;
    builder.shape(super::geometry::in_a_row(parts));
    let given: Object = serde_json::from_str(attributes).map_err(|error| Error::invalid(error.to_string()))?;
    let instance = &mut builder.instance;
    let mut row = Vec::new();
    for (name, value) in given {
        let columns = &mut instance.attributes.columns;
        let column = columns.iter().position(|known| *known == name).unwrap_or(columns.len());
        columns.extend((column == columns.len()).then_some(name));
        set(&mut row, column, Attribute::of_json(value));
    }
    if let Some(link) = instance.links.last_mut().filter(|_| !row.is_empty()) {
        link.feature = Some(instance.attributes.rows.len() as u32);
        instance.attributes.rows.push(row);
    }
    Ok(())
}

/// Says what the stops' positions are in. One that is unknown leaves them as they are.
pub fn set_crs(builder: &mut InstanceBuilder, crs: &str) {
    builder.instance.crs = parse_crs(crs).ok();
}

/// Whether `crs` is in degrees.
pub fn is_geographic(crs: &str) -> bool {
    parse_crs(crs).is_ok_and(|crs| crs.metric == Metric::Degrees)
}
