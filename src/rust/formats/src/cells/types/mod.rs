//! Gives columns their types: from all their values, or as the caller states.

mod column;
mod columns;
mod evidence;
mod finish;
mod number;
mod stated;
mod timestamp;
mod token;

pub use columns::{Columns, Plan};
pub use finish::Output;
pub use number::{Numeral, numeral};
pub use stated::require_known_names;
pub use token::{Entry, Place, Rules, Token};
