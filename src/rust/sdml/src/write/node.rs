//! Gives a node in memory to a sink.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use super::chunk::Chunk;
use super::sink::{Column, Sink};
use crate::model::{Content, Data, NA_WIDE, Node, Type};
use crate::text::zone::Zone;
use crate::{Error, Result};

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
            sink.values(kind, &Array { kind, data, clock: None })
        }
    }
}

/// How the doubles of a `datetime` array are meant.
#[derive(Clone)]
pub(crate) enum Clock {
    Days,
    /// Seconds, to be written in a zone that has learnt them all.
    Seconds(Arc<Zone>),
}

/// The values of a node. With no clock, its times are seconds in UTC.
pub(crate) struct Array<'k, 'v> {
    pub kind: &'k Type,
    pub data: &'v Data,
    pub clock: Option<Clock>,
}

impl<'v> Array<'_, 'v> {
    fn integers(&self, values: Cow<'v, [i32]>) -> Chunk<'v> {
        match self.kind {
            Type::Logical => Chunk::Logical(values),
            Type::Categorical(categories) if !categories.has_default_codes() => {
                Chunk::of_positions(&values, &categories.codes)
            }
            _ => Chunk::Integer(values),
        }
    }

    fn doubles(&self, values: Cow<'v, [f64]>) -> Chunk<'v> {
        match (self.kind, &self.clock) {
            (Type::Datetime, Some(Clock::Days)) => Chunk::Date(values),
            (Type::Datetime, Some(Clock::Seconds(zone))) => Chunk::Time(values, zone.clone()),
            (Type::Datetime, None) => Chunk::Time(values, Arc::new(Zone::utc())),
            _ => Chunk::Real(values),
        }
    }

    fn owned(&self, data: Data) -> Result<Chunk<'v>> {
        Ok(match data {
            Data::Integers(values) => self.integers(values.into()),
            Data::Reals(values) => self.doubles(values.into()),
            Data::Days(values) => Chunk::Date(values.into()),
            Data::Longs(_) => Chunk::Wide(
                (0..data.count()).map(|at| data.whole_at(at).unwrap_or(NA_WIDE)).collect(),
            ),
            Data::Wide(values) => Chunk::Wide(values.into()),
            Data::Complex(values) => Chunk::Complex(values.into()),
            Data::Strings(values) => Chunk::OwnedText(values),
            Data::Lent(_) => return Err(Error::internal("lent values were lent again")),
        })
    }
}

impl<'v> Column<'v> for Array<'_, 'v> {
    fn count(&self) -> usize {
        self.data.count()
    }

    fn chunk(&self, range: Range<usize>) -> Result<Chunk<'v>> {
        Ok(match self.data {
            Data::Integers(values) => self.integers(values[range].into()),
            Data::Reals(values) => self.doubles(values[range].into()),
            Data::Strings(values) => Chunk::Text(range.map(|index| values.get(index)).collect()),
            Data::Lent(values) => match values.0.texts(range.clone()) {
                Some(texts) => Chunk::Text(texts),
                None => self.owned(self.data.slice(range)?)?,
            },
            data => self.owned(data.slice(range)?)?,
        })
    }
}
