//! Lists the problems in a document, without keeping its values.

use std::ops::Range;
use std::vec::Drain;

use crate::Result;
use crate::input::Source;
use crate::mapping::{self, Array, ArrayMeaning, Head, Host, ListMeaning, Place, Zones};
use crate::model::Node;
use crate::read::{Finding, Options, Slots};

/// What a validation found.
pub struct Validation {
    /// The errors and warnings, in the order of the file.
    pub findings: Vec<Finding>,
    /// Values and list items in all, which tells a host what loading the document would cost.
    pub size: usize,
    /// Whether it holds R code or environments, whose soundness only R can judge.
    pub has_language: bool,
}

/// Fails only if the source cannot be opened or the host cancels. Times with no offset are
/// checked against their own zone, or else `default_zone`, as `zones` has it.
pub fn validate(
    source: &Source<'_>,
    options: Options,
    zones: Zones<'_>,
    default_zone: &str,
) -> Result<Validation> {
    let options = mapping::Options { read: options, ..Default::default() };
    let (findings, Validator { size, has_language, .. }) =
        mapping::examine(source, &options, Validator::new(zones, default_zone))?;
    Ok(Validation { findings, size, has_language })
}

/// Fails if a reader would refuse this node.
pub fn require_readable(node: &Node) -> Result<()> {
    mapping::replay(node, &Default::default(), Validator::new(Zones::utc(), "")).map(drop)
}

struct Validator<'z> {
    size: usize,
    has_language: bool,
    zones: Zones<'z>,
    default_zone: String,
}

/// Lends the same memory for every run of values.
#[derive(Default)]
struct Discard<T>(Vec<T>);

impl<T: Copy + Default> Slots<T> for Discard<T> {
    fn span(&mut self, _: usize, range: Range<usize>) -> Result<&mut [T]> {
        self.0.span(range.len(), 0..range.len())
    }
}

impl<'z> Validator<'z> {
    fn new(zones: Zones<'z>, default_zone: &str) -> Self {
        Self { size: 0, has_language: false, zones, default_zone: default_zone.into() }
    }
}

impl Host for Validator<'_> {
    type Node = ();
    type Scope = ();

    fn enter(&mut self, _: Option<()>, _: Place<'_>) -> Option<()> {
        self.size = self.size.saturating_add(1);
        Some(())
    }

    fn null(&mut self, (): ()) -> Result<()> {
        Ok(())
    }

    fn array(
        &mut self,
        (): (),
        meaning: ArrayMeaning,
        head: Head<'_, ()>,
        values: &mut Array<'_, '_, '_, '_>,
    ) -> Result<()> {
        self.size = self.size.saturating_add(head.shape.count());
        self.has_language |= matches!(meaning, ArrayMeaning::Language(_));
        match meaning {
            ArrayMeaning::Logical => values.read_logicals(&mut Discard::default()),
            ArrayMeaning::Integer64 => {
                values.read_whole(&mut Discard::<i64>::default(), "integer64")
            }
            ArrayMeaning::Raw => values.read_bytes(&mut Discard::default()),
            ArrayMeaning::Complex => values.read_complex(&mut Discard::default()),
            ArrayMeaning::Factor => values.read_level_numbers(&mut Discard::default()),
            ArrayMeaning::Date { .. } | ArrayMeaning::Time { .. } => values
                .read_moments(&mut Discard::default(), &mut self.zones, &self.default_zone)
                .map(drop),
            ArrayMeaning::Integer
            | ArrayMeaning::Real
            | ArrayMeaning::Language(mapping::Storage::Closure) => {
                values.read_reals(&mut Discard::default())
            }
            ArrayMeaning::Text | ArrayMeaning::Language(_) => {
                values.read_strings(|_, _, batch| Ok(batch.len())).map(drop)
            }
        }
    }

    fn list(
        &mut self,
        (): (),
        meaning: ListMeaning,
        _: Head<'_, ()>,
        _: Drain<'_, ()>,
    ) -> Result<()> {
        self.has_language |= matches!(meaning, ListMeaning::Language(_));
        Ok(())
    }

    fn keeps_values(&self) -> bool {
        false
    }

    fn duplicate(&mut self, (): &()) -> Result<()> {
        Ok(())
    }
}
