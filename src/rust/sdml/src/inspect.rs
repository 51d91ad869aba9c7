//! Outlines a document without parsing its values.

use std::vec::Drain;

use crate::Result;
use crate::error::Problem;
use crate::input::Source;
use crate::mapping::{self, Array, ArrayMeaning, Class, Head, Host, ListMeaning, Place, compose};
use crate::model::{Data, Description, Node, Shape, Strings, Type};
use crate::path::{self, Step};
use crate::read::Options;

/// An attribute with more values than this is not shown.
pub const SMALL_ATTRIBUTE_VALUES: usize = 1000;
/// What an entry shows in another way.
const SHOWN_OTHERWISE: [&[u8]; 5] = [b"class", b"dim", b"dimnames", b"names", b"row.names"];

/// One list, array or empty item of the dataset.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Entry {
    /// The step from the enclosing list, such as `$income`; empty for the dataset itself.
    pub step: String,
    /// How many lists it is inside.
    pub depth: usize,
    /// `list`, `empty`, the type of an array, or `link` for one that leads nowhere.
    pub kind: &'static str,
    /// The size of each dimension.
    pub dims: Vec<usize>,
    /// The first class, or else what the node stands for.
    pub class: Option<String>,
    /// The row count of a data frame.
    pub rows: Option<usize>,
    /// Its small attributes, such as its label, units, zone and levels.
    pub attributes: Vec<(String, Node)>,
    /// What [`crate::like`] compares.
    pub(crate) details: Details,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Details {
    pub name: Vec<u8>,
    /// Its type in R's words.
    pub type_name: &'static str,
    pub class: Class,
    pub levels: Strings,
    pub is_array: bool,
}

/// The description and the structure of a document.
pub struct Outline {
    /// The description, if there is one.
    pub description: Option<Description>,
    /// Each node of the dataset, parents first.
    pub entries: Vec<Entry>,
    /// What had to be guessed.
    pub warnings: Vec<Problem>,
}

/// Outlines a document. Its values are passed over unchecked.
pub fn inspect(source: &Source<'_>, options: Options) -> Result<Outline> {
    let options = mapping::Options {
        read: Options { skips: true, ..options },
        skips_checks: true,
        ..Default::default()
    };
    let outcome = mapping::read(source, &options, Inspector::default)?;
    Ok(Outline {
        description: outcome.document.description,
        entries: outcome.host.entries,
        warnings: outcome.warnings,
    })
}

/// The entries of a node in memory.
pub(crate) fn entries_of(node: &Node) -> Result<Vec<Entry>> {
    Ok(mapping::replay(node, &Default::default(), Inspector::default())?.host.entries)
}

#[derive(Default)]
struct Inspector {
    entries: Vec<Entry>,
}

#[derive(Clone, Copy)]
enum Scope {
    Entry(usize),
    Attribute,
    /// An item of an attribute that is a list, as units are.
    AttributeItem,
}

impl Inspector {
    fn add(&mut self, step: String, name: &[u8], depth: usize) -> Scope {
        let details = Details { name: name.into(), type_name: "NULL", ..Details::default() };
        self.entries.push(Entry { step, depth, kind: "empty", details, ..Entry::default() });
        Scope::Entry(self.entries.len() - 1)
    }

    fn describe(
        &mut self,
        index: usize,
        kind: &'static str,
        head: Head<'_, Option<Node>>,
    ) -> &mut Entry {
        let entry = &mut self.entries[index];
        (entry.kind, entry.details.class, entry.details.is_array) =
            (kind, head.class.clone(), head.is_array);
        entry.dims = head.shape.dims.iter().map(|dim| dim.size).collect();
        entry.class = head
            .class
            .names()
            .next()
            .or(head.marks.storage.map(|storage| storage.name()))
            .map(str::to_owned);
        let small = head.attributes.into_iter().filter_map(|attribute| {
            Some((String::from_utf8(attribute.name).ok()?, attribute.value?))
        });
        entry.attributes = small.collect();
        entry
    }
}

fn small_array(
    meaning: ArrayMeaning,
    shape: &Shape,
    values: &mut Array<'_, '_, '_, '_>,
) -> Result<Option<Node>> {
    let (mut flags, mut numbers) = (Vec::new(), Vec::new());
    let node = match meaning {
        _ if shape.count() > SMALL_ATTRIBUTE_VALUES => return Ok(None),
        ArrayMeaning::Text => compose::texts(values.collect_strings()?.iter())?,
        ArrayMeaning::Logical => values
            .read_logicals(&mut flags)
            .map(|()| Node::vector(Type::Logical, Data::Integers(flags)))?,
        ArrayMeaning::Integer => values
            .read_reals(&mut numbers)
            .map(|()| Node::vector(Type::INTEGER, Data::Reals(numbers)))?,
        ArrayMeaning::Real => values
            .read_reals(&mut numbers)
            .map(|()| Node::vector(Type::REAL, Data::Reals(numbers)))?,
        _ => return Ok(None),
    };
    Ok(Some(Node { shape: shape.clone(), ..node }))
}

impl Host for Inspector {
    /// The value of a small attribute.
    type Node = Option<Node>;
    type Scope = Scope;

    fn enter(&mut self, parent: Option<Scope>, place: Place<'_>) -> Option<Scope> {
        match (parent, place) {
            (None, Place::Dataset) => Some(self.add(String::new(), b"", 0)),
            (Some(Scope::Entry(list)), Place::Item { index, name }) => {
                let step = path::render([Step::Item { index, name }].into_iter());
                Some(self.add(step, name.unwrap_or_default(), self.entries[list].depth + 1))
            }
            (Some(Scope::Entry(_)), Place::Attribute(name)) => {
                (!SHOWN_OTHERWISE.contains(&name)).then_some(Scope::Attribute)
            }
            (Some(Scope::Attribute), Place::Item { index, .. }) => {
                (index < SMALL_ATTRIBUTE_VALUES).then_some(Scope::AttributeItem)
            }
            _ => None,
        }
    }

    fn null(&mut self, _: Scope) -> Result<Option<Node>> {
        Ok(None)
    }

    fn array(
        &mut self,
        scope: Scope,
        meaning: ArrayMeaning,
        head: Head<'_, Self::Node>,
        values: &mut Array<'_, '_, '_, '_>,
    ) -> Result<Self::Node> {
        let Scope::Entry(index) = scope else { return small_array(meaning, head.shape, values) };
        let details = &mut self.describe(index, values.kind().name(), head).details;
        details.type_name = meaning.name();
        if meaning == ArrayMeaning::Factor {
            details.levels = values.levels()?.into_owned();
        }
        Ok(None)
    }

    fn list(
        &mut self,
        scope: Scope,
        meaning: ListMeaning,
        head: Head<'_, Self::Node>,
        items: Drain<'_, Self::Node>,
    ) -> Result<Self::Node> {
        let Scope::Entry(index) = scope else {
            let is_whole = meaning == ListMeaning::Plain && items.len() == head.shape.count();
            let items = items.collect::<Option<Vec<Node>>>().filter(|_| is_whole);
            return Ok(items.map(|items| Node { shape: head.shape.clone(), ..Node::list(items) }));
        };
        let entry = self.describe(index, "list", head);
        entry.details.type_name =
            if let ListMeaning::Language(storage) = meaning { storage.name() } else { "list" };
        entry.rows = if let ListMeaning::Table { rows, .. } = meaning { Some(rows) } else { None };
        Ok(None)
    }

    fn absent(&mut self, scope: Option<Scope>, href: &str) -> Option<Self::Node> {
        if let Some(Scope::Entry(index)) = scope {
            let entry = &mut self.entries[index];
            (entry.kind, entry.details.type_name) = ("link", "link");
            entry.attributes.push(("href".into(), Node::words([href])));
        }
        Some(None)
    }

    fn keeps_values(&self) -> bool {
        false
    }

    fn duplicate(&mut self, node: &Self::Node) -> Result<Self::Node> {
        Ok(node.clone())
    }
}
