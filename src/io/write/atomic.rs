//! Writes a file completely or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::model::{Error, Result};

/// Replaces the file at `path` by what `write` yields. After any failure the old file is still there.
pub(crate) fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let fill = |file: &File| {
        let mut writer = BufWriter::new(file);
        write(&mut writer)?;
        writer.flush()
    };
    let outcome = if is_stream(path) {
        File::options().write(true).open(path).and_then(|stream| fill(&stream))
    } else {
        let target = behind_links(path);
        draft_beside(&target).and_then(|draft| {
            fill(draft.as_file())?;
            if let Ok(old) = fs::metadata(&target) {
                draft.as_file().set_permissions(old.permissions())?;
            }
            draft.as_file().sync_all()?;
            draft.persist(&target).map(drop).map_err(|failure| failure.error)
        })
    };
    match outcome {
        Err(source) if source.kind() != io::ErrorKind::BrokenPipe => Err(Error::Output { file: path.into(), source }),
        _ => Ok(()),
    }
}

/// Replaces the file at `path` by `text`, such as a page or a picture. After any failure the old file is still there.
pub fn write_text(path: &Path, text: &str) -> Result<()> {
    write_atomically(path, |out| out.write_all(text.as_bytes()))
}

/// Finds out whether [`write_atomically`] could write `path`, and leaves nothing behind.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let refuse = |reason: &str| Err(Error::invalid(format!("cannot write {}: {reason}", path.display())));
    let target = behind_links(path);
    if is_stream(path) {
        Ok(())
    } else if target.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        refuse("it is a folder; name a file")
    } else if !folder_of(&target).is_dir() {
        refuse(&format!("there is no folder {}; create it first", folder_of(&target).display()))
    } else {
        match fs::metadata(&target) {
            Ok(old) if old.permissions().readonly() => refuse("the file is read-only"),
            Err(error) if error.kind() != io::ErrorKind::NotFound => refuse(&error.to_string()),
            _ => draft_beside(&target).map(drop).or_else(|error| refuse(&error.kind().to_string())),
        }
    }
}

/// A file without a name, on the disk that will hold `path`. The system's own folder for such files may be in memory.
pub(crate) fn scratch_beside(path: &Path) -> Result<File> {
    let scratch =
        if is_stream(path) { tempfile::tempfile() } else { tempfile::tempfile_in(folder_of(&behind_links(path))) };
    scratch.map_err(|source| Error::Output { file: path.into(), source })
}

/// Devices and named pipes are written to, never replaced.
fn is_stream(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
}

/// A symbolic link stays one: the file that it points to is replaced.
fn behind_links(path: &Path) -> PathBuf {
    fs::canonicalize(path)
        .or_else(|_| fs::read_link(path).map(|target| folder_of(path).join(target)))
        .unwrap_or_else(|_| path.to_owned())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Opened like any new file, since a temporary file's own permissions would hide the result from others.
fn draft_beside(target: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".gorg-").make_in(folder_of(target), |path| File::create_new(path))
}
