//! The shapes of the links in a table, and for GMNS their lengths where it gives none.

use std::collections::HashMap;

use super::gmns;
use super::three_columns::List;
use crate::io::escape::quoted;
use crate::io::gis;
use crate::io::read::collector::{Checked, Collector};
use crate::io::read::direction_columns::{LengthColumns, Lengths};
use crate::io::read::folder::Files;
use crate::io::read::link_columns::Course;
use crate::io::read::units::{NO_UNIT, Unit};
use crate::io::table::columns::{GEOMETRY, GEOMETRY_ID, LONG_LENGTH, is_time};
use crate::io::table::{Cells, Table, TableRow, is_missing};
use crate::io::text::TextFile;
use crate::model::geography::Metric;
use crate::model::{Position, Result};

pub(super) struct Geometries {
    /// The columns with well-known text, and with an id in `geometry.csv`.
    pub columns: [Option<usize>; 2],
    by_id: HashMap<String, String>,
    lengths: LengthColumns,
    /// `long_length` of `config.csv`.
    stated_unit: Option<String>,
    /// That in which to measure, or why there is none.
    unit: Checked<Unit>,
    may_measure: bool,
    measured: Vec<usize>,
}

impl Geometries {
    /// `gmns` has the files if the table is GMNS's.
    pub fn new(collector: &mut Collector, list: &List<'_>, lengths: LengthColumns, gmns: Option<&Files>) -> Self {
        let [text, id] = [&GEOMETRY, &GEOMETRY_ID].map(|role| list.table.column(role, &[]).ok().flatten());
        let file =
            gmns.and_then(|files| gmns::companion(files, "geometry.csv")).and_then(|path| collector.open(path).ok());
        Self {
            columns: [text.filter(|_| text != id), id.filter(|_| file.is_some())],
            // A network with all its lengths does not depend on this file, so a fault shows only where it is needed.
            by_id: file.and_then(|file| texts_by_id(&file).ok()).unwrap_or_default(),
            lengths,
            stated_unit: gmns.and_then(|files| gmns::setting(collector, files, &LONG_LENGTH)),
            unit: Ok(Unit::METRE),
            may_measure: gmns.is_some() && !is_time(list.heading(list.amount)),
            measured: Vec::new(),
        }
    }

    /// It is the one that `config.csv` states, or else the one that the given lengths show.
    pub fn find_unit(&mut self, collector: &Collector, list: &List<'_>) {
        if let Some(unit) = &self.stated_unit {
            let unknown = format!("the length is missing, and config.csv has the unknown long_length {}", quoted(unit));
            self.unit = Unit::called(unit).ok_or(format!("{unknown}; write meter, km, foot or mile"));
        } else if self.may_measure {
            self.unit = self
                .shown_unit(collector, list)
                .ok_or(format!("{NO_UNIT}; fill it in, or name the unit as long_length in config.csv"));
        }
    }

    /// The unit that the given lengths show, even against `config.csv`, or else the one that this states.
    pub fn unit_of_lengths(&self, collector: &Collector, list: &List<'_>) -> Option<Unit> {
        let has_lengths = list.table.distinct(list.amount).iter().any(|cell| !is_missing(cell));
        let shown = self.shown_unit(collector, list).filter(|_| has_lengths || self.stated_unit.is_none());
        shown.or_else(|| Unit::called(self.stated_unit.as_ref()?))
    }

    /// It is metres if no length is given.
    fn shown_unit(&self, collector: &Collector, list: &List<'_>) -> Option<Unit> {
        const ROWS_COMPARED: usize = 1000;
        let mut given = Vec::new();
        // A faulty row ends this look ahead, and is reported when the reader gets there.
        let _ = list.table.for_each_row(|row| {
            if given.len() < ROWS_COMPARED && row.has(list.amount) {
                let position =
                    |column| collector.builder.instance.stops[collector.builder.find(row.cell(column))?].position;
                let metres = metres(collector, &self.line(row).unwrap_or_default(), list.ends.map(position));
                given.push((row.amount(list.amount, "length")?, metres.unwrap_or(f64::NAN)));
            }
            Ok(())
        });
        if given.is_empty() { Some(Unit::METRE) } else { Unit::shown_by(given.into_iter()) }
    }

    /// The course and the lengths of the link in `row`, whose length may be empty in GMNS.
    pub fn of(&mut self, collector: &Collector, row: &TableRow<'_>, ends: [usize; 2]) -> Result<(Course, Lengths)> {
        let positions = ends.map(|stop| collector.builder.instance.stops[stop].position);
        let line = self.line(row);
        if self.lengths.are_filled(row) || !self.may_measure {
            return Ok((
                Course::between(ends).along(line.unwrap_or_default(), positions),
                self.lengths.read(row, "length")?,
            ));
        }
        let line = line.map_err(|reason| row.error(reason))?;
        let metres = metres(collector, &line, positions).ok_or_else(|| {
            row.error("the length is missing, and measuring it needs coordinates in a known system; fill it in, or give the right crs in config.csv")
        })?;
        let unit = self.unit.clone().map_err(|reason| row.error(reason))?;
        self.measured.push(row.line);
        Ok((Course::between(ends).along(line, positions), Lengths::both(metres / unit.metres)))
    }

    fn line(&self, row: &TableRow<'_>) -> std::result::Result<Vec<Position>, String> {
        match self.columns.map(|column| row.filled(column).map(|column| row.cell(column))) {
            [Some(text), _] => gis::line_from_wkt(text),
            [_, Some(id)] => {
                let missing = || format!("the length is missing, and geometry.csv has no readable row {}", quoted(id));
                gis::line_from_wkt(self.by_id.get(id.strip_suffix(".0").unwrap_or(id)).ok_or_else(missing)?)
            }
            _ => Ok(Vec::new()),
        }
    }

    pub fn report(&self, collector: &mut Collector, file: &TextFile) {
        let unit = self.unit.as_ref().map_or("", |unit| unit.name);
        collector.notice_at(file, &self.measured, &format!("the link has no length, and was measured in {unit}"));
    }
}

/// Along `line`, or straight between the `ends` if it is empty.
fn metres(collector: &Collector, line: &[Position], ends: [Option<Position>; 2]) -> Option<f64> {
    let straight: Vec<Position> = ends.into_iter().flatten().collect();
    let points = if line.is_empty() { &straight } else { line };
    let metric = collector.builder.instance.metric().or(collector.options.lon_lat.then_some(Metric::Degrees))?;
    let is_sound = points.len() > 1 && (metric != Metric::Degrees || points.iter().all(|at| at.is_on_earth()));
    is_sound.then(|| gis::length_in_metres(metric, points))
}

fn texts_by_id(file: &TextFile) -> Result<HashMap<String, String>> {
    let table = Table::with_header(file, &[&GEOMETRY_ID, &GEOMETRY], &[])?;
    let [id, text] = table.columns([&GEOMETRY_ID, &GEOMETRY], &[])?;
    let mut texts = HashMap::new();
    table.for_each_row(|row| {
        texts.insert(row.cell(id).strip_suffix(".0").unwrap_or(row.cell(id)).to_owned(), row.cell(text).to_owned());
        Ok(())
    })?;
    Ok(texts)
}
