//! The Python binding: plain nodes to and from the `RObject`s of `statdataml/_robject.py`.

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
        reading::{Chunks, part_sizes, read},
        writing::{CopyLock, copy, to_bytes, write},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
