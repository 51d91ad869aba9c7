//! A safe face on the part of R's C API that the package uses. All `unsafe` code is in here.

mod character;
mod ffi;
mod interning;
mod object;
mod session;
mod string;
mod vector;
mod watch;

pub use character::StringVector;
pub use object::{Kind, Obj};
pub use session::{Owned, Session};
pub use string::Str;
pub use vector::{Element, Numbers, Vector};
pub use watch::{BrokenPipes, Watch};
