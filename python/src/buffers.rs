//! Shares memory with NumPy and Arrow, in both directions, without copying it.

use std::any::Any;

use bytemuck::Pod;
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

/// A vector that NumPy can take as the memory of an array.
#[pyclass(frozen)]
pub struct Owned {
    address: usize,
    count: usize,
    type_code: &'static str,
    _values: Box<dyn Any + Send + Sync>,
}

impl Owned {
    /// `type_code` is NumPy's, such as `=f8`.
    pub fn new<T: Pod + Send + Sync>(mut values: Vec<T>, type_code: &'static str) -> Self {
        values.shrink_to_fit();
        Self {
            address: values.as_mut_ptr() as usize,
            count: values.len(),
            type_code,
            _values: Box::new(values),
        }
    }
}

#[pymethods]
impl Owned {
    #[getter]
    fn __array_interface__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("shape", (self.count,))?;
        interface.set_item("typestr", self.type_code)?;
        interface.set_item("data", (self.address, false))?;
        Ok(interface)
    }
}

/// The bytes of a Python array, which can be read while the GIL is released.
#[derive(Debug)]
pub struct Borrowed(PyBuffer<u8>);

impl Borrowed {
    pub fn of(bytes: &Bound<'_, PyAny>) -> PyResult<Self> {
        let buffer = PyBuffer::get(bytes)?;
        if buffer.is_c_contiguous() {
            Ok(Self(buffer))
        } else {
            Err(PyValueError::new_err("the array is not contiguous"))
        }
    }

    pub fn bytes(&self) -> &[u8] {
        if self.0.len_bytes() == 0 {
            return &[];
        }
        // SAFETY: the buffer is contiguous, and its owner may not free or move it while it is held.
        // As with any NumPy function, the caller may not change an array that is being written.
        unsafe { std::slice::from_raw_parts(self.0.buf_ptr().cast(), self.0.len_bytes()) }
    }

    /// A copy of some values, which need not be aligned. It has fewer if the array ends first.
    pub fn values<T: Pod>(&self, range: std::ops::Range<usize>) -> Vec<T> {
        let bytes = self
            .bytes()
            .get(range.start * size_of::<T>()..range.end * size_of::<T>())
            .unwrap_or_default();
        bytemuck::try_cast_slice(bytes)
            .map_or_else(|_| bytemuck::pod_collect_to_vec(bytes), <[T]>::to_vec)
    }
}

/// Asks Linux for huge pages under long vectors, as NumPy does. Filling them then takes far fewer page faults.
#[cfg(target_os = "linux")]
mod huge_pages {
    use std::alloc::{GlobalAlloc, Layout, System};

    const LARGE: usize = 1 << 22;
    const HUGE_PAGE: usize = 1 << 21;

    struct Advising;

    #[global_allocator]
    static ALLOCATOR: Advising = Advising;

    fn advised(start: *mut u8, size: usize) -> *mut u8 {
        if size >= LARGE && !start.is_null() {
            let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
            let length = (size - skipped) / HUGE_PAGE * HUGE_PAGE;
            // SAFETY: the range is inside the allocation, and this advice does not change its contents.
            unsafe { libc::madvise(start.add(skipped).cast(), length, libc::MADV_HUGEPAGE) };
        }
        start
    }

    // SAFETY: each call goes to the system's allocator unchanged, and so does its result.
    unsafe impl GlobalAlloc for Advising {
        unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
            // SAFETY: as for the caller.
            advised(unsafe { System.alloc(layout) }, layout.size())
        }

        unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
            // SAFETY: as for the caller.
            advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
        }

        unsafe fn realloc(&self, start: *mut u8, layout: Layout, size: usize) -> *mut u8 {
            // SAFETY: as for the caller.
            unsafe { System.realloc(start, layout, size) }
        }

        unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
            // SAFETY: as for the caller.
            unsafe { System.dealloc(start, layout) }
        }
    }
}
