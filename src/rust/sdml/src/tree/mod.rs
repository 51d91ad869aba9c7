//! A whole document in memory, for small data and for tests.

mod builder;
mod sink;

pub use sink::TreeSink;

use crate::Result;
use crate::input::Source;
pub use crate::model::{Content, Data, Node};
use crate::read::{self, Document};
use crate::write::{self, write_node};

use crate::limits::TREE_NESTING;

/// Reads a document as it is stored. Times with no offset are taken as UTC, and `info` is left out.
pub fn read(source: &Source<'_>, options: read::ParseOptions) -> Result<Document<Node>> {
    let options = read::ParseOptions { nesting: options.nesting.min(TREE_NESTING), ..options };
    Ok(read::read(source, options, || builder::TreeBuilder)?.document)
}

/// A document that holds just this node.
pub fn to_bytes(node: &Node, options: &write::WriteOptions<'_>) -> Result<Vec<u8>> {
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
