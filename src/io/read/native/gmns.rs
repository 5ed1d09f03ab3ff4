//! What sets GMNS, the General Modeling Network Specification, apart from other folders of tables.

use std::path::{Path, PathBuf};

use super::speeds::column_of_speeds;
use super::stops::Units;
use super::three_columns::List;
use super::zones::speaks_of_zones;
use crate::io::gis;
use crate::io::read::collector::Collector;
use crate::io::read::folder::{Files, file_name, prefix_of};
use crate::io::read::options::{LengthFrom, ReadOptions};
use crate::io::read::uses::{Groups, uses_in};
use crate::io::table::columns::{CRS, FROM, LENGTH, Match, Role, TO, USE_GROUP, USES, plain};
use crate::io::table::{Table, is_missing};
use crate::io::text::TextFile;
use crate::model::Result;
use crate::model::geography::Metric;

/// The optional files that gorg reads.
pub(super) const FILES: [&str; 3] = ["config.csv", "geometry.csv", "use_group.csv"];

/// A `link.csv` with GMNS's columns is not enough, since users' own tables have them too and mean costs by `cost`.
pub(super) fn is_gmns(files: &Files, links: &List<'_>, demand: Option<&List<'_>>) -> bool {
    let has_node_file = files.stops.as_ref().is_some_and(|file| prefix_of(file, &["node"]).is_some());
    let is_by_zone = demand.is_some_and(|list| speaks_of_zones(list.heading(list.ends[0])));
    prefix_of(&files.links, &["link"]).is_some()
        && links.ends.map(|column| plain(links.heading(column))) == ["fromnodeid", "tonodeid"]
        && (has_node_file || is_by_zone || companion(files, "config.csv").is_some())
}

/// The links of a GMNS network that has no column of lengths, which the specification allows.
pub(super) fn links_without_lengths<'a>(file: &'a TextFile, files: &Files, options: &ReadOptions) -> Option<List<'a>> {
    let list = List::without_amounts(file, [&FROM, &TO, &LENGTH], &options.columns).ok()?;
    let needs_times = options.length_from == LengthFrom::Time && column_of_speeds(&list, options).is_none();
    let is_asked_for = needs_times || LENGTH.named(&options.columns).is_some();
    let has_none = LENGTH.claimants(&list.table.header, &[], Match::Composed).is_empty();
    (!is_asked_for && has_none && is_gmns(files, &list, None)).then_some(list)
}

/// What the coordinates are, by the reference system in `config.csv`, which the instance gets unless it has one.
pub(super) fn coordinate_units(collector: &mut Collector, files: &Files) -> Units {
    /// WGS 84, NAD 83 and ETRS 89, which are known even without the feature `gis`.
    const IN_DEGREES: [&str; 5] = ["4326", "wgs84", "crs84", "4269", "4258"];
    let Some(system) = setting(collector, files, &CRS) else { return Units::DegreesIfInRange };
    let crs = gis::parse_crs(&system).ok();
    let is_listed = IN_DEGREES.contains(&plain(&system).trim_start_matches("epsg").trim_start_matches("ogc"));
    let is_in_degrees = is_listed || crs.as_ref().is_some_and(|crs| crs.metric == Metric::Degrees);
    let own = &mut collector.builder.instance.crs;
    *own = own.take().or(crs);
    if is_in_degrees { Units::Degrees } else { Units::Plane }
}

/// The value of a column of `config.csv`.
pub(super) fn setting(collector: &mut Collector, files: &Files, role: &Role) -> Option<String> {
    let file = collector.open(companion(files, "config.csv")?).ok()?;
    let table = Table::with_header(&file, &[role], &[]).ok()?;
    let [column] = table.columns([role], &[]).ok()?;
    table.values(&[column]).into_iter().filter(|value| !is_missing(value)).min()
}

/// The one of [`FILES`] that is called `name`.
pub(super) fn companion<'a>(files: &'a Files, name: &str) -> Option<&'a Path> {
    files.settings.iter().map(PathBuf::as_path).find(|file| file_name(file).eq_ignore_ascii_case(name))
}

/// Those of `use_group.csv`.
pub(super) fn groups_of_uses(collector: &mut Collector, files: &Files) -> Result<Groups> {
    let mut groups = Groups::new();
    let Some(path) = companion(files, "use_group.csv") else { return Ok(groups) };
    let file = collector.open(path)?;
    let table = Table::with_header(&file, &[&USE_GROUP, &USES], &[])?;
    let [name, members] = table.columns([&USE_GROUP, &USES], &[])?;
    table.for_each_row(|row| {
        uses_in(row.cell(members))
            .for_each(|member| groups.entry(member).or_default().push(row.cell(name).to_lowercase()));
        Ok(())
    })?;
    Ok(groups)
}
