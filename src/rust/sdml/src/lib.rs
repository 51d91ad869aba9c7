//! The StatDataML format, with no host program in it.
//!
//! A host reads by implementing [`mapping::Host`], and writes by driving a [`write::Sink`]. Both
//! modules start with an example. [`tree`] keeps a small document in memory.

#![forbid(unsafe_code)]
#![deny(missing_docs)]

pub mod append;
pub mod error;
pub mod files;
mod index;
pub mod input;
pub mod inspect;
pub mod like;
pub mod limits;
pub mod mapping;
pub mod model;
pub mod monitor;
pub mod output;
pub mod path;
pub mod read;
pub mod table_lock;
pub mod text;
mod threads;
pub mod tree;
pub mod validate;
pub mod write;
pub mod xml;

pub use error::{Error, Result};
