//! The report page: one HTML file with a summary, a map, the list to build and the detours, which needs no network.
//!
//! All of its text is written and escaped here. The script only draws the map and ties it to the tables.

mod chooser;
mod lines;
mod map;

use serde_json::{Value, json};

use self::chooser::chooser;
use self::map::{loads_json, loads_today, map_json};
use super::results::frontier_chart;
use crate::io::escape::xml;
use crate::io::summary::{Summary, as_sentences};
use crate::model::numbers::readable;
use crate::model::phrases::counted;
use crate::model::{Appraisal, Error, FrontierPoint, Instance, Result, Schedule};
use crate::planning::Report;

const STYLE: &str = include_str!("page.css");
const SCRIPTS: [&str; 4] =
    [include_str!("labels.js"), include_str!("loads.js"), include_str!("map.js"), include_str!("page.js")];
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

/// The report page of one design, as the text of an HTML file.
pub fn design_page(summary: Summary<'_>) -> String {
    Page::new(summary.instance, vec![summary]).html()
}

/// The report page that steps through the budgets of a frontier. `appraisals` has that of each point with a design.
pub fn frontier_page(
    instance: &Instance,
    points: &[FrontierPoint],
    appraisals: &[Option<Appraisal>],
) -> Result<String> {
    let mut page = Page::new(instance, Vec::new());
    for (point, appraisal) in points.iter().zip(appraisals) {
        if let Some(design) = &point.solution.design {
            design.check_fits(instance)?;
            appraisal.as_ref().map_or(Ok(()), |appraisal| appraisal.check_fits(instance))?;
            page.designs.push(Summary {
                instance,
                design,
                appraisal: appraisal.as_ref(),
                solution: Some(&point.solution),
            });
        }
    }
    let budgets = page.designs.iter().map(|summary| summary.solution.and_then(|solution| solution.budget));
    let count = page.designs.len();
    page.headings = (1..)
        .zip(budgets)
        .map(|(number, budget)| format!("Budget {number} of {count}: {}", readable(budget.unwrap_or_default())))
        .collect();
    // The smallest budget often builds nothing, and the largest everything.
    page.first_shown = count / 2;
    page.controls = page.stepper("Budget", "Smaller budget", "Larger budget");
    page.below =
        format!("<section id=\"chart\"><h2>What each budget buys</h2>\n{}</section>\n", frontier_chart(points)?);
    Ok(page.html())
}

/// The report page that steps through the periods of a schedule. `appraisals` come from [`Schedule::appraise`].
pub fn schedule_page(instance: &Instance, schedule: &Schedule, appraisals: &[Appraisal]) -> Result<String> {
    let count = schedule.periods.len();
    if count == 0 || appraisals.len() != count {
        return Err(Error::invalid("the page of a schedule needs its periods, and an appraisal of each"));
    }
    schedule.check_fits(instance)?;
    appraisals.iter().try_for_each(|appraisal| appraisal.check_fits(instance))?;
    let mut page = Page::new(instance, Vec::new());
    for (index, (period, appraisal)) in schedule.periods.iter().zip(appraisals).enumerate() {
        page.designs.push(Summary { instance, design: &period.design, appraisal: Some(appraisal), solution: None });
        page.headings.push(format!(
            "Period {} of {count}, with a budget so far of {}",
            index + 1,
            readable(period.budget)
        ));
    }
    page.is_schedule = true;
    page.lead = paragraphs(&schedule.sentences(instance));
    page.controls = page.stepper("Period", "Earlier period", "Later period");
    page.below = format!("<section><h2>All periods</h2>\n{}</section>\n", schedule.table().html());
    Ok(page.html())
}

/// The report page of an assignment, and of its line plan if it has one. `summary` is that of its network.
pub fn plan_page(report: &Report<'_>, summary: Summary<'_>) -> String {
    let mut page = Page::new(summary.instance, vec![summary]);
    page.lead = paragraphs(&lines::sentences(report, summary));
    page.lead += &paragraphs(&as_sentences(&report.assignment.notices));
    if report.lines.is_some() {
        page.beside_map = lines::section(report);
        page.lines = report.scheduled_lines().map(|line| json!(line.to_running().course())).collect();
    }
    page.html()
}

struct Page<'a> {
    instance: &'a Instance,
    /// One is shown at a time.
    designs: Vec<Summary<'a>>,
    first_shown: usize,
    /// One for each design, if there are several.
    headings: Vec<String>,
    /// Whether each design adds to the one before, and its list has only those additions.
    is_schedule: bool,
    /// The stops of each line.
    lines: Vec<Value>,
    /// Further HTML, by its place.
    controls: String,
    lead: String,
    beside_map: String,
    below: String,
}

impl<'a> Page<'a> {
    fn new(instance: &'a Instance, designs: Vec<Summary<'a>>) -> Self {
        let [controls, lead, beside_map, below] = Default::default();
        Self {
            instance,
            designs,
            first_shown: 0,
            headings: Vec::new(),
            is_schedule: false,
            lines: Vec::new(),
            controls,
            lead,
            beside_map,
            below,
        }
    }

    /// The buttons and the slider that step through the designs.
    fn stepper(&self, name: &str, back: &str, forward: &str) -> String {
        let (last, first) = (self.designs.len().saturating_sub(1), self.first_shown);
        format!(
            "<nav id=\"budgets\"><button id=\"smaller\">{back}</button>\
             <input id=\"budget\" type=\"range\" min=\"0\" max=\"{last}\" value=\"{first}\" aria-label=\"{name}\" autocomplete=\"off\">\
             <button id=\"larger\">{forward}</button></nav>\n"
        )
    }

    fn html(&self) -> String {
        let Self { instance, controls, lead, beside_map, below, .. } = self;
        let title = xml(if instance.name.is_empty() { "Network design" } else { &instance.name });
        let summaries = self.per_design(|index, summary| self.heading(index) + &paragraphs(&summary.sentences()));
        let lists =
            self.per_design(|_, summary| to_build(summary, if self.is_schedule { " in this period" } else { "" }));
        let detours = self.per_design(|_, summary| mean_trip(summary) + &detours(summary));
        let today =
            self.designs.iter().all(|summary| summary.appraisal.is_some()).then(|| loads_today(instance)).flatten();
        let map = map::section(instance.shown(), !self.lines.is_empty(), self.is_schedule, today.is_some());
        let notices = notices(instance);
        let data = self.data(today.as_deref());
        let scripts = SCRIPTS.concat();
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
             <header><h1>{title}</h1>\n{controls}<div id=\"summary\">{lead}{summaries}</div></header>\n\
             <main>\n{map}<div id=\"tables\">{beside_map}{lists}{detours}</div>\n</main>\n{below}{notices}\
             <footer>Written by gorg {}. Costs, lengths and passengers are in the units of the instance's files.</footer>\n\
             <script id=\"data\" type=\"application/json\">{data}</script>\n<script>\n{scripts}</script>\n</body>\n</html>\n",
            env!("CARGO_PKG_VERSION")
        )
    }

    fn per_design(&self, html: impl Fn(usize, Summary<'_>) -> String) -> String {
        let part = |(index, &summary): (usize, &Summary<'_>)| {
            let hidden = if index == self.first_shown { "" } else { " hidden" };
            format!("<div data-design=\"{index}\"{hidden}>\n{}</div>\n", html(index, summary))
        };
        self.designs.iter().enumerate().map(part).collect()
    }

    fn heading(&self, index: usize) -> String {
        self.headings.get(index).map(|heading| format!("<h2>{heading}</h2>\n")).unwrap_or_default()
    }

    /// What the script needs, with nothing in it that could end its element.
    fn data(&self, today: Option<&[f64]>) -> String {
        let design_json = |summary: &Summary<'_>| {
            let (instance, design) = (self.instance.shown(), self.instance.shown_design(summary.design));
            let Some(appraisal) = summary.appraisal.map(|own| self.instance.shown_appraisal(summary.design, own))
            else {
                let new = design.links().filter(|&link| !instance.links[link].built);
                return json!({"investments": [{"links": new.collect::<Value>(), "load": 0}], "trips": []});
            };
            let investments =
                appraisal.rows().iter().map(|item| json!({"links": item.links, "load": item.load as f32}));
            let pairs = appraisal.worst_trips.iter().map(|trip| &instance.demand[trip.pair]);
            let trips: Value = pairs.map(|pair| json!([pair.from, pair.to])).collect();
            let loads = today.map(|_| loads_json(instance, &appraisal.loads));
            json!({"investments": investments.collect::<Value>(), "trips": trips, "loads": loads})
        };
        let designs: Value = self.designs.iter().map(design_json).collect();
        let data = json!({
            "map": map_json(self.instance.shown()),
            "designs": designs,
            "first": self.first_shown,
            "loadsToday": today.map(|loads| loads_json(self.instance.shown(), loads)),
            "isSchedule": self.is_schedule,
            "lines": self.lines,
        });
        data.to_string().replace('<', "\\u003c")
    }
}

fn paragraphs(sentences: &[String]) -> String {
    sentences.iter().map(|sentence| format!("<p>{}</p>\n", xml(sentence))).collect()
}

fn to_build(summary: Summary<'_>, when: &str) -> String {
    let count = summary.appraisal.map_or(0, |appraisal| appraisal.rows().len());
    if count == 0 {
        return String::new();
    }
    let items = counted(count, "item");
    let order = summary.order_of_investments();
    let list = chooser("investments", &summary.investment_table(usize::MAX));
    format!(
        "<section><h2>What to build{when}: {items}, {order}</h2>\n<p class=\"hint\">The last column is how much total \
         travel would rise if that item alone were left out. Choose a row to see it on the map.</p>\n{list}</section>\n"
    )
}

fn mean_trip(summary: Summary<'_>) -> String {
    let table = summary.mean_trip_table();
    table.map(|table| format!("<section><h2>The average trip</h2>\n{}</section>\n", table.html())).unwrap_or_default()
}

fn detours(summary: Summary<'_>) -> String {
    let Some(classes) = summary.detour_table() else { return String::new() };
    format!(
        "<section><h2>Who is left with a detour</h2>\n<p class=\"hint\">Each trip is compared with the route that it \
         would have if everything were built.</p>\n{}{}</section>\n",
        classes.html(),
        chooser("trips", &summary.trip_table(usize::MAX))
    )
}

fn notices(instance: &Instance) -> String {
    if instance.notices.is_empty() {
        return String::new();
    }
    format!("<section><h2>How the files were read</h2>\n{}</section>\n", paragraphs(&instance.notices))
}
