//! A design with the solve that found it, or a solve that found none.

use std::path::PathBuf;
use std::sync::OnceLock;

use gorg::io::Summary;
use gorg::{Appraisal, Design, Options, Rule, Solution, plot};
use pyo3::prelude::*;

use crate::errors::{InputError, OrRaise};
use crate::instance::Instance;
use crate::pickling::{Recipe, recipe, unpacked};
use crate::running::{OnCtrlC, run, run_with};

/// Replaces the file at `path` completely or not at all.
#[pyfunction]
pub(crate) fn write_text(path: PathBuf, text: &str) -> PyResult<()> {
    gorg::io::write_text(&path, text).or_raise()
}

#[pyclass(frozen, module = "gorg._native")]
pub(crate) struct Outcome {
    instance: Instance,
    design: Option<Design>,
    /// `None` for a design that was given.
    solution: Option<Solution>,
    /// What a given design is judged by.
    price: Option<f64>,
    rules: Vec<Rule>,
    /// It can take longer than the solve, and so waits until it is asked for.
    appraisal: OnceLock<Appraisal>,
}

impl Outcome {
    pub fn solved(instance: &Instance, solution: Solution) -> Self {
        Self::new(instance, solution.design.clone(), Some(solution))
    }

    pub fn given(instance: &Instance, design: Design) -> Self {
        Self::new(instance, Some(design), None)
    }

    pub fn judged_by(self, options: &Options) -> Self {
        Self { price: options.price, rules: options.rules.clone(), ..self }
    }

    fn new(instance: &Instance, design: Option<Design>, solution: Option<Solution>) -> Self {
        Self {
            instance: instance.clone(),
            design,
            solution,
            price: None,
            rules: Vec::new(),
            appraisal: OnceLock::new(),
        }
    }

    fn design(&self) -> PyResult<&Design> {
        self.design.as_ref().ok_or_else(|| {
            let ending = self
                .solution
                .iter()
                .map(|solution| solution.explanation.clone().unwrap_or(solution.status.to_string()));
            InputError::new_err(format!("there is no design: {}", ending.collect::<String>()))
        })
    }

    pub fn appraisal(&self, py: Python<'_>) -> PyResult<&Appraisal> {
        if let Some(appraisal) = self.appraisal.get() {
            return Ok(appraisal);
        }
        let design = self.design()?;
        let appraise = |options: &Options| self.instance.inner.appraise(design, options);
        let mut options = Options::default();
        (options.price, options.rules) = (self.price, self.rules.clone());
        let appraisal = run_with(py, options, None, OnCtrlC::Raise, appraise)?;
        Ok(self.appraisal.get_or_init(|| appraisal))
    }

    pub fn with_summary<T: Send>(
        &self,
        py: Python<'_>,
        task: impl FnOnce(Summary<'_>) -> gorg::Result<T> + Send,
    ) -> PyResult<T> {
        let (design, appraisal) = (self.design()?, self.appraisal(py)?);
        run(py, || task(Summary::new(&self.instance.inner, design, appraisal, self.solution.as_ref())?))
    }
}

#[pymethods]
impl Outcome {
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Recipe<'py>> {
        recipe::<Self>(py, &self.instance, &(&self.design, &self.solution, self.price, &self.rules))
    }

    #[staticmethod]
    fn restore(instance: &Instance, state: &str) -> PyResult<Self> {
        let (design, solution, price, rules) = unpacked(state)?;
        Ok(Self { price, rules, ..Self::new(instance, design, solution) })
    }

    /// The fields of the solution, if there is one.
    fn solution_json(&self) -> Option<String> {
        let solution = self.solution.as_ref()?;
        let mut keys = serde_json::json!(solution);
        keys["gap"] = solution.gap().into();
        keys["objective_value"] = solution.value().into();
        Some(keys.to_string())
    }

    fn links(&self) -> Option<Vec<usize>> {
        self.design.as_ref().map(|design| self.instance.shown_links(design))
    }

    /// The links of each item of `to_build`, and the load of each link of the instance.
    fn investments_and_loads(&self, py: Python<'_>) -> PyResult<(Vec<Vec<usize>>, Vec<f64>)> {
        let appraisal = self.instance.inner.shown_appraisal(self.design()?, self.appraisal(py)?);
        Ok((appraisal.to_build.iter().map(|item| item.links.clone()).collect(), appraisal.loads.clone()))
    }

    fn sentences(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.with_summary(py, |summary| Ok(summary.sentences()))
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<String> {
        match self.solution.as_ref().filter(|_| self.design.is_none()) {
            Some(solution) => run(py, || solution.to_json(&self.instance.inner)),
            None => self.with_summary(py, |summary| Ok(summary.to_json())),
        }
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        match self.solution.as_ref().filter(|_| self.design.is_none()) {
            Some(solution) => run(py, || solution.write(&self.instance.inner, path)),
            None => self.with_summary(py, |summary| summary.write(path)),
        }
    }

    fn write_pairs(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        self.with_summary(py, |summary| summary.write_pairs(path))
    }

    fn html(&self, py: Python<'_>) -> PyResult<String> {
        self.with_summary(py, |summary| Ok(plot::design_page(summary)))
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        let (instance, design, appraisal) = (&self.instance.inner, self.design()?, self.appraisal(py)?);
        run(py, || plot::design_map(instance, design, &appraisal.loads, instance.title()))
    }
}
