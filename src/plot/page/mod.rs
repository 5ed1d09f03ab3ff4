//! The report page: one HTML file with a summary, a map and tables, which needs no network.
//!
//! All of its text is worded here, and escaped by the templates in `templates/report/`. The scripts there only draw the map and
//! tie it to the tables.

mod data;
mod sections;

use askama::Template;
use serde_json::Value;

use self::data::Kind;
#[cfg(feature = "commands")]
pub(crate) use self::sections::HtmlTable;
use self::sections::Section;
use super::layout;
use super::results::frontier_chart_of;
use crate::io::escape::printable;
use crate::io::summary::{Summary, as_sentences};
use crate::model::numbers::readable;
use crate::model::option_names::without_options;
use crate::model::phrases::counted;
use crate::model::{Appraisal, Error, FrontierPoint, Instance, Quantity, Result, Schedule};
use crate::planning::Report;

const SCRIPTS: [&str; 7] = [
    include_str!("../../../templates/report/geometry.js"),
    include_str!("../../../templates/report/viewport.js"),
    include_str!("../../../templates/report/labels.js"),
    include_str!("../../../templates/report/loads.js"),
    include_str!("../../../templates/report/map.js"),
    include_str!("../../../templates/report/lists.js"),
    include_str!("../../../templates/report/page.js"),
];

/// The report page of one design, as the text of an HTML file.
pub fn design_page(summary: Summary<'_>) -> String {
    Page::new(summary.instance, &[summary], Kind::Designs).to_string()
}

/// The report page that steps through the budgets of a frontier. `appraisals` has that of each point with a design.
pub fn frontier_page(
    instance: &Instance,
    points: &[FrontierPoint],
    appraisals: &[Option<Appraisal>],
) -> Result<String> {
    let (mut summaries, mut budgets) = (Vec::new(), Vec::new());
    for (point, appraisal) in points.iter().zip(appraisals) {
        if let Some(design) = &point.solution.design {
            design.check_fits(instance)?;
            appraisal.as_ref().map_or(Ok(()), |appraisal| appraisal.check_fits(instance))?;
            summaries.push(Summary {
                instance,
                design,
                appraisal: appraisal.as_ref(),
                solution: Some(&point.solution),
            });
            budgets.push(instance.units.amount(point.solution.budget.unwrap_or_default(), Quantity::Cost));
        }
    }
    let (mut page, count) = (Page::new(instance, &summaries, Kind::Designs), summaries.len());
    for ((number, view), budget) in (1..).zip(&mut page.views).zip(budgets) {
        view.heading = Some(format!("Budget {number} of {count}: {budget}"));
    }
    // The smallest budget often builds nothing, and the largest everything.
    page.first = count / 2;
    page.stepper = Some(["Budget", "Smaller budget", "Larger budget"]);
    page.chart = Some(frontier_chart_of(instance, points)?);
    Ok(page.to_string())
}

/// The report page that steps through the periods of a schedule. `appraisals` come from [`Schedule::appraise`].
pub fn schedule_page(instance: &Instance, schedule: &Schedule, appraisals: &[Appraisal]) -> Result<String> {
    let count = schedule.periods.len();
    if count == 0 || appraisals.len() != count {
        return Err(Error::invalid("the page of a schedule needs its periods, and an appraisal of each"));
    }
    schedule.check_fits(instance)?;
    appraisals.iter().try_for_each(|appraisal| appraisal.check_fits(instance))?;
    let summaries: Vec<_> = (0..count).map(|index| schedule.summary(instance, index, &appraisals[index])).collect();
    let mut page = Page::new(instance, &summaries, Kind::Periods);
    for (index, view) in page.views.iter_mut().enumerate() {
        view.heading = Some(format!("Period {} of {count}", index + 1));
        view.sentences = schedule.sentences_of_period(instance, index, &appraisals[index]);
    }
    page.lead = schedule.sentences(instance);
    page.stepper = Some(["Period", "Earlier period", "Later period"]);
    page.below = Section::new("All periods", "", "", schedule.table(instance));
    Ok(page.to_string())
}

/// The report page of an assignment, and of its line plan if it has one. `summary` is that of its network.
pub fn plan_page(report: &Report<'_>, summary: Summary<'_>) -> String {
    let mut page = Page::new(summary.instance, &[summary], Kind::Plan(report));
    page.lead = report.sentences();
    let travel = readable(report.assignment.routing_cost);
    if summary.appraisal.is_some_and(|appraisal| readable(appraisal.routing_cost) != travel) {
        page.lead.push(format!(
            "On the routes that were assigned, total travel is {travel}. The figures below are for shortest routes on the same links."
        ));
    }
    page.lead.extend(as_sentences(&report.assignment.notices));
    page.line_section = Section::new("Lines", "", "lines", report.line_table());
    let stops = report
        .scheduled_lines()
        .map(|line| (line.id, printable(&line.to_running().describe(report.instance)).into_owned()));
    page.line_stops = stops.collect();
    page.to_string()
}

#[derive(Template)]
#[template(path = "report/page.html")]
struct Page<'a> {
    title: String,
    /// What it steps through, and the words on its two buttons.
    stepper: Option<[&'static str; 3]>,
    lead: Vec<String>,
    /// One is shown at a time.
    views: Vec<View>,
    first: usize,
    has_loads: bool,
    has_today: bool,
    has_gains: bool,
    /// The class and the text of each entry.
    legend: Vec<(&'static str, &'static str)>,
    without_coordinates: Option<String>,
    line_section: Option<Section>,
    line_stops: Vec<(u64, String)>,
    below: Option<Section>,
    /// SVG, whose text is escaped already.
    chart: Option<String>,
    notices: &'a [String],
    data: Value,
}

/// What the page says of one design.
struct View {
    heading: Option<String>,
    sentences: Vec<String>,
    sections: Vec<Section>,
}

impl<'a> Page<'a> {
    fn new(instance: &'a Instance, summaries: &[Summary<'_>], kind: Kind<'_>) -> Self {
        let (shown, is_schedule) = (instance.shown(), matches!(kind, Kind::Periods));
        let view = |&summary: &Summary<'_>| View {
            heading: None,
            sentences: summary.sentences(),
            sections: sections::of_design(summary, is_schedule),
        };
        let legend = [
            ("new", "new, as wide as its load", true),
            ("earlier", "built in an earlier period", is_schedule),
            ("existing", "existing", shown.links.iter().any(|link| link.built)),
            ("candidate", "not chosen", true),
            ("one-way", "one-way, marked when zoomed in", shown.links.iter().any(|link| link.one_way)),
            ("closed", "closed to through routes", shown.stops.iter().any(|stop| !stop.pass_through)),
            ("chosen", "what you have picked", true),
        ];
        let has_loads = summaries.iter().all(|summary| summary.appraisal.is_some());
        let has_today = has_loads && shown.links.iter().any(|link| link.built) && instance.loads_today().1 > 0.0;
        let computed = layout::computed_count(shown);
        Self {
            title: Some(printable(instance.title()))
                .filter(|title| !title.is_empty())
                .map_or("Network design".to_owned(), String::from),
            stepper: None,
            lead: Vec::new(),
            views: summaries.iter().map(view).collect(),
            first: 0,
            has_loads,
            has_today,
            has_gains: summaries.iter().any(|summary| summary.gain_table(1).row_count() > 0),
            legend: legend.into_iter().filter(|entry| entry.2).map(|(class, text, _)| (class, text)).collect(),
            without_coordinates: (computed > 0).then(|| counted(computed, "stop")),
            line_section: None,
            line_stops: Vec::new(),
            below: None,
            chart: None,
            notices: &instance.notices,
            data: data::of_page(instance, summaries, kind, has_today),
        }
    }
}

/// Those who read a page do not run gorg, so it has no hints about options.
fn for_readers(sentences: &[String]) -> Vec<String> {
    sentences.iter().filter_map(|sentence| without_options(&printable(sentence))).collect()
}
