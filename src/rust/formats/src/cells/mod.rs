//! Tables among cells. CSV files and workbooks find their tables and their types here, by the same
//! rules, and each cell that is not blank ends in the table, its names, its title or a warning.

pub(crate) mod address;
pub(crate) mod dates;
pub(crate) mod layout;
pub(crate) mod number_format;
mod options;
pub(crate) mod output;
pub(crate) mod sheet;
pub(crate) mod types;
pub(crate) mod warnings;
pub(crate) mod workbook;

pub use address::Area;
pub use options::{DateOrder, DecimalMark, SheetChoice, StatedType, TableOptions};
