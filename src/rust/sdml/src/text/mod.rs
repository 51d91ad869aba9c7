//! Single values to and from text.

pub mod escape;
pub mod number;
pub mod time;
pub mod zone;
