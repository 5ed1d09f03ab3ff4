//! The data from which the report page's script draws its map.

use serde_json::{Value, json};

use crate::io::summary::Summary;
use crate::model::{Design, Instance, Link, Quantity};
use crate::planning::{Line, Report};
use crate::plot::layout::Layout;

/// The stops' places are whole numbers up to this, which is fine enough for any zoom.
const SIDE: f64 = 1e5;
/// On a map with more stops, an id tells a reader nothing.
const MAX_STOPS_LABELLED_BY_ID: usize = 150;

/// What a page shows.
#[derive(Clone, Copy)]
pub(super) enum Kind<'a> {
    Designs,
    /// Each design adds to the one before, and its list has only those additions.
    Periods,
    Plan(&'a Report<'a>),
}

pub(super) fn of_page(instance: &Instance, summaries: &[Summary<'_>], kind: Kind<'_>, has_today: bool) -> Value {
    let layout = Layout::new(instance.shown());
    let today = has_today.then(|| loads_json(instance, &Design::with_links(instance, []), &instance.loads_today().0));
    json!({
        "map": map_json(instance, &layout),
        "designs": summaries.iter().map(design_json).collect::<Value>(),
        "loadsToday": today,
        "isSchedule": matches!(kind, Kind::Periods),
        "lines": if let Kind::Plan(report) = kind { lines_json(report, &layout) } else { json!([]) },
        "passengers": instance.units.factors_of_travel()[0],
        "travel": instance.units.of(Quantity::Travel),
    })
}

fn map_json(whole: &Instance, layout: &Layout) -> Value {
    let instance = whole.shown();
    let mut passengers = vec![0.0; instance.stops.len()];
    for pair in &instance.demand {
        passengers[pair.from] += pair.amount;
        passengers[pair.to] += pair.amount;
    }
    let mut by_demand: Vec<usize> = (0..passengers.len()).collect();
    by_demand.sort_by(|&a, &b| passengers[b].total_cmp(&passengers[a]));
    let shows_ids = instance.stops.len() <= MAX_STOPS_LABELLED_BY_ID
        && whole.attributes.rows.is_empty()
        && !instance.has_link_names();
    let mut streets: Vec<&str> = instance.links.iter().filter_map(|link| link.name.as_deref()).collect();
    streets.sort_unstable();
    streets.dedup();
    let street = |link: &Link| link.name.as_deref().and_then(|name| streets.binary_search(&name).ok());
    let lines = |link: &Link| Some(whole.timetable.as_ref()?.corridors[link.feature? as usize].lines.join(", "));
    let (stops, links) = (0..instance.stops.len(), 0..instance.links.len());
    let alongside =
        links.clone().map(|link| [link, first_alongside(instance, link)]).filter(|[link, first]| link != first);
    json!({
        "places": layout.places.iter().map(|place| json!(place.map(|at| (SIDE * at).round() as i64))).collect::<Value>(),
        "metresPerUnit": layout.metres.map(|metres| metres / SIDE),
        "names": instance.stops.iter().map(|stop| if shows_ids { stop.label() } else { stop.name.as_deref().unwrap_or_default() }).collect::<Value>(),
        "byDemand": by_demand,
        "closed": stops.filter(|&stop| !instance.stops[stop].pass_through).collect::<Value>(),
        "links": links.clone().map(|link| layout.course(instance, link).collect::<Value>()).collect::<Value>(),
        "alongside": alongside.collect::<Vec<_>>(),
        "streetOf": instance.links.iter().filter(|_| !streets.is_empty()).map(street).collect::<Value>(),
        "streets": streets,
        "linesOf": instance.links.iter().map_while(lines).collect::<Value>(),
        "oneWay": links.clone().filter(|&link| instance.links[link].one_way).collect::<Value>(),
        "existing": links.filter(|&link| instance.links[link].built).collect::<Value>(),
    })
}

/// Each list has an entry for each row of the table of that name.
fn design_json(summary: &Summary<'_>) -> Value {
    let &Summary { instance: whole, design, appraisal, .. } = summary;
    let instance = whole.shown();
    let rejected: Value = summary.rejected().iter().map(|links| json!({"links": whole.shown_links(links)})).collect();
    let alternatives: Value =
        summary.alternatives().iter().map(|other| json!({"links": whole.shown_links(&other.links)})).collect();
    let Some(own) = appraisal else {
        let new: Value = whole.shown_design(design).links().filter(|&link| !instance.links[link].built).collect();
        return json!({"investments": [{"links": new, "load": 0}], "rejected": rejected, "alternatives": alternatives, "gains": []});
    };
    let shown = whole.shown_appraisal(design, own);
    let pairs = shown.worst_trips.iter().map(|trip| &instance.demand[trip.pair]);
    json!({
        "investments": shown.rows().iter().map(|item| json!({"links": item.links, "load": rough(item.load)})).collect::<Value>(),
        "rejected": rejected,
        "alternatives": alternatives,
        "gains": shown.gain_by_origin.iter().map(|gain| json!([gain.stop, rough(gain.travel_saved)])).collect::<Value>(),
        "trips": pairs.map(|pair| json!([pair.from, pair.to])).collect::<Value>(),
        "loads": loads_json(whole, design, &own.loads),
    })
}

/// More digits would only make the file larger.
fn rough(value: f64) -> f64 {
    format!("{value:.6e}").parse().unwrap_or(value)
}

/// The places along each line, as its vehicles drive.
fn lines_json(report: &Report<'_>, layout: &Layout) -> Value {
    let instance = report.instance;
    let course = |line: &Line| {
        let back = line.return_stops.iter().zip(&line.return_links).filter(|_| !line.returns_the_same_way());
        let steps = line.stops.iter().zip(&line.links).chain(back);
        let mut places: Vec<usize> =
            steps.flat_map(|(&stop, &link)| layout.along(instance, link, instance.links[link].from == stop)).collect();
        places.dedup();
        places
    };
    report.scheduled_lines().map(|scheduled| json!(course(scheduled.line))).collect()
}

/// The first of the links that run side by side with this one.
fn first_alongside(instance: &Instance, index: usize) -> usize {
    let link = &instance.links[index];
    let is_alongside = |&&other: &&usize| {
        let (own, other) = (link.shape(), instance.links[other].shape());
        own == other || own.iter().eq(other.iter().rev()) || own.len().max(other.len()) <= 2
    };
    *instance.links_between(link.from, link.to).iter().find(is_alongside).unwrap_or(&index)
}

/// Pairs of a link and its load, without those of none. Links that run side by side count as the first of them, so that
/// passengers who change from a road to its upgrade stay in place.
fn loads_json(whole: &Instance, design: &Design, loads: &[f64]) -> Value {
    let loads = whole.shown_loads(design, loads);
    let mut sums = vec![0.0; loads.len()];
    for (link, load) in loads.iter().enumerate().filter(|(_, load)| **load > 0.0) {
        sums[first_alongside(whole.shown(), link)] += load;
    }
    sums.into_iter()
        .enumerate()
        .filter(|&(_, load)| load > 0.0)
        .map(|(link, load)| json!([link, rough(load)]))
        .collect()
}
