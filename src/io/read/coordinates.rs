//! Signs that longitude and latitude are swapped.

use crate::model::{Instance, Position};

/// Whether the positions cannot be longitude and latitude as they are, and can be the other way round.
pub(crate) fn lie_on_earth_if_swapped(instance: &Instance) -> bool {
    let mut positions = instance.stops.iter().flat_map(|stop| stop.position).peekable();
    positions.peek().is_some()
        && positions.all(|at| at.x.abs() <= 90.0 && at.y.abs() <= 180.0)
        && !instance.lies_on_earth()
}

/// Within 90 degrees of Greenwich both orders are possible. But a degree of longitude shrinks towards the poles, so
/// only the right order makes the links' lengths proportional to the distances between their ends.
pub(crate) fn lengths_fit_better_if_swapped(instance: &Instance) -> bool {
    /// The swapped order must fit this many times better than any other reading.
    const CLEARLY: f64 = 2.0;
    /// Rounded lengths alone can be off by this much.
    const NOISE: f64 = 0.05;
    let on_earth = |a: Position, b: Position| ((a.x - b.x) * a.y.midpoint(b.y).to_radians().cos()).hypot(a.y - b.y);
    let swapped = |at: Position| Position { x: at.y, y: at.x };
    let misfits = || {
        let as_given = misfit(instance, on_earth)?;
        // Scripts often measure in degrees, as if the earth were flat.
        let flat = misfit(instance, |a, b| (a.x - b.x).hypot(a.y - b.y))?;
        Some((as_given.min(flat), misfit(instance, |a, b| on_earth(swapped(a), swapped(b)))?))
    };
    instance.stops.iter().flat_map(|stop| stop.position).all(|at| at.x.abs() <= 90.0)
        && misfits().is_some_and(|(otherwise, if_swapped)| CLEARLY * if_swapped < otherwise && otherwise > NOISE)
}

/// By how much a link's length over `distance` differs from the median, as the mean of the logarithms.
fn misfit(instance: &Instance, distance: impl Fn(Position, Position) -> f64) -> Option<f64> {
    const LINKS_NEEDED: usize = 10;
    const LINKS_COMPARED: usize = 10_000;
    let position = |stop: usize| instance.stops[stop].position;
    let links = instance.links.iter().take(LINKS_COMPARED);
    let ratios = links.filter_map(|link| Some((link.length / distance(position(link.from)?, position(link.to)?)).ln()));
    let mut ratios: Vec<f64> = ratios.filter(|ratio| ratio.is_finite()).collect();
    if ratios.len() < LINKS_NEEDED {
        return None;
    }
    ratios.sort_by(f64::total_cmp);
    let median = ratios[ratios.len() / 2];
    Some(ratios.iter().map(|ratio| (ratio - median).abs()).sum::<f64>() / ratios.len() as f64)
}
