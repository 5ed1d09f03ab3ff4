//! Verifies certificates.

use std::path::PathBuf;

use gorg::certificate;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::OrRaise;
use crate::instance::Instance;
use crate::keywords::Keywords;
use crate::pickling::packed;
use crate::running::{OnCtrlC, run_with};
use crate::solving::needs_of;

/// The ids of links and the resources that its rules name, for reading an instance that has them.
#[pyfunction]
pub(crate) fn needs_of_certificate(path: PathBuf) -> PyResult<(Vec<String>, Vec<String>)> {
    certificate::rules_of(path).map(|rules| needs_of(&rules)).or_raise()
}

/// Returns what it proves as JSON.
#[pyfunction]
pub(crate) fn verify(
    py: Python<'_>,
    instance: &Instance,
    path: PathBuf,
    keywords: &Bound<'_, PyDict>,
) -> PyResult<String> {
    let limits = Keywords::new(keywords).limits()?;
    packed(&run_with(py, limits, None, OnCtrlC::Raise, |limits| certificate::verify(&instance.inner, &path, limits))?)
}
