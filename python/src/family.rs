//! A cut family, a heuristic or a branching rule that is written in Python.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, PoisonError};

use gorg::cuts::{
    Callback, Cut, Extension, Family, Graph, LinkState, Point, Problem, Separator, ShortestPaths, TreeArc,
};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

use crate::errors::InputError;

/// The terms in x, in θ and in w, the right-hand side, and whether it is local.
type CutParts = (Vec<(usize, f64)>, Vec<(usize, f64)>, Vec<(TreeArc, f64)>, f64, bool);

#[derive(Clone)]
struct PythonSeparator {
    /// A `gorg.cuts._adapters._FamilyAdapter`.
    adapter: Arc<Py<PyAny>>,
    name: &'static str,
    needs_single_pairs: bool,
    uses_trees: bool,
    allows_closed_stops: bool,
    supports: Vec<Extension>,
    /// What the adapter has made for this separator's problem.
    separate: Option<Arc<Py<PyAny>>>,
}

pub(crate) fn family(adapter: &Bound<'_, PyAny>) -> PyResult<Family> {
    Ok(Family::new(PythonSeparator {
        name: interned(adapter.getattr("name")?.extract()?),
        needs_single_pairs: adapter.getattr("needs_single_pairs")?.extract()?,
        uses_trees: adapter.getattr("uses_trees")?.extract()?,
        allows_closed_stops: adapter.getattr("allows_closed_stops")?.extract()?,
        supports: adapter
            .getattr("supports")?
            .extract::<Vec<String>>()?
            .iter()
            .map(|name| extension(name))
            .collect::<PyResult<_>>()?,
        adapter: Arc::new(adapter.clone().unbind()),
        separate: None,
    }))
}

fn extension(name: &str) -> PyResult<Extension> {
    Extension::ALL.iter().copied().find(|extension| extension.to_string() == name).ok_or_else(|| {
        let names: Vec<String> = Extension::ALL.iter().map(ToString::to_string).collect();
        InputError::new_err(format!(
            "a family supports '{name}', which is no extension; there are {}",
            names.join(", ")
        ))
    })
}

/// A family's name must live as long as the program, so each is leaked once.
fn interned(name: String) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    names.get(name.as_str()).copied().unwrap_or_else(|| {
        let name = &*name.leak();
        names.insert(name);
        name
    })
}

impl Separator for PythonSeparator {
    fn name(&self) -> &'static str {
        self.name
    }

    fn needs_single_pairs(&self, _: &Problem) -> bool {
        self.needs_single_pairs
    }

    fn uses_trees(&self) -> bool {
        self.uses_trees
    }

    fn allows_closed_stops(&self) -> bool {
        self.allows_closed_stops
    }

    fn supports(&self, extension: Extension) -> bool {
        self.supports.contains(&extension)
    }

    fn separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) {
        // A family that fails has found no cut.
        let _ = self.try_separate(point, cuts);
    }

    fn try_separate(&mut self, point: &Point<'_>, cuts: &mut Vec<Cut>) -> Result<(), String> {
        let found = Python::attach(|py| self.call(py, point).map_err(|error| error.to_string()))?;
        cuts.extend(found.into_iter().map(|(links, excess, trees, rhs, is_local)| {
            let cut = Cut::at_least(rhs).links(links).excess(excess).trees(trees);
            if is_local { cut.local() } else { cut }
        }));
        Ok(())
    }
}

impl PythonSeparator {
    fn call(&mut self, py: Python<'_>, point: &Point<'_>) -> PyResult<Vec<CutParts>> {
        let separate = match &self.separate {
            Some(separate) => separate,
            None => self.separate.insert(Arc::new(self.adapter.call_method1(
                py,
                "start",
                (lists(py, point.problem())?,),
            )?)),
        };
        separate.bind(py).call1(arguments(py, point)?)?.extract()
    }
}

/// For a `gorg.cuts._adapters._FunctionAdapter`.
pub(crate) fn callback<T: for<'py> FromPyObjectOwned<'py>>(adapter: Py<PyAny>) -> Callback<T> {
    // What the adapter has made for the last problem. The lock is never held during a call.
    let last: Mutex<Option<(u64, Arc<Py<PyAny>>)>> = Mutex::new(None);
    let call = move |py: Python<'_>, point: &Point<'_>| -> PyResult<Option<T>> {
        let serial = point.problem().serial();
        let known = last.lock().unwrap_or_else(PoisonError::into_inner).clone().filter(|known| known.0 == serial);
        let function = match known {
            Some((_, function)) => function,
            None => Arc::new(adapter.call_method1(py, "start", (lists(py, point.problem())?,))?),
        };
        let _earlier = last.lock().unwrap_or_else(PoisonError::into_inner).replace((serial, Arc::clone(&function)));
        let advice = function.bind(py).call1(arguments(py, point)?)?;
        if advice.is_none() { Ok(None) } else { advice.extract().map(Some).map_err(Into::into) }
    };
    Callback::fallible(move |point| Python::attach(|py| call(py, point).map_err(|error| error.to_string())))
}

/// What `gorg.cuts.Point` is made from. NumPy views these bytes, which stay valid if the user keeps them. The LP's own
/// memory would not.
fn arguments<'py>(py: Python<'py>, point: &Point<'_>) -> PyResult<Bound<'py, PyTuple>> {
    let bytes = |values: &[f64]| PyBytes::new(py, &Vec::from_iter(values.iter().flat_map(|value| value.to_ne_bytes())));
    let flags = |flags: &mut dyn Iterator<Item = bool>| PyBytes::new(py, &Vec::from_iter(flags.map(u8::from)));
    let with_state = |wanted: LinkState| flags(&mut point.states().iter().map(|&state| state == wanted));
    let roots = (0..point.problem().stop_count()).filter(|&root| !point.tree(root).is_empty());
    let arguments = (
        bytes(point.x()),
        bytes(point.excess()),
        with_state(LinkState::Built),
        with_state(LinkState::Excluded),
        point.depth(),
        point.value(),
        point.incumbent().map(|design| flags(&mut design.iter().copied())),
        point.incumbent_value(),
        Vec::from_iter(roots.map(|root| (root, bytes(point.tree(root))))),
    );
    arguments.into_pyobject(py)
}

/// What `gorg.cuts.Problem` is made from.
fn lists<'py>(py: Python<'py>, problem: &Problem) -> PyResult<Bound<'py, PyDict>> {
    let (links, pairs, stops) = (problem.links(), problem.pairs(), 0..problem.stop_count());
    let lists = PyDict::new(py);
    let link_rows = links.iter().map(|link| (link.from, link.to, link.length, link.cost, link.built, link.one_way));
    lists.set_item("links", link_rows.collect::<Vec<_>>())?;
    lists.set_item(
        "pairs",
        pairs.iter().map(|pair| (pair.from, pair.to, pair.demand, pair.fallback)).collect::<Vec<_>>(),
    )?;
    lists.set_item("pair_distances", problem.pair_distances())?;
    lists.set_item("groups", problem.groups().iter().map(|group| (group.start, group.end)).collect::<Vec<_>>())?;
    lists.set_item("bundles", (0..links.len()).map(|link| problem.bundle(link)[0]).collect::<Vec<_>>())?;
    lists.set_item("closed", stops.clone().map(|stop| problem.graph().is_closed(stop)).collect::<Vec<_>>())?;
    lists.set_item("stop_ids", stops.clone().map(|stop| problem.stop_id(stop)).collect::<Vec<_>>())?;
    lists.set_item("link_ids", (0..links.len()).map(|link| problem.link_id(link)).collect::<Vec<_>>())?;
    lists.set_item("communities", stops.map(|stop| problem.community(stop)).collect::<Vec<_>>())?;
    let limits = problem.detour_limits().iter().map(|detour| (detour.from, detour.to, detour.limit));
    lists.set_item("detour_limits", limits.collect::<Vec<_>>())?;
    lists.set_item("is_directed", problem.has(Extension::Directed))?;
    lists.set_item("budget", problem.budget())?;
    lists.set_item("connects_all", problem.connects_all())?;
    lists.set_item("forces_tree", problem.forces_tree())?;
    let search = Mutex::new(ShortestPaths::new(problem.stop_count()));
    lists.set_item("paths", Paths { graph: problem.graph().clone(), search })?;
    Ok(lists)
}

/// Shortest paths in a problem's graph, which would be slow in Python.
#[pyclass(frozen, module = "gorg._native")]
pub(crate) struct Paths {
    graph: Graph,
    search: Mutex<ShortestPaths>,
}

#[pymethods]
impl Paths {
    /// The distances from `source` that use no link of `without`: to `target`, or else to all stops.
    fn distances(&self, source: usize, target: Option<usize>, without: Vec<usize>) -> PyResult<Vec<f64>> {
        let stops = self.graph.stop_count();
        if source.max(target.unwrap_or(0)) >= stops {
            return Err(PyIndexError::new_err(format!("the problem has only the stops below {stops}")));
        }
        let without: BTreeSet<usize> = without.into_iter().collect();
        let mut search = self.search.lock().unwrap_or_else(PoisonError::into_inner);
        search.run_with(&self.graph, source, target, f64::INFINITY, |_, arc| {
            if without.contains(&arc.link()) { f64::INFINITY } else { arc.length() }
        });
        Ok(target.map_or_else(|| search.distances().to_vec(), |target| vec![search.distances()[target]]))
    }
}
