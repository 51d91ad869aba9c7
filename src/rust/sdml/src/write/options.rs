//! The choices that a host has in writing.

use super::sink::Layout;
use crate::model::TextFormat;
use crate::monitor::{Monitor, UNWATCHED};

/// How to write a document.
pub struct WriteOptions<'a> {
    /// `None` is `data` for strings and times, and `textdata` for the rest.
    pub layout: Option<Layout>,
    /// The separators and markers of `<textdata>`.
    pub format: TextFormat,
    /// The system identifier of a DOCTYPE. Some parsers fail if they cannot fetch it.
    pub dtd: Option<&'a str>,
    /// Changes the speed, never the bytes.
    pub threads: usize,
    /// Follows the write.
    pub monitor: Monitor<'a>,
}

impl Default for WriteOptions<'_> {
    fn default() -> Self {
        let format = TextFormat::default();
        Self { layout: None, format, dtd: None, threads: 1, monitor: UNWATCHED }
    }
}
