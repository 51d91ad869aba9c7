//! What stays in Rust between two calls from R, which knows each by a number.

use std::any::Any;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use sdml::Result;

use crate::r::Obj;

thread_local! {
    static HELD: RefCell<BTreeMap<usize, Rc<dyn Any>>> = RefCell::default();
}

/// Keeps the value until [`release`], unless `answer` fails to make something of its number.
pub fn hold<T>(value: impl Any, answer: impl FnOnce(usize) -> Result<T>) -> Result<T> {
    let handle = HELD.with_borrow(|held| held.last_key_value().map_or(1, |(last, _)| last + 1));
    answer(handle)
        .inspect(|_| drop(HELD.with_borrow_mut(|held| held.insert(handle, Rc::new(value)))))
}

/// The value that has this number.
pub fn get<T: Any>(handle: Obj<'_>) -> Option<Rc<T>> {
    HELD.with_borrow(|held| held.get(&number_in(handle)?).cloned())?.downcast().ok()
}

pub fn release(handle: Obj<'_>) {
    HELD.with_borrow_mut(|held| held.remove(&number_in(handle)?));
}

fn number_in(handle: Obj<'_>) -> Option<usize> {
    handle.to_real().map(|handle| handle as usize)
}
