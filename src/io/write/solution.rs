//! Solution files: JSON, CSV, workbook, GeoJSON and GeoPackage. `docs/results.md` describes their keys.

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::alternatives::alternatives_json;
use super::appraisal::{appraisal_json, no_appraisal_json};
use super::atomic::write_text;
use super::design::{edges_json, link_table, write_map};
use super::geojson::Geographer;
use super::provenance::{Provenance, provenance, question};
use super::summary::Summary;
use super::workbook::write_workbook;
use crate::io::files::extension;
use crate::io::json::{FORMAT, Object, json_text, object, read_json, without_nulls};
use crate::model::infinite_as_null;
use crate::model::option_names::option;
use crate::model::phrases::listed;
use crate::model::{
    Appraisal, BoundsAt, Conditions, Design, Error, Instance, Objective, Options, Result, Solution, Status, ratio,
};

/// The kinds of solution file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SolutionFormat {
    Json,
    Csv,
    Workbook,
    GeoJson,
    GeoPackage,
}

impl SolutionFormat {
    /// The format that the extension of `path` asks for, if `instance` can be written in it.
    pub fn of(path: &Path, instance: &Instance) -> Result<Self> {
        let refuse = |reason: &str| Err(Error::invalid(format!("cannot write {}: {reason}", path.display())));
        let has_place =
            |stop: usize| instance.stops[stop].position.or(instance.lon_lat.get(stop).copied().flatten()).is_some();
        match extension(path).as_str() {
            "json" => Ok(Self::Json),
            "csv" => Ok(Self::Csv),
            "xlsx" => Ok(Self::Workbook),
            "geojson" if Geographer::new(instance).places_all_stops() => Ok(Self::GeoJson),
            "geojson" => refuse(&format!(
                "GeoJSON needs the longitude and latitude of every stop; write .gpkg, .json or .csv, \
                 or say what the coordinates are with {} or {}",
                option("lon_lat"),
                option("crs")
            )),
            "gpkg" if instance.links.iter().all(|link| has_place(link.from) && has_place(link.to)) => {
                Ok(Self::GeoPackage)
            }
            "gpkg" => refuse("a GeoPackage needs the coordinates of both ends of every link; write .json or .csv"),
            _ => refuse("end the name in .json, .csv, .xlsx, .geojson or .gpkg"),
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
    /// Earlier releases wrote none.
    pub objective_value: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    price: Option<f64>,
    #[serde(flatten)]
    conditions: Conditions,
    current_routing_cost: Option<f64>,
    least_routing_cost: Option<f64>,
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
    /// The objective value of a solve's design; infinite without one.
    pub fn value(&self) -> f64 {
        self.objective_value.unwrap_or(self.routing_cost)
    }

    pub fn new(instance: &Instance, solution: &Solution) -> Self {
        let design = solution.design.as_ref();
        let carries_demand = design.is_some() && !instance.demand.is_empty();
        Self {
            format: FORMAT,
            instance: instance.name.clone(),
            status: solution.status,
            routing_cost: solution.routing_cost,
            objective_value: Some(solution.value()),
            price: solution.price,
            conditions: solution.conditions,
            current_routing_cost: instance.current_routing_cost(),
            least_routing_cost: Some(instance.least_routing_cost()),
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
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    rules: Vec<String>,
    notices: Vec<String>,
    #[serde(flatten)]
    provenance: Provenance,
    pub edges: Vec<Object>,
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
            rules: solution.rules.clone(),
            notices: [&instance.notices[..], &solution.notices].concat(),
            provenance: Provenance::new(instance, question_of(solution), &solution.request.settings),
            edges: solution.design.as_ref().map(|design| edges_json(instance, design)).unwrap_or_default(),
            stops: stops_json(instance),
        };
        Self { figures: SolutionFigures::new(instance, solution), details }
    }
}

/// All keys of a JSON solution. `appraisal` is that of its design.
pub(crate) fn solution_json(instance: &Instance, solution: &Solution, appraisal: Option<&Appraisal>) -> Object {
    let SolutionRecord { figures, mut details } = SolutionRecord::new(instance, solution);
    details.notices.extend(appraisal.and_then(Appraisal::notice));
    // These are too large to copy.
    let lists = [("edges", std::mem::take(&mut details.edges)), ("stops", std::mem::take(&mut details.stops))];
    let mut keys = object(json!(figures));
    let appraised = solution.design.as_ref().zip(appraisal);
    keys.extend(
        appraised.map_or_else(no_appraisal_json, |(design, appraisal)| appraisal_json(instance, design, appraisal)),
    );
    keys.extend(alternatives_json(instance, solution).map(|all| ("alternatives".to_owned(), all)));
    keys.extend(title_and_units(instance));
    keys.extend(object(json!(details)));
    keys.extend(lists.map(|(key, items)| (key.to_owned(), items.into_iter().collect())));
    let Solution { progress, cut_families, heuristics, .. } = solution;
    keys.insert("primal_dual_integral".to_owned(), json!(solution.primal_dual_integral()));
    keys.extend(object(json!({"progress": progress, "cut_families": cut_families, "heuristics": heuristics})));
    keys
}

fn question_of(solution: &Solution) -> Object {
    let own = match solution.objective {
        Objective::BuildingCost => return object(json!({"command": "spanner", "stretch": solution.request.stretch})),
        _ => json!({"command": "solve", "budget": solution.request.budgets.first()}),
    };
    question(own, solution.price, &solution.rules, solution.conditions)
}

/// The keys `title` and `units`, as far as the instance has them.
pub(crate) fn title_and_units(instance: &Instance) -> Object {
    let units = Some(without_nulls(json!(instance.units))).filter(|units| !units.is_empty());
    without_nulls(json!({"title": instance.title, "units": units}))
}

impl Solution {
    /// The text of a JSON solution file, which names the stops of `instance` by their ids.
    ///
    /// # Errors
    /// If the solution is that of another instance.
    pub fn to_json(&self, instance: &Instance) -> Result<String> {
        let appraisal = self.appraisal(instance, &Options::default())?;
        Ok(json_text(&solution_json(instance, self, appraisal.as_ref())))
    }

    /// Writes a `.json`, `.csv`, `.xlsx`, `.geojson` or `.gpkg` file. Only JSON can say that there is no design, so without one the
    /// others are not written, and a warning is logged.
    pub fn write(&self, instance: &Instance, path: impl AsRef<Path>) -> Result<()> {
        let appraisal = self.appraisal(instance, &Options::default())?;
        let keys = solution_json(instance, self, appraisal.as_ref());
        let summary = |design| Summary { instance, design, appraisal: appraisal.as_ref(), solution: Some(self) };
        write_solution(path.as_ref(), instance, self.design.as_ref().map(summary), &keys)
    }

    pub(crate) fn appraisal(&self, instance: &Instance, limits: &Options) -> Result<Option<Appraisal>> {
        self.design.as_ref().map_or(Ok(()), |design| design.check_fits(instance))?;
        self.design_to_appraise(instance).map(|design| instance.appraise(design, limits)).transpose()
    }

    /// The design, unless it is a spanner of a network without demand.
    pub(crate) fn design_to_appraise(&self, instance: &Instance) -> Option<&Design> {
        self.design.as_ref().filter(|_| self.objective != Objective::BuildingCost || !instance.demand.is_empty())
    }
}

impl Summary<'_> {
    /// The JSON of `gorg solve`, or without a solution that of `gorg evaluate`.
    pub fn to_json(&self) -> String {
        json_text(&self.keys())
    }

    /// Writes a `.json`, `.csv`, `.xlsx`, `.geojson` or `.gpkg` file.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        write_solution(path.as_ref(), self.instance, Some(*self), &self.keys())
    }

    fn write_workbook(&self, path: &Path) -> Result<()> {
        let sheets = [
            ("To build", Some(self.investment_table(usize::MAX))),
            ("Not chosen", Some(self.rejected_table())),
            ("Alternatives", Some(self.alternative_table())),
            ("Average trip", self.mean_trip_table()),
            ("Gain by origin", Some(self.gain_table(usize::MAX))),
            ("Detours", self.detour_table()),
            ("Links", Some(link_table(self.instance, self.design, self.appraisal))),
        ];
        let sheets: Vec<_> = sheets.into_iter().filter_map(|(name, table)| Some((name, table?))).collect();
        write_workbook(path, self.instance, &self.sentences(), &sheets)
    }

    fn keys(&self) -> Object {
        match (self.solution, self.appraisal) {
            (Some(solution), appraisal) => solution_json(self.instance, solution, appraisal),
            (None, appraisal) => {
                appraisal.map(|known| evaluation_json(self.instance, self.design, known)).unwrap_or_default()
            }
        }
    }
}

/// Writes the JSON solution `keys`, or the `summary` of its design, in the format that `path` asks for.
pub(crate) fn write_solution(
    path: &Path,
    instance: &Instance,
    summary: Option<Summary<'_>>,
    keys: &Object,
) -> Result<()> {
    match (SolutionFormat::of(path, instance)?, summary) {
        (SolutionFormat::Json, _) => write_text(path, &json_text(keys)),
        (SolutionFormat::Workbook, Some(summary)) => summary.write_workbook(path),
        (SolutionFormat::Csv, Some(Summary { design, appraisal, .. })) => {
            write_text(path, &link_table(instance, design, appraisal).csv())
        }
        (_, Some(Summary { design, appraisal, .. })) => write_map(path, instance, design, appraisal, |_| Object::new()),
        (_, None) => {
            warn_of_no_design(path);
            Ok(())
        }
    }
}

pub(crate) fn warn_of_no_design(path: &Path) {
    tracing::warn!("there is no design, so {} was not written", path.display());
}

/// The measures of a given design. Its `edges` make it a solution file too.
pub(crate) fn evaluation_json(instance: &Instance, design: &Design, appraisal: &Appraisal) -> Object {
    let building_cost = instance.building_cost(design);
    let unserved = instance.describe_unserved_pair(design);
    let broken: Vec<String> = appraisal.broken_rules.iter().map(ToString::to_string).collect();
    let mut keys = object(json!({
        "format": FORMAT,
        "instance": instance.name,
        "links": instance.shown_design(design).links().count(),
        "routing_cost": appraisal.routing_cost,
        "objective_value": appraisal.routing_cost + appraisal.price.unwrap_or(0.0) * building_cost,
        "current_routing_cost": appraisal.current_routing_cost,
        "least_routing_cost": appraisal.least_routing_cost,
        "building_cost": building_cost,
        "average_detour": (!instance.demand.is_empty()).then(|| ratio(appraisal.routing_cost, appraisal.least_routing_cost)),
        "maximum_detour": instance.maximum_detour(design),
        "lightness": ratio(building_cost, instance.mst_cost()),
        "serves_all_demand": unserved.is_none(),
        "explanation": unserved.or(broken.first().map(|_| format!("the design breaks {}", listed(&broken)))),
        "broken_rules": broken,
    }));
    keys.extend(without_nulls(json!({"price": appraisal.price})));
    keys.extend(appraisal_json(instance, design, appraisal));
    keys.extend(title_and_units(instance));
    let rules: Vec<String> = appraisal.rules.iter().map(ToString::to_string).collect();
    let asked = object(json!({"command": "evaluate", "price": appraisal.price, "rules": rules}));
    keys.extend(provenance(instance, asked, &Object::new()));
    let notices: Vec<String> = instance.notices.iter().cloned().chain(appraisal.notice()).collect();
    keys.extend(object(json!({"notices": notices, "edges": edges_json(instance, design)})));
    keys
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

fn stops_json(instance: &Instance) -> Vec<Object> {
    let instance = instance.shown();
    let [x, y] = if instance.geographic { ["lon", "lat"] } else { ["x", "y"] };
    let stops = instance.stops.iter().map(|stop| {
        let at = stop.position;
        without_nulls(json!({"id": stop.id, "name": stop.name, x: at.map(|at| at.x), y: at.map(|at| at.y)}))
    });
    stops.collect()
}
