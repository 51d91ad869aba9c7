//! Gnumeric's own XML.

mod read;
mod write;

use sdml::Result;
use sdml::input::Source;
use sdml::tree::Node;

use crate::Converted;
use crate::cells::{self, Choice};
pub(crate) use write::write;

/// Reads the chosen sheets.
pub fn read(source: &Source<'_>, choice: Choice<'_>) -> Result<Converted<Node>> {
    cells::frames(read::read(source)?, choice)
}
