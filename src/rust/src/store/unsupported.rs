//! What happens to pointers, and to the other things that no file can hold.

use foldhash::HashSet;

use crate::r::{Kind, Obj};

const MOST_LISTED: usize = 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Policy {
    Error,
    Drop,
    Reset,
}

/// The argument `unsupported`, and what it has dropped or reset so far.
pub struct Unsupported {
    pub policy: Policy,
    listed: Vec<String>,
    count: usize,
    pub tokens: HashSet<usize>,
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

    /// Counts an object, and says what and where it is while the list is short.
    pub fn note(&mut self, what: &str, path: &str) {
        self.count += 1;
        if self.is_listing() {
            self.listed.push(if path.is_empty() {
                what.to_owned()
            } else {
                format!("{what} at {path}")
            });
        }
    }

    pub fn is_listing(&self) -> bool {
        self.listed.len() < MOST_LISTED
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
pub fn description(object: Obj<'_>) -> Option<&'static str> {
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
