//! A file whose dataset is a table of linked parts.

use std::cell::RefCell;
use std::sync::Arc;

use super::joiner::Store;
use super::list::PartList;
use super::reader::PartReader;
use super::wanted::Wanted;
use crate::Result;
use crate::error::{Cause, Problem};
use crate::input::Source;
use crate::input::links::{Links, Policy};
use crate::mapping::{self, MarkValue, Marks, Options, PartsHead, Zones};
use crate::model::{Description, Node};
use crate::monitor::Monitor;
use crate::object::{Keep, Object, ObjectHost, Spool, write_description};
use crate::output::Destination;
use crate::read::{self, Document, Items, ParseOptions};
use crate::write::{self, Sink, write_node};

/// What such a file says, without any of its parts.
#[derive(Debug)]
pub struct Manifest {
    pub(super) description: Description,
    pub(super) properties: Option<Object>,
    pub(super) list: PartList,
    /// What had to be guessed.
    pub warnings: Vec<Problem>,
}

impl Manifest {
    /// `None` for any other file, and for one that has a link with a fallback or a part inside it.
    /// That takes no pass over its data. A malformed file is also `None`, since any read of it will
    /// say why.
    pub fn read(source: &Source<'_>) -> Result<Option<Self>> {
        source.with_opened(|source, _| Self::read_opened(source)).or_else(|error| {
            match error.cause() {
                Cause::Cancelled(_) | Cause::Io { .. } | Cause::OutOfMemory => Err(error),
                _ => Ok(None),
            }
        })
    }

    fn read_opened(source: &Source<'_>) -> Result<Option<Self>> {
        if !read::has_parts(source)? {
            return Ok(None);
        }
        let found = RefCell::new(None);
        let list_parts =
            |_: &mut ObjectHost<'_>, head: PartsHead<'_>, items: &mut Items<'_, '_, '_>| {
                let mut list = PartList::begin(items)?;
                list.read_items(head.rows, None, items)?;
                found.replace(Some(PartList { links: Links::of(source), ..list }));
                Ok(Default::default())
            };
        // Links to a whole dataset would move the folder that its own links start from.
        let alone = Source { links: Policy { is_off: true, ..source.links }, ..*source };
        let options = Options {
            read: ParseOptions::for_trees(1),
            keeps_large_integers: true,
            ..Options::default()
        };
        let outcome = mapping::read(&alone, &options, &list_parts, || {
            ObjectHost::new(Keep::Values, Zones::utc(), "")
        })?;
        let (Document { description, properties, .. }, warnings) =
            (outcome.document, outcome.warnings);
        let list = found.take().filter(|list| list.parts.iter().all(|part| part.link.is_some()));
        Ok(list.map(|list| Self {
            description: description.unwrap_or_default(),
            properties,
            list,
            warnings,
        }))
    }

    pub(super) fn write(&self, destination: &mut dyn Destination) -> Result<()> {
        let stored = |object: &Object| object.clone().into_node(&mut Zones::utc());
        let (properties, prototype) =
            (self.properties.as_ref().map(stored).transpose()?, stored(&self.list.prototype.0)?);
        let marks = Marks { parts: Some(self.part_sizes().collect()), ..Marks::<Node>::NONE }
            .into_properties();
        let marks: Vec<_> = marks
            .into_iter()
            .map(|(name, MarkValue::Ready(node) | MarkValue::Host(node))| (name.into(), node))
            .collect();
        write::write(destination, &Default::default(), |writer| {
            write_description(writer, &self.description, properties.as_ref())?;
            writer.begin_dataset();
            writer.begin_list()?;
            writer.bare_dim(self.list.parts.len() + 1)?;
            writer.end_dimension();
            <dyn Sink<'_>>::properties_now(writer, &marks)?;
            writer.begin_items();
            write_node(&prototype, writer)?;
            self.list.all_links().try_for_each(|link| writer.link(link))?;
            writer.end_list();
            writer.end_dataset();
            Ok(())
        })
    }

    /// The rows in each part.
    pub fn part_sizes(&self) -> impl Iterator<Item = usize> {
        self.list.parts.iter().map(|part| part.rows.len())
    }

    /// What tells each part from any other: its checksum, or else its link.
    pub fn part_identities(&self) -> impl Iterator<Item = String> {
        self.list.all_links().map(|link| {
            link.checksum.as_ref().map_or_else(|| link.href.clone(), ToString::to_string)
        })
    }

    /// The table as one ordinary document. Its values wait in `spool`, and not in memory.
    pub fn join(
        &mut self,
        spool: Arc<Spool>,
        threads: usize,
        monitor: Monitor<'_>,
    ) -> Result<Document<Object>> {
        let reader = PartReader { parsing: ParseOptions::for_trees(threads), monitor, cache: None };
        let (table, warnings) = reader.table(
            &self.list,
            &Wanted::of_columns(None, &self.list.prototype),
            Store::Spool(spool),
        )?;
        self.warnings.extend(warnings);
        Ok(Document {
            description: Some(self.description.clone()),
            properties: self.properties.clone(),
            dataset: Some(table),
        })
    }
}
