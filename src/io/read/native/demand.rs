//! Reads the demand, and a list of it in particular.

use super::matrix::{self, NO_VALUE};
use super::three_columns::List;
use super::totals::{DemandTotal, check_demand_totals, subject_of_subtotal};
use super::zones::Zones;
use crate::io::read::collector::Collector;
use crate::io::read::options::ReadOptions;
use crate::io::table::Cells;
use crate::io::table::columns::{DEMAND, DESTINATION, FALLBACK, ORIGIN, Role, plain};
use crate::io::table::{FirstColumn, Table, TableRow, is_total_label, openings};
use crate::io::text::TextFile;
use crate::model::{Error, Result};

const ROLES: [&Role; 3] = [&ORIGIN, &DESTINATION, &DEMAND];

/// `file` as a list. A matrix with a column of totals can pass for one too.
pub(super) fn list<'a>(file: &'a TextFile, options: &ReadOptions) -> Result<List<'a>> {
    List::find(file, ROLES, &options.columns)
}

/// Reads a list or a matrix of demand between the stops collected so far.
pub(super) fn read(collector: &mut Collector, file: &TextFile, mut zones: Zones) -> Result<()> {
    let options = collector.options;
    file.check_line_lengths()?;
    // Stops called B or D, and a column Total, would make a composed header of a matrix's first line.
    let totals = if Table::with_listed_header(file, &ROLES, &options.columns).is_err()
        && let Some(table) = matrix::find(collector, file, &zones)
    {
        matrix::read(collector, table, &mut zones)?
    } else {
        let list = list(file, options).map_err(|mut error| {
            if let Error::Input { message, .. } = &mut error {
                message.push_str(" (a matrix needs the stops' ids above its columns and before its rows)");
            }
            error
        })?;
        read_list(collector, list, &mut zones)?
    };
    zones.finish(collector, &file.name());
    check_demand_totals(collector, file, &totals)
}

fn read_list(collector: &mut Collector, mut list: List<'_>, zones: &mut Zones) -> Result<Vec<DemandTotal>> {
    list.settle_header(collector, |collector| collector.builder.find("0").is_some());
    let fallbacks = list.table.column(&FALLBACK, &collector.options.columns)?;
    collector.has_column_of_fallbacks = fallbacks.is_some();
    list.notice_unused(collector, &[fallbacks]);
    zones.choose_for_list(collector, &list);
    let notices = list.table.sort_out_comments(FirstColumn::KnownStops.if_among(&list.ends), || collector.stop_ids());
    collector.builder.instance.notices.extend(notices);
    list.table.expect_numbers([list.amount].into_iter().chain(fallbacks), collector.options.decimal);
    let is_pivot_table = is_pivot_table(&list);
    let mut origin_above = String::new();
    let (mut totals, mut without_value, mut filled_down) = (Vec::new(), Vec::new(), Vec::new());
    list.table.for_each_row(|row| {
        let amount = row.filled(Some(list.amount)).map(|column| row.amount(column, "demand")).transpose();
        if let Some(ends) = ends_of_total(collector, zones, row, &list) {
            let [origin, destination] = ends.map(|id| id.map(|id| zones.stop(collector, id)).transpose());
            let (origin, destination) =
                origin.and_then(|origin| Ok((origin, destination?))).map_err(|why| row.error(why))?;
            totals.extend(amount?.map(|amount| DemandTotal { line: row.line, origin, destination, amount }));
            return Ok(());
        }
        if !row.cell(list.ends[0]).is_empty() || !is_pivot_table || origin_above.is_empty() {
            row.id(list.ends[0], "origin")?.clone_into(&mut origin_above);
        } else {
            filled_down.push(row.line);
        }
        let (from, to) = (origin_above.as_str(), row.id(list.ends[1], "destination")?);
        let amount = amount?;
        if amount.is_none() {
            without_value.push(row.line);
        }
        // Full tables list zeros even for stops that are not in the network. A row that ends too soon is no such one.
        let is_empty_entry = amount.unwrap_or(0.0) == 0.0 && row.width > list.amount;
        if is_empty_entry && !(zones.knows(collector, from) && zones.knows(collector, to)) {
            return Ok(());
        }
        let fallback = row.filled(fallbacks).map_or(Ok(f64::INFINITY), |column| row.amount(column, "fallback"))?;
        let ends = zones.stop(collector, from).and_then(|from| Ok((from, zones.stop(collector, to)?)));
        ends.and_then(|(from, to)| collector.trip_with_fallback(from, to, amount.unwrap_or(0.0), fallback))
            .map_err(|reason| row.error(reason))
    })?;
    collector.notice_at(list.table.file, &without_value, NO_VALUE);
    collector.notice_at(
        list.table.file,
        &filled_down,
        "the origin is empty, as in a pivot table, and is the one above",
    );
    Ok(totals)
}

/// Excel heads a pivot table with "Sum of trips", and writes each origin only once.
fn is_pivot_table(list: &List<'_>) -> bool {
    let mut headings = openings(list.table.file).take_while(|row| row.line <= list.table.header_line);
    let is_sum = |cell: &String| ["sumof", "summevon"].iter().any(|words| plain(cell).starts_with(words));
    headings.any(|row| row.cells.iter().any(is_sum))
}

/// The origin and the destination that `row` gives the total of, if it is a row of totals. `None` stands for all.
fn ends_of_total<'a>(
    collector: &Collector,
    zones: &Zones,
    row: &TableRow<'a>,
    list: &List<'_>,
) -> Option<[Option<&'a str>; 2]> {
    let is_stop = |cell: &str| zones.knows(collector, cell);
    let is_label =
        |cell: &str| cell.starts_with(|c: char| !c.is_ascii_digit()) && !is_stop(cell) && is_total_label(cell);
    let subject = |cell: &'a str| subject_of_subtotal(cell).filter(|subject| !is_stop(cell) && is_stop(subject));
    match list.ends.map(|column| row.cell(column)) {
        ["", ""] => {
            let is_total = !row.cell(list.amount).is_empty() || row.cells.iter().any(|cell| is_total_label(cell));
            is_total.then_some([None, None])
        }
        [label, ""] | ["", label] if is_label(label) => Some([None, None]),
        [from, ""] => Some([Some(subject(from)?), None]),
        ["", to] => Some([None, Some(subject(to)?)]),
        [from, to] => match [from, to].map(is_label) {
            [false, false] => None,
            [from_all, to_all] => Some([(!from_all).then_some(from), (!to_all).then_some(to)]),
        },
    }
}
