//! Where the rows and the columns of a table are.

use std::cell::OnceCell;
use std::collections::HashSet;

use super::columns::{Match, NamedColumn, Role};
use super::dialect::Opening;
use super::number::Decimal;
use crate::io::text::TextFile;
use crate::model::{Error, Result};

/// The rows of a file below its header.
#[derive(Clone, Debug)]
pub(crate) struct Table<'a> {
    pub file: &'a TextFile,
    pub(super) separator: u8,
    /// The first byte of the rows.
    pub(super) start: usize,
    /// Empty where columns go by position.
    pub header: Vec<String>,
    pub header_line: usize,
    /// 1 if each row starts with a name or number of its own that has no header, and otherwise 0.
    pub first_column: usize,
    /// A row with more cells than this has a separator inside a value.
    pub width: usize,
    /// Whether a row may go on after an empty cell beyond that.
    pub(super) has_side: bool,
    /// The columns whose values show the decimal mark.
    pub(super) numeric: Vec<usize>,
    /// The mark of `1.234` where no other value shows it.
    pub(super) usual_mark: Option<Decimal>,
    pub(super) stated_mark: Option<Decimal>,
    pub(super) shown_marks: OnceCell<Vec<Decimal>>,
    /// The first cells of the rows that start with `#` and are no comments.
    pub(super) leading_hash_ids: HashSet<String>,
}

impl<'a> Table<'a> {
    /// The table that has `header` as its header.
    pub fn below(file: &'a TextFile, header: Opening) -> Self {
        Self {
            file,
            separator: header.separator,
            start: header.span.1,
            width: header.cells.len(),
            header: header.cells,
            header_line: header.line,
            first_column: 0,
            has_side: false,
            numeric: Vec::new(),
            // Spreadsheets that write a thousand as 1.000 separate with semicolons or tabs.
            usual_mark: (!matches!(header.separator, b';' | b'\t')).then_some(Decimal::Point),
            stated_mark: None,
            shown_marks: OnceCell::new(),
            leading_hash_ids: HashSet::new(),
        }
    }

    /// The table of at most `width` columns that starts with `first`, and has no header.
    pub(super) fn from_row(file: &'a TextFile, first: Opening, width: usize) -> Self {
        Self { start: first.span.0, header: Vec::new(), width, ..Self::below(file, first) }
    }

    /// The same with room for notes at its side, behind an empty column.
    pub fn with_side(self) -> Self {
        Self { has_side: true, ..self }
    }

    /// The column that has `role`, if any.
    pub fn column(&self, role: &Role, named: &[NamedColumn]) -> Result<Option<usize>> {
        self.matching_column(role, named, Match::Listed)
    }

    fn matching_column(&self, role: &Role, named: &[NamedColumn], widest: Match) -> Result<Option<usize>> {
        role.column(&self.header, named, widest).map_err(|reason| self.header_error(reason))
    }

    /// The columns of `roles`, which are the first ones where there is no header.
    pub fn columns<const N: usize>(&self, roles: [&Role; N], named: &[NamedColumn]) -> Result<[usize; N]> {
        let mut found = std::array::from_fn(|position| self.first_column + position);
        for (role, column) in roles.iter().zip(&mut found).filter(|_| !self.header.is_empty()) {
            let missing = || self.header_error(role.missing(&self.header, named));
            *column = self.matching_column(role, named, Match::Composed)?.ok_or_else(missing)?;
        }
        Ok(found)
    }

    pub fn header_error(&self, message: impl Into<String>) -> Error {
        self.file.error_at(self.header_line, message)
    }

    /// Names the columns of numbers, and the decimal mark if the user stated it.
    pub fn expect_numbers(&mut self, columns: impl IntoIterator<Item = usize>, stated_mark: Option<Decimal>) {
        self.numeric = columns.into_iter().collect();
        self.stated_mark = stated_mark;
    }
}
