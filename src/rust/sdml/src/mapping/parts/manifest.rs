//! A file whose dataset is a table of linked parts.

use std::sync::Arc;
use std::vec::Drain;

use super::join::{Wanted, misfit, read_prototype};
use super::joiner::Joiner;
use super::prototype::Prototype;
use crate::error::{Cause, quoted};
use crate::input::Source;
use crate::input::links::{Link, Policy};
use crate::mapping::interpreter::Interpreter;
use crate::mapping::plain::{self, Keep, PlainHost, Spool, data_of};
use crate::mapping::reserved::Reserved;
use crate::mapping::{Choice, MarkValue, Marks, Options, Selection, Zones, finish};
use crate::model::{Description, Node};
use crate::output::Destination;
use crate::read::{self, Builder, Document, Head, Items, Role, Values};
use crate::tree::builder::TreeBuilder;
use crate::write::{self, Sink};
use crate::{Error, Result, tree};

/// What such a file says, without any of its parts.
#[derive(Clone, Debug)]
pub struct Manifest {
    pub(crate) description: Description,
    pub(crate) properties: Option<Node>,
    pub(crate) prototype: Prototype,
    /// Each with its rows.
    pub(crate) parts: Vec<(Link, usize)>,
}

/// Stops the read as soon as the dataset turns out to be something else.
#[derive(Default)]
struct Lister(Option<(Prototype, Vec<(Link, usize)>)>);

const OTHER_DATASET: &str = "another kind of dataset";

fn other_dataset() -> Error {
    Cause::Cancelled(OTHER_DATASET.into()).into()
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Dataset,
    ItsProperties,
    Other,
}

impl Builder for Lister {
    type Node = Node;
    type Scope = Scope;

    fn enter(&mut self, parent: Option<&Scope>, role: Role<'_>) -> Option<Scope> {
        Some(match (parent, role) {
            (_, Role::Dataset) => Scope::Dataset,
            (Some(Scope::Dataset), _) => Scope::ItsProperties,
            _ => Scope::Other,
        })
    }

    fn empty(&mut self, _: Scope) -> Result<Node> {
        Ok(Node::default())
    }

    fn array(
        &mut self,
        scope: &mut Scope,
        head: Head<'_, Node>,
        values: &mut Values<'_, '_, '_>,
    ) -> Result<Node> {
        if *scope == Scope::Dataset {
            Err(other_dataset())
        } else {
            TreeBuilder.array(&mut (), head, values)
        }
    }

    /// An ordinary table's properties may hold a name for each of its rows.
    fn begin_list(&mut self, scope: &mut Scope, head: Head<'_, Node>) -> Result<()> {
        let has_mark = head.shape.dims.iter().any(|dim| dim.names.contains(Reserved::Parts.name()));
        if *scope == Scope::ItsProperties && !has_mark { Err(other_dataset()) } else { Ok(()) }
    }

    fn joins(&self, scope: &Scope) -> bool {
        *scope == Scope::Dataset
    }

    fn join(
        &mut self,
        _: &mut Scope,
        head: Head<'_, Node>,
        items: &mut Items<'_, '_, '_>,
    ) -> Result<Node> {
        let mark = head
            .properties
            .into_iter()
            .flat_map(Node::items)
            .find(|(name, _)| *name == Reserved::Parts.name());
        let mut marks = Marks::<Node>::default();
        marks.read(&[(Reserved::Parts, data_of(mark.ok_or_else(other_dataset)?.1).cloned())])?;
        let (prototype, mut parts) = (read_prototype(items)?, Vec::new());
        for rows in marks.parts.unwrap_or_default() {
            let link = items.advance()?.then(|| items.bare_link()).transpose()?.flatten();
            parts.push((link.ok_or_else(other_dataset)?, rows));
        }
        self.0 = Some((prototype, parts));
        if items.advance()? { Err(other_dataset()) } else { Ok(Node::default()) }
    }

    fn list(
        &mut self,
        _: &mut Scope,
        head: Head<'_, Node>,
        items: Drain<'_, Node>,
    ) -> Result<Node> {
        TreeBuilder.list(&mut (), head, items)
    }
}

impl Manifest {
    /// `None` for any other file, and for one that has a link with a fallback or a part inside it.
    /// That takes no pass over its data. A file that cannot be read is also `None`, since any read
    /// of it will say why.
    pub fn read(source: &Source<'_>) -> Result<Option<Self>> {
        // Links to a whole dataset would move the folder that its own links start from.
        let source = Source { links: Policy { is_off: true, ..source.links }, ..*source };
        match read::read(
            &source,
            read::Options { nesting: tree::NESTING, ..Default::default() },
            Lister::default,
        ) {
            Ok(read::Outcome { document, builder: Lister(listed), .. }) => {
                Ok(listed.map(|(prototype, parts)| Self {
                    description: document.description.unwrap_or_default(),
                    properties: document.properties,
                    prototype,
                    parts,
                }))
            }
            Err(error) if error.is_cancelled() && error.to_string() != OTHER_DATASET => Err(error),
            Err(_) => Ok(None),
        }
    }

    pub(crate) fn write(&self, destination: &mut dyn Destination) -> Result<()> {
        let zones = &mut Zones::utc();
        let marks = Marks {
            parts: Some(self.parts.iter().map(|part| part.1).collect()),
            ..Marks::<Node>::default()
        };
        let marks = marks
            .into_properties()
            .into_iter()
            .map(|(name, MarkValue::Ready(node) | MarkValue::Host(node))| (name.into(), node));
        write::write(destination, &write::Options::default(), |writer| {
            plain::write_description(writer, &self.description, self.properties.as_ref(), zones)?;
            writer.begin_dataset();
            writer.begin_list()?;
            writer.bare_dim(self.parts.len() + 1)?;
            writer.end_dimension();
            writer.properties_now(&marks.collect::<Vec<_>>())?;
            writer.begin_items();
            plain::write(&self.prototype.0, writer, zones)?;
            self.parts.iter().try_for_each(|(link, _)| writer.link(link))?;
            writer.end_list();
            writer.end_dataset();
            Ok(())
        })
    }

    /// The rows in all its parts.
    pub fn row_count(&self) -> usize {
        self.parts.iter().map(|part| part.1).sum()
    }

    /// The rows in each part.
    pub fn part_sizes(&self) -> impl Iterator<Item = usize> {
        self.parts.iter().map(|part| part.1)
    }

    /// All the rows of the wanted columns of one part, in a spool of their own if they are many.
    pub(in crate::mapping) fn spooled_part(
        &self,
        source: &Source<'_>,
        threads: usize,
        index: usize,
        wanted: &Wanted,
        spool: &Spool,
    ) -> Result<Node> {
        let ((link, count), spool) = (&self.parts[index], spool.another());
        let options = wanted.options_for(&Choice::range(0..*count), *count);
        let parsing = read::Options {
            threads,
            nesting: tree::NESTING,
            skips: options.selection.is_partial(),
            ..Default::default()
        };
        let share =
            index as f64 / self.parts.len() as f64..(index + 1) as f64 / self.parts.len() as f64;
        let new_builder =
            || Interpreter::of_part(PlainHost::for_parts(Keep::Spooled(spool.clone())), &options);
        let outcome = read::read_link(source, parsing, link, share, new_builder)?;
        let part = finish(outcome.builder, outcome.document, Vec::new())?
            .document
            .dataset
            .unwrap_or_default();
        self.prototype
            .check(&part, wanted.columns.as_deref(), *count)
            .map_err(|error| self.misfit(error, index))?;
        Ok(part)
    }

    pub(in crate::mapping) fn misfit(&self, error: Error, index: usize) -> Error {
        misfit(error, &quoted(&self.parts[index].0.href))
    }

    /// Writes the table as one ordinary file. Its values wait in `spool`, and not in memory.
    pub fn write_joined(
        &self,
        source: &Source<'_>,
        destination: &mut dyn Destination,
        options: &write::Options<'_>,
        spool: &Arc<Spool>,
        zones: &mut Zones<'_>,
    ) -> Result<()> {
        let wanted = Wanted::of(Selection::default(), &self.prototype, self.row_count())?;
        let (mut joiner, mut before) =
            (Joiner::new(&self.prototype, None, self.row_count(), Some(spool.clone())), 0);
        for (index, count) in self.part_sizes().enumerate().filter(|(_, count)| *count > 0) {
            let part = self.spooled_part(source, options.threads, index, &wanted, spool)?;
            joiner
                .push(part, before, &Choice::range(0..count))
                .map_err(|error| self.misfit(error, index))?;
            before += count;
        }
        plain::write_document(
            destination,
            options,
            (&self.description, self.properties.as_ref()),
            &joiner.finish(false)?,
            zones,
        )
    }
}

/// A document with no links or parts in it, as plain nodes whose data are passed over.
pub(crate) fn read_head(source: &Source<'_>) -> Result<Document<Node>> {
    let source = Source { links: Policy { is_off: true, ..source.links }, ..*source };
    let (options, parsing) = (
        Options::default(),
        read::Options { nesting: tree::NESTING, skips: true, ..Default::default() },
    );
    let outcome = read::read(&source, parsing, || {
        Interpreter::of_part(PlainHost::for_parts(Keep::Heads), &options)
    })?;
    Ok(finish(outcome.builder, outcome.document, Vec::new())?.document)
}
