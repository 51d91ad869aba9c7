//! What happens to pointers, and to the other things that no file can hold.

use foldhash::HashSet;
use sdml::path::Step;
use sdml::{Error, Result};

use super::node::Attributes;
use super::walk::Storer;
use crate::r::{Kind, Obj};

const MOST_LISTED: usize = 20;

#[derive(Clone, Copy, PartialEq)]
enum Policy {
    Error,
    Drop,
    Reset,
}

/// The argument `unsupported`, and what it has dropped or reset so far.
pub struct Unsupported {
    policy: Policy,
    listed: Vec<String>,
    count: usize,
    tokens: HashSet<usize>,
}

impl Unsupported {
    pub fn named(name: Option<&str>) -> Self {
        let policy = match name {
            Some("drop") => Policy::Drop,
            Some("reset") => Policy::Reset,
            _ => Policy::Error,
        };
        Self { policy, listed: Vec::new(), count: 0, tokens: HashSet::default() }
    }

    pub fn warning(&self) -> Option<String> {
        let verb = if self.policy == Policy::Drop { "dropped" } else { "reset" };
        let listed = self.listed.join(", ");
        (self.count > 0).then(|| match self.count - self.listed.len() {
            0 => format!("{verb} {listed}"),
            more => format!("{verb} {listed} and {more} more"),
        })
    }
}

/// `None` for anything that can be stored as it is.
#[inline]
fn description(object: Obj<'_>) -> Option<&'static str> {
    match object.kind() {
        Kind::ExternalPointer => Some("an external pointer"),
        Kind::WeakReference => Some("a weak reference"),
        Kind::Internal | Kind::Char | Kind::Promise => {
            Some("an internal object (byte code or a bare promise)")
        }
        kind if kind.has_cells() && !object.has_ordinary_cells() => {
            Some("a pairlist that only C code can use")
        }
        _ => None,
    }
}

impl<'s> Storer<'s> {
    /// Whether the object is stored. `step` leads to it from the current node.
    #[inline]
    pub(super) fn admit(&mut self, object: Obj<'s>, step: Option<Step<'_>>) -> Result<bool> {
        description(object).map_or(Ok(true), |what| self.admit_unsupported(object, what, step))
    }

    fn admit_unsupported(
        &mut self,
        object: Obj<'s>,
        what: &str,
        step: Option<Step<'_>>,
    ) -> Result<bool> {
        let is_pointer = matches!(object.kind(), Kind::ExternalPointer | Kind::WeakReference);
        if self.is_token(object, step) || (is_pointer && self.unsupported.policy == Policy::Reset) {
            return Ok(true);
        }
        if self.unsupported.policy == Policy::Drop {
            self.note(what, step);
            return Ok(false);
        }
        let advice = match is_pointer {
            true => "`unsupported = \"reset\"` stores it without its address, as saveRDS() does",
            false => "`unsupported = \"drop\"` leaves it out",
        };
        Err(Error::content(format!("cannot store {what} ({advice})")).within(|| self.path(step)))
    }

    /// Notes the current node, a pointer, for the warning.
    pub(super) fn note_reset(&mut self, pointer: Obj<'s>) {
        if let Some(what) = description(pointer).filter(|_| !self.is_token(pointer, None)) {
            self.note(what, None);
        }
    }

    fn note(&mut self, what: &str, step: Option<Step<'_>>) {
        self.unsupported.count += 1;
        if self.unsupported.listed.len() < MOST_LISTED {
            let path = self.path(step);
            let place = if path.is_empty() { what.to_owned() } else { format!("{what} at {path}") };
            self.unsupported.listed.push(place);
        }
    }

    /// The definition of an S4 or reference class has a pointer that is only ever compared.
    pub(super) fn note_class_token(&mut self, slots: &Attributes<'s>) {
        if !slots.get("className").is_null() {
            self.unsupported.tokens.insert(slots.get("versionKey").address());
        }
    }

    /// The prototype in such a definition may hold pointers too, which never have an address.
    fn is_token(&self, object: Obj<'s>, step: Option<Step<'_>>) -> bool {
        let is_prototype =
            |step: Step<'_>| matches!(step, Step::Property { name: Some(b"prototype"), .. });
        let is_in_prototype = || step.is_some_and(is_prototype) || self.steps().any(is_prototype);
        object.kind() == Kind::ExternalPointer
            && (self.unsupported.tokens.contains(&object.address())
                || (object.is_null_pointer() && is_in_prototype()))
    }
}
