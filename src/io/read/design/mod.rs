//! Reads designs back from solution files, or from any table of links.

mod finder;
mod given;
mod pieces;

use std::path::Path;

use serde_json::Value;

pub(crate) use self::finder::LinkFinder;
use self::given::Given;
use super::folder::is_workbook;
use super::options::ReadOptions;
use super::purpose::Purpose;
use super::workbook;
use crate::io::escape::quoted;
use crate::io::files::extension;
use crate::io::json::parse_json;
use crate::io::table::Cells;
use crate::io::table::columns::{BUILT, COST, FROM, LENGTH, LINK_ID, Match, ONE_WAY, PROJECT, TO, resource_column};
use crate::io::table::{Decimal, FirstColumn, Table};
use crate::io::text::TextFile;
use crate::io::{foreign, gis};
use crate::model::{Design, Error, Instance, Result};

impl Design {
    /// Reads a solution file, the last period of a schedule, any table with the columns `from` and `to`, or a list of projects.
    ///
    /// It is an error if the file has only part of a project.
    pub fn read(instance: &Instance, path: impl AsRef<Path>) -> Result<Self> {
        Self::read_with(instance, path, &ReadOptions::default())
    }

    /// [`Design::read`] with the encoding and the decimal mark of `options`.
    pub fn read_with(instance: &Instance, path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self> {
        let path = path.as_ref();
        let finder = LinkFinder::new(instance, options.directed);
        if ["gpkg", "shp"].contains(&extension(path).as_str()) {
            let edges: Vec<Value> = gis::read_properties(path)?.into_iter().map(Value::Object).collect();
            let links = finder.find_all(edges.iter()).map_err(|reason| Error::in_file(path, reason))?;
            return Self::of_whole_projects(&finder, links, path);
        }
        let file = match is_workbook(path) {
            true => workbook::read(path, Purpose::Links, options)?,
            false => TextFile::open(path, options.encoding)?,
        };
        let is_json = file.text.trim_start().starts_with('{') || path.extension().is_some_and(|found| found == "json");
        let links =
            if is_json { links_in_json(&file, &finder)? } else { links_in_table(&file, &finder, options.decimal)? };
        Self::of_whole_projects(&finder, links, path)
    }

    fn of_whole_projects(finder: &LinkFinder, links: Vec<usize>, path: &Path) -> Result<Self> {
        let design = finder.design(links);
        design.check_has_whole_projects(finder.instance).map_err(|error| Error::in_file(path, error.to_string()))?;
        Ok(design)
    }
}

fn links_in_json(file: &TextFile, finder: &LinkFinder) -> Result<Vec<usize>> {
    let object = parse_json(file)?;
    let periods = object.get("periods").and_then(Value::as_array);
    let edges = periods.map_or(object.get("edges"), |periods| periods.last()?.get("edges"));
    let edges: Vec<&Value> = match (edges, object.get("features")) {
        (None, _) if periods.is_some_and(Vec::is_empty) => {
            return Err(file.error("the file holds no schedule; name one that does"));
        }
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
    let with_ends =
        Table::with_header(file, &[&FROM, &TO], &[]).and_then(|table| Ok((table.columns([&FROM, &TO], &[])?, table)));
    let ([from, to], mut table) = match with_ends {
        Ok(found) => found,
        Err(error) => return links_of_projects(file, finder.instance).unwrap_or(Err(error)),
    };
    let id = table.column(&LINK_ID, &[])?;
    let project = table.column(&PROJECT, &[])?;
    let length = table.column(&LENGTH, &[])?;
    let cost = table.column(&COST, &[])?;
    let [built, one_way] = [&BUILT, &ONE_WAY].map(|role| table.column(role, &[]).ok().flatten());
    let is_of_gorg = table.header.iter().any(|heading| heading == "loss_without");
    finder.check_has_directions(!is_of_gorg || one_way.is_some()).map_err(|reason| file.error(reason))?;
    let resources = finder.instance.resources.iter().map(|name| resource_column(name));
    let resources: Vec<_> = resources.map(|(role, named)| table.column(role, &named).ok().flatten()).collect();
    table.expect_numbers(length.into_iter().chain(cost).chain(resources.iter().copied().flatten()), decimal);
    let stops = || finder.instance.stops.iter().map(|stop| stop.id.clone()).collect();
    for notice in table.sort_out_comments(FirstColumn::KnownStops.if_among(&[from, to]), stops) {
        tracing::warn!("notice: {notice}");
    }
    let mut links = Vec::new();
    table.for_each_row(|row| {
        let ends = [row.id(from, "stop")?, row.id(to, "stop")?];
        let number = |column, what| row.filled(column).map(|column| row.number(column, what)).transpose();
        let (id, project) = (row.optional_text(id, "link id")?, row.optional_text(project, "project")?);
        let [built, one_way] = [built, one_way].map(|column| row.flag(row.filled(column)?, "flag").ok());
        let numbers = || {
            let resources = resources.iter().map(|&column| number(column, "resource")).collect::<Result<_>>()?;
            Ok((number(length, "length")?, number(cost, "cost")?, resources))
        };
        // Numbers matter only between parallel links, so elsewhere their spelling is no obstacle.
        let (numbers, fault): (_, Option<Error>) =
            numbers().map_or_else(|error| (Default::default(), Some(error)), |numbers| (numbers, None));
        let (length, cost, resources) = numbers;
        let found = finder.find(ends, &Given { id, project, length, cost, built, one_way, resources });
        links.extend(found.map_err(|reason| fault.unwrap_or_else(|| row.error(reason)))?);
        Ok(())
    })?;
    Ok(links)
}

/// `None` unless the file is a table with a column of projects, or begins with a line that is the name of one.
fn links_of_projects(file: &TextFile, instance: &Instance) -> Option<Result<Vec<usize>>> {
    let is_project = |name: &str| instance.links.iter().any(|link| link.project.as_deref() == Some(name));
    // A spreadsheet puts a name with a comma in quotes.
    let unquoted = |line: &str| {
        line.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).map(|name| name.replace("\"\"", "\""))
    };
    let lines = (1..).zip(file.text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    let mut names: Vec<(usize, String)> =
        lines.map(|(number, line)| (number, unquoted(line).unwrap_or(line.to_owned()))).collect();
    let first = names.first()?.1.clone();
    if !is_project(&first) && names.get(1).is_some_and(|(_, name)| is_project(name)) && is_heading_of_projects(&first) {
        names.remove(0);
    } else if !is_project(&first) {
        let table = Table::with_header(file, &[&PROJECT], &[]).ok()?;
        let [column] = table.columns([&PROJECT], &[]).ok()?;
        names.clear();
        let listed =
            table.for_each_row(|row| row.text(column, "project").map(|name| names.push((row.line, name.to_owned()))));
        if let Err(error) = listed {
            return Some(Err(error));
        }
    }
    let design = Design::with_projects(instance, names.iter().map(|(_, name)| name)).map_err(|error| {
        let is_unknown = |(_, name): &&(usize, String)| Design::with_projects(instance, [name]).is_err();
        file.error_at(names.iter().find(is_unknown).map_or(1, |&(line, _)| line), error.to_string())
    });
    Some(design.map(|design| design.links().collect()))
}

fn is_heading_of_projects(text: &str) -> bool {
    !PROJECT.claimants(&[text.trim_end_matches('s').to_owned()], &[], Match::Listed).is_empty()
}
