//! Joining, measuring and snapping, for the maps that Python holds.

use gorg::io::host::{self, Piece, Point};
use pyo3::prelude::*;

use crate::running::run;

/// Each feature is a list of lines.
type Features = Vec<Vec<Vec<Point>>>;

#[pyfunction]
pub(crate) fn join_lines(py: Python<'_>, features: Features, crs: Option<&str>) -> PyResult<Vec<Piece>> {
    run(py, || host::join_lines(&features, crs))
}

#[pyfunction]
pub(crate) fn measure(py: Python<'_>, features: Features, crs: Option<&str>) -> PyResult<Vec<f64>> {
    run(py, || host::measure(&features, crs))
}

#[pyfunction]
pub(crate) fn snap(
    py: Python<'_>,
    stops: Vec<(usize, Point)>,
    crs: Option<&str>,
    places: Vec<Point>,
    of_places: Option<&str>,
) -> PyResult<(Vec<usize>, String)> {
    run(py, || host::snap(&stops, crs, &places, of_places))
}

#[pyfunction]
pub(crate) fn place_columns(header: Vec<String>) -> Option<([usize; 4], bool)> {
    host::place_columns(&header)
}

#[pyfunction]
pub(crate) fn lines_in_wkt(text: &str) -> Vec<Vec<Point>> {
    host::lines_in_wkt(text)
}

#[pyfunction]
pub(crate) fn is_geographic(crs: &str) -> bool {
    host::is_geographic(crs)
}
