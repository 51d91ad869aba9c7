//! One borrowed string of R's: a `CHARSXP`.

use std::marker::PhantomData;

use extendr_ffi::{self as api, SEXP};

use sdml::mapping::Encoding;

use super::ffi;

/// R keeps one copy of each string, so equal pointers mean equal bytes and marks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Str<'a>(pub(super) SEXP, PhantomData<&'a ()>);

impl<'a> Str<'a> {
    /// # Safety
    /// It must be a string, and stay protected for `'a`.
    #[inline]
    pub(super) unsafe fn new(string: SEXP) -> Self {
        Self(string, PhantomData)
    }

    #[inline]
    pub fn missing() -> Self {
        // SAFETY: R makes this string before any package loads, and never frees it.
        unsafe { Self::new(api::R_NaString) }
    }

    pub fn blank() -> Self {
        // SAFETY: as for the missing string.
        unsafe { Self::new(api::R_BlankString) }
    }

    #[inline]
    pub fn is_missing(self) -> bool {
        self == Self::missing()
    }

    /// Strings lie all over the heap, so a loop gains by asking for later ones early.
    #[inline]
    pub fn prefetch(self) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch is only a hint, and every x86-64 processor has the instruction.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch(self.0.cast::<i8>(), _MM_HINT_T0);
            _mm_prefetch(self.0.cast::<i8>().wrapping_add(64), _MM_HINT_T0);
        }
    }

    /// "NA" for a missing string.
    #[inline]
    pub fn bytes(self) -> &'a [u8] {
        // SAFETY: R never changes or moves a live string.
        unsafe {
            std::slice::from_raw_parts(api::R_CHAR(self.0).cast(), api::LENGTH(self.0) as usize)
        }
    }

    #[inline]
    pub fn text(self) -> Option<&'a [u8]> {
        (!self.is_missing()).then(|| self.bytes())
    }

    #[inline]
    pub fn encoding(self) -> Encoding {
        // SAFETY: reads the header of a live string.
        match unsafe { ffi::Rf_getCharCE(self.0) } {
            1 => Encoding::Utf8,
            2 => Encoding::Latin1,
            3 => Encoding::Bytes,
            _ => Encoding::Native,
        }
    }
}
