//! Sentences and tables as an Excel workbook. Numbers stay numbers, and text never becomes a formula.

use std::path::Path;

use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::atomic::write_atomically;
use super::tabular::{Cell, Table};
use crate::model::option_names::without_options;
use crate::model::{Error, Instance, Result};

/// In pixels.
const WIDEST_COLUMN: u32 = 420;

/// The first sheet has the title and the `sentences`. Tables without a row are left out.
pub(crate) fn write_workbook(
    path: &Path,
    instance: &Instance,
    sentences: &[String],
    sheets: &[(&str, Table)],
) -> Result<()> {
    let bytes = workbook(instance.title(), sentences, sheets).map_err(|error| {
        Error::invalid(format!(
            "cannot write {}: it does not fit into a workbook ({error}); write .csv or .json",
            path.display()
        ))
    })?;
    write_atomically(path, |out| out.write_all(&bytes))
}

fn workbook(title: &str, sentences: &[String], sheets: &[(&str, Table)]) -> std::result::Result<Vec<u8>, XlsxError> {
    let mut book = Workbook::new();
    let summary = book.add_worksheet().set_name("Summary")?.set_column_width(0, 120)?;
    summary.write_string_with_format(0, 0, title, &Format::new().set_bold().set_font_size(14))?;
    for (row, sentence) in (2..).zip(sentences.iter().filter_map(|sentence| without_options(sentence))) {
        summary.write_string_with_format(row, 0, sentence, &Format::new().set_text_wrap())?;
    }
    for (name, table) in sheets.iter().filter(|(_, table)| table.row_count() > 0) {
        fill(book.add_worksheet().set_name(*name)?.set_header(format!("&L{}", header_text(title))), table)?;
    }
    book.save_to_buffer()
}

/// A printed page's header is short, and has codes that begin with `&`.
fn header_text(title: &str) -> String {
    title.chars().take(100).collect::<String>().replace('&', "&&")
}

fn fill(sheet: &mut Worksheet, table: &Table) -> std::result::Result<(), XlsxError> {
    let [whole, decimals, share, metres] =
        ["#,##0", "#,##0.00", "0.0%", "#,##0\" m\""].map(|code| Format::new().set_num_format(code));
    let (bold, plain) = (Format::new().set_bold(), Format::new());
    for (row, line) in (0..).zip(table.lines()) {
        for (column, cell) in (0..).zip(line) {
            let (value, format) = match *cell {
                Cell::Number(None, _) => continue,
                Cell::Text(ref text) | Cell::Words(ref text) => {
                    sheet.write_string_with_format(row, column, text, if row == 0 { &bold } else { &plain })?;
                    continue;
                }
                Cell::Amount(value) if value.abs() >= 100.0 || value.fract() == 0.0 => (value, &whole),
                Cell::Amount(value) | Cell::Number(Some(value), 1..) if value.abs() >= 0.1 => (value, &decimals),
                Cell::Share(value) => (value, &share),
                Cell::Metres(value) => (value, &metres),
                Cell::Amount(value) | Cell::Figure(value) | Cell::Number(Some(value), _) => (value, &plain),
            };
            sheet.write_number_with_format(row, column, value, format)?;
        }
    }
    sheet.set_freeze_panes(1, 0)?.set_autofit_max_width(WIDEST_COLUMN).autofit();
    Ok(())
}
