//! Reads a folder with tables of links, demand and optionally stops: gorg's own format, and GMNS.

mod demand;
mod geometries;
mod gmns;
mod links;
mod matrix;
mod mentions;
mod stops;
mod three_columns;
mod totals;
mod zones;

use std::path::{Path, PathBuf};

use super::collector::{Collector, Repeats};
use super::folder::{Files, Folder, MAPS, is_map, prefix_of};
use super::places::PlaceColumns;
use crate::io::table::columns::{DESTINATION, ORIGIN};
use crate::io::text::TextFile;
use crate::io::{foreign, gis};
use crate::model::{Error, Instance, Result};
use mentions::Mentions;
use stops::Units;
use zones::Zones;

pub(super) const TABLES: [&str; 5] = ["csv", "tsv", "txt", "tab", "dat"];
pub(super) const LINKS: [&str; 6] = ["links", "edges", "link", "edge", "edgelist", "edge_list"];
pub(super) const DEMANDS: [&str; 4] = ["demand", "demands", "od", "trips"];
pub(super) const STOPS: [&str; 3] = ["nodes", "stops", "stations"];
/// Beside `link.csv` or `edge.csv`.
const STOPS_IN_SINGULAR: [&str; 4] = ["nodes", "stops", "stations", "node"];

pub(super) fn links_candidates(folder: &Folder) -> Vec<PathBuf> {
    folder.candidates("", &LINKS, &TABLES)
}

pub(super) fn locate(folder: &Folder, file: Option<&Path>) -> Result<Files> {
    let links = match file {
        Some(file) => file.to_owned(),
        None => folder.find("", &LINKS, &TABLES, "name the file instead of its folder")?.ok_or_else(|| {
            let advice = folder.describe_foreign_file().unwrap_or_else(|| "save a workbook's sheets as CSV".to_owned());
            let expected = "links.csv, link.csv, map, basis/Edge.giv or *_net.tntp";
            Error::in_file(&folder.path, format!("the folder has no {expected}; {advice}"))
        })?,
    };
    let prefix = prefix_of(&links, &LINKS).unwrap_or_default();
    let is_singular = prefix_of(&links, &["link", "edge"]).is_some();
    let mut files = Files::of_links(links);
    let mut companion = |words: &[&str]| -> Result<Option<PathBuf>> {
        let remedy = format!("keep one, or call the right one {prefix}{}.csv", words[0]);
        let found = folder.find(&prefix, words, &TABLES, &remedy)?;
        files.pass_over(found.clone(), folder.candidates(&prefix, words, &TABLES));
        Ok(found)
    };
    let demand = companion(&DEMANDS)?;
    let stops = companion(if is_singular { &STOPS_IN_SINGULAR } else { &STOPS })?;
    let demand = match demand {
        None => folder.find(&prefix, &DEMANDS, &MAPS[..MAPS.len() - 1], "keep one")?,
        table => table,
    };
    let settings = gmns::FILES.into_iter().filter_map(|name| folder.named(name)).filter(|_| is_singular).collect();
    Ok(Files { demand, stops, settings, ..files })
}

pub(super) fn read(mut collector: Collector, files: &Files) -> Result<Instance> {
    read_tables(&mut collector, files)?;
    collector.finish(Repeats::AddUp)
}

fn read_tables(collector: &mut Collector, files: &Files) -> Result<()> {
    // The files are opened together, since each can show what a doubtful row of another means.
    let links_file = open(collector, &files.links)?;
    let desire_lines = files.demand.as_deref().filter(|path| is_map(path));
    let demand_file =
        files.demand.as_deref().filter(|_| desire_lines.is_none()).map(|path| open(collector, path)).transpose()?;
    let stops_file = files.stops.as_deref().map(|path| open(collector, path)).transpose()?;
    let options = collector.options;
    let links = links::find(&links_file, options)
        .or_else(|error| gmns::links_without_lengths(&links_file, files, options).ok_or(error))?;
    let demand_list = demand_file.as_ref().and_then(|file| demand::list(file, options).ok());
    let mentions = Mentions::new(links.clone(), demand_file.as_ref(), demand_list.as_ref());
    let is_gmns = gmns::is_gmns(files, &links, demand_list.as_ref());

    let mut zones = Zones::new(is_gmns);
    if let Some(file) = &stops_file {
        let units = if is_gmns { gmns::coordinate_units(collector, files) } else { Units::Plane };
        stops::read(collector, file, &mentions, &mut zones, units)?;
    }
    links::read(collector, links, &mentions, is_gmns.then_some(files))?;
    match (desire_lines, &demand_file) {
        (Some(path), _) => gis::read_desire_lines(collector, path),
        (_, Some(file)) => read_table_of_demand(collector, file, zones),
        _ => Ok(()),
    }
}

/// A table may have both the ids of stops and their places. The ids of a map are seldom the ones that it means.
fn read_table_of_demand(collector: &mut Collector, file: &TextFile, zones: Zones) -> Result<()> {
    let options = collector.options;
    let names_ids = [&ORIGIN, &DESTINATION].iter().any(|role| role.named(&options.columns).is_some());
    let is_map = !collector.builder.instance.attributes.rows.is_empty();
    let has_places =
        || PlaceColumns::in_file(file, &options.columns).is_ok() && (is_map || demand::list(file, options).is_err());
    if PlaceColumns::are_named(&options.columns) || (!names_ids && has_places()) {
        gis::read_places(collector, file)
    } else {
        demand::read(collector, file, zones)
    }
}

/// Reads the demand between the stops collected so far: a list, a matrix, or trips between places.
pub(super) fn read_demand(collector: &mut Collector, path: &Path) -> Result<()> {
    if is_map(path) {
        return gis::read_desire_lines(collector, path);
    }
    let file = open(collector, path)?;
    read_table_of_demand(collector, &file, Zones::new(false))
}

fn open(collector: &mut Collector, path: &Path) -> Result<TextFile> {
    let file = collector.open(path)?;
    match foreign::text_format(&file.text) {
        Some(format) => Err(file.error(format!("this is {format}"))),
        None => Ok(file),
    }
}
