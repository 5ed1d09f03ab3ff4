//! Reads designs back from solution files, or from any table of links.

use std::collections::HashMap;
use std::path::Path;

use serde_json::{Map, Value};

use super::collector::{Checked, suggestion};
use super::table::columns::{COST, FROM, LENGTH, LINK_ID, TO};
use super::table::{Decimal, Table};
use super::text::{TextFile, quoted};
use super::{FORMAT, ReadOptions};
use crate::{BoundsAt, Design, Error, Instance, Link, Result};

impl Design {
    /// Reads a solution file (JSON, GeoJSON or CSV), or any table with the columns `from` and `to`.
    pub fn read(instance: &Instance, path: impl AsRef<Path>) -> Result<Self> {
        read_design(instance, path.as_ref())
    }
}

/// The design in a JSON, GeoJSON or CSV file: the links that it lists, and the built ones.
pub(crate) fn read_design(instance: &Instance, path: &Path) -> Result<Design> {
    read_design_with(instance, path, &ReadOptions::default())
}

/// [`read_design`] with the code page and decimal mark of `options`.
pub(crate) fn read_design_with(instance: &Instance, path: &Path, options: &ReadOptions) -> Result<Design> {
    let (file, finder) = (TextFile::open(path, options.encoding)?, LinkFinder::new(instance));
    let is_json = file.text.trim_start().starts_with('{') || path.extension().is_some_and(|found| found == "json");
    let links = if is_json { links_in_json(&file, &finder)? } else { links_in_table(&file, &finder, options.decimal)? };
    Ok(Design::with_links(instance, links))
}

/// The object in a JSON file of gorg's, unless a later release wrote it in a newer format.
pub(crate) fn read_json(path: &Path) -> Result<Map<String, Value>> {
    parse_json(&TextFile::open(path, None)?)
}

/// The bounds over time in a JSON solution file.
pub(crate) fn read_progress(path: &Path) -> Result<Vec<BoundsAt>> {
    let Some(Value::Array(mut moments)) = read_json(path)?.remove("progress") else {
        return Err(Error::in_file(path, "the file has no list 'progress'; write one with gorg solve -o FILE.json"));
    };
    // An infinite bound was written as null, and has no place on a chart.
    moments.retain(|moment| moment.get("lower_bound") != Some(&Value::Null));
    serde_json::from_value(moments.into()).map_err(|error| Error::in_file(path, format!("in 'progress': {error}")))
}

fn parse_json(file: &TextFile) -> Result<Map<String, Value>> {
    let object: Map<String, Value> = serde_json::from_str(&file.text).map_err(|error| {
        let cause = if error.is_eof() { "the file is empty or cut short" } else { "this is no JSON object" };
        file.fault_at(error.line().max(1), format!("{cause}: {error}"))
    })?;
    match object.get("format") {
        Some(format) if !number_in(format).is_some_and(|number| number <= FORMAT as f64) => Err(file.fault(format!(
            "the file has format {}, and this gorg reads formats up to {FORMAT}; use a newer release",
            quoted(&format.to_string())
        ))),
        _ => Ok(object),
    }
}

/// A number, even if a script has turned it into text.
fn number_in(value: &Value) -> Option<f64> {
    value.as_f64().or_else(|| value.as_str()?.parse().ok())
}

fn links_in_json(file: &TextFile, finder: &LinkFinder) -> Result<Vec<usize>> {
    let object = parse_json(file)?;
    let edges: Vec<&Value> = match (object.get("edges"), object.get("features")) {
        (Some(Value::Array(edges)), _) => edges.iter().collect(),
        (None, Some(Value::Array(features))) => {
            features.iter().filter(|item| item["geometry"]["type"] != "Point").map(|item| &item["properties"]).collect()
        }
        _ => return Err(file.fault(r#"the file has no list of edges such as "edges": [{"from": "1", "to": "2"}]"#)),
    };
    if edges.is_empty() && object.get("building_cost") == Some(&Value::Null) {
        let status = object.get("status").and_then(Value::as_str).unwrap_or("unknown");
        return Err(file.fault(format!("the file holds no design; its status is {}", quoted(status))));
    }
    let find = |edge: &Value| {
        let text = |key: &str| match &edge[key] {
            Value::String(text) => Some(text.clone()),
            Value::Number(number) => Some(number.to_string()),
            _ => None,
        };
        let (from, to) = text("from").zip(text("to")).ok_or("it needs the stop ids 'from' and 'to'")?;
        let alternatives = finder.between(&from, &to)?;
        finder.choose(alternatives, text("link_id").as_deref(), number_in(&edge["length"]), number_in(&edge["cost"]))
    };
    (1..)
        .zip(edges)
        .map(|(number, edge)| find(edge).map_err(|fault| file.fault(format!("edge {number}: {fault}"))))
        .collect()
}

fn links_in_table(file: &TextFile, finder: &LinkFinder, decimal: Option<Decimal>) -> Result<Vec<usize>> {
    let mut table = Table::with_header(file, &[&FROM, &TO], &[])?;
    let [from, to] = table.columns([&FROM, &TO], &[])?;
    let (id, length, cost) = (table.column(&LINK_ID, &[])?, table.column(&LENGTH, &[])?, table.column(&COST, &[])?);
    table.expect_numbers(length.into_iter().chain(cost), decimal);
    let mut links = Vec::new();
    table.for_each_row(|row| {
        let alternatives =
            finder.between(row.text(from, "stop")?, row.text(to, "stop")?).map_err(|fault| row.fault(fault))?;
        // Numbers matter only between parallel links, so elsewhere their spelling is no obstacle.
        let number = |column, what| {
            row.filled(column).filter(|_| alternatives.len() > 1).map(|column| row.number(column, what)).transpose()
        };
        let id = row.filled(id).map(|id| row.cell(id));
        let link = finder.choose(alternatives, id, number(length, "length")?, number(cost, "cost")?);
        links.push(link.map_err(|fault| row.fault(fault))?);
        Ok(())
    })?;
    Ok(links)
}

/// Finds links by the ids of their ends.
struct LinkFinder<'a> {
    instance: &'a Instance,
    stops: HashMap<&'a str, usize>,
    links: HashMap<(usize, usize), Vec<usize>>,
}

impl<'a> LinkFinder<'a> {
    fn new(instance: &'a Instance) -> Self {
        let mut links: HashMap<_, Vec<usize>> = HashMap::new();
        for (index, link) in instance.links.iter().enumerate() {
            links.entry((link.from.min(link.to), link.from.max(link.to))).or_default().push(index);
        }
        Self { instance, stops: instance.stops.iter().map(|stop| stop.id.as_str()).zip(0..).collect(), links }
    }

    fn between(&self, from: &str, to: &str) -> Checked<&[usize]> {
        let stop = |id: &str| {
            let unknown = || format!("the instance has no stop {}{}", quoted(id), suggestion(&self.instance.stops, id));
            self.stops.get(id).copied().ok_or_else(unknown)
        };
        let (one, other) = (stop(from)?, stop(to)?);
        let links = self.links.get(&(one.min(other), one.max(other))).map(Vec::as_slice);
        links.ok_or_else(|| format!("the instance has no link between {} and {}", quoted(from), quoted(to)))
    }

    /// The one of `alternatives` that the given values single out. A spreadsheet may have rounded them.
    fn choose(
        &self,
        alternatives: &[usize],
        id: Option<&str>,
        length: Option<f64>,
        cost: Option<f64>,
    ) -> Checked<usize> {
        let near = |given: Option<f64>, value: f64| given.is_some_and(|given| (given - value).abs() <= 1e-6 * value);
        let tests: [&dyn Fn(&Link) -> bool; 5] = [
            &|_| true,
            &|link| id.is_some() && link.id.as_deref() == id,
            &|link| length == Some(link.length),
            &|link| near(length, link.length),
            &|link| near(cost, link.cost),
        ];
        let singled_out = tests.iter().find_map(|fits| {
            let mut fitting = alternatives.iter().filter(|&&link| fits(&self.instance.links[link]));
            fitting.next().filter(|_| fitting.next().is_none())
        });
        singled_out.copied().ok_or_else(|| {
            let lengths: Vec<_> =
                alternatives.iter().take(10).map(|&link| self.instance.links[link].length.to_string()).collect();
            format!("several links join these stops; say which by its length ({})", lengths.join(", "))
        })
    }
}
