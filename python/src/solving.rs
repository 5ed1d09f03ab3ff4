//! The calls that find or measure designs.

use std::path::PathBuf;
use std::time::Instant;

use gorg::checkpoint::{LongRun, LongRunOptions};
use gorg::{Budget, Budgets, FrontierPoint, Method, Options, Rule, plot};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{InputError, OrRaise};
use crate::executor::PythonExecutor;
use crate::instance::Instance;
use crate::keywords::{FLAG, Keywords, PATH};
use crate::outcome::Outcome;
use crate::pickling::{Recipe, recipe, unpacked};
use crate::running::{OnCtrlC, run, run_with};

pub(crate) fn parse_budget(text: Option<&str>) -> PyResult<Budget> {
    text.map_or(Ok(Budget::Unlimited), str::parse).or_raise()
}

/// The ids of links and the resources that the rules among `keywords` name, for reading an instance that has them.
#[pyfunction]
pub(crate) fn needs_of_rules(keywords: &Bound<'_, PyDict>) -> PyResult<(Vec<String>, Vec<String>)> {
    let mut options = Options::default();
    Keywords::new(keywords).price_and_rules(&mut options)?;
    Ok(needs_of(&options.rules))
}

pub(crate) fn needs_of(rules: &[Rule]) -> (Vec<String>, Vec<String>) {
    let (names, resources) = (rules.iter().flat_map(Rule::names), rules.iter().filter_map(Rule::resource));
    (names.map(str::to_owned).collect(), resources.map(str::to_owned).collect())
}

#[pyfunction]
pub(crate) fn solve(
    py: Python<'_>,
    instance: &Instance,
    budget: Option<&str>,
    keywords: &Bound<'_, PyDict>,
    progress: Option<&Bound<'_, PyAny>>,
) -> PyResult<Outcome> {
    let budget = parse_budget(budget)?;
    let mut keywords = Keywords::new(keywords);
    let mut options = keywords.limits()?;
    keywords.conditions(&mut options)?;
    keywords.engine(&mut options)?;
    keywords.search(&mut options, &instance.inner)?;
    let executor: Option<PythonExecutor> = keywords.take("executor", "an executor")?;
    let files = keywords.long_run()?.or_else(|| executor.as_ref().map(|_| LongRunOptions::default()));
    let certificate: Option<PathBuf> = keywords.take("certificate", PATH)?;
    let has_alternatives = keywords.take("alternatives", FLAG)?.unwrap_or(false);
    keywords.finish()?;
    if certificate.is_some() && files.is_some() {
        return Err(InputError::new_err(
            "a search with a certificate cannot be saved, resumed, split or given to an executor",
        ));
    }
    let find = |options: &Options| {
        if let Some(path) = certificate {
            instance.check(&path)?;
            return gorg::certificate::solve(&instance.inner, budget, options, path);
        }
        let Some(files) = files else { return gorg::solve(&instance.inner, budget, options) };
        let long_run = LongRun::open(files)?;
        long_run.checkpoint().map_or(Ok(()), |path| instance.check(path))?;
        let result =
            long_run.solve_with(executor.as_ref().map(|executor| executor as _), &instance.inner, budget, options)?;
        // The design is worth keeping all the same.
        if let Err(error) = result.saved {
            tracing::warn!("{error}");
        }
        Ok(result.solution)
    };
    let solution = run_with(py, options, progress, OnCtrlC::Return, |options| {
        if !has_alternatives {
            return find(options);
        }
        let (began, mut step) = (Instant::now(), options.clone());
        step.time_limit = options.time_limit.map(|limit| limit / 2);
        let mut solution = find(&step)?;
        step.time_limit = options.time_limit.map(|limit| limit.saturating_sub(began.elapsed()));
        solution.alternatives = gorg::alternatives(&instance.inner, &solution, &step)?;
        Ok(solution)
    })?;
    Ok(Outcome::solved(instance, solution))
}

#[pyfunction]
pub(crate) fn spanner(
    py: Python<'_>,
    instance: &Instance,
    stretch: f64,
    greedy: bool,
    keywords: &Bound<'_, PyDict>,
    progress: Option<&Bound<'_, PyAny>>,
) -> PyResult<Outcome> {
    let mut keywords = Keywords::new(keywords);
    let mut options = keywords.limits()?;
    keywords.engine(&mut options)?;
    keywords.finish()?;
    let find = if greedy { gorg::greedy_solution } else { gorg::lightest_spanner };
    let solution = run_with(py, options, progress, OnCtrlC::Return, |options| find(&instance.inner, stretch, options))?;
    Ok(Outcome::solved(instance, solution))
}

#[pyfunction]
pub(crate) fn evaluate(instance: &Instance, links: Vec<usize>, keywords: &Bound<'_, PyDict>) -> PyResult<Outcome> {
    let mut keywords = Keywords::new(keywords);
    let mut options = Options::default();
    keywords.price_and_rules(&mut options)?;
    keywords.finish()?;
    Ok(Outcome::given(instance, instance.inner.design_of_shown(links).or_raise()?).judged_by(&options))
}

/// Returns the model's title, and its numbers of columns, rows and coefficients.
#[pyfunction]
pub(crate) fn export(
    py: Python<'_>,
    instance: &Instance,
    budget: Option<&str>,
    path: PathBuf,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<(String, u64, u64, u64)> {
    let budget = parse_budget(budget)?;
    let mut keywords = Keywords::new(keywords);
    let mut options = Options::default();
    options.method = Method::Milp2;
    keywords.conditions(&mut options)?;
    keywords.model(&mut options)?;
    keywords.finish()?;
    let model = run_with(py, options, None, OnCtrlC::Raise, |options| {
        instance.check(&path)?;
        gorg::export(&instance.inner, budget, options, &path)
    })?;
    Ok((model.title, model.columns, model.rows, model.nonzeros))
}

#[pyclass(frozen, module = "gorg._native")]
pub(crate) struct Frontier {
    instance: Instance,
    points: Vec<FrontierPoint>,
}

/// Without a number of `points`, the Pareto front.
#[pyfunction]
pub(crate) fn frontier(
    py: Python<'_>,
    instance: &Instance,
    points: Option<usize>,
    keywords: &Bound<'_, PyDict>,
    progress: Option<&Bound<'_, PyAny>>,
) -> PyResult<Frontier> {
    let mut keywords = Keywords::new(keywords);
    let mut options = keywords.limits()?;
    keywords.conditions(&mut options)?;
    keywords.engine(&mut options)?;
    keywords.finish()?;
    let budgets = points.map_or(Budgets::Pareto, Budgets::Evenly);
    let points =
        run_with(py, options, progress, OnCtrlC::Return, |options| gorg::frontier(&instance.inner, &budgets, options))?;
    Ok(Frontier { instance: instance.clone(), points })
}

#[pymethods]
impl Frontier {
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Recipe<'py>> {
        recipe::<Self>(py, &self.instance, &self.points)
    }

    #[staticmethod]
    fn restore(instance: &Instance, state: &str) -> PyResult<Self> {
        Ok(Self { instance: instance.clone(), points: unpacked(state)? })
    }

    fn outcomes(&self) -> Vec<Outcome> {
        self.points.iter().map(|point| Outcome::solved(&self.instance, point.solution.clone())).collect()
    }

    fn to_json(&self) -> String {
        gorg::io::frontier_json(&self.instance.inner, &self.points)
    }

    fn to_csv(&self) -> String {
        gorg::io::frontier_csv(&self.instance.inner, &self.points)
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || plot::frontier_chart_of(&self.instance.inner, &self.points))
    }

    fn write_workbook(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        run(py, || gorg::io::write_frontier_workbook(&self.instance.inner, &self.points, path))
    }

    fn html(&self, py: Python<'_>) -> PyResult<String> {
        let instance = &self.instance.inner;
        run_with(py, Options::default(), None, OnCtrlC::Raise, |options| {
            let designs = self.points.iter().map(|point| point.solution.design.as_ref());
            let appraisals = designs.map(|design| design.map(|design| instance.appraise(design, options)).transpose());
            plot::frontier_page(instance, &self.points, &appraisals.collect::<gorg::Result<Vec<_>>>()?)
        })
    }
}
