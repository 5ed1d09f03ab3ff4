//! Lists folders and reads files, on disk or in a zip archive.
//!
//! An archive is a folder here, so that its files have paths such as `town.zip/links.csv`. Nothing is unpacked to disk.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, BufReader, Read, Seek};
use std::path::{Path, PathBuf};

use zip::ZipArchive;

use crate::model::limits::MAX_FILE_BYTES;
use crate::model::{Error, Result};

/// So much of a file tells what it is.
pub(super) const OPENING_BYTES: u64 = 4096;

/// The extension of `path` in lower case; empty if it has none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

pub(super) fn is_archive(path: &Path) -> bool {
    extension(path) == "zip" && path.is_file()
}

/// The archive that holds `path`, or else `path`.
pub(super) fn on_disk(path: &Path) -> &Path {
    path.ancestors().find(|ancestor| is_archive(ancestor)).unwrap_or(path)
}

pub(super) fn is_file(path: &Path) -> bool {
    match Archive::around(path) {
        Some(archive) => archive.is_ok_and(|archive| archive.index().is_some()),
        None => path.is_file(),
    }
}

pub(super) fn is_folder(path: &Path) -> bool {
    match Archive::around(path) {
        Some(archive) => archive.is_ok_and(|archive| archive.entries().next().is_some()),
        None => path.is_dir(),
    }
}

/// The names in a folder, each with whether it is a folder itself.
pub(super) fn list(path: &Path) -> Result<Vec<(OsString, bool)>> {
    let mut entries = match Archive::around(path) {
        Some(archive) => archive.map(|archive| archive.entries().collect::<Vec<_>>()),
        None => fs::read_dir(if path.as_os_str().is_empty() { Path::new(".") } else { path })
            .map(|entries| entries.flatten().map(|entry| (entry.file_name(), entry.path().is_dir())).collect()),
    }
    .map_err(|error| failure(path, &error))?;
    entries.sort();
    entries.dedup();
    Ok(entries)
}

pub(super) fn read(path: &Path) -> Result<Vec<u8>> {
    read_unless(path, |_| None)
}

/// Refuses a file of which `wrong_kind` says, from its opening, what else it is.
pub(super) fn read_unless(path: &Path, wrong_kind: fn(&[u8]) -> Option<&'static str>) -> Result<Vec<u8>> {
    with_reader(path, |reader, size| {
        check_size(size.into())?;
        let mut bytes = Vec::new();
        reader.take(OPENING_BYTES).read_to_end(&mut bytes)?;
        if let Some(kind) = wrong_kind(&bytes) {
            return Err(io::Error::other(format!("this is {kind}")));
        }
        bytes.try_reserve_exact((size as usize).saturating_sub(bytes.len()))?;
        // A pipe has no size to check beforehand, and an archive may misstate it.
        reader.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
        check_size(bytes.len() as u128).map(|()| bytes)
    })
}

/// The first bytes of a file; none if it cannot be read, or is a pipe that would lose them.
pub(super) fn opening(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    if is_file(path) {
        let _ = with_reader(path, |reader, _| reader.take(OPENING_BYTES).read_to_end(&mut bytes));
    }
    bytes
}

/// Refuses a file that is missing or too large.
pub(super) fn check_file_size(path: &Path) -> Result<()> {
    with_reader(path, |_, size| check_size(size.into()))
}

/// Refuses a zip archive that is damaged, or would be too large once unpacked.
pub(super) fn open_zip<R: Read + Seek>(reader: R) -> io::Result<ZipArchive<R>> {
    let damaged = |error| format!("this is no zip archive, or it is cut short ({error}); copy or save it again");
    let mut zip = ZipArchive::new(reader).map_err(|error| io::Error::other(damaged(error)))?;
    let sizes = (0..zip.len()).map(|index| zip.by_index_raw(index).map_or(0, |file| u128::from(file.size())));
    if sizes.sum::<u128>() > MAX_FILE_BYTES.into() {
        let limit = MAX_FILE_BYTES >> 30;
        return Err(io::Error::other(format!("the file unpacks to more than the limit of {limit} GiB")));
    }
    Ok(zip)
}

fn check_size(bytes: u128) -> io::Result<()> {
    match bytes > MAX_FILE_BYTES.into() {
        true => Err(io::Error::other(format!("the file is larger than the limit of {} GiB", MAX_FILE_BYTES >> 30))),
        false => Ok(()),
    }
}

/// Gives `take` the file at `path` and its size.
fn with_reader<T>(path: &Path, take: impl FnOnce(&mut dyn Read, u64) -> io::Result<T>) -> Result<T> {
    let read = || match Archive::around(path).filter(|_| !is_archive(path)).transpose()? {
        Some(mut archive) => {
            let index = archive.index().ok_or(io::ErrorKind::NotFound)?;
            let refuse = |error| io::Error::other(format!("the file cannot be unpacked ({error}); unpack it yourself"));
            let mut file = archive.zip.by_index(index).map_err(refuse)?;
            let size = file.size();
            take(&mut file, size)
        }
        None => {
            let mut file = File::open(path)?;
            let size = file.metadata()?.len();
            take(&mut file, size)
        }
    };
    read().map_err(|error| failure(path, &error))
}

fn failure(path: &Path, error: &io::Error) -> Error {
    let reason = match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::IsADirectory => "this is a folder; name a file".to_owned(),
        io::ErrorKind::OutOfMemory => "the file does not fit in the memory available".to_owned(),
        _ => error.to_string(),
    };
    Error::in_file(path, reason)
}

/// An archive, and a place in it.
struct Archive {
    zip: ZipArchive<BufReader<File>>,
    /// Each of its files, with its index.
    files: Vec<(PathBuf, usize)>,
    place: PathBuf,
}

impl Archive {
    /// `None` if `path` is neither an archive nor in one.
    fn around(path: &Path) -> Option<io::Result<Self>> {
        let archive = path.ancestors().find(|ancestor| is_archive(ancestor))?;
        let place = normalised(&path.strip_prefix(archive).ok()?.to_string_lossy());
        Some(File::open(archive).and_then(|file| open_zip(BufReader::new(file))).map(|zip| {
            let names = zip.file_names().enumerate().filter_map(|(index, name)| Some((name.ok()?, index)));
            let files = names.filter(|(name, _)| !name.ends_with(['/', '\\']));
            Self { files: files.map(|(name, index)| (normalised(&name), index)).collect(), zip, place }
        }))
    }

    /// That of the file at its place.
    fn index(&self) -> Option<usize> {
        self.files.iter().find(|(file, _)| *file == self.place).map(|&(_, index)| index)
    }

    /// What the folder at its place holds.
    fn entries(&self) -> impl Iterator<Item = (OsString, bool)> {
        self.files.iter().filter_map(|(file, _)| {
            let mut parts = file.strip_prefix(&self.place).ok()?.iter();
            Some((parts.next()?.to_owned(), parts.next().is_some()))
        })
    }
}

/// Windows writes either slash. No name leads out of its archive.
fn normalised(name: &str) -> PathBuf {
    let mut path = PathBuf::new();
    for part in name.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => _ = path.pop(),
            _ => path.push(part),
        }
    }
    path
}
