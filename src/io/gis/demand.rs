//! Reads demand between places, and moves each place to its nearest stop.

use std::path::Path;

use super::geometry::Geometry;
use super::layer::StatedCrs;
use super::map::Purpose;
use super::read::read;
use super::snap::Snapper;
use crate::io::read::collector::{Checked, Collector};
use crate::io::read::places::PlaceColumns;
use crate::io::table::Cells;
use crate::io::table::columns::{DEMAND, FALLBACK, Match};
use crate::io::text::{TextFile, quoted};
use crate::model::geography::Crs;
use crate::model::{Position, Result};

/// A table with the coordinates of both ends of each trip.
pub(crate) fn read_places(collector: &mut Collector, file: &TextFile) -> Result<()> {
    let options = collector.options;
    let (mut table, PlaceColumns { columns, are_degrees }) = PlaceColumns::in_file(file, &options.columns)?;
    let trips = Trips::new(collector, &table.header, are_degrees.then(Crs::wgs84));
    let mut trips = trips.map_err(|reason| table.header_error(reason))?;
    table.expect_numbers(columns.into_iter().chain(trips.amount).chain(trips.fallback), options.decimal);
    let mut without_place = Vec::new();
    table.for_each_row(|row| {
        if !columns.iter().all(|&column| row.has(column)) {
            without_place.push(row.line);
            return Ok(());
        }
        let place =
            |x: usize, y: usize| Ok(Position { x: row.number(x, "coordinate")?, y: row.number(y, "coordinate")? });
        trips.add(collector, row, [place(columns[0], columns[1])?, place(columns[2], columns[3])?])
    })?;
    collector.notice_at(file, &without_place, "a coordinate is missing, so the row was left out");
    trips.finish(collector, &file.name(), &table.header, &columns).map_err(|reason| file.error(reason))
}

/// A map with a line from the origin of each trip to its destination.
pub(crate) fn read_desire_lines(collector: &mut Collector, path: &Path) -> Result<()> {
    let layer = read(collector, path, Purpose::Demand)?.layer;
    // Lines that state no system, or none that fits, may be in the one that was named for the network.
    let crs = match layer.crs {
        StatedCrs::Nothing => None,
        _ => layer
            .settle_crs(collector, None)
            .or_else(|error| collector.options.crs.as_ref().map(|_| None).ok_or(error))?,
    };
    let header = &layer.attributes.columns;
    let mut trips = Trips::new(collector, header, crs).map_err(|reason| layer.error(reason))?;
    let mut left_out = Vec::new();
    for (number, geometry) in layer.geometries.iter().enumerate() {
        match (geometry, geometry.points().next().zip(geometry.points().last())) {
            (Geometry::Lines(_), Some((&from, &to))) => {
                trips.add(collector, &layer.feature(number, collector.options.decimal), [from, to])?;
            }
            _ => left_out.push(number),
        }
    }
    if !left_out.is_empty() && left_out.len() == layer.len() {
        return Err(layer.error("the map has no line; draw each trip as a line from its origin to its destination"));
    }
    layer.notice_at(collector, &left_out, "are empty or no lines, and were left out");
    trips.finish(collector, &layer.file_name(), header, &[]).map_err(|reason| layer.error(reason))
}

struct Trips {
    snapper: Snapper,
    amount: Option<usize>,
    fallback: Option<usize>,
    without_amount: usize,
}

impl Trips {
    /// Without a `crs`, the places are in the network's own system.
    fn new(collector: &mut Collector, header: &[String], crs: Option<Crs>) -> Checked<Self> {
        let (instance, named) = (&collector.builder.instance, &collector.options.columns);
        let mut is_linked = vec![false; instance.stops.len()];
        instance.links.iter().for_each(|link| (is_linked[link.from], is_linked[link.to]) = (true, true));
        let by_degrees = crs.is_some() && !instance.lon_lat.is_empty();
        let place = |stop: usize| if by_degrees { *instance.lon_lat.get(stop)? } else { instance.stops[stop].position };
        let stops = (0..is_linked.len()).filter(|&stop| is_linked[stop]).filter_map(|stop| Some((stop, place(stop)?)));
        let in_degrees = (by_degrees || instance.geographic || collector.options.lon_lat).then(Crs::wgs84);
        let own_crs = instance.crs.as_ref().filter(|_| !by_degrees).or(in_degrees.as_ref());
        let snapper = Snapper::new(stops.collect(), own_crs, crs.as_ref())?;
        let (amount, fallback) =
            (DEMAND.column(header, named, Match::Composed)?, FALLBACK.column(header, named, Match::Listed)?);
        collector.has_column_of_fallbacks = fallback.is_some();
        collector.expects_repeats = true;
        Ok(Self { snapper, amount, fallback, without_amount: 0 })
    }

    fn add(&mut self, collector: &mut Collector, row: &impl Cells, [from, to]: [Position; 2]) -> Result<()> {
        if self.amount.is_some() && row.filled(self.amount).is_none() {
            self.without_amount += 1;
            return Ok(());
        }
        let amount = self.amount.map_or(Ok(1.0), |column| row.amount(column, "demand"))?;
        let fallback = row.filled(self.fallback).map_or(Ok(f64::INFINITY), |column| row.amount(column, "fallback"))?;
        let ends = self.snapper.nearest(from).and_then(|from| Ok((from, self.snapper.nearest(to)?)));
        ends.and_then(|(from, to)| collector.trip_with_fallback(from, to, amount, fallback))
            .map_err(|reason| row.error(reason))
    }

    fn finish(self, collector: &mut Collector, file: &str, header: &[String], used: &[usize]) -> Checked<()> {
        collector.notice(format!("{file}: {}", self.snapper.report()?));
        if self.amount.is_none() {
            let others = header.iter().enumerate().filter(|(column, name)| !used.contains(column) && !name.is_empty());
            let others: Vec<String> = others.take(20).map(|(_, name)| quoted(name)).collect();
            let remedy = if others.is_empty() {
                String::new()
            } else {
                format!("; {} names one of {}", DEMAND.option(), others.join(", "))
            };
            collector.notice(format!("{file} has no column of demand, so each trip counts once{remedy}"));
        }
        if self.without_amount > 0 {
            collector.notice(format!("{file}: {} trip(s) have no demand, and count as 0", self.without_amount));
        }
        Ok(())
    }
}
