//! What the report page says of an assignment and its line plan.

use super::chooser::chooser;
use crate::io::escape::xml;
use crate::io::summary::Summary;
use crate::io::tabular::{Cell, Table};
use crate::model::numbers::readable;
use crate::model::phrases::counted;
use crate::planning::Report;

/// What the plan costs, how good it is, and what its frequencies mean. `network` is the summary that follows.
pub(super) fn sentences(report: &Report<'_>, network: Summary<'_>) -> Vec<String> {
    let mut sentences = Vec::new();
    if let Some(reason) = report.lines.and_then(|lines| lines.plan.explanation.as_ref()) {
        sentences.push(format!("There is no line plan: {reason}."));
    } else if let Some(plan) = report.lines.map(|lines| lines.plan).filter(|plan| plan.exists()) {
        let lines = counted(report.scheduled_lines().count(), "line");
        sentences.push(format!("Run {lines}, for {} per period.", readable(plan.cost)));
        sentences.extend(report.describe_quality());
        sentences.push(report.describe_frequencies());
    }
    let travel = readable(report.assignment.routing_cost);
    if network.appraisal.is_some_and(|appraisal| readable(appraisal.routing_cost) != travel) {
        sentences.push(format!(
            "On the routes that were assigned, total travel is {travel}. The figures below are for shortest routes on the same links."
        ));
    }
    sentences
}

/// The list of lines, and the stops of the chosen one.
pub(super) fn section(report: &Report<'_>) -> String {
    let label = |stop: &usize| report.instance.stops[*stop].label();
    let lines: Vec<_> = report.scheduled_lines().collect();
    let table = Table::of_columns(
        &lines,
        &[
            ("Line", &|line| Cell::Text(line.id.to_string())),
            ("From", &|line| line.line.stops.first().map_or("", label).into()),
            ("To", &|line| line.line.stops.last().map_or("", label).into()),
            ("Runs per period", &|line| Cell::Amount(readable(line.frequency as f64))),
            ("Length", &|line| Cell::Amount(readable(line.line.length))),
        ],
    );
    let mut stop_lists = String::new();
    for (index, line) in lines.iter().enumerate() {
        let stops = xml(&line.to_running().describe(report.instance));
        stop_lists += &format!("<p data-line=\"{index}\" hidden><b>Line {}:</b> {stops}</p>\n", line.id);
    }
    format!(
        "<section><h2>Lines</h2>\n<nav><button id=\"previous-line\">Previous line</button>\
         <button id=\"next-line\">Next line</button></nav>\n{}{stop_lists}</section>\n",
        chooser("lines", &table)
    )
}
