//! Splits text into records, and offers the first lines under every usual separator.

use csv::{ReaderBuilder, StringRecord};

use super::number::is_number;
use crate::io::escape::unguarded;
use crate::io::text::TextFile;
use crate::model::Result;

const SEPARATORS: [u8; 5] = *b"\t;,| ";
/// Titles and remarks above a table take no more lines than this.
const OPENING_LINES: usize = 100;

/// One line near the top of a file, split at one separator.
#[derive(Clone, Debug)]
pub(crate) struct Opening {
    pub separator: u8,
    pub line: usize,
    /// Where the line starts and where the next one does, in bytes.
    pub span: (usize, usize),
    /// Without the empty ones at the end.
    pub cells: Vec<String>,
}

impl Opening {
    pub(super) fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| is_number(cell))
    }

    pub(super) fn is_comment(&self) -> bool {
        self.cells.first().is_some_and(|cell| cell.starts_with('#'))
    }
}

/// Every way to split each of the first lines that hold anything.
pub(crate) fn openings(file: &TextFile) -> impl Iterator<Item = Opening> {
    let mut end = 0;
    let lines = (1..).zip(file.text.split_inclusive('\n')).map(move |(line, text)| {
        end += text.len();
        (line, text, (end - text.len(), end))
    });
    let filled = lines.filter(|(_, text, _)| text.contains(char::is_alphanumeric)).take(OPENING_LINES);
    filled.flat_map(|(line, text, span)| {
        // Spaces separate only where nothing else does, since names and titles have them too.
        let is_used = move |&separator: &u8| match separator {
            b' ' => !text.contains(['\t', ';', ',', '|']),
            _ => text.contains(char::from(separator)),
        };
        SEPARATORS.into_iter().filter(is_used).map(move |separator| {
            let record = first_record(text, separator);
            Opening { separator, line, span, cells: cells(&record, separator).into_iter().map(str::to_owned).collect() }
        })
    })
}

fn first_record(line: &str, separator: u8) -> StringRecord {
    // Setting up a reader for each line would take a fifth of a small solve.
    if !line.contains('"') {
        return line.trim_end_matches('\n').split(char::from(separator)).collect();
    }
    let mut record = StringRecord::new();
    // Text in memory cannot fail to be read.
    let _ = reader(line, separator).read_record(&mut record);
    record
}

fn reader(text: &str, separator: u8) -> csv::Reader<&[u8]> {
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes())
}

fn cells(record: &StringRecord, separator: u8) -> Vec<&str> {
    let mut cells: Vec<&str> = record.iter().map(clean).filter(|cell| separator != b' ' || !cell.is_empty()).collect();
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

fn clean(cell: &str) -> &str {
    let trimmed = cell.trim_matches(|letter: char| letter.is_whitespace() || letter == '\u{200b}');
    // A quote opens a field only right after the separator, so `a, "b"` arrives with its quotes.
    let inside = trimmed.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).filter(|_| cell.starts_with(' '));
    unguarded(inside.unwrap_or(trimmed))
}

/// A row as it stands in the file.
pub(super) struct Record<'a> {
    pub line: usize,
    pub text: &'a str,
    /// At least one, and without the empty ones at the end.
    pub cells: &'a [&'a str],
    /// The number of cells with those.
    pub width: usize,
}

/// Calls `visit` with each record from byte `start` on that is not empty.
pub(super) fn for_each_record(
    file: &TextFile,
    start: usize,
    separator: u8,
    mut visit: impl FnMut(Record<'_>) -> Result<()>,
) -> Result<()> {
    let body = &file.text[start..];
    let mut reader = reader(body, separator);
    let mut record = StringRecord::new();
    let mut line = file.line_of(start);
    let mut done = 0;
    while reader.read_record(&mut record).map_err(|error| file.error_at(line, error.to_string()))? {
        let consumed = &body[done..reader.position().byte() as usize];
        let text = consumed.trim_start_matches('\n');
        line += consumed.len() - text.len();
        let cells = cells(&record, separator);
        // A stray quote swallows the rows below it, up to the end or the next stray quote.
        let holds_rows = |cell: &&str| {
            cell.contains('\n')
                && cell.lines().skip(1).any(|row| row.split(char::from(separator)).count() >= cells.len().max(3))
        };
        if text.trim_end().contains('\n') && (text.matches('"').count() % 2 == 1 || cells.iter().any(holds_rows)) {
            return Err(
                file.error_at(line, "a quote (\") opens here and is not closed on this row; close or remove it")
            );
        }
        if !cells.is_empty() {
            let width = if separator == b' ' { cells.len() } else { record.len() };
            visit(Record { line, text, cells: &cells, width })?;
        }
        line += text.matches('\n').count();
        done += consumed.len();
    }
    Ok(())
}
