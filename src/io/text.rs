//! Decodes text files however they were saved.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{files, foreign};
use crate::model::limits::MAX_LINE_BYTES;
use crate::model::{Error, Result};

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

impl CodePage {
    /// The one that suits `bytes` best, which are no UTF-8.
    pub(super) fn guess(bytes: &[u8]) -> Self {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(bytes, true);
        Self(detector.guess(None, Utf8Detection::Deny))
    }
}

/// A decoded file, whose lines all end in `\n`.
#[derive(Debug)]
pub(crate) struct TextFile {
    pub path: PathBuf,
    pub text: String,
    /// Its code page, if it was no Unicode and none was named.
    pub guessed: Option<CodePage>,
}

impl TextFile {
    /// Reads UTF-8, or what a byte-order mark says, and otherwise `code_page` or the likeliest one.
    pub fn open(path: &Path, code_page: Option<CodePage>) -> Result<Self> {
        let bytes = match String::from_utf8(files::read_unless(path, foreign::binary_format)?) {
            Ok(text) => return Self::new(path, text),
            Err(error) => error.into_bytes(),
        };
        let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| CodePage(encoding));
        let stated = marked.or(code_page);
        let page = stated.unwrap_or_else(|| CodePage::guess(&bytes));
        let Some(text) = page.0.decode_without_bom_handling_and_without_replacement(&bytes) else {
            return Err(Error::in_file(path, format!("the file is not valid {}; save it as UTF-8", page.0.name())));
        };
        Ok(Self { guessed: stated.is_none().then_some(page), ..Self::new(path, text.into_owned())? })
    }

    /// `path` is what messages call the `text`.
    pub fn new(path: &Path, mut text: String) -> Result<Self> {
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
        let file = Self { path: path.to_owned(), text, guessed: None };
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
