//! What all maps share: the page, the stops with their names, and the legend.
//!
//! Maps are written as SVG directly, since they need fractional widths, round caps and tooltips.

use plotters::style::RGBColor;

use super::axis::extent;
use super::labels::{Labels, Stroke};
use super::layout::{Layout, Place};
use super::style::{FONT, INK, MUTED, PAPER, TEXT_SIZE, TITLE_SIZE, hex, one_line, text_width};
use crate::io::escape::xml;
use crate::model::Instance;
use crate::model::numbers::rounded;
use crate::model::phrases::counted;

const MARGIN: f64 = 56.0;
const HEADER: f64 = 40.0;
const ROW: f64 = 21.0;
/// The page grows, within bounds, until short links are this long.
const TARGET_SPACING: f64 = 36.0;
const SAMPLE_WIDTH: f64 = 30.0;
const NAME_LETTERS: usize = 24;
const NAME_SIZE: f64 = 11.0;
/// Up to this many stops all get a label where there is room. Beyond it only the busiest with a name do.
const ALL_LABELLED: usize = 60;
const BUSIEST_LABELLED: usize = 20;
const FAINT: RGBColor = RGBColor(205, 205, 205);

#[derive(Clone, Copy)]
pub(super) enum Pattern {
    Solid,
    Dashed,
    Dotted,
}

/// How a path is drawn.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub colour: RGBColor,
    pub width: f64,
    pub pattern: Pattern,
}

impl Pen {
    pub fn solid(colour: RGBColor, width: f64) -> Self {
        Self { colour, width, pattern: Pattern::Solid }
    }

    fn attributes(self) -> String {
        let unit = self.width.max(1.5);
        let dashes = match self.pattern {
            Pattern::Solid => String::new(),
            Pattern::Dashed => format!(r#" stroke-dasharray="{:.1} {:.1}""#, 2.5 * unit, 2.0 * unit),
            Pattern::Dotted => format!(r#" stroke-dasharray="0.1 {:.1}""#, 1.6 * unit),
        };
        format!(r#"stroke="{}" stroke-width="{:.2}"{dashes}"#, hex(self.colour), self.width)
    }
}

/// A map being drawn, from the back to the front.
pub(super) struct Canvas<'a> {
    instance: &'a Instance,
    /// The stops on the page.
    pub places: Vec<Place>,
    /// The drawn length of a short link, which sets the size of everything else.
    pub spacing: f64,
    strokes: Vec<Stroke>,
    size: Place,
    /// On the page too.
    layout: Layout,
    drawing: String,
    legend: String,
    next_heading: Option<&'static str>,
    legend_rows: f64,
    legend_width: f64,
}

impl<'a> Canvas<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let mut layout = Layout::new(instance);
        let places = &layout.places;
        let mut drawn: Vec<f64> =
            instance.links.iter().map(|link| distance(places[link.from], places[link.to])).collect();
        drawn.sort_by(f64::total_cmp);
        let short_link = drawn.get(drawn.len() / 4).copied().unwrap_or(1.0);
        let side = (TARGET_SPACING / short_link).clamp(500.0, 1400.0);
        let on_page = |[x, y]: Place| [MARGIN + x * side, HEADER + MARGIN + y * side];
        let far_corner = [0, 1].map(|axis| places.iter().map(|place| place[axis]).fold(0.0, f64::max));
        let size = on_page(far_corner).map(|edge| edge + MARGIN);
        layout.places.iter_mut().for_each(|place| *place = on_page(*place));
        let spacing = short_link * side;

        Self {
            instance,
            places: layout.places[..instance.stops.len()].to_vec(),
            spacing,
            strokes: Vec::new(),
            size,
            layout,
            drawing: String::new(),
            legend: String::new(),
            next_heading: None,
            legend_rows: 0.0,
            legend_width: 0.0,
        }
    }

    /// What people call the stop.
    pub fn name(&self, stop: usize) -> String {
        self.instance.name_of_stop(stop)
    }

    /// The places along the shortest link from one stop to the other.
    pub fn course(&self, from: usize, to: usize) -> Vec<Place> {
        self.layout.between(self.instance, from, to).into_iter().map(|place| self.layout.places[place]).collect()
    }

    /// Two stops, with an arrow if the direction matters.
    pub fn between(&self, from: usize, to: usize, is_one_way: bool) -> String {
        format!("{} {} {}", self.name(from), if is_one_way { "→" } else { "–" }, self.name(to))
    }

    /// Draws SVG path data, with a text that viewers show under the pointer.
    pub fn path(&mut self, data: &str, pen: Pen, tooltip: &str) {
        self.drawing += &format!("<path d=\"{data}\" {}>{}</path>\n", pen.attributes(), title(tooltip));
    }

    /// Notes that something of this `width` is drawn between two stops, for labels to avoid.
    pub fn keep_clear(&mut self, stops: [usize; 2], width: f64) {
        self.strokes.push(Stroke { stops, width });
    }

    /// The path data of a link.
    pub fn segment(&self, link: usize) -> String {
        polyline(self.layout.course(self.instance, link).map(|place| self.layout.places[place]))
    }

    /// Draws `links` as a background, and lists them under `name`.
    pub fn faint_links(&mut self, links: impl Iterator<Item = usize>, name: &str) {
        let data: String = links.map(|link| self.segment(link)).collect();
        if !data.is_empty() {
            let pen = Pen::solid(FAINT, (self.spacing / 25.0).clamp(0.6, 1.2));
            self.path(&data, pen, name);
            self.legend_line(pen, name);
        }
    }

    /// Starts a section of the legend. Its heading appears with its first row, so an empty one leaves no trace.
    pub fn legend_heading(&mut self, text: &'static str) {
        self.next_heading = Some(text);
    }

    pub fn legend_note(&mut self, text: &str) {
        self.legend_row(text, 0.0, "");
    }

    pub fn legend_line(&mut self, pen: Pen, text: &str) {
        let y = self.legend_row(text, SAMPLE_WIDTH + 10.0, "");
        let data = polyline([[pen.width / 2.0, y], [SAMPLE_WIDTH - pen.width / 2.0, y]]);
        self.legend += &format!("<path d=\"{data}\" {}/>\n", pen.attributes());
    }

    /// Writes the next row's text and returns its height on the page.
    fn legend_row(&mut self, text: &str, indent: f64, attributes: &str) -> f64 {
        if let Some(heading) = self.next_heading.take() {
            self.legend_rows += if self.legend_rows > 0.0 { 0.5 } else { 0.0 };
            self.legend_row(heading, 0.0, r#" font-weight="bold""#);
        }
        let y = HEADER + (self.legend_rows + 1.5) * ROW;
        self.legend += &text_at([indent, y], TEXT_SIZE, INK, attributes, text);
        self.legend_rows += 1.0;
        self.legend_width = self.legend_width.max(indent + 1.1 * text_width(text, TEXT_SIZE));
        y
    }

    /// Draws the stops on top, with areas that grow with their demand, and returns the document.
    pub fn finish(mut self, heading: &str, summary: &str) -> String {
        self.mark_one_way_links();
        let mut demand = vec![0.0; self.places.len()];
        for pair in &self.instance.demand {
            demand[pair.from] += pair.amount;
            demand[pair.to] += pair.amount;
        }
        let max_demand = demand.iter().copied().fold(0.0, f64::max);
        let widest = (0.17 * self.spacing).clamp(3.5, 9.5);
        let radius = |amount: f64| widest * if max_demand > 0.0 { (amount / max_demand).sqrt().max(0.3) } else { 0.5 };
        let outline = (widest / 6.0).clamp(0.6, 1.3);
        let circle = |[x, y]: Place, amount: f64, tooltip: &str| {
            let style = format!(r#"fill="{}" stroke="{}" stroke-width="{outline:.1}""#, hex(PAPER), hex(INK));
            format!(
                "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\" {style}>{}</circle>\n",
                radius(amount),
                title(tooltip)
            )
        };
        let mut busiest_first: Vec<usize> = (0..demand.len()).collect();
        busiest_first.sort_by(|&a, &b| demand[b].total_cmp(&demand[a]));
        for &stop in &busiest_first {
            let tooltip = format!("{}: demand {}", self.name(stop), rounded(demand[stop], 4));
            self.drawing += &circle(self.places[stop], demand[stop], &tooltip);
        }
        self.label_stops(&busiest_first, &demand.iter().map(|&amount| radius(amount)).collect::<Vec<_>>());

        self.legend_heading(if max_demand > 0.0 { "Demand at a stop" } else { "Stops" });
        for amount in samples(demand.iter().copied()) {
            let text = if max_demand > 0.0 { rounded(amount, 3) } else { "no demand".to_owned() };
            let y = self.legend_row(&text, SAMPLE_WIDTH + 10.0, "");
            self.legend += &circle([SAMPLE_WIDTH / 2.0, y], amount, &text);
        }
        if self.layout.computed > 0 {
            self.legend_heading("Not to scale");
            self.legend_note(&format!("{} without coordinates", counted(self.layout.computed, "stop")));
        }
        self.document(&one_line(heading, 80), summary)
    }

    /// An arrowhead on the longest stretch of each, where there is room. It lies past the middle, so that those of two
    /// opposite links stay apart.
    fn mark_one_way_links(&mut self) {
        const SIZE: f64 = 3.5;
        let head = |[from, to]: [Place; 2]| {
            let [x, y] = [0, 1].map(|axis| from[axis] + 0.65 * (to[axis] - from[axis]));
            let [dx, dy] = [0, 1].map(|axis| SIZE * (to[axis] - from[axis]) / distance(from, to));
            polyline([[x - dx - dy, y - dy + dx], [x, y], [x - dx + dy, y - dy - dx]])
        };
        let longest_stretch = |link: usize| {
            let course: Vec<Place> = self.layout.course(self.instance, link).map(|at| self.layout.places[at]).collect();
            let length = |stretch: &[Place; 2]| distance(stretch[0], stretch[1]);
            let stretches = course.windows(2).map(|two| [two[0], two[1]]).filter(|two| length(two) > 5.0 * SIZE);
            stretches.max_by(|a, b| length(a).total_cmp(&length(b)))
        };
        let one_way = (0..self.instance.links.len()).filter(|&link| self.instance.links[link].one_way);
        let data: String = one_way.filter_map(longest_stretch).map(head).collect();
        if !data.is_empty() {
            let pen = Pen::solid(INK, 1.0);
            self.path(&data, Pen::solid(PAPER, 3.0), "one-way");
            self.path(&data, pen, "one-way");
            self.legend_heading("Direction");
            let y = self.legend_row("one-way", SAMPLE_WIDTH + 10.0, "");
            let sample = [[0.0, y], [SAMPLE_WIDTH, y]];
            self.legend += &format!("<path d=\"{}{}\" {}/>\n", polyline(sample), head(sample), pen.attributes());
        }
    }

    fn label_stops(&mut self, busiest_first: &[usize], radii: &[f64]) {
        let instance = self.instance;
        let few = busiest_first.len() <= ALL_LABELLED;
        let labelled = busiest_first.iter().filter(|&&stop| few || instance.stops[stop].name.is_some());
        let candidates = instance.links.iter().map(|link| Stroke { stops: [link.from, link.to], width: 0.5 });
        let strokes: Vec<Stroke> = candidates.chain(std::mem::take(&mut self.strokes)).collect();
        let mut labels = Labels::new(&self.places, radii, &strokes, self.size[0]);
        for &stop in labelled.take(if few { ALL_LABELLED } else { BUSIEST_LABELLED }) {
            let name = one_line(&self.name(stop), NAME_LETTERS);
            if let Some(middle) = labels.place(stop, [text_width(&name, NAME_SIZE), NAME_SIZE]) {
                let halo =
                    format!(r#" text-anchor="middle" stroke="{}" stroke-width="2.5" paint-order="stroke""#, hex(PAPER));
                self.drawing += &text_at(middle, NAME_SIZE, INK, &halo, &name);
            }
        }
    }

    fn document(&self, heading: &str, summary: &str) -> String {
        let header_width = text_width(heading, TITLE_SIZE).max(text_width(summary, TEXT_SIZE)) + 32.0;
        let width = (self.size[0] + self.legend_width + 16.0).max(header_width).ceil();
        let height = self.size[1].max(HEADER + (self.legend_rows + 2.5) * ROW).ceil();
        [
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" "#),
            format!("font-family=\"{FONT}\" fill=\"none\" stroke-linecap=\"round\" stroke-linejoin=\"round\">\n"),
            format!("<rect width=\"{width}\" height=\"{height}\" fill=\"{}\"/>\n", hex(PAPER)),
            text_at([16.0, 22.0], TITLE_SIZE, INK, "", heading),
            text_at([16.0, 43.0], TEXT_SIZE, MUTED, "", summary),
            format!("{}<g transform=\"translate({:.1})\">\n{}</g>\n</svg>\n", self.drawing, self.size[0], self.legend),
        ]
        .concat()
    }
}

/// The greatest, the middle and the least of `values`, for a legend; without those that would read the same.
pub(super) fn samples(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut samples = extent(values).map_or(Vec::new(), |(min, max)| vec![max, min.midpoint(max), min]);
    samples.dedup_by_key(|value| rounded(*value, 3));
    samples
}

pub(super) fn distance(a: Place, b: Place) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// The path data that joins `places`.
pub(super) fn polyline(places: impl IntoIterator<Item = Place>) -> String {
    let command = |(index, [x, y]): (usize, Place)| format!("{}{x:.1} {y:.1}", if index == 0 { 'M' } else { 'L' });
    places.into_iter().enumerate().map(command).collect()
}

fn title(text: &str) -> String {
    format!("<title>{}</title>", xml(&one_line(text, 400)))
}

fn text_at([x, y]: Place, size: f64, colour: RGBColor, attributes: &str, text: &str) -> String {
    let baseline = y + 0.35 * size;
    let text = one_line(text, 200);
    format!(
        "<text x=\"{x:.1}\" y=\"{baseline:.1}\" font-size=\"{size}\" fill=\"{}\"{attributes}>{}</text>\n",
        hex(colour),
        xml(&text)
    )
}
