//! Makes demand between zones from what each produces and attracts.

use std::path::Path;

use super::geometry::length_in_metres;
use super::zones::{ZoneMap, require_places};
use crate::io::escape::quoted;
use crate::io::read::collector::Collector;
use crate::io::read::purpose::Purpose;
use crate::io::table::Cells;
use crate::io::table::columns::{Match, ZONE_ID, resource_column};
use crate::model::geography::Crs;
use crate::model::option_names::option;
use crate::model::{Error, Result};

/// Each origin keeps so many destinations, or more if all origins together then have no more than [`PAIRS`].
const DESTINATIONS: usize = 10;
const PAIRS: usize = 20_000;
/// The golden ratio's fraction. Its multiples spread evenly between 0 and 1.
const SPREAD: f64 = 0.618_033_988_749_895;

/// `columns` names two of the zones at `path`. The first gives the trips from each zone. They go to the others in
/// proportion to the second, over one more than the kilometres between them.
pub(crate) fn add_gravity(collector: &mut Collector, path: &Path, columns: &str) -> Result<()> {
    let (layer, options) = (super::stops::read(collector, path, Purpose::Zones)?, collector.options);
    require_places(&layer)?;
    let unclear = || {
        Error::invalid(format!("{} is {}; name two columns, as in population,jobs", option("gravity"), quoted(columns)))
    };
    let amounts = |header: &str| -> Result<Vec<f64>> {
        let (role, named) =
            resource_column(Some(header.trim()).filter(|header| !header.is_empty()).ok_or_else(unclear)?);
        let column = layer.required_column(role, &named)?;
        let zones = (0..layer.len()).map(|number| layer.feature(number, options.decimal));
        zones.map(|zone| if zone.has(column) { zone.amount(column, header) } else { Ok(0.0) }).collect()
    };
    let (first, second) = columns.split_once(',').ok_or_else(unclear)?;
    let (produced, attracted) = (amounts(first)?, amounts(second)?);
    let (id, crs) = (layer.column(&ZONE_ID, &options.columns, Match::Composed)?, layer.own_crs(collector)?);
    let metric =
        crs.as_ref().map(|crs| crs.metric).or(collector.builder.instance.metric()).unwrap_or(Crs::PLANE.metric);
    let mut places = Vec::new();
    for (number, shape) in layer.geometries.iter().enumerate() {
        let place = shape.points().next().copied();
        if place.is_none() && produced[number] + attracted[number] > 0.0 {
            return Err(layer.error_at(number, "the zone has no place; give it an area, a point, or lon and lat"));
        }
        places.push(place);
    }
    let origins: Vec<usize> = (0..layer.len()).filter(|&zone| produced[zone] > 0.0).collect();
    let (kept, mut trips, mut is_sampled) = (DESTINATIONS.max(PAIRS / origins.len().max(1)), Vec::new(), false);
    for (count, &from) in origins.iter().enumerate() {
        let weight = |to: usize| {
            Some((to, attracted[to] / (1.0 + length_in_metres(metric, &[places[from]?, places[to]?]) / 1000.0)))
        };
        let weights: Vec<(usize, f64)> =
            (0..layer.len()).filter(|&to| to != from && attracted[to] > 0.0).filter_map(weight).collect();
        is_sampled |= weights.len() > kept;
        let shares = sampled_shares(&weights, kept, (count as f64 * SPREAD).fract());
        trips.extend(shares.map(|(to, share)| (from as u32, to as u32, produced[from] * share, f64::INFINITY)));
    }
    if is_sampled {
        let file = layer.file_name();
        collector.notice(format!(
            "{file}: the trips of each zone go to a sample of up to {kept} destinations, drawn by their shares"
        ));
    }
    let id = |number: usize| {
        let own = id.map(|column| layer.feature(number, None).content(column).into_owned()).filter(|id| !id.is_empty());
        own.unwrap_or_else(|| format!("zone {}", number + 1))
    };
    let ids = (0..layer.len()).map(id).collect();
    ZoneMap { path: path.to_owned(), ids, shapes: layer.geometries, crs }.add_trips(collector, &trips)
}

/// The share of each of `weights`. Of more than `most`, it is a systematic sample that begins at `offset`: so many points
/// lie evenly along their sum, and each gives the same share to the weight in which it lies.
fn sampled_shares(weights: &[(usize, f64)], most: usize, offset: f64) -> impl Iterator<Item = (usize, f64)> {
    let all: f64 = weights.iter().map(|&(_, weight)| weight).sum();
    let points_below = move |sum: f64| (sum / all * most as f64 + offset).floor().min(most as f64);
    let shares = weights.iter().scan(0.0, move |sum, &(zone, weight)| {
        let before = std::mem::replace(sum, *sum + weight);
        Some((
            zone,
            if weights.len() <= most {
                weight / all
            } else {
                (points_below(*sum) - points_below(before)) / most as f64
            },
        ))
    });
    shares.filter(|&(_, share)| share > 0.0)
}
