//! What stays in Rust between two calls from R, which knows each by a number.

use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use sdml::Result;
use sdml::error::Problem;
use sdml::output::Output;
use sdml::table::TableLock;

use crate::outcome::Context;
use crate::r::{Obj, Owned};
use crate::request::Request;

thread_local! {
    static HELD: RefCell<BTreeMap<usize, Rc<dyn Any>>> = RefCell::default();
}

/// Keeps the value until [`release`], unless `answer` fails to make something of its number.
pub fn hold<T>(value: impl Any, answer: impl FnOnce(usize) -> Result<T>) -> Result<T> {
    let handle = HELD.with_borrow(|held| held.last_key_value().map_or(1, |(last, _)| last + 1));
    answer(handle)
        .inspect(|_| drop(HELD.with_borrow_mut(|held| held.insert(handle, Rc::new(value)))))
}

/// The value whose number is the request's `handle`.
pub fn get<T: Any>(request: Request<'_>) -> Option<Rc<T>> {
    HELD.with_borrow(|held| held.get(&handle_in(request)?).cloned())?.downcast().ok()
}

/// Puts the output in place, under the lock that the request may have. Gives any warnings.
pub fn commit(request: Request<'_>, output: Output) -> Result<Vec<Problem>> {
    match get::<TableLock>(request) {
        Some(lock) => lock.commit(output),
        None => output.commit(),
    }
}

pub fn release<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    HELD.with_borrow_mut(|held| held.remove(&handle_in(context.request)?));
    context.session.own(Obj::null())
}

fn handle_in(request: Request<'_>) -> Option<usize> {
    request.get("handle").to_real().map(|handle| handle as usize)
}
