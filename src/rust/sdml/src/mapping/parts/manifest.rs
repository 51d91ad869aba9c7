//! A file whose dataset is a table of linked parts.

use std::sync::Arc;
use std::vec::Drain;

use super::joiner::Joiner;
use super::list::{Part, PartList, Place, Task, Wanted, read_prototype};
use crate::error::{Cause, Problem};
use crate::input::Source;
use crate::input::links::{Link, Links, Policy};
use crate::mapping::interpreter::Interpreter;
use crate::mapping::plain::{self, Keep, PlainHost, Spool, data_of};
use crate::mapping::reserved::Reserved;
use crate::mapping::{Choice, Key, MarkValue, Marks, Options, Selection, Zones, finish};
use crate::model::{Description, Node};
use crate::monitor::Monitor;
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
    /// All its parts are linked.
    pub(crate) list: PartList,
    /// What had to be guessed.
    pub warnings: Vec<Problem>,
}

/// Stops the read as soon as the dataset turns out to be something else.
#[derive(Default)]
struct Lister(Option<PartList>);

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
        let list =
            PartList::read(read_prototype(items)?, &marks.parts.unwrap_or_default(), None, items)?;
        self.0 = Some(list)
            .filter(|list| list.parts.iter().all(|part| matches!(part.place, Place::Linked(_))));
        Ok(Node::default())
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
    /// That takes no pass over its data. A malformed file is also `None`, since any read of it will
    /// say why.
    pub fn read(source: &Source<'_>) -> Result<Option<Self>> {
        // Links to a whole dataset would move the folder that its own links start from.
        let alone = Source { links: Policy { is_off: true, ..source.links }, ..*source };
        match read::read(
            &alone,
            read::Options { nesting: tree::NESTING, ..Default::default() },
            Lister::default,
        ) {
            Ok(read::Outcome { document, builder: Lister(list), warnings }) => {
                Ok(list.map(|list| Self {
                    description: document.description.unwrap_or_default(),
                    properties: document.properties,
                    list: PartList { links: Links::of(source), ..list },
                    warnings,
                }))
            }
            Err(error) if error.to_string() == OTHER_DATASET => Ok(None),
            Err(error)
                if matches!(
                    error.cause(),
                    Cause::Cancelled(_) | Cause::Io { .. } | Cause::OutOfMemory
                ) =>
            {
                Err(error)
            }
            Err(_) => Ok(None),
        }
    }

    pub(crate) fn links(&self) -> impl Iterator<Item = &Link> {
        self.list.parts.iter().filter_map(|part| match &part.place {
            Place::Linked(pending) => Some(&pending.link),
            Place::Inline(_) => None,
        })
    }

    pub(crate) fn push(&mut self, link: Link, rows: usize) {
        let pending = read::Pending { link, position: Default::default(), has_child: false };
        self.list.parts.push(Part { rows, place: Place::Linked(pending) });
    }

    pub(crate) fn write(&self, destination: &mut dyn Destination) -> Result<()> {
        let zones = &mut Zones::utc();
        let marks = Marks { parts: Some(self.part_sizes().collect()), ..Marks::<Node>::default() };
        let marks = marks
            .into_properties()
            .into_iter()
            .map(|(name, MarkValue::Ready(node) | MarkValue::Host(node))| (name.into(), node));
        write::write(destination, &write::Options::default(), |writer| {
            plain::write_description(writer, &self.description, self.properties.as_ref(), zones)?;
            writer.begin_dataset();
            writer.begin_list()?;
            writer.bare_dim(self.list.parts.len() + 1)?;
            writer.end_dimension();
            writer.properties_now(&marks.collect::<Vec<_>>())?;
            writer.begin_items();
            plain::write(&self.list.prototype.0, writer, zones)?;
            self.links().try_for_each(|link| writer.link(link))?;
            writer.end_list();
            writer.end_dataset();
            Ok(())
        })
    }

    /// The rows in all its parts.
    pub fn row_count(&self) -> usize {
        self.list.row_count()
    }

    /// The rows in each part.
    pub fn part_sizes(&self) -> impl Iterator<Item = usize> {
        self.list.parts.iter().map(|part| part.rows)
    }

    /// All the rows of the wanted columns of one part, in a spool of their own if they are many.
    pub(crate) fn spooled_part(
        &mut self,
        index: usize,
        wanted: &Wanted,
        spool: &Spool,
        threads: usize,
        monitor: Monitor<'_>,
    ) -> Result<Node> {
        let chosen = &Choice::range(0..self.list.parts[index].rows);
        let task = Task { index, wanted, chosen, keep: Keep::Spooled(spool.another()) };
        let parsing = read::Options { threads, nesting: tree::NESTING, ..Default::default() };
        self.list.take_part(&task, parsing, monitor, &mut self.warnings)
    }

    /// The table as one ordinary document. Its values wait in `spool`, and not in memory.
    pub fn join(
        &mut self,
        spool: &Arc<Spool>,
        threads: usize,
        monitor: Monitor<'_>,
    ) -> Result<Document<Node>> {
        let (prototype, mut before) = (self.list.prototype.clone(), 0);
        let wanted = Wanted::of_columns(None, &prototype)?;
        let mut joiner = Joiner::new(&prototype, None, self.row_count(), Some(spool.clone()));
        for (index, count) in
            self.part_sizes().enumerate().filter(|(_, count)| *count > 0).collect::<Vec<_>>()
        {
            let part = self.spooled_part(index, &wanted, spool, threads, monitor)?;
            joiner
                .push(part, before, &Choice::range(0..count))
                .map_err(|error| self.list.misfit(error, index))?;
            before += count;
        }
        Ok(Document {
            description: Some(self.description.clone()),
            properties: self.properties.clone(),
            dataset: Some(joiner.finish(false)?),
        })
    }
}

/// A document with no links or parts in it, as plain nodes. It has only these `columns`, or all.
pub(crate) fn read_table(
    source: &Source<'_>,
    keep: &Keep,
    columns: Option<&[usize]>,
) -> Result<Document<Node>> {
    let source = Source { links: Policy { is_off: true, ..source.links }, ..*source };
    let select = columns.map(|columns| columns.iter().copied().map(Key::Index).collect());
    let options = Options {
        selection: Selection { select, ..Selection::default() },
        keeps_large_integers: true,
        ..Options::default()
    };
    let parsing = read::Options { nesting: tree::NESTING, skips: true, ..Default::default() };
    let outcome = read::read(&source, parsing, || {
        Interpreter::of_part(PlainHost::for_parts(keep.clone()), &options)
    })?;
    Ok(finish(outcome.builder, outcome.document, Vec::new())?.document)
}
