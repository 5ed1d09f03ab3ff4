//! An instance, from files or from lists.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gorg::io::{ReadOptions, check_output, host, instance_files};
use gorg::{Design, Position};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::OrRaise;
use crate::keywords::Keywords;
use crate::running::run;

/// Id, name, position, and whether routes may pass through.
type StopRow = (String, Option<String>, Option<(f64, f64)>, bool);
/// The two ends, length, cost, whether it exists, id, project, whether it is one-way, and its length back.
type LinkRow = (usize, usize, f64, f64, bool, Option<String>, Option<String>, bool, Option<f64>);

/// The fields of `_links.Table`.
#[derive(FromPyObject)]
struct Table {
    columns: Vec<String>,
    own_columns: usize,
    rows: String,
    lines: Vec<host::Lines>,
    labels: Vec<String>,
    ends: Option<Vec<[usize; 2]>>,
    is_graph: bool,
    is_directed: bool,
    is_map: bool,
}

#[derive(FromPyObject)]
enum TripEnd {
    Stop(usize),
    Place(host::Point),
}

/// The fields of `_demand.Trips`.
#[derive(FromPyObject)]
struct Trips {
    /// The row, the two ends, the passengers and their fallback.
    rows: Vec<(usize, [Option<TripEnd>; 2], f64, f64)>,
    crs: Option<String>,
    places_may_be_ids: bool,
}

/// What is pickled: the instance, the keywords and the inputs.
type State = (String, Py<PyDict>, Vec<PathBuf>);

/// Clones share the instance.
#[pyclass(frozen, module = "gorg._native")]
#[derive(Clone)]
pub(crate) struct Instance {
    pub inner: Arc<gorg::Instance>,
    /// How designs and pools are read.
    pub read_options: ReadOptions,
    /// What those were made from.
    keywords: Arc<Py<PyDict>>,
    /// The files that no output may replace.
    pub inputs: Vec<PathBuf>,
}

#[pymethods]
impl Instance {
    #[staticmethod]
    fn read(py: Python<'_>, name: PathBuf, keywords: &Bound<'_, PyDict>) -> PyResult<Self> {
        let read_options = read_options(keywords)?;
        let inner = Arc::new(run(py, || gorg::Instance::read(&name, &read_options))?);
        // The working folder may change before a result is written.
        let inputs = instance_files(&name, &read_options).iter().map(std::path::absolute).collect::<Result<_, _>>()?;
        Ok(Self { inner, read_options, keywords: Arc::new(keywords.copy()?.unbind()), inputs })
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, State)> {
        let state = (self.inner.to_transfer().or_raise()?, self.keywords.clone_ref(py), self.inputs.clone());
        Ok((py.get_type::<Self>().getattr("restore")?, state))
    }

    #[staticmethod]
    fn restore(instance: &str, keywords: Bound<'_, PyDict>, inputs: Vec<PathBuf>) -> PyResult<Self> {
        let inner = Arc::new(gorg::Instance::from_transfer(instance).or_raise()?);
        Ok(Self { inner, read_options: read_options(&keywords)?, keywords: Arc::new(keywords.unbind()), inputs })
    }

    #[staticmethod]
    fn build(
        py: Python<'_>,
        name: &str,
        stops: Vec<StopRow>,
        links: Table,
        demand: Trips,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let options = read_options(keywords)?;
        let Table { columns, own_columns, rows, lines, labels, ends, is_graph, is_directed, is_map } = links;
        let end = |end: &Option<TripEnd>| match *end {
            Some(TripEnd::Stop(stop)) => host::TripEnd::Stop(stop),
            Some(TripEnd::Place(at)) if demand.places_may_be_ids => host::TripEnd::IdOrPlace(at),
            Some(TripEnd::Place(at)) => host::TripEnd::Place(at),
            None => host::TripEnd::Missing,
        };
        let trips = demand.rows.iter().map(|(row, ends, amount, fallback)| host::Trip {
            row: *row,
            ends: ends.each_ref().map(end),
            amount: *amount,
            fallback: *fallback,
        });
        let trips: Vec<host::Trip> = trips.collect();
        let stop = |(id, name, place, pass_through): StopRow| {
            let mut stop = gorg::Stop::new(id);
            (stop.name, stop.position, stop.pass_through) = (name, place.map(|(x, y)| Position { x, y }), pass_through);
            stop
        };
        let source = match (is_graph, is_directed) {
            (false, _) => host::Source::Frame,
            (true, false) => host::Source::Graph,
            (true, true) => host::Source::DirectedGraph,
        };
        let (name, stops, columns) = (name.to_owned(), stops.into_iter().map(stop).collect(), (columns, own_columns));
        let network = host::Network { name, source, stops, columns, rows, lines, labels, ends, is_map };
        let inner = run(py, || host::read(network, &trips, demand.crs.as_deref(), &options))?;
        Ok(Self {
            inner: Arc::new(inner),
            read_options: ReadOptions::default(),
            keywords: Arc::new(PyDict::new(py).unbind()),
            inputs: Vec::new(),
        })
    }

    #[getter]
    fn name(&self) -> &str {
        self.inner.name()
    }

    #[getter]
    fn notices(&self) -> Vec<String> {
        self.inner.notices().to_vec()
    }

    #[getter]
    fn is_geographic(&self) -> bool {
        self.inner.is_geographic()
    }

    #[getter]
    fn is_directed(&self) -> bool {
        self.inner.shown().is_directed()
    }

    #[getter]
    fn pair_count(&self) -> usize {
        self.inner.shown().demand().len()
    }

    fn stops(&self) -> Vec<StopRow> {
        let row = |stop: &gorg::Stop| {
            (stop.id.clone(), stop.name.clone(), stop.position.map(|at| (at.x, at.y)), stop.pass_through)
        };
        self.inner.shown().stops().iter().map(row).collect()
    }

    fn links(&self) -> Vec<LinkRow> {
        let row = |link: &gorg::Link| {
            let (id, project) = (link.id.clone(), link.project.clone());
            (link.from, link.to, link.length, link.price(), link.built, id, project, link.one_way, link.back_length)
        };
        self.inner.shown().links().iter().map(row).collect()
    }

    fn link_origins(&self) -> Vec<(Option<u32>, Option<u32>, Vec<host::Point>)> {
        self.inner.shown().links().iter().map(host::origin_of).collect()
    }

    fn link_names(&self) -> Vec<Option<String>> {
        self.inner.shown().links().iter().map(|link| link.name.clone()).collect()
    }

    fn demand(&self) -> Vec<(usize, usize, f64)> {
        self.inner.shown().demand().iter().map(|pair| (pair.from, pair.to, pair.amount)).collect()
    }

    fn overview_json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Ok(serde_json::json!(self.inner.overview()).to_string()))
    }

    fn read_design(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<usize>> {
        run(py, || Ok(self.shown_links(&Design::read_with(&self.inner, path, &self.read_options)?)))
    }

    fn links_of_project(&self, name: &str) -> PyResult<Vec<usize>> {
        Ok(self.shown_links(&Design::with_projects(&self.inner, [name]).or_raise()?))
    }

    fn write(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        let files = ["nodes.csv", "links.csv", "demand.csv"].map(|name| folder.join(name));
        files.iter().filter(|file| file.exists()).try_for_each(|file| self.check(file)).or_raise()?;
        run(py, || self.inner.write(folder))
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Ok(gorg::plot::network_map(&self.inner, self.inner.title())))
    }

    /// Refuses a path that cannot be written, or that belongs to the instance.
    fn check_output(&self, path: PathBuf) -> PyResult<()> {
        self.check(&path).or_raise()
    }
}

impl Instance {
    /// Python knows only the stations and corridors of a timetable.
    pub fn shown_links(&self, design: &Design) -> Vec<usize> {
        self.inner.shown_design(design).links().collect()
    }

    pub fn check(&self, output: &Path) -> gorg::Result<()> {
        check_output(output, &self.inputs)
    }
}

fn read_options(keywords: &Bound<'_, PyDict>) -> PyResult<ReadOptions> {
    let mut keywords = Keywords::new(keywords);
    let options = keywords.read_options()?;
    keywords.finish().map(|()| options)
}
