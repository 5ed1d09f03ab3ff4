//! The stops of a map: those that it lists, and those that its lines imply.

use std::collections::HashSet;
use std::path::Path;

use super::crs::ToWgs84;
use super::geometry::Geometry;
use super::layer::{Layer, StatedCrs};
use super::places::{Finder, stops_at};
use super::well_known::from_text;
use crate::io::escape::quoted;
use crate::io::read::collector::{Checked, Collector, is_centroid};
use crate::io::read::folder::is_map;
use crate::io::read::purpose::Purpose;
use crate::io::table::columns::{
    GEOMETRY, LAT, LON, Match, NAME, NODE_TYPE, NamedColumn, PASS_THROUGH, Role, STOP_ID, X, Y,
};
use crate::io::table::{Cells, Table};
use crate::model::geography::{Attribute, Crs, Metric};
use crate::model::{Link, Position, Result, Stop};

/// A layer of stops or zones, or a table of them as one. A table of zones without columns for a place gives an empty one.
pub(super) fn read(collector: &mut Collector, path: &Path, purpose: Purpose) -> Result<Layer> {
    if is_map(path) {
        return Ok(super::read::read(collector, path, purpose)?.layer);
    }
    let (file, options) = (collector.open_table(path, purpose)?, collector.options);
    let with = |roles: &[&Role]| Table::with_header(&file, roles, &options.columns);
    let mut layer = Layer::new(&file.path, "row");
    let mut table = match purpose {
        Purpose::Zones => match with(&[&LON, &LAT]).or(with(&[&X, &Y])).or(with(&[&GEOMETRY])) {
            Ok(table) => table,
            Err(_) => return Ok(layer),
        },
        _ => with(&[&STOP_ID])?,
    };
    let shapes = table.column(&GEOMETRY, &[]).ok().flatten().filter(|_| purpose == Purpose::Zones);
    let degrees = table.columns([&LON, &LAT], &options.columns).ok();
    let place = degrees.or_else(|| table.columns([&X, &Y], &options.columns).ok());
    table.expect_numbers(place.into_iter().flatten(), options.decimal);
    layer.crs = if degrees.is_some() { StatedCrs::Implied } else { StatedCrs::Nothing };
    layer.attributes.columns.clone_from(&table.header);
    table.for_each_row(|row| {
        let geometry = match place.filter(|place| place.iter().all(|&column| row.has(column))) {
            Some([x, y]) => {
                Geometry::Point(Position { x: row.number(x, "coordinate")?, y: row.number(y, "coordinate")? })
            }
            None if let Some(column) = row.filled(shapes) => {
                from_text(row.cell(column)).map_err(|reason| row.error(reason))?
            }
            None => Geometry::Empty,
        };
        layer
            .push(row.cells.iter().map(|cell| Attribute::text(cell)).collect(), geometry)
            .map_err(|reason| row.error(reason))
    })?;
    Ok(layer)
}

/// The column with the ids of the stops. Those that GeoJSON gives its features count where no attribute does as well: as
/// the only ids, or by the ids that are `used` elsewhere.
pub(super) fn column_of_ids(
    layer: &mut Layer,
    named: &[NamedColumn],
    used: impl FnOnce() -> HashSet<String>,
) -> Result<usize> {
    // The nodes of a graph go by their own ids, whatever attributes they have.
    let is_graph = layer.kind_of_feature == "node";
    let own = layer.attributes.columns.iter().position(|column| column == "node_id" || column == "osmid" && !is_graph);
    let attribute = match own.filter(|_| STOP_ID.named(named).is_none() || is_graph) {
        Some(column) => Ok(column),
        None => layer.required_column(&STOP_ID, named),
    };
    let Some(of_features) = layer.adopt_feature_ids("feature id").filter(|_| STOP_ID.named(named).is_none()) else {
        return attribute;
    };
    let used = used();
    let merit = |column: usize| {
        let ids = layer.distinct(column);
        (ids.intersection(&used).count(), ids.len() - usize::from(ids.contains("")))
    };
    Ok(attribute.ok().filter(|&column| merit(column) >= merit(of_features)).unwrap_or(of_features))
}

/// Adds the features of `layer` as stops, with their ids in the column `id` and at positions in `crs` if one is given.
/// Returns the stop of each.
pub(super) fn add_listed_stops(
    collector: &mut Collector,
    layer: &Layer,
    id: usize,
    crs: Option<&Crs>,
) -> Result<Vec<usize>> {
    let (options, named) = (collector.options, &collector.options.columns);
    let (name, pass_through) =
        (layer.column(&NAME, named, Match::Listed)?, layer.column(&PASS_THROUGH, named, Match::Listed)?);
    let node_type = layer.column(&NODE_TYPE, &[], Match::Listed).ok().flatten();
    let own_crs = if crs.is_some() { layer.own_crs(collector)? } else { None };
    let conversions =
        own_crs.filter(|own| Some(own) != crs).map(|own| ToWgs84::new(&own).zip(crs.and_then(ToWgs84::new)));
    let mut stops = Vec::with_capacity(layer.len());
    for (number, geometry) in layer.geometries.iter().enumerate() {
        let feature = layer.feature(number, options.decimal);
        let position = match (geometry, &conversions) {
            (Geometry::Point(at) | Geometry::Area(at, _), None) => Some(*at),
            (Geometry::Point(at) | Geometry::Area(at, _), Some(conversions)) => {
                let converted = conversions.as_ref().and_then(|(from, to)| to.convert_back(from.convert(*at)?));
                let refusal =
                    "the stop cannot be converted to the coordinate system of the links; save both in the same one";
                Some(converted.ok_or_else(|| feature.error(refusal.to_owned()))?)
            }
            _ => None,
        };
        let id = feature.id(id, "stop id")?;
        if collector.builder.find(&id).is_some() {
            return Err(feature.error(format!("the stop {} is listed twice; give each its own id", quoted(&id))));
        }
        stops.push(collector.any_stop(&id).map_err(|reason| feature.error(reason))?);
        collector.builder.stop(&id, feature.name(name, "name")?.filter(|name| *name != id).as_deref(), position);
        if !collector.may_pass(&feature, pass_through, is_centroid(&feature, &layer.attributes.columns, node_type))? {
            collector.builder.close_stop(&id);
        }
    }
    collector.stops_file = Some(layer.file_name().into_owned());
    Ok(stops)
}

/// Gives the stops that have no position one of the ends of their `lines`, which may be drawn in either direction.
pub(super) fn place_stops_by_their_lines(stops: &mut [Stop], lines: Vec<([usize; 2], [Position; 2])>) {
    let apart = |a: Position, b: Position| (a.x - b.x).hypot(a.y - b.y);
    let mut first_line = vec![None; stops.len()];
    // A stop lies where two of its lines meet, unless they lead to the same other stop.
    for &(ends, points) in &lines {
        for (stop, other) in [(ends[0], ends[1]), (ends[1], ends[0])] {
            let (neighbour, first): (usize, [Position; 2]) = *first_line[stop].get_or_insert((other, points));
            if stops[stop].position.is_none() && neighbour != other {
                let miss = |at: &Position| apart(*at, points[0]).min(apart(*at, points[1]));
                stops[stop].position = first.into_iter().min_by(|a, b| miss(a).total_cmp(&miss(b)));
            }
        }
    }
    for (ends, [start, end]) in lines {
        let is_nearer_start = |stop: usize| stops[stop].position.map(|at| apart(at, start) < apart(at, end));
        let is_forwards =
            is_nearer_start(ends[0]).or(is_nearer_start(ends[1]).map(|is_start| !is_start)).unwrap_or(true);
        for (stop, at) in ends.into_iter().zip(if is_forwards { [start, end] } else { [end, start] }) {
            stops[stop].position.get_or_insert(at);
        }
    }
}

/// Returns the stop of each of `junctions`, which is one of the `listed` stops if that lies there, and otherwise a new one
/// whose id is its place; and the other listed stops.
pub(super) fn add_stops_at_junctions(
    collector: &mut Collector,
    junctions: &[Position],
    listed: impl Iterator<Item = (usize, Option<usize>)>,
    metric: Metric,
) -> Checked<(Vec<usize>, Vec<usize>)> {
    let mut known = vec![None; junctions.len()];
    let beside: Vec<usize> = listed
        .filter(|&(stop, junction)| junction.is_none_or(|junction| *known[junction].get_or_insert(stop) != stop))
        .map(|(stop, _)| stop)
        .collect();
    collector.stops_have_places_as_ids = collector.builder.instance.stops.is_empty();
    collector.builder.instance.stops.reserve(junctions.len());
    let stop = |(&at, known): (&Position, Option<usize>)| known.map_or_else(|| collector.stop_at(at, metric), Ok);
    Ok((junctions.iter().zip(known).map(stop).collect::<Checked<_>>()?, beside))
}

/// Gives each of the `stops` beside the lines an existing link of no length to the nearest point of one. A stop outside the
/// network stays on no link.
pub(super) fn connect_to_lines(collector: &mut Collector, stops: &[usize]) -> Checked<()> {
    if stops.is_empty() {
        return Ok(());
    }
    let finder = Finder::new(collector, None)?;
    let find = |&stop: &usize| Some((stop, finder.find(collector.builder.instance.stops[stop].position?).ok()?.1));
    let (stops, found): (Vec<usize>, Vec<_>) = stops.iter().filter_map(find).unzip();
    let report = finder.report(found.iter().map(|found| found.distance).fold(0.0, f64::max));
    drop(finder);
    let on_lines = stops_at(collector, &found.iter().map(|found| found.spot).collect::<Vec<_>>())?;
    for (&from, to) in stops.iter().zip(on_lines) {
        collector.link(Link { from, to, built: true, ..Link::of_length(0.0) })?;
    }
    if !stops.is_empty() {
        collector
            .notice(format!("{} stop(s) lie beside the lines; the link of no length of each {report}", stops.len()));
    }
    Ok(())
}
