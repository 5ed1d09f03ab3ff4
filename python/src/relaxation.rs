//! The root's relaxation.

use gorg::{ArcShare, plot};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::instance::Instance;
use crate::keywords::Keywords;
use crate::pickling::{Recipe, recipe, unpacked};
use crate::running::{OnCtrlC, run, run_with};
use crate::solving::parse_budget;

/// The link, the stop that it leaves, and the share.
type ArcRow = (usize, usize, f64);

#[pyclass(frozen, module = "gorg._native")]
pub(crate) struct Relaxation {
    instance: Instance,
    inner: gorg::Relaxation,
}

#[pyfunction]
pub(crate) fn relax(
    py: Python<'_>,
    instance: &Instance,
    budget: Option<&str>,
    with_routes: bool,
    keywords: &Bound<'_, PyDict>,
    progress: Option<&Bound<'_, PyAny>>,
) -> PyResult<Relaxation> {
    let budget = parse_budget(budget)?;
    let mut keywords = Keywords::new(keywords);
    let mut options = keywords.limits()?;
    keywords.conditions(&mut options)?;
    keywords.engine(&mut options)?;
    keywords.finish()?;
    let relax = if with_routes { gorg::relax_with_routes } else { gorg::relax };
    let inner = run_with(py, options, progress, OnCtrlC::Return, |options| relax(&instance.inner, budget, options))?;
    Ok(Relaxation { instance: instance.clone(), inner })
}

fn rows(lists: &[Vec<ArcShare>]) -> Vec<Vec<ArcRow>> {
    lists.iter().map(|arcs| arcs.iter().map(|arc| (arc.link, arc.tail, arc.share)).collect()).collect()
}

#[pymethods]
impl Relaxation {
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Recipe<'py>> {
        recipe::<Self>(py, &self.instance, &self.inner)
    }

    #[staticmethod]
    fn restore(instance: &Instance, state: &str) -> PyResult<Self> {
        Ok(Self { instance: instance.clone(), inner: unpacked(state)? })
    }

    /// The three bounds, whether it has converged, the budget and the seconds.
    fn figures(&self) -> (f64, f64, Option<f64>, bool, Option<f64>, f64) {
        let gorg::Relaxation { lower_bound, cut_lp_bound, tree_bound, is_converged, budget, seconds, .. } = self.inner;
        (lower_bound, cut_lp_bound, tree_bound, is_converged, budget, seconds)
    }

    /// x and the reduced costs, for the links that Python shows.
    fn by_link(&self) -> (Vec<f64>, Vec<f64>) {
        let instance = &self.instance.inner;
        (instance.shown_values(&self.inner.x, 1.0), instance.shown_values(&self.inner.reduced_costs, 0.0))
    }

    fn flows(&self) -> Vec<Vec<ArcRow>> {
        rows(&self.inner.flows)
    }

    fn trees(&self) -> Vec<Vec<ArcRow>> {
        rows(&self.inner.trees)
    }

    /// The map of `shares`, or else of x.
    fn svg(&self, py: Python<'_>, shares: Option<Vec<f64>>, heading: &str) -> PyResult<String> {
        run(py, || plot::share_map(&self.instance.inner, shares.as_ref().unwrap_or(&self.inner.x), heading))
    }
}
