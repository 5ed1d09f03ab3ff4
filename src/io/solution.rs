//! Writes solutions as JSON, CSV and GeoJSON.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Map, Value, json};

use super::text::csv_field;
use super::write_atomically;

use crate::model::ratio;
use crate::{Design, Error, Instance, Link, Result, Solution};

/// The `format` of the JSON that this release writes, and the newest that it reads.
pub(crate) const FORMAT: u64 = 1;

/// The kinds of solution file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SolutionFormat {
    Json,
    Csv,
    GeoJson,
}

impl SolutionFormat {
    /// The format that the extension of `path` asks for, if `instance` can be written in it.
    pub fn of(path: &Path, instance: &Instance) -> Result<Self> {
        let refuse = |reason: &str| Err(Error::invalid(format!("cannot write {}: {reason}", path.display())));
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "json" => Ok(Self::Json),
            "csv" => Ok(Self::Csv),
            "geojson" if instance.geographic && instance.stops.iter().all(|stop| stop.position.is_some()) => {
                Ok(Self::GeoJson)
            }
            "geojson" => refuse(
                "GeoJSON needs the longitude and latitude of every stop; write .json or .csv, \
                 or give --lon-lat if that is what the coordinates are",
            ),
            _ => refuse("end the name in .json, .csv or .geojson"),
        }
    }
}

/// The object that `--json` prints. Numbers that are not finite become null.
pub(crate) fn solution_json(instance: &Instance, solution: &Solution) -> Map<String, Value> {
    let mut entries = solution_figures(instance, solution);
    entries.extend(object([
        ("objective", json!(solution.objective)),
        ("root_bound", json!(solution.root_bound)),
        ("notices", json!(instance.notices)),
        ("edges", solution.design.as_ref().map_or(json!([]), |design| edges_json(instance, design))),
        ("stops", stops_json(instance)),
        ("progress", json!(solution.progress)),
        ("cut_families", json!(solution.cut_families)),
        ("heuristics", json!(solution.heuristics)),
    ]));
    entries
}

/// The part of [`solution_json`] that a summary shows.
pub(crate) fn solution_figures(instance: &Instance, solution: &Solution) -> Map<String, Value> {
    let design = solution.design.as_ref();
    let average_detour = design
        .filter(|_| !instance.demand.is_empty())
        .map(|_| ratio(solution.routing_cost, instance.routing_cost(&Design::complete(instance))));
    object([
        ("format", json!(FORMAT)),
        ("instance", json!(instance.name)),
        ("status", json!(solution.status)),
        ("routing_cost", json!(solution.routing_cost)),
        ("building_cost", json!(solution.building_cost)),
        ("budget", json!(solution.budget)),
        ("lower_bound", json!(solution.lower_bound)),
        ("gap", json!(solution.gap())),
        ("average_detour", json!(average_detour)),
        ("maximum_detour", json!(design.map(|design| instance.maximum_detour(design)))),
        ("lightness", json!(design.map(|_| ratio(solution.building_cost, instance.mst_cost())))),
        ("seconds", json!(solution.seconds)),
        ("nodes", json!(solution.nodes)),
        ("explanation", json!(solution.explanation)),
    ])
}

/// The links of `design` in the user's ids. Parallel links differ in length, which is how they are read back.
pub(crate) fn edges_json(instance: &Instance, design: &Design) -> Value {
    design.links().map(|link| edge_json(instance, &instance.links[link])).collect()
}

fn edge_json(instance: &Instance, link: &Link) -> Value {
    let (from, to) = (&instance.stops[link.from], &instance.stops[link.to]);
    without_nulls([
        ("from", json!(from.id)),
        ("to", json!(to.id)),
        ("from_name", json!(from.name)),
        ("to_name", json!(to.name)),
        ("link_id", json!(link.id)),
        ("length", json!(link.length)),
        ("cost", json!(link.cost)),
        ("built", json!(link.built)),
    ])
}

fn stops_json(instance: &Instance) -> Value {
    let (x, y) = if instance.geographic { ("lon", "lat") } else { ("x", "y") };
    let stops = instance.stops.iter().map(|stop| {
        let (east, north) = stop.position.map(|at| (at.x, at.y)).unzip();
        without_nulls([("id", json!(stop.id)), ("name", json!(stop.name)), (x, json!(east)), (y, json!(north))])
    });
    stops.collect()
}

/// A JSON object that keeps the order of `entries`.
pub(crate) fn object<const N: usize>(entries: [(&str, Value); N]) -> Map<String, Value> {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

fn without_nulls<const N: usize>(entries: [(&str, Value); N]) -> Value {
    entries.into_iter().filter(|(_, value)| !value.is_null()).collect()
}

/// `object` with one key per line, and one line per item of a list of objects.
pub(crate) fn json_text(object: &Map<String, Value>) -> String {
    let entries = object.iter().map(|(key, value)| match value.as_array() {
        Some(items) if items.first().is_some_and(Value::is_object) => {
            let items: Vec<String> = items.iter().map(Value::to_string).collect();
            format!("  {}: [\n    {}\n  ]", json!(key), items.join(",\n    "))
        }
        _ => format!("  {}: {value}", json!(key)),
    });
    format!("{{\n{}\n}}\n", entries.collect::<Vec<_>>().join(",\n"))
}

/// Writes `object`, or the `design` in it, in the format that `path` asks for. Only JSON can say that there is no design.
pub(crate) fn write_solution(
    path: &Path,
    instance: &Instance,
    design: Option<&Design>,
    object: &Map<String, Value>,
) -> Result<()> {
    match (SolutionFormat::of(path, instance)?, design) {
        (SolutionFormat::Json, _) => write_atomically(path, |out| out.write_all(json_text(object).as_bytes())),
        (SolutionFormat::Csv, Some(design)) => write_atomically(path, |out| write_csv(out, instance, design)),
        (SolutionFormat::GeoJson, Some(design)) => {
            write_atomically(path, |out| out.write_all(json_text(&geojson(instance, design)).as_bytes()))
        }
        (_, None) => {
            tracing::warn!("there is no design, so {} was not written", path.display());
            Ok(())
        }
    }
}

fn write_csv(out: &mut dyn Write, instance: &Instance, design: &Design) -> io::Result<()> {
    writeln!(out, "from,to,from_name,to_name,link_id,length,cost,built")?;
    design.links().map(|link| &instance.links[link]).try_for_each(|link| {
        let (from, to) = (&instance.stops[link.from], &instance.stops[link.to]);
        for text in [Some(&from.id), Some(&to.id), from.name.as_ref(), to.name.as_ref(), link.id.as_ref()] {
            write!(out, "{},", csv_field(text.map_or("", String::as_str)))?;
        }
        writeln!(out, "{},{},{}", link.length, link.cost, u8::from(link.built))
    })
}

fn geojson(instance: &Instance, design: &Design) -> Map<String, Value> {
    let place = |stop: usize| json!(instance.stops[stop].position.map(|at| [at.x, at.y]));
    let feature = |kind: &str, coordinates: Value, properties: Value| json!({"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}, "properties": properties});
    let lines = (design.links().map(|link| &instance.links[link]))
        .map(|link| feature("LineString", json!([place(link.from), place(link.to)]), edge_json(instance, link)));
    let points = (instance.stops.iter().enumerate())
        .map(|(index, stop)| feature("Point", place(index), json!({"id": stop.id, "name": stop.name})));
    let entries =
        [("type", json!("FeatureCollection")), ("format", json!(FORMAT)), ("features", lines.chain(points).collect())];
    object(entries)
}
