//! What sets GMNS, the General Modeling Network Specification, apart from other folders of tables.

use std::path::{Path, PathBuf};

use super::stops::Units;
use super::three_columns::List;
use super::zones::speaks_of_zones;
use crate::io::read::collector::Collector;
use crate::io::read::folder::{Files, prefix_of};
use crate::io::table::Table;
use crate::io::table::columns::{CRS, plain};
use crate::model::Result;

/// A `link.csv` with GMNS's columns is not enough, since users' own tables have them too and mean costs by `cost`.
pub(super) fn is_gmns(files: &Files, links: &List<'_>, demand: Option<&List<'_>>) -> bool {
    let has_node_file = files.stops.as_ref().is_some_and(|file| prefix_of(file, &["node"]).is_some());
    let is_by_zone = demand.is_some_and(|list| speaks_of_zones(list.heading(list.ends[0])));
    prefix_of(&files.links, &["link"]).is_some()
        && links.ends.map(|column| plain(links.heading(column))) == ["fromnodeid", "tonodeid"]
        && (has_node_file || is_by_zone || !files.settings.is_empty())
}

/// What the coordinates are, by the reference system in `config.csv`. Nothing else of that file bears on a design.
pub(super) fn coordinate_units(collector: &mut Collector, config: Option<&PathBuf>) -> Units {
    /// WGS 84, NAD 83 and ETRS 89.
    const IN_DEGREES: [&str; 5] = ["4326", "wgs84", "crs84", "4269", "4258"];
    match config.and_then(|path| reference_system(collector, path).ok()).filter(|system| !system.is_empty()) {
        Some(system) if IN_DEGREES.contains(&plain(&system).trim_start_matches("epsg").trim_start_matches("ogc")) => {
            Units::Degrees
        }
        Some(_) => Units::Plane,
        None => Units::DegreesIfInRange,
    }
}

fn reference_system(collector: &mut Collector, path: &Path) -> Result<String> {
    let file = collector.open(path)?;
    let table = Table::with_header(&file, &[&CRS], &[])?;
    let [column] = table.columns([&CRS], &[])?;
    Ok(table.values(&[column]).into_iter().min().unwrap_or_default())
}
