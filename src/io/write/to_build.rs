//! The list of what to build, as people read it.

use super::tabular::{Cell, Table};
use crate::model::numbers::readable;
use crate::model::phrases::counted;
use crate::model::{Instance, Investment, Quantity};

/// One row for each of `investments`, whose links are those that are shown. Where links have names, it has their lengths too.
pub(super) fn table(whole: &Instance, investments: &[Investment]) -> Table {
    let (instance, is_timetable) = (whole.shown(), whole.timetable.is_some());
    let has_names = instance.has_link_names();
    let row = |Investment { links, cost, load, loss_without, estimated_loss }: &Investment| {
        let mut name = instance.name_of_item(links);
        if instance.links[links[0]].project.is_some() && !is_timetable {
            name += &format!(" ({})", counted(links.len(), "link"));
        }
        let loss = match (*loss_without, *estimated_loss) {
            (Some(f64::INFINITY), _) => Cell::Words("cuts passengers off".to_owned()),
            (Some(loss), _) => Cell::Amount(loss),
            (None, Some(estimate)) => Cell::Words(format!("estimated {}", readable(estimate))),
            (None, None) => Cell::Words("not worked out".to_owned()),
        };
        let cells = [Cell::Text(name)].into_iter().chain(has_names.then(|| length(instance, links)));
        cells.chain([Cell::Amount(*cost), Cell::Amount(*load), loss]).collect()
    };
    let units = &instance.units;
    let is_on_the_ground = instance.links.first().is_some_and(|link| instance.metres_of(link).is_some());
    let length = if is_on_the_ground { "Length".to_owned() } else { units.heading("Length", Quantity::Length) };
    let first = match (is_timetable, has_names) {
        (true, _) => vec!["Project".to_owned()],
        (false, true) => vec!["Street or project".to_owned(), length],
        (false, false) => vec!["Link or project".to_owned()],
    };
    let others =
        [("Cost", Quantity::Cost), ("Passengers", Quantity::Demand), ("More travel without it", Quantity::Travel)];
    Table::new(
        first.into_iter().chain(others.map(|(text, quantity)| units.heading(text, quantity))),
        investments.iter().map(row),
    )
}

/// On the ground if that is known, and otherwise what passengers travel.
fn length(instance: &Instance, links: &[usize]) -> Cell {
    let links = || links.iter().map(|&link| &instance.links[link]);
    let metres = links().map(|link| instance.metres_of(link)).sum::<Option<f64>>();
    metres.map_or_else(|| Cell::Amount(links().map(|link| link.length).sum()), Cell::Metres)
}
