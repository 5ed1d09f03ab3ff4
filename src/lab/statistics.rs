//! Matches records to the runs of a suite, and sums them up.

use std::cmp::Ordering;
use std::collections::HashMap;

use gorg_cuts::tolerance;

use super::interval::{Ratio, Samples, Verdict};
use super::record::Record;
use super::suite::{Configuration, RELAX, RENUMBER, Run, Suite};
use crate::io::escape::printable;
use crate::lab::means::{mean, shifted_geometric_mean};
use crate::model::{Error, Result, Status};

/// Shifts keep the many easy cases from ruling a geometric mean.
pub(super) const TIME_SHIFT: f64 = 1.0;
pub(super) const NODE_SHIFT: f64 = 10.0;

/// A case is hard if the reference configuration needs more seconds than this.
pub(super) const HARD_SECONDS: f64 = 1.0;

/// Shorter times are noise, and would make a ratio as large as one likes.
const MIN_TIME: f64 = 1e-3;

/// A bound may lie this far above a design, relatively, through rounding.
const AGREEMENT: f64 = 1e-6;

/// The records of a suite's runs.
pub(crate) struct Results<'a> {
    pub suite: &'a Suite,
    /// In the order read. There are several where a run was repeated.
    by_run: HashMap<Run, Vec<Record>>,
    /// The number of records that are of no run of the suite.
    pub foreign: usize,
    /// The cases that every configuration has run with every seed. Only these are compared.
    pub complete: Vec<usize>,
}

/// One configuration over the complete cases.
#[derive(Debug, PartialEq)]
pub(super) struct Summary {
    pub runs: usize,
    pub solved: usize,
    pub failed: usize,
    pub seconds: Option<f64>,
    pub nodes: Option<f64>,
    /// The mean primal-dual integral, unless a record has none.
    pub integral: Option<f64>,
    pub mean_gap: Option<f64>,
    pub worst_gap: Option<f64>,
    pub peak_memory_bytes: Option<u64>,
}

impl<'a> Results<'a> {
    pub fn new(suite: &'a Suite, records: Vec<Record>) -> Self {
        // Stored records may lack these two flags, and still count.
        let key = |configuration: &str, arguments: &[String]| {
            (
                configuration.to_owned(),
                arguments.iter().filter(|&flag| flag != RENUMBER && flag != RELAX).cloned().collect::<Vec<_>>(),
            )
        };
        let keyed = |run: Run| (key(&suite.configurations[run.configuration].name, &suite.arguments(&run)), run);
        let runs: HashMap<_, Run> = suite.runs().map(keyed).collect();
        let mut results = Self { suite, by_run: HashMap::new(), foreign: 0, complete: Vec::new() };
        for record in records {
            match runs.get(&key(&record.configuration, &record.arguments)) {
                Some(&run) => results.by_run.entry(run).or_default().push(record),
                None => results.foreign += 1,
            }
        }
        let is_complete = |&case: &usize| results.runs_on(case).all(|run| results.of(&run).is_some());
        results.complete = (0..suite.cases.len()).filter(is_complete).collect();
        results
    }

    /// The results of the one among `forms` of a suite that leaves out the fewest `records`, and then has a
    /// complete case. Of equal ones the first counts.
    pub fn of_fitting_form(forms: &'a [Suite], records: &[Record]) -> Result<Self> {
        let results = forms.iter().map(|suite| Self::new(suite, records.to_vec()));
        let fitting = results.min_by_key(|results| (results.foreign, results.complete.is_empty()));
        fitting.filter(|results| results.foreign < records.len()).ok_or_else(|| {
            let limit = forms[0].time_limit;
            Error::invalid(format!(
                "none of the {} records is of this suite with a time limit of {limit} s",
                records.len()
            ))
        })
    }

    /// The record that counts: the latest, though a failure never replaces a result.
    pub fn of(&self, run: &Run) -> Option<&Record> {
        self.by_run.get(run)?.iter().max_by_key(|record| (!record.has_failed(), record.finished))
    }

    pub fn records(&self) -> impl Iterator<Item = &Record> {
        self.suite.runs().filter_map(|run| self.of(&run))
    }

    pub(super) fn runs_on(&self, case: usize) -> impl Iterator<Item = Run> {
        (0..self.suite.configurations.len()).flat_map(move |configuration| self.suite.runs_of(case, configuration))
    }

    /// The index that stands for the best rival on each case, as if that were one more configuration. `None` without a rival.
    pub(super) fn best_rival(&self) -> Option<usize> {
        self.suite.configurations.iter().any(Configuration::is_rival).then_some(self.suite.configurations.len())
    }

    /// The rival that is fastest on `case`, or else leaves the least gap.
    pub(super) fn best_rival_on(&self, case: usize) -> Option<usize> {
        let merit = |index: usize| (self.seconds(case, index), mean(self.cell(case, index).map(gap)).unwrap_or(1.0));
        let rivals = (0..self.suite.configurations.len()).filter(|&index| self.suite.configurations[index].is_rival());
        rivals.min_by(|&one, &other| merit(one).partial_cmp(&merit(other)).unwrap_or(Ordering::Equal))
    }

    /// One record for each seed.
    pub(super) fn cell(&self, case: usize, mut configuration: usize) -> impl Iterator<Item = &Record> {
        if configuration == self.suite.configurations.len() {
            configuration = self.best_rival_on(case).unwrap_or_default();
        }
        self.suite.runs_of(case, configuration).filter_map(|run| self.of(&run))
    }

    /// An unsolved run counts as the time limit.
    fn counted_seconds(&self, record: &Record) -> f64 {
        let limit = self.suite.time_limit;
        if record.is_solved() { record.seconds().max(MIN_TIME).min(limit) } else { limit }
    }

    /// The geometric mean over the seeds.
    pub(super) fn seconds(&self, case: usize, configuration: usize) -> f64 {
        let times = self.cell(case, configuration).map(|record| self.counted_seconds(record));
        shifted_geometric_mean(times, 0.0).unwrap_or(self.suite.time_limit)
    }

    pub(super) fn summary(&self, configuration: usize) -> Summary {
        let records = || self.complete.iter().flat_map(|&case| self.cell(case, configuration));
        let nodes = records().filter_map(|record| record.outcome.nodes).map(|nodes| nodes as f64);
        let integral = |record: &Record| match record.has_failed() {
            true => Some(self.suite.time_limit),
            false => record.outcome.primal_dual_integral,
        };
        let integrals: Option<Vec<f64>> = records().map(integral).collect();
        Summary {
            integral: integrals.and_then(|integrals| mean(integrals.into_iter())),
            runs: records().count(),
            solved: records().filter(|record| record.is_solved()).count(),
            failed: records().filter(|record| record.has_failed()).count(),
            seconds: shifted_geometric_mean(records().map(|record| self.counted_seconds(record)), TIME_SHIFT),
            nodes: shifted_geometric_mean(nodes, NODE_SHIFT),
            mean_gap: mean(records().map(gap)),
            worst_gap: records().map(gap).reduce(f64::max),
            peak_memory_bytes: records().map(|record| record.outcome.peak_memory_bytes).max(),
        }
    }

    pub(super) fn hard_cases(&self) -> impl Iterator<Item = usize> {
        // The margin absorbs the rounding of a mean of times that are all exactly `HARD_SECONDS`.
        self.complete
            .iter()
            .copied()
            .filter(|&case| self.seconds(case, self.suite.reference) > HARD_SECONDS * (1.0 + tolerance::SUM))
    }

    fn samples(&self, cases: &[usize], configuration: usize, value: impl Fn(&Record) -> Option<f64>) -> Samples {
        cases.iter().map(|&case| self.cell(case, configuration).filter_map(&value).collect()).collect()
    }

    fn times(&self, cases: &[usize], configuration: usize) -> Samples {
        self.samples(cases, configuration, |record| Some(self.counted_seconds(record)))
    }

    /// The mean time of the configuration `above` over that of the one `below`.
    pub(super) fn time_ratio(&self, above: usize, below: usize) -> Option<Ratio> {
        Ratio::of(&self.times(&self.complete, above), &self.times(&self.complete, below), TIME_SHIFT)
    }

    pub(super) fn node_ratio(&self, above: usize, below: usize) -> Option<Ratio> {
        let nodes =
            |index| self.samples(&self.complete, index, |record| record.outcome.nodes.map(|nodes| nodes as f64));
        Ratio::of(&nodes(above), &nodes(below), NODE_SHIFT)
    }

    /// The geometric mean, over the hard cases, of the reference's time over this configuration's.
    pub(super) fn hard_speed_up(&self, configuration: usize) -> Option<Ratio> {
        let hard: Vec<usize> = self.hard_cases().collect();
        Ratio::of(&self.times(&hard, self.suite.reference), &self.times(&hard, configuration), 0.0)
    }

    /// How the time of `configuration` compares with that of `other`, in plain words.
    pub(super) fn verdict(&self, configuration: usize, other: usize) -> &'static str {
        let solves_none = |index: usize| self.summary(index).solved == 0;
        match self.time_ratio(configuration, other).map(Ratio::verdict) {
            _ if configuration == other => "",
            None => "",
            _ if solves_none(configuration) && solves_none(other) => "neither solves",
            Some(Verdict::Less) => "faster",
            Some(Verdict::More) => "slower",
            Some(Verdict::Same) => "as fast",
            Some(Verdict::Unclear) => "unclear",
            Some(Verdict::OneSeed) => "too few seeds",
        }
    }

    /// For each case that `configuration` solved with every seed, its time over that of the fastest; in rising order.
    pub(super) fn ratios_to_fastest(&self, configuration: usize) -> Vec<f64> {
        let all = 0..self.suite.configurations.len();
        let fastest = |case| all.clone().map(|other| self.seconds(case, other)).fold(f64::INFINITY, f64::min);
        let solved = self.complete.iter().filter(|&&case| self.cell(case, configuration).all(Record::is_solved));
        let mut ratios: Vec<f64> = solved.map(|&case| self.seconds(case, configuration) / fastest(case)).collect();
        ratios.sort_by(f64::total_cmp);
        ratios
    }

    /// Fails if two runs contradict each other, or if all have failed.
    pub fn check(&self) -> Result<()> {
        let conflicts: Vec<String> = self.disagreements().iter().map(|line| printable(line).into_owned()).collect();
        let failure = if !conflicts.is_empty() {
            format!("THE CONFIGURATIONS DISAGREE, so one of them is wrong:\n  {}", conflicts.join("\n  "))
        } else if self.records().next().is_some() && self.records().all(Record::has_failed) {
            "every run failed; once the cause is mended, add --retry-failed".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::Failed(failure))
    }

    /// One sentence for each case where a run claims a bound that another run's design beats.
    ///
    /// That covers two different optima, and a design for a case called infeasible.
    pub fn disagreements(&self) -> Vec<String> {
        let in_case = |case: usize| {
            let records: Vec<&Record> = self.runs_on(case).filter_map(|run| self.by_run.get(&run)).flatten().collect();
            let conflict = records.iter().find_map(|claim| records.iter().find_map(|design| conflict(claim, design)));
            conflict.map(|conflict| format!("{}: {conflict}", self.suite.cases[case].title()))
        };
        (0..self.suite.cases.len()).filter_map(in_case).collect()
    }
}

fn conflict(claim: &Record, design: &Record) -> Option<String> {
    let value = design.outcome.value()?;
    // A `spanner:` budget is itself the result of a solve, and may come out differently.
    if let (Some(budget), Some(cost)) = (claim.outcome.budget, design.outcome.building_cost)
        && claim.outcome.budget != design.outcome.budget
        && cost > budget
    {
        return None;
    }
    let claimed = match claim.outcome.lower_bound {
        _ if claim.outcome.is(Status::Infeasible) => "there is no design".to_owned(),
        Some(bound) if bound > value * (1.0 + AGREEMENT) => format!("no design is below {bound}"),
        _ => return None,
    };
    let [claimant, finder] = [claim, design].map(|record| format!("{} (seed {})", record.configuration, record.seed));
    Some(format!("{claimant} says that {claimed}, but {finder} found one of {value}"))
}

/// A run without a design counts as 100 %.
pub(super) fn gap(record: &Record) -> f64 {
    if record.outcome.is(Status::Infeasible) { 0.0 } else { record.outcome.gap.unwrap_or(1.0) }
}
