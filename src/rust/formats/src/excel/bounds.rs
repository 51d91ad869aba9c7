//! How large a workbook may become in memory. `?"StatDataML-limits"` states these.

use sdml::{Error, Result};

pub use crate::document::MOST_BYTES;

/// Any archive may expand to this. Real workbooks expand 5 to 30 times.
const FREE_BYTES: u64 = 64 << 20;
const MOST_EXPANSION: u64 = 200;
pub const MOST_TEXT_BYTES: u64 = 256 << 20;
/// A cell holds 32,767 characters.
pub const MOST_TOKEN_BYTES: u64 = 16 << 20;
pub const MOST_STRINGS: u64 = 10_000_000;
/// calamine keeps every cell of an .xls or .ods sheet from the first to the last, filled or not.
const MOST_SPANNED_CELLS: u64 = 10_000_000;

pub fn expansion_limit(size: usize) -> u64 {
    (size as u64).saturating_mul(MOST_EXPANSION).clamp(FREE_BYTES, MOST_BYTES)
}

pub fn require(amount: u64, limit: u64, unit: &str) -> Result<()> {
    if amount <= limit {
        return Ok(());
    }
    Err(Error::limit(format!("the workbook expands to over {limit} {unit}, which is the limit")))
}

pub fn require_text(bytes: u64) -> Result<()> {
    require(bytes, MOST_TEXT_BYTES, "bytes of text")
}

pub fn require_span(cells: u64) -> Result<()> {
    require(cells, MOST_SPANNED_CELLS, "cells")
}

pub fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::content(format!("the workbook is damaged: {cause}"))
}

pub fn encrypted() -> Error {
    Error::unsupported("the workbook has a password; save a copy without one")
}
