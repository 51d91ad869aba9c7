//! What the nodes of a document mean.

pub mod code;
