//! Finds the files of an instance whose network is a map, and reads them.

use std::path::{Path, PathBuf};

use super::collector::{Collector, Repeats};
use super::folder::{Files, Folder, MAPS, extension, file_name, prefix_of, sidecar};
use super::native::{self, DEMANDS, LINKS, STOPS, TABLES};
use crate::io::gis;
use crate::model::{Instance, Result};

pub(super) fn links_candidates(folder: &Folder) -> Vec<PathBuf> {
    folder.candidates("", &LINKS, &MAPS)
}

/// The map in `folder` that is named like links, or else its only one that is no demand and no stops.
pub(super) fn find(folder: &Folder) -> Result<Option<PathBuf>> {
    const REMEDY: &str = "name the file instead of its folder";
    let others = [folder.candidates("", &DEMANDS, &MAPS), folder.candidates("", &STOPS, &MAPS)].concat();
    let maps = folder
        .files()
        .map(|(_, file)| file)
        .filter(|file| MAPS.contains(&extension(file).as_str()) && !others.contains(file));
    match folder.find("", &LINKS, &MAPS, REMEDY)? {
        Some(links) => Ok(Some(links)),
        None => folder.the_only(maps.cloned().collect(), REMEDY),
    }
}

/// Beside `town.graphml`, the demand is `town-trips.csv` or `trips.csv`, and never that of another town.
pub(super) fn locate(folder: &Folder, links: PathBuf) -> Result<Files> {
    let stem = links.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let prefix = prefix_of(&links, &LINKS);
    let extensions = [&TABLES[..], &MAPS[..MAPS.len() - 1]].concat();
    let mut files = Files::of_links(links.clone());
    let mut companion = |words: &[&str]| -> Result<Option<PathBuf>> {
        let belongs =
            |name: &str| prefix.is_some() || name.starts_with(&stem) || words.iter().any(|word| name.starts_with(word));
        let folder = folder.clone().only_where(|name| belongs(name) && !name.eq_ignore_ascii_case(&file_name(&links)));
        let prefix = prefix.as_deref().unwrap_or_default();
        let found = folder.find(prefix, words, &extensions, "keep one")?;
        files.pass_over(found.clone(), folder.candidates(prefix, words, &extensions));
        Ok(found)
    };
    let beside = companion(&DEMANDS)?;
    let stops = if extension(&links) == "graphml" { None } else { companion(&STOPS)? };
    let inside = Vec::from_iter(gis::has_layer_of_demand(&links).then(|| links.clone()));
    let demand = beside.or(inside.first().cloned());
    files.pass_over(demand.clone(), inside);
    let shapefiles =
        [Some(&links), demand.as_ref(), stops.as_ref()].into_iter().flatten().filter(|file| extension(file) == "shp");
    let sidecars = |file: &Path| ["dbf", "prj", "cpg", "shx"].map(|extension| sidecar(file, extension));
    let settings = shapefiles.flat_map(|file| sidecars(file)).flatten().collect();
    Ok(Files { demand, stops, settings, ..files })
}

pub(super) fn read(mut collector: Collector, files: &Files) -> Result<Instance> {
    gis::read_network(&mut collector, files)?;
    if let Some(path) = &files.demand {
        native::read_demand(&mut collector, path)?;
    }
    collector.finish(Repeats::AddUp)
}
