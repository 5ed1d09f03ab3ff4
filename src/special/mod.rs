//! The cases that the paper solves in polynomial time: Theorems 8 and 9.
//!
//! Each function checks its preconditions and names the one that fails. [`crate::solve`] uses them by itself where
//! they are exact.

mod heavy_centre;
mod line_medians;
mod shape;
mod symmetric_rings;
#[cfg(test)]
mod tests;
#[cfg(test)]
pub(crate) mod trials;

use gorg_cuts::TOLERANCE;

pub use heavy_centre::heavy_centre;
pub(crate) use shape::rotation_classes;
pub use symmetric_rings::symmetric_rings;

use crate::{Design, Error, Instance, Options, Result};

/// Values this close count as equal. An optimum can move by no more than about the same share.
const ROUNDING: f64 = 1e-12;

/// The optimum under `options` and the theorem that proves it, if one does.
pub(crate) fn solve_exactly(instance: &Instance, budget: f64, options: &Options) -> Option<(Design, String)> {
    let web = shape::recognise(instance)?;
    // These networks are connected, so a detour limit leaves no stop out.
    let connect_all = options.connect_all || options.max_detour.is_some();
    // The optimum without a condition is the optimum with it too, if it happens to meet it.
    let admitted = |design: &Design| unmet_condition(instance, design, budget, options).is_none();
    if let Some(design) = heavy_centre::solve(instance, &web, budget, connect_all).ok().filter(admitted) {
        return Some((design, "Theorem 8: around a heavy centre, all spokes and the busiest ring links".into()));
    }
    // Theorem 9 takes all spokes for granted, whereas a design that may leave stops apart can do better without.
    if !options.symmetric || !(connect_all || shape::demand_crosses_every_layer(instance, &web)) {
        return None;
    }
    let design = symmetric_rings::solve(instance, &web, budget).ok().filter(admitted)?;
    Some((design, "Theorem 9: all spokes, and the rings of a p-median on a line".into()))
}

/// What the two algorithms give as heuristics, whatever the costs and demand: connected designs within `budget`.
pub(crate) fn seeds(instance: &Instance, budget: f64) -> Vec<Design> {
    let Some(web) = shape::recognise(instance) else { return Vec::new() };
    let found = [heavy_centre::seed(instance, &web, budget), symmetric_rings::seed(instance, &web, budget)];
    let mut designs: Vec<Design> = found.into_iter().flatten().collect();
    designs.dedup();
    designs
}

/// Why `design` is not feasible under `budget` and the conditions of `options`, if it is not.
pub(crate) fn unmet_condition(
    instance: &Instance,
    design: &Design,
    budget: f64,
    options: &Options,
) -> Option<&'static str> {
    let is_connected = || {
        let parts = instance.parts(design);
        (1..instance.stops.len()).all(|stop| parts.equiv(0, stop))
    };
    let is_whole = |class: &Vec<usize>| class.iter().all(|&link| design.contains(link) == design.contains(class[0]));
    if instance.building_cost(design) > spendable(budget) {
        Some("costs more than the budget")
    } else if instance.unserved_pair(design).is_some() {
        Some("leaves a pair with demand apart")
    } else if options.connect_all && !is_connected() {
        Some("does not connect all stops")
    } else if options.symmetric && !rotation_classes(instance).is_ok_and(|classes| classes.iter().all(is_whole)) {
        Some("is not symmetric")
    } else if options.max_detour.is_some_and(|most| instance.maximum_detour(design) > most * (1.0 + TOLERANCE)) {
        Some("exceeds the maximum detour")
    } else {
        None
    }
}

/// The budget with its tolerance.
pub(crate) fn spendable(budget: f64) -> f64 {
    budget * (1.0 + TOLERANCE)
}

fn price_of<'a>(instance: &Instance, links: impl IntoIterator<Item = &'a usize>) -> f64 {
    links.into_iter().map(|&link| instance.links[link].price()).sum()
}

/// What `budget` leaves after paying for the spokes `links`.
fn left_after(instance: &Instance, links: &[usize], budget: f64) -> Result<f64> {
    let price = price_of(instance, links);
    if price <= spendable(budget) {
        return Ok(spendable(budget) - price);
    }
    Err(Error::invalid(format!("the budget of {budget} does not pay for the spokes, which cost {price}")))
}

/// Refuses `links` that differ in the value called `what`.
fn require_equal(instance: &Instance, links: &[usize], what: &str, value: fn(&crate::Link) -> f64) -> Result<()> {
    let first = &instance.links[links[0]];
    let differs = |link: &&crate::Link| (value(link) - value(first)).abs() > ROUNDING * value(first);
    let Some(other) = links.iter().map(|&link| &instance.links[link]).find(differs) else { return Ok(()) };
    let [first, other] = [first, other]
        .map(|link| format!("{} from {} to {}", value(link), instance.stops[link.from].id, instance.stops[link.to].id));
    Err(Error::invalid(format!("the {what} must be equal, but are {first} and {other}")))
}

fn not_applicable(theorem: u8, reason: impl std::fmt::Display) -> Error {
    Error::invalid(format!("Theorem {theorem} does not apply: {reason}"))
}
