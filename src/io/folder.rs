//! Finds the files of an instance by their names.

use std::fs;
use std::path::{Path, PathBuf};

use crate::model::{Error, Result};

/// The files of an instance, in any format.
#[derive(Debug)]
pub(super) struct Files {
    pub links: PathBuf,
    pub demand: Option<PathBuf>,
    pub stops: Option<PathBuf>,
}

/// The visible files of one folder.
pub(super) struct Folder {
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

    /// The file called `name`, in any case.
    pub fn named(&self, name: &str) -> Option<PathBuf> {
        self.files.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|(_, file)| file.clone())
    }

    /// The one file with one of `extensions` whose stem ends in one of `words`.
    ///
    /// Earlier words win. Of several files, that named `prefix` and the word wins; any other tie is refused.
    pub fn find(&self, prefix: &str, words: &[&str], extensions: &[&str], remedy: &str) -> Result<Option<PathBuf>> {
        for (rank, word) in words.iter().enumerate() {
            let found: Vec<(&str, &PathBuf)> = (self.files.iter())
                .filter_map(|(name, file)| {
                    let (stem, _) = name.rsplit_once('.').filter(|(_, extension)| extensions.contains(extension))?;
                    // Windows hides the extension, so that users type it a second time.
                    let before = stem.strip_suffix(".csv").unwrap_or(stem).strip_suffix(word)?;
                    (rank == 0 || !before.ends_with(char::is_alphabetic)).then_some((before, file))
                })
                .collect();
            let exact: Vec<_> = found.iter().copied().filter(|(before, _)| *before == prefix).collect();
            match (if exact.is_empty() { found } else { exact })[..] {
                [] => {}
                [(_, only)] => return Ok(Some(only.clone())),
                [(_, first), (_, second), ..] => {
                    let message = format!("both {} and {} could be meant; {remedy}", first.display(), second.display());
                    return Err(Error::in_file(&self.path, message));
                }
            }
        }
        Ok(None)
    }
}

/// What the name of `file` has before one of `words`, which its companions share.
pub(super) fn prefix_of(file: &Path, words: &[&str]) -> Option<String> {
    let stem = file.file_stem()?.to_string_lossy().to_lowercase();
    words.iter().find_map(|word| stem.strip_suffix(word)).map(str::to_owned)
}
