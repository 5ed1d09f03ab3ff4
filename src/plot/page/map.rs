//! The frame of the report page's map, and the data from which its script draws it.

use serde_json::{Value, json};

use crate::model::phrases::counted;
use crate::model::{Design, Instance, Link};
use crate::plot::layout::{self, Layout};

/// The stops' places are whole numbers up to this, which is fine enough for any zoom.
const SIDE: f64 = 1e5;

const VIEWS: &str = "<label id=\"views\">Show <select id=\"view\" autocomplete=\"off\"><option value=\"design\">what to build</option>\
    <option value=\"before\">loads today</option><option value=\"after\">loads with this design</option>\
    <option value=\"change\">change in loads</option></select></label>";

/// On a map with more stops, an id tells a reader nothing.
const MAX_STOPS_LABELLED_BY_ID: usize = 150;

/// The map with its buttons and legend.
pub(super) fn section(instance: &Instance, has_lines: bool, is_schedule: bool, has_loads_today: bool) -> String {
    let entries = [
        ("line", "the chosen line", has_lines),
        ("new", "new, as wide as its load", true),
        ("earlier", "built in an earlier period", is_schedule),
        ("existing", "existing", instance.links.iter().any(|link| link.built)),
        ("candidate", "not chosen", true),
        ("one-way", "one-way, marked when zoomed in", instance.links.iter().any(|link| link.one_way)),
        ("closed", "closed to through routes", instance.stops.iter().any(|stop| !stop.pass_through)),
    ];
    let entry = |(class, text, _): &(&str, &str, bool)| format!("<span><i class=\"{class}\"></i>{text}</span>");
    let mut legend: String = entries.iter().filter(|(.., applies)| *applies).map(entry).collect();
    let computed = layout::computed_count(instance);
    if computed > 0 {
        legend += &format!("<span>Not to scale: {} without coordinates</span>", counted(computed, "stop"));
    }
    let views = if has_loads_today { VIEWS } else { "" };
    format!(
        "<figure><div id=\"frame\"><svg id=\"map\" role=\"img\" tabindex=\"0\" \
         aria-label=\"Map of the network. Drag to pan, and scroll to zoom.\"></svg>{views}\
         <div id=\"zoom\"><button id=\"zoom-in\" aria-label=\"Zoom in\">+</button>\
         <button id=\"zoom-out\" aria-label=\"Zoom out\">−</button><button id=\"zoom-all\">All</button></div></div>\n\
         <figcaption><div id=\"legend\">{legend}</div><div id=\"load-legend\" hidden></div>\
         <noscript>The map needs JavaScript.</noscript></figcaption></figure>\n"
    )
}

pub(super) fn map_json(instance: &Instance) -> Value {
    let mut passengers = vec![0.0; instance.stops.len()];
    for pair in &instance.demand {
        passengers[pair.from] += pair.amount;
        passengers[pair.to] += pair.amount;
    }
    let mut by_demand: Vec<usize> = (0..passengers.len()).collect();
    by_demand.sort_by(|&a, &b| passengers[b].total_cmp(&passengers[a]));
    let layout = Layout::new(instance);
    let shows_ids = instance.stops.len() <= MAX_STOPS_LABELLED_BY_ID
        && instance.attributes.rows.is_empty()
        && !instance.has_link_names();
    let mut streets: Vec<&str> = instance.links.iter().filter_map(|link| link.name.as_deref()).collect();
    streets.sort_unstable();
    streets.dedup();
    let street = |link: &Link| link.name.as_deref().and_then(|name| streets.binary_search(&name).ok());
    let (stops, links) = (0..instance.stops.len(), 0..instance.links.len());
    json!({
        "places": layout.places.iter().map(|place| json!(place.map(|at| (SIDE * at).round() as i64))).collect::<Value>(),
        "metresPerUnit": layout.metres.map(|metres| metres / SIDE),
        "names": instance.stops.iter().map(|stop| if shows_ids { stop.label() } else { stop.name.as_deref().unwrap_or_default() }).collect::<Value>(),
        "byDemand": by_demand,
        "closed": stops.filter(|&stop| !instance.stops[stop].pass_through).collect::<Value>(),
        "links": links.clone().map(|link| layout.course(instance, link).collect::<Value>()).collect::<Value>(),
        "streetOf": instance.links.iter().filter(|_| !streets.is_empty()).map(street).collect::<Value>(),
        "streets": streets,
        "oneWay": links.clone().filter(|&link| instance.links[link].one_way).collect::<Value>(),
        "existing": links.filter(|&link| instance.links[link].built).collect::<Value>(),
    })
}

/// Pairs of a link and its load, without those of none. Links that run side by side count as the first of them, so that
/// passengers who change from a road to its upgrade stay in place.
pub(super) fn loads_json(instance: &Instance, loads: &[f64]) -> Value {
    let mut sums = vec![0.0; loads.len()];
    for (index, link) in instance.links.iter().enumerate().filter(|&(index, _)| loads[index] > 0.0) {
        let (own, parallel) = (link.shape(), instance.links_between(link.from, link.to));
        let is_alongside = |&&other: &&usize| {
            let other = instance.links[other].shape();
            own == other || own.iter().eq(other.iter().rev()) || own.len().max(other.len()) <= 2
        };
        sums[*parallel.iter().find(is_alongside).unwrap_or(&index)] += loads[index];
    }
    sums.into_iter()
        .enumerate()
        .filter(|&(_, load)| load > 0.0)
        .map(|(link, load)| json!([link, load as f32]))
        .collect()
}

/// The loads on the existing links alone; `None` if nobody travels there.
pub(super) fn loads_today(instance: &Instance) -> Option<Vec<f64>> {
    let (loads, passengers) = instance.links.iter().any(|link| link.built).then(|| instance.loads_today())?;
    (*passengers > 0.0).then(|| instance.shown_loads(&Design::with_links(instance, []), loads).into_owned())
}
