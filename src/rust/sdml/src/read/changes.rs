//! Reports the blocks that have changed since a file was written, by column and rows.

use std::ops::Range;

use super::changed_blocks::changed_blocks;
use super::findings::{Finding, NamedNodes, Severity};
use crate::error::{Problem, quoted};
use crate::index::SequenceKind;
use crate::input::{DAMAGE, Opened, Source};
use crate::model::Shape;
use crate::{Result, limits};

/// For each run of changed blocks, what the index says of it.
#[derive(Default)]
pub(super) struct Changes {
    runs: Vec<Option<(u64, SequenceKind, Range<u64>)>>,
    /// An edit mostly changes the length, and damage does not.
    may_be_damage: bool,
}

impl Changes {
    pub fn find(source: &Source<'_>) -> Result<Self> {
        source.with_opened(Self::find_in)
    }

    fn find_in(source: &Source<'_>, opened: &Opened<'_>) -> Result<Self> {
        let Some((index, start)) = opened.stated_index() else { return Ok(Self::default()) };
        let blocks = match source.parse(|input| changed_blocks(index, start, input)) {
            Err(error) if error.is_cancelled() => return Err(error),
            // The validation itself will say why the text cannot be read.
            found => found.map(|(blocks, _)| blocks).unwrap_or_default(),
        };
        let mut changes: Vec<_> =
            blocks.into_iter().take(limits::PROBLEMS).map(|block| index.describe(block)).collect();
        changes.dedup();
        Ok(Self { runs: changes, may_be_damage: index.document_bytes() == start })
    }

    pub fn nodes(&self) -> NamedNodes {
        self.runs.iter().flatten().map(|(node, ..)| (*node, None)).collect()
    }

    pub fn into_findings(self, nodes: &NamedNodes) -> Vec<Finding> {
        let finding = |change: Option<(u64, SequenceKind, Range<u64>)>| {
            let named = change.as_ref().and_then(|(node, ..)| nodes.get(node)?.as_ref());
            let what = match (change, named) {
                (Some((_, kind, range)), Some((_, shape))) if !range.is_empty() => {
                    content(kind, range, shape)
                }
                _ => "the markup around the values".into(),
            };
            let (severity, message) = match self.may_be_damage {
                true => (Severity::Error, format!("{DAMAGE}; the block holds {what}")),
                false => (
                    Severity::Warning,
                    format!("a block has changed since the file was written; it holds {what}"),
                ),
            };
            Finding {
                severity,
                problem: Problem {
                    path: named.map(|(path, _)| path.clone()),
                    ..Problem::new(message, None)
                },
            }
        };
        self.runs.into_iter().map(finding).collect()
    }
}

fn content(kind: SequenceKind, range: Range<u64>, shape: &Shape) -> String {
    let (first, last) = (range.start + 1, range.end);
    let item =
        |number: u64| shape.name_of(number as usize - 1).map_or_else(|| number.to_string(), quoted);
    match kind {
        SequenceKind::Values if shape.dims.len() == 1 => format!("rows {first} to {last}"),
        SequenceKind::Values => format!("values {first} to {last}"),
        SequenceKind::Names => format!("names {first} to {last}"),
        SequenceKind::Items if first == last => format!("part of the item {}", item(first)),
        SequenceKind::Items => format!("part of the items {} to {}", item(first), item(last)),
    }
}
