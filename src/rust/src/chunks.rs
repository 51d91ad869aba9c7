//! Keeps a file ready between the reads of its chunks.

use sdml::Result;
use sdml::object::Spool;
use sdml::table::Chunks;

use crate::outcome::Context;
use crate::r::Owned;
use crate::{held, load, zones};

/// Gives the number for the request's `handle`, and the number of rows.
pub fn open<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    let (size, spool) = (
        request.get("size").to_real().unwrap_or(1.0) as usize,
        Spool::new(request.path_in("temporary_folder")?),
    );
    let (prepared, warnings) = request.with_source(monitor, |source| {
        Chunks::open(
            source,
            &load::options(request)?,
            size,
            spool,
            || zones::for_reading(session),
            request.text("tz").unwrap_or_default(),
        )
    })?;
    context.warnings = warnings;
    let rows = prepared.row_count();
    held::hold(prepared, |handle| session.counts(&[handle, rows]))
}
