//! Reads the table of stops.

use super::mentions::Mentions;
use super::totals::{Sum, TOTALS_LEFT_OUT};
use super::zones::Zones;
use crate::io::read::collector::{Collector, StopColumns, is_centroid};
use crate::io::read::coordinates::lie_on_earth_if_swapped;
use crate::io::table::Cells;
use crate::io::table::columns::{
    LAT, LON, NAME, NODE_TYPE, NamedColumn, OTHER_STOP_ID, PASS_THROUGH, Role, STOP_ID, X, Y, ZONE, plain,
};
use crate::io::table::{FirstColumn, Table, TableRow, is_total_label};
use crate::io::text::TextFile;
use crate::model::Result;
use crate::model::option_names::option_set_to;

/// What coordinates are measured in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Units {
    Plane,
    Degrees,
    /// Degrees, unless all are whole numbers, as those of a drawing grid are, or one is out of range.
    DegreesIfInRange,
}

/// `units` holds for columns called x and y.
pub(super) fn read(
    collector: &mut Collector,
    file: &TextFile,
    mentions: &Mentions<'_>,
    zones: &mut Zones,
    units: Units,
) -> Result<()> {
    let options = collector.options;
    let named = &options.columns;
    let (mut table, id) = table_and_ids(collector, file, mentions)?;
    let pair = |x: &Role, y: &Role| match (table.column(x, named)?, table.column(y, named)?) {
        (None, None) => Ok(None),
        _ => table.columns([x, y], named).map(Some),
    };
    let degrees = pair(&LON, &LAT)?;
    let place = if degrees.is_some() { degrees } else { pair(&X, &Y)? };
    let is_from_osm = plain(&table.header[id]) == "osmid";
    let units = if degrees.is_some() || is_from_osm { Units::DegreesIfInRange } else { units };
    let name = table.column(&NAME, named)?;
    let columns = StopColumns { id, name, place, pass_through: table.column(&PASS_THROUGH, named)? };
    // Most instances have no use for these, so two such columns are no error.
    let [zone, node_type] = [&ZONE, &NODE_TYPE].map(|role| table.column(role, &[]).ok().flatten());
    table.expect_numbers(place.into_iter().flatten(), options.decimal);
    let notices = table.sort_out_comments(FirstColumn::NewStops.if_among(&[id]), || mentions.in_links_and_demand());
    collector.builder.instance.notices.extend(notices);

    let (mut totals, mut half_placed) = (Vec::new(), Vec::new());
    table.for_each_row(|row| {
        let is_unused = || !mentions.has_link_at(row.cell(id));
        if reads_like_total(row, id) && is_unused() && has_no_place_of_its_own(collector, row, place) {
            totals.push(row.line);
            return Ok(());
        }
        let is_centroid = is_centroid(row, &table.header, node_type);
        let stop = collector.list_stop(row, columns, is_centroid)?;
        if place.is_some_and(|[x, y]| row.filled(Some(x)).is_some() != row.filled(Some(y)).is_some()) {
            half_placed.push(row.line);
        }
        if let Some(zone) = row.filled(zone) {
            zones.add(row.cell(zone), stop, is_centroid, row.filled(columns.pass_through).is_some());
        }
        Ok(())
    })?;
    collector.notice_at(file, &totals, TOTALS_LEFT_OUT);
    collector.notice_at(file, &half_placed, "one coordinate is missing, so the stop has no position");
    collector.stops_file = Some(file.name().into_owned());
    if let Some(place) = place.filter(|_| units != Units::Plane) {
        settle_degrees(collector, &table, place, units, if degrees.is_some() { ["lon", "lat"] } else { ["x", "y"] });
    }
    Ok(())
}

/// The table, and its column of ids.
fn table_and_ids<'a>(
    collector: &mut Collector,
    file: &'a TextFile,
    mentions: &Mentions<'_>,
) -> Result<(Table<'a>, usize)> {
    let named = &collector.options.columns;
    let table = match Table::with_header(file, &[&STOP_ID], named) {
        Ok(table) => table,
        Err(error) => {
            let table = with_row_names(file, named).ok_or(error)?;
            collector.notice_at(file, &[table.header_line], "the first column has no header, and was read as the ids");
            return Ok((table, 0));
        }
    };
    let [id] = table.columns([&STOP_ID], named)?;
    // The names serve as ids only if the links use them.
    let are_names = table.column(&NAME, named).is_ok_and(|name| name == Some(id)) && STOP_ID.named(named).is_none();
    let other = table.columns([&OTHER_STOP_ID], &[]).ok().map(|[column]| column);
    let other = other.or(table.header[0].is_empty().then_some(0)).filter(|&other| {
        are_names && {
            let used = mentions.in_links();
            let matches = |column: usize| table.values(&[column]).intersection(&used).count();
            matches(other) > matches(id)
        }
    });
    Ok((table, other.unwrap_or(id)))
}

/// A table of coordinates whose ids are R's row names, or an index of pandas that has no name.
fn with_row_names<'a>(file: &'a TextFile, named: &[NamedColumn]) -> Option<Table<'a>> {
    let with = |roles: [&Role; 2]| Table::with_header(file, &roles, named).ok();
    with([&LON, &LAT])
        .or_else(|| with([&X, &Y]))
        .filter(|table| table.header[0].is_empty() && STOP_ID.named(named).is_none())
}

fn reads_like_total(row: &TableRow<'_>, id: usize) -> bool {
    match row.cell(id) {
        "" => row.cells.iter().any(|cell| is_total_label(cell)),
        id => is_total_label(id),
    }
}

/// Whether the coordinates in `row` are missing, or the sums of those above it.
fn has_no_place_of_its_own(collector: &Collector, row: &TableRow<'_>, place: Option<[usize; 2]>) -> bool {
    let positions = || collector.builder.instance.stops.iter().flat_map(|stop| stop.position);
    let sums = [Sum::of(positions().map(|at| at.x)), Sum::of(positions().map(|at| at.y))];
    let is_own = |(column, sum): (usize, Sum)| row.number(column, "coordinate").is_ok_and(|value| !sum.matches(value));
    !place.into_iter().flatten().zip(sums).any(is_own)
}

/// Marks the coordinates in the columns `place` as geographic if they can be, and otherwise says why not.
fn settle_degrees(collector: &mut Collector, table: &Table<'_>, place: [usize; 2], units: Units, roles: [&str; 2]) {
    let instance = &mut collector.builder.instance;
    let has_fractions =
        instance.stops.iter().flat_map(|stop| stop.position).any(|at| at.x.fract() != 0.0 || at.y.fract() != 0.0);
    let are_degrees = has_fractions || units == Units::Degrees;
    instance.geographic = are_degrees && instance.lies_on_earth();
    if are_degrees && lie_on_earth_if_swapped(instance) {
        let named = |role: &str, column: usize| option_set_to("columns", format!("{role}={}", table.header[column]));
        let text = format!(
            "longitude and latitude seem to be swapped, since a latitude is beyond ±90; if so, give {} {}",
            named(roles[0], place[1]),
            named(roles[1], place[0])
        );
        collector.notice_at(table.file, &[table.header_line], &text);
    }
}
