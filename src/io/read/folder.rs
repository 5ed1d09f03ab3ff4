//! Finds the files of an instance by their names.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::io::foreign;
use crate::model::{Error, Result};

/// The files of an instance, in any format.
#[derive(Debug)]
pub(crate) struct Files {
    pub links: PathBuf,
    pub demand: Option<PathBuf>,
    pub stops: Option<PathBuf>,
    /// Longitudes and latitudes that are kept apart from the stops.
    pub lon_lat: Option<PathBuf>,
    pub settings: Vec<PathBuf>,
    /// Files whose names would have done too, each after the file that was taken for it.
    pub passed_over: Vec<(PathBuf, PathBuf)>,
}

impl Files {
    pub fn of_links(links: PathBuf) -> Self {
        Self { links, demand: None, stops: None, lon_lat: None, settings: Vec::new(), passed_over: Vec::new() }
    }

    /// All files that are read, the links first.
    pub fn all(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.links].into_iter().chain(&self.demand).chain(&self.stops).chain(&self.lon_lat).chain(&self.settings)
    }

    /// Records that `taken` won over the rest of `candidates`.
    pub fn pass_over(&mut self, taken: Option<PathBuf>, candidates: Vec<PathBuf>) {
        let Some(taken) = taken else { return };
        let left = candidates.into_iter().filter(|file| *file != taken);
        self.passed_over.extend(left.map(|file| (taken.clone(), file)));
    }
}

/// The visible files of one folder.
#[derive(Clone)]
pub(crate) struct Folder {
    pub path: PathBuf,
    /// Each with its name in lower case.
    files: Vec<(String, PathBuf)>,
}

impl Folder {
    pub fn list(path: &Path) -> Result<Self> {
        let listing = fs::read_dir(if path.as_os_str().is_empty() { Path::new(".") } else { path });
        let entries = listing.map_err(|error| Error::in_file(path, error.to_string()))?.flatten();
        let mut files: Vec<_> = entries
            .map(|entry| (entry.file_name().to_string_lossy().to_lowercase(), path.join(entry.file_name())))
            // Office programs keep lock files, and macOS keeps attributes, under such names.
            .filter(|(name, file)| !name.starts_with(['.', '~']) && !file.is_dir())
            .collect();
        files.sort();
        Ok(Self { path: path.to_owned(), files })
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
                // Windows hides the extension, so that users type it a second time.
                let before = stem.strip_suffix(".csv").unwrap_or(stem).strip_suffix(words[rank])?;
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

/// The extension of `path` in lower case; empty if it has none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The extensions of maps. The last is only for a network.
pub(crate) const MAPS: [&str; 4] = ["geojson", "gpkg", "shp", "graphml"];

/// Whether `path` is named like a map. A `.json` file is one if it begins like GeoJSON.
pub(crate) fn is_map(path: &Path) -> bool {
    let is_geojson = || {
        let mut opening = Vec::new();
        let is_read =
            path.is_file() && fs::File::open(path).and_then(|file| file.take(4096).read_to_end(&mut opening)).is_ok();
        is_read && String::from_utf8_lossy(&opening).contains("\"Feature")
    };
    MAPS.contains(&extension(path).as_str()) || (extension(path) == "json" && is_geojson())
}

/// The file beside a shapefile that has its name and this `extension`, in either case.
pub(crate) fn sidecar(path: &Path, extension: &str) -> Option<PathBuf> {
    [extension.to_owned(), extension.to_uppercase()]
        .map(|extension| path.with_extension(extension))
        .into_iter()
        .find(|file| file.is_file())
}
