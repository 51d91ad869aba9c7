//! The calls by which a host gives out its nodes.

use std::ops::Range;

use super::chunk::{Chunk, Text};
use crate::Result;
use crate::model::{Node, Shape, Type};

/// The element that holds an array's values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// `<data>`, with an element for each value.
    Data,
    /// `<textdata>`, with separators between the values.
    Text,
}

/// The values of an array. The writer may ask for the same range more than once.
pub trait Column<'v> {
    /// How many values there are.
    fn count(&self) -> usize;

    /// The values in a range.
    fn chunk(&self, range: Range<usize>) -> Result<Chunk<'v>>;

    /// The `info` of each value in the range, or nothing if the array has none.
    fn infos(&self, _range: Range<usize>) -> Result<Vec<Text<'v>>> {
        Ok(Vec::new())
    }
}

/// Takes nodes, to write them as XML or to keep them as a tree.
///
/// An array is `begin_array`, `dim` for each dimension, `array_type`, optional properties, and
/// `values`. A list is `begin_list`, its `dim`s, `end_dimension`, optional properties,
/// `begin_items`, the items, and `end_list`. Properties are one list, between
/// `begin_properties` and `end_properties`.
///
/// `'v` is how long the host's values stay borrowed: until the whole document is written.
pub trait Sink<'v> {
    /// An item that is `NULL`.
    fn empty(&mut self) -> Result<()>;

    /// Starts a list.
    fn begin_list(&mut self) -> Result<()>;

    /// Starts an array.
    fn begin_array(&mut self) -> Result<()>;

    /// One dimension: its size, its own name, and the names along it.
    fn dim(
        &mut self,
        size: usize,
        name: Option<&[u8]>,
        names: &mut dyn Iterator<Item = &[u8]>,
    ) -> Result<()>;

    /// Ends the dimensions of a list.
    fn end_dimension(&mut self);

    /// Ends the dimensions of an array, and gives its type.
    fn array_type(&mut self, kind: &Type) -> Result<()>;

    /// Says that the next list is the properties of the current node.
    fn begin_properties(&mut self);

    /// Follows the list of properties.
    fn end_properties(&mut self);

    /// Comes before the items of a list.
    fn begin_items(&mut self);

    /// Ends a list.
    fn end_list(&mut self);

    /// Takes the values, and ends the array.
    fn values(&mut self, kind: &Type, column: &dyn Column<'v>) -> Result<()>;

    /// Takes a whole node that will not live until the end of the document.
    fn node_now(&mut self, node: &Node) -> Result<()>;

    /// The layout that was asked for, which values that `<textdata>` cannot hold overrule.
    /// A host gives [`Column::infos`] only to an array for which this is [`Layout::Data`].
    fn preferred_layout(&self, _kind: &Type) -> Layout {
        Layout::Text
    }

    /// Says what part of the whole work the next node is, for the monitor.
    fn set_share(&mut self, _share: Range<f64>) {}

    /// A whole array with one dimension, no names and no properties.
    fn plain_vector(&mut self, kind: &Type, column: &dyn Column<'v>) -> Result<()> {
        self.begin_array()?;
        self.bare_dim(column.count())?;
        self.array_type(kind)?;
        self.values(kind, column)
    }

    /// A dimension with no names.
    fn bare_dim(&mut self, size: usize) -> Result<()> {
        self.dim(size, None, &mut std::iter::empty())
    }

    /// All the dimensions of a shape.
    fn dims(&mut self, shape: &Shape) -> Result<()> {
        shape.dims.iter().try_for_each(|dim| {
            let mut names = dim.names.iter().map(|name| name.unwrap_or(b"NA"));
            self.dim(dim.size, dim.name.as_deref().map(str::as_bytes), &mut names)
        })
    }
}
