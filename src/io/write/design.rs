//! A design's links in the user's ids: as JSON, as a CSV table and as a map.

use std::collections::HashSet;
use std::path::Path;

use serde_json::{Value, json};

use super::atomic::write_text;
use super::geojson::{Geographer, feature_collection};
use super::tabular::{Cell, Table};
use crate::io::files::extension;
use crate::io::gis;
use crate::io::json::{Object, attribute_json, json_text, object, without_nulls};
use crate::model::geography::Attribute;
use crate::model::{Appraisal, Design, Instance, Investment, Link, Result};

/// The links of `design`. Parallel links differ in length or project, which is how they are read back.
pub(crate) fn edges_json(instance: &Instance, design: &Design) -> Vec<Object> {
    let (instance, design) = (instance.shown(), instance.shown_design(design));
    design.links().map(|link| edge_json(instance, &instance.links[link])).collect()
}

/// The text of `keys` with a last one, `name`, which lists `items`. Each of those ends in the `edges` of its design.
///
/// As JSON values, the edges of many designs would take twenty times the memory of their text.
pub(super) fn json_text_with_designs<'a>(
    instance: &Instance,
    keys: &Object,
    name: &str,
    items: impl Iterator<Item = (Object, Option<&'a Design>)>,
) -> String {
    let (whole, instance) = (instance, instance.shown());
    let mut edges: Vec<Option<String>> = vec![None; instance.links.len()];
    let mut text = format!("{},\n  {}: [", json_text(keys).trim_end_matches("\n}\n"), json!(name));
    let mut ending = "]";
    for (index, (item, design)) in items.enumerate() {
        let (item, design) = (Value::Object(item).to_string(), design.map(|design| whole.shown_design(design)));
        text.extend([if index > 0 { "," } else { "" }, "\n    ", &item[..item.len() - 1], ",\"edges\":["]);
        for (place, link) in design.iter().flat_map(|design| design.links()).enumerate() {
            let edge = edges[link]
                .get_or_insert_with(|| Value::Object(edge_json(instance, &instance.links[link])).to_string());
            text.extend([if place > 0 { "," } else { "" }, edge]);
        }
        text += "]}";
        ending = "\n  ]";
    }
    text + ending + "\n}\n"
}

fn edge_json(instance: &Instance, link: &Link) -> Object {
    let mut keys = ends_json(instance, link.from, link.to);
    let resources: Object =
        instance.resources.iter().cloned().zip(link.resources().iter().map(|&amount| amount.into())).collect();
    keys.extend(without_nulls(json!({
        "link_id": link.id,
        "link_name": link.name,
        "length": link.length,
        "back_length": link.back_length,
        "cost": link.cost,
        "built": link.built,
        "project": link.project,
        "one_way": instance.is_directed.then_some(link.one_way),
        "resources": (!resources.is_empty()).then_some(resources),
    })));
    keys
}

/// A link with what an appraisal, if there is one, says of it.
struct ListedLink<'a> {
    index: usize,
    link: &'a Link,
    load: Option<f64>,
    /// These two are those of its whole project, if it has one.
    loss_without: Option<f64>,
    estimated_loss: Option<f64>,
}

impl ListedLink<'_> {
    fn status(&self) -> &'static str {
        if self.link.built { "existing" } else { "new" }
    }
}

/// The new links that are shown in the order of the list to build, and then the existing ones.
fn rows<'a>(instance: &'a Instance, design: &Design, appraisal: Option<&Appraisal>) -> Vec<ListedLink<'a>> {
    let appraisal = appraisal.map(|appraisal| instance.shown_appraisal(design, appraisal));
    let (instance, design, appraisal) = (instance.shown(), instance.shown_design(design), appraisal.as_deref());
    let row = |index: usize, investment: Option<&Investment>| ListedLink {
        index,
        link: &instance.links[index],
        load: appraisal.map(|appraisal| appraisal.loads[index]),
        loss_without: investment.and_then(|investment| investment.loss_without),
        estimated_loss: investment.and_then(|investment| investment.estimated_loss),
    };
    let (existing, new): (Vec<usize>, Vec<usize>) = design.links().partition(|&link| instance.links[link].built);
    let mut rows: Vec<ListedLink<'a>> = match appraisal {
        Some(appraisal) => {
            let investments = appraisal.to_build.iter();
            investments.flat_map(|item| item.links.iter().map(|&link| row(link, Some(item)))).collect()
        }
        None => new.into_iter().map(|link| row(link, None)).collect(),
    };
    rows.extend(existing.into_iter().map(|link| row(link, None)));
    rows
}

/// The links in the order of [`link_table`].
pub(super) fn links_in_order(
    instance: &Instance,
    design: &Design,
    appraisal: Option<&Appraisal>,
) -> impl Iterator<Item = usize> {
    rows(instance, design, appraisal).into_iter().map(|row| row.index)
}

pub(crate) fn link_table(instance: &Instance, design: &Design, appraisal: Option<&Appraisal>) -> Table {
    let text = |text: &Option<String>| Cell::from(text.as_deref().unwrap_or_default());
    let (rows, timetable, instance) =
        (rows(instance, design, appraisal), instance.timetable.as_ref(), instance.shown());
    let mut table = Table::of_columns(
        &rows,
        &[
            ("from", &|row| instance.stops[row.link.from].id.as_str().into()),
            ("to", &|row| instance.stops[row.link.to].id.as_str().into()),
            ("from_name", &|row| text(&instance.stops[row.link.from].name)),
            ("to_name", &|row| text(&instance.stops[row.link.to].name)),
            ("link_id", &|row| text(&row.link.id)),
            ("length", &|row| Cell::figure(row.link.length)),
            ("cost", &|row| Cell::figure(row.link.cost)),
            ("built", &|row| Cell::count(row.link.built.into())),
            ("status", &|row| row.status().into()),
            ("build_together", &|row| text(&row.link.project)),
            ("load", &|row| row.load.map_or(Cell::EMPTY, Cell::figure)),
            ("loss_without", &|row| row.loss_without.map_or(Cell::EMPTY, Cell::Figure)),
        ],
    );
    if rows.iter().any(|row| row.estimated_loss.is_some()) {
        table
            .push_column("estimated_loss", rows.iter().map(|row| row.estimated_loss.map_or(Cell::EMPTY, Cell::figure)));
    }
    if instance.has_link_names() {
        table.push_column("link_name", rows.iter().map(|row| text(&row.link.name)));
    }
    if let Some(timetable) = timetable {
        let lines = |row: &ListedLink<'_>| {
            row.link.feature.map(|corridor| timetable.corridors[corridor as usize].lines.join(", "))
        };
        table.push_column("lines", rows.iter().map(|row| text(&lines(row))));
    }
    push_direction_columns(&mut table, instance, rows.iter().map(|row| row.index));
    for (index, name) in instance.resources.iter().enumerate() {
        table.push_column(name, rows.iter().map(|row| Cell::figure(row.link.resources()[index])));
    }
    table
}

/// Adds `oneway` and `back_length` to a table of `links`, where the instance has such links.
pub(crate) fn push_direction_columns(
    table: &mut Table,
    instance: &Instance,
    links: impl Iterator<Item = usize> + Clone,
) {
    let links = links.map(|link| &instance.links[link]);
    if instance.is_directed {
        table.push_column("oneway", links.clone().map(|link| Cell::count(link.one_way.into())));
    }
    if instance.links_with_back_length().next().is_some() {
        table.push_column("back_length", links.map(|link| link.back_length.map_or(Cell::EMPTY, Cell::figure)));
    }
}

/// The keys that gorg gives a link on a map. An attribute of the input that has one of these names gets a prefix.
const OWN_KEYS: [&str; 20] = [
    "from",
    "to",
    "from_name",
    "to_name",
    "link_id",
    "link_name",
    "length",
    "back_length",
    "cost",
    "built",
    "project",
    "one_way",
    "resources",
    "status",
    "load",
    "loss_without",
    "estimated_loss",
    "period",
    "fid",
    "geom",
];

/// Writes GeoJSON or a GeoPackage. `more` gives further properties of a link.
pub(super) fn write_map(
    path: &Path,
    instance: &Instance,
    design: &Design,
    appraisal: Option<&Appraisal>,
    more: impl Fn(usize) -> Object,
) -> Result<()> {
    let (rows, instance) = (rows(instance, design, appraisal), instance.shown());
    let names = names_of_attributes(instance);
    let properties = |row: ListedLink<'_>| {
        let mut properties = edge_json(instance, row.link);
        properties.extend(without_nulls(json!({"status": row.status(), "load": row.load})));
        properties.extend(row.loss_without.map(|loss| ("loss_without".to_owned(), json!(loss))));
        properties.extend(without_nulls(json!({"estimated_loss": row.estimated_loss})));
        properties.extend(more(row.index));
        let attributes =
            row.link.feature.iter().flat_map(|&feature| names.iter().zip(&instance.attributes.rows[feature as usize]));
        properties.extend(
            attributes
                .filter(|(_, value)| **value != Attribute::Missing)
                .map(|(name, value)| (name.clone(), attribute_json(value))),
        );
        (row.index, properties)
    };
    let links: Vec<(usize, Object)> = rows.into_iter().map(properties).collect();
    let stops: Vec<Object> =
        instance.stops.iter().map(|stop| object(json!({"id": stop.id, "name": stop.name}))).collect();
    if extension(path) == "gpkg" {
        return gis::write_geopackage(path, instance, &links, &stops);
    }
    let geographer = Geographer::new(instance);
    let lines = links.into_iter().map(|(link, properties)| geographer.link_feature(link, properties));
    let points = stops.into_iter().enumerate().map(|(stop, properties)| geographer.point_feature(stop, properties));
    write_text(path, &json_text(&feature_collection(lines.chain(points))))
}

/// They differ from each other and from gorg's own in more than case, as the columns of a GeoPackage must.
fn names_of_attributes(instance: &Instance) -> Vec<String> {
    let mut taken: HashSet<String> = OWN_KEYS.map(str::to_owned).into();
    let name = |column: &String| {
        let mut name = column.clone();
        while name.is_empty() || !taken.insert(name.to_lowercase()) {
            name.insert_str(0, "input_");
        }
        name
    };
    instance.attributes.columns.iter().map(name).collect()
}

/// The ids of two stops, and their names if they have some.
pub(crate) fn ends_json(instance: &Instance, from: usize, to: usize) -> Object {
    let from = &instance.stops[from];
    let to = &instance.stops[to];
    without_nulls(json!({"from": from.id, "to": to.id, "from_name": from.name, "to_name": to.name}))
}
