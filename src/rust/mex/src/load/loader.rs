//! What a read remembers as it goes, and what it makes of each node.

use sdml::Result;
use sdml::mapping::{Head, Zones};
use sdml::model::Shape;

use super::notes::Notes;
use crate::mx::{Array, Class, Value};
use crate::{strings, zones};

pub struct Settings {
    /// What the caller wants in place of NA where the host cannot hold it.
    pub na_number: Option<f64>,
    pub na_string: Option<String>,
    /// Octave has an NA for floating-point numbers; MATLAB has none.
    pub has_float_na: bool,
    pub longest_field: usize,
    pub gives_attributes: bool,
}

pub struct Loader<'s> {
    pub settings: &'s Settings,
    pub zones: Zones<'static>,
    pub notes: Notes,
}

impl<'s> Loader<'s> {
    pub fn new(settings: &'s Settings) -> Self {
        Self { settings, zones: zones::system(), notes: Notes::default() }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Scope {
    /// How many lists it is inside.
    pub depth: usize,
    /// It is an attribute or inside one, where nothing is an error.
    pub is_attribute: bool,
    /// Nobody wants its values.
    pub is_skipped: bool,
    /// It stays a cell even if it has one string.
    pub is_column: bool,
    pub has_columns: bool,
}

#[derive(Default)]
pub struct Node {
    pub content: Content,
    pub attributes: Record,
}

#[derive(Default)]
pub enum Content {
    #[default]
    Null,
    Array(Array),
    /// A named list, whose fields may yet become part of a struct array.
    Record(Record),
    /// An attribute that was skipped, or that holds R code.
    LeftOut,
}

/// The fields of a struct, with any bytes as their names.
#[derive(Default)]
pub struct Record(pub Vec<(Vec<u8>, Array)>);

pub type NodeHead<'h> = Head<'h, Node>;

impl Record {
    pub fn add(&mut self, name: impl Into<Vec<u8>>, value: Array) {
        self.0.push((name.into(), value));
    }

    pub fn add_word(&mut self, name: &str, word: &str) -> Result<()> {
        strings::row(word.as_bytes()).map(|word| self.add(name, word))
    }

    pub fn into_struct(self) -> Result<Array> {
        let (names, items): (Vec<_>, Vec<_>) = self.0.into_iter().unzip();
        Array::structure(&[1, 1], &names.iter().map(Vec::as_slice).collect::<Vec<_>>(), items)
    }

    fn duplicate(&self) -> Result<Self> {
        self.0
            .iter()
            .map(|(name, value)| Ok((name.clone(), value.duplicate()?)))
            .collect::<Result<_>>()
            .map(Self)
    }
}

impl Content {
    pub fn into_array(self) -> Result<Array> {
        match self {
            Self::Array(array) => Ok(array),
            Self::Record(record) => record.into_struct(),
            Self::Null | Self::LeftOut => Array::empty(),
        }
    }
}

impl Node {
    pub fn of(content: Content) -> Self {
        Self { content, attributes: Record::default() }
    }

    pub fn duplicate(&self) -> Result<Self> {
        let content = match &self.content {
            Content::Null => Content::Null,
            Content::Array(array) => Content::Array(array.duplicate()?),
            Content::Record(record) => Content::Record(record.duplicate()?),
            Content::LeftOut => Content::LeftOut,
        };
        Ok(Self { content, attributes: self.attributes.duplicate()? })
    }
}

/// The value of an attribute that is an array.
pub fn value_of<'h>(head: &'h NodeHead<'_>, name: &str) -> Option<Value<'h>> {
    if let Content::Array(array) = &head.attribute(name)?.content {
        Some(array.value())
    } else {
        None
    }
}

pub fn word_of(head: &NodeHead<'_>, name: &str) -> Option<String> {
    strings::text(value_of(head, name).filter(|value| value.class().ok() == Some(Class::Char))?)
        .ok()
}

/// A vector is a column.
pub fn sizes_of(shape: &Shape) -> Vec<usize> {
    match shape.dims.as_slice() {
        [] | [_] => vec![shape.count(), 1],
        dims => dims.iter().map(|dim| dim.size).collect(),
    }
}
