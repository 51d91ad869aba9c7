//! CSV and TSV, as people save them.
//!
//! The start of a file shows its separator, where its table begins, and the likely type of each
//! column. One pass then converts all the rows, and checks those types against every value. If a
//! type turns out wrong, there is a second pass.

mod body;
mod column;
mod evidence;
mod fields;
mod head;
mod number;
mod options;
mod read;
mod records;
mod separator;
mod stamp;
mod time_fields;
mod write;

pub use options::{CsvOptions, CsvStyle, DateOrder, DecimalMark, Formulas, Spelling};
pub use read::{CsvTable, read};
pub(crate) use write::write;
