//! The words that reading and writing must agree on. The `format` vignette specifies them.

use sdml::model::Mode;
use sdml::reserved::{self, Reserved};
use sdml::{Result, error::quoted};

use crate::r::Encoding;

/// The attributes in which a factor keeps what R has no place for.
pub const CODES: &str = "SDMLcodes";
pub const CYCLIC: &str = "SDMLcyclic";

pub const TIME_CLASS: [&str; 2] = ["POSIXct", "POSIXt"];

pub fn factor_class(mode: Mode) -> &'static [&'static str] {
    if mode == Mode::Ordered { &["ordered", "factor"] } else { &["factor"] }
}

/// The properties that list escaped strings, and the mark that each gives them.
pub const ESCAPES: [(Reserved, Encoding); 4] = [
    (Reserved::Escaped, Encoding::Utf8),
    (Reserved::Native, Encoding::Native),
    (Reserved::Latin1, Encoding::Latin1),
    (Reserved::Bytes, Encoding::Bytes),
];

/// The values of `sdml:type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    Raw,
    Integer,
    Symbol,
    Primitive,
    Expression,
    Call,
    Pairlist,
    Closure,
    Environment,
    Object,
    Null,
    Code,
    Function,
    Promise,
    Defaults,
    Dots,
    Pointer,
    WeakReference,
    HashTable,
    AddressTable,
}

impl Storage {
    const NAMES: [(Self, &str); 20] = [
        (Self::Raw, "raw"),
        (Self::Integer, "integer"),
        (Self::Symbol, "symbol"),
        (Self::Primitive, "primitive"),
        (Self::Expression, "expression"),
        (Self::Call, "call"),
        (Self::Pairlist, "pairlist"),
        (Self::Closure, "closure"),
        (Self::Environment, "environment"),
        (Self::Object, "object"),
        (Self::Null, "null"),
        (Self::Code, "code"),
        (Self::Function, "function"),
        (Self::Promise, "promise"),
        (Self::Defaults, "defaults"),
        (Self::Dots, "dots"),
        (Self::Pointer, "pointer"),
        (Self::WeakReference, "weakref"),
        (Self::HashTable, "hashtab"),
        (Self::AddressTable, "hashtab.address"),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    pub fn parse(name: &str) -> Result<Self> {
        let found =
            Self::NAMES.iter().find(|(_, known)| *known == name).map(|&(storage, _)| storage);
        found
            .ok_or_else(|| reserved::from_newer_release(&format!("the sdml:type {}", quoted(name))))
    }
}
