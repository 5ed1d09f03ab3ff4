//! Reads the table of links.

use super::geometries::Geometries;
use super::gmns;
use super::mentions::Mentions;
use super::speeds::{Speeds, column_of_speeds};
use super::three_columns::List;
use super::totals::{Sum, TOTALS_LEFT_OUT};
use crate::io::read::collector::Collector;
use crate::io::read::direction_columns::{LengthColumns, length_on_the_ground};
use crate::io::read::folder::Files;
use crate::io::read::link_columns::LinkColumns;
use crate::io::read::options::{LengthFrom, ReadOptions};
use crate::io::table::columns::{ALLOWED_USES, COST, FROM, LENGTH, Match, SPEED, TIME, TO, plain};
use crate::io::table::{Cells, FirstColumn, TableRow, is_total_label};
use crate::io::text::TextFile;
use crate::model::Result;
use crate::model::directions::Listing;
use crate::model::option_names::option_set_to;

/// A row of totals, with those of the lengths and the costs if it has them.
struct Total {
    line: usize,
    length: Option<f64>,
    cost: Option<f64>,
}

pub(super) fn find<'a>(file: &'a TextFile, options: &ReadOptions) -> Result<List<'a>> {
    let length = if options.length_from == LengthFrom::Time { &TIME } else { &LENGTH };
    let with = |length| List::find(file, [&FROM, &TO, length], &options.columns);
    let with_speeds = || with(&LENGTH).ok().filter(|list| column_of_speeds(list, options).is_some());
    let mut list = with(length).or_else(|error| with_speeds().ok_or(error))?;
    if LENGTH.named(&options.columns).is_none() {
        list.amount = length_on_the_ground(&list.table.header, list.amount);
    }
    Ok(list)
}

/// `gmns` has the files if the table is GMNS's.
pub(super) fn read(
    collector: &mut Collector,
    mut list: List<'_>,
    mentions: &Mentions<'_>,
    gmns: Option<&Files>,
) -> Result<()> {
    let stops = |collector: &Collector| {
        if collector.stops_file.is_some() { collector.stop_ids() } else { mentions.in_links_and_demand() }
    };
    list.settle_header(collector, |collector| stops(collector).contains("0"));
    let first = if collector.stops_file.is_some() { FirstColumn::KnownStops } else { FirstColumn::NewStops };
    let notices = list.table.sort_out_comments(first.if_among(&list.ends), || stops(collector));
    collector.builder.instance.notices.extend(notices);

    let (header, options) = (&list.table.header, collector.options);
    let heading = header.get(list.amount);
    collector.builder.instance.has_minutes = (options.length_from == LengthFrom::Time || heading.is_some_and(is_time))
        && !heading.is_some_and(|heading| names_other_unit_than_minutes(heading));
    let has_uses = !ALLOWED_USES.claimants(header, &[], Match::Listed).is_empty();
    let groups = gmns.filter(|_| has_uses).map(|files| gmns::groups_of_uses(collector, files)).transpose()?;
    let columns = LinkColumns::find(header, Listing::Unknown, options, &groups.unwrap_or_default(), &|column| {
        list.table.distinct(column)
    });
    let mut columns = columns.map_err(|reason| list.table.header_error(reason))?;
    let lengths =
        LengthColumns::find(header, list.amount, options).map_err(|reason| list.table.header_error(reason))?;
    let mut geometries = Geometries::new(collector, &list, lengths, gmns);
    let speeds = column_of_speeds(&list, options);
    let used: Vec<_> = columns.used().chain(lengths.used()).chain(speeds).map(Some).chain(geometries.columns).collect();
    list.notice_unused(collector, &used);
    if gmns.is_some() {
        leave_out_tolls(collector, &list, &mut columns);
    }
    list.table.expect_numbers(lengths.used().chain(columns.numbers()).chain(speeds), options.decimal);
    geometries.find_unit(collector, &list);
    let file = list.table.file;
    let speeds = speeds.map(|column| {
        let stated = gmns.and_then(|files| gmns::setting(collector, files, &SPEED));
        Speeds::new(column, geometries.unit_of_lengths(collector, &list), stated.as_deref())
    });
    let speeds = speeds.transpose().map_err(|reason| file.error(reason))?;
    collector.builder.directions.listing = Listing::Unknown;
    read_rows(collector, &list, &mut columns, &mut geometries, speeds.as_ref())?;
    if let Some(Speeds { reading, .. }) = speeds {
        collector.notice(format!("{}: travel times are minutes, for {reading}", file.name()));
    }
    geometries.report(collector, file);
    collector.notice_at(file, &columns.without_cost, "the link has an empty cost, and so costs its length");
    let at_header = file.place(&[list.table.header_line]);
    columns.finish(collector, &file.name(), &list.table.header, &at_header).map_err(|reason| file.error(reason))
}

fn leave_out_tolls(collector: &mut Collector, list: &List<'_>, columns: &mut LinkColumns) {
    let is_toll =
        |cost: &mut usize| COST.named(&collector.options.columns).is_none() && plain(list.heading(*cost)) == "cost";
    if let Some(toll) = columns.cost.take_if(is_toll) {
        let option = option_set_to("columns", format!("cost={}", list.heading(toll)));
        let text =
            format!("in GMNS 'cost' is a toll, so links cost their length; {option} takes it as the building cost");
        collector.notice_at(list.table.file, &[list.table.header_line], &text);
    }
}

fn read_rows(
    collector: &mut Collector,
    list: &List<'_>,
    columns: &mut LinkColumns,
    geometries: &mut Geometries,
    speeds: Option<&Speeds>,
) -> Result<()> {
    let (mut totals, mut lengths, mut costs) = (Vec::new(), Sum::default(), Sum::default());
    list.table.for_each_row(|row| {
        let number = |column, what| row.filled(column).map(|column| row.amount(column, what)).transpose();
        if is_row_of_totals(collector, row, list) {
            let (length, cost) = (number(Some(list.amount), "length")?, number(columns.cost, "cost")?);
            totals.push(Total { line: row.line, length, cost });
            return Ok(());
        }
        let ends = [collector.link_end(row, list.ends[0])?, collector.link_end(row, list.ends[1])?];
        let (course, length) = geometries.of(collector, row, ends)?;
        lengths.add(length.values[0]);
        number(columns.cost, "cost")?.into_iter().for_each(|cost| costs.add(cost));
        if !columns.admits(row) {
            return Ok(());
        }
        columns.add(collector, row, row.line, speeds.map_or(Ok(length), |speeds| speeds.times(row, length))?, course)
    })?;
    check_totals(collector, list.table.file, &totals, [lengths, costs])
}

/// A row that names no stop, and has the label of a total or only a sum.
fn is_row_of_totals(collector: &Collector, row: &TableRow<'_>, list: &List<'_>) -> bool {
    let is_label = |cell: &str| collector.builder.find(cell).is_none() && is_total_label(cell);
    let [from, to] = list.ends.map(|column| row.cell(column));
    match (from.is_empty(), to.is_empty()) {
        (true, true) => !row.cell(list.amount).is_empty() || row.cells.iter().any(|cell| is_total_label(cell)),
        (false, false) if from == to && is_label(from) => true,
        // A spreadsheet has added up the numbers of the stops too.
        (false, false) => {
            let is_new = |id: &str| collector.builder.find(id).is_none();
            !list.ends.contains(&0) && is_total_label(row.cell(0)) && (is_new(from) || is_new(to))
        }
        _ => is_label(from) || is_label(to),
    }
}

fn check_totals(
    collector: &mut Collector,
    file: &TextFile,
    totals: &[Total],
    [lengths, costs]: [Sum; 2],
) -> Result<()> {
    if totals.is_empty() {
        return Ok(());
    }
    for total in totals {
        for (stated, sum) in [(total.length, lengths), (total.cost, costs)] {
            stated.map_or(Ok(()), |stated| sum.check(stated, file, total.line))?;
        }
    }
    collector.notice_at(file, &totals.iter().map(|total| total.line).collect::<Vec<_>>(), TOTALS_LEFT_OUT);
    Ok(())
}

fn is_time(heading: &String) -> bool {
    !TIME.claimants(std::slice::from_ref(heading), &[], Match::Composed).is_empty()
}

fn names_other_unit_than_minutes(heading: &str) -> bool {
    let units = ["s", "sec", "secs", "second", "seconds", "h", "hour", "hours"];
    heading.to_lowercase().split(|sign: char| !sign.is_alphabetic()).any(|word| units.contains(&word))
}
