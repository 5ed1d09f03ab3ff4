//! Finds the format of an instance, and its files.
//!
//! Plain tables and maps come first. A workbook or an archive beside them is mostly their source or their copy.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::folder::{Files, Folder, MAPS, TABLES, WORKBOOKS, file_name, is_map, is_workbook, prefix_of, sidecar};
use super::options::ReadOptions;
use super::purpose::{DEMANDS, LINKS, Purpose, STOPS, ZONES};
use super::{lintim, lintim_config, maps, native, tntp, workbook};
use crate::io::files::{self, extension, is_archive};
use crate::io::{generate, gis};
use crate::model::{Error, Result};

const REMEDY: &str = "name the file instead of its folder";
const PROPOSED_STOPS: [&str; 2] = ["proposed-stops", "proposed_stops"];

pub(super) enum Format {
    Native,
    Map,
    LinTim(lintim_config::Config),
    Tntp,
    Timetable,
}

/// The format of the instance at `path`, which is a folder, an archive or its file of links, and its files.
pub(super) fn locate(path: &Path) -> Result<(Format, Files)> {
    if !(path.exists() || files::is_file(path) || files::is_folder(path)) {
        let hint = format!("there is no such file or folder, and it is no generator ({})", generate::FORMS);
        return Err(Error::in_file(path, hint));
    }
    let file = (is_archive(path) || !files::is_folder(path)).then_some(path);
    locate_in(&Folder::list(file.and_then(Path::parent).unwrap_or(path))?, file)
}

/// The same for `folder`, or for the `file` in it.
fn locate_in(folder: &Folder, file: Option<&Path>) -> Result<(Format, Files)> {
    let may_be = |extensions: &[&str]| file.is_none_or(|file| extensions.contains(&extension(file).as_str()));
    let has_no_table = native::links_candidates(folder).is_empty();
    let (format, mut files) = if may_be(&["giv", "cnf"])
        && let Some((config, files)) = lintim::locate(folder)?
    {
        (Format::LinTim(config), files)
    } else if may_be(&["tntp"])
        && let Some(files) = tntp::locate(folder, file, has_no_table)?
    {
        (Format::Tntp, files)
    } else if let Some(files) = locate_timetable(folder, file)? {
        return Ok((Format::Timetable, files));
    } else {
        // A table wins, since a map beside it may be a result.
        let other = if file.is_none() && has_no_table { links_in_no_table(folder)? } else { None };
        match file.or(other.as_deref()) {
            Some(archive) if is_archive(archive) => return locate_in_archive(folder, archive),
            Some(map) if is_map(map) => (Format::Map, maps::locate(folder, map.to_owned())?),
            file => (Format::Native, native::locate(folder, file)?),
        }
    };
    if file.is_none() {
        let packed = folder.candidates("", &LINKS, &packed());
        let others = [native::links_candidates(folder), maps::links_candidates(folder), tntp::net_candidates(folder)];
        files.pass_over(Some(files.links.clone()), [others.concat(), packed].concat());
    }
    let links = files.links.clone();
    add_companions(&format, &mut files, folder, &links, &packed())?;
    Ok((format, files))
}

/// The feeds and what goes with them, unless `folder` has a file that is named like links. The `file` may be the one feed.
fn locate_timetable(folder: &Folder, file: Option<&Path>) -> Result<Option<Files>> {
    let is_feed = |path: &PathBuf| Folder::innermost(path).is_ok_and(|inside| inside.named("stop_times.txt").is_some());
    let has_links = || !folder.candidates("", &LINKS, &[&TABLES[..], &MAPS, &packed()].concat()).is_empty();
    let is_one_feed = folder.named("stop_times.txt").is_some();
    let mut feeds = match file {
        Some(file) => Vec::from_iter(is_archive(file).then(|| file.to_owned())),
        None if has_links() => Vec::new(),
        None if is_one_feed => vec![folder.path.clone()],
        None => [folder.with_extension(&["zip"]), folder.folders.clone()].concat(),
    };
    feeds.retain(is_feed);
    // An archive beside its unpacked files is the same feed.
    let unpacked = feeds.clone();
    feeds.retain(|feed| !(is_archive(feed) && unpacked.contains(&feed.with_extension(""))));
    let Some(first) = feeds.first() else { return Ok(None) };
    let mut files =
        Files::of_links(if is_one_feed && file.is_none() { first.join("stop_times.txt") } else { first.clone() });
    for feed in &feeds {
        files.settings.extend(Folder::innermost(feed)?.with_extension(&["txt"]));
    }
    // A feed has its own trips.txt and stops.txt.
    let own = folder.clone().only_where(|name| !(is_one_feed && name.ends_with(".txt")));
    let own = own.only_where(|name| !feeds.iter().any(|feed| name.eq_ignore_ascii_case(&file_name(feed))));
    let find = |words: &[&str], more: &[&str]| -> Result<Option<PathBuf>> {
        let kinds = [&TABLES[..], &WORKBOOKS, more];
        kinds.into_iter().find_map(|extensions| own.find("", words, extensions, "keep one").transpose()).transpose()
    };
    let more = [&MAPS[..MAPS.len() - 1], &["omx", "zip"]].concat();
    (files.demand, files.zones) = (find(&DEMANDS, &more)?, find(&ZONES, &more)?);
    (files.proposals, files.stops) = (find(Purpose::Proposals.words(), &[])?, find(&PROPOSED_STOPS, &[])?);
    Ok(Some(Files { feeds, ..files }))
}

/// The files that the options name take the place of the instance's own.
pub(super) fn apply_options(files: &mut Files, options: &ReadOptions) -> Result<()> {
    files.demand = options.demand_file.clone().or(files.demand.take());
    if options.gravity.is_some() {
        (files.zones, files.demand) = (options.demand_file.clone().or(files.zones.take()), None);
    }
    if let Some(path) = options.proposals.as_ref().filter(|_| !files.feeds.is_empty()) {
        let beside = Folder::list(path.parent().unwrap_or(path))?.find("", &PROPOSED_STOPS, &TABLES, "keep one")?;
        (files.proposals, files.stops) = (Some(path.clone()), beside.or(files.stops.take()));
    }
    look_into_archives(files)
}

fn packed() -> Vec<&'static str> {
    [&WORKBOOKS[..], &["zip"]].concat()
}

/// A map, a workbook or an archive that is named like links, or else the only one that is named like nothing else.
fn links_in_no_table(folder: &Folder) -> Result<Option<PathBuf>> {
    let kinds = [&MAPS[..], &WORKBOOKS, &["zip"]];
    for extensions in kinds {
        if let Some(links) = folder.find("", &LINKS, extensions, REMEDY)? {
            return Ok(Some(links));
        }
    }
    for extensions in kinds {
        let others = [&DEMANDS[..], &STOPS, &ZONES].map(|words| folder.candidates("", words, extensions)).concat();
        let mut files = folder.with_extension(extensions);
        files.retain(|file| !others.contains(file));
        // A workbook may hold anything.
        if extensions == WORKBOOKS && files.len() > 1 {
            files.retain(|file| has_part(file, Purpose::Links));
        }
        if let Some(links) = folder.the_only(files, REMEDY)? {
            return Ok(Some(links));
        }
    }
    Ok(None)
}

/// What the `archive` lacks may lie beside it, in `folder`.
fn locate_in_archive(folder: &Folder, archive: &Path) -> Result<(Format, Files)> {
    let inside = Folder::innermost(archive)?;
    let only = inside.files().next().filter(|_| inside.files().count() == 1).map(|(_, file)| file.as_path());
    let (format, mut files) = locate_in(&inside, only)?;
    // That is `town.shp` for `town.shp.zip`.
    let name = Some(archive.with_extension("")).filter(|name| name.extension().is_some()).unwrap_or(archive.into());
    for extensions in [[&TABLES[..], &MAPS[..MAPS.len() - 1]].concat(), packed()] {
        add_companions(&format, &mut files, folder, &name, &extensions)?;
    }
    Ok((format, files))
}

/// Looks for the files that are still missing: inside that of the links, and then among those of `folder` that have one of
/// `extensions` and go with the name `links`.
fn add_companions(
    format: &Format,
    files: &mut Files,
    folder: &Folder,
    links: &Path,
    extensions: &[&str],
) -> Result<()> {
    let own = files.links.clone();
    let inside = |purpose: Purpose| has_part(&own, purpose).then(|| own.clone());
    let find = |purpose: Purpose, extensions: &[&str]| match inside(purpose) {
        None => folder.companion(links, purpose.words(), extensions).map(|(found, _)| found),
        found => Ok(found),
    };
    let of_demand = [extensions, &["omx"]].concat();
    if files.demand.is_none() {
        let only_matrix = || folder.the_only(folder.with_extension(&["omx"]), REMEDY).unwrap_or_default();
        files.demand = find(Purpose::Demand, &of_demand)?.or_else(only_matrix);
    }
    let others = folder.companion(links, &DEMANDS, &of_demand).map(|(_, all)| all).unwrap_or_default();
    files.pass_over(files.demand.clone(), others.into_iter().chain(inside(Purpose::Demand)).collect());
    if !matches!(format, Format::Native | Format::Map) {
        return Ok(());
    }
    if files.stops.is_none() && extension(&own) != "graphml" {
        files.stops = find(Purpose::Stops, extensions)?;
    }
    // Zones count only if the demand names them, so a doubt about their file is no error.
    let zones = || {
        [&MAPS[..MAPS.len() - 1], &TABLES, extensions].into_iter().find_map(|kind| find(Purpose::Zones, kind).ok()?)
    };
    files.zones = files.zones.take().or_else(zones);
    Ok(())
}

/// Whether a workbook or a GeoPackage has a sheet or a layer that is named for `purpose`.
fn has_part(file: &Path, purpose: Purpose) -> bool {
    if is_workbook(file) { workbook::has_sheet(file, purpose) } else { gis::has_layer(file, purpose) }
}

/// Puts in the place of each archive the file in it that is meant.
fn look_into_archives(files: &mut Files) -> Result<()> {
    let extensions = [&TABLES[..], &MAPS, &WORKBOOKS, &["omx", "tntp", "giv", "json"]].concat();
    let slots =
        [(&mut files.demand, Purpose::Demand), (&mut files.stops, Purpose::Stops), (&mut files.zones, Purpose::Zones)];
    for (slot, purpose) in slots {
        let Some(archive) = slot.clone().filter(|file| is_archive(file)) else { continue };
        let (folder, usual) = (Folder::innermost(&archive)?, purpose.words()[0]);
        let remedy = format!("call the right one '{usual}', or name it as in {}/FILE", archive.display());
        let mut readable = folder.with_extension(&extensions);
        // Published data come with notes.
        if readable.iter().any(|file| extension(file) != "txt") {
            readable.retain(|file| extension(file) != "txt");
        }
        let found = match folder.find("", purpose.words(), &extensions, &remedy)? {
            None => folder.the_only(readable, &remedy)?,
            found => found,
        };
        let missing = || Error::in_file(&archive, format!("the archive has no table or map of {usual}"));
        *slot = Some(found.ok_or_else(missing)?);
    }
    Ok(())
}

/// The files that belong to the instance `name`, which no output should replace. A generator has none.
///
/// The file of links comes first.
pub fn instance_files(name: impl AsRef<Path>, options: &ReadOptions) -> Vec<PathBuf> {
    let located = locate(name.as_ref()).map(|(_, own)| own);
    let mut named = located.as_ref().ok().cloned();
    named.iter_mut().for_each(|files| _ = apply_options(files, options));
    let mut all: Vec<PathBuf> = Vec::new();
    for file in located.iter().chain(&named).flat_map(Files::all).chain(&options.demand_file) {
        all.push(files::on_disk(file).to_owned());
        if extension(files::on_disk(file)) == "shp" {
            all.extend(["dbf", "prj", "cpg", "shx"].into_iter().filter_map(|extension| sidecar(file, extension)));
        }
    }
    all
}

/// Whether a file called `name` beside the file of `links` would be read as part of the instance, or make it ambiguous.
pub(crate) fn would_join_instance(links: &Path, name: &OsStr) -> bool {
    let Some(folder) = links.parent().and_then(|folder| Folder::list(folder).ok()) else { return false };
    let [without, with] = folder.without_and_with(name);
    let takes_it = |(_, files): (Format, Files)| files.all().any(|file| *file == folder.path.join(name));
    // A result may lie beside a map such as `town.gpkg`, although the folder alone then no longer says which is meant.
    let must_stay_clear = |file: Option<&Path>| file.is_some() || !has_own_name(links);
    [None, Some(links)]
        .into_iter()
        .any(|file| locate_in(&without, file).is_ok() && locate_in(&with, file).map_or(must_stay_clear(file), takes_it))
}

/// Whether `links` is a map, a workbook or an archive that is not named like a file of links.
pub(super) fn has_own_name(links: &Path) -> bool {
    (is_map(links) || is_workbook(links) || is_archive(links)) && prefix_of(links, &LINKS).is_none()
}
