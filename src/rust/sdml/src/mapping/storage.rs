//! The words that say what a node stands for, where its type does not.

use crate::Result;
use crate::error::{Cause, quoted};

/// What a node stands for in R. The `format` vignette specifies each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    /// Raw bytes.
    Raw,
    /// A time, date or `integer64` that R stores as 32-bit integers.
    Integer,
    /// A symbol.
    Symbol,
    /// A primitive function, by its name.
    Primitive,
    /// An expression vector.
    Expression,
    /// A call, as a list of its parts.
    Call,
    /// A pairlist, as a list of its values.
    Pairlist,
    /// A call or pairlist, as [`super::code::Word`]s.
    Code,
    /// A function.
    Closure,
    /// Formals and a body that closures share.
    Function,
    /// An environment, or a reference to one.
    Environment,
    /// An expression, and its value or environment.
    Promise,
    /// The defaults of the arguments that a call left out.
    Defaults,
    /// The arguments in `...`.
    Dots,
    /// An external pointer with no address.
    Pointer,
    /// A weak reference with no key.
    WeakReference,
    /// The keys and values of a hash table.
    HashTable,
    /// Those of one that compares keys by their address.
    AddressTable,
    /// An S4 object, which has only attributes.
    Object,
    /// A list that only carries properties.
    Null,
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
        (Self::Code, "code"),
        (Self::Closure, "closure"),
        (Self::Function, "function"),
        (Self::Environment, "environment"),
        (Self::Promise, "promise"),
        (Self::Defaults, "defaults"),
        (Self::Dots, "dots"),
        (Self::Pointer, "pointer"),
        (Self::WeakReference, "weakref"),
        (Self::HashTable, "hashtab"),
        (Self::AddressTable, "hashtab.address"),
        (Self::Object, "object"),
        (Self::Null, "null"),
    ];

    /// Its word in a file.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].1
    }

    /// The reverse of [`Self::name`].
    pub fn parse(name: &[u8]) -> Result<Self> {
        let found = Self::NAMES.iter().find(|(_, known)| known.as_bytes() == name);
        let unknown = || Cause::NewerRelease(format!("the sdml:type {}", quoted(name))).into();
        found.map(|&(storage, _)| storage).ok_or_else(unknown)
    }
}
