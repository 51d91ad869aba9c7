//! How a host follows long work and stops it.

use crate::Result;

/// Called often with the fraction of the work done, or NaN if that is not known. An error stops the work.
///
/// Any thread may call it. The thread that started the work calls it regularly.
pub type Monitor<'a> = &'a (dyn Fn(f64) -> Result<()> + Sync);

/// A monitor that never stops anything.
pub const UNWATCHED: Monitor<'static> = &|_| Ok(());
