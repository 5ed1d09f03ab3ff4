//! Decodes text files however they were saved.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::foreign;
use crate::model::limits::{MAX_FILE_BYTES, MAX_LINE_BYTES};
use crate::model::{Error, Result};

/// So much of a file tells its encoding, and whether it is text at all.
const OPENING_BYTES: usize = 4096;

/// A legacy text encoding, parsed from a name such as `windows-1250`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodePage(pub(super) &'static Encoding);

impl FromStr for CodePage {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let encoding = Encoding::for_label_no_replacement(name.as_bytes());
        encoding
            .map(Self)
            .ok_or_else(|| Error::invalid("give a name such as windows-1250, iso-8859-15, macintosh or shift_jis"))
    }
}

/// A decoded file, whose lines all end in `\n`.
#[derive(Debug)]
pub(crate) struct TextFile {
    pub path: PathBuf,
    pub text: String,
    /// Whether the file was no Unicode and no code page was named, so that Windows-1252 was assumed.
    pub assumed_code_page: bool,
}

impl TextFile {
    /// Reads UTF-8 or UTF-16, and otherwise `code_page`.
    pub fn open(path: &Path, code_page: Option<CodePage>) -> Result<Self> {
        let bytes = read_bytes(path).map_err(|error| {
            Error::in_file(
                path,
                match error.kind() {
                    io::ErrorKind::NotFound => "there is no such file".to_owned(),
                    io::ErrorKind::IsADirectory => "this is a folder; name a file".to_owned(),
                    io::ErrorKind::OutOfMemory => "the file does not fit in the memory available".to_owned(),
                    _ => error.to_string(),
                },
            )
        })?;
        let (mut text, assumed_code_page) =
            decode(bytes, code_page.map(|page| page.0)).map_err(|reason| Error::in_file(path, reason))?;
        // Joined files carry a byte-order mark at every seam, and DOS ends a file with Ctrl-Z.
        if text.contains('\u{feff}') {
            text = text.replace('\u{feff}', "");
        }
        text.truncate(text.trim_end_matches('\u{1a}').len());
        if text.contains('\r') {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        if let Cow::Owned(composed) = composed(&text) {
            text = composed;
        }
        let file = Self { path: path.to_owned(), text, assumed_code_page };
        match file.text.find('\0') {
            Some(at) => Err(file.error_at(file.line_of(at), "there is a zero byte, so the file is damaged or no text")),
            None => Ok(file),
        }
    }

    /// Refuses overlong lines, whose cells would take many times their own size in memory.
    pub fn check_line_lengths(&self) -> Result<()> {
        match self.lines().find(|(_, line)| line.len() > MAX_LINE_BYTES) {
            Some((number, _)) => {
                Err(self.error_at(number, format!("the line is longer than the limit of {} MiB", MAX_LINE_BYTES >> 20)))
            }
            None => Ok(()),
        }
    }

    /// The lines with their numbers.
    pub fn lines(&self) -> impl Iterator<Item = (usize, &str)> {
        (1..).zip(self.text.lines())
    }

    /// The number of the line that holds the byte at `offset`.
    pub fn line_of(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    /// The file's name without its folder.
    pub fn name(&self) -> Cow<'_, str> {
        self.path.file_name().unwrap_or_default().to_string_lossy()
    }

    /// The file's name and the first of `lines`, for a notice.
    pub fn place(&self, lines: &[usize]) -> String {
        const SHOWN: usize = 5;
        let numbers = |lines: &[usize]| lines.iter().map(usize::to_string).collect::<Vec<_>>().join(", ");
        let name = self.name();
        match lines {
            [] => name.into_owned(),
            [only] => format!("{name}, line {only}"),
            [first @ .., last] if lines.len() <= SHOWN => format!("{name}, lines {} and {last}", numbers(first)),
            _ => format!("{name}, lines {} and {} more", numbers(&lines[..SHOWN]), lines.len() - SHOWN),
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::in_file(&self.path, message)
    }

    pub fn error_at(&self, line: usize, message: impl Into<String>) -> Error {
        Error::at_line(&self.path, line, message)
    }
}

/// Some systems store ö as o and two dots, and it must still name the same stop.
pub(super) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect() }
}

/// Refuses a binary file that is missing or too large.
pub(super) fn check_file_size(path: &Path) -> Result<()> {
    let size = path.metadata().and_then(|found| if found.len() > MAX_FILE_BYTES { Err(too_large()) } else { Ok(()) });
    size.map_err(|error| Error::in_file(path, error.to_string()))
}

fn too_large() -> io::Error {
    io::Error::other(format!("the file is larger than the limit of {} GiB", MAX_FILE_BYTES >> 30))
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    (&file).take(OPENING_BYTES as u64).read_to_end(&mut bytes)?;
    if let Some(kind) = foreign::binary_format(&bytes).or_else(|| unreadable_kind(&bytes)) {
        return Err(io::Error::other(format!("this is {kind}")));
    }
    bytes.try_reserve_exact((size as usize).saturating_sub(bytes.len()))?;
    // A pipe has no size to check beforehand.
    file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

fn unreadable_kind(opening: &[u8]) -> Option<&'static str> {
    match opening {
        [0x1f, 0x8b, ..] => Some("compressed with gzip; unpack it first"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => Some("UTF-32; save it as UTF-8"),
        _ if opening.contains(&0) && utf16_kind(opening).is_none() => Some("no text file: it holds zero bytes"),
        _ => None,
    }
}

/// Without a byte-order mark, UTF-16 shows in the zero half of every digit and separator.
fn utf16_kind(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((marked, _)) = Encoding::for_bom(bytes) {
        return (marked != UTF_8).then_some(marked);
    }
    let units = bytes[..bytes.len().min(OPENING_BYTES)].chunks_exact(2);
    let is_usual =
        |zero: usize| 4 * units.clone().filter(|unit| unit[zero] == 0 && unit[1 - zero] != 0).count() > units.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|&(zero, _)| is_usual(zero)).map(|(_, encoding)| encoding)
}

/// The text, and whether its code page was assumed.
fn decode(bytes: Vec<u8>, code_page: Option<&'static Encoding>) -> std::result::Result<(String, bool), String> {
    let strictly = |encoding: &'static Encoding, bytes: &[u8]| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(bytes).map(Cow::into_owned);
        text.ok_or_else(|| format!("the file is not valid {}; save it as UTF-8", encoding.name()))
    };
    if let Some(encoding) = utf16_kind(&bytes) {
        return Ok((strictly(encoding, &bytes)?, false));
    }
    let bytes = match String::from_utf8(bytes) {
        Ok(text) => return Ok((text, false)),
        Err(error) => error.into_bytes(),
    };
    if let Some(encoding) = code_page {
        return Ok((strictly(encoding, &bytes)?, false));
    }
    // Line by line, because rows added by another program often differ from the rest.
    Ok((bytes.split_inclusive(|&byte| byte == b'\n').map(decode_line).collect(), true))
}

/// A line of Windows-1252, or of UTF-8 with a stray byte if most of what is not ASCII is valid as that.
fn decode_line(line: &[u8]) -> String {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let stray: usize = line.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    if 2 * stray < line.iter().filter(|byte| !byte.is_ascii()).count() {
        line.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect()
    } else {
        legacy(line).into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stray_byte_spoils_no_other_letter() {
        assert_eq!(decode_line(b"B\xc3\xb6rse \xe9"), "Börse é");
    }
}
