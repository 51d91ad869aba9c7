//! Outlines a document without parsing its values.

use std::vec::Drain;

use crate::Result;
use crate::hints::{self, Hint};
use crate::model::Type;
use crate::path::{self, Step};
use crate::read::{Builder, Head, Role, Values};

/// One list, array or empty item of the dataset.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entry {
    /// The step from the enclosing list, such as `$income`; empty for the dataset itself.
    pub step: String,
    pub depth: usize,
    pub kind: &'static str,
    pub dims: Vec<usize>,
    /// The first class, or else the value of `sdml:type`.
    pub class: Option<String>,
    /// The row count of a data frame.
    pub rows: Option<usize>,
}

/// Collects an [`Entry`] for each node, parents first.
#[derive(Default)]
pub struct Inspector {
    pub entries: Vec<Entry>,
}

pub enum Scope {
    Entry(usize),
    Properties,
    Hint,
    RowNames,
}

fn is_row_names(name: Option<&[u8]>) -> bool {
    name == Some(b"row.names")
}

impl Inspector {
    fn add(&mut self, step: String, depth: usize) -> Scope {
        self.entries.push(Entry { step, depth, kind: "empty", ..Entry::default() });
        Scope::Entry(self.entries.len() - 1)
    }

    fn describe(&mut self, index: usize, kind: &'static str, head: &Head<'_, Hint>) -> Hint {
        let entry = &mut self.entries[index];
        entry.kind = kind;
        entry.dims = head.shape.dims.iter().map(|dim| dim.size).collect();
        if let Some(hints) = Hint::hints(head.properties) {
            entry.class = hints.class.get_str(0).or(hints.storage.as_deref()).map(str::to_owned);
            entry.rows = hints.rows;
        }
        Hint::Nothing
    }
}

impl Builder for Inspector {
    type Node = Hint;
    type Scope = Scope;

    fn enter(&mut self, parent: Option<&Scope>, role: Role<'_>) -> Option<Scope> {
        match (parent, role) {
            (None, Role::Dataset) => Some(self.add(String::new(), 0)),
            (Some(Scope::Entry(_)), Role::Properties) => Some(Scope::Properties),
            (Some(&Scope::Entry(list)), Role::Item { index, name }) => {
                let step = path::render([Step::Item { index, name }].into_iter());
                Some(self.add(step, self.entries[list].depth + 1))
            }
            (Some(Scope::Properties), Role::Item { name, .. }) if is_row_names(name) => {
                Some(Scope::RowNames)
            }
            (Some(Scope::Properties), Role::Item { name, .. }) if hints::is_hint(name) => {
                Some(Scope::Hint)
            }
            _ => None,
        }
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
        match *scope {
            Scope::Entry(index) => Ok(self.describe(index, values.kind().name(), &head)),
            Scope::Hint if *values.kind() == Type::Character => Hint::read_words(values),
            Scope::RowNames => Hint::read_row_count(head.shape, values),
            Scope::Hint | Scope::Properties => Ok(Hint::Nothing),
        }
    }

    fn list(
        &mut self,
        scope: &Scope,
        head: Head<'_, Hint>,
        items: Drain<'_, Hint>,
    ) -> Result<Hint> {
        Ok(match *scope {
            Scope::Entry(index) => self.describe(index, "list", &head),
            Scope::Properties => {
                let names = (0..head.shape.count()).map(|index| head.shape.name_of(index));
                Hint::gather(
                    names.filter(|&name| is_row_names(name) || hints::is_hint(name)),
                    items,
                )
            }
            Scope::Hint | Scope::RowNames => Hint::Nothing,
        })
    }
}
