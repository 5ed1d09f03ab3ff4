//! Assignments and line plans as JSON, CSV, GeoJSON and LinTim data sets.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::assignment::Assignment;
use super::cost_model::{LinePlan, PoolPlan, ScheduledLine};
use super::fleet::FleetOptions;
use super::line::{LinePool, RunningLine};
use super::tracks::Tracks;
use super::{data_set, loads};
use crate::io::tabular::{Cell, Table};
use crate::io::{
    FORMAT, Geographer, Object, SolutionFormat, check_output, edges_json, extension, feature_collection, json_text,
    object, provenance, push_direction_columns, title_and_units, write_text, write_workbook,
};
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
    pub(crate) fleet: FleetOptions,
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
        Ok(Self { instance, assignment, lines: None, fleet: FleetOptions::default() })
    }

    /// Adds the `plan` that was made for the lines of `pool`. It is an error if they do not belong together.
    pub fn with_plan(self, pool: &'a LinePool, plan: &'a LinePlan) -> Result<Self> {
        if plan.frequencies.len() != pool.lines.len() {
            return Err(Error::invalid("the line plan was made for another pool"));
        }
        pool.lines.iter().try_for_each(|line| line.check_fits(self.instance))?;
        Ok(Self { lines: Some(PoolPlan { pool, plan }), ..self })
    }

    /// Counts the fleet by `options`. It is an error if one is out of range.
    pub fn with_fleet(self, options: FleetOptions) -> Result<Self> {
        options.check().map(|()| Self { fleet: options, ..self })
    }

    /// The vehicles that the plan needs; `None` without a plan, or if their speed is unknown.
    pub fn fleet(&self) -> Option<u64> {
        self.lines.filter(|lines| lines.plan.exists())?.running().map(|line| self.vehicles(line)).sum()
    }

    pub(super) fn vehicles(&self, line: ScheduledLine<'_>) -> Option<u64> {
        self.fleet.vehicles(self.instance, line)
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

    /// Writes a `.json`, `.csv`, `.xlsx` or `.geojson` file, or a LinTim data set into a folder. Only JSON can say that no plan
    /// was found, so then the others are not written, and a warning is logged.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let format = (!is_data_set(path)).then(|| SolutionFormat::of(path, self.instance)).transpose()?;
        match format {
            Some(SolutionFormat::Json) => write_text(path, &self.to_json()),
            Some(SolutionFormat::GeoPackage) => Err(no_geopackage(path)),
            _ if self.warn_if_without_plan(path) => Ok(()),
            Some(SolutionFormat::Csv) => write_text(path, &self.table().csv()),
            Some(SolutionFormat::Workbook) => {
                let sheets = [("Lines", self.line_table()), ("Links", Self { lines: None, ..*self }.table())];
                write_workbook(path, self.instance, &self.sentences(), &sheets)
            }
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

    /// Whether the two directions of a link can differ in their vehicles.
    fn has_directed_lines(&self) -> bool {
        self.lines.is_some_and(|lines| Tracks::new(self.instance, lines.pool.lines()) == Tracks::Steps)
    }

    pub(crate) fn scheduled_lines(&self) -> impl Iterator<Item = ScheduledLine<'a>> {
        self.lines.into_iter().flat_map(PoolPlan::running)
    }

    pub(crate) fn keys(&self) -> Object {
        let Self { instance, assignment, lines, .. } = *self;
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
                "period_minutes": self.fleet.period.or(instance.period_minutes),
                "pool_size": pool.lines.len(),
                "line_cost": plan.cost,
                "lower_bound": plan.lower_bound,
                "gap": plan.gap(),
                "seconds": plan.seconds,
                "explanation": plan.explanation,
                "vehicle_distance": plan.exists().then(|| self.driven()),
                "fleet": self.fleet(),
            })));
            // The keys are null where the changes are unknown.
            let changes = object(json!(plan.changes.unwrap_or_default()));
            keys.extend(changes.into_iter().map(|(key, count)| (key, json!(plan.changes.map(|_| count)))));
            keys.insert("lines".to_owned(), json!(self.line_rows()));
        }
        keys.extend(title_and_units(instance));
        let question = json!({
            "command": if lines.is_some() { "lines" } else { "assign" },
            "method": assignment.method,
            "network": assignment.offer,
            "capacity": assignment.capacity,
            "max_frequency": lines.and_then(|lines| lines.plan.max_frequency),
        });
        keys.extend(provenance(instance, object(question), &assignment.settings));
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
        let row = |scheduled @ ScheduledLine { id, line, frequency }| {
            let mut row = object(json!({"id": id, "frequency": frequency, "length": line.length, "cost": line.cost}));
            row.insert("vehicles".into(), json!(self.vehicles(scheduled)));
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
