//! A safe face on the calls of `gateway.cpp`. All `unsafe` code is in here.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::marker::PhantomData;
use std::ptr::{self, NonNull};

use sdml::{Error, Result};

type Raw = *mut c_void;

unsafe extern "C" {
    fn sdml_mx_create(
        kind: c_int,
        is_complex: c_int,
        sizes: *const usize,
        rank: usize,
        fields: *const *const c_char,
        field_count: c_int,
    ) -> Raw;
    fn sdml_mx_reshape(array: Raw, sizes: *const usize, rank: usize) -> c_int;
    fn sdml_mx_duplicate(array: Raw) -> Raw;
    fn sdml_mx_destroy(array: Raw);
    fn sdml_mx_class(array: Raw) -> c_int;
    fn sdml_mx_class_name(array: Raw) -> *const c_char;
    fn sdml_mx_is_complex(array: Raw) -> c_int;
    fn sdml_mx_rank(array: Raw) -> usize;
    fn sdml_mx_size(array: Raw, axis: usize) -> usize;
    safe fn sdml_mx_char_size() -> usize;
    fn sdml_mx_data(array: Raw, is_imaginary: c_int) -> *mut c_void;
    fn sdml_mx_field_count(array: Raw) -> c_int;
    fn sdml_mx_field_name(array: Raw, field: c_int) -> *const c_char;
    fn sdml_mx_item(array: Raw, index: usize, field: c_int, failed: *mut c_int) -> Raw;
    fn sdml_mx_set_item(array: Raw, index: usize, field: c_int, item: Raw);
}

/// Null if there is no memory even for an error.
#[unsafe(no_mangle)]
extern "C" fn sdml_mex_call(request: Raw) -> Raw {
    let reply = crate::respond(Value(request, PhantomData));
    reply.map_or(ptr::null_mut(), |reply| std::mem::ManuallyDrop::new(reply).0.as_ptr())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Double,
    Single,
    Int8,
    Uint8,
    Int16,
    Uint16,
    Int32,
    Uint32,
    Int64,
    Uint64,
    Logical,
    Char,
    Cell,
    Struct,
}

impl Class {
    /// Each with its name and the bytes of one element, which for `char` depends on the host.
    const ALL: [(Self, &str, usize); 14] = [
        (Self::Double, "double", 8),
        (Self::Single, "single", 4),
        (Self::Int8, "int8", 1),
        (Self::Uint8, "uint8", 1),
        (Self::Int16, "int16", 2),
        (Self::Uint16, "uint16", 2),
        (Self::Int32, "int32", 4),
        (Self::Uint32, "uint32", 4),
        (Self::Int64, "int64", 8),
        (Self::Uint64, "uint64", 8),
        (Self::Logical, "logical", 1),
        (Self::Char, "char", 0),
        (Self::Cell, "cell", 0),
        (Self::Struct, "struct", 0),
    ];

    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|known| known.1 == name).map(|known| known.0)
    }

    pub fn element_size(self) -> usize {
        if self == Self::Char { sdml_mx_char_size() } else { Self::ALL[self as usize].2 }
    }
}

/// A type of which any bits are a value.
///
/// # Safety
/// That must be so, and its alignment must be no more than its size.
pub unsafe trait Element: Copy {}

macro_rules! elements {
    ($($type:ty),*) => {$(
        // SAFETY: a primitive number.
        unsafe impl Element for $type {}
    )*};
}

elements!(f64, f32, i8, u8, i16, u16, i32, u32, i64, u64);

fn no_memory() -> Error {
    sdml::error::Cause::OutOfMemory.into()
}

/// An array that the host, or an [`Array`], keeps alive for `'a`.
#[derive(Clone, Copy)]
pub struct Value<'a>(Raw, PhantomData<&'a ()>);

impl<'a> Value<'a> {
    /// Fails for a class that cannot be stored.
    pub fn class(self) -> Result<Class> {
        // SAFETY: the array is alive.
        let known = usize::try_from(unsafe { sdml_mx_class(self.0) })
            .ok()
            .and_then(|index| Class::ALL.get(index));
        known.map(|known| known.0).ok_or_else(|| {
            // SAFETY: the array is alive, and owns the name.
            let name = unsafe { text(sdml_mx_class_name(self.0)) };
            let hint = if name == b"sparse" { " (use full)" } else { "" };
            Error::content(format!(
                "cannot store a value of class {}{hint}",
                String::from_utf8_lossy(name)
            ))
        })
    }

    pub fn is_complex(self) -> bool {
        // SAFETY: the array is alive.
        unsafe { sdml_mx_is_complex(self.0) != 0 }
    }

    pub fn sizes(self) -> Vec<usize> {
        // SAFETY: the array is alive, and each axis is below its rank.
        unsafe { (0..sdml_mx_rank(self.0)).map(|axis| sdml_mx_size(self.0, axis)).collect() }
    }

    pub fn count(self) -> usize {
        self.sizes().iter().product()
    }

    fn part<T: Element>(self, is_imaginary: bool) -> Result<*mut [T]> {
        if self.class()?.element_size() != size_of::<T>() || (is_imaginary && !self.is_complex()) {
            return Err(Error::content(format!(
                "a value of class {} was not expected",
                self.class()?.name()
            )));
        }
        let count = self.count();
        let start = if count == 0 {
            ptr::dangling_mut()
        } else {
            // SAFETY: the array is alive, and has this part.
            unsafe { sdml_mx_data(self.0, is_imaginary.into()) }.cast::<T>()
        };
        if start.is_null() {
            Err(no_memory())
        } else {
            Ok(ptr::slice_from_raw_parts_mut(start, count))
        }
    }

    pub fn values<T: Element>(self, is_imaginary: bool) -> Result<&'a [T]> {
        // SAFETY: the size was checked, and nothing changes an array while it is borrowed.
        self.part(is_imaginary).map(|part| unsafe { &*part })
    }

    pub fn field_names(self) -> Vec<&'a [u8]> {
        if self.class().ok() != Some(Class::Struct) {
            return Vec::new();
        }
        // SAFETY: the struct is alive, and owns the names.
        unsafe {
            (0..sdml_mx_field_count(self.0))
                .map(|field| text(sdml_mx_field_name(self.0, field)))
                .collect()
        }
    }

    /// A cell, or a field of a struct; `None` if it was never set.
    pub fn item(self, index: usize, field: usize) -> Result<Option<Self>> {
        let has_field = match self.class()? {
            Class::Cell => true,
            // SAFETY: the struct is alive.
            Class::Struct => field < unsafe { sdml_mx_field_count(self.0) } as usize,
            _ => false,
        };
        if !has_field || index >= self.count() {
            return Ok(None);
        }
        let mut failed = 0;
        // SAFETY: the index and field were checked, and the array owns its items.
        let item = unsafe { sdml_mx_item(self.0, index, field as c_int, &mut failed) };
        if failed == 0 {
            Ok((!item.is_null()).then_some(Self(item, PhantomData)))
        } else {
            Err(no_memory())
        }
    }

    pub fn field(self, name: &str) -> Result<Option<Self>> {
        let field = self.field_names().iter().position(|&own| own == name.as_bytes());
        field.map_or(Ok(None), |field| self.item(0, field))
    }
}

/// # Safety
/// `start` must be null, or NUL-terminated and alive for `'a`.
unsafe fn text<'a>(start: *const c_char) -> &'a [u8] {
    // SAFETY: the caller's promise.
    if start.is_null() { &[] } else { unsafe { CStr::from_ptr(start) }.to_bytes() }
}

/// The fields of a struct that is being built.
pub type Fields = Vec<(&'static str, Array)>;

/// An array of ours, until it goes inside another or back to the host.
pub struct Array(NonNull<c_void>);

impl Array {
    fn create(class: Class, is_complex: bool, sizes: &[usize], fields: &[&[u8]]) -> Result<Self> {
        let names: std::result::Result<Vec<CString>, _> =
            fields.iter().map(|&name| CString::new(name)).collect();
        let names = names.map_err(|_| Error::content("a field name cannot hold NUL"))?;
        let pointers: Vec<*const c_char> = names.iter().map(|name| name.as_ptr()).collect();
        let count = c_int::try_from(pointers.len()).map_err(|_| no_memory())?;
        // SAFETY: the sizes and names are only read, and outlive the call.
        let array = unsafe {
            sdml_mx_create(
                class as c_int,
                is_complex.into(),
                sizes.as_ptr(),
                sizes.len(),
                pointers.as_ptr(),
                count,
            )
        };
        NonNull::new(array).map(Self).ok_or_else(no_memory)
    }

    /// `sizes` has two or more entries. Numbers are not yet set.
    pub fn new(class: Class, is_complex: bool, sizes: &[usize]) -> Result<Self> {
        Self::create(class, is_complex, sizes, &[])
    }

    pub fn empty() -> Result<Self> {
        Self::new(Class::Double, false, &[0, 0])
    }

    pub fn cell(sizes: &[usize], items: impl IntoIterator<Item = Self>) -> Result<Self> {
        Ok(Self::new(Class::Cell, false, sizes)?.with_items(1, items))
    }

    /// `items` are the fields of the first element, then those of the second, and so on.
    pub fn structure(
        sizes: &[usize],
        names: &[&[u8]],
        items: impl IntoIterator<Item = Self>,
    ) -> Result<Self> {
        Ok(Self::create(Class::Struct, false, sizes, names)?.with_items(names.len(), items))
    }

    pub fn record(fields: Vec<(&str, Self)>) -> Result<Self> {
        let (names, items): (Vec<&[u8]>, Vec<Self>) =
            fields.into_iter().map(|(name, item)| (name.as_bytes(), item)).unzip();
        Self::structure(&[1, 1], &names, items)
    }

    fn with_items(self, fields: usize, items: impl IntoIterator<Item = Self>) -> Self {
        for (index, item) in items.into_iter().take(self.value().count() * fields).enumerate() {
            let item = std::mem::ManuallyDrop::new(item).0.as_ptr();
            // SAFETY: the place is inside this new array, which takes the item over.
            unsafe {
                sdml_mx_set_item(self.0.as_ptr(), index / fields, (index % fields) as c_int, item)
            };
        }
        self
    }

    pub fn value(&self) -> Value<'_> {
        Value(self.0.as_ptr(), PhantomData)
    }

    pub fn duplicate(&self) -> Result<Self> {
        // SAFETY: the array is alive, and the copy is ours.
        NonNull::new(unsafe { sdml_mx_duplicate(self.0.as_ptr()) }).map(Self).ok_or_else(no_memory)
    }

    pub fn values_mut<T: Element>(&mut self, is_imaginary: bool) -> Result<&mut [T]> {
        // SAFETY: the size was checked, and the array is ours alone.
        self.value().part(is_imaginary).map(|part| unsafe { &mut *part })
    }

    pub fn reshaped(self, sizes: &[usize]) -> Result<Self> {
        let is_same_count = sizes.iter().product::<usize>() == self.value().count();
        // SAFETY: the new shape has as many elements as the old.
        let is_done = is_same_count
            && unsafe { sdml_mx_reshape(self.0.as_ptr(), sizes.as_ptr(), sizes.len()) } != 0;
        if is_done { Ok(self) } else { Err(no_memory()) }
    }
}

impl Drop for Array {
    fn drop(&mut self) {
        // SAFETY: the array is ours, and nothing borrows it any more.
        unsafe { sdml_mx_destroy(self.0.as_ptr()) };
    }
}
