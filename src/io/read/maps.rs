//! Finds the files of an instance whose network is a map, and reads them.

use std::path::PathBuf;

use super::collector::{Collector, Repeats};
use super::folder::{Files, Folder, MAPS, TABLES};
use super::native;
use super::purpose::{DEMANDS, LINKS, STOPS};
use crate::io::files::extension;
use crate::io::gis;
use crate::model::{Instance, Result};

pub(super) fn links_candidates(folder: &Folder) -> Vec<PathBuf> {
    folder.candidates("", &LINKS, &MAPS)
}

pub(super) fn locate(folder: &Folder, links: PathBuf) -> Result<Files> {
    let extensions = [&TABLES[..], &MAPS[..MAPS.len() - 1]].concat();
    let mut files = Files::of_links(links.clone());
    let mut companion = |words: &[&str]| -> Result<Option<PathBuf>> {
        let (found, candidates) = folder.companion(&links, words, &extensions)?;
        files.pass_over(found.clone(), candidates);
        Ok(found)
    };
    let demand = companion(&DEMANDS)?;
    let stops = if extension(&links) == "graphml" { None } else { companion(&STOPS)? };
    Ok(Files { demand, stops, ..files })
}

pub(super) fn read(mut collector: Collector, files: &Files) -> Result<Instance> {
    let options = collector.options;
    gis::read_network(&mut collector, files, &|| native::ids_in_demand(files, options))?;
    native::read_demand(&mut collector, files)?;
    collector.finish(Repeats::AddUp)
}
