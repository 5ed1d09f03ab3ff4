//! Assignments and line plans as JSON, CSV, GeoJSON and LinTim data sets.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::assignment::Assignment;
use super::cost_model::{LinePlan, PoolPlan, ScheduledLine};
use super::line::{Line, LineCosts, LinePool, RunningLine};
use super::{data_set, loads};
use crate::io::tabular::{Cell, Table};
use crate::io::{
    FORMAT, Geographer, Object, SolutionFormat, edges_json, feature_collection, json_text, object, write_text,
};
use crate::model::numbers::readable;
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
        for line in &pool.lines {
            if Line::with_repeats(self.instance, line.links.clone(), &LineCosts::default())?.stops != line.stops {
                return Err(Error::invalid("the pool was made for another instance"));
            }
        }
        Ok(Self { lines: Some(PoolPlan { pool, plan }), ..self })
    }

    /// The lines of the plan that run.
    pub fn running_lines(&self) -> Vec<RunningLine> {
        let running = |ScheduledLine { id, line, frequency }| RunningLine { id, stops: line.stops.clone(), frequency };
        self.scheduled_lines().map(running).collect()
    }

    /// The report as JSON. Its `edges` make it a solution file too.
    pub fn to_json(&self) -> String {
        json_text(&self.keys())
    }

    /// Writes a `.json`, `.csv` or `.geojson` file, or a LinTim data set into a folder. Only JSON can say that no plan
    /// was found, so then the others are not written, and a warning is logged.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let format = (!is_data_set(path)).then(|| SolutionFormat::of(path, self.instance)).transpose()?;
        match format {
            Some(SolutionFormat::Json) => write_text(path, &self.to_json()),
            Some(SolutionFormat::GeoPackage) => Err(Error::invalid(format!(
                "cannot write {}: only a design goes into a GeoPackage; write .geojson",
                path.display()
            ))),
            _ if self.warn_if_without_plan(path) => Ok(()),
            Some(SolutionFormat::Csv) => write_text(path, &self.table().csv()),
            Some(SolutionFormat::GeoJson) => write_text(path, &json_text(&self.geojson())),
            None => data_set::write(path, self.instance, self.assignment, self.lines),
        }
    }

    /// The files of a data set in `folder`, for a report on an assignment alone.
    pub(crate) fn network_files(folder: &Path) -> Vec<PathBuf> {
        data_set::network_files(folder)
    }

    /// The files that a line plan adds to those.
    pub(crate) fn line_files(folder: &Path) -> Vec<PathBuf> {
        data_set::line_files(folder)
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

    pub(crate) fn scheduled_lines(&self) -> impl Iterator<Item = ScheduledLine<'a>> {
        self.lines.into_iter().flat_map(PoolPlan::running)
    }

    pub(crate) fn keys(&self) -> Object {
        let Self { instance, assignment, lines } = *self;
        let mut keys = object(json!({
            "format": FORMAT,
            "instance": instance.name,
            "method": assignment.method,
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
                "period_minutes": instance.period_minutes,
                "pool_size": pool.lines.len(),
                "line_cost": plan.cost,
                "lower_bound": plan.lower_bound,
                "gap": plan.gap(),
                "seconds": plan.seconds,
                "explanation": plan.explanation,
                "lines": self.scheduled_lines().map(|line| self.line_row(line)).collect::<Vec<_>>(),
            })));
        }
        keys.extend(object(json!({"notices": instance.notices, "edges": self.link_rows()})));
        keys
    }

    fn link_rows(&self) -> Vec<Object> {
        let offered = self.lines.map(|lines| lines.offered(self.instance));
        let mut rows = edges_json(self.instance, &self.assignment.network);
        for (row, link) in rows.iter_mut().zip(self.assignment.network.links()) {
            let traffic = &self.assignment.links[link];
            row.insert("passengers".into(), json!(traffic.passengers));
            if let Some([forward, backward]) = traffic.by_direction {
                row.extend(object(json!({"forward": forward, "backward": backward})));
            }
            row.extend(object(json!({"load": traffic.load, "lower_frequency": traffic.lower_frequency})));
            if let Some(offered) = &offered {
                row.insert("frequency".into(), json!(offered[link]));
            }
        }
        rows
    }

    fn line_row(&self, ScheduledLine { id, line, frequency }: ScheduledLine<'_>) -> Object {
        let stops: Vec<&str> = line.stops.iter().map(|&stop| self.instance.stops[stop].id.as_str()).collect();
        object(json!({"id": id, "frequency": frequency, "length": line.length, "cost": line.cost, "stops": stops}))
    }

    /// One row per link, or with a plan one row per stop of each line.
    fn table(&self) -> Table {
        if self.lines.is_none() {
            let cell = |value: Option<&Value>| match value {
                Some(Value::String(text)) => text.as_str().into(),
                value => value.and_then(Value::as_f64).map_or(Cell::EMPTY, Cell::figure),
            };
            let cells = |row: Object| LINK_COLUMNS.iter().map(|&column| cell(row.get(column))).collect();
            return Table::new(LINK_COLUMNS, self.link_rows().into_iter().map(cells));
        }
        let mut rows = Vec::new();
        for ScheduledLine { id, line, frequency } in self.scheduled_lines() {
            for (order, stop) in (1..).zip(line.stops.iter().map(|&stop| &self.instance.stops[stop])) {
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
        Table::new(LINE_COLUMNS, rows)
    }

    /// One feature per link, or with a plan one per line.
    fn geojson(&self) -> Object {
        let geographer = Geographer::new(self.instance);
        if self.lines.is_some() {
            let features = self
                .scheduled_lines()
                .map(|line| geographer.line_feature(line.line.stops[0], &line.line.links, self.line_row(line)));
            return feature_collection(features);
        }
        let links = self.assignment.network.links();
        feature_collection(links.zip(self.link_rows()).map(|(link, row)| geographer.link_feature(link, row)))
    }
}
