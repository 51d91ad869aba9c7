//! Collects warnings, and in a validation errors too.

use std::collections::BTreeMap;

use crate::error::{Error, Position, Problem};
use crate::model::Shape;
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
    /// How many of the findings have been given their place in the object.
    placed: usize,
    /// The nodes, by their number, of which a validation wants the path and the shape.
    pub named_nodes: NamedNodes,
}

impl Findings {
    pub fn lenient() -> Self {
        Self { is_strict: false, list: Vec::new(), placed: 0, named_nodes: NamedNodes::new() }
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
        if self.list.len() >= limits::PROBLEMS {
            return Err(Error::limit(format!("stopped after {} problems", limits::PROBLEMS)));
        }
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

    pub fn into_list(self) -> Vec<Finding> {
        self.list
    }
}
