//! Walks the rows of a table, and reads their cells as ids and numbers.

use std::borrow::Cow;
use std::collections::HashSet;

use super::cells::Cells;
use super::dialect::{Record, for_each_record};
use super::layout::Table;
use super::number::{Decimal, Reading, number_in_text};
use crate::io::escape::{MISSING_VALUES, quoted};
use crate::io::text::TextFile;
use crate::model::limits::MAX_NAME_BYTES;
use crate::model::{Error, Result};

impl Table<'_> {
    /// Visits each row that is not empty, a comment or the header again.
    pub fn for_each_row(&self, mut visit: impl FnMut(&TableRow<'_>) -> Result<()>) -> Result<()> {
        for_each_record(self.file, self.start, self.separator, |record| {
            let is_comment = record.text.starts_with('#') && !self.leading_hash_ids.contains(record.cells[0]);
            if is_comment || record.cells == self.header {
                return Ok(());
            }
            let Record { line, text, cells, width } = record;
            let row = TableRow { table: self, text, line, cells, width };
            if cells.len() > self.width && !(self.has_side && cells[self.width].is_empty()) {
                return Err(row.error(format!(
                    "the row {} has {} values where {} are expected; put quotes around a value that contains '{}'",
                    quoted(text.trim_end()),
                    cells.len(),
                    self.width,
                    char::from(self.separator).escape_default()
                )));
            }
            visit(&row)
        })
    }

    /// The different values of `column`.
    pub fn distinct(&self, column: usize) -> HashSet<String> {
        let mut values = HashSet::new();
        // A faulty row ends this look ahead, and is reported when the reader gets there.
        let _ = self.for_each_row(|row| {
            if !values.contains(row.cell(column)) {
                values.insert(row.cell(column).to_owned());
            }
            Ok(())
        });
        values
    }

    /// The decimal marks that the unambiguous numbers of the table use.
    fn shown_marks(&self) -> &[Decimal] {
        self.shown_marks.get_or_init(|| {
            let mut marks = Vec::new();
            // A faulty row ends this look ahead, and is reported when the reader gets there.
            let _ = self.for_each_row(|row| {
                for &column in self.numeric.iter().filter(|&&column| column < row.cells.len()) {
                    match Reading::of(row.cell(column)) {
                        Reading::Only(mark, _) if !marks.contains(&mark) => marks.push(mark),
                        _ => {}
                    }
                }
                Ok(())
            });
            marks
        })
    }
}

/// One row of a table. Its methods take a column, and what to call that column in a message.
pub(crate) struct TableRow<'a> {
    table: &'a Table<'a>,
    text: &'a str,
    pub line: usize,
    /// Without the empty ones at the end.
    pub cells: &'a [&'a str],
    /// The number of cells with those.
    pub width: usize,
}

impl<'a> TableRow<'a> {
    pub fn file(&self) -> &'a TextFile {
        self.table.file
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.table.file.error_at(self.line, message)
    }

    pub fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).copied().unwrap_or_default()
    }

    /// A name that may be missing. In quotes, `"NA"` is a name like any other, as it is in R.
    pub fn optional_text(&self, column: Option<usize>, what: &str) -> Result<Option<&'a str>> {
        let is_given = |&column: &usize| match self.cell(column) {
            "" => false,
            cell => !is_missing(cell) || self.text.contains(&format!("\"{cell}\"")),
        };
        column.filter(is_given).map(|column| self.text(column, what)).transpose()
    }

    /// The id of a stop.
    pub fn id(&self, column: usize, what: &str) -> Result<&'a str> {
        match self.text(column, what)? {
            fault if is_spreadsheet_error(fault) => Err(self.error(format!(
                "the {what} is {}, the mark of a formula that failed; correct it in the spreadsheet, or remove the row",
                quoted(fault)
            ))),
            id => Ok(id),
        }
    }

    /// A cell that must not be empty.
    pub fn text(&self, column: usize, what: &str) -> Result<&'a str> {
        match self.cell(column) {
            "" => Err(self.error(format!(
                "the {what} is missing in the row {}; fill it in or remove the row",
                quoted(&self.cells.join(&char::from(self.table.separator).to_string()))
            ))),
            long if long.len() > MAX_NAME_BYTES => {
                Err(self
                    .error(format!("the {what} {} is longer than the limit of {MAX_NAME_BYTES} bytes", quoted(long))))
            }
            text => Ok(text),
        }
    }
}

impl Cells for TableRow<'_> {
    fn error(&self, message: String) -> Error {
        TableRow::error(self, message)
    }

    fn content(&self, column: usize) -> Cow<'_, str> {
        self.cell(column).into()
    }

    fn has(&self, column: usize) -> bool {
        !is_missing(self.cell(column))
    }

    fn name(&self, column: Option<usize>, what: &str) -> Result<Option<Cow<'_, str>>> {
        Ok(self.optional_text(column, what)?.map(Cow::from))
    }

    fn number(&self, column: usize, what: &str) -> Result<f64> {
        let table = self.table;
        number_in_text(self.text(column, what)?, what, table.stated_mark, || table.shown_marks(), table.usual_mark)
            .map_err(|reason| self.error(reason))
    }
}

/// Whether `cell` is empty, or is what a program writes for no value.
pub(crate) fn is_missing(cell: &str) -> bool {
    cell.is_empty() || MISSING_VALUES.contains(&cell)
}

/// Such as `#N/A`, `#REF!` and `#NAME?`, in any language.
pub(super) fn is_spreadsheet_error(cell: &str) -> bool {
    cell.strip_prefix('#').is_some_and(|rest| {
        let is_shouted = rest.len() > 3 && rest.ends_with(['!', '?']) && !rest.contains(char::is_lowercase);
        (is_shouted && !rest.contains(' ')) || ["N/A", "NV", "N/D", "N/B"].contains(&rest)
    })
}
