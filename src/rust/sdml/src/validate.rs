//! Lists the problems in a document, without keeping its values.

use std::vec::Drain;

use crate::Result;
use crate::input::Source;
use crate::inspect::inspect;
use crate::mapping::{self, Array, ArrayMeaning, Head, Host, ListMeaning, Place, Zones};
use crate::model::Node;
use crate::read::{Finding, ParseOptions, Severity};
use crate::table::{differences, join};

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
/// checked against their own zone, or else `default_zone`, as `zones` has it. Any differences from
/// `like` are errors too.
pub fn validate(
    source: &Source<'_>,
    options: ParseOptions,
    zones: Zones<'_>,
    default_zone: &str,
    like: Option<&Node>,
) -> Result<Validation> {
    let interpreting = mapping::Options { read: options, ..Default::default() };
    let (mut findings, Validator { size, has_language, .. }) =
        mapping::examine(source, &interpreting, &join, Validator::new(zones, default_zone))?;
    let has_errors = findings.iter().any(|found| found.severity == Severity::Error);
    match like.map(|like| differences(inspect(source, options)?.entries, like)) {
        // The findings already say why the file has no outline.
        Some(Err(error)) if !has_errors || error.is_cancelled() => return Err(error),
        Some(Ok(problems)) => findings.extend(
            problems.into_iter().map(|problem| Finding { severity: Severity::Error, problem }),
        ),
        _ => {}
    }
    Ok(Validation { findings, size, has_language })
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
