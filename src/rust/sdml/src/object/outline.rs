//! The host that notes what each node is, and reads no data.

use std::vec::Drain;

use super::Object;
use crate::Result;
use crate::mapping::{self, Array, ArrayMeaning, Class, Head, Host, ListMeaning, Place};
use crate::model::{Data, Node, Shape, Strings, Type};
use crate::path::{self, Step};

/// An attribute with more values than this is not shown.
const SMALL_ATTRIBUTE_VALUES: usize = 1000;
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
    pub attributes: Vec<(String, Object)>,
    /// What is compared with a prototype.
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

/// The entries of a node in memory.
pub(crate) fn entries_of(node: &Node) -> Result<Vec<Entry>> {
    Ok(mapping::replay(node, &Default::default(), Inspector::default())?.host.entries)
}

#[derive(Default)]
pub(crate) struct Inspector {
    pub entries: Vec<Entry>,
}

#[derive(Clone, Copy)]
pub(crate) enum Within {
    Entry(usize),
    Attribute,
    /// An item of an attribute that is a list, as units are.
    AttributeItem,
}

impl Inspector {
    fn add(&mut self, step: String, name: &[u8], depth: usize) -> Within {
        let details = Details { name: name.into(), type_name: "NULL", ..Details::default() };
        self.entries.push(Entry { step, depth, kind: "empty", details, ..Entry::default() });
        Within::Entry(self.entries.len() - 1)
    }

    fn describe(
        &mut self,
        index: usize,
        kind: &'static str,
        head: Head<'_, Option<Object>>,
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
) -> Result<Option<Object>> {
    let (mut flags, mut numbers) = (Vec::new(), Vec::new());
    let node = match meaning {
        _ if shape.count() > SMALL_ATTRIBUTE_VALUES => return Ok(None),
        ArrayMeaning::Text => Object::texts(values.collect_strings()?.iter())?,
        ArrayMeaning::Logical => values
            .read_logicals(&mut flags)
            .map(|()| Object::vector(Type::Logical, Data::Integers(flags)))?,
        ArrayMeaning::Integer => values
            .read_reals(&mut numbers)
            .map(|()| Object::vector(Type::INTEGER, Data::Reals(numbers)))?,
        ArrayMeaning::Real => values
            .read_reals(&mut numbers)
            .map(|()| Object::vector(Type::REAL, Data::Reals(numbers)))?,
        _ => return Ok(None),
    };
    Ok(Some(Object { shape: shape.clone(), ..node }))
}

impl Host for Inspector {
    /// The value of a small attribute.
    type Node = Option<Object>;
    type Scope = Within;

    fn enter(&mut self, parent: Option<Within>, place: Place<'_>) -> Option<Within> {
        match (parent, place) {
            (None, Place::Dataset) => Some(self.add(String::new(), b"", 0)),
            (Some(Within::Entry(list)), Place::Item { index, name }) => {
                let step = path::render([Step::Item { index, name }].into_iter());
                Some(self.add(step, name.unwrap_or_default(), self.entries[list].depth + 1))
            }
            (Some(Within::Entry(_)), Place::Attribute(name)) => {
                (!SHOWN_OTHERWISE.contains(&name)).then_some(Within::Attribute)
            }
            (Some(Within::Attribute), Place::Item { index, .. }) => {
                (index < SMALL_ATTRIBUTE_VALUES).then_some(Within::AttributeItem)
            }
            _ => None,
        }
    }

    fn null(&mut self, _: Within) -> Result<Option<Object>> {
        Ok(None)
    }

    fn array(
        &mut self,
        scope: Within,
        meaning: ArrayMeaning,
        head: Head<'_, Self::Node>,
        values: &mut Array<'_, '_, '_, '_>,
    ) -> Result<Self::Node> {
        let Within::Entry(index) = scope else { return small_array(meaning, head.shape, values) };
        let details = &mut self.describe(index, values.kind().name(), head).details;
        details.type_name = meaning.name();
        if meaning == ArrayMeaning::Factor {
            details.levels = values.levels()?.into_owned();
        }
        Ok(None)
    }

    fn list(
        &mut self,
        scope: Within,
        meaning: ListMeaning,
        head: Head<'_, Self::Node>,
        items: Drain<'_, Self::Node>,
    ) -> Result<Self::Node> {
        let Within::Entry(index) = scope else {
            let is_whole = meaning == ListMeaning::Plain && items.len() == head.shape.count();
            let items = items.collect::<Option<Vec<Object>>>().filter(|_| is_whole);
            return Ok(
                items.map(|items| Object { shape: head.shape.clone(), ..Object::list(items) })
            );
        };
        let entry = self.describe(index, "list", head);
        entry.details.type_name =
            if let ListMeaning::Language(storage) = meaning { storage.name() } else { "list" };
        entry.rows = if let ListMeaning::Table { rows, .. } = meaning { Some(rows) } else { None };
        Ok(None)
    }

    fn absent(&mut self, scope: Option<Within>, href: &str) -> Option<Self::Node> {
        if let Some(Within::Entry(index)) = scope {
            let entry = &mut self.entries[index];
            (entry.kind, entry.details.type_name) = ("link", "link");
            entry.attributes.push(("href".into(), Object::words([href])));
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
