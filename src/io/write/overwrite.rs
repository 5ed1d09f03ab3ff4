//! Checks outputs before the work begins, so that no input is replaced and no result is lost.

use std::path::{Path, PathBuf};

use super::atomic::check_writable;
use crate::io::files::extension;
use crate::io::gis;
use crate::io::read::locate::would_join_instance;
use crate::model::{Error, Result};

/// Refuses a `path` that cannot be written, or that is one of `inputs` under any name, or that would later be read as
/// part of the instance. A GeoPackage must not be locked, or have a layer `links` or `stops` that gorg did not write.
/// Nothing is left behind.
///
/// The writers replace any other file, so call this first, with the [`instance_files`](crate::io::instance_files) at the
/// start of `inputs`.
pub fn check_output(path: impl AsRef<Path>, inputs: &[PathBuf]) -> Result<()> {
    let path = path.as_ref();
    // Comparing opens both files, which would wait forever on a named pipe.
    let is_replaced =
        |input: &&PathBuf| path.is_file() && input.is_file() && same_file::is_same_file(path, input).unwrap_or(false);
    match inputs.iter().find(is_replaced) {
        Some(input) => Err(Error::invalid(format!(
            "writing {} would overwrite the input {}; choose another name",
            path.display(),
            input.display()
        ))),
        None if inputs.first().is_some_and(|links| joins_instance(path, links)) => Err(Error::invalid(format!(
            "{} would later be read as part of the instance; choose another name, or another folder",
            path.display()
        ))),
        None if extension(path) == "gpkg" => check_writable(path).and_then(|()| gis::check_geopackage(path)),
        None => check_writable(path),
    }
}

fn joins_instance(path: &Path, links: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| is_same_file(path, &links.with_file_name(name)) && would_join_instance(links, name))
}

/// [`check_output`] for `files` in a folder that may not exist yet.
pub(crate) fn check_new_files(files: &[PathBuf], inputs: &[PathBuf]) -> Result<()> {
    for file in files {
        // What can be tried without creating anything is the outermost missing part of the path.
        let missing = file.ancestors().take_while(|part| !part.as_os_str().is_empty() && !part.exists()).last();
        check_output(missing.unwrap_or(file).components().collect::<PathBuf>(), inputs)?;
    }
    Ok(())
}

/// Refuses to replace any of `files` unless they are `of_an_earlier_run`. The user has named only their folder.
pub(crate) fn check_replaceable(files: &[PathBuf], of_an_earlier_run: bool) -> Result<()> {
    match files.iter().find(|file| !of_an_earlier_run && file.exists()) {
        Some(file) => Err(Error::invalid(format!(
            "{} exists, and is no earlier output of gorg; choose another folder, or move that file away",
            file.display()
        ))),
        None => Ok(()),
    }
}

/// Whether two paths name one file, which need not exist.
pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    let resolved = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        path.canonicalize().ok().or_else(|| Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?)))
    };
    one == other || resolved(one).is_some_and(|one| Some(one) == resolved(other))
}
