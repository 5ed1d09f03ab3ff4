//! The frame of the report page's map, and the data from which its script draws it.

use serde_json::{Value, json};

use crate::io::summary::counted;
use crate::model::Instance;
use crate::plot::layout::{self, in_unit_square};

/// The stops' places are whole numbers up to this, which is fine enough for any zoom.
const SIDE: f64 = 1e5;

/// The map with its buttons and legend.
pub(super) fn section(instance: &Instance, has_lines: bool, is_schedule: bool) -> String {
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
    format!(
        "<figure><div id=\"frame\"><svg id=\"map\" role=\"img\" tabindex=\"0\" \
         aria-label=\"Map of the network. Drag to pan, and scroll to zoom.\"></svg>\
         <div id=\"zoom\"><button id=\"zoom-in\" aria-label=\"Zoom in\">+</button>\
         <button id=\"zoom-out\" aria-label=\"Zoom out\">−</button><button id=\"zoom-all\">All</button></div></div>\n\
         <figcaption>{legend}<noscript>The map needs JavaScript.</noscript></figcaption></figure>\n"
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
    let places = in_unit_square(layout::places(instance).0);
    json!({
        "places": places.iter().map(|place| json!(place.map(|at| (SIDE * at).round() as i64))).collect::<Value>(),
        "names": instance.stops.iter().map(|stop| stop.label()).collect::<Value>(),
        "byDemand": by_demand,
        "closed": (0..places.len()).filter(|&stop| !instance.stops[stop].pass_through).collect::<Value>(),
        "links": instance.links.iter().map(|link| json!([link.from, link.to])).collect::<Value>(),
        "oneWay": (0..instance.links.len()).filter(|&link| instance.links[link].one_way).collect::<Value>(),
        "existing": (0..instance.links.len()).filter(|&link| instance.links[link].built).collect::<Value>(),
    })
}
