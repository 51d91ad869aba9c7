//! R's code, environments and S4 objects, which Python can look into and write back.

use std::sync::Arc;

use pyo3::prelude::*;
use sdml::mapping::plain::{Definitions, environment_name, parent_of};
use sdml::mapping::{Storage, compose, storage_of};
use sdml::model::Node;

use crate::load::Loader;
use crate::work::raised;

#[pyclass(frozen, module = "statdataml._core")]
pub struct Inert {
    pub node: Node,
    /// What the document that it came from stores once.
    pub definitions: Arc<Definitions>,
}

#[pymethods]
impl Inert {
    /// Its `sdml:type`, or `S4` for a vector or list that is an S4 object.
    #[getter]
    fn kind(&self) -> PyResult<&'static str> {
        Ok(match storage_of(&self.node).map_err(raised)? {
            None | Some(Storage::Raw | Storage::Integer | Storage::Object) => "S4",
            Some(storage) => storage.name(),
        })
    }

    #[getter]
    fn name(&self) -> Option<&str> {
        environment_name(&self.node)
    }

    #[getter]
    fn rows(&self) -> usize {
        compose::rows_of(&self.node)
    }

    fn content<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Loader::new(py, self.definitions.clone())?
            .load_content(self.definitions.resolve(&self.node).clone())
    }

    fn parent<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        Loader::new(py, self.definitions.clone())?
            .load(parent_of(self.definitions.resolve(&self.node)).cloned().unwrap_or_default())
    }
}
