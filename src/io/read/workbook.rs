//! Reads a sheet of an Excel or OpenDocument workbook as a table.

use std::io::Cursor;
use std::path::Path;

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Sheets, open_workbook_auto_from_rs};

use super::folder::file_name;
use super::options::ReadOptions;
use super::purpose::Purpose;
use crate::io::escape::quoted;
use crate::io::files;
use crate::io::table::{Decimal, FilledCells, number_text, text_of_cells};
use crate::io::text::TextFile;
use crate::model::option_names::option;
use crate::model::phrases::listed;
use crate::model::{Error, Result};

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

/// A damaged workbook is refused when it is read.
pub(super) fn has_sheet(path: &Path, purpose: Purpose) -> bool {
    let has_it =
        |bytes: Vec<u8>| Ok(names(&open(path, &bytes)?).iter().any(|name| Purpose::of_name(name) == Some(purpose)));
    files::read(path).and_then(has_it).unwrap_or(false)
}

/// The sheet that the user has named, or else the one with the usual name, or else the only one that could be meant.
pub(super) fn read(path: &Path, purpose: Purpose, options: &ReadOptions) -> Result<TextFile> {
    let bytes = files::read(path)?;
    let mut workbook = open(path, &bytes)?;
    let (all, wanted) = (names(&workbook), options.layer.as_deref().filter(|_| purpose == Purpose::Links));
    let called = |purpose| all.iter().filter(|name| Purpose::of_name(name) == purpose).collect::<Vec<_>>();
    let candidates = match (wanted, called(Some(purpose))) {
        (Some(wanted), _) => all.iter().filter(|name| name.to_lowercase() == wanted.to_lowercase()).collect(),
        (None, usual) if usual.is_empty() => called(None),
        (None, usual) => usual,
    };
    let mut sheets = Vec::new();
    for name in candidates {
        let place = path.with_file_name(format!("{} [{}]", file_name(path), name.replace('/', " ")));
        let cells =
            filled_cells(&mut workbook, name, options.decimal).map_err(|reason| Error::in_file(&place, reason))?;
        sheets.extend((!cells.is_empty()).then_some((name, place, cells)));
    }
    // The others are notes.
    if sheets.iter().any(|(.., cells)| has_figures(cells)) {
        sheets.retain(|(.., cells)| has_figures(cells));
    }
    let list = |names: Vec<&String>| listed(&names.iter().take(20).map(|name| quoted(name)).collect::<Vec<_>>());
    let mut remedy = format!("call the right one '{}'", purpose.words()[0]);
    if purpose == Purpose::Links {
        remedy += &format!(", or choose it with {}", option("layer"));
    }
    let fault = match &sheets[..] {
        [(_, place, cells)] => return text_of_cells(place, cells),
        [] => format!(
            "no sheet of {} among {}",
            wanted.map_or(purpose.words()[0].to_owned(), quoted),
            list(all.iter().collect())
        ),
        _ => format!("the sheets {}", list(sheets.iter().map(|(name, ..)| *name).collect())),
    };
    Err(Error::in_file(path, format!("the workbook has {fault}; {remedy}")))
}

/// Whether some row has three cells, of which one is a number.
fn has_figures(cells: &FilledCells) -> bool {
    let mut rows = cells.chunk_by(|one, other| one.0 == other.0);
    rows.any(|row| row.len() > 2 && row.iter().any(|(.., cell)| cell.starts_with(|sign: char| sign.is_ascii_digit())))
}

fn open<'a>(path: &Path, bytes: &'a [u8]) -> Result<Workbook<'a>> {
    if bytes.starts_with(b"PK") {
        files::open_zip(Cursor::new(bytes)).map_err(|error| Error::in_file(path, error.to_string()))?;
    }
    let fault = "this is no workbook, or it is damaged or has a password; save it again as .xlsx, or as CSV";
    open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(|_| Error::in_file(path, fault))
}

/// Those of the sheets that a user sees.
fn names(workbook: &Workbook<'_>) -> Vec<String> {
    let sheets = workbook.sheets_metadata().iter();
    let seen = sheets.filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet);
    seen.map(|sheet| sheet.name.clone()).collect()
}

fn filled_cells(
    workbook: &mut Workbook<'_>,
    name: &str,
    decimal: Option<Decimal>,
) -> std::result::Result<FilledCells, String> {
    let damaged = |error: &dyn std::fmt::Display| format!("the sheet is damaged ({error}); save the workbook again");
    let mut cells = FilledCells::new();
    let mut add =
        |(row, column): (u32, u32), value: &Data| cells.extend(text(value, decimal).map(|text| (row, column, text)));
    if let Sheets::Xlsx(workbook) = workbook {
        // One stray cell in a far corner would make the whole range take all memory.
        let mut reader = workbook.worksheet_cells_reader(name).map_err(|error| damaged(&error))?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(|error| damaged(&error))? {
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                let (row, column) = (u64::from(cell.pos.0) + 1, u64::from(cell.pos.1) + 1);
                return Err(format!(
                    "the formula in row {row}, column {column} has no saved result; open the workbook in a spreadsheet, and save it"
                ));
            }
            add(cell.pos, &cell.value.into());
        }
    } else {
        let range = workbook.worksheet_range(name).map_err(|error| damaged(&error))?;
        let (top, left) = range.start().unwrap_or_default();
        range.used_cells().for_each(|(row, column, value)| add((top + row as u32, left + column as u32), value));
    }
    Ok(cells)
}

/// A date or a time is stored as days, which nobody means. As text it is refused where a number is wanted.
fn text(value: &Data, decimal: Option<Decimal>) -> Option<String> {
    let text = match value {
        Data::Float(number) => number_text(*number, decimal),
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 1.0 => {
            let seconds = (time.as_f64() * 86_400.0).round() as i64;
            format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        Data::DateTime(date) => {
            let (year, month, day, ..) = date.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02}")
        }
        other => other.to_string(),
    };
    (!text.trim().is_empty()).then_some(text)
}
