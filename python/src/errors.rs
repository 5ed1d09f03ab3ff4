//! gorg's errors as Python's exceptions.

use gorg::Error;
use gorg::cuts::CheckFailure;
use pyo3::create_exception;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::counterexample::Counterexample;

create_exception!(gorg, InputError, PyValueError, "A file or an argument is at fault. The message names the remedy.");
create_exception!(gorg, SolverError, PyRuntimeError, "The solver, or a cut family within it, has failed.");
create_exception!(
    gorg,
    AuditError,
    SolverError,
    "A step of the search excludes the design that it was audited against."
);
create_exception!(gorg, CheckError, SolverError, "A cut family did not pass its check. See its `counterexample`.");
create_exception!(gorg, CertificateError, SolverError, "A certificate proves nothing about the instance.");

pub(crate) trait OrRaise<T> {
    fn or_raise(self) -> PyResult<T>;
}

impl<T> OrRaise<T> for gorg::Result<T> {
    fn or_raise(self) -> PyResult<T> {
        self.map_err(|error| {
            let message = error.to_string();
            match error {
                Error::Input { .. } | Error::Invalid(_) => InputError::new_err(message),
                Error::Output { source, .. } => match source.raw_os_error() {
                    // Python picks the subclass, such as PermissionError, by the number.
                    Some(number) => PyOSError::new_err((number, message)),
                    None => PyOSError::new_err(message),
                },
                Error::Audit(_) => AuditError::new_err(message),
                Error::Certificate { .. } => CertificateError::new_err(message),
                Error::Check(failure) => check_error(failure, message),
                _ => SolverError::new_err(message),
            }
        })
    }
}

fn check_error(failure: CheckFailure, message: String) -> PyErr {
    let error = CheckError::new_err(message);
    let found = if let CheckFailure::Wrong(found) = failure { Some(Counterexample(found)) } else { None };
    Python::attach(|py| error.value(py).setattr("counterexample", found)).err().unwrap_or(error)
}
