//! Maps of a network, of a design with its loads, and of the demand.

use super::axis::extent;
use super::canvas::{Canvas, Pen, samples};
use super::style::{MUTED, colour, tint};
use crate::model::numbers::{readable, rounded};
use crate::model::{Demand, Design, Error, Instance, Quantity, Result};

/// More pairs than this would hide each other.
const MAX_PAIRS: usize = 2000;

/// The candidate links and the stops.
pub fn network_map(instance: &Instance, heading: &str) -> String {
    let instance = instance.shown();
    let mut canvas = Canvas::new(instance);
    let width = (canvas.spacing / 25.0).clamp(0.8, 1.6);
    canvas.legend_heading("Links");
    for (built, pen, name) in
        [(false, Pen::solid(MUTED, width), "candidate"), (true, Pen::solid(colour(1), 2.0 * width), "existing")]
    {
        let links = (0..instance.links.len()).filter(|&link| instance.links[link].built == built);
        let data: String = links.map(|link| canvas.segment(link)).collect();
        if !data.is_empty() {
            canvas.path(&data, pen, name);
            canvas.legend_line(pen, name);
        }
    }
    canvas.finish(heading, &format!("{} stops, {} links", instance.stops.len(), instance.links.len()))
}

/// The links of `design` with widths by `loads`, over the other candidates.
///
/// # Errors
/// If the design is that of another instance, or `loads` does not have an amount for each link of the instance.
pub fn design_map(instance: &Instance, design: &Design, loads: &[f64], heading: &str) -> Result<String> {
    design.check_fits(instance)?;
    if loads.len() != instance.links.len() || loads.iter().any(|load| !(0.0..f64::INFINITY).contains(load)) {
        let count = instance.links.len();
        return Err(Error::invalid(format!("a map needs {count} loads, one for each link, finite and not negative")));
    }
    let (instance, design, loads) =
        (instance.shown(), instance.shown_design(design), instance.shown_loads(design, loads));
    let mut canvas = Canvas::new(instance);
    let max_load = design.links().map(|link| loads[link]).fold(f64::MIN_POSITIVE, f64::max);
    let widest = (0.35 * canvas.spacing).clamp(6.0, 13.0);
    let thinnest = (widest / 6.0).max(1.0);
    let pen =
        |built: bool, load: f64| Pen::solid(colour(built.into()), thinnest + (widest - thinnest) * load / max_load);

    canvas.legend_heading("Links");
    canvas.faint_links((0..instance.links.len()).filter(|&link| !design.contains(link)), "not chosen");
    for (built, name) in [(false, "new"), (true, "existing")] {
        if design.links().any(|link| instance.links[link].built == built) {
            canvas.legend_line(pen(built, 0.2 * max_load), name);
        }
    }
    // The new links go on top, since an upgrade runs along an existing link.
    let (existing, new): (Vec<usize>, Vec<usize>) = design.links().partition(|&link| instance.links[link].built);
    for index in existing.into_iter().chain(new) {
        let link = &instance.links[index];
        let name = link.name.clone().unwrap_or_else(|| canvas.between(link.from, link.to, link.one_way));
        let tooltip = format!("{name}: load {}", rounded(loads[index], 4));
        let pen = pen(link.built, loads[index]);
        canvas.path(&canvas.segment(index), pen, &tooltip);
        canvas.keep_clear([link.from, link.to], pen.width);
    }
    canvas.legend_heading("Load");
    for load in samples(design.links().map(|link| loads[link])) {
        canvas.legend_line(pen(false, load), &rounded(load, 3));
    }
    let summary = format!(
        "{} of {} candidate links, for {} of {}",
        design.links().filter(|&link| !instance.links[link].built).count(),
        instance.links.iter().filter(|link| !link.built).count(),
        readable(instance.building_cost(&design)),
        instance.units.amount(instance.total_cost(), Quantity::Cost)
    );
    Ok(canvas.finish(heading, &summary))
}

/// Each link by its share, such as the x of a [`Relaxation`](crate::Relaxation). Those that are built in part stand out.
///
/// # Errors
/// If `shares` does not have one for each link of the instance.
pub fn share_map(instance: &Instance, shares: &[f64], heading: &str) -> Result<String> {
    /// A share this near to 0 or 1 is drawn as that.
    const NEAR: f64 = 0.01;
    if shares.len() != instance.links.len() {
        return Err(Error::invalid(format!("a map needs {} shares, one for each link", instance.links.len())));
    }
    let (shares, instance) = (instance.shown_values(shares, 1.0), instance.shown());
    let mut canvas = Canvas::new(instance);
    let widest = (0.2 * canvas.spacing).clamp(3.0, 7.0);
    let pen = |share: f64| match share < 1.0 - NEAR {
        true => Pen::solid(colour(1), widest * (0.2 + 0.8 * share)),
        false => Pen::solid(colour(0), widest),
    };
    let (used, unused): (Vec<usize>, Vec<usize>) = (0..shares.len()).partition(|&link| shares[link] > NEAR);
    canvas.legend_heading("Share of a link");
    canvas.faint_links(unused.into_iter(), "0");
    for share in [0.25, 0.5, 0.75, 1.0] {
        canvas.legend_line(pen(share), &share.to_string());
    }
    for &index in &used {
        let link = &instance.links[index];
        let name = link.name.clone().unwrap_or_else(|| canvas.between(link.from, link.to, link.one_way));
        canvas.path(&canvas.segment(index), pen(shares[index]), &format!("{name}: {:.2}", shares[index]));
        canvas.keep_clear([link.from, link.to], pen(shares[index]).width);
    }
    let in_part = used.iter().filter(|&&link| shares[link] < 1.0 - NEAR).count();
    Ok(canvas.finish(heading, &format!("{} links whole, and {in_part} in part", used.len() - in_part)))
}

/// Each pair with demand as an arc, the darker the more there is.
pub fn demand_map(instance: &Instance, heading: &str) -> String {
    let instance = instance.shown();
    let mut canvas = Canvas::new(instance);
    let pairs = largest_pairs(&instance.demand);
    let (min, max) = extent(pairs.iter().map(|pair| pair.amount)).unwrap_or_default();
    let widest = (40.0 / (pairs.len() as f64).sqrt()).clamp(1.0, 4.0);
    let pen = |amount: f64| {
        let share = if max > min { (amount - min) / (max - min) } else { 0.7 };
        Pen::solid(tint(share), widest * (0.3 + 0.7 * share))
    };
    canvas.legend_heading("Links");
    canvas.faint_links(0..instance.links.len(), "candidate");
    for pair in &pairs {
        // A slight bow keeps pairs apart that lie on one straight line.
        const BOW: f64 = 0.08;
        let [x0, y0] = canvas.places[pair.from];
        let [x1, y1] = canvas.places[pair.to];
        let x = x0.midpoint(x1) + BOW * (y1 - y0);
        let y = y0.midpoint(y1) - BOW * (x1 - x0);
        let tooltip =
            format!("{}: {}", canvas.between(pair.from, pair.to, instance.is_directed), rounded(pair.amount, 4));
        canvas.path(&format!("M{x0:.1} {y0:.1}Q{x:.1} {y:.1} {x1:.1} {y1:.1}"), pen(pair.amount), &tooltip);
    }
    canvas.legend_heading("Demand of a pair");
    for amount in samples(pairs.iter().map(|pair| pair.amount)) {
        canvas.legend_line(pen(amount), &rounded(amount, 3));
    }
    let all = instance.demand.len();
    let shown = if pairs.len() < all { format!("{} of the largest among ", pairs.len()) } else { String::new() };
    canvas.finish(heading, &format!("{shown}{all} pairs with demand"))
}

/// At most [`MAX_PAIRS`] of the largest demands, in rising order. Those tied for last place are sampled evenly.
fn largest_pairs(demand: &[Demand]) -> Vec<&Demand> {
    let mut pairs: Vec<&Demand> = demand.iter().collect();
    pairs.sort_by(|a, b| a.amount.total_cmp(&b.amount));
    if pairs.len() <= MAX_PAIRS {
        return pairs;
    }
    let last_place = pairs[pairs.len() - MAX_PAIRS].amount;
    let tied =
        pairs.partition_point(|pair| pair.amount < last_place)..pairs.partition_point(|pair| pair.amount <= last_place);
    let larger = &pairs[tied.end..];
    let stride = tied.len().div_ceil(MAX_PAIRS - larger.len());
    pairs[tied].iter().step_by(stride).chain(larger).copied().collect()
}
