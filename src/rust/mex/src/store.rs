//! Writes a host's value. A column is a vector; any other shape keeps all its dimensions.

use std::path::Path;

use sdml::input::Compression;
use sdml::model::{Description, Shape, Strings, Type};
use sdml::output::Output;
use sdml::path::{self, Step};
use sdml::reserved::Reserved;
use sdml::text::escape::escape;
use sdml::tree::{Data, Node};
use sdml::write::{self, Layout, Writer};
use sdml::xml::is_xml_text;
use sdml::{Error, Result};

use crate::mx::{Class, Value};
use crate::numbers::Numeric;
use crate::{CLASS, FIELDS, SIZE, strings};

/// This recurses, and so do the hosts when they free a value.
pub const NESTING: usize = 500;

pub fn write(file: &Path, value: Value<'_>, request: Value<'_>) -> Result<()> {
    let text = |name: &str| request.field(name)?.map(strings::text).transpose();
    let mut description = Description::default();
    for (field, name) in description.fields.iter_mut().zip(Description::FIELDS) {
        *field = text(name)?;
    }
    if let [.., Some(creator)] = &mut description.fields {
        creator.push_str(concat!(":StatDataML_", env!("CARGO_PKG_VERSION")));
    }
    let layout =
        text("textdata")?.map(|choice| if choice == "TRUE" { Layout::Text } else { Layout::Data });
    let mut output = Output::create(file, Compression::of_path(file))?;
    let options = write::Options { layout, threads: crate::threads(), ..Default::default() };
    write::write(&mut output, &options, |writer| {
        writer.begin_description(&description)?;
        if let Some(properties) = request.field("properties")? {
            writer.begin_properties();
            Storer { writer, steps: Vec::new(), always_lists: true }.store(Some(properties))?;
            writer.end_properties();
        }
        writer.end_description();
        writer.begin_dataset();
        Storer { writer, steps: Vec::new(), always_lists: false }.store(Some(value))?;
        writer.end_dataset();
        Ok(())
    })?;
    output.commit()
}

type Properties = Vec<(String, Node)>;

struct Storer<'s, 'w, 'v> {
    writer: &'s mut Writer<'w, 'v>,
    steps: Vec<Step<'v>>,
    /// Keeps a cell of strings a list, where the format allows no array.
    always_lists: bool,
}

fn words<T: AsRef<str>>(words: impl IntoIterator<Item = T>) -> Node {
    let strings: Strings = words.into_iter().map(Some).collect();
    Node::vector(strings.len(), Type::Character, Data::Strings(strings))
}

fn counts(counts: &[usize]) -> Node {
    Node::vector(
        counts.len(),
        Type::INTEGER,
        Data::Wide(counts.iter().map(|&count| count as i128).collect()),
    )
}

fn class_property(class: Class) -> (String, Node) {
    (CLASS.to_owned(), words([class.name()]))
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

impl<'v> Storer<'_, '_, 'v> {
    fn store(&mut self, value: Option<Value<'v>>) -> Result<()> {
        let Some(value) = value else { return self.writer.empty() };
        let stored = match value.class() {
            _ if self.steps.len() >= NESTING => {
                Err(Error::fatal(format!("values nest more than {NESTING} deep")))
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
        self.writer.begin_array()?;
        self.writer.dims(&shape_of(&value.sizes()))?;
        self.writer.array_type(&kind)?;
        if !matches!(class, Class::Double | Class::Int32 | Class::Logical) {
            self.writer.properties_now(&[class_property(class)])?;
        }
        self.writer.values(&kind, &Numeric(value))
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
        mut properties: Properties,
    ) -> Result<()> {
        if strings.iter().any(|string| string.contains(&0)) {
            return Err(Error::content("cannot store a string that holds NUL"));
        }
        for (name, is_utf8) in [(Reserved::Escaped, true), (Reserved::Native, false)] {
            let needs_it = |string: &[u8]| {
                !is_xml_text(string) && std::str::from_utf8(string).is_ok() == is_utf8
            };
            let positions: Vec<usize> =
                (1..=strings.len()).filter(|&position| needs_it(&strings[position - 1])).collect();
            properties.extend(
                (!positions.is_empty()).then(|| (name.name().to_owned(), counts(&positions))),
            );
        }
        let text = |string: &Vec<u8>| {
            if is_xml_text(string) {
                String::from_utf8_lossy(string).into_owned()
            } else {
                escape(string)
            }
        };
        self.writer.node_now(&Node { shape, properties, ..words(strings.iter().map(text)) })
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
                words(value.field_names().into_iter().map(String::from_utf8_lossy)),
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
            (!is_plain).then(|| (CLASS.to_owned(), words(["record"]))).into_iter().collect();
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
        self.writer.begin_list()?;
        self.writer.dims(shape)?;
        self.writer.end_dimension();
        self.writer.properties_now(properties)?;
        self.writer.begin_items();
        (0..shape.count()).try_for_each(|index| item(self, index))?;
        self.writer.end_list();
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
