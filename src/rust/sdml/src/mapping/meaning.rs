//! What a node is, from its type, its class and its marks.

use super::class::Class;
use super::marks::malformed_storage;
use super::reserved::Reserved;
use super::storage::Storage;
use crate::Result;
use crate::model::{Content, Node, Type};

/// What an array is. Each says which method of [`super::Array`] reads it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArrayMeaning {
    /// `read_logicals`.
    Logical,
    /// `read_integers`, or `read_whole`.
    Integer,
    /// Integers of class `integer64`: `read_whole`.
    Integer64,
    /// Bytes: `read_bytes`.
    Raw,
    /// `read_reals`.
    Real,
    /// `read_complex`.
    Complex,
    /// `read_strings`, or `collect_strings`.
    Text,
    /// `read_level_numbers`, and `levels`.
    Factor,
    /// Days since 1970: `read_moments`.
    Date {
        /// R stores them as integers.
        is_whole: bool,
    },
    /// Seconds since 1970: `read_moments`.
    Time {
        /// R stores them as integers.
        is_whole: bool,
    },
    /// R code: strings, or for a closure two integers.
    Language(Storage),
}

/// What a list is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListMeaning {
    /// A list and no more.
    Plain,
    /// A data frame, whose items are its columns.
    Table {
        /// The number of rows.
        rows: usize,
        /// What its rows are called.
        row_names: RowNames,
    },
    /// R code, an environment, a pointer or an S4 object.
    Language(Storage),
}

/// What the rows of a table are called.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowNames {
    /// They have no names of their own.
    Automatic,
    /// They are named 1, 2, 3 and so on, which R tells from automatic names.
    Numbered,
    /// The attribute `row.names` has them.
    Attribute,
    /// The same, but a row was chosen twice, so that its name is there twice.
    Repeated,
    /// In R it has no such attribute, which a sound data frame would.
    Absent,
}

impl ArrayMeaning {
    /// The meaning of an array of this type.
    #[inline]
    pub fn of(kind: &Type, class: &Class, storage: Option<Storage>) -> Result<Self> {
        let is_whole = matches!(kind, Type::Integer(_)) || storage == Some(Storage::Integer);
        Ok(match (kind, storage) {
            (
                Type::Character,
                Some(storage @ (Storage::Symbol | Storage::Primitive | Storage::Code)),
            )
            | (Type::Integer(_), Some(storage @ Storage::Closure)) => Self::Language(storage),
            (Type::Integer(_), Some(Storage::Raw)) => Self::Raw,
            (Type::Logical, None) => Self::Logical,
            (Type::Complex, None) => Self::Complex,
            (Type::Character, None) => Self::Text,
            (Type::Categorical(_), None) => Self::Factor,
            (Type::Integer(_) | Type::Datetime(_), None | Some(Storage::Integer))
            | (Type::Real(_), None) => {
                match kind {
                    Type::Integer(_) if class.has("factor") => Self::Factor,
                    Type::Integer(_) | Type::Real(_) if class.has("integer64") => {
                        if storage.is_none() { Self::Integer64 } else { Self::Integer }
                    }
                    _ if class.has("Date") => Self::Date { is_whole },
                    _ if matches!(kind, Type::Datetime(_)) || class.has("POSIXct") => {
                        Self::Time { is_whole }
                    }
                    Type::Integer(_) => Self::Integer,
                    _ => Self::Real,
                }
            }
            _ => return Err(malformed_storage()),
        })
    }

    /// What R users call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Logical => "logical",
            Self::Integer => "integer",
            Self::Integer64 => "integer64",
            Self::Raw => "raw",
            Self::Real => "double",
            Self::Complex => "complex",
            Self::Text => "character",
            Self::Factor => "factor",
            Self::Date { .. } => "date",
            Self::Time { .. } => "time",
            Self::Language(storage) => storage.name(),
        }
    }

    /// The meaning of an array in memory; `None` for any other node.
    pub fn of_node(node: &Node) -> Result<Option<Self>> {
        let Content::Array(kind, _) = &node.content else { return Ok(None) };
        Self::of(kind, &class_of(node), storage_of(node)?).map(Some)
    }
}

/// The class that a node in memory states.
pub fn class_of(node: &Node) -> Class {
    Class(node.property("class").and_then(Node::strings).cloned().unwrap_or_default())
}

/// What a node in memory says it stands for.
fn storage_of(node: &Node) -> Result<Option<Storage>> {
    let word = node
        .property(Reserved::Type.name())
        .map(|word| word.strings().and_then(|words| words.get(0)));
    word.map(|word| Storage::parse(word.ok_or_else(malformed_storage)?)).transpose()
}
