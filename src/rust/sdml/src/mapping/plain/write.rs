//! Writes plain nodes, each in the construct of the format that holds it exactly.

use std::borrow::Cow;
use std::ops::Range;

use crate::Result;
use crate::mapping::compose::{self, plain_strings};
use crate::mapping::soundness::check_codes;
use crate::mapping::{ArrayMeaning, CODES, CYCLIC, MarkValue, Marks, Storage, Zones, class_of};
use crate::model::{Content, Data, Description, Node, Type};
use crate::output::Destination;
use crate::write::{self, Array, Clock, Sink, Writer};

/// Writes a whole document, whose times are in their own zones as `zones` has them.
pub fn write_document(
    destination: &mut dyn Destination,
    options: &write::Options<'_>,
    (description, properties): (&Description, Option<&Node>),
    dataset: &Node,
    zones: &mut Zones<'_>,
) -> Result<()> {
    write::write(destination, options, |writer| {
        write_description(writer, description, properties, zones)?;
        if dataset.content != Content::Empty {
            writer.begin_dataset();
            write(dataset, writer, zones)?;
            writer.end_dataset();
        }
        Ok(())
    })
}

pub(in crate::mapping) fn write_description<'v>(
    writer: &mut Writer<'_, 'v>,
    description: &Description,
    properties: Option<&'v Node>,
    zones: &mut Zones<'_>,
) -> Result<()> {
    writer.begin_description(description)?;
    if let Some(properties) = properties {
        writer.begin_properties();
        write_share(properties, writer, zones, 0.0..0.0)?;
        writer.end_properties();
    }
    writer.end_description();
    Ok(())
}

/// Writes a node, borrowing its values. It recurses, so the node may not be deep.
pub fn write<'v>(node: &'v Node, sink: &mut dyn Sink<'v>, zones: &mut Zones<'_>) -> Result<()> {
    write_share(node, sink, zones, 0.0..1.0)
}

fn write_share<'v>(
    node: &'v Node,
    sink: &mut dyn Sink<'v>,
    zones: &mut Zones<'_>,
    share: Range<f64>,
) -> Result<()> {
    match &node.content {
        Content::Empty => sink.empty(),
        Content::List(items) => {
            sink.begin_list()?;
            sink.dims(&node.shape)?;
            sink.end_dimension();
            write_properties(node, Marks::default(), &[], sink, zones)?;
            sink.begin_items();
            let at = |index: usize| {
                share.start + (share.end - share.start) * index as f64 / items.len() as f64
            };
            items.iter().enumerate().try_for_each(|(index, item)| {
                write_share(item, sink, zones, at(index)..at(index + 1))
            })?;
            sink.end_list();
            Ok(())
        }
        Content::Array(kind, data) => {
            let Construct { kind, clock, marks, implied } = Construct::of(node, kind, data, zones)?;
            sink.begin_array()?;
            sink.dims(&node.shape)?;
            sink.array_type(&kind)?;
            write_properties(node, marks, &implied, sink, zones)?;
            sink.set_share(share);
            sink.values(&kind, &Array { kind: &kind, data, clock })
        }
    }
}

fn write_properties<'v>(
    node: &'v Node,
    marks: Marks<Node>,
    implied: &[&str],
    sink: &mut dyn Sink<'v>,
    zones: &mut Zones<'_>,
) -> Result<()> {
    let marks = marks.into_properties();
    let own = || node.properties.iter().filter(|(name, _)| !implied.contains(&name.as_str()));
    let count = marks.len() + own().count();
    if count == 0 {
        return Ok(());
    }
    sink.begin_properties();
    sink.begin_list()?;
    sink.dim(
        count,
        None,
        &mut marks.iter().map(|mark| mark.0.as_bytes()).chain(own().map(|own| own.0.as_bytes())),
    )?;
    sink.end_dimension();
    sink.begin_items();
    marks
        .iter()
        .try_for_each(|(_, MarkValue::Ready(mark) | MarkValue::Host(mark))| sink.node_now(mark))?;
    own().try_for_each(|(_, value)| write_share(value, sink, zones, 0.0..0.0))?;
    sink.end_list();
    sink.end_properties();
    Ok(())
}

/// How an array is written.
struct Construct<'n> {
    kind: Cow<'n, Type>,
    clock: Option<Clock>,
    marks: Marks<Node>,
    /// The properties that its type makes needless.
    implied: Vec<&'static str>,
}

/// Whether a test holds for every block of doubles, which is given with the index of its first.
fn all_doubles(data: &Data, mut test: impl FnMut(usize, &[f64]) -> Result<bool>) -> Result<bool> {
    if let Data::Reals(values) = data {
        return test(0, values);
    }
    for block in data.blocks() {
        let holds = match data.slice(block.clone())? {
            Data::Reals(values) => test(block.start, &values)?,
            Data::Complex(values) => test(2 * block.start, bytemuck::cast_slice(&values))?,
            _ => false,
        };
        if !holds {
            return Ok(false);
        }
    }
    Ok(true)
}

impl<'n> Construct<'n> {
    fn of(node: &Node, kind: &'n Type, data: &Data, zones: &mut Zones<'_>) -> Result<Self> {
        let mut construct = Self {
            kind: Cow::Borrowed(kind),
            clock: None,
            marks: Marks::default(),
            implied: Vec::new(),
        };
        let class = class_of(node);
        match ArrayMeaning::of_node(node)?
            .filter(|_| matches!(kind, Type::Integer(_) | Type::Real(_)))
        {
            Some(ArrayMeaning::Factor) => {
                let levels = node.property("levels").map_or(0, |levels| levels.shape.count());
                for block in data.blocks() {
                    if let Data::Integers(codes) = data.slice(block)? {
                        check_codes(&codes, levels)?;
                    }
                }
                construct.categorise(node);
            }
            Some(ArrayMeaning::Date { .. })
                if all_doubles(data, |_, days| Ok(compose::dates_fit(days)))? =>
            {
                construct.clock = Some(Clock::Days)
            }
            Some(ArrayMeaning::Time { .. }) => {
                let zone = node
                    .property("tzone")
                    .and_then(Node::strings)
                    .and_then(|names| names.get_str(0));
                // With no zone of their own, any offset is exact, and UTC is the same everywhere.
                let zone = zone.filter(|name| !name.is_empty()).unwrap_or("UTC");
                if all_doubles(data, |_, seconds| compose::times_fit(seconds, zones, zone))? {
                    construct.clock =
                        Some(Clock::Seconds(zones.zone_covering(zone, std::iter::empty())?));
                }
            }
            _ => {}
        }
        if construct.clock.is_some() {
            construct.kind = Cow::Owned(Type::Datetime);
            construct.marks.storage = matches!(kind, Type::Integer(_)).then_some(Storage::Integer);
        } else if matches!(kind, Type::Real(_) | Type::Complex) {
            all_doubles(data, |first, doubles| {
                construct.marks.note_nans(first, doubles.iter().copied());
                Ok(true)
            })?;
        }
        let is_implied = class.names().eq(compose::implied_class(&construct.kind).iter().copied());
        construct.implied.extend(
            node.property("class").and_then(plain_strings).filter(|_| is_implied).map(|_| "class"),
        );
        Ok(construct)
    }

    fn categorise(&mut self, factor: &Node) {
        const NAMES: [&str; 3] = ["levels", CYCLIC, CODES];
        let mut left: Vec<_> = factor
            .properties
            .iter()
            .filter(|(name, _)| NAMES.contains(&name.as_str()))
            .cloned()
            .collect();
        if let Some(categories) = compose::categories(&class_of(factor), &mut left) {
            self.kind = Cow::Owned(Type::Categorical(categories));
            self.implied
                .extend(NAMES.iter().filter(|name| left.iter().all(|(left, _)| left != *name)));
        }
    }
}
