//! What a failed check of a cut family hands to Python.

use std::path::PathBuf;

use pyo3::prelude::*;

/// A wrong cut on a problem that has been shrunk as far as the fault allows. Print it to see both.
#[pyclass(frozen, module = "gorg.cuts")]
pub(crate) struct Counterexample(pub Box<gorg::cuts::Counterexample>);

#[pymethods]
impl Counterexample {
    fn __repr__(&self) -> String {
        self.0.to_string()
    }

    /// The links of a feasible design that the cut excludes; None if the cut is malformed.
    #[getter]
    fn design(&self) -> Option<Vec<usize>> {
        self.0.design()
    }

    /// Writes the instance, the design and the report into `folder`, in place of files of those names.
    fn write(&self, folder: PathBuf) -> PyResult<()> {
        Ok(self.0.write(folder)?)
    }
}
