//! Tables whose rows are in several parts, as [`crate::append`] makes them.
//!
//! Such a table is a list with a mark that counts the rows of each part. Its first item is the
//! prototype: the table with no rows, and with all its levels. The parts follow, usually as links.
//! Hosts never see the list, only the table that `rbind` would make of it.

mod column;
mod conform;
mod extension;
mod host_types;
mod join;
mod joiner;
mod list;
mod manifest;
mod pile;
mod prototype;
mod row_labels;
mod union;

pub(crate) use extension::{Extension, Rows};
pub(super) use joiner::Joiner;
pub(crate) use list::{PartList, Place, Wanted};
pub use manifest::Manifest;
pub(crate) use manifest::read_table;
pub(super) use pile::Pile;
pub(crate) use prototype::Prototype;
