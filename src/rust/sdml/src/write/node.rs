//! Gives a node in memory to a sink.

use std::ops::Range;
use std::sync::Arc;

use super::chunk::Chunk;
use super::sink::{Column, Sink};
use crate::Result;
use crate::model::{Content, Data, Node, Type};
use crate::text::zone::Zone;

/// Writes a node, borrowing its values. It recurses, so the node may not be deep.
pub fn write_node<'v>(node: &'v Node, sink: &mut dyn Sink<'v>) -> Result<()> {
    match &node.content {
        Content::Empty => sink.empty(),
        Content::List(items) => {
            sink.begin_list()?;
            sink.dims(&node.shape)?;
            sink.end_dimension();
            sink.properties_now(&node.properties)?;
            sink.begin_items();
            items.iter().try_for_each(|item| write_node(item, sink))?;
            sink.end_list();
            Ok(())
        }
        Content::Array(kind, data) => {
            sink.begin_array()?;
            sink.dims(&node.shape)?;
            sink.array_type(kind)?;
            sink.properties_now(&node.properties)?;
            sink.values(kind, &Array { kind, data })
        }
    }
}

struct Array<'v> {
    kind: &'v Type,
    data: &'v Data,
}

impl<'v> Column<'v> for Array<'v> {
    fn count(&self) -> usize {
        self.data.count()
    }

    fn chunk(&self, range: Range<usize>) -> Result<Chunk<'v>> {
        Ok(match (self.data, self.kind) {
            (Data::Integers(values), Type::Logical) => Chunk::Logical(values[range].into()),
            (Data::Integers(values), Type::Categorical(categories)) => {
                Chunk::of_positions(&values[range], &categories.codes)
            }
            (Data::Integers(values), _) => Chunk::Integer(values[range].into()),
            (Data::Days(values), _) => Chunk::Date(values[range].into()),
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
