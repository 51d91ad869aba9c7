//! Keeps a file ready between the reads of its chunks. R knows each by a number.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use sdml::Result;
use sdml::mapping::Prepared;
use sdml::mapping::plain::Spool;

use crate::outcome::Context;
use crate::r::{Obj, Owned};
use crate::request::Request;
use crate::{load, zones};

thread_local! {
    static OPEN: RefCell<BTreeMap<usize, Rc<RefCell<Prepared>>>> = RefCell::default();
}

fn handle_in(request: Request<'_>) -> Option<usize> {
    request.get("prepared").to_real().map(|handle| handle as usize)
}

/// Gives the number for the request's `prepared`, and the number of rows.
pub fn open<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, monitor, .. } = *context;
    let (size, spool) = (
        request.get("size").to_real().unwrap_or(1.0) as usize,
        Spool::new(request.path_in("temporary_folder")?),
    );
    let (prepared, warnings) = request.with_source(monitor, |source| {
        Prepared::open(
            source,
            &load::options(request)?,
            size,
            spool,
            || zones::for_reading(session),
            request.text("tz").unwrap_or_default(),
        )
    })?;
    context.warnings = warnings;
    let handle = OPEN.with_borrow(|open| open.last_key_value().map_or(1, |(last, _)| last + 1));
    let answer = session.counts(&[handle, prepared.row_count()])?;
    OPEN.with_borrow_mut(|open| open.insert(handle, Rc::new(RefCell::new(prepared))));
    Ok(answer)
}

pub fn prepared(request: Request<'_>) -> Option<Rc<RefCell<Prepared>>> {
    OPEN.with_borrow(|open| open.get(&handle_in(request)?).cloned())
}

pub fn close<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    OPEN.with_borrow_mut(|open| open.remove(&handle_in(context.request)?));
    context.session.own(Obj::null())
}
