//! Opens the demand in any of its formats, and tells whether it names stops, zones or places.

use std::collections::HashSet;
use std::path::Path;

use super::demand;
use super::omx::Matrix;
use super::zones::{Zones, speaks_of_stops};
use crate::io::files::extension;
use crate::io::gis::{self, DesireLines, MapOfDemand, ZoneMap};
use crate::io::read::collector::Collector;
use crate::io::read::folder::{Files, file_name, is_map, is_workbook};
use crate::io::read::options::ReadOptions;
use crate::io::read::places::PlaceColumns;
use crate::io::read::purpose::Purpose;
use crate::io::table::columns::{DESTINATION, ORIGIN};
use crate::io::table::openings;
use crate::io::text::TextFile;
use crate::model::option_names::option;
use crate::model::{Error, Result};

pub(super) enum DemandFile {
    Table(TextFile),
    Omx(Matrix),
    Lines(DesireLines),
}

/// Whether `path` is no plain text, so that it cannot be the demand in the own format of LinTim or TNTP.
pub(in crate::io::read) fn reads(path: &Path) -> bool {
    is_map(path) || is_workbook(path) || extension(path) == "omx"
}

/// Reads the demand, if there is any, between the stops collected so far.
pub(in crate::io::read) fn read_demand(collector: &mut Collector, files: &Files) -> Result<()> {
    if let Some(columns) = &collector.options.gravity {
        let missing = || {
            Error::invalid(format!(
                "{} needs zones; call their file zones.csv, or name it with {}",
                option("gravity"),
                option("demand_file")
            ))
        };
        return gis::add_gravity(collector, files.zones.as_ref().ok_or_else(missing)?, columns);
    }
    let Some(path) = &files.demand else { return Ok(()) };
    DemandFile::open(collector, path)?.read(collector, Zones::new(false), files.zones.as_deref())
}

/// A look ahead. A fault is reported when the demand is read.
pub(in crate::io::read) fn ids_in_demand(files: &Files, options: &ReadOptions) -> HashSet<String> {
    let demand = files.demand.as_ref().and_then(|path| DemandFile::open(&mut Collector::new(options), path).ok());
    demand.map(|demand| demand.ids(options)).unwrap_or_default()
}

impl DemandFile {
    pub fn open(collector: &mut Collector, path: &Path) -> Result<Self> {
        if extension(path) == "omx" {
            Matrix::open(collector, path).map(Self::Omx)
        } else if is_map(path) {
            Ok(match gis::open_demand(collector, path)? {
                MapOfDemand::Table(file) => Self::Table(file),
                MapOfDemand::Lines(lines) => Self::Lines(lines),
            })
        } else {
            collector.open_table(path, Purpose::Demand).map(Self::Table)
        }
    }

    pub fn table(&self) -> Option<&TextFile> {
        if let Self::Table(file) = self { Some(file) } else { None }
    }

    /// Those of a list, and for a matrix in text the first cells of its opening rows.
    fn ids(&self, options: &ReadOptions) -> HashSet<String> {
        match self {
            Self::Table(file) => match demand::list(file, options) {
                Ok(list) => list.table.values(&list.ends),
                Err(_) => openings(file).filter_map(|row| row.cells.into_iter().next()).collect(),
            },
            Self::Omx(matrix) => matrix.ids.iter().cloned().collect(),
            Self::Lines(_) => HashSet::new(),
        }
    }

    /// `zones` are those that the stops lie in, and `zone_map` has others as areas or points.
    pub fn read(&self, collector: &mut Collector, zones: Zones, zone_map: Option<&Path>) -> Result<()> {
        if let Some(file) = self.table().filter(|file| names_places(collector, file)) {
            return gis::read_places(collector, file);
        }
        let zone_map = zone_map.filter(|_| zones.is_empty()).map(|path| self.zones_named(collector, path));
        let Some(map) = zone_map.transpose()?.flatten() else { return self.read_by_ids(collector, zones) };
        // The zones stand in for stops, so that every kind of list and matrix can name them.
        let mut by_zone = Collector::new(collector.options);
        map.ids.iter().for_each(|id| _ = by_zone.builder.intern(id));
        by_zone.stops_file = Some(file_name(&map.path).into_owned());
        self.read_by_ids(&mut by_zone, zones)?;
        let trips = collector.take_trips_of(by_zone);
        map.add_trips(collector, &trips)
    }

    fn read_by_ids(&self, collector: &mut Collector, zones: Zones) -> Result<()> {
        match self {
            Self::Table(file) => demand::read(collector, file, zones),
            Self::Omx(matrix) => matrix.read(collector, zones),
            Self::Lines(lines) => lines.read(collector),
        }
    }

    /// The zones at `path`, unless the header speaks of stops or more of the ids are stops.
    fn zones_named(&self, collector: &mut Collector, path: &Path) -> Result<Option<ZoneMap>> {
        let (options, ids) = (collector.options, self.ids(collector.options));
        let list = self.table().and_then(|file| demand::list(file, options).ok());
        let stops = ids.iter().filter(|id| collector.builder.find(id).is_some()).count();
        let are_stops = stops > 0 && list.is_some_and(|list| speaks_of_stops(list.heading(list.ends[0])));
        if ids.is_empty() || are_stops {
            return Ok(None);
        }
        ZoneMap::read(collector, path, &ids, stops)
    }
}

/// A table may have both the ids of stops and their places. The ids of a map are seldom the ones that it means.
fn names_places(collector: &Collector, file: &TextFile) -> bool {
    let options = collector.options;
    let names_ids = [&ORIGIN, &DESTINATION].iter().any(|role| role.named(&options.columns).is_some());
    let is_map = !collector.builder.instance.attributes.rows.is_empty();
    let has_places =
        || PlaceColumns::in_file(file, &options.columns).is_ok() && (is_map || demand::list(file, options).is_err());
    PlaceColumns::are_named(&options.columns) || (!names_ids && has_places())
}
