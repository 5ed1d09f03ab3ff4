//! Tables as spreadsheets and scripts save them: any separator, titles above, columns in any order.

pub(crate) mod columns;
mod dialect;
mod number;

use std::cell::{Cell, OnceCell};

use columns::{NamedColumn, Role};
pub(crate) use dialect::{Opening, openings};
pub use number::Decimal;
use number::{Reading, is_number};

use super::text::{TextFile, quoted};
use crate::model::limits::{MAX_NAME_BYTES, MAX_VALUE};
use crate::model::option_names::{option, option_with_flag};
use crate::model::{Error, Result};

/// The rows of a file below its header.
#[derive(Debug)]
pub(crate) struct Table<'a> {
    file: &'a TextFile,
    separator: u8,
    /// The first byte of the rows.
    start: usize,
    /// Empty where columns go by position.
    pub header: Vec<String>,
    header_line: usize,
    /// A row with more cells than this has a separator inside a value.
    pub width: usize,
    /// The columns whose values show the decimal mark.
    numeric: Vec<usize>,
    /// The mark of `1.234` where no other value shows it.
    usual_mark: Option<Decimal>,
    stated_mark: Option<Decimal>,
    shown_marks: OnceCell<Vec<Decimal>>,
    /// Rows skipped for their leading `#` that have the shape of data.
    pub commented_rows: Cell<usize>,
}

impl<'a> Table<'a> {
    /// The table below the first line that has a column for each of `required`.
    pub fn with_header(file: &'a TextFile, required: &[&Role], named: &[NamedColumn]) -> Result<Self> {
        file.check_line_lengths()?;
        let mut nearest: Option<((bool, usize, bool), Opening, &Role)> = None;
        for opening in openings(file) {
            let missing: Vec<_> =
                required.iter().filter(|role| role.claimants(&opening.cells, named).is_empty()).collect();
            let Some(first_missing) = missing.first() else {
                if is_title(file, &opening) {
                    continue;
                }
                check_nothing_above(file, &opening)?;
                // A single column has no separator, and its values may hold spaces.
                let separator = if opening.cells.len() == 1 { b',' } else { opening.separator };
                return Ok(Self::below(file, Opening { separator, ..opening }));
            };
            let is_wide = opening.separator != b' ' && opening.cells.len() >= required.len();
            let merit = (!opening.has_number(), required.len() - missing.len(), is_wide);
            if nearest.as_ref().is_none_or(|(best, ..)| merit > *best) {
                nearest = Some((merit, opening, first_missing));
            }
        }
        Err(match nearest {
            Some((_, opening, role)) => file.error_at(opening.line, role.missing(&opening.cells, named)),
            None => {
                let header: Vec<_> = required.iter().map(|role| role.name).collect();
                file.error(format!("the file is empty; it needs the header {} and rows below", header.join(",")))
            }
        })
    }

    /// The table that has `header` as its header.
    pub fn below(file: &'a TextFile, header: Opening) -> Self {
        Self {
            file,
            separator: header.separator,
            start: header.span.1,
            width: header.cells.len(),
            header: header.cells,
            header_line: header.line,
            numeric: Vec::new(),
            // Spreadsheets that write a thousand as 1.000 separate with semicolons or tabs.
            usual_mark: (!matches!(header.separator, b';' | b'\t')).then_some(Decimal::Point),
            stated_mark: None,
            shown_marks: OnceCell::new(),
            commented_rows: Cell::new(0),
        }
    }

    /// The table of at most `width` columns that starts with `first`, and has no header.
    pub fn from_row(file: &'a TextFile, first: Opening, width: usize) -> Self {
        Self { start: first.span.0, header: Vec::new(), width, ..Self::below(file, first) }
    }

    /// The table of three columns without a header, if the file starts with two values and a number.
    pub fn bare(file: &'a TextFile) -> Option<Self> {
        file.check_line_lengths().ok()?;
        let line = openings(file).find(|opening| !opening.is_comment())?.line;
        let first = openings(file).find(|row| row.line == line && row.cells.len() == 3 && is_number(&row.cells[2]))?;
        Some(Self::from_row(file, first, 3))
    }

    /// The table of a format that fixes its columns and its decimal point, and whose rows start with a number.
    pub fn positional(file: &'a TextFile, width: usize) -> Result<Self> {
        file.check_line_lengths()?;
        // A row with one number is data even if its first cell is mistyped, and must not pass for a title.
        let is_data = |row: &Opening| {
            row.cells.len() > 1
                && row.cells.iter().take(if row.separator == b' ' { 1 } else { 2 }).any(|cell| is_number(cell))
                && (row.separator == b';' || row.cells.len() > 2)
        };
        let first = match openings(file).find(is_data) {
            Some(first) => first,
            None if openings(file).all(|row| row.line == 1) => {
                Opening { separator: b';', line: 1, span: (file.text.len(), file.text.len()), cells: Vec::new() }
            }
            None => return Err(file.error("no row starts with an id; separate the values with semicolons")),
        };
        Ok(Self { usual_mark: Some(Decimal::Point), ..Self::from_row(file, first, width) })
    }

    /// The column that has `role`, if any.
    pub fn column(&self, role: &Role, named: &[NamedColumn]) -> Result<Option<usize>> {
        match role.claimants(&self.header, named)[..] {
            [] if role.named(named).is_none() => Ok(None),
            [] => Err(self.header_error(role.missing(&self.header, named))),
            [only] => Ok(Some(only)),
            [first, second, ..] => Err(self.header_error(format!(
                "both {} and {} could be the column '{}'; rename one, or choose with {}",
                quoted(&self.header[first]),
                quoted(&self.header[second]),
                role.name,
                role.option()
            ))),
        }
    }

    /// The columns of `roles`, which are the first ones where there is no header.
    pub fn columns<const N: usize>(&self, roles: [&Role; N], named: &[NamedColumn]) -> Result<[usize; N]> {
        let mut found = std::array::from_fn(|position| position);
        for (role, column) in roles.iter().zip(&mut found).filter(|_| !self.header.is_empty()) {
            *column = self.column(role, named)?.ok_or_else(|| self.header_error(role.missing(&self.header, named)))?;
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

    /// Visits each row that is not empty, a comment or the header again.
    pub fn for_each_row(&self, mut visit: impl FnMut(&Row<'_>) -> Result<()>) -> Result<()> {
        let body = &self.file.text[self.start..];
        // `#12` is an id where such values stand in other columns too, or lead every row.
        let hash_starts_ids = body.contains(&format!("{}#", char::from(self.separator)))
            || body.lines().all(|line| line.is_empty() || line.starts_with('#'));
        let mut commented_rows = 0;
        dialect::for_each_record(self.file, self.start, self.separator, |line, text, cells| {
            if text.starts_with('#') && (cells.len() == 1 || text.starts_with("# ") || !hash_starts_ids) {
                commented_rows += usize::from(cells.len() > 1);
                return Ok(());
            }
            let row = Row { table: self, line, cells };
            if cells.len() > self.width {
                return Err(row.error(format!(
                    "the row {} has {} values where {} are expected; put quotes around a value that contains '{}'",
                    quoted(text.trim_end()),
                    cells.len(),
                    self.width,
                    char::from(self.separator).escape_default()
                )));
            }
            if cells == self.header { Ok(()) } else { visit(&row) }
        })?;
        self.commented_rows.set(commented_rows);
        Ok(())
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

/// "Stops" or "Length from stop to stop" has the words of a header, but the line below it is split otherwise.
fn is_title(file: &TextFile, opening: &Opening) -> bool {
    let next = || openings(file).find(|next| next.line > opening.line);
    match (opening.cells.len(), opening.separator) {
        (1, _) => next().is_some_and(|next| next.separator != b' ' && next.cells.len() > 1),
        (words, b' ') => next().is_some_and(|next| next.separator != b' ' || next.cells.len() != words),
        _ => false,
    }
}

/// Sorting a sheet can move its header down. The rows above it must not pass for titles.
fn check_nothing_above(file: &TextFile, header: &Opening) -> Result<()> {
    let is_data = |row: &Opening| {
        let is_alike = row.separator == header.separator && row.cells.len() == header.cells.len();
        is_alike && row.separator != b' ' && row.has_number() && !row.is_comment()
    };
    match openings(file).take_while(|row| row.line < header.line).find(is_data) {
        Some(row) => {
            let message =
                format!("this row of data stands above the header in line {}; move or remove it", header.line);
            Err(file.error_at(row.line, message))
        }
        None => Ok(()),
    }
}

/// One row of a table. Its methods take a column, and what to call that column in a message.
pub(crate) struct Row<'a> {
    table: &'a Table<'a>,
    pub line: usize,
    pub cells: &'a [&'a str],
}

impl<'a> Row<'a> {
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.table.file.error_at(self.line, message)
    }

    pub fn cell(&self, column: usize) -> &'a str {
        self.cells.get(column).copied().unwrap_or_default()
    }

    /// `column`, if the table has it and this row fills it.
    pub fn filled(&self, column: Option<usize>) -> Option<usize> {
        column.filter(|&column| !self.cell(column).is_empty())
    }

    /// An id or a name.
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

    /// A finite number.
    pub fn number(&self, column: usize, what: &str) -> Result<f64> {
        let cell = self.text(column, what)?;
        let table = self.table;
        let refuse = |reason: &str| Err(self.error(format!("the {what} {} {reason}", quoted(cell))));
        match Reading::of(cell) {
            Reading::Plain(value) => Ok(value),
            Reading::Only(mark, value) if table.stated_mark.is_none_or(|stated| stated == mark) => Ok(value),
            Reading::Only(..) => refuse(&format!("does not have the decimal mark that {} names", option("decimal"))),
            Reading::NoNumber => refuse("is no number; write it like 12 or 2.5, without a unit"),
            Reading::Either { point, comma } => {
                let mark = table.stated_mark.or_else(|| match table.shown_marks() {
                    [] => table.usual_mark.filter(|_| cell.contains('.')),
                    [only] => Some(*only),
                    _ => None,
                });
                match mark {
                    Some(Decimal::Point) => Ok(point),
                    Some(Decimal::Comma) => Ok(comma),
                    None => refuse(&format!(
                        "is ambiguous: it is {point} with a decimal point, and {comma} with a decimal comma; give {} as point or comma",
                        option_with_flag("decimal")
                    )),
                }
            }
        }
    }

    /// A length, a cost or a demand.
    pub fn amount(&self, column: usize, what: &str) -> Result<f64> {
        match self.number(column, what)? {
            value if (0.0..=MAX_VALUE).contains(&value) => Ok(value),
            _ => Err(self.error(out_of_range(what, self.cell(column)))),
        }
    }

    /// Yes or no; an empty cell is no.
    pub fn flag(&self, column: usize, what: &str) -> Result<bool> {
        match self.cell(column).to_lowercase().as_str() {
            "1" | "1.0" | "1,0" | "true" | "t" | "yes" | "y" | "x" | "ja" | "wahr" | "oui" | "vrai" => Ok(true),
            "" | "0" | "0.0" | "0,0" | "false" | "f" | "no" | "n" | "nein" | "falsch" | "non" | "faux" => Ok(false),
            _ => Err(self.error(format!("{what} is {}; write 1 or 0, yes or no", quoted(self.cell(column))))),
        }
    }
}

pub(super) fn out_of_range(what: &str, value: &str) -> String {
    format!("the {what} is {}; give a number from 0 to {MAX_VALUE:e}", quoted(value))
}
