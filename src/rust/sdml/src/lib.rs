//! The StatDataML format, with no host program in it.
//!
//! A host reads by implementing [`read::Builder`] and writes by driving [`write::Writer`].
//! [`tree`] is the simplest such host.

#![forbid(unsafe_code)]

pub mod error;
mod hints;
pub mod input;
pub mod inspect;
pub mod limits;
pub mod mapping;
pub mod model;
pub mod monitor;
pub mod output;
pub mod path;
pub mod read;
pub mod reserved;
pub mod text;
mod threads;
pub mod tree;
pub mod validate;
pub mod write;
pub mod xml;

pub use error::{Error, Result};
