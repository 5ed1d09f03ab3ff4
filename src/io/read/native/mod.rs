//! Reads a folder with tables of links, demand and optionally stops: gorg's own format, and GMNS.

mod demand;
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
use super::folder::{Files, Folder, prefix_of};
use crate::io::foreign;
use crate::io::text::TextFile;
use crate::model::{Error, Instance, Result};
use mentions::Mentions;
use stops::Units;
use zones::Zones;

const EXTENSIONS: [&str; 5] = ["csv", "tsv", "txt", "tab", "dat"];
const LINKS: [&str; 6] = ["links", "edges", "link", "edge", "edgelist", "edge_list"];
const DEMANDS: [&str; 4] = ["demand", "demands", "od", "trips"];
const STOPS: [&str; 3] = ["nodes", "stops", "stations"];
/// Beside `link.csv` or `edge.csv`.
const STOPS_IN_SINGULAR: [&str; 4] = ["nodes", "stops", "stations", "node"];

pub(super) fn links_candidates(folder: &Folder) -> Vec<PathBuf> {
    folder.candidates("", &LINKS, &EXTENSIONS)
}

pub(super) fn locate(folder: &Folder, file: Option<&Path>) -> Result<Files> {
    let links = match file {
        Some(file) => file.to_owned(),
        None => folder.find("", &LINKS, &EXTENSIONS, "name the file instead of its folder")?.ok_or_else(|| {
            let advice = folder.describe_foreign_file().unwrap_or_else(|| "save a workbook's sheets as CSV".to_owned());
            let expected = "links.csv, link.csv, basis/Edge.giv or *_net.tntp";
            Error::in_file(&folder.path, format!("the folder has no {expected}; {advice}"))
        })?,
    };
    let prefix = prefix_of(&links, &LINKS).unwrap_or_default();
    let is_singular = prefix_of(&links, &["link", "edge"]).is_some();
    let mut files = Files::of_links(links);
    let mut companion = |words: &[&str]| -> Result<Option<PathBuf>> {
        let remedy = format!("keep one, or call the right one {prefix}{}.csv", words[0]);
        let found = folder.find(&prefix, words, &EXTENSIONS, &remedy)?;
        files.pass_over(found.clone(), folder.candidates(&prefix, words, &EXTENSIONS));
        Ok(found)
    };
    let demand = companion(&DEMANDS)?;
    let stops = companion(if is_singular { &STOPS_IN_SINGULAR } else { &STOPS })?;
    let settings = folder.named("config.csv").filter(|_| is_singular).into_iter().collect();
    Ok(Files { demand, stops, settings, ..files })
}

pub(super) fn read(mut collector: Collector, files: &Files) -> Result<Instance> {
    read_tables(&mut collector, files)?;
    collector.finish(Repeats::AddUp)
}

fn read_tables(collector: &mut Collector, files: &Files) -> Result<()> {
    // The files are opened together, since each can show what a doubtful row of another means.
    let links_file = open(collector, &files.links)?;
    let demand_file = files.demand.as_deref().map(|path| open(collector, path)).transpose()?;
    let stops_file = files.stops.as_deref().map(|path| open(collector, path)).transpose()?;
    let options = collector.options;
    let links = links::find(&links_file, options)?;
    let demand_list = demand_file.as_ref().and_then(|file| demand::list(file, options).ok());
    let mentions = Mentions::new(links.clone(), demand_file.as_ref(), demand_list.as_ref());
    let is_gmns = gmns::is_gmns(files, &links, demand_list.as_ref());

    let mut zones = Zones::new(is_gmns);
    if let Some(file) = &stops_file {
        let units = if is_gmns { gmns::coordinate_units(collector, files.settings.first()) } else { Units::Plane };
        stops::read(collector, file, &mentions, &mut zones, units)?;
    }
    links::read(collector, links, &mentions, is_gmns)?;
    demand_file.as_ref().map_or(Ok(()), |file| demand::read(collector, file, zones))
}

/// Reads a list or a matrix of demand between the stops collected so far.
pub(super) fn read_demand(collector: &mut Collector, path: &Path) -> Result<()> {
    let file = open(collector, path)?;
    demand::read(collector, &file, Zones::new(false))
}

fn open(collector: &mut Collector, path: &Path) -> Result<TextFile> {
    let file = collector.open(path)?;
    match foreign::text_format(&file.text) {
        Some(format) => Err(file.error(format!("this is {format}"))),
        None => Ok(file),
    }
}
