//! Gnumeric's own XML.

mod read;
mod write;

pub(super) use read::read;
pub use write::write;
