//! A borrowed R object, and what can be asked of it without R allocating or failing.

use std::ffi::c_void;
use std::marker::PhantomData;

use extendr_api::{GetSexp, Robj};
use extendr_ffi::{self as api, SEXP};

use super::{Str, ffi};

/// R's `SEXPTYPE`s, as far as they matter here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Null = 0,
    Symbol = 1,
    Pairlist = 2,
    Closure = 3,
    Environment = 4,
    Promise = 5,
    Call = 6,
    Primitive = 8,
    Char = 9,
    Logical = 10,
    Integer = 13,
    Real = 14,
    Complex = 15,
    String = 16,
    Dots = 17,
    List = 19,
    Expression = 20,
    ExternalPointer = 22,
    WeakReference = 23,
    Raw = 24,
    Object = 25,
    /// Byte code, and the types that no object has.
    Internal = 99,
}

impl Kind {
    pub fn is_list(self) -> bool {
        matches!(self, Self::List | Self::Expression)
    }

    pub fn is_atomic(self) -> bool {
        matches!(
            self,
            Self::Logical | Self::Integer | Self::Real | Self::Complex | Self::String | Self::Raw
        )
    }

    pub fn has_cells(self) -> bool {
        matches!(self, Self::Call | Self::Pairlist)
    }

    pub fn is_vector(self) -> bool {
        self.is_atomic() || self.is_list()
    }
}

/// An object that something else protects from R's collector for `'a`. Not `Send`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Obj<'a>(pub(super) SEXP, PhantomData<&'a ()>);

macro_rules! constants {
    ($($name:ident = $constant:ident),* $(,)?) => {$(
        #[inline]
        pub fn $name() -> Self {
            // SAFETY: R sets its constants before any package loads, and never frees them.
            unsafe { Self::new(api::$constant) }
        }
    )*};
}

impl<'a> Obj<'a> {
    constants! {
        null = R_NilValue,
        missing_argument = R_MissingArg,
        names_symbol = R_NamesSymbol,
        dim_symbol = R_DimSymbol,
        dimnames_symbol = R_DimNamesSymbol,
        class_symbol = R_ClassSymbol,
        levels_symbol = R_LevelsSymbol,
        row_names_symbol = R_RowNamesSymbol,
    }

    /// # Safety
    /// The object must stay protected for `'a`.
    #[inline]
    pub(super) unsafe fn new(object: SEXP) -> Self {
        Self(object, PhantomData)
    }

    pub fn of(object: &'a Robj) -> Self {
        // SAFETY: an Robj protects its object until it is dropped.
        unsafe { Self::new(object.get()) }
    }

    pub fn to_robj(self) -> Robj {
        // SAFETY: the object is alive, and the Robj takes over its protection.
        unsafe { Robj::from_sexp(self.0) }
    }

    #[inline]
    pub fn kind(self) -> Kind {
        // SAFETY: reads the header of a live object.
        match unsafe { api::TYPEOF(self.0) } as u32 {
            0 => Kind::Null,
            1 => Kind::Symbol,
            2 => Kind::Pairlist,
            3 => Kind::Closure,
            4 => Kind::Environment,
            5 => Kind::Promise,
            6 => Kind::Call,
            7 | 8 => Kind::Primitive,
            9 => Kind::Char,
            10 => Kind::Logical,
            13 => Kind::Integer,
            14 => Kind::Real,
            15 => Kind::Complex,
            16 => Kind::String,
            17 => Kind::Dots,
            19 => Kind::List,
            20 => Kind::Expression,
            22 => Kind::ExternalPointer,
            23 => Kind::WeakReference,
            24 => Kind::Raw,
            25 => Kind::Object,
            _ => Kind::Internal,
        }
    }

    #[inline]
    pub fn is_null(self) -> bool {
        self == Self::null()
    }

    /// Identifies the object for as long as it lives.
    pub fn address(self) -> usize {
        self.0.addr()
    }

    pub fn is_s4(self) -> bool {
        // SAFETY: reads the header of a live object.
        unsafe { api::Rf_isS4(self.0) }.into()
    }

    pub(super) fn is_altrep(self) -> bool {
        // SAFETY: reads the header of a live object.
        unsafe { api::ALTREP(self.0) != 0 }
    }

    /// The length of a vector, and 0 for anything else.
    #[inline]
    pub fn len(self) -> usize {
        // SAFETY: XLENGTH is defined for every vector.
        if self.kind().is_vector() { unsafe { api::XLENGTH(self.0) as usize } } else { 0 }
    }

    /// An item of an ordinary list; `NULL` for anything else, or past the end.
    #[inline]
    pub fn item(self, index: usize) -> Self {
        if !self.kind().is_list() || self.is_altrep() || index >= self.len() {
            return Self::null();
        }
        // SAFETY: the type and index were checked, and the list protects its items.
        unsafe { Self::new(api::VECTOR_ELT(self.0, index as isize)) }
    }

    pub fn items(self) -> impl ExactSizeIterator<Item = Self> {
        (0..self.len()).map(move |index| self.item(index))
    }

    /// The tag and value of each cell of a pairlist or call.
    pub fn cells(self) -> impl Iterator<Item = (Self, Self)> {
        let mut next = self;
        std::iter::from_fn(move || {
            let cell = next.kind().has_cells().then_some(next.0)?;
            // SAFETY: the type was checked, and a cell protects its three parts.
            unsafe {
                next = Self::new(api::CDR(cell));
                Some((Self::new(api::TAG(cell)), Self::new(api::CAR(cell))))
            }
        })
    }

    /// Whether a pairlist or call ends in `NULL` and has only symbols as tags, as R code makes them.
    pub fn has_ordinary_cells(self) -> bool {
        let mut next = self;
        while next.kind().has_cells() {
            // SAFETY: the type was checked, and a cell protects its parts.
            let (tag, rest) = unsafe { (Self::new(api::TAG(next.0)), Self::new(api::CDR(next.0))) };
            if !matches!(tag.kind(), Kind::Null | Kind::Symbol) {
                return false;
            }
            next = rest;
        }
        next.is_null()
    }

    /// The first argument in a `...` list, as it is; `NULL` for anything else.
    pub fn first_dot(self) -> Self {
        if self.kind() == Kind::Dots {
            // SAFETY: the type was checked, and a cell protects its parts.
            unsafe { Self::new(api::CAR(self.0)) }
        } else {
            Self::null()
        }
    }

    /// The tag and the protected value of an external pointer.
    pub fn pointer_parts(self) -> Option<[Self; 2]> {
        // SAFETY: the type is checked, and a pointer protects both.
        (self.kind() == Kind::ExternalPointer).then(|| unsafe {
            [
                Self::new(api::R_ExternalPtrTag(self.0)),
                Self::new(api::R_ExternalPtrProtected(self.0)),
            ]
        })
    }

    pub fn is_null_pointer(self) -> bool {
        // SAFETY: the type is checked, and the address is only compared.
        self.kind() == Kind::ExternalPointer && unsafe { api::R_ExternalPtrAddr(self.0) }.is_null()
    }

    /// The name of a symbol; the blank string for anything else.
    #[inline]
    pub fn symbol_name(self) -> Str<'static> {
        if self.kind() != Kind::Symbol {
            return Str::blank();
        }
        // SAFETY: the type was checked, and symbols are never collected.
        unsafe { Str::new(api::PRINTNAME(self.0)) }
    }

    /// Calls `visit`, which must not call R or panic, with each attribute's symbol and value.
    #[inline]
    fn each_attribute(self, mut visit: &mut dyn FnMut(Self, Self)) {
        unsafe extern "C" fn forward(name: SEXP, value: SEXP, visit: *mut c_void) -> SEXP {
            // SAFETY: `visit` is the pointer made below, and the owner protects its attributes.
            unsafe {
                (*visit.cast::<&mut dyn FnMut(Obj<'_>, Obj<'_>)>())(Obj::new(name), Obj::new(value))
            };
            std::ptr::null_mut()
        }
        if self.kind() != Kind::Char {
            // SAFETY: only reads, and the closure outlives the call.
            unsafe { ffi::sdml_each_attribute(self.0, forward, (&raw mut visit).cast()) };
        }
    }

    pub fn attributes(self) -> Vec<(Self, Self)> {
        let mut all = Vec::new();
        self.each_attribute(&mut |name, value| all.push((name, value)));
        all
    }

    pub fn has_attributes(self) -> bool {
        let mut has_any = false;
        self.each_attribute(&mut |_, _| has_any = true);
        has_any
    }

    /// An attribute as it is stored, or `NULL`.
    pub fn attribute(self, symbol: Obj<'_>) -> Self {
        let mut found = Self::null();
        self.each_attribute(&mut |name, value| {
            if name.0 == symbol.0 {
                found = value;
            }
        });
        found
    }
}
