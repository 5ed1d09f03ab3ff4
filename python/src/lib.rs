//! The native half of gorg's Python package. It speaks in indices and plain lists, and the modules in `gorg/` turn
//! those into the user's ids, graphs and frames.

mod certificate;
mod counterexample;
mod errors;
mod executor;
mod family;
mod instance;
mod keywords;
mod lab;
mod maps;
mod outcome;
mod pickling;
mod planning;
mod relaxation;
mod running;
mod schedule;
mod solving;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;

/// Runs the `gorg` command, and returns its exit code.
#[pyfunction]
fn run_command(py: Python<'_>, arguments: Vec<OsString>, start: Vec<OsString>, library: PathBuf) -> u8 {
    py.detach(|| gorg::run_command(arguments, start, library))
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        certificate::{needs_of_certificate, verify},
        counterexample::Counterexample,
        errors::{AuditError, CertificateError, CheckError, InputError, SolverError},
        executor::TaskRunner,
        family::Paths,
        instance::Instance,
        lab::{Findings, check, examine},
        maps::{end_columns, flag_in, is_geographic, lines_in_wkt, place_columns},
        outcome::{Outcome, write_text},
        planning::{Plan, assign},
        relaxation::{Relaxation, relax},
        run_command,
        schedule::{Schedule, schedule},
        solving::{Frontier, evaluate, export, frontier, needs_of_rules, solve, spanner},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
