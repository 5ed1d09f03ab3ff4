//! Solution files: JSON, CSV and GeoJSON. `docs/formats.md` describes their keys.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::atomic::write_text;
use super::json::{FORMAT, Object, feature_collection, json_text, line_feature, object, point_feature, read_json};
use super::overwrite::extension;
use super::tabular::{Cell, Table};
use crate::model::numbers::infinite_as_null;
use crate::model::option_names::option;
use crate::model::{BoundsAt, Design, Error, Instance, Link, Objective, Result, Solution, Status, ratio};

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
        let is_on_earth = instance.geographic && instance.stops.iter().all(|stop| stop.position.is_some());
        match extension(path).as_str() {
            "json" => Ok(Self::Json),
            "csv" => Ok(Self::Csv),
            "geojson" if is_on_earth => Ok(Self::GeoJson),
            "geojson" => refuse(&format!(
                "GeoJSON needs the longitude and latitude of every stop; write .json or .csv, \
                 or give {} if that is what the coordinates are",
                option("lon_lat")
            )),
            _ => refuse("end the name in .json, .csv or .geojson"),
        }
    }
}

/// The first keys of a JSON solution, which a summary shows too. Numbers that are not finite become null.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SolutionFigures {
    format: u64,
    instance: String,
    pub status: Status,
    #[serde(with = "infinite_as_null")]
    pub routing_cost: f64,
    #[serde(with = "infinite_as_null")]
    building_cost: f64,
    budget: Option<f64>,
    #[serde(with = "infinite_as_null")]
    pub lower_bound: f64,
    #[serde(with = "infinite_as_null")]
    pub gap: f64,
    average_detour: Option<f64>,
    maximum_detour: Option<f64>,
    lightness: Option<f64>,
    pub seconds: f64,
    pub nodes: u64,
    pub explanation: Option<String>,
}

impl SolutionFigures {
    pub fn new(instance: &Instance, solution: &Solution) -> Self {
        let design = solution.design.as_ref();
        let carries_demand = design.is_some() && !instance.demand.is_empty();
        Self {
            format: FORMAT,
            instance: instance.name.clone(),
            status: solution.status,
            routing_cost: solution.routing_cost,
            building_cost: solution.building_cost,
            budget: solution.budget,
            lower_bound: solution.lower_bound,
            gap: solution.gap(),
            average_detour: carries_demand.then(|| ratio(solution.routing_cost, instance.least_routing_cost())),
            maximum_detour: design.map(|design| instance.maximum_detour(design)),
            lightness: design.map(|_| ratio(solution.building_cost, instance.mst_cost())),
            seconds: solution.seconds,
            nodes: solution.nodes,
            explanation: solution.explanation.clone(),
        }
    }
}

/// The keys that follow them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SolutionDetails {
    objective: Objective,
    pub root_bound: Option<f64>,
    notices: Vec<String>,
    edges: Vec<Object>,
    stops: Vec<Object>,
}

/// A JSON solution without the statistics of its run. A checkpoint keeps this much.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct SolutionRecord {
    #[serde(flatten)]
    pub figures: SolutionFigures,
    #[serde(flatten)]
    pub details: SolutionDetails,
}

impl SolutionRecord {
    pub fn new(instance: &Instance, solution: &Solution) -> Self {
        let details = SolutionDetails {
            objective: solution.objective,
            root_bound: solution.root_bound,
            notices: instance.notices.clone(),
            edges: solution.design.as_ref().map(|design| edges_json(instance, design)).unwrap_or_default(),
            stops: stops_json(instance),
        };
        Self { figures: SolutionFigures::new(instance, solution), details }
    }
}

/// All keys of a JSON solution.
pub(crate) fn solution_json(instance: &Instance, solution: &Solution) -> Object {
    let mut keys = object(json!(SolutionRecord::new(instance, solution)));
    let Solution { progress, cut_families, heuristics, .. } = solution;
    keys.extend(object(json!({"progress": progress, "cut_families": cut_families, "heuristics": heuristics})));
    keys
}

impl Solution {
    /// The text of a JSON solution file, which names the stops of `instance` by their ids.
    ///
    /// # Errors
    /// If the solution is that of another instance.
    pub fn to_json(&self, instance: &Instance) -> Result<String> {
        self.check_fits(instance)?;
        Ok(json_text(&solution_json(instance, self)))
    }

    /// Writes a `.json`, `.csv` or `.geojson` file. Only JSON can say that there is no design, so without one the other
    /// two are not written, and a warning is logged.
    pub fn write(&self, instance: &Instance, path: impl AsRef<Path>) -> Result<()> {
        self.check_fits(instance)?;
        write_solution(path.as_ref(), instance, self.design.as_ref(), &solution_json(instance, self))
    }

    fn check_fits(&self, instance: &Instance) -> Result<()> {
        self.design.as_ref().map_or(Ok(()), |design| design.check_fits(instance))
    }
}

/// Writes the JSON solution `keys`, or its `design`, in the format that `path` asks for.
pub(crate) fn write_solution(path: &Path, instance: &Instance, design: Option<&Design>, keys: &Object) -> Result<()> {
    match (SolutionFormat::of(path, instance)?, design) {
        (SolutionFormat::Json, _) => write_text(path, &json_text(keys)),
        (SolutionFormat::Csv, Some(design)) => write_text(path, &link_table(instance, design).csv()),
        (SolutionFormat::GeoJson, Some(design)) => write_text(path, &json_text(&geojson(instance, design))),
        (_, None) => {
            tracing::warn!("there is no design, so {} was not written", path.display());
            Ok(())
        }
    }
}

/// The measures of a given design.
pub(crate) fn evaluation_json(instance: &Instance, design: &Design) -> Object {
    let measures = instance.evaluate(design);
    let unserved = instance.describe_unserved_pair(design);
    object(json!({
        "format": FORMAT,
        "instance": instance.name,
        "links": design.links().count(),
        "routing_cost": measures.routing_cost,
        "building_cost": measures.building_cost,
        "average_detour": (!instance.demand.is_empty()).then_some(measures.average_detour),
        "maximum_detour": measures.maximum_detour,
        "lightness": measures.lightness,
        "serves_all_demand": unserved.is_none(),
        "explanation": unserved,
        "notices": instance.notices,
    }))
}

/// What a JSON solution file minimised, and its bounds over time.
pub(crate) fn read_progress(path: &Path) -> Result<(Objective, Vec<BoundsAt>)> {
    let mut keys = read_json(path)?;
    let Some(Value::Array(mut moments)) = keys.remove("progress") else {
        return Err(Error::in_file(path, "the file has no list 'progress'; name the JSON solution of a solve"));
    };
    // An infinite bound was written as null, and has no place on a chart.
    moments.retain(|moment| moment.get("lower_bound") != Some(&Value::Null));
    let progress = serde_json::from_value(moments.into())
        .map_err(|error| Error::in_file(path, format!("in 'progress': {error}")))?;
    let objective = keys.remove("objective").and_then(|value| serde_json::from_value(value).ok());
    Ok((objective.unwrap_or(Objective::RoutingCost), progress))
}

/// The links of `design` in the user's ids. Parallel links differ in length, which is how they are read back.
pub(crate) fn edges_json(instance: &Instance, design: &Design) -> Vec<Object> {
    design.links().map(|link| edge_json(instance, &instance.links[link])).collect()
}

fn edge_json(instance: &Instance, link: &Link) -> Object {
    let from = &instance.stops[link.from];
    let to = &instance.stops[link.to];
    without_nulls(json!({
        "from": from.id,
        "to": to.id,
        "from_name": from.name,
        "to_name": to.name,
        "link_id": link.id,
        "length": link.length,
        "cost": link.cost,
        "built": link.built,
    }))
}

fn stops_json(instance: &Instance) -> Vec<Object> {
    let [x, y] = if instance.geographic { ["lon", "lat"] } else { ["x", "y"] };
    let stops = instance.stops.iter().map(|stop| {
        let at = stop.position;
        without_nulls(json!({"id": stop.id, "name": stop.name, x: at.map(|at| at.x), y: at.map(|at| at.y)}))
    });
    stops.collect()
}

fn without_nulls(value: Value) -> Object {
    let mut keys = object(value);
    keys.retain(|_, value| !value.is_null());
    keys
}

fn link_table(instance: &Instance, design: &Design) -> Table {
    let text = |text: &Option<String>| Cell::from(text.as_deref().unwrap_or_default());
    Table::of_columns(
        &design.links().map(|link| &instance.links[link]).collect::<Vec<_>>(),
        &[
            ("from", &|link| instance.stops[link.from].id.as_str().into()),
            ("to", &|link| instance.stops[link.to].id.as_str().into()),
            ("from_name", &|link| text(&instance.stops[link.from].name)),
            ("to_name", &|link| text(&instance.stops[link.to].name)),
            ("link_id", &|link| text(&link.id)),
            ("length", &|link| Cell::figure(link.length)),
            ("cost", &|link| Cell::figure(link.cost)),
            ("built", &|link| Cell::count(link.built.into())),
        ],
    )
}

fn geojson(instance: &Instance, design: &Design) -> Object {
    let links = design.links().map(|link| &instance.links[link]);
    let lines = links.map(|link| line_feature(instance, &[link.from, link.to], edge_json(instance, link)));
    let stops = instance.stops.iter().enumerate();
    let points =
        stops.map(|(index, stop)| point_feature(instance, index, object(json!({"id": stop.id, "name": stop.name}))));
    feature_collection(lines.chain(points))
}
