//! Assignments and line plans as JSON, CSV, GeoJSON and LinTim data sets.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::assignment::Assignment;
use super::cost_model::{LinePlan, PoolPlan, ScheduledLine};
use super::line::{LinePool, RunningLine};
use super::tracks::Tracks;
use super::{data_set, loads};
use crate::io::tabular::{Cell, Table};
use crate::io::{
    FORMAT, Geographer, NEGLIGIBLE_GAP, Object, SolutionFormat, check_output, edges_json, extension,
    feature_collection, json_text, object, push_direction_columns, write_text,
};
use crate::model::numbers::{percent_at_most, readable};
use crate::model::phrases::counted;
use crate::model::{Error, Instance, Result};

const LINK_COLUMNS: [&str; 12] = [
    "from",
    "to",
    "from_name",
    "to_name",
    "link_id",
    "length",
    "cost",
    "passengers",
    "forward",
    "backward",
    "load",
    "lower_frequency",
];
const LINE_COLUMNS: [&str; 7] = ["line", "frequency", "length", "cost", "order", "stop", "stop_name"];

/// An assignment, with a line plan or without, ready to be written.
#[derive(Clone, Copy, Debug)]
pub struct Report<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) assignment: &'a Assignment,
    pub(crate) lines: Option<PoolPlan<'a>>,
}

/// Whether `path` stands for a LinTim data set: it is a folder, ends in a separator, or has no extension.
pub(crate) fn is_data_set(path: &Path) -> bool {
    path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) || path.extension().is_none()
}

fn no_geopackage(path: &Path) -> Error {
    Error::invalid(format!("cannot write {}: only a design goes into a GeoPackage; write .geojson", path.display()))
}

impl<'a> Report<'a> {
    /// It is an error if `assignment` is that of another instance.
    pub fn new(instance: &'a Instance, assignment: &'a Assignment) -> Result<Self> {
        assignment.check_fits(instance)?;
        Ok(Self { instance, assignment, lines: None })
    }

    /// Adds the `plan` that was made for the lines of `pool`. It is an error if they do not belong together.
    pub fn with_plan(self, pool: &'a LinePool, plan: &'a LinePlan) -> Result<Self> {
        if plan.frequencies.len() != pool.lines.len() {
            return Err(Error::invalid("the line plan was made for another pool"));
        }
        pool.lines.iter().try_for_each(|line| line.check_fits(self.instance))?;
        Ok(Self { lines: Some(PoolPlan { pool, plan }), ..self })
    }

    /// The lines of the plan that run.
    pub fn running_lines(&self) -> Vec<RunningLine> {
        self.scheduled_lines().map(ScheduledLine::to_running).collect()
    }

    /// The report as JSON. Its `edges` make it a solution file too.
    pub fn to_json(&self) -> String {
        json_text(&self.keys())
    }

    /// [`check_output`] for a report with lines or without. `path` may be the folder of a data set, which replaces only
    /// one that gorg wrote.
    pub fn check_output(path: impl AsRef<Path>, has_lines: bool, inputs: &[PathBuf]) -> Result<()> {
        let path = path.as_ref();
        if is_data_set(path) {
            data_set::check(path, has_lines, inputs)
        } else if extension(path) == "gpkg" {
            Err(no_geopackage(path))
        } else {
            check_output(path, inputs)
        }
    }

    /// Writes a `.json`, `.csv` or `.geojson` file, or a LinTim data set into a folder. Only JSON can say that no plan
    /// was found, so then the others are not written, and a warning is logged.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let format = (!is_data_set(path)).then(|| SolutionFormat::of(path, self.instance)).transpose()?;
        match format {
            Some(SolutionFormat::Json) => write_text(path, &self.to_json()),
            Some(SolutionFormat::GeoPackage) => Err(no_geopackage(path)),
            _ if self.warn_if_without_plan(path) => Ok(()),
            Some(SolutionFormat::Csv) => write_text(path, &self.table().csv()),
            Some(SolutionFormat::GeoJson) => write_text(path, &json_text(&self.geojson())),
            None => data_set::write(path, self.instance, self.assignment, self.lines),
        }
    }

    /// Whether lines were asked for and none were found, so that there is nothing to write to `path`.
    pub(crate) fn warn_if_without_plan(&self, path: &Path) -> bool {
        let is_without_plan = self.lines.is_some_and(|lines| !lines.plan.exists());
        if is_without_plan {
            tracing::warn!("there is no line plan, so {} was not written", path.display());
        }
        is_without_plan
    }

    /// Says in what period a frequency counts its runs.
    pub(crate) fn describe_frequencies(&self) -> String {
        let period = match self.instance.period_minutes {
            Some(minutes) => format!("the data set's period of {} minutes", readable(minutes)),
            None => "the period that the demand is for: an hour if it counts passengers per hour, a day if per day"
                .to_owned(),
        };
        format!(
            "A frequency is the number of runs, of {} passengers each, in {period}.",
            readable(self.assignment.capacity)
        )
    }

    /// Says how far from the cheapest the plan can be, and among which plans. `None` without one.
    pub(crate) fn describe_quality(&self) -> Option<String> {
        let PoolPlan { pool, plan } = self.lines.filter(|lines| lines.plan.exists())?;
        let limit =
            plan.max_frequency.map(|most| format!(" with at most {} on a link", counted(most as usize, "vehicle")));
        let rivals = format!("from this pool of {}{}", counted(pool.lines.len(), "line"), limit.unwrap_or_default());
        let claim = if plan.gap() <= NEGLIGIBLE_GAP {
            format!("No plan {rivals} carries these loads for less.")
        } else {
            format!("The best plan {rivals} costs at most {} less.", percent_at_most(plan.gap()))
        };
        Some(claim + " Other lines may cost less.")
    }

    /// Whether the two directions of a link can differ in their vehicles.
    fn has_directed_lines(&self) -> bool {
        self.lines.is_some_and(|lines| Tracks::new(self.instance, lines.pool.lines()) == Tracks::Steps)
    }

    pub(crate) fn scheduled_lines(&self) -> impl Iterator<Item = ScheduledLine<'a>> {
        self.lines.into_iter().flat_map(PoolPlan::running)
    }

    pub(crate) fn keys(&self) -> Object {
        let Self { instance, assignment, lines } = *self;
        let mut keys = object(json!({
            "format": FORMAT,
            "instance": instance.name,
            "method": assignment.method,
            "network": assignment.offer,
            "passengers": assignment.passengers,
            "capacity": assignment.capacity,
            "load_rule": if loads::has_directions(instance) { "busier_direction" } else { "all_passengers" },
            "building_cost": assignment.building_cost,
            "routing_cost": assignment.routing_cost,
            "average_detour": assignment.average_detour,
            "maximum_detour": assignment.maximum_detour,
            "maximum_passenger_detour": assignment.maximum_passenger_detour,
        }));
        if let Some(PoolPlan { pool, plan }) = lines {
            keys.extend(object(json!({
                "status": plan.status,
                "quality": self.describe_quality(),
                "period_minutes": instance.period_minutes,
                "pool_size": pool.lines.len(),
                "line_cost": plan.cost,
                "lower_bound": plan.lower_bound,
                "gap": plan.gap(),
                "seconds": plan.seconds,
                "explanation": plan.explanation,
                "lines": self.line_rows(),
            })));
        }
        let notices = [&instance.notices[..], &assignment.notices].concat();
        keys.extend(object(json!({"notices": notices, "edges": self.link_rows()})));
        keys
    }

    fn link_rows(&self) -> Vec<Object> {
        let offered = self.lines.map(|lines| lines.offered(self.instance));
        let has_directed_lines = self.has_directed_lines();
        let mut rows = edges_json(self.instance, &self.assignment.network);
        for (row, link) in rows.iter_mut().zip(self.assignment.network.links()) {
            let traffic = &self.assignment.links[link];
            row.insert("passengers".into(), json!(traffic.passengers));
            if let Some([forward, backward]) = traffic.by_direction {
                row.extend(object(json!({"forward": forward, "backward": backward})));
            }
            row.extend(object(json!({"load": traffic.load, "lower_frequency": traffic.lower_frequency})));
            if let Some([forward, backward]) = offered.as_ref().map(|offered| offered[link]) {
                row.insert("frequency".into(), json!(forward.max(backward)));
                if has_directed_lines {
                    row.extend(object(json!({"forward_frequency": forward, "backward_frequency": backward})));
                }
            }
        }
        rows
    }

    fn line_rows(&self) -> Vec<Object> {
        let has_directed_lines = self.has_directed_lines();
        let ids = |stops: &[usize]| json!(stops.iter().map(|&stop| &self.instance.stops[stop].id).collect::<Vec<_>>());
        let row = |ScheduledLine { id, line, frequency }| {
            let mut row = object(json!({"id": id, "frequency": frequency, "length": line.length, "cost": line.cost}));
            row.insert("stops".into(), ids(&line.stops));
            row.extend(has_directed_lines.then(|| ("return_stops".into(), ids(&line.return_stops))));
            row
        };
        self.scheduled_lines().map(row).collect()
    }

    /// One row per link, or with a plan one row per stop of each line.
    fn table(&self) -> Table {
        if self.lines.is_none() {
            let cell = |value: Option<&Value>| match value {
                Some(Value::String(text)) => text.as_str().into(),
                value => value.and_then(Value::as_f64).map_or(Cell::EMPTY, Cell::figure),
            };
            let cells = |row: Object| LINK_COLUMNS.iter().map(|&column| cell(row.get(column))).collect();
            let mut table = Table::new(LINK_COLUMNS, self.link_rows().into_iter().map(cells));
            push_direction_columns(&mut table, self.instance, self.assignment.network.links());
            return table;
        }
        let has_directed_lines = self.has_directed_lines();
        let mut rows = Vec::new();
        let mut directions = Vec::new();
        for ScheduledLine { id, line, frequency } in self.scheduled_lines() {
            let back = line.return_stops.iter().filter(|_| has_directed_lines).map(|stop| (stop, "back"));
            for (order, (&stop, direction)) in (1..).zip(line.stops.iter().map(|stop| (stop, "out")).chain(back)) {
                let stop = &self.instance.stops[stop];
                directions.push(direction.into());
                rows.push(vec![
                    Cell::Text(id.to_string()),
                    Cell::figure(frequency as f64),
                    Cell::figure(line.length),
                    Cell::figure(line.cost),
                    Cell::count(order),
                    stop.id.as_str().into(),
                    stop.name.as_deref().unwrap_or_default().into(),
                ]);
            }
        }
        let mut table = Table::new(LINE_COLUMNS, rows);
        if has_directed_lines {
            table.push_column("direction", directions);
        }
        table
    }

    /// One feature per link, or with a plan one per line.
    fn geojson(&self) -> Object {
        let geographer = Geographer::new(self.instance);
        if self.lines.is_some() {
            let feature = |(ScheduledLine { line, .. }, row)| {
                let links = if line.returns_the_same_way() { line.links.clone() } else { line.all_links().collect() };
                geographer.line_feature(line.stops[0], &links, row)
            };
            return feature_collection(self.scheduled_lines().zip(self.line_rows()).map(feature));
        }
        let links = self.assignment.network.links();
        feature_collection(links.zip(self.link_rows()).map(|(link, row)| geographer.link_feature(link, row)))
    }
}
