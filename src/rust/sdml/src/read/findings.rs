//! Collects warnings, and in a validation errors too.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::error::{Error, Position, Problem};
use crate::input::{DAMAGE, Source};
use crate::model::Shape;
use crate::xml::find_breaches;
use crate::{Result, limits};

/// How much a finding matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The file can be read.
    Warning,
    /// The file is not valid.
    Error,
}

/// One thing that a validation found.
#[derive(Clone, Debug, PartialEq)]
pub struct Finding {
    /// How much it matters.
    pub severity: Severity,
    /// What it is, and where.
    pub problem: Problem,
}

pub(super) type NamedNodes = BTreeMap<u64, Option<(String, Shape)>>;

pub(super) struct Findings {
    is_strict: bool,
    list: Vec<Finding>,
    /// How many errors a validation has gone on after.
    pub errors: usize,
    /// How many of the findings have been given their place in the object.
    placed: usize,
    /// The nodes, by their number, of which a validation wants the path and the shape.
    pub named_nodes: NamedNodes,
    pub indexes: Indexes,
}

/// The linked files whose index has let an attempt down, and that the next reads without it.
#[derive(Clone, Default)]
pub(super) struct Indexes {
    pub are_used: bool,
    pub disabled: Vec<PathBuf>,
    pub warnings: Vec<Problem>,
}

impl Indexes {
    /// Each one costs another attempt, so after a few, no index is used.
    pub fn is_trusted(&self, path: &Path) -> bool {
        self.are_used && self.disabled.len() < 8 && !self.disabled.iter().any(|own| own == path)
    }

    /// `damaged` is the file's name, if a checksum was wrong.
    pub fn disable_index(&mut self, path: &Path, damaged: Option<String>) {
        self.disabled.push(path.to_owned());
        self.warnings
            .extend(damaged.map(|part| Problem { part: Some(part), ..Problem::new(DAMAGE, None) }));
    }
}

impl Findings {
    pub fn lenient() -> Self {
        Self {
            is_strict: false,
            list: Vec::new(),
            errors: 0,
            placed: 0,
            named_nodes: NamedNodes::new(),
            indexes: Indexes::default(),
        }
    }

    pub fn strict() -> Self {
        Self { is_strict: true, ..Self::lenient() }
    }

    #[inline]
    pub fn is_strict(&self) -> bool {
        self.is_strict
    }

    pub fn warn(&mut self, message: String, position: Position) {
        if self.list.len() < limits::PROBLEMS {
            let problem = Problem::new(message, Some(position));
            self.list.push(Finding { severity: Severity::Warning, problem });
        }
    }

    /// Notes the error and succeeds, if this is a validation that can go on after it.
    pub fn recover(&mut self, error: Error) -> Result<()> {
        if !self.is_strict || !error.is_recoverable() {
            return Err(error);
        }
        self.note(&error)
    }

    pub fn note(&mut self, error: &Error) -> Result<()> {
        if self.list.len() >= limits::PROBLEMS {
            return Err(Error::limit(format!("stopped after {} problems", limits::PROBLEMS)));
        }
        self.errors += 1;
        self.list.push(Finding { severity: Severity::Error, problem: error.problem() });
        Ok(())
    }

    /// Gives the newest findings their place in the object.
    #[inline]
    pub fn place(&mut self, path: impl FnOnce() -> String) {
        if self.placed < self.list.len() {
            let path = path();
            for finding in &mut self.list[self.placed..] {
                finding.problem.path.get_or_insert_with(|| path.clone());
            }
            self.placed = self.list.len();
        }
    }

    pub fn count(&self) -> usize {
        self.list.len()
    }

    pub fn extend(&mut self, more: impl IntoIterator<Item = Finding>) {
        self.list.extend(more);
    }

    /// Says which linked file the findings from the `first` on are in.
    pub fn place_in_part(&mut self, first: usize, name: impl Fn() -> String) {
        for finding in &mut self.list[first..] {
            finding.problem.part.get_or_insert_with(&name);
        }
    }

    /// Adds what makes a file ill-formed XML, unless one of its own findings is on the same line.
    /// Those start at the `first`.
    pub fn add_breaches(&mut self, source: &Source<'_>, first: usize) -> Result<()> {
        let line = |problem: &Problem| problem.position.map_or(0, |position| position.line);
        let is_own_error =
            |found: &&Finding| found.severity == Severity::Error && found.problem.part.is_none();
        let faulty_lines: foldhash::HashSet<u64> = self.list[first..]
            .iter()
            .filter(is_own_error)
            .map(|found| line(&found.problem))
            .collect();
        let breaches = match source.parse(find_breaches) {
            Err(failure) if failure.is_cancelled() => return Err(failure),
            breaches => breaches.map(|(breaches, _)| breaches).unwrap_or_default(),
        };
        let before = self.list.len();
        let unnoted = breaches.into_iter().filter(|breach| !faulty_lines.contains(&line(breach)));
        self.list.extend(unnoted.map(|problem| Finding { severity: Severity::Error, problem }));
        if self.list.len() > before {
            self.list[first..]
                .sort_by_key(|found| (found.problem.part.clone(), line(&found.problem)));
        }
        Ok(())
    }

    pub fn into_list(self) -> Vec<Finding> {
        self.list
    }
}
