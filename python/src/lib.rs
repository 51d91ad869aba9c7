//! The Python binding: the core's objects to and from the `RObject`s of `statdataml/_robject.py`.

#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod buffers;
mod checking;
mod inert;
mod load;
mod reading;
mod request;
mod store;
mod work;
mod writing;

#[pyo3::pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        checking::{inspect, validate},
        inert::Inert,
        load::{content_of, parent_of},
        reading::{Chunks, part_sizes, read},
        writing::{CopyLock, copy, to_bytes, write},
    };

    #[pymodule_init]
    fn init(_module: &pyo3::Bound<'_, pyo3::types::PyModule>) -> pyo3::PyResult<()> {
        sdml_notes::register();
        Ok(())
    }

    /// What the attribute of this name is about, if that is known.
    #[pyo3::pyfunction]
    fn subject_of(name: &str) -> Option<String> {
        sdml::mapping::attributes::subject_of(name).map(|subject| format!("{subject:?}"))
    }

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
