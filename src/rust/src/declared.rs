//! Carries what a file declares of its numbers through R, which has no place for it, in a copy.

use sdml::Result;
use sdml::model::Bounds;

use crate::r::{Obj, Owned, Session};

/// The attribute that holds it, from the read to the write.
pub const DECLARED: &str = "SDMLdeclared";

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Declared {
    pub bounds: Bounds,
    /// The class `integer64` is there only because the integers are large.
    pub has_added_class: bool,
}

impl Declared {
    pub fn to_attribute(self, session: &Session) -> Result<Owned<'_>> {
        let [min, max] = [self.bounds.min, self.bounds.max].map(|bound| bound.unwrap_or(f64::NAN));
        session.numbers(&[min, max, u8::from(self.has_added_class).into()])
    }

    pub fn of_attribute(attribute: Obj<'_>) -> Option<Self> {
        let &[min, max, has_added_class] = attribute.to_reals().ok()?.as_slice() else {
            return None;
        };
        let [min, max] = [min, max].map(|bound| Some(bound).filter(|bound| !bound.is_nan()));
        Some(Self { bounds: Bounds { min, max }, has_added_class: has_added_class == 1.0 })
    }
}
