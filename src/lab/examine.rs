//! Checks, audits and measures cut families in one call.

use std::fmt;
use std::path::Path;

use gorg_cuts::{CheckFailure, Family, Schedule};
use tracing::info;

use super::ablation;
use super::machine::Machine;
use super::record::{Outcome, Record};
use super::report::write_report_files;
use super::runs::{check_runs, parse_run};
use super::statistics::Results;
use super::suite::{Run, Suite};
use crate::model::{Budget, Design, Error, Instance, Interrupt, Options, Result, Solution, Technique};
use crate::solve::{relax, solve};

/// Settings of [`examine`]. Start from `LabOptions::default()` and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LabOptions {
    /// How many small problems the check draws; by default 2000.
    pub problems: u64,
    /// How many seeds each case is run with; by default those of the suite, or 5 if it names none.
    pub seeds: Option<u64>,
    /// Seconds for each run, in place of the suite's.
    pub time_limit: Option<f64>,
    /// When raised, the runs end, and the findings cover the cases that are complete.
    pub interrupt: Interrupt,
}

impl Default for LabOptions {
    fn default() -> Self {
        Self { problems: 2000, seeds: None, time_limit: None, interrupt: Interrupt::default() }
    }
}

/// What [`examine`] has found. It displays as a verdict on each family, the results of the check and the audit, and
/// the table of `gorg cuts ablate`.
#[derive(Clone, Debug)]
pub struct Findings {
    text: String,
    summary_csv: String,
    files: Vec<(&'static str, String)>,
}

impl Findings {
    /// The table alone, as CSV.
    pub fn to_csv(&self) -> &str {
        &self.summary_csv
    }

    /// Writes the command's report files into `folder`, which is created if need be.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<()> {
        write_report_files(folder.as_ref(), &self.files, &[])
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

/// Holds each of `families` against all designs of small problems, audits a solve of each case of the `suite` file
/// with them, and then runs those cases with each family left out, and up to the root with each family alone.
///
/// All runs are made in this process, and none is stored: an edited family would make old records wrong.
///
/// # Errors
/// [`Error::Check`] or [`Error::Audit`] if a cut is wrong, and [`Error::Failed`] if two runs contradict each other.
pub fn examine(families: &[Family], suite: impl AsRef<Path>, options: &LabOptions) -> Result<Findings> {
    if families.is_empty() {
        return Err(Error::invalid("there is no family to examine; give at least one"));
    }
    let mut cases = Suite::read(suite.as_ref())?;
    options.time_limit.map_or(Ok(()), |seconds| cases.set_time_limit(seconds))?;
    options.seeds.map_or(Ok(()), |count| cases.set_seed_count(count))?;
    let mut suite = ablation::suite(&cases, families)?;
    ablation::stop_bare_runs_at_the_root(&mut suite);
    check_runs(&suite)?;
    let switched_on = |family: &Family| match family.schedule() {
        Schedule::Never => family.clone().scheduled(Schedule::Every(1)),
        _ => family.clone(),
    };
    let lab =
        Lab { families: families.iter().map(switched_on).collect(), suite: &suite, interrupt: &options.interrupt };

    let mut validity = families.iter().map(|family| check(family, options.problems)).collect::<Result<Vec<_>>>()?;
    validity.extend(lab.audit()?);
    let results = Results::new(&suite, lab.records()?);
    results.check()?;
    let mut report = ablation::report(&results);
    report.verdicts.extend(validity);
    Ok(Findings { text: report.text(), summary_csv: report.summary().csv(), files: report.files()? })
}

/// A family may need larger problems than the check has. The audit then still tests it.
fn check(family: &Family, problems: u64) -> Result<String> {
    let name = family.name();
    match gorg_cuts::check(family, 0..problems) {
        Ok(checked) => Ok(format!(
            "{name} passed the check: {} cuts on {} small problems keep every feasible design.",
            checked.cuts, checked.problems_with_cuts
        )),
        Err(CheckFailure::NoCuts) => {
            Ok(format!("{name} is NOT CHECKED: it yielded no cut on {problems} small problems."))
        }
        Err(failure) => Err(Error::Check(failure)),
    }
}

struct Lab<'a> {
    families: Vec<Family>,
    suite: &'a Suite,
    interrupt: &'a Interrupt,
}

impl Lab<'_> {
    fn problem(&self, run: &Run, families: &[Family]) -> Result<(Instance, Budget, Options)> {
        let (instance, budget, options) = parse_run(self.suite, run)?.problem_within_host(self.suite.folder())?;
        Ok((instance, budget, Options { families: families.to_vec(), interrupt: self.interrupt.clone(), ..options }))
    }

    fn outcome(&self, run: &Run) -> Result<Outcome> {
        let (instance, budget, options) = self.problem(run, &self.families)?;
        let solution = solve(&instance, budget, &options)?;
        let budget = solution.budget.map_or(budget, Budget::Amount);
        let root = solution.design.as_ref().map(|_| relax(&instance, budget, &options)).transpose()?;
        Ok(Outcome { relaxation_bound: root.map(|root| root.lower_bound), ..Outcome::of(&solution) })
    }

    fn solve(&self, run: &Run, families: &[Family], audit: Option<Design>) -> Result<Solution> {
        let (instance, budget, mut options) = self.problem(run, families)?;
        if audit.is_some() {
            // A wrong cut in the folded LP would show only as a wrong bound, which names no family.
            options.without.push(Technique::Folding);
            options.audit = audit;
        }
        solve(&instance, budget, &options)
    }

    /// Solves each case with the families, against the best design that is found without them.
    fn audit(&self) -> Result<Vec<String>> {
        let mut used = vec![0; self.families.len()];
        let mut audited = 0;
        for case in (0..self.suite.cases.len()).take_while(|_| !self.interrupt.is_raised()) {
            let run = Run { case, configuration: self.suite.reference, seed: 0 };
            let title = self.suite.cases[case].title();
            info!("auditing {title}");
            let plain = self.solve(&run, &[], None)?;
            let Some(design) = plain.design else { continue };
            let solution = self.solve(&run, &self.families, Some(design)).map_err(|error| match error {
                Error::Audit(message) => Error::Audit(format!("on {title}, {message}")),
                other => other,
            })?;
            audited += 1;
            for (count, family) in used.iter_mut().zip(&self.families) {
                *count += solution
                    .cut_families
                    .iter()
                    .filter(|work| work.name == family.name())
                    .map(|work| work.used)
                    .sum::<u64>();
            }
        }
        let sentence = |(family, used): (&Family, u64)| {
            format!(
                "{} passed the audit of {audited} case(s), in which {used} of its cuts entered the LP.",
                family.name()
            )
        };
        Ok(self.families.iter().zip(used).map(sentence).collect())
    }

    fn records(&self) -> Result<Vec<Record>> {
        let machine = Machine::this();
        let total = self.suite.runs().count();
        let mut records = Vec::new();
        for (position, run) in (1..).zip(self.suite.runs()) {
            let outcome = self.outcome(&run)?;
            if self.interrupt.is_raised() {
                break;
            }
            info!("{position}/{total} {}: {} in {:.3} s", self.suite.title(&run), outcome.status, outcome.wall_seconds);
            records.push(Record::new(self.suite, &run, outcome, machine.clone()));
        }
        Ok(records)
    }
}
