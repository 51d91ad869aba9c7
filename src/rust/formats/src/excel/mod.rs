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

use sdml::Result;
use sdml::input::Source;
use sdml::tree::Node;

use crate::Converted;
use crate::cells::{self, Choice};
pub(crate) use write::write;

/// Reads .xlsx, .xls or .ods, whichever the content is.
pub fn read(source: &Source<'_>, choice: Choice<'_>) -> Result<Converted<Node>> {
    cells::frames(read::read(source, &|index, name| choice.includes(index, name))?, choice)
}
