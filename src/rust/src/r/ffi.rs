//! The functions of `src/guard.c`, and the few of R's that extendr does not declare.

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null_mut;

use extendr_ffi::SEXP;
use sdml::Result;
use sdml::error::Cause;

#[repr(C)]
pub struct Arguments {
    pub x: SEXP,
    pub y: SEXP,
    pub z: SEXP,
    pub start: isize,
    pub count: isize,
    pub code: c_int,
    pub data: *mut c_void,
}

impl Default for Arguments {
    fn default() -> Self {
        let (x, y, z, data) = (null_mut(), null_mut(), null_mut(), null_mut());
        Self { x, y, z, start: 0, count: 0, code: 0, data }
    }
}

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Span {
    pub bytes: *const c_char,
    pub length: c_int,
    pub offset: u32,
    pub string: SEXP,
}

pub type Operation = unsafe extern "C" fn(*mut Arguments) -> SEXP;
pub type AttributeVisitor = unsafe extern "C" fn(SEXP, SEXP, *mut c_void) -> SEXP;

// extendr marks its opaque SEXPREC non-exhaustive, but only pointers to it cross.
#[allow(improper_ctypes)]
unsafe extern "C" {
    pub fn sdml_allocate(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_allocate_preserved(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_allocate_object(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_allocate_cells(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_allocate_pointer(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_fill_pointer(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_mark_s4(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_set_attribute(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_set_slot(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_install(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_store_strings(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_call(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_check_interrupt(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_find_values(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_copy_values(arguments: *mut Arguments) -> SEXP;
    pub fn sdml_each_attribute(object: SEXP, visit: AttributeVisitor, data: *mut c_void);
    pub fn sdml_ignore_broken_pipes(is_ignored: c_int);
    pub fn sdml_prefer_huge_pages(start: *mut c_void, size: usize);
    pub fn Rf_getCharCE(string: SEXP) -> c_int;
}

/// Runs an operation of `guard.c`. If R fails in it, the R code adds R's own message.
///
/// # Safety
/// Only R's thread may call this, with the arguments that the operation uses, all of them alive.
#[inline]
pub unsafe fn guarded(operation: Operation, arguments: &mut Arguments) -> Result<SEXP> {
    // SAFETY: the caller's promise; the operation itself never unwinds or jumps.
    let result = unsafe { operation(arguments) };
    if result.is_null() { Err(Cause::Cancelled(String::new()).into()) } else { Ok(result) }
}
