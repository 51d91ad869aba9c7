//! Nodes in plain form, which is the same for an object however its file spelt it.
//!
//! Factors, dates and times are numbers, and every attribute that a type implies is a property.
//! NaNs have their payloads. Such nodes can be compared, joined, given to [`super::replay`], and
//! written again with [`write`].

mod host;
mod object;
mod references;
mod spool;
mod write;

pub(super) use host::Unread;
pub use host::{Keep, PlainHost};
pub use object::Object;
pub use references::{Definitions, Numbering};
pub(super) use spool::Extent;
pub use spool::Spool;
pub(super) use write::write_description;
pub use write::{write, write_document};

use super::compose::rows_of;
use super::meaning::class_of;
use super::reserved::{self, PropertyName, Reserved};
use super::storage::Storage;
use crate::model::{Content, Data, Node};

/// The attributes of a node by their own names, without the reserved properties.
pub fn attributes_of(node: &Node) -> impl Iterator<Item = (&str, &Node)> {
    node.properties.iter().filter_map(|(name, value)| match reserved::parse(name.as_bytes()) {
        Ok(PropertyName::User(own)) => Some((&name[name.len() - own.len()..], value)),
        _ => None,
    })
}

/// Whether R has it as an array or matrix, and not as a vector.
pub fn is_array(node: &Node) -> bool {
    match (&node.shape.dims[..], number_in(node, Reserved::Rank)) {
        ([_], Some(rank)) => rank == 1.0,
        ([only], None) => class_of(node).makes_array(only.name.is_some()),
        (dims, _) => !dims.is_empty(),
    }
}

/// The name of one of R's own environments, such as `global`.
pub fn environment_name(node: &Node) -> Option<&str> {
    node.property(Reserved::Name.name())?.strings()?.get_str(0)
}

/// The enclosure of an environment.
pub fn parent_of(node: &Node) -> Option<&Node> {
    node.property(Reserved::Parent.name())
}

/// Fails if a reader would refuse the node for anything but its values.
pub fn require_sound(node: &Node) -> crate::Result<()> {
    super::replay(node, &Default::default(), PlainHost::for_parts(Keep::Heads)).map(drop)
}

/// Whether there is any code, environment or pointer in it.
pub fn holds_language(node: &Node) -> bool {
    let items = if let Content::List(items) = &node.content { &items[..] } else { &[] };
    !matches!(super::storage_of(node), Ok(None | Some(Storage::Raw | Storage::Integer)))
        || node.properties.iter().map(|(_, value)| value).chain(items).any(holds_language)
}

/// Whether it is marked as S4.
pub fn is_s4(node: &Node) -> bool {
    number_in(node, Reserved::S4) == Some(1.0)
}

fn number_in(node: &Node, name: Reserved) -> Option<f64> {
    data_of(node.property(name.name())?)?.real_at(0)
}

/// The values of an array.
pub fn data_of(node: &Node) -> Option<&Data> {
    if let Content::Array(_, data) = &node.content { Some(data) } else { None }
}

/// The number in the `row.names` of a table whose rows are just numbered. It is negative if they
/// are automatic.
pub fn compact_row_names(table: &Node) -> Option<i32> {
    match data_of(table.property("row.names")?)? {
        Data::Integers(numbers) => match numbers[..] {
            [] => Some(0),
            [crate::model::NA_INTEGER, rows] => Some(rows),
            _ => None,
        },
        _ => None,
    }
}

/// The rows of a table, a matrix or a vector.
pub fn row_count(node: &Node) -> usize {
    let names = node.property("row.names").and_then(data_of).filter(|_| class_of(node).is_table());
    match names.map(|names| {
        compact_row_names(node).map_or(names.count(), |rows| rows.unsigned_abs() as usize)
    }) {
        None => rows_of(node),
        Some(rows) => rows,
    }
}
