//! What each cut family is worth: alone, and left out of the default set.

use gorg_cuts::engine::ever_needs_single_pairs;
use gorg_cuts::{Cut, Family, Point, Problem, Separator};

use super::interval::{Mean, Ratio, Verdict, range_cell, value_cell};
use super::record::Record;
use super::report::Report;
use super::statistics::Results;
use super::suite::{Configuration, RELAX, Suite};
use crate::io::tabular::{Cell, Table};
use crate::lab::means::mean;
use crate::model::Result;
use crate::solve::selection::REMOVED_FAMILIES;

/// The places of the two configurations that the others are measured against.
const NONE: usize = 0;
const DEFAULT: usize = 1;

/// A relative root gap below this leaves nothing to close: a share of it would mostly show how well the roots converged.
const CLOSED: f64 = 1e-3;

/// For a suite that names no seeds.
pub(crate) const USUAL_SEED_COUNT: u64 = 5;

/// Without this, leaving out a family that needs single pairs would also shrink the LP, and mix two effects.
const SAME_GROUPING: &str = "--grouping=as-all";

const ROOT_ONLY: &str = "--node-limit=1";
/// So many of the table's columns mean something for such a run.
const ROOT_COLUMNS: usize = 5;

/// The cases of `suite` under each selection, with the threads, seeds and flags of its first branch-and-cut.
pub(crate) fn suite(suite: &Suite, families: &[Family]) -> Result<Suite> {
    let mut base = base(suite);
    if !suite.names_seeds {
        base.seeds = (0..USUAL_SEED_COUNT).collect();
    }
    base.flags.push(RELAX.to_owned());
    let regrouped = base.clone();
    let chooses_grouping = base.flags.iter().any(|flag| flag.starts_with("--grouping"));
    base.flags.extend((!chooses_grouping).then(|| SAME_GROUPING.to_owned()));
    let mut ablation = selections(suite, &base, families)?;
    for family in families.iter().filter(|family| !chooses_grouping && ever_needs_single_pairs(family)) {
        let cuts = left_out(family.name());
        ablation.add(Configuration { name: with_auto_grouping(&cuts), cuts: Some(cuts), ..regrouped.clone() })?;
    }
    Ok(ablation)
}

/// Ends the runs without the default families after their root. They seldom finish, and would take most of the time.
pub(super) fn stop_bare_runs_at_the_root(ablation: &mut Suite) {
    for configuration in ablation.configurations.iter_mut().filter(|own| own.name.starts_with("none")) {
        let has_limit = configuration.flags.iter().any(|flag| flag.starts_with("--node-limit"));
        configuration.flags.extend((!has_limit).then(|| ROOT_ONLY.to_owned()));
    }
}

fn is_root_only(configuration: &Configuration) -> bool {
    configuration.name.starts_with("none") && configuration.flags.iter().any(|flag| flag == ROOT_ONLY)
}

/// The ablations that earlier releases ran, whose records must still be readable. If `is_of_all` families, those were more.
pub(crate) fn earlier_suites(cases: &Suite, families: &[Family], is_of_all: bool) -> Result<Vec<Suite>> {
    let mut families = families.to_vec();
    families.extend(removed_families().filter(|_| is_of_all));
    Ok(vec![suite(cases, &families)?, selections(cases, &base(cases), &families)?])
}

/// They stand for the families that no longer exist, in the names of stored runs.
pub(crate) fn removed_families() -> impl Iterator<Item = Family> {
    #[derive(Clone)]
    struct Removed(&'static str);
    impl Separator for Removed {
        fn name(&self) -> &'static str {
            self.0
        }

        fn needs_single_pairs(&self, _: &Problem) -> bool {
            self.0 == "tour"
        }

        fn separate(&mut self, _: &Point<'_>, _: &mut Vec<Cut>) {}
    }
    REMOVED_FAMILIES.into_iter().map(|name| Family::new(Removed(name)))
}

fn base(suite: &Suite) -> Configuration {
    let base = suite.configurations.iter().find(|configuration| !configuration.is_rival());
    base.cloned().unwrap_or_default()
}

fn selections(suite: &Suite, base: &Configuration, families: &[Family]) -> Result<Suite> {
    let mut ablation = Suite { configurations: Vec::new(), reference: DEFAULT, ..suite.clone() };
    let varied = families.iter().flat_map(|family| [format!("none,+{}", family.name()), left_out(family.name())]);
    for cuts in ["none".to_owned(), "default".to_owned()].into_iter().chain(varied) {
        ablation.add(Configuration { name: cuts.clone(), cuts: Some(cuts), ..base.clone() })?;
    }
    Ok(ablation)
}

fn left_out(family: &str) -> String {
    format!("default,-{family}")
}

fn with_auto_grouping(cuts: &str) -> String {
    format!("{cuts} (auto grouping)")
}

pub(crate) fn report<'a>(results: &'a Results<'a>) -> Report<'a> {
    let configurations = &results.suite.configurations;
    let gaps = RootGap::all(results, NONE);
    let row = |(index, configuration): (usize, &Configuration)| {
        let summary = results.summary(index);
        let ratios = [results.node_ratio(index, DEFAULT), results.time_ratio(index, DEFAULT)];
        let [node_range, time_range] = ratios.map(|ratio| range_cell(ratio.filter(|_| index != DEFAULT)));
        let closed = share_closed(results, &gaps, index);
        let mut cells = vec![
            configuration.name.as_str().into(),
            Cell::count(summary.runs),
            Cell::count(summary.solved),
            Cell::count(summary.failed),
            Cell::percent(closed.map(|share| share.value)),
            Cell::Number(summary.nodes, 1),
            value_cell(ratios[0]),
            Cell::Number(summary.seconds, 3),
            value_cell(ratios[1]),
            node_range,
            time_range,
            results.verdict(index, DEFAULT).into(),
        ];
        if is_root_only(configuration) {
            cells[ROOT_COLUMNS..].fill_with(|| Cell::EMPTY);
        }
        cells.push(closed.and_then(Mean::range_in_percent).map_or(Cell::EMPTY, Cell::Text));
        cells
    };
    let headings = "cuts,runs,solved,failed,root gap closed %,nodes,nodes / default,time s,time / default,\
                    nodes 95 %,time 95 %,verdict,closed 95 %";
    let (mut verdicts, mut notes) = (Vec::new(), Vec::new());
    for (index, configuration) in configurations.iter().enumerate() {
        let is_control = configurations.iter().any(|other| other.name == with_auto_grouping(&configuration.name));
        let sentences = if is_control { &mut notes } else { &mut verdicts };
        sentences.extend(finding(results, index, is_control));
    }
    notes.push(format!(
        "The root gap runs from the converged root bound of \"none\" to the best design; the mean is over the {} cases with one.",
        gaps.len()
    ));
    if is_root_only(&configurations[NONE]) {
        notes.push("The rows that begin with \"none\" stop after the root.".to_owned());
    }
    if configurations[DEFAULT].flags.iter().any(|flag| flag == SAME_GROUPING) {
        notes.push("All rows group the pairs alike, except those with \"auto grouping\".".to_owned());
    }
    let mut report =
        Report::new(results, Table::new(headings.split(','), configurations.iter().enumerate().map(row)), notes);
    report.verdicts = verdicts;
    report
}

/// What the row `without` says of the family that it leaves out, if it is such a row.
///
/// A row that `is_control` keeps the single pairs that the family needs. Any other is gorg without the family.
fn finding(results: &Results<'_>, without: usize, is_control: bool) -> Option<String> {
    let configuration = &results.suite.configurations[without];
    let cuts = configuration.cuts.as_deref()?;
    let family = cuts.strip_prefix(&left_out(""))?;
    let subject = match is_control {
        true => format!("Where both have single pairs, {family}"),
        false if configuration.name == cuts => family.to_owned(),
        false => format!("{family} together with the single pairs that it needs"),
    };
    let time = results.time_ratio(DEFAULT, without)?;
    let verdict = match time.verdict() {
        _ if [DEFAULT, without].iter().all(|&index| results.summary(index).solved == 0) => {
            "cannot be timed, as nothing was solved"
        }
        Verdict::Less => "pays",
        Verdict::More => "costs time",
        Verdict::Same => "makes no difference to the time",
        Verdict::Unclear | Verdict::OneSeed => "has no clear effect on the time",
    };
    let times = |ratio: Ratio, what: &str| {
        format!(
            "{:.2} times the {what}{}",
            ratio.value,
            ratio.range().map_or(String::new(), |range| format!(" ({range})"))
        )
    };
    let effect_on_nodes = |nodes: Ratio| {
        let verdict = match nodes.verdict() {
            Verdict::Less => "saves nodes",
            Verdict::More => "costs nodes",
            Verdict::Same | Verdict::Unclear | Verdict::OneSeed => "has no clear effect on the nodes",
        };
        format!(" It {verdict}: {}.", times(nodes, "nodes"))
    };
    let nodes = results.node_ratio(DEFAULT, without).map_or(String::new(), effect_on_nodes);
    let closed = share_closed(results, &RootGap::all(results, without), DEFAULT).map_or(String::new(), |share| {
        let range = share.range_in_percent().map_or(String::new(), |range| format!(" ({range})"));
        format!(" It closes {:.1} %{range} of the root gap that is left without it.", 100.0 * share.value)
    });
    Some(format!("{subject} {verdict}: with it a solve takes {}.{nodes}{closed}", times(time, "time")))
}

/// What the root of one configuration leaves open.
struct RootGap {
    case: usize,
    /// For each seed.
    bounds: Vec<f64>,
    width: f64,
}

impl RootGap {
    fn all(results: &Results<'_>, configuration: usize) -> Vec<Self> {
        results.complete.iter().filter_map(|&case| Self::of(results, case, configuration)).collect()
    }

    fn of(results: &Results<'_>, case: usize, configuration: usize) -> Option<Self> {
        let values = results.runs_on(case).filter_map(|run| results.of(&run)?.outcome.value());
        let best = values.reduce(f64::min)?;
        let bounds = root_bounds(results, case, configuration);
        let width = best - mean(bounds.iter().copied())?;
        (width > CLOSED * best).then_some(Self { case, bounds, width })
    }
}

/// The mean share of `gaps` that the root of `configuration` closes. Each seed gives one such mean.
fn share_closed(results: &Results<'_>, gaps: &[RootGap], configuration: usize) -> Option<Mean> {
    let bounds: Vec<Vec<f64>> = gaps.iter().map(|gap| root_bounds(results, gap.case, configuration)).collect();
    let with_seed = |seed: usize| {
        mean(
            gaps.iter()
                .zip(&bounds)
                .filter_map(|(gap, own)| Some((own.get(seed)? - gap.bounds.get(seed)?) / gap.width)),
        )
    };
    Mean::of(&Vec::from_iter((0..results.suite.configurations[configuration].seeds.len()).filter_map(with_seed)))
}

/// For each seed. A stored record without the converged bound has that of its own root, or its last if it never branched.
fn root_bounds(results: &Results<'_>, case: usize, configuration: usize) -> Vec<f64> {
    let bound =
        |Record { outcome, .. }: &Record| outcome.relaxation_bound.or(outcome.root_bound).or(outcome.lower_bound);
    results.cell(case, configuration).filter_map(bound).collect()
}
