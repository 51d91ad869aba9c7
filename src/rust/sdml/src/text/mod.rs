//! Single values to and from text.

mod digits;
pub mod number;
pub mod time;
