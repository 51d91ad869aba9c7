//! Objects and tables of parts, on a real file system.

#![allow(clippy::unwrap_used, clippy::panic)] // A test's helpers may stop it too.

mod damage;
mod fitting;
mod housekeeping;
mod model;
mod objects;
mod schema;
mod support;
