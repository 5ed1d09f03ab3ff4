//! Checks and measures cut families.

use std::path::PathBuf;

use gorg::cuts::CheckFailure;
use gorg::lab::LabOptions;
use gorg::{Error, Options};
use pyo3::prelude::*;

use crate::errors::OrRaise;
use crate::family::family;
use crate::running::{OnCtrlC, run_with};

/// Ctrl-C is noticed after this many problems.
const PROBLEMS_AT_ONCE: u64 = 50;

/// Returns the numbers of problems with cuts, and of cuts.
#[pyfunction]
pub(crate) fn check(py: Python<'_>, adapter: &Bound<'_, PyAny>, first: u64, count: u64) -> PyResult<(u64, u64)> {
    let family = family(adapter)?;
    let end = first.saturating_add(count);
    run_with(py, Options::default(), None, OnCtrlC::Raise, |options| {
        let (mut problems, mut cuts) = (0, 0);
        for start in (first..end).step_by(PROBLEMS_AT_ONCE as usize).take_while(|_| !options.interrupt.is_raised()) {
            match gorg::cuts::check(&family, start..end.min(start.saturating_add(PROBLEMS_AT_ONCE))) {
                Ok(seen) => (problems, cuts) = (problems + seen.problems_with_cuts, cuts + seen.cuts),
                Err(CheckFailure::NoCuts) => {}
                Err(failure) => return Err(Error::Check(failure)),
            }
        }
        if cuts == 0 { Err(Error::Check(CheckFailure::NoCuts)) } else { Ok((problems, cuts)) }
    })
}

#[pyfunction]
pub(crate) fn examine(
    py: Python<'_>,
    adapters: Vec<Bound<'_, PyAny>>,
    suite: PathBuf,
    problems: u64,
    seeds: Option<u64>,
    time_limit: Option<f64>,
) -> PyResult<Findings> {
    let families = adapters.iter().map(family).collect::<PyResult<Vec<_>>>()?;
    run_with(py, Options::default(), None, OnCtrlC::Return, |limits| {
        let mut options = LabOptions::default();
        (options.problems, options.seeds, options.time_limit) = (problems, seeds, time_limit);
        options.interrupt = limits.interrupt.clone();
        gorg::lab::examine(&families, suite, &options).map(Findings)
    })
}

#[pyclass(frozen, module = "gorg._native")]
pub(crate) struct Findings(gorg::lab::Findings);

#[pymethods]
impl Findings {
    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn to_csv(&self) -> &str {
        self.0.to_csv()
    }

    fn write(&self, folder: PathBuf) -> PyResult<()> {
        self.0.write(folder).or_raise()
    }
}
