//! An instance, from files or from lists.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use gorg::io::{ReadOptions, check_output, host, instance_files};
use gorg::{Design, Position};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{InputError, OrRaise};
use crate::keywords::Keywords;
use crate::running::run;

/// Id, name, position, and whether routes may pass through.
type StopRow = (String, Option<String>, Option<(f64, f64)>, bool);
/// The two ends, length, cost, whether it exists, id, project, whether it is one-way, and its resources.
type LinkRow = (usize, usize, f64, f64, bool, Option<String>, Option<String>, bool, Vec<f64>);

/// The two ends, the passengers and their fallback.
type TripRow = (usize, usize, f64, f64);

/// A link's name, the lines of its geometry, and its attributes as JSON.
type Description = (Option<String>, Vec<Vec<host::Point>>, String);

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
    inputs: Vec<PathBuf>,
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
        links: Vec<(LinkRow, Description)>,
        demand: Vec<TripRow>,
        is_given_one_way: bool,
        keywords: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let options = read_options(keywords)?;
        let ends = links.iter().map(|(link, _)| link.0.max(link.1)).chain(demand.iter().map(|trip| trip.0.max(trip.1)));
        if ends.max().is_some_and(|end| end >= stops.len()) {
            return Err(InputError::new_err("a link or a trip names a stop that is not listed"));
        }
        let inner = run(py, || {
            let mut builder = gorg::Instance::builder();
            builder.name(name);
            if options.lon_lat {
                builder.geographic();
            }
            options.crs.iter().for_each(|crs| host::set_crs(&mut builder, crs));
            if is_given_one_way {
                builder.directed();
            }
            if options.directed {
                builder.keep_directions();
            }
            options.keep_links.iter().for_each(|id| _ = builder.keep_link(id));
            for (id, name, place, pass_through) in &stops {
                builder.stop(id, name.as_deref(), place.map(|(x, y)| Position { x, y }));
                if !pass_through {
                    builder.close_stop(id);
                }
            }
            let id = |stop: usize| &stops[stop].0;
            for ((from, to, length, cost, exists, link_id, project, one_way, resources), (name, parts, attributes)) in
                links
            {
                if exists {
                    builder.built_link(id(from), id(to), length);
                } else {
                    builder.link_with_cost(id(from), id(to), length, cost);
                }
                link_id.into_iter().for_each(|link_id| _ = builder.link_id(link_id));
                project.into_iter().for_each(|project| _ = builder.project(project));
                name.into_iter().for_each(|name| _ = builder.link_name(name));
                host::describe_link(&mut builder, &parts, &attributes)?;
                if options.directed && !one_way {
                    builder.two_way();
                }
                options.resources.iter().zip(resources).for_each(|(name, amount)| _ = builder.resource(name, amount));
            }
            for (from, to, amount, fallback) in demand {
                builder.demand_with_fallback(id(from), id(to), amount, fallback);
            }
            let instance = options.fallback.into_iter().try_fold(builder.build()?, gorg::Instance::with_fallback)?;
            Ok(if options.drop_unreachable { instance.without_unreachable_demand() } else { instance })
        })?;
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
        self.inner.is_directed()
    }

    #[getter]
    fn pair_count(&self) -> usize {
        self.inner.demand().len()
    }

    fn stops(&self) -> Vec<StopRow> {
        let row = |stop: &gorg::Stop| {
            (stop.id.clone(), stop.name.clone(), stop.position.map(|at| (at.x, at.y)), stop.pass_through)
        };
        self.inner.stops().iter().map(row).collect()
    }

    fn links(&self) -> Vec<LinkRow> {
        let row = |link: &gorg::Link| {
            let (id, project, resources) = (link.id.clone(), link.project.clone(), link.resources().to_vec());
            (link.from, link.to, link.length, link.price(), link.built, id, project, link.one_way, resources)
        };
        self.inner.links().iter().map(row).collect()
    }

    fn link_names(&self) -> Vec<Option<String>> {
        self.inner.links().iter().map(|link| link.name.clone()).collect()
    }

    fn demand(&self) -> Vec<(usize, usize, f64)> {
        self.inner.demand().iter().map(|pair| (pair.from, pair.to, pair.amount)).collect()
    }

    fn overview_json(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Ok(serde_json::json!(self.inner.overview()).to_string()))
    }

    fn read_design(&self, py: Python<'_>, path: PathBuf) -> PyResult<Vec<usize>> {
        run(py, || Ok(Design::read_with(&self.inner, path, &self.read_options)?.links().collect()))
    }

    fn write(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        run(py, || self.inner.write(folder))
    }

    fn svg(&self, py: Python<'_>) -> PyResult<String> {
        run(py, || Ok(gorg::plot::network_map(&self.inner, self.inner.name())))
    }

    /// Refuses a path that cannot be written, or that belongs to the instance.
    fn check_output(&self, path: PathBuf) -> PyResult<()> {
        self.check(&path).or_raise()
    }
}

impl Instance {
    pub fn check(&self, output: &Path) -> gorg::Result<()> {
        check_output(output, &self.inputs)
    }
}

fn read_options(keywords: &Bound<'_, PyDict>) -> PyResult<ReadOptions> {
    let mut keywords = Keywords::new(keywords);
    let options = keywords.read_options()?;
    keywords.finish().map(|()| options)
}
