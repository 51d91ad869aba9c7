//! The few properties that matter to consumers who keep no values.

use std::vec::Drain;

use crate::Result;
use crate::model::{Shape, Strings, Type};
use crate::read::Values;
use crate::reserved::Reserved;

/// What such a consumer keeps of a node.
#[derive(Default)]
pub enum Hint {
    #[default]
    Nothing,
    Words(Box<Strings>),
    /// The row count that the `row.names` property implies.
    Rows(usize),
    Properties(Box<Hints>),
}

#[derive(Default)]
pub struct Hints {
    pub class: Strings,
    /// The value of `sdml:type`.
    pub storage: Option<String>,
    pub rows: Option<usize>,
}

/// Whether a property is one of those that [`Hints`] holds.
pub fn is_hint(name: Option<&[u8]>) -> bool {
    name == Some(b"class") || name == Some(Reserved::Type.name().as_bytes())
}

impl Hint {
    pub fn hints(node: Option<&Self>) -> Option<&Hints> {
        if let Some(Self::Properties(hints)) = node { Some(hints) } else { None }
    }

    pub fn read_words(values: &mut Values<'_, '_, '_>) -> Result<Self> {
        Ok(Self::Words(Box::new(values.collect_strings()?)))
    }

    /// Reads only R's compact form, `NA -150`; any other has one name a row.
    pub fn read_row_count(shape: &Shape, values: &mut Values<'_, '_, '_>) -> Result<Self> {
        let mut compact: Vec<f64> = Vec::new();
        if shape.count() == 2 && matches!(values.kind(), Type::Integer(_)) {
            values.read_reals(&mut compact)?;
        }
        Ok(Self::Rows(match compact[..] {
            [first, rows] if first.is_nan() => rows.abs() as usize,
            _ => shape.count(),
        }))
    }

    /// Gathers the items of a list of properties; `names` gives theirs in the same order.
    pub fn gather<'n>(
        names: impl Iterator<Item = Option<&'n [u8]>>,
        items: Drain<'_, Self>,
    ) -> Self {
        let mut hints = Hints::default();
        for (name, item) in names.zip(items) {
            match item {
                Self::Words(words) if name == Some(b"class") => hints.class = *words,
                Self::Words(words) => hints.storage = words.get_str(0).map(str::to_owned),
                Self::Rows(rows) => hints.rows = Some(rows),
                Self::Nothing | Self::Properties(_) => {}
            }
        }
        Self::Properties(Box::new(hints))
    }
}
