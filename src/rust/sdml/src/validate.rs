//! Lists the problems in a document, without keeping its values.

use std::vec::Drain;

use crate::Result;
use crate::input::Source;
use crate::mapping::{self, Array, ArrayMeaning, Head, Host, ListMeaning, Place, Zones};
use crate::model::Node;
use crate::read::{Finding, Options};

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
        values.check(&mut self.zones, &self.default_zone)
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
