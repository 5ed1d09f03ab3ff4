//! What Python needs to know of geometries and coordinate systems before it hands them over.

use gorg::io::host::{self, Lines};
use pyo3::prelude::*;

#[pyfunction]
pub(crate) fn place_columns(header: Vec<String>) -> Option<([usize; 4], bool)> {
    host::place_columns(&header)
}

#[pyfunction]
pub(crate) fn lines_in_wkt(text: &str) -> Lines {
    host::lines_in_wkt(text)
}

#[pyfunction]
pub(crate) fn is_geographic(crs: &str) -> bool {
    host::is_geographic(crs)
}

#[pyfunction]
pub(crate) fn end_columns(header: Vec<String>, is_filled: Vec<bool>) -> Option<[usize; 2]> {
    host::end_columns(&header, &is_filled)
}

#[pyfunction]
pub(crate) fn flag_in(text: &str) -> Option<bool> {
    host::flag_in(text)
}
