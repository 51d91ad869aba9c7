//! Tables whose rows are in several parts, as [`crate::append`] makes them.
//!
//! Such a table is a list with a mark that counts the rows of each part. Its first item is the
//! prototype: the table with no rows, and with all its levels. The parts follow, usually as links.
//! Hosts never see the list, only the table that `rbind` would make of it.

mod join;
mod joiner;
mod manifest;
mod pile;
mod prototype;
mod row_labels;

pub(super) use join::Wanted;
pub(super) use joiner::Joiner;
pub use manifest::Manifest;
pub(crate) use manifest::read_head;
pub(super) use pile::Pile;
pub(crate) use prototype::Prototype;
