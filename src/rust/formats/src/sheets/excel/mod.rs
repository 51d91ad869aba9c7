//! Excel's .xlsx and .xls, and OpenDocument's .ods.
//!
//! calamine reads them. It allocates whatever a file asks for, and a failed allocation would end the
//! host's process. So each file is first screened for sizes that are out of bounds.

mod bounds;
mod events;
mod read;
mod screen_archive;
mod screen_binary;
mod screen_open_document;
mod write;

pub(super) use read::read;
pub use write::write;
