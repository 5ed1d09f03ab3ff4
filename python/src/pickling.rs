//! What the objects share that Python can pickle.

use pyo3::PyTypeInfo;
use pyo3::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::errors::{InputError, SolverError};
use crate::instance::Instance;

/// What `__reduce__` returns: a function, and the arguments from which it makes the object again.
pub(crate) type Recipe<'py> = (Bound<'py, PyAny>, (Instance, String));

/// That for an object of the class `T`, whose static method `restore` takes the instance and the packed `state`.
pub(crate) fn recipe<'py, T: PyTypeInfo>(
    py: Python<'py>,
    instance: &Instance,
    state: &impl Serialize,
) -> PyResult<Recipe<'py>> {
    Ok((py.get_type::<T>().getattr("restore")?, (instance.clone(), packed(state)?)))
}

pub(crate) fn packed(state: &impl Serialize) -> PyResult<String> {
    serde_json::to_string(state).map_err(|error| SolverError::new_err(error.to_string()))
}

pub(crate) fn unpacked<T: DeserializeOwned>(state: &str) -> PyResult<T> {
    serde_json::from_str(state)
        .map_err(|error| InputError::new_err(format!("another release has pickled this result ({error})")))
}
