//! Reads the table of links.

use std::collections::HashMap;

use super::mentions::Mentions;
use super::three_columns::List;
use super::totals::{Sum, TOTALS_LEFT_OUT, is_total_label};
use crate::io::read::collector::Collector;
use crate::io::read::lookalikes::folded;
use crate::io::read::options::{LengthFrom, ReadOptions};
use crate::io::table::columns::{
    BUILT, COST, FROM, LENGTH, LINK_ID, ONE_WAY, PROJECT, TIME, TO, plain, resource_column,
};
use crate::io::table::{FirstColumn, Row, Table};
use crate::io::text::{TextFile, quoted};
use crate::model::option_names::option_set_to;
use crate::model::{Link, Result};

/// A row of totals, with those of the lengths and the costs if it has them.
struct Total {
    line: usize,
    length: Option<f64>,
    cost: Option<f64>,
}

/// The optional columns.
struct Columns {
    cost: Option<usize>,
    built: Option<usize>,
    id: Option<usize>,
    project: Option<usize>,
    one_way: Option<usize>,
    /// For each of [`ReadOptions::resources`].
    resources: Vec<usize>,
}

/// Which way a row's link leads.
#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forwards,
    /// OpenStreetMap writes -1 for this.
    Backwards,
    Both,
}

impl Direction {
    fn of(row: &Row<'_>, one_way: Option<usize>) -> Result<Self> {
        Ok(match row.filled(one_way) {
            Some(column) if row.cell(column) == "-1" => Self::Backwards,
            Some(column) if !row.flag(column, "oneway")? => Self::Both,
            _ => Self::Forwards,
        })
    }
}

pub(super) fn find<'a>(file: &'a TextFile, options: &ReadOptions) -> Result<List<'a>> {
    let length = if options.length_from == LengthFrom::Time { &TIME } else { &LENGTH };
    List::find(file, [&FROM, &TO, length], &options.columns)
}

pub(super) fn read(
    collector: &mut Collector,
    mut list: List<'_>,
    mentions: &Mentions<'_>,
    is_gmns: bool,
) -> Result<()> {
    let stops = |collector: &Collector| {
        if collector.stops_file.is_some() { collector.stop_ids() } else { mentions.in_links_and_demand() }
    };
    list.settle_header(collector, |collector| stops(collector).contains("0"));
    let first = if collector.stops_file.is_some() { FirstColumn::KnownStops } else { FirstColumn::NewStops };
    let notices = list.table.sort_out_comments(first.if_among(&list.ends), || stops(collector));
    collector.builder.instance.notices.extend(notices);
    let columns = optional_columns(collector, &list, is_gmns)?;
    list.table.expect_numbers(
        [list.amount].into_iter().chain(columns.cost).chain(columns.resources.iter().copied()),
        collector.options.decimal,
    );
    read_rows(collector, &list, &columns)?;
    if let Some(cost) = columns.cost {
        notice_costs_of_zero(collector, &list.table, cost);
    }
    notice_project_named_none(collector);
    notice_lookalike_projects(collector);
    Ok(())
}

/// Finds them, and names the columns that are left.
fn optional_columns(collector: &mut Collector, list: &List<'_>, is_gmns: bool) -> Result<Columns> {
    let named = &collector.options.columns;
    let cost = list.table.column(&COST, named)?;
    let toll = cost.filter(|&cost| is_gmns && COST.named(named).is_none() && plain(list.heading(cost)) == "cost");
    let built = list.table.column(&BUILT, named)?;
    let id = list.table.column(&LINK_ID, named)?;
    let project = list.table.column(&PROJECT, named)?;
    let one_way = list
        .table
        .column(&ONE_WAY, named)
        .or_else(|error| if collector.options.directed { Err(error) } else { Ok(None) })?;
    let mut resources = Vec::new();
    for (role, named) in collector.options.resources.iter().map(|header| resource_column(header)) {
        resources.extend(list.table.column(role, &named)?);
    }
    let used: Vec<_> =
        [cost, built, id, project, one_way].into_iter().chain(resources.iter().copied().map(Some)).collect();
    let offered = project.is_none().then(|| offer_project_column(collector, list, &used)).flatten();
    list.notice_unused(collector, &[&used[..], &[offered]].concat());
    if let Some(toll) = toll {
        let option = option_set_to("columns", format!("cost={}", list.heading(toll)));
        let text =
            format!("in GMNS 'cost' is a toll, so links cost their length; {option} takes it as the building cost");
        collector.notice_at(list.table.file, &[list.table.header_line], &text);
    }
    Ok(Columns { cost: cost.filter(|_| toll.is_none()), built, id, project, one_way, resources })
}

fn read_rows(collector: &mut Collector, list: &List<'_>, columns: &Columns) -> Result<()> {
    let &Columns { cost, built, id, project, one_way, ref resources } = columns;
    let file = list.table.file;
    let (mut without_cost, mut totals) = (Vec::new(), Vec::new());
    let mut stated_costs = Sum::default();
    collector.builder.directed = one_way.is_some();
    collector.builder.instance.resources.clone_from(&collector.options.resources);
    list.table.for_each_row(|row| {
        let number = |column, what| row.filled(column).map(|column| row.amount(column, what)).transpose();
        if is_row_of_totals(collector, row, list) {
            let (length, cost) = (number(Some(list.amount), "length")?, number(cost, "cost")?);
            totals.push(Total { line: row.line, length, cost });
            return Ok(());
        }
        let from = collector.link_end(row, list.ends[0])?;
        let to = collector.link_end(row, list.ends[1])?;
        let length = row.amount(list.amount, "length")?;
        let built = row.filled(built).map_or(Ok(false), |built| row.flag(built, "built"))?;
        let stated_cost = number(cost, "cost")?;
        match stated_cost {
            Some(cost) => stated_costs.add(cost),
            None if cost.is_some() && !built => without_cost.push(row.line),
            None => {}
        }
        let direction = Direction::of(row, one_way)
            .or_else(|error| if collector.options.directed { Err(error) } else { Ok(Direction::Both) })?;
        let (from, to) =
            if direction == Direction::Backwards && collector.options.directed { (to, from) } else { (from, to) };
        let resource =
            |&column: &usize| row.filled(Some(column)).map_or(Ok(0.0), |column| row.signed_amount(column, "resource"));
        let resources = resources.iter().map(resource).collect::<Result<_>>()?;
        let id = row.optional_text(id, "link id")?.map(str::to_owned);
        let project = row.optional_text(project, "project")?.map(str::to_owned);
        let link = Link {
            from,
            to,
            length,
            cost: stated_cost.unwrap_or(length),
            built,
            id,
            project,
            one_way: direction != Direction::Both,
            resources,
        };
        collector.link(link).map_err(|reason| row.error(reason))
    })?;
    check_totals(collector, file, &totals, stated_costs)?;
    collector.notice_at(file, &without_cost, "the link has an empty cost, and so costs its length");
    Ok(())
}

/// A row that names no stop, and has the label of a total or only a sum.
fn is_row_of_totals(collector: &Collector, row: &Row<'_>, list: &List<'_>) -> bool {
    let is_label = |cell: &str| collector.builder.find(cell).is_none() && is_total_label(cell);
    let [from, to] = list.ends.map(|column| row.cell(column));
    match (from.is_empty(), to.is_empty()) {
        (true, true) => !row.cell(list.amount).is_empty() || row.cells.iter().any(|cell| is_total_label(cell)),
        (false, false) => from == to && is_label(from),
        _ => is_label(from) || is_label(to),
    }
}

fn check_totals(collector: &mut Collector, file: &TextFile, totals: &[Total], costs: Sum) -> Result<()> {
    if totals.is_empty() {
        return Ok(());
    }
    let lengths = Sum::of(collector.builder.instance.links.iter().map(|link| link.length));
    for total in totals {
        for (stated, sum) in [(total.length, lengths), (total.cost, costs)] {
            stated.map_or(Ok(()), |stated| sum.check(stated, file, total.line))?;
        }
    }
    collector.notice_at(file, &totals.iter().map(|total| total.line).collect::<Vec<_>>(), TOTALS_LEFT_OUT);
    Ok(())
}

/// Such a column is mostly one of tolls, or one that nobody has filled in.
fn notice_costs_of_zero(collector: &mut Collector, table: &Table<'_>, cost: usize) {
    let mut candidates = collector.builder.instance.links.iter().filter(|link| !link.built).peekable();
    if candidates.peek().is_some() && candidates.all(|link| link.cost == 0.0) {
        let text = format!(
            "every cost in the column {} is 0, so any budget builds everything; without that column, links cost their length",
            quoted(&table.header[cost])
        );
        collector.notice_at(table.file, &[table.header_line], &text);
    }
}

/// Says how to use a column called `project`, and returns that column.
fn offer_project_column(collector: &mut Collector, list: &List<'_>, used: &[Option<usize>]) -> Option<usize> {
    let is_called_project = |header: &String| matches!(plain(header).as_str(), "project" | "projectid" | "projectname");
    let column =
        list.table.header.iter().position(is_called_project).filter(|&column| !used.contains(&Some(column)))?;
    let header = list.heading(column);
    collector.notice(format!(
        "{}: ignored the column {}; if the links of a project are built together or not at all, give {}",
        list.table.file.name(),
        quoted(header),
        option_set_to("columns", format!("project={header}"))
    ));
    Some(column)
}

/// A column of projects that was filled in as a flag would tie all other links together.
fn notice_project_named_none(collector: &mut Collector) {
    let means_none = |name: &&str| ["0", "0.0", "no", "false", "none", "-"].contains(&name.to_lowercase().as_str());
    let mut names = collector.builder.instance.links.iter().filter_map(|link| link.project.as_deref());
    if let Some(name) = names.find(means_none).map(quoted) {
        collector
            .notice(format!("the links of the project {name} are built together; leave the cell empty for no project"));
    }
}

/// A slip in spelling would let half of a corridor be built.
fn notice_lookalike_projects(collector: &mut Collector) {
    let mut first_spelling = HashMap::new();
    let mut names = collector.builder.instance.links.iter().filter_map(|link| link.project.as_deref());
    let twins = names.find_map(|name| {
        Some([*first_spelling.entry(folded(name)).or_insert(name), name]).filter(|[first, name]| first != name)
    });
    if let Some([first, second]) = twins.map(|names| names.map(quoted)) {
        collector.notice(format!("{first} and {second} look alike, but are read as two projects"));
    }
}
