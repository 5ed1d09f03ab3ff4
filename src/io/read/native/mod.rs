//! Reads a folder with tables of links, demand and optionally stops: gorg's own format, and GMNS.

mod demand;
mod demand_file;
mod geometries;
mod gmns;
mod links;
mod matrix;
mod mentions;
mod omx;
mod speeds;
mod stops;
mod three_columns;
mod totals;
mod zones;

use std::path::{Path, PathBuf};

use super::collector::{Collector, Repeats};
use super::folder::{Files, Folder, MAPS, TABLES, prefix_of};
use super::purpose::{DEMANDS, LINKS, Purpose, STOPS};
use crate::model::{Error, Instance, Result};
use demand_file::DemandFile;
pub(super) use demand_file::{ids_in_demand, read_demand, reads};
use mentions::Mentions;
use stops::Units;
use zones::Zones;

/// Beside `link.csv` or `edge.csv`.
const STOPS_IN_SINGULAR: [&str; 4] = ["nodes", "stops", "stations", "node"];

pub(super) fn links_candidates(folder: &Folder) -> Vec<PathBuf> {
    folder.candidates("", &LINKS, &TABLES)
}

pub(super) fn locate(folder: &Folder, file: Option<&Path>) -> Result<Files> {
    let links = match file {
        Some(file) => file.to_owned(),
        None => folder.find("", &LINKS, &TABLES, "name the file instead of its folder")?.ok_or_else(|| {
            let advice = folder.describe_foreign_file().unwrap_or_else(|| "name the file of links instead".to_owned());
            let expected = "links.csv, link.csv, workbook, map, basis/Edge.giv or *_net.tntp";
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
    let links_file = collector.open_table(&files.links, Purpose::Links)?;
    let demand = files.demand.as_deref().map(|path| DemandFile::open(collector, path)).transpose()?;
    let demand_file = demand.as_ref().and_then(DemandFile::table);
    let stops_file = files.stops.as_deref().map(|path| collector.open_table(path, Purpose::Stops)).transpose()?;
    let options = collector.options;
    let links = links::find(&links_file, options)
        .or_else(|error| gmns::links_without_lengths(&links_file, files, options).ok_or(error))?;
    let demand_list = demand_file.and_then(|file| demand::list(file, options).ok());
    let mentions = Mentions::new(links.clone(), demand_file, demand_list.as_ref());
    let is_gmns = gmns::is_gmns(files, &links, demand_list.as_ref());

    let mut zones = Zones::new(is_gmns);
    if let Some(file) = &stops_file {
        let units = if is_gmns { gmns::coordinate_units(collector, files) } else { Units::Plane };
        stops::read(collector, file, &mentions, &mut zones, units)?;
    }
    links::read(collector, links, &mentions, is_gmns.then_some(files))?;
    match &demand {
        Some(demand) => demand.read(collector, zones, files.zones.as_deref()),
        None => read_demand(collector, files),
    }
}
