//! The checks that both theorems make of a web and a budget.

use gorg_cuts::tolerance;

use crate::model::{Error, Instance, Link, Result, spendable};

pub(super) fn price_of<'a>(instance: &Instance, links: impl IntoIterator<Item = &'a usize>) -> f64 {
    links.into_iter().map(|&link| instance.links[link].price()).sum()
}

/// What `budget` leaves after paying for the spokes `links`.
pub(super) fn left_after(instance: &Instance, links: &[usize], budget: f64) -> Result<f64> {
    let price = price_of(instance, links);
    if price <= spendable(budget) {
        return Ok(spendable(budget) - price);
    }
    Err(Error::invalid(format!("the budget of {budget} does not pay for the spokes, which cost {price}")))
}

/// Refuses `links` that differ in the value called `what`.
pub(super) fn require_equal(instance: &Instance, links: &[usize], what: &str, value: fn(&Link) -> f64) -> Result<()> {
    let first = &instance.links[links[0]];
    let differs = |link: &&Link| (value(link) - value(first)).abs() > tolerance::SUM * value(first);
    let Some(other) = links.iter().map(|&link| &instance.links[link]).find(differs) else { return Ok(()) };
    let [first, other] = [first, other]
        .map(|link| format!("{} from {} to {}", value(link), instance.stops[link.from].id, instance.stops[link.to].id));
    Err(Error::invalid(format!("the {what} must be equal, but are {first} and {other}")))
}

/// The theorems choose among single links, and let routes pass every stop.
pub(super) fn require_plain(theorem: u8, instance: &Instance) -> Result<()> {
    if instance.has_closed_stops() || !instance.projects().is_empty() {
        return Err(not_applicable(theorem, "the instance has projects or closed stops"));
    }
    instance.check_is_plain(&format!("Theorem {theorem}"))
}

pub(super) fn not_applicable(theorem: u8, reason: impl std::fmt::Display) -> Error {
    Error::invalid(format!("Theorem {theorem} does not apply: {reason}"))
}
