//! What to build when.

use std::path::PathBuf;

use gorg::{Budget, Options, plot};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::OrRaise;
use crate::instance::Instance;
use crate::keywords::Keywords;
use crate::outcome::Outcome;
use crate::pickling::{Recipe, recipe, unpacked};
use crate::running::{OnCtrlC, run, run_with};

#[pyclass(frozen, module = "gorg._native")]
pub(crate) struct Schedule {
    instance: Instance,
    inner: gorg::Schedule,
}

#[pyfunction]
pub(crate) fn schedule(
    py: Python<'_>,
    instance: &Instance,
    budgets: Vec<String>,
    weights: Vec<f64>,
    keywords: &Bound<'_, PyDict>,
    progress: Option<&Bound<'_, PyAny>>,
) -> PyResult<Schedule> {
    let budgets = budgets.iter().map(|budget| budget.parse()).collect::<gorg::Result<Vec<Budget>>>().or_raise()?;
    let mut keywords = Keywords::new(keywords);
    let mut options = keywords.limits()?;
    keywords.conditions(&mut options)?;
    keywords.engine(&mut options)?;
    keywords.finish()?;
    let find = |options: &Options| gorg::schedule(&instance.inner, &budgets, &weights, options);
    Ok(Schedule { instance: instance.clone(), inner: run_with(py, options, progress, OnCtrlC::Return, find)? })
}

#[pymethods]
impl Schedule {
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Recipe<'py>> {
        recipe::<Self>(py, &self.instance, &self.inner)
    }

    #[staticmethod]
    fn restore(instance: &Instance, state: &str) -> PyResult<Self> {
        Ok(Self { instance: instance.clone(), inner: unpacked(state)? })
    }

    fn outcomes(&self) -> Vec<Outcome> {
        let mut options = Options::default();
        options.price = self.inner.price;
        let outcome = |period: &gorg::Period| Outcome::given(&self.instance, period.design.clone()).judged_by(&options);
        self.inner.periods.iter().map(outcome).collect()
    }

    fn sentences(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        run(py, || Ok(self.inner.sentences(&self.instance.inner)))
    }

    /// The JSON without the lists to build, which take long to work out.
    fn figures_json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || self.inner.to_json_with(&self.instance.inner, &[]))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || self.inner.to_json(&self.instance.inner))
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        run(py, || self.inner.write(&self.instance.inner, path))
    }

    fn html(&self, py: Python<'_>) -> PyResult<String> {
        let instance = &self.instance.inner;
        run_with(py, Options::default(), None, OnCtrlC::Raise, |options| {
            plot::schedule_page(instance, &self.inner, &self.inner.appraise(instance, options)?)
        })
    }
}
