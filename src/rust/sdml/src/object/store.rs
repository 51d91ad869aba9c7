//! Turns objects into the nodes that a file stores. Their values move, and are not copied.

use std::ops::Range;

use super::{Keep, Object, ObjectHost};
use crate::Result;
use crate::mapping::construct::{Classed, choose};
use crate::mapping::soundness::check_codes;
use crate::mapping::{self, ArrayMeaning, Class, Escapes, MarkValue, Zones, escape, escape_name};
use crate::model::{Content, Data, Description, Lend, Node, Strings, Type};
use crate::output::Destination;
use crate::read::Document;
use crate::write::{self, Sink, WriteOptions, Writer, write_node};

/// Writes a whole document, unless a reader would refuse its objects.
pub fn write_document(
    destination: &mut dyn Destination,
    options: &WriteOptions<'_>,
    document: Document<Object>,
    zones: &mut Zones<'_>,
) -> Result<()> {
    let mut stored = |object: Option<Object>| {
        object
            .filter(|object| !object.is_null())
            .map(|object| object.into_sound_node(zones))
            .transpose()
    };
    let (properties, dataset) = (stored(document.properties)?, stored(document.dataset)?);
    write::write(destination, options, |writer| {
        write_description(writer, &document.description.unwrap_or_default(), properties.as_ref())?;
        dataset.iter().try_for_each(|dataset| {
            writer.begin_dataset();
            write_node(dataset, writer).map(|()| writer.end_dataset())
        })
    })
}

pub(crate) fn write_description(
    writer: &mut Writer<'_, '_>,
    description: &Description,
    properties: Option<&Node>,
) -> Result<()> {
    writer.begin_description(description)?;
    if let Some(properties) = properties {
        writer.begin_properties();
        writer.node_now(properties)?;
        writer.end_properties();
    }
    writer.end_description();
    Ok(())
}

impl Object {
    /// The node that is written for it, with its times in their zones as `zones` has them.
    pub fn into_node(self, zones: &mut Zones<'_>) -> Result<Node> {
        self.stored(&mut Some(zones))
    }

    /// The same, unless a reader would refuse it for anything but its values.
    pub fn into_sound_node(self, zones: &mut Zones<'_>) -> Result<Node> {
        let node = self.into_node(zones)?;
        mapping::replay(&node, &Default::default(), ObjectHost::for_parts(Keep::Heads))
            .map(|_| node)
    }

    /// A node that spells factors, dates and times as numbers, which takes no look at its values.
    /// It is for [`mapping::replay`], and not for a file.
    pub fn into_plain_node(self) -> Result<Node> {
        self.stored(&mut None)
    }

    /// The object that a node stands for.
    pub fn of_node(node: &Node) -> Result<Self> {
        let options = mapping::Options { keeps_large_integers: true, ..Default::default() };
        Ok(mapping::replay(node, &options, ObjectHost::for_parts(Keep::Values))?
            .document
            .dataset
            .unwrap_or_default())
    }

    fn stored(mut self, zones: &mut Option<&mut Zones<'_>>) -> Result<Node> {
        zones.as_mut().map(|zones| self.take_construct(zones)).transpose()?;
        let (marks, mut properties) =
            (self.marks.map(|marks| *marks).unwrap_or_default(), Vec::new());
        let escapes = marks.escapes.clone();
        for (name, value) in marks.into_properties() {
            properties.push((
                name.into(),
                match value {
                    MarkValue::Ready(node) => node,
                    MarkValue::Host(object) => object.stored(zones)?,
                },
            ));
        }
        for (name, value) in self.attributes {
            properties.push((
                String::from_utf8_lossy(&escape_name(name.as_bytes())).into(),
                value.stored(zones)?,
            ));
        }
        let content = match self.content {
            Content::Empty => Content::Empty,
            Content::Array(kind, data) => Content::Array(kind, Escaped::of(data, escapes)?),
            Content::List(items) => Content::List(
                items.into_iter().map(|item| item.stored(zones)).collect::<Result<_>>()?,
            ),
        };
        Ok(Node { shape: self.shape, properties, content })
    }

    /// Gives a vector of numbers the type that it is written with, and the marks that go with that.
    fn take_construct(&mut self, zones: &mut Zones<'_>) -> Result<()> {
        let Content::Array(kind @ (Type::Integer(_) | Type::Real(_) | Type::Complex), data) =
            &self.content
        else {
            return Ok(());
        };
        let meaning = self.meaning()?;
        if meaning == Some(ArrayMeaning::Factor) {
            let levels = self.attribute("levels").map_or(0, |levels| levels.shape.count());
            data.each_block(|_, block| {
                if let Data::Integers(codes) = block { check_codes(codes, levels) } else { Ok(()) }
            })?;
        }
        let is_whole = matches!(kind, Type::Integer(_)) && meaning != Some(ArrayMeaning::Integer64);
        let is_classed =
            !self.attributes.is_empty() && *kind != Type::Complex && self.marks().storage.is_none();
        let numbers =
            is_classed.then(|| NumberVector { object: self, data, class: self.class(), is_whole });
        let Some(construct) = numbers.map(|numbers| choose(&numbers, zones)).transpose()?.flatten()
        else {
            let mut marks = mapping::Marks::<Self>::NONE;
            data.each_block(|start, block| {
                match block {
                    Data::Reals(values) => marks.note_nans(start, values.iter().copied()),
                    Data::Complex(values) => marks
                        .note_nans(2 * start, values.iter().flat_map(|value| [value.re, value.im])),
                    _ => {}
                }
                Ok(())
            })?;
            if !marks.nans.is_empty() {
                self.marks_mut().nans = marks.nans;
            }
            return Ok(());
        };
        self.attributes.retain(|(name, _)| !construct.implied.contains(&name.as_str()));
        self.marks_mut().storage = construct.storage;
        if let Content::Array(kind, _) = &mut self.content {
            *kind = construct.kind;
        }
        Ok(())
    }
}

struct NumberVector<'o> {
    object: &'o Object,
    data: &'o Data,
    class: Class,
    is_whole: bool,
}

impl Classed for NumberVector<'_> {
    fn class(&self) -> &Class {
        &self.class
    }

    fn is_whole(&self) -> bool {
        self.is_whole
    }

    fn texts(&self, name: &str) -> Result<(Strings, bool)> {
        let Some((value, exact)) =
            self.object.attribute(name).and_then(|value| Some((value, value.strings()?)))
        else {
            return Ok(Default::default());
        };
        let mut shown = Strings::default();
        escaped(exact, 0, &value.marks().escapes)?
            .iter()
            .try_for_each(|text| shown.push(text.or(Some(b"NA"))))?;
        Ok((shown, value.is_bare() && exact.iter().all(|text| text.is_some())))
    }

    fn bare_numbers(&self, name: &str) -> Option<(Type, Vec<f64>)> {
        let value = self.object.attribute(name).filter(|value| value.is_bare())?;
        let Content::Array(kind, data) = &value.content else { return None };
        // Integers past 32 bits are doubles in R.
        let numbers = data.numbers()?;
        let is_wide = numbers.iter().any(|number| number.abs() > f64::from(i32::MAX));
        Some((if is_wide { Type::REAL } else { kind.clone() }, numbers))
    }

    fn all_doubles(&self, test: &mut dyn FnMut(&[f64]) -> Result<bool>) -> Result<bool> {
        let mut holds = true;
        self.data.each_block(|_, block| {
            holds = holds
                && match block {
                    Data::Reals(values) => test(values)?,
                    _ => test(
                        &(0..block.count()).filter_map(|at| block.real_at(at)).collect::<Vec<_>>(),
                    )?,
                };
            Ok(())
        })?;
        Ok(holds)
    }
}

/// Strings that start at this index of their vector, with those in `escapes` escaped.
fn escaped(strings: &Strings, start: usize, escapes: &Escapes) -> Result<Strings> {
    let mut all = Strings::default();
    for (index, text) in (start..).zip(strings.iter()) {
        let own = text
            .filter(|_| escapes.binary_search_by_key(&index, |escape| escape.0).is_ok())
            .map(escape);
        all.push(own.as_ref().map(String::as_bytes).or(text))?;
    }
    Ok(all)
}

#[derive(Debug)]
struct Escaped(Data, Escapes);

impl Escaped {
    fn of(data: Data, mut escapes: Escapes) -> Result<Data> {
        escapes.sort_unstable_by_key(|escape| escape.0);
        match &data {
            _ if escapes.is_empty() => Ok(data),
            Data::Strings(strings) => escaped(strings, 0, &escapes).map(Data::Strings),
            _ => Ok(Data::lent(Self(data, escapes))),
        }
    }
}

impl Lend for Escaped {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn get(&self, range: Range<usize>) -> Result<Data> {
        match self.0.slice(range.clone())? {
            Data::Strings(strings) => escaped(&strings, range.start, &self.1).map(Data::Strings),
            other => Ok(other),
        }
    }
}
