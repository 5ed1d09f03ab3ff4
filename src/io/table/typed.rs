//! Makes a table's text of cells that have types, as those of a workbook or a database do. It is then read like any other.

use std::path::Path;

use super::number::{Decimal, Reading};
use crate::io::text::TextFile;
use crate::model::limits::{MAX_PAIRS, at_most};
use crate::model::{Error, Result};

/// The cells that have a value, each after its row and column, by rows.
pub(crate) type FilledCells = Vec<(u32, u32, String)>;

/// `value` with the `stated` decimal mark or a point, and so that it cannot be taken for thousands.
pub(crate) fn number_text(value: f64, stated: Option<Decimal>) -> String {
    let text = value.to_string();
    let text = if stated == Some(Decimal::Comma) { text.replace('.', ",") } else { text };
    if matches!(Reading::of(&text), Reading::Either { .. }) { text + "0" } else { text }
}

/// Each row keeps its number as a line. Empty columns on the left are left out.
pub(crate) fn text_of_cells(path: &Path, cells: &FilledCells) -> Result<TextFile> {
    let columns = || cells.iter().map(|&(_, column, _)| column as usize);
    let (first, last) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
    let height = cells.iter().map(|&(row, ..)| row as usize + 1).max().unwrap_or(0);
    let rows = || cells.chunk_by(|one, other| one.0 == other.0);
    let size = rows().count().saturating_mul(last - first + 1).max(height);
    at_most(size, 2 * MAX_PAIRS, "cells, with the empty ones").map_err(|reason| Error::in_file(path, reason))?;
    let (mut text, mut lines) = (String::new(), 0);
    for row in rows() {
        let mut fields = vec![String::new(); last - first + 1];
        for (_, column, cell) in row {
            let cell = cell.replace(['\n', '\r'], " ");
            let needs_quotes = cell.contains([',', '"']);
            fields[*column as usize - first] =
                if needs_quotes { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell };
        }
        let skipped = row[0].0.saturating_sub(lines);
        lines += skipped + 1;
        text += &format!("{}{}\n", "\n".repeat(skipped as usize), fields.join(","));
    }
    TextFile::new(path, text)
}
