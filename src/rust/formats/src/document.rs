//! Walks a document element by element, with errors and warnings that know their line.

use std::collections::BTreeMap;

use sdml::error::{Position, Problem, quoted};
use sdml::input::Source;
use sdml::text::number::{parse_integer, parse_real};
use sdml::xml::{Token, XmlReader, escape_attribute, escape_text, require_utf8};
use sdml::{Error, Result, limits};

/// A result, and what had to be guessed or left out to get it.
#[derive(Debug)]
pub struct Converted<T> {
    pub value: T,
    pub warnings: Vec<Problem>,
}

/// The parsers recurse, and what they build is nested about twice as deep as the elements.
const DEEPEST: usize = 100;
/// These formats are read whole, so this bounds their memory.
pub const MOST_BYTES: u64 = 1 << 30;

pub struct Document<'a> {
    xml: XmlReader<'a>,
    warnings: Vec<Problem>,
    /// The latest declaration of each namespace prefix, such as `xmlns:xsi`.
    prefixes: BTreeMap<String, String>,
}

/// Runs `parse` on the root element, which must have one of the names in `roots`.
pub fn read<T>(
    source: &Source<'_>,
    format: &str,
    roots: &[&str],
    mut parse: impl FnMut(&mut Document<'_>) -> Result<T>,
) -> Result<Converted<T>> {
    let (mut converted, encoding_warning) = source.parse(|input| {
        let xml = XmlReader::open(input, true)?;
        let mut document = Document { xml, warnings: Vec::new(), prefixes: BTreeMap::new() };
        if !roots.contains(&document.name()) {
            let found = document.xml.display_name();
            return Err(
                document.error(format!("the root element is {found}, so this is not {format}"))
            );
        }
        document.note_prefixes();
        let value = parse(&mut document).map_err(|error| error.at(document.position()))?;
        document.xml.close_to(0)?;
        document.xml.finish()?;
        Ok(Converted { value, warnings: document.warnings })
    })?;
    converted.warnings.splice(..0, encoding_warning);
    Ok(converted)
}

pub fn peek_root(source: &Source<'_>) -> Result<String> {
    let (name, _) =
        source.parse(|input| Ok(require_utf8(XmlReader::open(input, true)?.name())?.to_owned()))?;
    Ok(name)
}

impl Document<'_> {
    /// Visits each child element. What `visit` leaves unread, and any loose text, is passed over.
    pub fn children(&mut self, visit: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        self.walk(&mut Vec::new(), false, visit)
    }

    /// Visits each child element, and gives the text between them.
    pub fn text_around(&mut self, visit: impl FnMut(&mut Self) -> Result<()>) -> Result<String> {
        let mut text = Vec::new();
        self.walk(&mut text, true, visit)?;
        require_utf8(&text).map(str::to_owned)
    }

    fn walk(
        &mut self,
        text: &mut Vec<u8>,
        keeps_text: bool,
        mut visit: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let depth = self.xml.depth();
        if depth > DEEPEST {
            return Err(self.error(format!("elements nest more than {DEEPEST} deep")));
        }
        while self.xml.depth() >= depth {
            if keeps_text {
                self.check_size()?;
            } else {
                text.clear();
            }
            if self.xml.text_piece(text, None)? == Some(Token::Start) {
                self.check_size()?;
                self.note_prefixes();
                visit(self)?;
                self.xml.close_to(depth)?;
            }
        }
        Ok(())
    }

    /// Visits each child element of one name.
    pub fn each(
        &mut self,
        name: &str,
        mut visit: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.children(|child| if child.name() == name { visit(child) } else { Ok(()) })
    }

    fn check_size(&mut self) -> Result<()> {
        if self.xml.offset() <= MOST_BYTES {
            return Ok(());
        }
        Err(Error::limit(format!("the file holds over {} GiB of XML", MOST_BYTES >> 30))
            .at(self.position()))
    }

    fn note_prefixes(&mut self) {
        let declarations = self.xml.attributes().filter(|(name, _)| name.starts_with("xmlns:"));
        self.prefixes.extend(declarations.map(|(name, uri)| (name.to_owned(), uri.to_owned())));
    }

    /// The name of the current element, without any prefix.
    pub fn name(&self) -> &str {
        std::str::from_utf8(self.xml.name()).unwrap_or_default()
    }

    pub fn position(&mut self) -> Position {
        self.xml.tag_position()
    }

    pub fn error(&mut self, message: impl Into<String>) -> Error {
        Error::content(message).at(self.position())
    }

    pub fn warn(&mut self, message: String) {
        let position = self.position();
        self.warn_at(message, Some(position));
    }

    pub fn warn_at(&mut self, message: String, position: Option<Position>) {
        if self.warnings.len() < limits::PROBLEMS {
            self.warnings.push(Problem::new(message, position));
        }
    }

    /// An attribute of the last start tag, whatever its prefix.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let is_named =
            |key: &str| key.rsplit(':').next() == Some(name) && !key.starts_with("xmlns");
        self.xml.attributes().find(|(key, _)| is_named(key)).map(|(_, value)| value)
    }

    pub fn owned(&self, name: &str) -> Option<String> {
        self.attribute(name).map(str::to_owned)
    }

    pub fn required(&mut self, name: &str) -> Result<String> {
        self.owned(name).ok_or_else(|| self.missing(name))
    }

    /// The error for an attribute that the current element lacks.
    pub fn missing(&mut self, name: &str) -> Error {
        self.error(format!("{} has no {name}", self.xml.display_name()))
    }

    pub fn number(&mut self, name: &str) -> Result<Option<f64>> {
        let number = self.attribute(name).map(|text| number(text, name)).transpose();
        number.map_err(|error| error.at(self.position()))
    }

    pub fn required_number(&mut self, name: &str) -> Result<f64> {
        self.number(name)?.ok_or_else(|| self.missing(name))
    }

    pub fn required_count(&mut self, name: &str) -> Result<usize> {
        count(&self.required(name)?, name).map_err(|error| error.at(self.position()))
    }

    /// The text of the current element, which is then closed.
    pub fn text(&mut self) -> Result<String> {
        self.xml.element_text()
    }

    /// The content of the current element as XML that stands alone; the element is then closed.
    pub fn inner_xml(&mut self) -> Result<String> {
        let (mut out, mut text, mut open) = (Vec::new(), Vec::new(), Vec::<Vec<u8>>::new());
        loop {
            text.clear();
            let token = self.xml.text_until_tag(&mut text, limits::MARKUP_BYTES)?;
            escape_text(&mut out, require_utf8(&text)?.as_bytes())?;
            self.check_size()?;
            if token == Token::Start {
                open.push(self.xml.qualified_name().to_vec());
                self.copy_start_tag(&mut out)?;
            } else if let Some(name) = open.pop() {
                out.extend([b"</", name.as_slice(), b">"].concat());
            } else {
                return Ok(require_utf8(&out)?.trim().to_owned());
            }
        }
    }

    fn copy_start_tag(&mut self, out: &mut Vec<u8>) -> Result<()> {
        self.note_prefixes();
        let name = require_utf8(self.xml.qualified_name())?;
        out.extend([b"<", name.as_bytes()].concat());
        let mut attributes: BTreeMap<&str, &str> = self.xml.attributes().collect();
        let names = self.xml.attributes().map(|(name, _)| name).chain([name]);
        for (prefix, _) in names.filter_map(|name| name.split_once(':')) {
            if let Some((declaration, uri)) =
                self.prefixes.get_key_value(&format!("xmlns:{prefix}"))
            {
                attributes.insert(declaration, uri);
            }
        }
        attributes
            .into_iter()
            .try_for_each(|(name, value)| escape_attribute(out, name, value.as_bytes()))?;
        out.push(b'>');
        Ok(())
    }
}

pub fn number(text: &str, what: &str) -> Result<f64> {
    let failed = || Error::content(format!("the {what} {} is not a number", quoted(text.trim())));
    parse_real(text.trim().as_bytes()).ok_or_else(failed)
}

/// A whole number that R's integers can hold, and not negative.
pub fn count(text: &str, what: &str) -> Result<usize> {
    let whole =
        parse_integer(text.as_bytes()).filter(|whole| (0..=i128::from(i32::MAX)).contains(whole));
    let failed = || {
        Error::content(format!(
            "the {what} {} is not a whole number from 0 to 2^31",
            quoted(text.trim())
        ))
    };
    whole.map(|whole| whole as usize).ok_or_else(failed)
}

pub fn boolean(text: &str, what: &str) -> Result<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "1" | "true" | "yes" => Ok(true),
        "0" | "false" | "no" => Ok(false),
        _ => Err(Error::content(format!("the {what} {} is not true or false", quoted(text)))),
    }
}
