//! Extensions, kept in one table with the place that each belongs to.

use foldhash::HashMap;
use sdml::Result;
use sdml::input::Source;
use sdml::tree::Node;

use crate::document::{self, Document};
use crate::markup::Markup;
use crate::value::{COUNT, Cell, Rows, TEXT};
use crate::view::View;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place<'p> {
    /// The name of the field or taxonomy; `None` for the dictionary itself.
    pub owner: Option<&'p str>,
    pub element: &'p str,
    /// Which value, interval or relation of the owner, counted from 1.
    pub index: Option<usize>,
}

impl<'p> Place<'p> {
    pub const DICTIONARY: Self = Self { owner: None, element: "DataDictionary", index: None };

    pub fn of(owner: &'p str, element: &'p str, index: Option<usize>) -> Self {
        Self { owner: Some(owner), element, index }
    }
}

/// Extensions by the place that they are written in, which is not always the order of the file.
#[derive(Default)]
pub struct Found(Vec<(OwnedPlace, [Option<String>; 4])>);

type OwnedPlace = (Option<String>, String, Option<usize>);

impl Found {
    /// Reads the current element, which is an `<Extension>`.
    pub fn read(&mut self, document: &mut Document<'_>, place: Place<'_>) -> Result<()> {
        let [extender, name, value] =
            ["extender", "name", "value"].map(|name| document.owned(name));
        let content = Some(document.inner_xml()?).filter(|content| !content.is_empty());
        let place = (place.owner.map(str::to_owned), place.element.to_owned(), place.index);
        self.0.push((place, [extender, name, value, content]));
        Ok(())
    }

    pub fn read_children(&mut self, document: &mut Document<'_>, place: Place<'_>) -> Result<()> {
        document.each("Extension", |extension| self.read(extension, place))
    }

    pub fn finish(mut self) -> Node {
        let names = &["owner", "element", "index", "extender", "name", "value", "content"];
        let mut rows = Rows::new(names, [TEXT, TEXT, COUNT, TEXT, TEXT, TEXT, TEXT]);
        self.0.sort_by(|first, second| first.0.cmp(&second.0));
        for ((owner, element, index), texts) in self.0 {
            let [extender, name, value, content] = texts.map(Cell::from);
            rows.push([
                owner.into(),
                element.into(),
                Cell::Count(index),
                extender,
                name,
                value,
                content,
            ]);
        }
        rows.finish()
    }
}

pub struct Given<'n> {
    table: View<'n>,
    rows: HashMap<Place<'n>, Vec<usize>>,
}

impl<'n> Given<'n> {
    pub fn new(table: View<'n>) -> Result<Self> {
        let mut rows = HashMap::<_, Vec<usize>>::default();
        let [owner, element, index] = ["owner", "element", "index"].map(|name| table.get(name));
        for row in 0..table.rows() {
            let (owner, element) = (owner.text_at(row)?, element.required_text_at(row)?);
            rows.entry(Place { owner, element, index: index.count_at(row)? })
                .or_default()
                .push(row);
        }
        Ok(Self { table, rows })
    }

    pub fn write(&self, markup: &mut Markup, place: Place<'n>) -> Result<()> {
        for &row in self.rows.get(&place).into_iter().flatten() {
            let attribute =
                |name: &'static str| self.table.get(name).text_at(row).map(|text| (name, text));
            let attributes = [attribute("extender")?, attribute("name")?, attribute("value")?];
            let content = self.table.get("content");
            match content.text_at(row)? {
                None => markup.empty("Extension", &attributes)?,
                Some(xml) => {
                    let broken =
                        |error| content.error(format!("value {} is not XML: {error}", row + 1));
                    markup.raw("Extension", &attributes, &normalised(xml).map_err(broken)?)?;
                }
            }
        }
        Ok(())
    }
}

fn normalised(xml: &str) -> Result<String> {
    let wrapped = format!("<Extension>{xml}</Extension>");
    let read = document::read(&Source::bytes(wrapped.as_bytes()), "", &["Extension"], |all| {
        all.inner_xml()
    });
    read.map(|converted| converted.value)
}
