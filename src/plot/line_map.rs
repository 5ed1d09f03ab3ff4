//! The map of a line plan.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::canvas::{Canvas, Pattern, Pen, distance, polyline};
use super::layout::Place;
use super::style::{PALETTE, colour, one_line};
use crate::model::phrases::counted;
use crate::model::{Error, Instance, Result};
use crate::planning::RunningLine;

const PATTERNS: [Pattern; 3] = [Pattern::Solid, Pattern::Dashed, Pattern::Dotted];
/// As many as colours and patterns tell apart.
const MAX_LISTED_LINES: usize = PATTERNS.len() * PALETTE.len();
const NAME_LETTERS: usize = 16;

/// The lines side by side on the links that they share. The legend lists the most frequent.
///
/// # Errors
/// If a line is not of this instance.
pub fn line_map(instance: &Instance, lines: &[RunningLine], heading: &str) -> Result<String> {
    let is_foreign =
        |line: &&RunningLine| line.stops.len() < 2 || line.course().iter().any(|&stop| stop >= instance.stops.len());
    if let Some(line) = lines.iter().find(is_foreign) {
        return Err(Error::invalid(format!("line {} follows no path of this instance", line.id)));
    }
    let mut canvas = Canvas::new(instance);
    let mut lines: Vec<&RunningLine> = lines.iter().collect();
    lines.sort_by_key(|line| Reverse(line.frequency));
    let lanes = Lanes::new(&lines, canvas.spacing);

    canvas.legend_heading("Links");
    let is_unserved =
        |&link: &usize| !lanes.lines_on.contains_key(&ends(instance.links[link].from, instance.links[link].to));
    canvas.faint_links((0..instance.links.len()).filter(is_unserved), "without a line");
    canvas.legend_heading("Line, ends and frequency");
    let mut paths = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let pen = Pen {
            colour: colour(index),
            width: if index < MAX_LISTED_LINES { (0.8 * lanes.width).max(2.2) } else { 0.5 * lanes.width },
            pattern: *PATTERNS.get(index / PALETTE.len()).unwrap_or(&Pattern::Solid),
        };
        let [first, last] = [0, line.stops.len() - 1].map(|end| one_line(&canvas.name(line.stops[end]), NAME_LETTERS));
        let sign = if line.return_stops.is_empty() { "→" } else { "–" };
        let text = format!("{}: {first} {sign} {last}, {}×", line.id, line.frequency);
        if index < MAX_LISTED_LINES {
            canvas.legend_line(pen, &text);
        }
        paths.push((polyline(lanes.path(&mut canvas, index, &line.course())), pen, text));
    }
    // The most frequent lines go on top.
    for (data, pen, text) in paths.iter().rev() {
        canvas.path(data, *pen, text);
    }
    if lines.len() > MAX_LISTED_LINES {
        canvas.legend_note(&format!("and {} more, drawn thinner", lines.len() - MAX_LISTED_LINES));
    }
    let summary = counted(lines.len(), "line");
    Ok(canvas.finish(heading, &summary))
}

fn ends(one: usize, other: usize) -> [usize; 2] {
    [one.min(other), one.max(other)]
}

/// Gives each line a lane of its own on each of its links.
struct Lanes {
    /// The lines between two stops, by their rising indices.
    lines_on: HashMap<[usize; 2], Vec<usize>>,
    spacing: f64,
    /// The usual width of a lane. Those of a crowded link are narrower.
    width: f64,
}

impl Lanes {
    fn new(lines: &[&RunningLine], spacing: f64) -> Self {
        let mut lines_on: HashMap<[usize; 2], Vec<usize>> = HashMap::new();
        for (index, line) in lines.iter().enumerate() {
            for hop in line.course().windows(2) {
                let sharing = lines_on.entry(ends(hop[0], hop[1])).or_default();
                sharing.extend((sharing.last() != Some(&index)).then_some(index));
            }
        }
        let max_lines = lines_on.values().map(Vec::len).max().unwrap_or(1);
        Self { lines_on, spacing, width: Self::fitting_width(spacing, max_lines).max(1.4) }
    }

    fn fitting_width(spacing: f64, line_count: usize) -> f64 {
        (0.5 * spacing / line_count.max(3) as f64).clamp(0.8, 4.5)
    }

    /// The points of line `index`, whose links labels are told to avoid.
    fn path(&self, canvas: &mut Canvas<'_>, index: usize, stops: &[usize]) -> Vec<Place> {
        /// Stops may share a place.
        const MIN_DISTANCE: f64 = 1e-9;
        let mut path = Vec::new();
        for (number, hop) in stops.windows(2).enumerate() {
            let link = ends(hop[0], hop[1]);
            let sharing = &self.lines_on[&link];
            let width = Self::fitting_width(self.spacing, sharing.len()).min(self.width);
            canvas.keep_clear(link, sharing.len() as f64 * width);
            let lane = sharing.partition_point(|&other| other < index) as f64 - (sharing.len() - 1) as f64 / 2.0;
            let course = canvas.course(hop[0], hop[1]);
            for (place, step) in course.windows(2).enumerate() {
                let (from, to) = (step[0], step[1]);
                let length = distance(from, to).max(MIN_DISTANCE);
                // A lane is on the same side whichever way its line runs.
                let aside = lane * width / length * if hop[0] < hop[1] { 1.0 } else { -1.0 };
                let shift = [aside * (to[1] - from[1]), aside * (from[0] - to[0])];
                let along = |share: f64| [0, 1].map(|axis| from[axis] + shift[axis] + share * (to[axis] - from[axis]));
                // Ending short of each corner turns a change of lanes into a slant.
                let inset = (2.0 * self.width / length).min(0.25);
                path.push(along(if number + place == 0 { 0.0 } else { inset }));
                path.push(along(if number + 2 == stops.len() && place + 2 == course.len() {
                    1.0
                } else {
                    1.0 - inset
                }));
            }
        }
        path
    }
}
