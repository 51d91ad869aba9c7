//! Writes a host's value. A column is a vector; any other shape keeps all its dimensions.

use sdml::model::{Data, Node, Shape, Type};
use sdml::object::Object;
use sdml::path::{self, Step};
use sdml::tree::TreeSink;
use sdml::write::Sink;
use sdml::{Error, Result};

use crate::conventions::{CLASS, FIELDS, NESTING, SIZE};
use crate::mx::{Class, Value};
use crate::numbers::Numeric;
use crate::strings;

/// `always_lists` keeps a cell of strings a list, where the format allows no array.
pub fn store<'v>(sink: &mut dyn Sink<'v>, value: Value<'v>, always_lists: bool) -> Result<()> {
    Storer { sink, steps: Vec::new(), always_lists }.store(Some(value))
}

pub fn to_object(value: Value<'_>) -> Result<Object> {
    let mut sink = TreeSink::default();
    store(&mut sink, value, false).and_then(|()| Object::of_node(&sink.into_node()))
}

type Properties = Vec<(String, Node)>;

struct Storer<'s, 'v> {
    sink: &'s mut dyn Sink<'v>,
    steps: Vec<Step<'v>>,
    always_lists: bool,
}

fn counts(counts: &[usize]) -> Node {
    Node::vector(Type::INTEGER, Data::Wide(counts.iter().map(|&count| count as i128).collect()))
}

fn class_property(class: Class) -> (String, Node) {
    (CLASS.to_owned(), Node::words([class.name()]))
}

fn shape_of(sizes: &[usize]) -> Shape {
    if let [rows, 1] = *sizes { Shape::vector(rows) } else { Shape::of(sizes) }
}

/// The bytes of a value that is one row of characters, or `''`.
fn as_string(value: Option<Value<'_>>) -> Result<Option<Vec<u8>>> {
    let is_string = |value: &Value<'_>| {
        value.class().ok() == Some(Class::Char) && matches!(value.sizes()[..], [0, 0] | [1, (1..)])
    };
    value.filter(is_string).map(|value| Ok(strings::rows(value)?.concat())).transpose()
}

impl<'v> Storer<'_, 'v> {
    fn store(&mut self, value: Option<Value<'v>>) -> Result<()> {
        let Some(value) = value else { return self.sink.empty() };
        let stored = match value.class() {
            _ if self.steps.len() >= NESTING => {
                Err(Error::limit(format!("values nest more than {NESTING} deep")))
            }
            Ok(Class::Char) => self.characters(value),
            Ok(Class::Cell) => self.cell(value),
            Ok(Class::Struct) => self.structure(value),
            Ok(class) => self.numeric(value, class),
            Err(error) => Err(error),
        };
        stored.map_err(|error| error.within(|| path::render(self.steps.iter().copied())))
    }

    fn numeric(&mut self, value: Value<'v>, class: Class) -> Result<()> {
        let kind = match class {
            _ if value.is_complex() => Type::Complex,
            Class::Double | Class::Single => Type::REAL,
            Class::Logical => Type::Logical,
            _ => Type::INTEGER,
        };
        self.sink.begin_array()?;
        self.sink.dims(&shape_of(&value.sizes()))?;
        self.sink.array_type(&kind)?;
        if !matches!(class, Class::Double | Class::Int32 | Class::Logical) {
            self.sink.properties_now(&[class_property(class)])?;
        }
        self.sink.values(&kind, &Numeric(value))
    }

    fn characters(&mut self, value: Value<'v>) -> Result<()> {
        if let Some(string) = as_string(Some(value))? {
            return self.strings(vec![string], Shape::vector(1), Vec::new());
        }
        let rows = strings::rows(value)?;
        let shape = Shape::vector(rows.len());
        self.strings(
            rows,
            shape,
            vec![class_property(Class::Char), (SIZE.to_owned(), counts(&value.sizes()))],
        )
    }

    fn strings(
        &mut self,
        strings: Vec<Vec<u8>>,
        shape: Shape,
        properties: Properties,
    ) -> Result<()> {
        let mut node = Object::texts(strings.iter().map(|string| Some(string.as_slice())))?
            .into_plain_node()?;
        node.properties.extend(properties);
        self.sink.node_now(&Node { shape, ..node })
    }

    fn cell(&mut self, value: Value<'v>) -> Result<()> {
        let (count, shape) = (value.count(), shape_of(&value.sizes()));
        let items = (0..count).map(|index| value.item(index, 0)).collect::<Result<Vec<_>>>()?;
        let strings = items
            .iter()
            .map_while(|&item| as_string(item).transpose())
            .collect::<Result<Vec<_>>>()?;
        if count > 0 && strings.len() == count && !std::mem::take(&mut self.always_lists) {
            // One string alone would come back as a row of characters.
            return self.strings(
                strings,
                shape,
                (count == 1).then(|| class_property(Class::Cell)).into_iter().collect(),
            );
        }
        self.list(&shape, &[], |storer, index| storer.item(items[index], index, None))
    }

    fn structure(&mut self, value: Value<'v>) -> Result<()> {
        if value.count() == 1 {
            return self.record(value, 0);
        }
        let mut properties = vec![class_property(Class::Struct)];
        if value.count() == 0 {
            properties.push((
                FIELDS.to_owned(),
                Node::words(value.field_names().into_iter().map(String::from_utf8_lossy)),
            ));
        }
        self.list(&shape_of(&value.sizes()), &properties, |storer, index| {
            storer.steps.push(Step::Item { index, name: None });
            storer.record(value, index)?;
            storer.steps.pop();
            Ok(())
        })
    }

    fn record(&mut self, value: Value<'v>, element: usize) -> Result<()> {
        let names = value.field_names();
        let mut shape = Shape::vector(names.len());
        names.iter().try_for_each(|&name| shape.dims[0].names.push(Some(name)))?;
        let is_plain = !names.is_empty() && !names.contains(&b"".as_slice());
        let properties: Properties =
            (!is_plain).then(|| (CLASS.to_owned(), Node::words(["record"]))).into_iter().collect();
        self.list(&shape, &properties, |storer, index| {
            storer.item(value.item(element, index)?, index, Some(names[index]))
        })
    }

    fn list(
        &mut self,
        shape: &Shape,
        properties: &[(String, Node)],
        mut item: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        self.always_lists = false;
        self.sink.begin_list()?;
        self.sink.dims(shape)?;
        self.sink.end_dimension();
        self.sink.properties_now(properties)?;
        self.sink.begin_items();
        (0..shape.count()).try_for_each(|index| item(self, index))?;
        self.sink.end_list();
        Ok(())
    }

    fn item(
        &mut self,
        value: Option<Value<'v>>,
        index: usize,
        name: Option<&'v [u8]>,
    ) -> Result<()> {
        self.steps.push(Step::Item { index, name });
        self.store(value)?;
        self.steps.pop();
        Ok(())
    }
}
