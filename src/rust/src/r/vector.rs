//! Vectors of numbers, filled and read in place.

use std::borrow::Cow;
use std::marker::PhantomData;
use std::ops::Range;

use extendr_ffi as api;
use sdml::model::Complex64;
use sdml::read::Slots;
use sdml::{Error, Result};

use super::ffi::{self, Arguments};
use super::{Kind, Obj, Owned, Session};

/// A type that R vectors of some kinds can be viewed as.
///
/// # Safety
/// It must have the size and alignment of their elements, and accept any bits.
pub unsafe trait Element: Copy + Default + 'static {
    const KINDS: &[Kind];
}

// SAFETY: R's logical and integer elements are C ints.
unsafe impl Element for i32 {
    const KINDS: &[Kind] = &[Kind::Integer, Kind::Logical];
}
// SAFETY: R's real elements are C doubles.
unsafe impl Element for f64 {
    const KINDS: &[Kind] = &[Kind::Real];
}
// SAFETY: as large and as aligned as a double, which is how integer64 is stored.
unsafe impl Element for i64 {
    const KINDS: &[Kind] = &[Kind::Real];
}
// SAFETY: both are a C struct of the real and then the imaginary double.
unsafe impl Element for Complex64 {
    const KINDS: &[Kind] = &[Kind::Complex];
}
// SAFETY: R's raw elements are bytes.
unsafe impl Element for u8 {
    const KINDS: &[Kind] = &[Kind::Raw];
}

/// A new vector, which is allocated when its length is first known.
pub struct Vector<'s, T> {
    session: &'s Session,
    kind: Kind,
    owned: Option<Owned<'s>>,
    length: usize,
    element: PhantomData<T>,
}

impl<'s, T: Element> Vector<'s, T> {
    pub fn new(session: &'s Session) -> Self {
        Self { session, kind: T::KINDS[0], owned: None, length: 0, element: PhantomData }
    }

    pub fn values(&mut self) -> &mut [T] {
        let Some(owned) = self.owned.as_ref().filter(|_| self.length > 0) else { return &mut [] };
        let object = owned.obj().0;
        // SAFETY: an ordinary vector of this kind and length, which R code has not yet seen.
        unsafe {
            let start: *mut T = match self.kind {
                Kind::Real => api::REAL(object).cast(),
                Kind::Complex => api::COMPLEX(object).cast(),
                Kind::Raw => api::RAW(object).cast(),
                _ => api::INTEGER(object).cast(),
            };
            std::slice::from_raw_parts_mut(start, self.length)
        }
    }

    pub fn finish(self) -> Result<Owned<'s>> {
        self.owned.map_or_else(|| self.session.allocate(self.kind, 0), Ok)
    }

    pub fn filled(mut self, values: &[T]) -> Result<Owned<'s>> {
        self.span(values.len(), 0..values.len())?.copy_from_slice(values);
        self.finish()
    }
}

impl<'s> Vector<'s, i32> {
    pub fn logical(session: &'s Session) -> Self {
        Self { kind: Kind::Logical, ..Self::new(session) }
    }
}

impl<T: Element> Slots<T> for Vector<'_, T> {
    #[inline]
    fn span(&mut self, capacity: usize, range: Range<usize>) -> Result<&mut [T]> {
        if capacity > self.length {
            let owned = Some(self.session.allocate(self.kind, capacity)?);
            let mut old = std::mem::replace(self, Self { owned, length: capacity, ..*self });
            let values = self.values();
            // SAFETY: advice about memory that this vector owns, which leaves its content alone.
            unsafe { ffi::sdml_prefer_huge_pages(values.as_mut_ptr().cast(), size_of_val(values)) };
            values[..old.length].copy_from_slice(old.values());
        }
        Ok(&mut self.values()[range])
    }
}

/// The values of an existing vector. A compact one such as `1:1e9` is never expanded whole.
#[derive(Clone, Copy)]
pub struct Numbers<'a, T> {
    vector: Obj<'a>,
    stored: Option<&'a [T]>,
}

impl<'a, T: Element> Numbers<'a, T> {
    #[inline]
    pub fn of(vector: Obj<'a>) -> Result<Self> {
        if !T::KINDS.contains(&vector.kind()) {
            return Err(Error::content(format!("expected a vector of type {:?}", T::KINDS[0])));
        }
        let length = vector.len();
        let start = if length == 0 { std::ptr::dangling() } else { values_of(vector)?.cast::<T>() };
        // SAFETY: the kind was checked, and R neither moves nor changes a vector that is in use.
        let stored =
            (!start.is_null()).then(|| unsafe { std::slice::from_raw_parts(start, length) });
        Ok(Self { vector, stored })
    }

    #[inline]
    pub fn get(&self, range: Range<usize>) -> Result<Cow<'a, [T]>> {
        if let Some(stored) = self.stored {
            return Ok(Cow::Borrowed(&stored[range]));
        }
        let mut values =
            vec![T::default(); range.end.min(self.vector.len()).saturating_sub(range.start)];
        let mut arguments = Arguments {
            x: self.vector.0,
            start: range.start as isize,
            count: values.len() as isize,
            data: values.as_mut_ptr().cast(),
            ..Arguments::default()
        };
        // SAFETY: the range lies in the vector, and the buffer has room for it.
        unsafe { ffi::guarded(ffi::sdml_copy_values, &mut arguments) }?;
        Ok(Cow::Owned(values))
    }

    pub fn all(&self) -> Result<Cow<'a, [T]>> {
        self.get(0..self.vector.len())
    }

    /// Calls `visit` with the index and the values of each stretch, until it returns false.
    #[inline]
    pub fn all_stretches(
        &self,
        mut visit: impl FnMut(usize, &[T]) -> Result<bool>,
    ) -> Result<bool> {
        const STRETCH: usize = 1 << 14;
        let length = self.vector.len();
        for start in (0..length).step_by(STRETCH) {
            if !visit(start, &self.get(start..length.min(start + STRETCH))?)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Where a vector's values are, or null if an ALTREP vector of numbers has not stored them.
#[inline]
pub(super) fn values_of(vector: Obj<'_>) -> Result<*const ()> {
    if !vector.is_altrep() {
        // SAFETY: cannot fail on an ordinary vector, and callers check that it is one.
        return Ok(unsafe { api::DATAPTR_RO(vector.0) }.cast());
    }
    let mut arguments = Arguments { x: vector.0, ..Arguments::default() };
    // SAFETY: the vector is alive.
    unsafe { ffi::guarded(ffi::sdml_find_values, &mut arguments) }?;
    Ok(arguments.data.cast_const().cast())
}

impl Session {
    pub fn numbers<T: Element>(&self, values: &[T]) -> Result<Owned<'_>> {
        Vector::new(self).filled(values)
    }

    pub fn flag(&self, value: bool) -> Result<Owned<'_>> {
        Vector::logical(self).filled(&[value.into()])
    }

    /// Counts or positions: integer if they fit, as R itself gives them.
    pub fn counts(&self, values: &[usize]) -> Result<Owned<'_>> {
        match values.iter().map(|&value| i32::try_from(value).ok()).collect::<Option<Vec<_>>>() {
            Some(narrow) => self.numbers(&narrow),
            None => self.numbers(&values.iter().map(|&value| value as f64).collect::<Vec<_>>()),
        }
    }
}

impl Obj<'_> {
    /// The values of an integer, logical or real vector, where NA is NaN.
    pub fn to_reals(self) -> Result<Vec<f64>> {
        if self.kind() == Kind::Real {
            return Ok(Numbers::<f64>::of(self)?.all()?.into_owned());
        }
        let real = |&value: &i32| if value == i32::MIN { f64::NAN } else { value.into() };
        Ok(Numbers::<i32>::of(self)?.all()?.iter().map(real).collect())
    }

    /// The value of a vector that holds one number.
    pub fn to_real(self) -> Option<f64> {
        (self.len() == 1).then(|| self.to_reals().ok()?.first().copied())?
    }

    pub fn is_true(self) -> bool {
        self.kind() == Kind::Logical && self.to_real() == Some(1.0)
    }
}
