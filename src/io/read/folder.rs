//! Finds the files of an instance by their names.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use super::purpose::LINKS;
use crate::io::files::{self, extension};
use crate::io::foreign;
use crate::model::{Error, Result};

/// The files of an instance, in any format.
#[derive(Clone, Debug)]
pub(crate) struct Files {
    pub links: PathBuf,
    pub demand: Option<PathBuf>,
    pub stops: Option<PathBuf>,
    /// The areas or points that the demand may name.
    pub zones: Option<PathBuf>,
    /// The folders or archives of a timetable, and the projects for it.
    pub feeds: Vec<PathBuf>,
    pub proposals: Option<PathBuf>,
    /// Longitudes and latitudes that are kept apart from the stops.
    pub lon_lat: Option<PathBuf>,
    pub settings: Vec<PathBuf>,
    /// Files whose names would have done too, each after the file that was taken for it.
    pub passed_over: Vec<(PathBuf, PathBuf)>,
}

impl Files {
    pub fn of_links(links: PathBuf) -> Self {
        Self {
            links,
            demand: None,
            stops: None,
            zones: None,
            feeds: Vec::new(),
            proposals: None,
            lon_lat: None,
            settings: Vec::new(),
            passed_over: Vec::new(),
        }
    }

    /// All files that are read, the links first.
    pub fn all(&self) -> impl Iterator<Item = &PathBuf> {
        let optional = [&self.demand, &self.stops, &self.zones, &self.proposals, &self.lon_lat].into_iter().flatten();
        [&self.links].into_iter().chain(optional).chain(&self.settings)
    }

    /// Records that `taken` won over the rest of `candidates`.
    pub fn pass_over(&mut self, taken: Option<PathBuf>, candidates: Vec<PathBuf>) {
        let Some(taken) = taken else { return };
        let left = candidates.into_iter().filter(|file| *file != taken);
        self.passed_over.extend(left.map(|file| (taken.clone(), file)));
        self.passed_over.dedup();
    }
}

/// The visible files of one folder.
#[derive(Clone)]
pub(crate) struct Folder {
    pub path: PathBuf,
    /// Each with its name in lower case.
    files: Vec<(String, PathBuf)>,
    pub folders: Vec<PathBuf>,
}

impl Folder {
    pub fn list(path: &Path) -> Result<Self> {
        let mut entries = files::list(path)?;
        // Office programs keep lock files, and macOS keeps attributes, under such names.
        entries.retain(|(name, _)| !name.to_string_lossy().starts_with(['.', '~']) && name != "__MACOSX");
        let (folders, files): (Vec<_>, Vec<_>) = entries.into_iter().partition(|&(_, is_folder)| is_folder);
        let mut files: Vec<_> =
            files.into_iter().map(|(name, _)| (name.to_string_lossy().to_lowercase(), path.join(name))).collect();
        files.sort();
        Ok(Self {
            path: path.to_owned(),
            files,
            folders: folders.into_iter().map(|(name, _)| path.join(name)).collect(),
        })
    }

    /// The folder with the files of `path`. Those of an archive often all lie in one folder of its own.
    pub fn innermost(path: &Path) -> Result<Self> {
        let mut folder = Self::list(path)?;
        while let ([], [only]) = (&folder.files[..], &folder.folders[..])
            && !only.is_symlink()
        {
            folder = Self::list(only)?;
        }
        Ok(folder)
    }

    /// The folder as it would be without a file called `name`, and with one.
    pub fn without_and_with(&self, name: &OsStr) -> [Self; 2] {
        let file = self.path.join(name);
        let mut without = self.clone();
        without.files.retain(|(_, other)| *other != file);
        let mut with = without.clone();
        with.files.push((name.to_string_lossy().to_lowercase(), file));
        [without, with]
    }

    /// The folder with only the files for whose names in lower case `keep` holds.
    pub fn only_where(mut self, keep: impl Fn(&str) -> bool) -> Self {
        self.files.retain(|(name, _)| keep(name));
        self
    }

    /// Each file, after its name in lower case.
    pub fn files(&self) -> impl Iterator<Item = (&str, &PathBuf)> {
        self.files.iter().map(|(name, file)| (name.as_str(), file))
    }

    /// Names a file in a format that gorg does not read, and says how to bring it in.
    pub fn describe_foreign_file(&self) -> Option<String> {
        self.files().find_map(|(name, file)| Some(format!("{} is {}", file_name(file), foreign::format_by_name(name)?)))
    }

    /// The file called `name`, in any case.
    pub fn named(&self, name: &str) -> Option<PathBuf> {
        self.files.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, file)| file.clone())
    }

    /// The one file with one of `extensions` whose stem ends in one of `words`.
    ///
    /// Earlier words win. Of several files, that named `prefix` and the word wins, and then that named the word
    /// alone. Any other tie is refused.
    pub fn find(&self, prefix: &str, words: &[&str], extensions: &[&str], remedy: &str) -> Result<Option<PathBuf>> {
        for rank in 0..words.len() {
            let found = self.ending_in(words, rank, extensions);
            let with = |prefix: &str| found.iter().copied().filter(|(before, _)| *before == prefix).collect::<Vec<_>>();
            let exact = [with(prefix), with("")].into_iter().find(|exact| !exact.is_empty());
            let files = exact.unwrap_or(found).into_iter().map(|(_, file)| file.clone()).collect();
            if let Some(file) = self.the_only(files, remedy)? {
                return Ok(Some(file));
            }
        }
        Ok(None)
    }

    /// The file that goes with `links`, and all that could. Beside `town.graphml` that is `town-trips.csv` or
    /// `trips.csv`, and never the file of another town.
    pub fn companion(
        &self,
        links: &Path,
        words: &[&str],
        extensions: &[&str],
    ) -> Result<(Option<PathBuf>, Vec<PathBuf>)> {
        let stem = links.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        let prefix = prefix_of(links, &LINKS);
        let belongs =
            |name: &str| prefix.is_some() || name.starts_with(&stem) || words.iter().any(|word| name.starts_with(word));
        let folder = self.clone().only_where(|name| belongs(name) && !name.eq_ignore_ascii_case(&file_name(links)));
        let prefix = prefix.as_deref().unwrap_or_default();
        Ok((folder.find(prefix, words, extensions, "keep one")?, folder.candidates(prefix, words, extensions)))
    }

    /// The files with one of `extensions`.
    pub fn with_extension(&self, extensions: &[&str]) -> Vec<PathBuf> {
        self.files()
            .map(|(_, file)| file)
            .filter(|file| extensions.contains(&extension(file).as_str()))
            .cloned()
            .collect()
    }

    /// The one of `files`, if any. Several are refused.
    pub fn the_only(&self, mut files: Vec<PathBuf>, remedy: &str) -> Result<Option<PathBuf>> {
        if let [first, second, ..] = &files[..] {
            let message = format!("both {} and {} could be meant; {remedy}", first.display(), second.display());
            return Err(Error::in_file(&self.path, message));
        }
        Ok(files.pop())
    }

    /// The files that [`Folder::find`] chooses from. If some have a `prefix`, the others belong to another instance.
    pub fn candidates(&self, prefix: &str, words: &[&str], extensions: &[&str]) -> Vec<PathBuf> {
        let found: Vec<_> = (0..words.len()).flat_map(|rank| self.ending_in(words, rank, extensions)).collect();
        let has_own = !prefix.is_empty() && found.iter().any(|(before, _)| *before == prefix);
        let is_rival = |before: &str| !has_own || before == prefix || before.is_empty();
        found.into_iter().filter(|(before, _)| is_rival(before)).map(|(_, file)| file.clone()).collect()
    }

    /// The files whose stem ends in the word of this `rank`, each after what comes before that word.
    fn ending_in(&self, words: &[&str], rank: usize, extensions: &[&str]) -> Vec<(&str, &PathBuf)> {
        (self.files())
            .filter_map(|(name, file)| {
                let (stem, _) = name.rsplit_once('.').filter(|(_, extension)| extensions.contains(extension))?;
                // Windows hides the extension, so that users type it a second time. An archive may have that of its file.
                let inner = stem.rsplit_once('.').filter(|(_, inner)| *inner == "csv" || name.ends_with(".zip"));
                let before = inner.map_or(stem, |(stem, _)| stem).strip_suffix(words[rank])?;
                (rank == 0 || !before.ends_with(char::is_alphabetic)).then_some((before, file))
            })
            .collect()
    }
}

pub(crate) fn file_name(file: &Path) -> Cow<'_, str> {
    file.file_name().unwrap_or_default().to_string_lossy()
}

/// What the name of `file` has before one of `words`, which its companions share.
pub(crate) fn prefix_of(file: &Path, words: &[&str]) -> Option<String> {
    let stem = file.file_stem()?.to_string_lossy().to_lowercase();
    words.iter().find_map(|word| stem.strip_suffix(word)).map(str::to_owned)
}

pub(crate) const TABLES: [&str; 5] = ["csv", "tsv", "txt", "tab", "dat"];
pub(crate) const WORKBOOKS: [&str; 5] = ["xlsx", "xlsm", "xlsb", "xls", "ods"];
/// The extensions of maps. The last is only for a network.
pub(crate) const MAPS: [&str; 4] = ["geojson", "gpkg", "shp", "graphml"];

/// Whether `path` is named like a map. A `.json` file is one if it begins like GeoJSON.
pub(crate) fn is_map(path: &Path) -> bool {
    let is_geojson = || String::from_utf8_lossy(&files::opening(path)).contains("\"Feature");
    MAPS.contains(&extension(path).as_str()) || (extension(path) == "json" && is_geojson())
}

pub(crate) fn is_workbook(path: &Path) -> bool {
    WORKBOOKS.contains(&extension(path).as_str())
}

/// The file beside a shapefile that has its name and this `extension`, in either case.
pub(crate) fn sidecar(path: &Path, extension: &str) -> Option<PathBuf> {
    [extension.to_owned(), extension.to_uppercase()]
        .map(|extension| path.with_extension(extension))
        .into_iter()
        .find(|file| files::is_file(file))
}
