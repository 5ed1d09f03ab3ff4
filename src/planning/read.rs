//! Reads LinTim's pools, costs and line concepts, and the lines and loads of gorg's own reports.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde::Deserialize;

use super::assignment::loads_within;
use super::line::{Line, LineCosts, LinePool, RunningLine, start_of};
use super::loads::has_directed_edges;
use crate::io::escape::quoted;
use crate::io::table::Cells;
use crate::io::table::{Table, TableRow};
use crate::io::text::TextFile;
use crate::io::{ReadOptions, edges_json, open_lintim_file, read_json};
use crate::model::{Design, Error, Instance, Result};

impl LinePool {
    /// Reads a `Pool.giv` or a `Line-Concept.lin`, with the encoding of `options`. The lines cost what `costs` says.
    ///
    /// Edge ids are the links' ids, or their places from 1 in an instance without ids. Lines run in both directions,
    /// unless the pool is *directed*: the instance's edges are each for one direction, or some line has a one-way link.
    /// Then each runs only as it is listed, as in LinTim.
    pub fn read(instance: &Instance, path: impl AsRef<Path>, costs: &LineCosts, options: &ReadOptions) -> Result<Self> {
        costs.check()?;
        let listed = listed_lines(instance, path.as_ref(), costs, options)?;
        let (ids, lines) = listed.into_iter().map(|listed| (listed.id, listed.line)).unzip();
        Ok(Self { ids, lines })
    }

    /// Gives each line its cost from a `Pool-Cost.giv`, read with the encoding and the decimal mark of `options`.
    pub fn with_costs_from(mut self, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let mut costs = HashMap::new();
        for_each_row(path, 3, &[1, 2], options, |row| {
            let id = whole_number(row, 0, "line id")?;
            match costs.insert(id, row.amount(2, "cost")?) {
                Some(_) => Err(row.error(format!("line {id} has a second cost; keep one"))),
                None => Ok(()),
            }
        })?;
        for (id, line) in self.ids.iter().zip(&mut self.lines) {
            let missing = || Error::in_file(path, format!("line {id} of the pool has no cost; add a row"));
            line.cost = *costs.get(id).ok_or_else(missing)?;
        }
        Ok(self)
    }
}

/// The lines that run in a `Line-Concept.lin`, or in the JSON of a [`Report`](super::Report).
pub fn read_running_lines(
    instance: &Instance,
    path: impl AsRef<Path>,
    options: &ReadOptions,
) -> Result<Vec<RunningLine>> {
    let path = path.as_ref();
    let mut lines = if TextFile::open(path, options.encoding)?.text.trim_start().starts_with('{') {
        lines_in_json(instance, path)?
    } else {
        let running = |ListedLine { id, line, frequency }| match frequency {
            Some(frequency) => Ok(RunningLine::new(id, &line, frequency)),
            None => Err(Error::in_file(path, format!("line {id} has no frequency; name a line concept, not a pool"))),
        };
        listed_lines(instance, path, &LineCosts::default(), options)?.into_iter().map(running).collect::<Result<_>>()?
    };
    lines.retain(|line| line.frequency > 0);
    Ok(lines)
}

/// The loads that the file of `design` states, as those of REWARD are not on shortest paths; otherwise those of shortest
/// paths.
pub(crate) fn stated_or_shortest_path_loads(instance: &Instance, design: &Design, path: &Path) -> Vec<f64> {
    if let Some(reason) = instance.describe_unserved_pair(design) {
        tracing::warn!("notice: {reason}; such pairs add no load");
    }
    if instance.has_fallbacks() {
        let graph = instance.graph(design);
        return instance.loads(&graph, &instance.trips().distances(&graph, None));
    }
    stated_loads(instance, design, path).unwrap_or_else(|| loads_within(instance, design))
}

/// The loads in the JSON of a report, which lists the links of `design` in their order.
fn stated_loads(instance: &Instance, design: &Design, path: &Path) -> Option<Vec<f64>> {
    let report = read_json(path).ok()?;
    let mut edges = report.get("edges")?.as_array()?.iter();
    let mut loads = vec![0.0; instance.links.len()];
    for (link, expected) in design.links().zip(edges_json(instance, design)) {
        let edge =
            edges.next().filter(|edge| ["from", "to", "length"].into_iter().all(|key| edge[key] == expected[key]))?;
        loads[link] = edge["load"].as_f64().filter(|&load| load >= 0.0)?;
    }
    Some(loads)
}

/// A line of a file, under its id there.
struct ListedLine {
    id: u64,
    line: Line,
    /// Only a line concept has one.
    frequency: Option<u64>,
}

/// The rows of one line.
struct LineRows {
    first_row: usize,
    /// Each link, and whether its edge id is that of its opposite direction.
    links_by_order: BTreeMap<u64, (usize, bool)>,
    frequency: Option<u64>,
}

/// By rising id.
fn listed_lines(instance: &Instance, path: &Path, costs: &LineCosts, options: &ReadOptions) -> Result<Vec<ListedLine>> {
    let has_ids = instance.links.iter().any(|link| link.id.is_some());
    let link_at_place =
        |edge: &str| edge.parse::<usize>().ok()?.checked_sub(1).filter(|&link| link < instance.links.len());
    let mut lines: BTreeMap<u64, LineRows> = BTreeMap::new();
    for_each_row(path, 4, &[], options, |row| {
        let id = whole_number(row, 0, "line id")?;
        let order = whole_number(row, 1, "edge order")?;
        let edge = row.text(2, "edge id")?;
        let link = if has_ids { instance.link_index(edge) } else { link_at_place(edge) };
        let link = link.ok_or_else(|| {
            row.error(format!(
                "the instance has no edge {}; name the data set that these lines belong to",
                quoted(edge)
            ))
        })?;
        let frequency = row.filled(Some(3)).map(|column| whole_number(row, column, "frequency")).transpose()?;
        let rows = lines.entry(id).or_insert_with(|| LineRows {
            first_row: row.line,
            links_by_order: BTreeMap::new(),
            frequency,
        });
        if rows.frequency != frequency {
            return Err(row.error(format!("line {id} has two frequencies; give the same in each of its rows")));
        }
        let is_turned = instance.links[link].opposite.as_ref().is_some_and(|other| other.id.as_deref() == Some(edge));
        match rows.links_by_order.insert(order, (link, is_turned)) {
            Some(_) => Err(row.error(format!("line {id} has the edge order {order} twice; give each line its own id"))),
            None => Ok(()),
        }
    })?;
    let mut edges = lines.values().flat_map(|rows| rows.links_by_order.values());
    let is_directed = has_directed_edges(instance) || edges.any(|&(link, _)| instance.links[link].one_way);
    let listed = |(id, rows): (u64, LineRows)| {
        let (links, is_turned): (Vec<usize>, Vec<bool>) = rows.links_by_order.into_values().unzip();
        let back = links.iter().rev().copied().filter(|_| !is_directed).collect();
        let line = start_of(instance, &links, is_directed && is_turned[0])
            .and_then(|start| Line::from_stop(instance, start, links, back, costs))
            .map_err(|error| {
                Error::at_line(path, rows.first_row, format!("the edges of line {id} make no path: {error}"))
            })?;
        Ok(ListedLine { id, line, frequency: rows.frequency })
    };
    lines.into_iter().map(listed).collect()
}

fn lines_in_json(instance: &Instance, path: &Path) -> Result<Vec<RunningLine>> {
    #[derive(Deserialize)]
    struct StoredLine {
        id: u64,
        stops: Vec<String>,
        return_stops: Option<Vec<String>>,
        frequency: u64,
    }
    let refuse = |message: String| Error::in_file(path, message);
    let lines = read_json(path)?.remove("lines");
    let lines = lines.ok_or_else(|| refuse("the file has no list 'lines'; name the JSON of a line plan".into()))?;
    let lines: Vec<StoredLine> =
        serde_json::from_value(lines).map_err(|error| refuse(format!("in 'lines': {error}")))?;
    let running = |StoredLine { id, stops, return_stops, frequency }| {
        let index = |stop: &String| {
            instance
                .stop_index(stop)
                .ok_or_else(|| refuse(format!("line {id}: the instance has no stop {}", quoted(stop))))
        };
        let stops = stops.iter().map(index).collect::<Result<Vec<_>>>()?;
        let return_stops = match return_stops {
            Some(back) => back.iter().map(index).collect::<Result<_>>()?,
            None => stops.iter().rev().copied().collect(),
        };
        let line = RunningLine { id, stops, return_stops, frequency };
        let is_no_link = |hop: &[usize]| instance.links_between(hop[0], hop[1]).is_empty();
        if line.stops.len() < 2 || line.course().windows(2).any(is_no_link) {
            return Err(refuse(format!(
                "line {id} follows no path of this instance; name the one that it was planned for"
            )));
        }
        Ok(line)
    };
    lines.into_iter().map(running).collect()
}

/// Visits the rows of a LinTim file of `width` columns, of which those in `numeric` hold real numbers.
fn for_each_row(
    path: &Path,
    width: usize,
    numeric: &[usize],
    options: &ReadOptions,
    visit: impl FnMut(&TableRow<'_>) -> Result<()>,
) -> Result<()> {
    let file = open_lintim_file(path, options)?;
    let mut table = Table::positional(&file, width)?;
    table.expect_numbers(numeric.iter().copied(), options.decimal);
    table.for_each_row(visit)
}

fn whole_number(row: &TableRow<'_>, column: usize, what: &str) -> Result<u64> {
    let text = row.text(column, what)?;
    text.parse()
        .map_err(|_| row.error(format!("the {what} is {}; give a whole number that is not negative", quoted(text))))
}
