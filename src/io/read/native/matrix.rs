//! Reads a matrix of demand, with origins before its rows and destinations above its columns.

use std::collections::{HashMap, HashSet};

use super::totals::DemandTotal;
use super::zones::Zones;
use crate::io::escape::quoted;
use crate::io::read::collector::{Checked, Collector};
use crate::io::read::lookalikes::folded;
use crate::io::table::Cells;
use crate::io::table::columns::{DESTINATION, Match, ORIGIN, Role, plain};
use crate::io::table::{FirstColumn, Opening, Table, is_missing, is_total_label, openings};
use crate::io::text::TextFile;
use crate::model::Result;

pub(super) const NO_VALUE: &str = "the demand is missing, and counts as 0";

/// How Excel's pivot tables head the entries of empty cells.
const BLANK_LABELS: [&str; 4] = ["(blank)", "(empty)", "(Leer)", "(vide)"];

/// What transport agencies and models call the totals of rows and columns.
const MARGINS: [&str; 6] = ["entries", "exits", "boardings", "alightings", "productions", "attractions"];

/// The table below the first line of several cells, if most name stops and the corner is neither a stop nor a number.
pub(super) fn find<'a>(collector: &Collector, file: &'a TextFile, zones: &Zones) -> Option<Table<'a>> {
    let zone_ids: HashSet<&String> = zones.matrix_labels().collect();
    let is_stop = |cell: &String| collector.builder.find(cell).is_some() || zone_ids.contains(cell);
    // Labels in another case, or names for ids, still mark a matrix, whose reader then suggests the right id.
    let stops = collector.builder.instance.stops.iter();
    let texts = stops.flat_map(|stop| stop.name.iter().chain([&stop.id])).chain(zones.matrix_labels());
    let labels: HashSet<String> = texts.map(|text| folded(text)).collect();
    let names_stops = |row: &Opening| {
        let count = |fits: &dyn Fn(&str) -> bool| row.cells.iter().filter(|cell| fits(cell)).count();
        let stops = count(&|cell| {
            !cell.is_empty() && (labels.contains(&folded(cell)) || collector.builder.find(cell).is_some())
        });
        let margins = count(&|cell| is_margin(cell) || BLANK_LABELS.contains(&cell));
        stops > 0 && 2 * (stops + margins) > row.cells.len()
    };
    // An empty column sets off what stands at the matrix's side.
    let up_to_gap = |mut row: Opening| {
        row.cells.truncate(row.cells.iter().skip(1).position(String::is_empty).map_or(usize::MAX, |gap| gap + 1));
        row
    };
    let mut header = openings(file).map(up_to_gap).find(|row| row.cells.len() > 1 && names_stops(row))?;
    let is_data = |row: &Opening| row.separator == header.separator && row.cells.first().is_some_and(is_stop);
    if openings(file).take_while(|row| row.line < header.line).any(|row| row.cells.len() > 2 && is_data(&row)) {
        return None;
    }
    if is_stop(&header.cells[0]) {
        // R writes no corner cell, so that its rows are one cell longer than its header.
        let next = openings(file).find(|row| row.line > header.line && row.separator == header.separator)?;
        let is_heading = |cell: &String| is_stop(cell) || is_total_label(cell);
        (next.cells.len() == header.cells.len() + 1 && header.cells.iter().all(is_heading)).then_some(())?;
        header.cells.insert(0, String::new());
    }
    header.cells[0].parse::<f64>().is_err().then(|| Table::below(file, header).with_side())
}

fn is_margin(text: &str) -> bool {
    is_total_label(text) || MARGINS.contains(&plain(text).as_str())
}

/// Whether the line above the header says that the rows are destinations and the columns origins.
fn is_transposed(table: &Table<'_>) -> bool {
    let says = |cell: &str, role: &Role, word: &str| {
        plain(cell).starts_with(word) || !role.claimants(&[cell.to_owned()], &[], Match::Composed).is_empty()
    };
    let mut above = openings(table.file).filter(|row| row.line + 1 == table.header_line && row.cells.len() > 1);
    above.any(|row| {
        let of_rows = if table.header[0].is_empty() { &row.cells[0] } else { &table.header[0] };
        says(of_rows, &DESTINATION, "exit") && says(&row.cells[1], &ORIGIN, "entr")
    })
}

/// What stands before a row or above a column.
#[derive(Clone, Copy, PartialEq)]
enum Label {
    Stop(usize),
    Total,
    /// These two may have no demand.
    Blank,
    Unknown,
}

impl Label {
    fn of(collector: &mut Collector, zones: &mut Zones, text: &str) -> Checked<Self> {
        match text {
            _ if zones.knows(collector, text) => zones.stop(collector, text).map(Self::Stop),
            _ if is_margin(text) => Ok(Self::Total),
            _ if BLANK_LABELS.contains(&text) => Ok(Self::Blank),
            unknown => Ok(zones.stop(collector, unknown).map_or(Self::Unknown, Self::Stop)),
        }
    }

    fn stop(self) -> Option<usize> {
        if let Self::Stop(stop) = self { Some(stop) } else { None }
    }
}

/// Reads the trips, and returns the totals among them.
pub(super) fn read(collector: &mut Collector, mut table: Table<'_>, zones: &mut Zones) -> Result<Vec<DemandTotal>> {
    zones.choose_for_matrix(&table.header[0]);
    let columns = table.header[1..].iter().map(|text| Label::of(collector, zones, text));
    let columns: Vec<Label> = columns.collect::<Checked<_>>().map_err(|reason| table.header_error(reason))?;
    let notices = table.sort_out_comments(FirstColumn::KnownStops, || collector.stop_ids());
    collector.builder.instance.notices.extend(notices);
    table.expect_numbers(1..table.width, collector.options.decimal);
    let mut shape = Shape::new(&columns);
    let (mut totals, mut without_value) = (Vec::new(), Vec::new());
    let (is_transposed, mut beside) = (is_transposed(&table), Vec::new());
    table.for_each_row(|row| {
        beside.extend((row.cells.len() > table.width).then_some(row.line));
        // Such as the line that pandas gives to the name of the rows, or a note below the matrix.
        if (1..table.width).all(|column| row.cell(column).is_empty()) && !zones.knows(collector, row.cell(0)) {
            return Ok(());
        }
        let origin = Label::of(collector, zones, row.id(0, "origin")?).map_err(|reason| row.error(reason))?;
        if let Label::Stop(stop) = origin {
            shape.add_row(stop, row.line, row.width - 1, |column| !row.cell(column + 1).is_empty());
        }
        for (column, &destination) in (1..row.cells.len()).zip(&columns) {
            match row.cell(column) {
                "" | "-" | "–" => continue,
                "0" if origin != Label::Total && destination != Label::Total => continue,
                cell if is_missing(cell) => {
                    without_value.push(row.line);
                    without_value.dedup();
                    continue;
                }
                _ => {}
            }
            let amount = row.amount(column, "demand")?;
            // Full tables have zeros even for stops that are not in the network.
            if amount > 0.0 && destination == Label::Unknown {
                zones.stop(collector, &table.header[column]).map_err(|reason| table.header_error(reason))?;
            } else if amount > 0.0 && origin == Label::Unknown {
                zones.stop(collector, row.cell(0)).map_err(|reason| row.error(reason))?;
            }
            let (origin, destination) = if is_transposed { (destination, origin) } else { (origin, destination) };
            match (origin, destination) {
                (Label::Stop(from), Label::Stop(to)) => {
                    collector.trip(from, to, amount).map_err(|why| row.error(why))?
                }
                (Label::Blank, _) | (_, Label::Blank) if amount > 0.0 => {
                    return Err(
                        row.error(format!("a demand of {amount} has a blank origin or destination; fill it in"))
                    );
                }
                (Label::Blank | Label::Unknown, _) | (_, Label::Blank | Label::Unknown) => {}
                _ => totals.push(DemandTotal {
                    line: row.line,
                    origin: origin.stop(),
                    destination: destination.stop(),
                    amount,
                }),
            }
        }
        Ok(())
    })?;
    collector.notice_at(table.file, &without_value, NO_VALUE);
    collector.notice_at(table.file, &beside, "what stands at the side of the matrix was left out");
    if is_transposed {
        let text = "by this line, the columns are the origins and the rows the destinations";
        collector.notice_at(table.file, &[table.header_line - 1], text);
    }
    shape.report(collector, &table);
    if table.header == ["", "0", "1", "2"] && collector.builder.instance.stops.len() > 3 {
        let text = "read as a matrix, but ,0,1,2 might be pandas's default header of a list; name the columns if it is";
        collector.notice_at(table.file, &[table.header_line], text);
    }
    Ok(totals)
}

/// Which cells a matrix has, to tell a triangle from a file with values missing.
struct Shape {
    /// The place of each stop among the columns.
    column_of: HashMap<usize, usize>,
    column_count: usize,
    has_row: Vec<bool>,
    has_other_origins: bool,
    short_lines: Vec<usize>,
    last_line: usize,
    /// Whether every row so far ends just before the diagonal, and whether every row ends on it.
    is_lower_triangle: [bool; 2],
    has_cell_below_diagonal: bool,
}

impl Shape {
    fn new(columns: &[Label]) -> Self {
        Self {
            column_of: (0..).zip(columns).filter_map(|(column, label)| Some((label.stop()?, column))).collect(),
            column_count: columns.len(),
            has_row: columns.iter().map(|label| label.stop().is_none()).collect(),
            has_other_origins: false,
            short_lines: Vec::new(),
            last_line: 0,
            is_lower_triangle: [true; 2],
            has_cell_below_diagonal: false,
        }
    }

    /// A row of `length` cells, empty or not.
    fn add_row(&mut self, origin: usize, line: usize, length: usize, is_filled: impl Fn(usize) -> bool) {
        let diagonal = self.column_of.get(&origin).copied();
        match diagonal {
            Some(column) => self.has_row[column] = true,
            None => self.has_other_origins = true,
        }
        self.has_cell_below_diagonal |= (0..diagonal.unwrap_or(0)).any(is_filled);
        for (past, holds) in self.is_lower_triangle.iter_mut().enumerate() {
            *holds &= length.min(self.column_count) == diagonal.map_or(self.column_count, |column| column + past);
        }
        if length < self.column_count {
            self.short_lines.push(line);
        }
        self.last_line = line;
    }

    fn report(&self, collector: &mut Collector, table: &Table<'_>) {
        if !self.is_lower_triangle.contains(&true) {
            let text = format!(
                "the row has fewer than the {} values of the header, and the last ones count as 0; is one left out, or \
                 the file cut off?",
                self.column_count
            );
            collector.notice_at(table.file, &self.short_lines, &text);
        }
        // A triangle without its diagonal lacks the first row or the last.
        let may_lack = |column: usize| match column {
            0 => self.is_lower_triangle[0],
            _ => column + 1 == self.column_count && !self.has_cell_below_diagonal && self.column_count > 2,
        };
        let mut missing = (0..self.column_count).filter(|&column| !self.has_row[column] && !may_lack(column));
        if let Some(first) = missing.next().filter(|_| !self.has_other_origins) {
            let text = format!(
                "the matrix ends without rows for {} of its columns, such as {}, and they count as 0; is the file cut off?",
                1 + missing.count(),
                quoted(&table.header[first + 1])
            );
            collector.notice_at(table.file, &[self.last_line.max(table.header_line)], &text);
        }
    }
}
