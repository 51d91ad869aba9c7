//! What is true of all the rows of a table, without their values.

use super::join::read_document;
use super::prototype::with_rows;
use crate::Result;
use crate::error::Problem;
use crate::input::Source;
use crate::mapping::{Options, Selection, Zones};
use crate::model::Strings;
use crate::object::{Keep, Object, ObjectHost};
use crate::read::ParseOptions;

/// The names, types, levels and attributes of a data frame or a matrix, and its number of rows.
#[derive(Clone, Debug)]
pub struct Schema {
    prototype: Object,
    rows: usize,
}

impl Schema {
    /// `None` unless the object is a data frame or a matrix. Its values are not looked at.
    pub fn of(table: &Object) -> Option<Self> {
        (table.is_table() || table.shape.dims.len() == 2)
            .then(|| Self { prototype: with_rows(table, 0), rows: table.rows() })
    }

    /// That of the `element` in the options. No value is parsed, and no part of a table is opened.
    pub fn read(source: &Source<'_>, options: &Options) -> Result<(Option<Self>, Vec<Problem>)> {
        let options = Options {
            read: ParseOptions { skips: true, ..ParseOptions::for_trees(options.read.threads) },
            selection: Selection {
                element: options.selection.element.clone(),
                ..Selection::default()
            },
            ..options.clone()
        };
        let outcome =
            read_document(source, &options, || ObjectHost::new(Keep::Heads, Zones::utc(), ""))?;
        Ok((outcome.document.dataset.as_ref().and_then(Self::of), outcome.warnings))
    }

    /// The table with no rows.
    pub fn prototype(&self) -> &Object {
        &self.prototype
    }

    /// The number of rows.
    pub fn row_count(&self) -> usize {
        self.rows
    }

    /// The names of the columns; none if they have none.
    pub fn names(&self) -> &Strings {
        match self.prototype.shape.dims.get(1) {
            Some(across) => &across.names,
            None => self.prototype.names(),
        }
    }
}
