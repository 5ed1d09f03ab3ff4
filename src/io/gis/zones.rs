//! Zones as areas or points. The trips of each begin and end at its centroid, which is a place like any other.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::geometry::Geometry;
use super::layer::Layer;
use super::places::{End, Trips};
use crate::io::escape::quoted;
use crate::io::read::collector::Collector;
use crate::io::read::folder::file_name;
use crate::io::read::purpose::Purpose;
use crate::io::table::Cells;
use crate::io::table::columns::{Match, ZONE_ID};
use crate::model::geography::Crs;
use crate::model::{Error, Result};

pub(crate) struct ZoneMap {
    pub path: PathBuf,
    pub ids: Vec<String>,
    /// For each id. Of several areas, that is the largest.
    pub(super) shapes: Vec<Geometry>,
    pub(super) crs: Option<Crs>,
}

impl ZoneMap {
    /// The demand has these `ids`, of which so many are `stops`. `None` if fewer of them are zones.
    pub fn read(collector: &mut Collector, path: &Path, ids: &HashSet<String>, stops: usize) -> Result<Option<Self>> {
        let mut layer = super::stops::read(collector, path, Purpose::Zones)?;
        if let Err(error) = require_places(&layer) {
            // Where the ids are stops, the file may be there for another program.
            return if stops > 0 { Ok(None) } else { Err(error) };
        }
        layer.adopt_feature_ids("feature id");
        let found = |column: usize| layer.distinct(column).intersection(ids).count();
        let counts: Vec<usize> = (0..layer.attributes.columns.len()).map(found).collect();
        if counts.iter().all(|&count| count < stops) {
            return Ok(None);
        }
        let (column, crs) = (column_of_ids(collector, &layer, &counts)?, layer.own_crs(collector)?);
        let mut map = Self { path: path.to_owned(), ids: Vec::new(), shapes: Vec::new(), crs };
        let mut index_of = HashMap::new();
        for (number, shape) in layer.geometries.iter().enumerate() {
            let feature = layer.feature(number, None);
            let Some(id) = feature.name(Some(column), "zone id")?.map(String::from) else { continue };
            let index = *index_of.entry(id.clone()).or_insert(map.ids.len());
            match map.shapes.get(index) {
                None => {
                    map.ids.push(id);
                    map.shapes.push(shape.clone());
                }
                Some(known @ Geometry::Point(_)) if known != shape => {
                    return Err(feature.error(format!("the zone {} is listed twice; keep one", quoted(&id))));
                }
                Some(known) if shape.size() > known.size() => map.shapes[index] = shape.clone(),
                Some(_) => {}
            }
        }
        let heading = quoted(&layer.attributes.columns[column]);
        collector.notice(format!("the demand is by zone, as in the column {heading} of {}", layer.file_name()));
        Ok(Some(map))
    }

    /// Each of `trips` has two of its zones, the demand and the fallback.
    pub fn add_trips(&self, collector: &mut Collector, trips: &[(u32, u32, f64, f64)]) -> Result<()> {
        let refuse = |reason: String| Error::in_file(&self.path, reason);
        let end = |(id, shape): (&String, &Geometry)| {
            // A transport model has a centroid for each zone already.
            let centroid =
                collector.builder.find(id).filter(|&stop| !collector.builder.instance.stops[stop].pass_through);
            match (centroid, shape) {
                (Some(stop), _) => End::Stop(stop),
                (None, Geometry::Point(at) | Geometry::Area(at, _)) => End::Place(*at),
                _ => End::Missing,
            }
        };
        let ends: Vec<End> = self.ids.iter().zip(&self.shapes).map(end).collect();
        let mut between_places = Trips::new(collector, self.crs.as_ref()).map_err(refuse)?;
        ends.iter().zip(&self.ids).for_each(|(&end, id)| between_places.call(end, id));
        for &(from, to, amount, fallback) in trips {
            let [from, to] = [from, to].map(|zone| zone as usize);
            between_places.add([ends[from], ends[to]], amount, fallback).map_err(|reason| {
                refuse(format!("from the zone {} to {}: {reason}", quoted(&self.ids[from]), quoted(&self.ids[to])))
            })?;
        }
        between_places.finish().and_then(|placed| placed.add_to(collector, &file_name(&self.path))).map_err(refuse)
    }
}

pub(super) fn require_places(zones: &Layer) -> Result<()> {
    match zones.geometries.iter().any(|shape| shape.points().next().is_some()) {
        true => Ok(()),
        false => Err(zones.error("the zones have no place; give areas, points, or the columns lon and lat")),
    }
}

/// The column that the user has named, or else the one that has most of the demand's ids, by these `counts`. Its header
/// settles a tie.
fn column_of_ids(collector: &Collector, layer: &Layer, counts: &[usize]) -> Result<usize> {
    let (named, header) = (&collector.options.columns, &layer.attributes.columns);
    let most = counts.iter().copied().max().unwrap_or(0);
    if ZONE_ID.named(named).is_some() || most == 0 {
        return layer.required_column(&ZONE_ID, named);
    }
    let best: Vec<usize> = (0..counts.len()).filter(|&column| counts[column] == most).collect();
    let headings: Vec<String> = best.iter().map(|&column| header[column].clone()).collect();
    let claimants: Vec<usize> =
        ZONE_ID.claimants(&headings, &[], Match::Composed).iter().map(|&place| best[place]).collect();
    let best = if claimants.is_empty() { best } else { claimants };
    let differs = |&&other: &&usize| {
        (0..layer.len())
            .map(|number| layer.feature(number, None))
            .any(|zone| zone.content(other) != zone.content(best[0]))
    };
    match best.iter().find(differs) {
        None => Ok(best[0]),
        Some(&other) => {
            let [one, other] = [best[0], other].map(|column| quoted(&header[column]));
            Err(layer
                .error(format!("both {one} and {other} have the ids of the demand; choose with {}", ZONE_ID.option())))
        }
    }
}
