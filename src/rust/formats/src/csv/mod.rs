//! CSV and TSV, as people save them.
//!
//! The start of a file shows its separator, where its table begins, and the likely type of each
//! column. One pass then converts all the rows, a block on each thread, and checks those types
//! against every value. If a type turns out wrong, there is another pass.

mod blocks;
mod body;
mod fields;
mod head;
mod read;
mod records;
mod separator;
mod style;
mod time_fields;
mod write;

pub(crate) use read::read;
pub use style::{CsvStyle, Formulas, Spelling};
pub(crate) use write::write;
