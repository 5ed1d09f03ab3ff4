//! Maps of a design with its loads, of the demand, and of a line plan.

use std::collections::HashMap;

use super::axis::extent;
use super::canvas::{Canvas, Pattern, Pen, distance, polyline, samples};
use super::style::{MUTED, PALETTE, colour, one_line, rounded, tint};
use crate::{Demand, Design, Instance};

/// More pairs than this would hide each other.
const MOST_PAIRS: usize = 2000;
const PATTERNS: [Pattern; 3] = [Pattern::Solid, Pattern::Dashed, Pattern::Dotted];
/// As many as colours and patterns tell apart.
const MOST_LISTED_LINES: usize = PATTERNS.len() * PALETTE.len();

/// The candidate links and the stops.
pub(crate) fn network_map(instance: &Instance, heading: &str) -> String {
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
pub(crate) fn design_map(instance: &Instance, design: &Design, loads: &[f64], heading: &str) -> String {
    let mut canvas = Canvas::new(instance);
    let most = design.links().map(|link| loads[link]).fold(f64::MIN_POSITIVE, f64::max);
    let widest = (0.35 * canvas.spacing).clamp(6.0, 13.0);
    let thinnest = (widest / 6.0).max(1.0);
    let pen = |built: bool, load: f64| Pen::solid(colour(built.into()), thinnest + (widest - thinnest) * load / most);

    canvas.legend_heading("Links");
    canvas.faint_links((0..instance.links.len()).filter(|&link| !design.contains(link)), "not built");
    for (built, name) in [(false, "built"), (true, "existing")] {
        if design.links().any(|link| instance.links[link].built == built) {
            canvas.legend_line(pen(built, 0.2 * most), name);
        }
    }
    for index in design.links() {
        let link = &instance.links[index];
        let tooltip =
            format!("{} – {}: load {}", canvas.name(link.from), canvas.name(link.to), rounded(loads[index], 4));
        let pen = pen(link.built, loads[index]);
        canvas.path(&canvas.segment(index), pen, &tooltip);
        canvas.keep_clear([link.from, link.to], pen.width);
    }
    canvas.legend_heading("Load");
    for load in samples(design.links().map(|link| loads[link])) {
        canvas.legend_line(pen(false, load), &rounded(load, 3));
    }
    let summary = format!(
        "{} of {} links, building cost {} of {}",
        design.links().count(),
        instance.links.len(),
        rounded(instance.building_cost(design), 4),
        rounded(instance.total_cost(), 4)
    );
    canvas.finish(heading, &summary)
}

/// Each pair with demand as an arc, the darker the more there is.
pub(crate) fn demand_map(instance: &Instance, heading: &str) -> String {
    let mut canvas = Canvas::new(instance);
    let pairs = largest_pairs(&instance.demand);
    let (least, most) = extent(pairs.iter().map(|pair| pair.amount)).unwrap_or_default();
    let widest = (40.0 / (pairs.len() as f64).sqrt()).clamp(1.0, 4.0);
    let pen = |amount: f64| {
        let share = if most > least { (amount - least) / (most - least) } else { 0.7 };
        Pen::solid(tint(share), widest * (0.3 + 0.7 * share))
    };
    canvas.legend_heading("Links");
    canvas.faint_links(0..instance.links.len(), "candidate");
    for pair in &pairs {
        // A slight bow keeps pairs apart that lie on one straight line.
        const BOW: f64 = 0.08;
        let ([x0, y0], [x1, y1]) = (canvas.places[pair.from], canvas.places[pair.to]);
        let (x, y) = (x0.midpoint(x1) + BOW * (y1 - y0), y0.midpoint(y1) - BOW * (x1 - x0));
        let tooltip = format!("{} – {}: {}", canvas.name(pair.from), canvas.name(pair.to), rounded(pair.amount, 4));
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

/// At most [`MOST_PAIRS`] of the largest demands, in rising order. Those tied for last place are sampled evenly.
fn largest_pairs(demand: &[Demand]) -> Vec<&Demand> {
    let mut pairs: Vec<&Demand> = demand.iter().collect();
    pairs.sort_by(|a, b| a.amount.total_cmp(&b.amount));
    if pairs.len() <= MOST_PAIRS {
        return pairs;
    }
    let last_place = pairs[pairs.len() - MOST_PAIRS].amount;
    let tied =
        pairs.partition_point(|pair| pair.amount < last_place)..pairs.partition_point(|pair| pair.amount <= last_place);
    let larger = &pairs[tied.end..];
    let stride = tied.len().div_ceil(MOST_PAIRS - larger.len());
    pairs[tied].iter().step_by(stride).chain(larger).copied().collect()
}

/// A line that runs.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct DrawnLine {
    pub id: u64,
    /// At least two.
    pub stops: Vec<usize>,
    pub frequency: u64,
}

/// The lines side by side on the links that they share. The legend lists the most frequent.
pub(crate) fn line_map(instance: &Instance, lines: &[DrawnLine], heading: &str) -> String {
    let mut canvas = Canvas::new(instance);
    let mut lines: Vec<&DrawnLine> = lines.iter().collect();
    lines.sort_by_key(|line| std::cmp::Reverse(line.frequency));
    let ends = |a: usize, b: usize| (a.min(b), a.max(b));
    let mut lanes: HashMap<(usize, usize), Vec<usize>> = HashMap::new();
    for (index, line) in lines.iter().enumerate() {
        line.stops.windows(2).for_each(|hop| lanes.entry(ends(hop[0], hop[1])).or_default().push(index));
    }
    let lane_width = |count: usize| (0.5 * canvas.spacing / count.max(3) as f64).clamp(0.8, 4.5);
    let width = lane_width(lanes.values().map(Vec::len).max().unwrap_or(1)).max(1.4);
    let lane_widths: HashMap<_, f64> =
        lanes.iter().map(|(&hop, lines)| (hop, lane_width(lines.len()).min(width))).collect();

    canvas.legend_heading("Links");
    let unserved = |&link: &usize| !lanes.contains_key(&ends(instance.links[link].from, instance.links[link].to));
    canvas.faint_links((0..instance.links.len()).filter(unserved), "without a line");
    canvas.legend_heading("Line, ends and frequency");
    let mut paths = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let mut path = Vec::new();
        for (number, hop) in line.stops.windows(2).enumerate() {
            let key = ends(hop[0], hop[1]);
            let (sharing, low, high) = (&lanes[&key], canvas.places[key.0], canvas.places[key.1]);
            let lane = sharing.partition_point(|&other| other < index) as f64 - (sharing.len() - 1) as f64 / 2.0;
            let aside = lane * lane_widths[&key] / distance(low, high).max(1e-9);
            canvas.keep_clear([key.0, key.1], sharing.len() as f64 * lane_widths[&key]);
            let shifted = |[x, y]: [f64; 2]| [x + aside * (high[1] - low[1]), y - aside * (high[0] - low[0])];
            // Ending short of the stops turns a change of lanes into a slant.
            let (from, to) = (shifted(canvas.places[hop[0]]), shifted(canvas.places[hop[1]]));
            let along = |share: f64| [0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis]));
            let inset = (2.0 * width / distance(from, to).max(1e-9)).min(0.25);
            path.push(if number == 0 { from } else { along(inset) });
            path.push(if number + 2 == line.stops.len() { to } else { along(1.0 - inset) });
        }
        let pen = Pen {
            colour: colour(index),
            width: if index < MOST_LISTED_LINES { (0.8 * width).max(2.2) } else { 0.5 * width },
            pattern: *PATTERNS.get(index / PALETTE.len()).unwrap_or(&Pattern::Solid),
        };
        let name = |stop: usize| one_line(canvas.name(stop), 16);
        let (first, last) = (name(line.stops[0]), name(line.stops[line.stops.len() - 1]));
        let text = format!("{}: {first} – {last}, {}×", line.id, line.frequency);
        if index < MOST_LISTED_LINES {
            canvas.legend_line(pen, &text);
        }
        paths.push((polyline(path), pen, text));
    }
    // The most frequent lines go on top.
    paths.iter().rev().for_each(|(data, pen, text)| canvas.path(data, *pen, text));
    if lines.len() > MOST_LISTED_LINES {
        canvas.legend_note(&format!("and {} more, drawn thinner", lines.len() - MOST_LISTED_LINES));
    }
    canvas.finish(heading, &format!("{} lines on {} of {} links", lines.len(), lanes.len(), instance.links.len()))
}
