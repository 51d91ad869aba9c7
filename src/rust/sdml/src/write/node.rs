//! Gives a node in memory to a sink.

use std::borrow::Cow;
use std::ops::Range;

use super::chunk::Chunk;
use super::sink::{Column, Sink};
use crate::model::{Clock, Content, Data, Node, Type};
use crate::{Error, Result};

/// Writes a node, borrowing its values. It recurses, so the node may not be deep.
pub fn write_node<'v>(node: &'v Node, sink: &mut dyn Sink<'v>) -> Result<()> {
    write_share(node, sink, 0.0..1.0)
}

/// `share` is the part of the whole work that the node stands for.
fn write_share<'v>(node: &'v Node, sink: &mut dyn Sink<'v>, share: Range<f64>) -> Result<()> {
    let properties = |sink: &mut dyn Sink<'v>| {
        sink.properties(&node.properties, &mut |sink, index| {
            write_share(&node.properties[index].1, sink, 0.0..0.0)
        })
    };
    match &node.content {
        Content::Empty => sink.empty(),
        Content::List(items) => {
            sink.begin_list()?;
            sink.dims(&node.shape)?;
            sink.end_dimension();
            properties(sink)?;
            sink.begin_items();
            let at = |index: usize| {
                share.start + (share.end - share.start) * index as f64 / items.len() as f64
            };
            for (index, item) in items.iter().enumerate() {
                write_share(item, sink, at(index)..at(index + 1))?;
            }
            sink.end_list();
            Ok(())
        }
        Content::Array(kind, data) => {
            sink.begin_array()?;
            sink.dims(&node.shape)?;
            sink.array_type(kind)?;
            properties(sink)?;
            sink.set_share(share);
            sink.values(kind, &TypedData { kind, data })
        }
    }
}

impl<'v> dyn Sink<'v> + '_ {
    /// Takes the properties of the current node, if there are any. `write` gives each by its index.
    pub fn properties(
        &mut self,
        properties: &[(String, Node)],
        write: &mut dyn FnMut(&mut dyn Sink<'v>, usize) -> Result<()>,
    ) -> Result<()> {
        if properties.is_empty() {
            return Ok(());
        }
        self.begin_properties();
        self.begin_list()?;
        self.dim(properties.len(), None, &mut properties.iter().map(|(name, _)| name.as_bytes()))?;
        self.end_dimension();
        self.begin_items();
        (0..properties.len()).try_for_each(|index| write(self, index))?;
        self.end_list();
        self.end_properties();
        Ok(())
    }

    /// The same, for properties that will not live until the end of the document.
    pub fn properties_now(&mut self, properties: &[(String, Node)]) -> Result<()> {
        self.properties(properties, &mut |sink, index| sink.node_now(&properties[index].1))
    }
}

struct TypedData<'k, 'v> {
    kind: &'k Type,
    data: &'v Data,
}

impl<'v> Column<'v> for TypedData<'_, 'v> {
    fn count(&self) -> usize {
        self.data.count()
    }

    fn chunk(&self, range: Range<usize>) -> Result<Chunk<'v>> {
        let kind = self.kind;
        Ok(match self.data {
            Data::Integers(values) => Chunk::of_integers(kind, values[range].into()),
            Data::Reals(values) => Chunk::of_doubles(kind, values[range].into()),
            Data::Longs(values) => Chunk::of_longs(&values[range]),
            Data::Wide(values) => Chunk::Wide(values[range].into()),
            Data::Complex(values) => Chunk::Complex(values[range].into()),
            Data::Strings(values) => Chunk::Text(range.map(|index| values.get(index)).collect()),
            Data::Lent(values) => {
                match (values.0.texts(range.clone()), kind, values.0.nanoseconds(range.clone())) {
                    (Some(texts), ..) => Chunk::Text(texts),
                    (_, Type::Datetime(Clock::Zoned(zone)), Some(exact)) => {
                        Chunk::ExactTime(exact, zone.clone())
                    }
                    _ => match self.data.slice(range)? {
                        Data::Integers(values) => Chunk::of_integers(kind, values.into()),
                        Data::Reals(values) => Chunk::of_doubles(kind, values.into()),
                        Data::Longs(values) => Chunk::of_longs(&values),
                        Data::Wide(values) => Chunk::Wide(Cow::Owned(values)),
                        Data::Complex(values) => Chunk::Complex(values.into()),
                        Data::Strings(values) => Chunk::OwnedText(values),
                        Data::Lent(_) => {
                            return Err(Error::internal("lent values were lent again"));
                        }
                    },
                }
            }
        })
    }
}
