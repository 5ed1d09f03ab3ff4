//! Reads demand between places, from a table or from a map of desire lines.

use std::path::Path;

use super::geometry::Geometry;
use super::layer::Layer;
use super::places::{End, Trips};
use super::read::read;
use crate::io::escape::quoted;
use crate::io::read::collector::{Checked, Collector};
use crate::io::read::places::PlaceColumns;
use crate::io::read::purpose::Purpose;
use crate::io::table::columns::{DEMAND, FALLBACK, Match};
use crate::io::table::{Cells, is_total_label};
use crate::io::text::TextFile;
use crate::model::geography::Crs;
use crate::model::{Position, Result};

/// A table with the coordinates of both ends of each trip.
pub(crate) fn read_places(collector: &mut Collector, file: &TextFile) -> Result<()> {
    let options = collector.options;
    let (mut table, PlaceColumns { columns, are_degrees }) = PlaceColumns::in_file(file, &options.columns)?;
    let mut amounts = Amounts::new(collector, &table.header).map_err(|reason| table.header_error(reason))?;
    table.expect_numbers(columns.into_iter().chain(amounts.demand).chain(amounts.fallback), options.decimal);
    let mut trips =
        Trips::new(collector, are_degrees.then(Crs::wgs84).as_ref()).map_err(|reason| table.header_error(reason))?;
    let mut totals = Vec::new();
    table.for_each_row(|row| {
        if !columns.iter().all(|&column| row.has(column)) && row.cells.iter().any(|cell| is_total_label(cell)) {
            totals.push(row.line);
            return Ok(());
        }
        let end = |x: usize, y: usize| match row.has(x) && row.has(y) {
            true => Ok(End::Place(Position { x: row.number(x, "coordinate")?, y: row.number(y, "coordinate")? })),
            false => Ok(End::Missing),
        };
        amounts.add(&mut trips, row, [end(columns[0], columns[1])?, end(columns[2], columns[3])?])
    })?;
    let placed = trips.finish().map_err(|reason| file.error(reason))?;
    collector.notice_at(file, &totals, "the row is a total, and was left out");
    placed.add_to(collector, &file.name()).map_err(|reason| file.error(reason))?;
    amounts.report(collector, &file.name(), &table.header, &columns);
    Ok(())
}

/// The demand in a map's file.
pub(crate) enum MapOfDemand {
    /// It has no geometry.
    Table(TextFile),
    Lines(DesireLines),
}

/// A map with a line from the origin of each trip to its destination.
pub(crate) struct DesireLines(Box<Layer>);

pub(crate) fn open_demand(collector: &mut Collector, path: &Path) -> Result<MapOfDemand> {
    let layer = read(collector, path, Purpose::Demand)?.layer;
    if layer.len() > 0 && layer.geometries.iter().all(|geometry| *geometry == Geometry::Empty) {
        return layer.to_table(collector.options.decimal).map(MapOfDemand::Table);
    }
    Ok(MapOfDemand::Lines(DesireLines(Box::new(layer))))
}

impl DesireLines {
    pub fn read(&self, collector: &mut Collector) -> Result<()> {
        let (layer, crs) = (&self.0, self.0.own_crs(collector)?);
        let header = &layer.attributes.columns;
        let mut amounts = Amounts::new(collector, header).map_err(|reason| layer.error(reason))?;
        let mut trips = Trips::new(collector, crs.as_ref()).map_err(|reason| layer.error(reason))?;
        let mut left_out = Vec::new();
        for (number, geometry) in layer.geometries.iter().enumerate() {
            let feature = layer.feature(number, collector.options.decimal);
            match (geometry, geometry.points().next().zip(geometry.points().last())) {
                (Geometry::Lines(..), Some((&from, &to))) => {
                    amounts.add(&mut trips, &feature, [from, to].map(End::Place))?
                }
                (Geometry::Empty, _) if feature.filled(amounts.demand).is_some() => {
                    amounts.add(&mut trips, &feature, [End::Missing; 2])?
                }
                _ => left_out.push(number),
            }
        }
        if !left_out.is_empty() && left_out.len() == layer.len() {
            return Err(layer.error("the map has no line; draw each trip as a line from its origin to its destination"));
        }
        let placed = trips.finish().map_err(|reason| layer.error(reason))?;
        layer.notice_at(collector, &left_out, "are empty or no lines, and were left out");
        placed.add_to(collector, &layer.file_name()).map_err(|reason| layer.error(reason))?;
        amounts.report(collector, &layer.file_name(), header, &layer.explained);
        Ok(())
    }
}

/// The columns with the passengers of each trip and their fallback.
struct Amounts {
    demand: Option<usize>,
    fallback: Option<usize>,
    without_demand: usize,
}

impl Amounts {
    fn new(collector: &mut Collector, header: &[String]) -> Checked<Self> {
        let named = &collector.options.columns;
        let (demand, fallback) =
            (DEMAND.column(header, named, Match::Composed)?, FALLBACK.column(header, named, Match::Listed)?);
        collector.has_column_of_fallbacks = fallback.is_some();
        Ok(Self { demand, fallback, without_demand: 0 })
    }

    fn add(&mut self, trips: &mut Trips<'_>, row: &impl Cells, ends: [End; 2]) -> Result<()> {
        if self.demand.is_some() && row.filled(self.demand).is_none() {
            self.without_demand += 1;
            return Ok(());
        }
        let amount = self.demand.map_or(Ok(1.0), |column| row.amount(column, "demand"))?;
        let fallback = row.filled(self.fallback).map_or(Ok(f64::INFINITY), |column| row.amount(column, "fallback"))?;
        trips.add(ends, amount, fallback).map_err(|reason| row.error(reason))
    }

    fn report(self, collector: &mut Collector, file: &str, header: &[String], used: &[usize]) {
        if self.demand.is_none() {
            let others = header.iter().enumerate().filter(|(column, name)| !used.contains(column) && !name.is_empty());
            let others: Vec<String> = others.take(20).map(|(_, name)| quoted(name)).collect();
            let remedy = if others.is_empty() {
                String::new()
            } else {
                format!("; {} names one of {}", DEMAND.option(), others.join(", "))
            };
            collector.notice(format!("{file} has no column of demand, so each trip counts once{remedy}"));
        }
        if self.without_demand > 0 {
            collector.notice(format!("{file}: {} trip(s) have no demand, and count as 0", self.without_demand));
        }
    }
}
