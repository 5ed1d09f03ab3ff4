//! Stands in for the module `gis` where its feature is off.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::json::Object;
use super::read::collector::Collector;
use super::read::folder::Files;
use super::read::purpose::Purpose;
use super::text::TextFile;
use crate::model::geography::{Crs, Metric};
use crate::model::{Error, Instance, Position, Result};

const REASON: &str = "maps and timetables need gorg's feature `gis`, and this program was built without it";

pub(crate) struct ToWgs84;

impl ToWgs84 {
    pub fn new(_: &Crs) -> Option<Self> {
        None
    }

    pub fn convert(&self, _: Position) -> Option<Position> {
        None
    }
}

pub(crate) fn parse_crs(_: &str) -> std::result::Result<Crs, String> {
    Err(REASON.to_owned())
}

pub(crate) fn line_from_wkt(_: &str) -> std::result::Result<Vec<Position>, String> {
    Err(REASON.to_owned())
}

pub(crate) fn length_in_metres(metric: Metric, line: &[Position]) -> f64 {
    line.windows(2).map(|ends| metric.short_distance(ends[0], ends[1])).sum()
}

pub(crate) fn has_layer(_: &Path, _: Purpose) -> bool {
    false
}

pub(crate) fn read_network(_: &mut Collector, files: &Files, _: &dyn Fn() -> HashSet<String>) -> Result<()> {
    Err(Error::in_file(&files.links, REASON))
}

pub(crate) fn open_demand(_: &mut Collector, path: &Path) -> Result<MapOfDemand> {
    Err(Error::in_file(path, REASON))
}

#[expect(dead_code, reason = "no map is read")]
pub(crate) enum MapOfDemand {
    Table(TextFile),
    Lines(DesireLines),
}

pub(crate) enum DesireLines {}

impl DesireLines {
    pub fn read(&self, _: &mut Collector) -> Result<()> {
        match *self {}
    }
}

pub(crate) struct ZoneMap {
    pub path: PathBuf,
    pub ids: Vec<String>,
}

impl ZoneMap {
    pub fn read(_: &mut Collector, path: &Path, _: &HashSet<String>, stops: usize) -> Result<Option<Self>> {
        if stops > 0 { Ok(None) } else { Err(Error::in_file(path, REASON)) }
    }

    pub fn add_trips(&self, _: &mut Collector, _: &[(u32, u32, f64, f64)]) -> Result<()> {
        Err(Error::in_file(&self.path, REASON))
    }
}

pub(crate) fn add_gravity(_: &mut Collector, path: &Path, _: &str) -> Result<()> {
    Err(Error::in_file(path, REASON))
}

pub(crate) fn read_places(_: &mut Collector, file: &TextFile) -> Result<()> {
    Err(file.error(REASON))
}

pub(crate) fn read_properties(path: &Path) -> Result<Vec<Object>> {
    Err(Error::in_file(path, REASON))
}

pub(crate) fn check_geopackage(_: &Path) -> Result<()> {
    Err(Error::invalid(REASON))
}

pub(crate) fn write_geopackage(_: &Path, _: &Instance, _: &[(usize, Object)], _: &[Object]) -> Result<()> {
    Err(Error::invalid(REASON))
}

/// Stands in for that of the module `timetable`.
pub(crate) fn read(_: Collector, files: &Files, _: fn(&mut Collector, &Files) -> Result<()>) -> Result<Instance> {
    Err(Error::in_file(&files.links, REASON))
}
