//! The tables and the performance profile of a campaign.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::interval::{range_cell, value_cell};
use super::record::{Outcome, Record};
use super::statistics::{HARD_SECONDS, NODE_SHIFT, Results, TIME_SHIFT, gap};
use super::suite::{Configuration, RENUMBER, Run};
use crate::io::escape::printable;
use crate::io::tabular::{Cell, Table, markdown_text};
use crate::io::{check_new_files, check_replaceable, write_text};
use crate::lab::means::{mean, shifted_geometric_mean};
use crate::model::phrases::counted;
use crate::model::{Error, Result};
use crate::plot::{Axis, Chart, Series};

const BEST_RIVAL: &str = "best rival";

/// By this share a run's CPU time may fall short of its wall time, or exceed that of its threads.
const CLOCK_TOLERANCE: f64 = 0.15;

/// A summary table with its notes, and the results that it sums up.
pub(crate) struct Report<'a> {
    results: &'a Results<'a>,
    /// The sentences that come before the table.
    pub verdicts: Vec<String>,
    summary: Table,
    notes: Vec<String>,
}

/// The configurations side by side.
pub(crate) fn comparison<'a>(results: &'a Results<'a>) -> Report<'a> {
    let suite = results.suite;
    let rivals = suite.configurations.iter().filter(|configuration| configuration.is_rival()).count();
    let rows = (0..suite.configurations.len()).chain(results.best_rival().filter(|_| rivals > 1));
    let row = |index: usize| {
        let summary = results.summary(index);
        let speed_ups = [results.time_ratio(suite.reference, index), results.hard_speed_up(index)];
        let [range, range_on_hard] = speed_ups.map(|ratio| range_cell(ratio.filter(|_| index != suite.reference)));
        vec![
            suite.configurations.get(index).map_or(BEST_RIVAL, |own| &own.name).into(),
            Cell::count(summary.runs),
            Cell::count(summary.solved),
            Cell::count(summary.failed),
            Cell::Number(summary.seconds, 3),
            value_cell(speed_ups[0]),
            value_cell(speed_ups[1]),
            Cell::Number(summary.nodes, 0),
            Cell::percent(summary.mean_gap),
            Cell::percent(summary.worst_gap),
            Cell::Number(summary.peak_memory_bytes.map(mebibytes), 0),
            range,
            range_on_hard,
            results.verdict(index, suite.reference).into(),
            Cell::Number(summary.integral, 3),
        ]
    };
    let headings = "configuration,runs,solved,failed,time s,speed-up,on hard,nodes,gap %,worst gap %,peak MiB,\
                    speed-up 95 %,on hard 95 %,verdict,integral s";
    let note = format!(
        "Speed-ups are against {}. \"On hard\" is the geometric mean over the {} cases where it needs over {HARD_SECONDS} s.",
        suite.configurations[suite.reference].name,
        results.hard_cases().count()
    );
    let mut notes =
        vec![note, "The primal-dual integral is that of the gap over a run's time; this is its mean.".to_owned()];
    notes.extend((rivals > 1).then(|| format!("\"{BEST_RIVAL}\" takes the best MILP configuration on each case.")));
    notes.extend((0..suite.configurations.len()).filter_map(|index| lead_over_rivals(results, index)));
    Report::new(results, Table::new(headings.split(','), rows.map(row)), notes)
}

/// How much faster a `configuration` of gorg's own is than the best rival, case by case.
fn lead_over_rivals(results: &Results<'_>, configuration: usize) -> Option<String> {
    let own = &results.suite.configurations[configuration];
    let rival = results.best_rival().filter(|_| !own.is_rival())?;
    let leads =
        || results.complete.iter().map(|&case| results.seconds(case, rival) / results.seconds(case, configuration));
    let (mean, least) = (shifted_geometric_mean(leads(), 0.0)?, leads().reduce(f64::min)?);
    Some(format!(
        "{} is {mean:.1} times as fast as the best rival on each case in the unshifted geometric mean, and {least:.1} times at the least.",
        own.name
    ))
}

/// Warns if runs had less CPU time than their wall time, or more than their threads can use.
fn clock_warning(results: &Results<'_>) -> Option<String> {
    let disagrees = |run: &Run| {
        let threads = results.suite.configurations[run.configuration].threads as f64;
        results.of(run).map(|record| &record.outcome).is_some_and(|&Outcome { wall_seconds, cpu_seconds, .. }| {
            let allowed = (1.0 - CLOCK_TOLERANCE) * wall_seconds..=(1.0 + CLOCK_TOLERANCE) * threads * wall_seconds;
            wall_seconds >= HARD_SECONDS && cpu_seconds > 0.0 && !allowed.contains(&cpu_seconds)
        })
    };
    let runs: Vec<Run> = results.suite.runs().filter(disagrees).collect();
    let Outcome { wall_seconds, cpu_seconds, .. } = results.of(runs.first()?)?.outcome;
    Some(format!(
        "WARNING: wall time and CPU time disagree in {}, such as {} with {wall_seconds:.1} s and {cpu_seconds:.1} s. \
         The machine was busy, or a solver used more threads than it was given; measure again in a new folder.",
        counted(runs.len(), "run"),
        results.suite.title(&runs[0])
    ))
}

/// For each configuration with runs that failed, why the first did.
fn failures(results: &Results<'_>) -> Vec<String> {
    let of = |(index, configuration): (usize, &Configuration)| {
        let records = results.complete.iter().flat_map(|&case| results.cell(case, index));
        let errors: Vec<&String> = records.filter_map(|record| record.outcome.error.as_ref()).collect();
        let (runs, first) = (counted(errors.len(), "run"), errors.first()?);
        Some(format!("{} failed in {runs}, which count as unsolved. The first: {first}", configuration.name))
    };
    results.suite.configurations.iter().enumerate().filter_map(of).collect()
}

fn mebibytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

impl<'a> Report<'a> {
    pub(super) fn new(results: &'a Results<'a>, summary: Table, mut notes: Vec<String>) -> Self {
        let suite = results.suite;
        notes.push(format!(
            "Time and nodes are geometric means shifted by {TIME_SHIFT} s and {NODE_SHIFT}. An unsolved run counts as the limit of {} s.",
            suite.time_limit
        ));
        if suite.configurations.len() > 1 {
            let has_seeds = suite.configurations.iter().all(|configuration| configuration.seeds.len() > 1);
            notes.push(if has_seeds {
                "\"95 %\" is a ratio's confidence interval over seeds. It and the verdict hold for these cases only."
                    .to_owned()
            } else {
                "One seed cannot tell a difference from chance; --seeds 5 gives intervals and verdicts.".to_owned()
            });
        }
        if results.records().any(|record| record.seed != 0 && !record.arguments.iter().any(|flag| flag == RENUMBER)) {
            notes.push("Some seeds did not renumber their case, so the intervals may be too narrow; measure again in a new folder.".to_owned());
        }
        let missing: Vec<_> = suite.runs().filter(|run| results.of(run).is_none()).collect();
        if let Some(first) = missing.first() {
            notes.push(format!(
                "INCOMPLETE: only {} of {} cases are compared. {} runs have no record, the first being {}.",
                results.complete.len(),
                suite.cases.len(),
                missing.len(),
                suite.title(first)
            ));
        }
        if results.foreign > 0 {
            notes.push(format!("{} records of other cases, settings or time limits are left out.", results.foreign));
        }
        notes.extend(failures(results));
        notes.extend(clock_warning(results));
        let mut machines: BTreeSet<String> = results.records().map(|record| record.machine.to_string()).collect();
        let solvers = results.records().filter(|record| record.solver.is_some());
        let versions = solvers.filter_map(|record| record.outcome.settings.as_ref()?.get("solver_version")?.as_str());
        machines.extend(versions.map(str::to_owned));
        notes.extend(machines.iter().map(|machine| format!("Measured with {machine}.")));
        notes.extend(results.disagreements().iter().map(|conflict| format!("DISAGREEMENT on {conflict}.")));
        Self { results, verdicts: Vec::new(), summary, notes }
    }

    pub fn text(&self) -> String {
        let lines = |lines: &[String]| lines.iter().map(|line| printable(line).into_owned() + "\n").collect::<String>();
        let parts = [lines(&self.verdicts), self.summary.text(), lines(&self.notes)];
        parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n")
    }

    pub fn summary(&self) -> &Table {
        &self.summary
    }

    /// The name and content of each file of the report.
    pub fn files(&self) -> Result<Vec<(&'static str, String)>> {
        let cases = self.cases();
        let title = markdown_text(&self.results.suite.name());
        let notes: String = self.notes.iter().map(|note| format!("- {}\n", markdown_text(note))).collect();
        let verdicts: String = self.verdicts.iter().map(|verdict| markdown_text(verdict) + "\n\n").collect();
        let markdown =
            format!("# {title}\n\n{verdicts}{}\n{notes}\n## Cases\n\n{}", self.summary.markdown(), cases.markdown());
        Ok(vec![
            ("report.txt", format!("{}\n{}", self.text(), cases.text())),
            ("report.md", markdown),
            ("report.tex", format!("{}\n{}", self.summary.latex(), cases.latex())),
            ("summary.csv", self.summary.csv()),
            ("runs.csv", self.runs().csv()),
            ("profile.svg", self.profile().svg()?),
        ])
    }

    /// For each case and configuration the time, or else the gap that is left.
    fn cases(&self) -> Table {
        let results = self.results;
        let suite = self.results.suite;
        let cell = |case: usize, configuration: usize| {
            let records = || results.cell(case, configuration);
            Cell::Text(match mean(records().map(gap)) {
                None => "-".to_owned(),
                _ if records().any(Record::has_failed) => "failed".to_owned(),
                _ if records().all(Record::is_solved) => format!("{:.3} s", results.seconds(case, configuration)),
                Some(gap) => format!("gap {:.2} %", 100.0 * gap),
            })
        };
        let row = |case: usize| {
            let cells = (0..suite.configurations.len()).map(|configuration| cell(case, configuration));
            std::iter::once(Cell::Text(suite.cases[case].title())).chain(cells).collect()
        };
        let names = suite.configurations.iter().map(|configuration| configuration.name.as_str());
        let mut table = Table::new(std::iter::once("case").chain(names), (0..suite.cases.len()).map(row));
        if suite.configurations.iter().filter(|configuration| configuration.is_rival()).count() > 1 {
            let name = |case| results.best_rival_on(case).map_or("", |index| &suite.configurations[index].name).into();
            table.push_column(BEST_RIVAL, (0..suite.cases.len()).map(name));
        }
        table
    }

    fn runs(&self) -> Table {
        let suite = self.results.suite;
        let row = |run| {
            let record = self.results.of(&run)?;
            let outcome = &record.outcome;
            let flags = suite.cases[run.case].flags.join(" ");
            let seed = run.seed.to_string();
            let texts = [&record.instance, &record.budget_label, &flags, &record.configuration, &seed, &outcome.status];
            let numbers = [
                outcome.routing_cost,
                outcome.lower_bound,
                outcome.root_bound,
                outcome.gap,
                outcome.nodes.map(|nodes| nodes as f64),
                Some(record.seconds()),
                Some(outcome.peak_memory_bytes as f64),
                outcome.primal_dual_integral,
                Some(outcome.wall_seconds),
                Some(outcome.cpu_seconds),
            ];
            let cells = texts.map(|text| Cell::from(text.as_str())).into_iter();
            Some(cells.chain(numbers.map(|number| Cell::Number(number, 0))).collect())
        };
        let headings = "instance,budget,flags,configuration,seed,status,routing_cost,lower_bound,root_bound,gap,nodes,\
                        seconds,peak_memory_bytes,primal_dual_integral,wall_seconds,cpu_seconds";
        Table::new(headings.split(','), suite.runs().filter_map(row))
    }

    /// For each factor, the share of the cases that a configuration solves within that factor of the fastest.
    fn profile(&self) -> Chart {
        let results = self.results;
        let suite = self.results.suite;
        let ratios: Vec<Vec<f64>> =
            (0..suite.configurations.len()).map(|index| results.ratios_to_fastest(index)).collect();
        let end = 1.5 * ratios.iter().flatten().copied().fold(2.0, f64::max);
        let share = |count: usize| 100.0 * count as f64 / results.complete.len().max(1) as f64;
        let curves = suite.configurations.iter().zip(&ratios).map(|(configuration, ratios)| {
            let within = |factor: f64| (factor, share(ratios.partition_point(|&ratio| ratio <= factor)));
            Series::steps(&configuration.name, [1.0].iter().chain(ratios).chain(&[end]).copied().map(within))
        });
        let cases = Axis::linear("Cases solved (%)").including(0.0).including(100.0);
        Chart::new(format!("Performance profile: {}", suite.name()), Axis::log("Time over that of the fastest"), cases)
            .with(curves)
    }
}

/// Writes the `files` of a report into `folder`, where they replace those of another report and nothing else.
pub(crate) fn write_report_files(folder: &Path, files: &[(&str, String)], inputs: &[PathBuf]) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|source| Error::Output { file: folder.into(), source })?;
    let paths: Vec<PathBuf> = files.iter().map(|(name, _)| folder.join(name)).collect();
    check_new_files(&paths, inputs)?;
    check_replaceable(&paths, folder.join("profile.svg").exists())?;
    paths.iter().zip(files).try_for_each(|(path, (_, content))| write_text(path, content))
}
