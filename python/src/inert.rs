//! R's code, environments and S4 objects, which Python can look into and write back.

use std::sync::Arc;

use pyo3::prelude::*;
use sdml::mapping::Storage;
use sdml::object::{Definitions, Object};

use crate::work::raised;

#[pyclass(frozen, module = "statdataml._core")]
pub struct Inert {
    pub object: Object,
    /// What the document that it came from stores once.
    pub definitions: Arc<Definitions>,
}

#[pymethods]
impl Inert {
    /// Its `sdml:type`, or `S4` for a vector or list that is an S4 object.
    #[getter]
    fn kind(&self) -> &'static str {
        match self.object.marks().storage {
            None | Some(Storage::Raw | Storage::Integer | Storage::Object) => "S4",
            Some(storage) => storage.name(),
        }
    }

    #[getter]
    fn name(&self) -> Option<&str> {
        self.object.marks().name.as_deref()
    }

    #[getter]
    fn rows(&self) -> usize {
        self.object.rows()
    }

    /// These rows of an S4 vector, and the slots that were cut with it.
    fn at_rows(&self, rows: Vec<usize>) -> PyResult<Option<(Self, Vec<String>)>> {
        let chosen = self.object.at_rows(&rows).map_err(raised)?;
        Ok(chosen
            .map(|(object, slots)| (Self { object, definitions: self.definitions.clone() }, slots)))
    }
}
