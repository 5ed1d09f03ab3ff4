//! Reads designs back from solution files, or from any table of links.

use std::path::Path;

use gorg_cuts::tolerance;
use serde_json::Value;

use super::collector::Checked;
use super::folder::extension;
use super::lookalikes::suggestion;
use super::options::ReadOptions;
use crate::io::json::{number_in, parse_json};
use crate::io::table::Cells;
use crate::io::table::columns::{COST, FROM, LENGTH, LINK_ID, ONE_WAY, PROJECT, TO, resource_column};
use crate::io::table::{Decimal, FirstColumn, Table};
use crate::io::text::{TextFile, quoted};
use crate::io::{foreign, gis};
use crate::model::{Design, Error, Instance, Link, Result};

impl Design {
    /// Reads a solution file (JSON, CSV, GeoJSON or GeoPackage), or any table with the columns `from` and `to`.
    ///
    /// It is an error if the file has only part of a project.
    pub fn read(instance: &Instance, path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(instance, path, &ReadOptions::default())
    }

    /// [`Design::read`] with the encoding and the decimal mark of `options`.
    pub fn read_with(instance: &Instance, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let finder = LinkFinder { instance };
        if ["gpkg", "shp"].contains(&extension(path).as_str()) {
            let edges: Vec<Value> = gis::read_properties(path)?.into_iter().map(Value::Object).collect();
            let links = finder.find_all(edges.iter()).map_err(|reason| Error::in_file(path, reason))?;
            return Self::of_whole_projects(instance, links, path);
        }
        let file = TextFile::open(path, options.encoding)?;
        let is_json = file.text.trim_start().starts_with('{') || path.extension().is_some_and(|found| found == "json");
        let links =
            if is_json { links_in_json(&file, &finder)? } else { links_in_table(&file, &finder, options.decimal)? };
        Self::of_whole_projects(instance, links, path)
    }

    fn of_whole_projects(instance: &Instance, links: Vec<usize>, path: &Path) -> Result<Self> {
        let design = Self::with_links(instance, links);
        design.check_has_whole_projects(instance).map_err(|error| Error::in_file(path, error.to_string()))?;
        Ok(design)
    }
}

fn links_in_json(file: &TextFile, finder: &LinkFinder) -> Result<Vec<usize>> {
    let object = parse_json(file)?;
    let edges: Vec<&Value> = match (object.get("edges"), object.get("features")) {
        (Some(Value::Array(edges)), _) => edges.iter().collect(),
        (None, Some(Value::Array(features))) => {
            features.iter().filter(|item| item["geometry"]["type"] != "Point").map(|item| &item["properties"]).collect()
        }
        _ => return Err(file.error(r#"the file has no list of edges such as "edges": [{"from": "1", "to": "2"}]"#)),
    };
    if edges.is_empty() && object.get("building_cost") == Some(&Value::Null) {
        let status = object.get("status").and_then(Value::as_str).unwrap_or("unknown");
        return Err(file.error(format!("the file holds no design; its status is {}", quoted(status))));
    }
    finder.find_all(edges.into_iter()).map_err(|reason| file.error(reason))
}

fn links_in_table(file: &TextFile, finder: &LinkFinder, decimal: Option<Decimal>) -> Result<Vec<usize>> {
    if let Some(format) = foreign::text_format(&file.text) {
        return Err(file.error(format!("this is {format}")));
    }
    let mut table = Table::with_header(file, &[&FROM, &TO], &[])?;
    let [from, to] = table.columns([&FROM, &TO], &[])?;
    let id = table.column(&LINK_ID, &[])?;
    let project = table.column(&PROJECT, &[])?;
    let length = table.column(&LENGTH, &[])?;
    let cost = table.column(&COST, &[])?;
    let one_way = table.column(&ONE_WAY, &[]).ok().flatten();
    let resources = finder.instance.resources.iter().map(|name| resource_column(name));
    let resources: Vec<_> = resources.map(|(role, named)| table.column(role, &named).ok().flatten()).collect();
    table.expect_numbers(length.into_iter().chain(cost).chain(resources.iter().copied().flatten()), decimal);
    let stops = || finder.instance.stops.iter().map(|stop| stop.id.clone()).collect();
    for notice in table.sort_out_comments(FirstColumn::KnownStops.if_among(&[from, to]), stops) {
        tracing::warn!("notice: {notice}");
    }
    let mut links = Vec::new();
    table.for_each_row(|row| {
        let alternatives =
            finder.between(row.id(from, "stop")?, row.id(to, "stop")?).map_err(|reason| row.error(reason))?;
        // Numbers matter only between parallel links, so elsewhere their spelling is no obstacle.
        let number = |column, what| {
            row.filled(column).filter(|_| alternatives.len() > 1).map(|column| row.number(column, what)).transpose()
        };
        let (id, project) = (row.optional_text(id, "link id")?, row.optional_text(project, "project")?);
        let (length, cost) = (number(length, "length")?, number(cost, "cost")?);
        let one_way = row.filled(one_way).and_then(|column| row.flag(column, "oneway").ok());
        let resources = resources.iter().map(|&column| number(column, "resource")).collect::<Result<_>>()?;
        let link = finder.choose(alternatives, Given { id, project, length, cost, one_way, resources });
        links.push(link.map_err(|reason| row.error(reason))?);
        Ok(())
    })?;
    Ok(links)
}

/// What a file says of a link besides its ends.
struct Given<'a> {
    id: Option<&'a str>,
    project: Option<&'a str>,
    length: Option<f64>,
    cost: Option<f64>,
    one_way: Option<bool>,
    /// For each of the instance's.
    resources: Vec<Option<f64>>,
}

/// Finds links by the ids of their ends.
struct LinkFinder<'a> {
    instance: &'a Instance,
}

impl LinkFinder<'_> {
    /// The links that the JSON objects `edges` describe.
    fn find_all<'e>(&self, edges: impl Iterator<Item = &'e Value>) -> Checked<Vec<usize>> {
        let find = |edge: &Value| {
            let text = |key: &str| match &edge[key] {
                Value::String(text) => Some(text.clone()),
                Value::Number(number) => Some(number.to_string()),
                _ => None,
            };
            let (from, to) = text("from").zip(text("to")).ok_or("it needs the stop ids 'from' and 'to'")?;
            let alternatives = self.between(&from, &to)?;
            let [id, project] = ["link_id", "project"].map(text);
            let [length, cost] = ["length", "cost"].map(|key| number_in(&edge[key]));
            let resources = self
                .instance
                .resources
                .iter()
                .map(|name| number_in(edge["resources"].get(name).unwrap_or(&edge[name])))
                .collect();
            let one_way = edge["one_way"].as_bool();
            self.choose(
                alternatives,
                Given { id: id.as_deref(), project: project.as_deref(), length, cost, one_way, resources },
            )
        };
        (1..).zip(edges).map(|(number, edge)| find(edge).map_err(|reason| format!("edge {number}: {reason}"))).collect()
    }

    fn between(&self, from: &str, to: &str) -> Checked<Vec<usize>> {
        let stop = |id: &str| {
            let unknown = || format!("the instance has no stop {}{}", quoted(id), suggestion(&self.instance.stops, id));
            self.instance.stop_index(id).ok_or_else(unknown)
        };
        let origin = stop(from)?;
        let mut links = self.instance.links_between(origin, stop(to)?).to_vec();
        if links.is_empty() {
            return Err(format!("the instance has no link between {} and {}", quoted(from), quoted(to)));
        }
        links.retain(|&link| !self.instance.links[link].one_way || self.instance.links[link].from == origin);
        if links.is_empty() {
            return Err(format!(
                "the instance has no link from {} to {}, only the other way",
                quoted(from),
                quoted(to)
            ));
        }
        Ok(links)
    }

    /// The one of `alternatives` that the given values single out. A spreadsheet may have rounded them.
    fn choose(&self, mut alternatives: Vec<usize>, given: Given<'_>) -> Checked<usize> {
        let Given { id, project, length, cost, one_way, resources } = given;
        let near = |given: Option<f64>, value: f64| {
            given.is_some_and(|given| (given - value).abs() <= tolerance::SPREADSHEET * value.abs())
        };
        let is_of_kind = |&link: &usize| {
            let link = &self.instance.links[link];
            let mut amounts = resources.iter().zip(link.resources());
            one_way.is_none_or(|one_way| one_way == link.one_way)
                && amounts.all(|(&given, &amount)| given.is_none() || near(given, amount))
        };
        if alternatives.iter().any(is_of_kind) {
            alternatives.retain(is_of_kind);
        }
        let in_project = |link: &Link| link.project.as_deref() == project;
        let tests: [&dyn Fn(&Link) -> bool; 9] = [
            &|_| true,
            &|link| id.is_some() && link.id.as_deref() == id,
            &|link| in_project(link) && length == Some(link.length),
            &|link| length == Some(link.length),
            &|link| in_project(link) && near(length, link.length),
            &|link| near(length, link.length),
            &|link| near(cost, link.cost),
            &|link| project.is_some() && in_project(link),
            &|link| in_project(link) && near(length, link.length) && near(cost, link.cost),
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
