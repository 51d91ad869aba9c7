//! A safe face on the part of R's C API that the package uses. All `unsafe` code is in here.

mod ffi;
mod object;
mod session;
mod strings;
mod vector;
mod watch;

pub use object::{Encoding, Kind, Obj};
pub use session::{Owned, Session};
pub use strings::StringVector;
pub use vector::{Element, Numbers, Vector};
pub use watch::{BrokenPipes, Watch};
