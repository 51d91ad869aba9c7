//! Builds a host's value from a document, and says what the host had no place for.

mod array;
mod properties;

use std::collections::HashSet;
use std::path::Path;
use std::vec::Drain;

use sdml::error::Problem;
use sdml::input::{Origin, Source};
use sdml::model::{Description, Shape};
use sdml::read::{self, Builder, Head, Role, Values};
use sdml::tree::Data;
use sdml::{Error, Result};

use crate::mx::{Array, Value};
use crate::{CLASS, FIELDS, Fields, store, strings};
use properties::Properties;

/// What the caller wants in place of NA where the host cannot hold it (section 1.4).
#[derive(Clone)]
struct Loader {
    na_number: Option<f64>,
    na_string: Option<String>,
    /// Octave has an NA for floating-point numbers; MATLAB has none.
    has_float_na: bool,
}

enum Node {
    Value(Array),
    /// A named list, whose fields may yet become part of a struct array.
    Record(Vec<Vec<u8>>, Vec<Array>),
    Property(Option<Data>),
    Properties(Properties),
}

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Value,
    Frame,
    /// An item of a data frame, which stays a column even if it has one row.
    Column,
    Properties,
    Property {
        is_needed: bool,
    },
}

pub fn read(file: &Path, request: Value<'_>, warnings: &mut Vec<Problem>) -> Result<Fields> {
    let number = |name: &str| {
        Ok::<_, Error>(
            request
                .field(name)?
                .map(|value| value.values::<f64>(false))
                .transpose()?
                .and_then(<[f64]>::first)
                .copied(),
        )
    };
    let loader = Loader {
        na_number: number("na_number")?,
        na_string: request.field("na_string")?.map(strings::text).transpose()?,
        has_float_na: number("is_octave")? == Some(1.0),
    };
    let encoding = request.field("encoding")?.map(strings::text).transpose()?;
    let source = Source { encoding: encoding.as_deref(), ..Source::new(Origin::File(file)) };
    // Properties add two levels to the deepest value that can be written.
    let options = read::Options {
        threads: crate::threads(),
        nesting: 2 * store::NESTING,
        ..Default::default()
    };
    let outcome = read::read(&source, options, || loader.clone())?;
    *warnings = outcome.warnings;
    let finish = |node: Option<Node>| node.map_or_else(Array::empty, Node::into_array);
    let texts = outcome
        .document
        .description
        .unwrap_or_default()
        .fields
        .map(|text| strings::row(text.unwrap_or_default().as_bytes()));
    let mut description = Description::FIELDS
        .into_iter()
        .zip(texts)
        .map(|(name, text)| Ok((name, text?)))
        .collect::<Result<Fields>>()?;
    description.push(("properties", finish(outcome.document.properties)?));
    Ok(vec![
        ("value", finish(outcome.document.dataset)?),
        ("description", Array::record(description)?),
    ])
}

impl Node {
    fn into_array(self) -> Result<Array> {
        match self {
            Self::Value(array) => Ok(array),
            Self::Record(names, items) => Array::structure(
                &[1, 1],
                &names.iter().map(Vec::as_slice).collect::<Vec<_>>(),
                items,
            ),
            Self::Property(_) | Self::Properties(_) => Array::empty(),
        }
    }
}

/// A vector is a column.
fn sizes_of(shape: &Shape) -> Vec<usize> {
    match shape.dims.as_slice() {
        [] | [_] => vec![shape.count(), 1],
        dims => dims.iter().map(|dim| dim.size).collect(),
    }
}

impl Builder for Loader {
    type Node = Node;
    type Scope = Scope;

    fn enter(&mut self, parent: Option<&Scope>, role: Role<'_>) -> Option<Scope> {
        match (parent, role) {
            (Some(Scope::Property { .. }), _) | (Some(Scope::Properties), Role::Properties) => None,
            (Some(Scope::Properties), Role::Item { name, .. }) => {
                Some(Scope::Property { is_needed: properties::is_needed(name) })
            }
            (_, Role::Properties) => Some(Scope::Properties),
            (Some(Scope::Frame), _) => Some(Scope::Column),
            _ => Some(Scope::Value),
        }
    }

    fn empty(&mut self, scope: Scope) -> Result<Node> {
        if matches!(scope, Scope::Property { .. }) {
            Ok(Node::Property(None))
        } else {
            Array::empty().map(Node::Value)
        }
    }

    fn array(
        &mut self,
        scope: &Scope,
        mut head: Head<'_, Node>,
        values: &mut Values<'_, '_, '_>,
    ) -> Result<Node> {
        if let Scope::Property { is_needed } = *scope {
            return is_needed.then(|| Data::read(values, false)).transpose().map(Node::Property);
        }
        let array = self.load_array(&mut head, values, *scope == Scope::Column)?;
        let lost = [("names", has_names(head.shape)), ("info", values.infos().len() > 0)];
        Properties::of(&head).warn_of_losses(&mut head, &lost);
        Ok(Node::Value(array))
    }

    fn begin_list(&mut self, scope: &mut Scope, head: Head<'_, Node>) -> Result<()> {
        if matches!(scope, Scope::Value | Scope::Column) {
            Properties::of(&head).require_plain_storage()?;
            if Properties::of(&head).has_class("data.frame") {
                *scope = Scope::Frame;
            }
        }
        Ok(())
    }

    fn list(
        &mut self,
        scope: &Scope,
        mut head: Head<'_, Node>,
        items: Drain<'_, Node>,
    ) -> Result<Node> {
        match scope {
            Scope::Property { .. } => return Ok(Node::Property(None)),
            Scope::Properties => {
                return Properties::gather(head.shape, items).map(Node::Properties);
            }
            Scope::Value | Scope::Frame | Scope::Column => {}
        }
        let (shape, properties) = (head.shape, Properties::of(&head));
        let names: Vec<&[u8]> =
            (0..shape.count()).map_while(|index| shape.name_of(index)).collect();
        let are_fields = names.len() == shape.count()
            && names.iter().collect::<HashSet<_>>().len() == names.len();
        let is_record = are_fields
            && (properties.word(CLASS) == Some("record")
                || !(names.is_empty() || names.contains(&b"".as_slice())));
        properties.warn_of_losses(&mut head, &[("names", !is_record && has_names(shape))]);
        if properties.word(CLASS) == Some("struct") {
            return struct_array(shape, properties, items).map(Node::Value);
        }
        let items = items.map(Node::into_array).collect::<Result<Vec<_>>>()?;
        if is_record {
            return Ok(Node::Record(names.into_iter().map(<[u8]>::to_vec).collect(), items));
        }
        Array::cell(&sizes_of(shape), items).map(Node::Value)
    }
}

fn has_names(shape: &Shape) -> bool {
    shape.dims.iter().any(|dim| dim.name.is_some() || !dim.names.is_empty())
}

fn struct_array(
    shape: &Shape,
    properties: &Properties,
    elements: Drain<'_, Node>,
) -> Result<Array> {
    let mut names: Option<Vec<Vec<u8>>> = None;
    let mut items = Vec::new();
    for element in elements {
        match element {
            Node::Record(own, fields) if *names.get_or_insert_with(|| own.clone()) == own => {
                items.extend(fields)
            }
            _ => {
                return Err(Error::content(
                    "the elements of a struct array must all have the same fields",
                ));
            }
        }
    }
    let mut seen = HashSet::new();
    let stated = properties
        .words(FIELDS)
        .into_iter()
        .flat_map(|words| words.iter().flatten())
        .filter(|&name| seen.insert(name));
    let names: Vec<&[u8]> = names
        .as_ref()
        .map_or_else(|| stated.collect(), |names| names.iter().map(Vec::as_slice).collect());
    Array::structure(&sizes_of(shape), &names, items)
}
