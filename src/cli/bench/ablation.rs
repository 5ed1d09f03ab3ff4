//! What each cut family is worth: alone, and left out of the default set.

use super::record::Record;
use super::report::Report;
use super::statistics::Results;
use super::suite::{Configuration, Suite};
use crate::io::tabular::{Cell, Table};
use crate::model::numbers::mean;
use crate::model::{Method, Result};

/// The places of the two configurations that the others are measured against.
const NONE: usize = 0;
const DEFAULT: usize = 1;

/// A relative root gap below this leaves nothing to close.
const CLOSED: f64 = 1e-6;
/// A shifted mean of zeros comes out just above zero, and is nothing to divide by.
const MIN_REFERENCE: f64 = 1e-9;

/// The cases of `suite` under each selection, with the threads, seeds and flags of its first branch-and-cut.
pub(crate) fn suite(suite: &Suite, families: &[String]) -> Result<Suite> {
    let base = suite.configurations.iter().find(|configuration| configuration.method == Method::BranchAndCut);
    let mut ablation = Suite { configurations: Vec::new(), reference: DEFAULT, ..suite.clone() };
    let varied = families.iter().flat_map(|family| [format!("none,+{family}"), format!("default,-{family}")]);
    for cuts in ["none".to_owned(), "default".to_owned()].into_iter().chain(varied) {
        ablation.add(Configuration { name: cuts.clone(), cuts: Some(cuts), ..base.cloned().unwrap_or_default() })?;
    }
    Ok(ablation)
}

pub(crate) fn report<'a>(results: &'a Results<'a>) -> Report<'a> {
    let gaps: Vec<RootGap> = results.complete.iter().filter_map(|&case| RootGap::of(results, case)).collect();
    let default = results.summary(DEFAULT);
    let ratio = |own: Option<f64>, default: Option<f64>| {
        Cell::Number(own.zip(default.filter(|&by| by > MIN_REFERENCE)).map(|(own, by)| own / by), 2)
    };
    let row = |(index, configuration): (usize, &Configuration)| {
        let summary = results.summary(index);
        let closed =
            gaps.iter().filter_map(|gap| Some((root_bound(results, gap.case, index)? - gap.bound) / gap.width));
        vec![
            configuration.name.as_str().into(),
            Cell::count(summary.runs),
            Cell::count(summary.solved),
            Cell::count(summary.failed),
            Cell::percent(mean(closed)),
            Cell::Number(summary.nodes, 1),
            ratio(summary.nodes, default.nodes),
            Cell::Number(summary.seconds, 3),
            ratio(summary.seconds, default.seconds),
        ]
    };
    let headings = "cuts,runs,solved,failed,root gap closed %,nodes,nodes / default,time s,time / default";
    let note = format!(
        "The root gap runs from the root bound of \"none\" to the best design; the mean is over the {} cases with one.",
        gaps.len()
    );
    Report::new(
        results,
        Table::new(headings.split(','), results.suite.configurations.iter().enumerate().map(row)),
        note,
    )
}

/// What the root leaves open without any optional family.
struct RootGap {
    case: usize,
    bound: f64,
    width: f64,
}

impl RootGap {
    fn of(results: &Results<'_>, case: usize) -> Option<Self> {
        let values = results.runs_on(case).filter_map(|run| results.of(&run)?.outcome.routing_cost);
        let best = values.reduce(f64::min)?;
        let bound = root_bound(results, case, NONE)?;
        (best - bound > CLOSED * best).then_some(Self { case, bound, width: best - bound })
    }
}

/// The mean over the seeds. A run that ended before it branched has its last bound as that of the root.
fn root_bound(results: &Results<'_>, case: usize, configuration: usize) -> Option<f64> {
    let bound = |record: &Record| record.outcome.root_bound.or(record.outcome.lower_bound);
    mean(results.cell(case, configuration).filter_map(bound))
}
