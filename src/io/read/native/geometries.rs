//! The shapes of the links in a table, and for GMNS their lengths where it gives none.

use std::collections::HashMap;

use super::gmns;
use super::three_columns::List;
use crate::io::gis;
use crate::io::read::collector::Collector;
use crate::io::read::folder::Files;
use crate::io::read::link_columns::Course;
use crate::io::table::columns::{GEOMETRY, GEOMETRY_ID, LONG_LENGTH, is_time, plain};
use crate::io::table::{Cells, Row, Table};
use crate::io::text::{TextFile, quoted};
use crate::model::geography::Metric;
use crate::model::{Position, Result};

/// The spellings of each unit, and its metres.
const UNITS: [(&str, f64); 5] = [
    ("m meter meters metre metres", 1.0),
    ("km kilometer kilometers kilometre kilometres", 1000.0),
    ("mi mile miles", 1609.344),
    ("ft foot feet", 0.3048),
    ("yd yard yards", 0.9144),
];

pub(super) struct Geometries {
    /// The columns with well-known text, and with an id in `geometry.csv`.
    pub columns: [Option<usize>; 2],
    by_id: HashMap<String, String>,
    /// `long_length` of `config.csv`.
    unit: Option<String>,
    may_measure: bool,
    measured: Vec<usize>,
    has_given_lengths: bool,
}

impl Geometries {
    /// `gmns` has the files if the table is GMNS's.
    pub fn new(collector: &mut Collector, list: &List<'_>, gmns: Option<&Files>) -> Self {
        let [text, id] = [&GEOMETRY, &GEOMETRY_ID].map(|role| list.table.column(role, &[]).ok().flatten());
        let file =
            gmns.and_then(|files| gmns::companion(files, "geometry.csv")).and_then(|path| collector.open(path).ok());
        Self {
            columns: [text.filter(|_| text != id), id.filter(|_| file.is_some())],
            // A network with all its lengths does not depend on this file, so a fault shows only where it is needed.
            by_id: file.and_then(|file| texts_by_id(&file).ok()).unwrap_or_default(),
            unit: gmns.and_then(|files| gmns::setting(collector, files, &LONG_LENGTH)),
            may_measure: gmns.is_some() && !is_time(list.heading(list.amount)),
            measured: Vec::new(),
            has_given_lengths: false,
        }
    }

    /// The course and the length of the link in `row`, whose column `length` may be empty in GMNS.
    pub fn of(
        &mut self,
        collector: &Collector,
        row: &Row<'_>,
        ends: [usize; 2],
        length: usize,
    ) -> Result<(Course, f64)> {
        let instance = &collector.builder.instance;
        let positions = ends.map(|stop| instance.stops[stop].position);
        let line = self.line(row);
        if row.has(length) || !self.may_measure {
            self.has_given_lengths = true;
            return Ok((
                Course::between(ends).along(line.unwrap_or_default(), positions),
                row.amount(length, "length")?,
            ));
        }
        let line = line.map_err(|reason| row.error(reason))?;
        let straight: Vec<Position> = positions.into_iter().flatten().collect();
        let points = if line.is_empty() { &straight } else { &line };
        let metric = instance.metric().or(collector.options.lon_lat.then_some(Metric::Degrees));
        let metric = metric.filter(|&metric| {
            points.len() > 1 && (metric != Metric::Degrees || points.iter().all(|at| at.is_on_earth()))
        });
        let metric = metric.ok_or_else(|| {
            row.error("the length is missing, and measuring it needs coordinates in a known system; fill it in, or give the right crs in config.csv")
        })?;
        let metres = gis::length_in_metres(metric, points);
        self.measured.push(row.line);
        Ok((
            Course::between(ends).along(line, positions),
            metres / self.metres_per_unit().map_err(|reason| row.error(reason))?,
        ))
    }

    fn line(&self, row: &Row<'_>) -> std::result::Result<Vec<Position>, String> {
        match self.columns.map(|column| row.filled(column).map(|column| row.cell(column))) {
            [Some(text), _] => gis::line_from_wkt(text),
            [_, Some(id)] => {
                let missing = || format!("the length is missing, and geometry.csv has no readable row {}", quoted(id));
                gis::line_from_wkt(self.by_id.get(id.strip_suffix(".0").unwrap_or(id)).ok_or_else(missing)?)
            }
            _ => Ok(Vec::new()),
        }
    }

    fn metres_per_unit(&self) -> std::result::Result<f64, String> {
        let Some(unit) = &self.unit else { return Ok(1.0) };
        let known = UNITS.iter().find(|(names, _)| names.split(' ').any(|name| name == plain(unit)));
        let unknown = || {
            format!(
                "the length is missing, and config.csv has the unknown long_length {}; write meter, km, foot or mile",
                quoted(unit)
            )
        };
        known.map(|&(_, metres)| metres).ok_or_else(unknown)
    }

    pub fn report(&self, collector: &mut Collector, file: &TextFile) {
        let unit = match &self.unit {
            Some(unit) => format!("in {}", quoted(unit)),
            None if self.has_given_lengths => {
                "in metres; if the others have another unit, name it as long_length in config.csv".to_owned()
            }
            None => "in metres".to_owned(),
        };
        collector.notice_at(file, &self.measured, &format!("the link has no length, and was measured {unit}"));
    }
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
