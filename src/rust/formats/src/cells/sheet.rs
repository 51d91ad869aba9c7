//! Sheets of typed cells, whichever program stored them.

use super::address::Address;
use super::dates::Epoch;

#[derive(Default)]
pub struct Workbook {
    pub sheets: Vec<Sheet>,
    pub epoch: Epoch,
}

#[derive(Default)]
pub struct Sheet {
    pub name: String,
    /// By row, then by column.
    pub cells: Vec<(Address, Value)>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Stated to be empty, or `#N/A`: missing, but part of a table.
    Blank,
    Boolean(bool),
    Number(f64, NumberFormat),
    Text(String),
    /// A formula with no stored result, and the last cell that its result would fill.
    Formula(Address),
    Error,
}

/// What a number format shows a number as.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NumberFormat {
    Number,
    Date,
    DateTime,
    Duration,
}

impl Sheet {
    /// Of two cells at one address, the later stays.
    pub fn put_in_order(&mut self) {
        if !self.cells.is_sorted_by(|one, next| one.0 < next.0) {
            self.cells.reverse();
            self.cells.sort_by_key(|&(address, _)| address);
            self.cells.dedup_by_key(|&mut (address, _)| address);
        }
    }
}
