//! A whole document in memory, for small data and for tests.

use std::ops::Range;
use std::sync::Arc;
use std::vec::Drain;

use crate::Result;
use crate::input::Source;
use crate::model::{Complex64, Shape, Strings, Type};
use crate::read::{self, Builder, Document, Head, Role, Values, Width};
use crate::text::zone::Zone;
use crate::write::{self, Chunk, Column, Writer};

/// Writing and dropping a tree recurse, so it may not be deep.
pub const NESTING: usize = 500;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Node {
    pub shape: Shape,
    pub properties: Vec<(String, Node)>,
    pub content: Content,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Content {
    #[default]
    Empty,
    List(Vec<Node>),
    Array(Type, Data),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Data {
    /// Logical values, integers, or the positions of labels counted from 1.
    Integers(Vec<i32>),
    /// Reals, integers past 32 bits, or times: days if the class is Date, else seconds.
    Reals(Vec<f64>),
    /// Integers of class integer64.
    Wide(Vec<i128>),
    Complex(Vec<Complex64>),
    Strings(Strings),
}

impl Node {
    pub fn vector(length: usize, kind: Type, data: Data) -> Self {
        Self {
            shape: Shape::vector(length),
            properties: Vec::new(),
            content: Content::Array(kind, data),
        }
    }

    pub fn property(&self, name: &str) -> Option<&Self> {
        self.properties.iter().find(|(key, _)| key == name).map(|(_, value)| value)
    }

    pub fn strings(&self) -> Option<&Strings> {
        if let Content::Array(_, Data::Strings(strings)) = &self.content {
            Some(strings)
        } else {
            None
        }
    }

    pub fn inherits(&self, class: &str) -> bool {
        self.property("class").and_then(Self::strings).is_some_and(|all| all.contains(class))
    }

    /// The items of a list, with their names.
    pub fn items(&self) -> impl Iterator<Item = (&str, &Self)> {
        let items = if let Content::List(items) = &self.content { items.as_slice() } else { &[] };
        let names = self.shape.dims.first().map(|dim| &dim.names);
        let name = move |index| names.and_then(|names| names.get_str(index)).unwrap_or("");
        items.iter().enumerate().map(move |(index, item)| (name(index), item))
    }

    pub fn write<'v>(&'v self, writer: &mut Writer<'_, 'v>) -> Result<()> {
        match &self.content {
            Content::Empty => writer.empty(),
            Content::List(items) => {
                writer.begin_list()?;
                writer.dims(&self.shape)?;
                writer.end_dimension();
                write_properties(&self.properties, writer)?;
                write_items(items.iter(), writer)
            }
            Content::Array(kind, data) => {
                writer.begin_array()?;
                writer.dims(&self.shape)?;
                writer.array_type(kind)?;
                write_properties(&self.properties, writer)?;
                writer.values(kind, &Array { kind, data, is_date: self.inherits("Date") })
            }
        }
    }
}

/// Writes `<properties>`, unless there are none.
pub(crate) fn write_properties<'v>(
    properties: &'v [(String, Node)],
    writer: &mut Writer<'_, 'v>,
) -> Result<()> {
    if !properties.is_empty() {
        writer.begin_properties();
        writer.begin_list()?;
        writer.dim(properties.len(), None, properties.iter().map(|(name, _)| name))?;
        writer.end_dimension();
        write_items(properties.iter().map(|(_, value)| value), writer)?;
        writer.end_properties();
    }
    Ok(())
}

fn write_items<'v>(
    mut items: impl Iterator<Item = &'v Node>,
    writer: &mut Writer<'_, 'v>,
) -> Result<()> {
    writer.begin_items();
    items.try_for_each(|item| item.write(writer))?;
    writer.end_list();
    Ok(())
}

struct Array<'v> {
    kind: &'v Type,
    data: &'v Data,
    is_date: bool,
}

impl<'v> Column<'v> for Array<'v> {
    fn count(&self) -> usize {
        match self.data {
            Data::Integers(values) => values.len(),
            Data::Reals(values) => values.len(),
            Data::Wide(values) => values.len(),
            Data::Complex(values) => values.len(),
            Data::Strings(values) => values.len(),
        }
    }

    fn chunk(&self, range: Range<usize>) -> Result<Chunk<'v>> {
        Ok(match (self.data, self.kind) {
            (Data::Integers(values), Type::Logical) => Chunk::Logical(values[range].into()),
            (Data::Integers(values), Type::Categorical(categories)) => {
                Chunk::of_positions(&values[range], &categories.codes)
            }
            (Data::Integers(values), _) => Chunk::Integer(values[range].into()),
            (Data::Reals(values), Type::Datetime) if self.is_date => {
                Chunk::Date(values[range].into())
            }
            (Data::Reals(values), Type::Datetime) => {
                Chunk::Time(values[range].into(), Arc::new(Zone::utc()))
            }
            (Data::Reals(values), _) => Chunk::Real(values[range].into()),
            (Data::Wide(values), _) => Chunk::Wide(values[range].into()),
            (Data::Complex(values), _) => Chunk::Complex(values[range].into()),
            (Data::Strings(values), _) => {
                Chunk::Text(range.map(|index| values.get(index)).collect())
            }
        })
    }
}

/// Builds [`Node`]s. Times with no offset are taken as UTC, and `info` is left out.
pub struct TreeBuilder;

impl TreeBuilder {
    /// A node with its shape and properties, and no content yet.
    fn start(head: &Head<'_, Node>) -> Node {
        let items = head.properties.into_iter().flat_map(Node::items);
        let properties = items.map(|(name, value)| (name.to_owned(), value.clone())).collect();
        Node { shape: head.shape.clone(), properties, content: Content::Empty }
    }
}

impl Data {
    pub fn read(values: &mut Values<'_, '_, '_>, is_date: bool) -> Result<Self> {
        let (mut integers, mut reals) = (Vec::new(), Vec::new());
        let mut width = Width::Narrow;
        if is_date {
            values.allow_dates();
        }
        match values.kind() {
            Type::Logical => values.read_logicals(&mut integers)?,
            Type::Categorical(_) => values.read_categories(&mut integers)?,
            Type::Integer(_) => width = values.read_integers(&mut integers, &mut reals)?,
            Type::Real(_) => return values.read_reals(&mut reals).map(|()| Self::Reals(reals)),
            Type::Datetime if is_date => {
                return values.read_days(&mut reals).map(|()| Self::Reals(reals));
            }
            Type::Datetime => {
                values.read_times(&mut reals, |_| Ok(Arc::new(Zone::utc())))?;
                return Ok(Self::Reals(reals));
            }
            Type::Complex => {
                let mut numbers = Vec::new();
                return values.read_complex(&mut numbers).map(|()| Self::Complex(numbers));
            }
            Type::Character => return values.collect_strings().map(Self::Strings),
        }
        Ok(if width == Width::Wide { Self::Reals(reals) } else { Self::Integers(integers) })
    }
}

impl Builder for TreeBuilder {
    type Node = Node;
    type Scope = ();

    fn enter(&mut self, _: Option<&()>, _: Role<'_>) -> Option<()> {
        Some(())
    }

    fn empty(&mut self, (): ()) -> Result<Node> {
        Ok(Node::default())
    }

    fn array(
        &mut self,
        (): &(),
        head: Head<'_, Node>,
        values: &mut Values<'_, '_, '_>,
    ) -> Result<Node> {
        let mut node = Self::start(&head);
        let data = if node.inherits("integer64") && matches!(values.kind(), Type::Integer(_)) {
            let mut wide = Vec::new();
            values.read_whole(&mut wide, "integer64").map(|()| Data::Wide(wide))?
        } else {
            Data::read(values, node.inherits("Date"))?
        };
        node.content = Content::Array(values.kind().clone(), data);
        Ok(node)
    }

    fn list(&mut self, (): &(), head: Head<'_, Node>, items: Drain<'_, Node>) -> Result<Node> {
        Ok(Node { content: Content::List(items.collect()), ..Self::start(&head) })
    }
}

pub fn read(source: &Source<'_>, options: read::Options) -> Result<Document<Node>> {
    let options = read::Options { nesting: options.nesting.min(NESTING), ..options };
    Ok(read::read(source, options, || TreeBuilder)?.document)
}

/// A document that holds just this node.
pub fn to_bytes(node: &Node, options: &write::Options<'_>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    write::write(&mut bytes, options, |writer| {
        if !matches!(node.content, Content::Empty) {
            writer.begin_dataset();
            node.write(writer)?;
            writer.end_dataset();
        }
        Ok(())
    })?;
    Ok(bytes)
}
