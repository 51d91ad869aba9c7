//! Lists every problem that can be found in a document, in constant memory for its values.

use std::ops::Range;
use std::vec::Drain;

use crate::hints::{self, Hint};
use crate::input::Source;
use crate::model::Type;
use crate::read::{self, Builder, Finding, Head, Options, Role, Slots, Values};
use crate::{Result, reserved};

pub struct Validation {
    pub findings: Vec<Finding>,
    /// Values and list items in all, which tells a host what loading the document would cost.
    pub size: usize,
}

/// Fails only if the source cannot be opened or the host cancels.
pub fn validate(source: &Source<'_>, options: Options) -> Result<Validation> {
    let mut validator = Validator { size: 0 };
    let findings = read::examine(source, options, &mut validator)?;
    Ok(Validation { findings, size: validator.size })
}

struct Validator {
    size: usize,
}

#[derive(PartialEq)]
enum Scope {
    Other,
    Properties,
    Hint,
}

/// Lends the same memory for every run of values.
#[derive(Default)]
struct Discard<T>(Vec<T>);

impl<T: Copy + Default> Slots<T> for Discard<T> {
    fn span(&mut self, _: usize, range: Range<usize>) -> Result<&mut [T]> {
        self.0.span(range.len(), 0..range.len())
    }
}

impl Builder for Validator {
    type Node = Hint;
    type Scope = Scope;

    fn enter(&mut self, parent: Option<&Scope>, role: Role<'_>) -> Option<Scope> {
        self.size = self.size.saturating_add(1);
        Some(match role {
            Role::Properties => Scope::Properties,
            Role::Item { name, .. }
                if parent == Some(&Scope::Properties) && hints::is_hint(name) =>
            {
                Scope::Hint
            }
            _ => Scope::Other,
        })
    }

    fn empty(&mut self, _: Scope) -> Result<Hint> {
        Ok(Hint::Nothing)
    }

    fn array(
        &mut self,
        scope: &Scope,
        head: Head<'_, Hint>,
        values: &mut Values<'_, '_, '_>,
    ) -> Result<Hint> {
        self.size = self.size.saturating_add(head.shape.count());
        if Hint::hints(head.properties).is_some_and(|hints| hints.class.contains("Date")) {
            values.allow_dates();
        }
        match values.kind() {
            Type::Character if *scope == Scope::Hint => return Hint::read_words(values),
            Type::Character => values.read_strings(|_, _, batch| Ok(batch.len()))?,
            Type::Logical => values.read_logicals(&mut Discard::default())?,
            Type::Categorical(_) => values.read_categories(&mut Discard::default())?,
            Type::Integer(_) | Type::Real(_) => values.read_reals(&mut Discard::default())?,
            Type::Datetime => values.read_days(&mut Discard::default())?,
            Type::Complex if values.read_legacy_raw(&mut Discard::default())? => {}
            Type::Complex => values.read_complex(&mut Discard::default())?,
        }
        Ok(Hint::Nothing)
    }

    fn list(
        &mut self,
        scope: &Scope,
        head: Head<'_, Hint>,
        items: Drain<'_, Hint>,
    ) -> Result<Hint> {
        if *scope != Scope::Properties {
            return Ok(Hint::Nothing);
        }
        let names = || (0..head.shape.count()).map(|index| head.shape.name_of(index));
        names().flatten().try_for_each(|name| reserved::parse(name).map(drop))?;
        Ok(Hint::gather(names(), items))
    }
}
