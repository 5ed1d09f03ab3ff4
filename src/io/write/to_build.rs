//! The list of what to build, as people read it.

use super::tabular::{Cell, Table};
use crate::model::numbers::{readable, rounded};
use crate::model::phrases::counted;
use crate::model::{Instance, Investment, Link, Stop};

/// One row for each of `investments`, whose links are those that are shown. Where links have names, it has their lengths too.
pub(super) fn table(instance: &Instance, investments: &[Investment]) -> Table {
    let has_names = instance.has_link_names();
    let row = |investment: &Investment| {
        let loss = match (investment.loss_without, investment.estimated_loss) {
            (Some(f64::INFINITY), _) => "cuts passengers off".to_owned(),
            (Some(loss), _) => readable(loss),
            (None, Some(estimate)) => format!("estimated {}", readable(estimate)),
            (None, None) => "not worked out".to_owned(),
        };
        let amounts = has_names.then(|| length(instance, &investment.links)).into_iter();
        let amounts = amounts.chain([readable(investment.cost), readable(investment.load), loss]).map(Cell::Amount);
        std::iter::once(Cell::Text(name_of(instance, investment))).chain(amounts).collect()
    };
    let first: &[&str] = if has_names { &["Street or project", "Length"] } else { &["Link or project"] };
    let headings = first.iter().copied().chain(["Cost", "Passengers", "More travel without it"]);
    Table::new(headings, investments.iter().map(row))
}

/// On the ground if that is known, and otherwise what passengers travel.
fn length(instance: &Instance, links: &[usize]) -> String {
    let links = || links.iter().map(|&link| &instance.links[link]);
    match links().map(|link| instance.metres_of(link)).sum::<Option<f64>>() {
        Some(metres) if metres < 999.5 => format!("{metres:.0} m"),
        Some(metres) => format!("{} km", rounded(metres / 1000.0, 3)),
        None => readable(links().map(|link| link.length).sum()),
    }
}

/// Two stops, with an arrow if the direction matters.
pub(super) fn between(instance: &Instance, from: usize, to: usize, is_one_way: bool) -> String {
    // Two stops may share a name, and the id leads back to the user's files.
    let [from, to] = [from, to].map(|stop| match &instance.stops[stop] {
        Stop { id, name: Some(name), .. } => format!("{name} ({id})"),
        unnamed => junction(instance, stop).unwrap_or_else(|| unnamed.id.clone()),
    });
    format!("{from} {} {to}", if is_one_way { "→" } else { "–" })
}

/// Up to two of the streets that meet at `stop`.
fn junction(instance: &Instance, stop: usize) -> Option<String> {
    let mut names = instance.named_links_at(stop).iter().map(|&link| instance.links[link].name.as_deref());
    let first = names.next()??;
    Some(names.flatten().find(|&name| name != first).map_or(first.to_owned(), |second| format!("{first} / {second}")))
}

fn name_of(instance: &Instance, investment: &Investment) -> String {
    let links = &investment.links;
    if instance.timetable.is_some() {
        return instance.shown().links[links[0]].project.clone().unwrap_or_default();
    }
    let Link { from, to, one_way, ref project, ref name, ref id, .. } = instance.links[links[0]];
    let candidates = instance.links_between(from, to).iter().filter(|&&link| !instance.links[link].built);
    match (project, name, course(instance, links, name.as_deref()), id) {
        (Some(project), ..) => format!("{project} ({})", counted(links.len(), "link")),
        (None, Some(name), course, _) => format!("{name}{}", course.unwrap_or_default()),
        (None, None, Some(course), _) => format!("Unnamed link{course}"),
        (None, None, None, Some(id)) if candidates.count() > 1 => {
            format!("{}, link {id}", between(instance, from, to, one_way))
        }
        _ => between(instance, from, to, one_way),
    }
}

/// Where `street` runs, by the names of its end stops or of the streets that it meets there. `None` unless some link at
/// an end has a name.
fn course(instance: &Instance, street: &[usize], name: Option<&str>) -> Option<String> {
    let ends =
        instance.ends_of(street).filter(|ends| ends.iter().any(|&end| !instance.named_links_at(end).is_empty()))?;
    let landmark = |stop: usize| {
        let mut others = instance.named_links_at(stop).iter().filter_map(|&link| instance.links[link].name.as_deref());
        instance.stops[stop].name.as_deref().or_else(|| others.find(|&other| Some(other) != name))
    };
    match ends.map(landmark) {
        [Some(from), Some(to)] if from != to => Some(format!(", from {from} to {to}")),
        [Some(only), None] | [None, Some(only)] => Some(format!(", from {only}")),
        [Some(both), Some(_)] => Some(format!(", with both ends on {both}")),
        [None, None] => None,
    }
}
