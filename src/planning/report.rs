//! Assignments and line plans as JSON, CSV and GeoJSON.

use serde_json::{Map, Value, json};

use super::{Assignment, Line, LinePlan};
use crate::Instance;
use crate::io::text::csv_field;
use crate::io::{FORMAT, edges_json};
use crate::plot::DrawnLine;

type Object = Map<String, Value>;

/// A plan with the pool that it chose from.
pub(crate) struct Planned<'a> {
    pub pool: &'a [Line],
    /// What each line of the pool is called.
    pub ids: &'a [u64],
    pub plan: &'a LinePlan,
    pub max_frequency: Option<u32>,
}

impl Planned<'_> {
    /// The lines that run, each with its id and its frequency.
    pub fn running(&self) -> impl Iterator<Item = (u64, &Line, u64)> {
        let lines = self.ids.iter().zip(self.pool).zip(&self.plan.frequencies);
        lines.map(|((&id, line), &frequency)| (id, line, frequency)).filter(|line| line.2 > 0)
    }

    /// The vehicles on each link.
    pub fn offered(&self, instance: &Instance) -> Vec<u64> {
        super::cost_model::offered(self.pool, &self.plan.frequencies, instance.links.len())
    }

    pub fn drawn(&self) -> Vec<DrawnLine> {
        self.running().map(|(id, line, frequency)| DrawnLine { id, stops: line.stops.clone(), frequency }).collect()
    }
}

pub(crate) fn object(value: Value) -> Object {
    if let Value::Object(object) = value { object } else { Object::new() }
}

/// What `--json` prints. Its `edges` make it a solution file too.
pub(crate) fn json(
    instance: &Instance,
    method: &str,
    assignment: &Assignment,
    planned: Option<&Planned<'_>>,
) -> Object {
    let mut all = object(json!({
        "format": FORMAT,
        "instance": instance.name,
        "method": method,
        "passengers": assignment.passengers,
        "capacity": assignment.capacity,
        "load_rule": if super::loads::has_directions(instance) { "busier_direction" } else { "all_passengers" },
        "building_cost": assignment.building_cost,
        "routing_cost": assignment.routing_cost,
        "average_detour": assignment.average_detour,
        "maximum_detour": assignment.maximum_detour,
        "maximum_passenger_detour": assignment.maximum_passenger_detour,
    }));
    if let Some(planned) = planned {
        let plan = planned.plan;
        all.extend(object(json!({
            "status": plan.status,
            "pool_size": planned.pool.len(),
            "line_cost": plan.cost,
            "lower_bound": plan.lower_bound,
            "gap": plan.gap(),
            "seconds": plan.seconds,
            "explanation": plan.explanation,
            "lines": line_rows(instance, planned),
        })));
    }
    all.insert("notices".into(), json!(instance.notices));
    all.insert("edges".into(), json!(edge_rows(instance, assignment, planned)));
    all
}

fn edge_rows(instance: &Instance, assignment: &Assignment, planned: Option<&Planned<'_>>) -> Vec<Object> {
    let offered = planned.map(|planned| planned.offered(instance));
    let edges = edges_json(instance, &assignment.network);
    let row = |(edge, link): (&Value, usize)| {
        let (mut row, traffic) = (object(edge.clone()), &assignment.links[link]);
        row.insert("passengers".into(), json!(traffic.passengers));
        if let Some([forward, backward]) = traffic.by_direction {
            row.extend(object(json!({"forward": forward, "backward": backward})));
        }
        row.extend(object(json!({"load": traffic.load, "lower_frequency": traffic.lower_frequency})));
        row.extend(offered.as_ref().map(|offered| ("frequency".to_owned(), json!(offered[link]))));
        row
    };
    edges.as_array().into_iter().flatten().zip(assignment.network.links()).map(row).collect()
}

fn line_rows(instance: &Instance, planned: &Planned<'_>) -> Vec<Object> {
    let row = |(id, line, frequency): (u64, &Line, u64)| {
        let stops: Vec<&str> = line.stops.iter().map(|&stop| instance.stops[stop].id.as_str()).collect();
        object(json!({"id": id, "frequency": frequency, "length": line.length, "cost": line.cost, "stops": stops}))
    };
    planned.running().map(row).collect()
}

/// One row per link, or with a plan one row per stop of each line.
pub(crate) fn csv(instance: &Instance, assignment: &Assignment, planned: Option<&Planned<'_>>) -> String {
    let Some(planned) = planned else {
        let header = "from,to,from_name,to_name,link_id,length,cost,passengers,forward,backward,load,lower_frequency";
        return table(header, edge_rows(instance, assignment, None).into_iter());
    };
    let rows = planned.running().flat_map(|(id, line, frequency)| {
        line.stops.iter().enumerate().map(move |(place, &stop)| {
            let stop = &instance.stops[stop];
            object(json!({
                "line": id, "frequency": frequency, "length": line.length, "cost": line.cost,
                "order": place + 1, "stop": stop.id, "stop_name": stop.name,
            }))
        })
    });
    table("line,frequency,length,cost,order,stop,stop_name", rows)
}

fn table(header: &str, rows: impl Iterator<Item = Object>) -> String {
    let cell = |row: &Object, column: &str| match row.get(column) {
        Some(Value::String(text)) => csv_field(text).into_owned(),
        Some(Value::Number(number)) => number.as_f64().unwrap_or_default().to_string(),
        _ => String::new(),
    };
    let lines = rows.map(|row| header.split(',').map(|column| cell(&row, column)).collect::<Vec<_>>().join(",") + "\n");
    format!("{header}\n{}", lines.collect::<String>())
}

/// One feature per link, or with a plan one per line.
pub(crate) fn geojson(instance: &Instance, assignment: &Assignment, planned: Option<&Planned<'_>>) -> Object {
    let ends = |link: usize| vec![instance.links[link].from, instance.links[link].to];
    let (paths, rows): (Vec<Vec<usize>>, _) = match planned {
        Some(planned) => (planned.running().map(|line| line.1.stops.clone()).collect(), line_rows(instance, planned)),
        None => (assignment.network.links().map(ends).collect(), edge_rows(instance, assignment, None)),
    };
    let feature = |(stops, row): (Vec<usize>, Object)| {
        let places: Vec<_> =
            stops.iter().filter_map(|&stop| instance.stops[stop].position).map(|at| [at.x, at.y]).collect();
        json!({"type": "Feature", "geometry": {"type": "LineString", "coordinates": places}, "properties": row})
    };
    let features: Value = paths.into_iter().zip(rows).map(feature).collect();
    object(json!({"type": "FeatureCollection", "format": FORMAT, "features": features}))
}
