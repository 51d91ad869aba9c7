//! A whole document in memory, for small data and for tests.

pub(crate) mod builder;
mod sink;

pub use sink::TreeSink;

use crate::Result;
use crate::input::Source;
pub use crate::model::{Content, Data, Node};
use crate::read::{self, Document};
use crate::write::{self, write_node};

pub use crate::limits::TREE_NESTING as NESTING;

/// Reads a document as it is stored. Times with no offset are taken as UTC, and `info` is left out.
pub fn read(source: &Source<'_>, options: read::Options) -> Result<Document<Node>> {
    let options = read::Options { nesting: options.nesting.min(NESTING), ..options };
    Ok(read::read(source, options, || builder::TreeBuilder)?.document)
}

/// A document that holds just this node.
pub fn to_bytes(node: &Node, options: &write::Options<'_>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write::write(&mut bytes, options, |writer| {
        if !matches!(node.content, Content::Empty) {
            writer.begin_dataset();
            write_node(node, writer)?;
            writer.end_dataset();
        }
        Ok(())
    })?;
    Ok(bytes)
}
