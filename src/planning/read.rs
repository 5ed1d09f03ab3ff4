//! Reads lines: LinTim's pools, costs and line concepts, and gorg's own line plans.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use serde::Deserialize;

use super::{Line, LineCosts};
use crate::io::read_json;
use crate::io::table::{Row, Table};
use crate::io::text::{TextFile, quoted};
use crate::plot::DrawnLine;
use crate::{Error, Instance, Result};

/// A line of a file, under its id there.
#[derive(Clone, Debug)]
pub(crate) struct ListedLine {
    pub id: u64,
    pub line: Line,
    /// Only a line concept has one.
    frequency: Option<u64>,
}

/// The lines of a `Pool.giv`, or of a `Line-Concept.lin`, by rising id. Edge ids are the links' ids, or their places
/// from 1 in an instance without ids.
pub(crate) fn pool(instance: &Instance, path: &Path, costs: &LineCosts) -> Result<Vec<ListedLine>> {
    let has_ids = instance.links.iter().any(|link| link.id.is_some());
    let id_of = |index: usize| if has_ids { instance.links[index].id.clone() } else { Some((index + 1).to_string()) };
    let links: HashMap<String, usize> =
        (0..instance.links.len()).filter_map(|link| Some((id_of(link)?, link))).collect();

    #[derive(Default)]
    struct Rows {
        first_row: usize,
        links_by_order: BTreeMap<u64, usize>,
        frequency: Option<u64>,
    }
    let mut lines: BTreeMap<u64, Rows> = BTreeMap::new();
    for_each_row(path, 4, &[], |row| {
        let (id, order, edge) = (whole(row, 0, "line id")?, whole(row, 1, "edge order")?, row.text(2, "edge id")?);
        let link = links.get(edge).ok_or_else(|| {
            row.fault(format!(
                "the instance has no edge {}; name the data set that these lines belong to",
                quoted(edge)
            ))
        })?;
        let frequency = row.filled(Some(3)).map(|column| whole(row, column, "frequency")).transpose()?;
        let rows = lines.entry(id).or_insert_with(|| Rows { first_row: row.line, frequency, ..Rows::default() });
        if rows.frequency != frequency {
            return Err(row.fault(format!("line {id} has two frequencies; give the same in each of its rows")));
        }
        match rows.links_by_order.insert(order, *link) {
            Some(_) => Err(row.fault(format!("line {id} has the edge order {order} twice; give each line its own id"))),
            None => Ok(()),
        }
    })?;
    let listed = |(id, rows): (u64, Rows)| {
        let line = Line::along(instance, rows.links_by_order.into_values().collect(), costs).map_err(|fault| {
            Error::at_line(path, rows.first_row, format!("the edges of line {id} make no path: {fault}"))
        })?;
        Ok(ListedLine { id, line, frequency: rows.frequency })
    };
    lines.into_iter().map(listed).collect()
}

/// Gives each of `lines` its cost from a `Pool-Cost.giv`.
pub(crate) fn pool_costs(path: &Path, lines: &mut [ListedLine]) -> Result<()> {
    let mut costs = HashMap::new();
    for_each_row(path, 3, &[1, 2], |row| {
        let id = whole(row, 0, "line id")?;
        match costs.insert(id, row.amount(2, "cost")?) {
            Some(_) => Err(row.fault(format!("line {id} has a second cost; keep one"))),
            None => Ok(()),
        }
    })?;
    lines.iter_mut().try_for_each(|ListedLine { id, line, .. }| {
        line.cost = *costs
            .get(id)
            .ok_or_else(|| Error::in_file(path, format!("line {id} of the pool has no cost; add a row")))?;
        Ok(())
    })
}

/// The lines that run in a `Line-Concept.lin`, or in a JSON file of `gorg lines`.
pub(crate) fn running_lines(instance: &Instance, path: &Path) -> Result<Vec<DrawnLine>> {
    let mut lines = if TextFile::open(path, None)?.text.trim_start().starts_with('{') {
        lines_in_json(instance, path)?
    } else {
        let drawn = |ListedLine { id, line, frequency }| match frequency {
            Some(frequency) => Ok(DrawnLine { id, stops: line.stops, frequency }),
            None => Err(Error::in_file(path, format!("line {id} has no frequency; name a line concept, not a pool"))),
        };
        pool(instance, path, &LineCosts::default())?.into_iter().map(drawn).collect::<Result<_>>()?
    };
    lines.retain(|line| line.frequency > 0);
    Ok(lines)
}

fn lines_in_json(instance: &Instance, path: &Path) -> Result<Vec<DrawnLine>> {
    #[derive(Deserialize)]
    struct Stored {
        id: u64,
        stops: Vec<String>,
        frequency: u64,
    }
    let fault = |message: String| Error::in_file(path, message);
    let lines = read_json(path)?.remove("lines");
    let lines =
        lines.ok_or_else(|| fault("the file has no list 'lines'; write one with gorg lines -o FILE.json".into()))?;
    let lines: Vec<Stored> = serde_json::from_value(lines).map_err(|error| fault(format!("in 'lines': {error}")))?;
    let index_of: HashMap<&str, usize> = instance.stops.iter().map(|stop| stop.id.as_str()).zip(0..).collect();
    let graph = instance.graph(&crate::Design::complete(instance));
    let drawn = |Stored { id, stops, frequency }| {
        let index = |stop: &String| {
            let unknown = || fault(format!("line {id}: the instance has no stop {}", quoted(stop)));
            index_of.get(stop.as_str()).copied().ok_or_else(unknown)
        };
        let stops = stops.iter().map(index).collect::<Result<Vec<_>>>()?;
        if stops.len() < 2 || stops.windows(2).any(|hop| graph.arcs(hop[0]).iter().all(|arc| arc.head() != hop[1])) {
            return Err(fault(format!(
                "line {id} follows no path of this instance; name the one that it was planned for"
            )));
        }
        Ok(DrawnLine { id, stops, frequency })
    };
    lines.into_iter().map(drawn).collect()
}

fn for_each_row(path: &Path, width: usize, numeric: &[usize], visit: impl FnMut(&Row<'_>) -> Result<()>) -> Result<()> {
    let mut file = TextFile::open(path, None)?;
    let uncommented = file.text.lines().map(|line| line.split('#').next().unwrap_or_default().trim_end());
    file.text = uncommented.flat_map(|row| [if row == "\"" { "" } else { row }, "\n"]).collect();
    let mut table = Table::positional(&file, width)?;
    table.expect_numbers(numeric.iter().copied(), None);
    table.for_each_row(visit)
}

fn whole(row: &Row<'_>, column: usize, what: &str) -> Result<u64> {
    let text = row.text(column, what)?;
    text.parse()
        .map_err(|_| row.fault(format!("the {what} is {}; give a whole number that is not negative", quoted(text))))
}
