//! Hands subtrees to a `concurrent.futures.Executor`, and runs them on its workers.

use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::instance::Instance;
use crate::keywords::Keywords;
use crate::running::{OnCtrlC, run_with};

/// A `gorg._executor.Tasks`.
#[derive(FromPyObject)]
pub(crate) struct PythonExecutor {
    workers: usize,
    submit: Py<PyAny>,
    wait: Py<PyAny>,
}

impl gorg::checkpoint::Executor for PythonExecutor {
    fn workers(&self) -> usize {
        self.workers
    }

    fn submit(&self, number: usize, task: String) -> Result<(), String> {
        Python::attach(|py| self.submit.call1(py, (number, task)).map(drop).map_err(|error| error.to_string()))
    }

    fn wait(&self, timeout: Duration) -> Vec<(usize, Result<String, String>)> {
        let ended: PyResult<Vec<(usize, bool, String)>> =
            Python::attach(|py| self.wait.call1(py, (timeout.as_secs_f64(),))?.extract(py));
        // The tasks then stay under way, and are asked for again.
        let ended = ended.unwrap_or_default().into_iter();
        ended.map(|(number, has_result, text)| (number, if has_result { Ok(text) } else { Err(text) })).collect()
    }
}

#[pyclass(frozen, module = "gorg._native")]
#[derive(Default)]
pub(crate) struct TaskRunner(gorg::checkpoint::TaskRunner);

#[pymethods]
impl TaskRunner {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn run(&self, py: Python<'_>, instance: &Instance, keywords: &Bound<'_, PyDict>, task: &str) -> PyResult<String> {
        let mut keywords = Keywords::new(keywords);
        let mut options = keywords.limits()?;
        keywords.conditions(&mut options)?;
        keywords.engine(&mut options)?;
        keywords.finish()?;
        run_with(py, options, None, OnCtrlC::Return, |options| self.0.run(&instance.inner, options, task))
    }
}
