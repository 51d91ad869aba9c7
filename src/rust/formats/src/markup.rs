//! Writes indented XML.

use sdml::Result;
use sdml::output::{BLOCK_BYTES, Destination};
use sdml::text::number::real_text;
use sdml::xml::{escape_attribute, escape_text};

/// One with no value is left out.
pub type Attribute<'a> = (&'a str, Option<&'a str>);

pub struct Markup {
    out: Vec<u8>,
    depth: usize,
}

impl Markup {
    pub fn new(doctype: Option<&str>) -> Self {
        let doctype = doctype.map_or_else(String::new, |doctype| format!("<!DOCTYPE {doctype}>\n"));
        Self {
            out: format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{doctype}").into_bytes(),
            depth: 0,
        }
    }

    pub fn finish(self) -> Vec<u8> {
        self.out
    }

    /// Passes on the text so far, if there is much. No call of [`Self::element`] may be under way.
    pub fn flush_if_long(&mut self, destination: &mut dyn Destination) -> Result<()> {
        if self.out.len() >= BLOCK_BYTES / 2 {
            destination.put_text(&self.out)?;
            self.out.clear();
        }
        Ok(())
    }

    fn start(&mut self, name: &str, attributes: &[Attribute<'_>]) -> Result<()> {
        self.out.extend(std::iter::repeat_n(b' ', 2 * self.depth));
        self.out.push(b'<');
        self.out.extend_from_slice(name.as_bytes());
        let mut present = attributes.iter().filter_map(|&(name, value)| Some((name, value?)));
        present
            .try_for_each(|(name, value)| escape_attribute(&mut self.out, name, value.as_bytes()))
    }

    fn end(&mut self, name: &str) {
        for part in ["</", name, ">\n"] {
            self.out.extend_from_slice(part.as_bytes());
        }
    }

    pub fn open(&mut self, name: &str, attributes: &[Attribute<'_>]) -> Result<()> {
        self.start(name, attributes)?;
        self.out.extend_from_slice(b">\n");
        self.depth += 1;
        Ok(())
    }

    pub fn close(&mut self, name: &str) {
        self.depth = self.depth.saturating_sub(1);
        self.out.extend(std::iter::repeat_n(b' ', 2 * self.depth));
        self.end(name);
    }

    /// An element around whatever `content` writes.
    pub fn element(
        &mut self,
        name: &str,
        attributes: &[Attribute<'_>],
        content: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        self.open(name, attributes)?;
        let length = self.out.len();
        content(self)?;
        if self.out.len() == length {
            self.out.truncate(length - b">\n".len());
            self.out.extend_from_slice(b"/>\n");
            self.depth -= 1;
        } else {
            self.close(name);
        }
        Ok(())
    }

    pub fn empty(&mut self, name: &str, attributes: &[Attribute<'_>]) -> Result<()> {
        self.element(name, attributes, |_| Ok(()))
    }

    pub fn text(&mut self, name: &str, attributes: &[Attribute<'_>], text: &str) -> Result<()> {
        self.start(name, attributes)?;
        self.out.push(b'>');
        escape_text(&mut self.out, text.as_bytes())?;
        self.end(name);
        Ok(())
    }

    /// An element of text, if there is any.
    pub fn field(&mut self, name: &str, text: Option<&str>) -> Result<()> {
        text.map_or(Ok(()), |text| self.text(name, &[], text))
    }

    /// An element around XML that the caller has checked.
    pub fn raw(&mut self, name: &str, attributes: &[Attribute<'_>], xml: &str) -> Result<()> {
        self.start(name, attributes)?;
        self.out.push(b'>');
        self.out.extend_from_slice(xml.as_bytes());
        self.end(name);
        Ok(())
    }
}

/// A number as text, with the format's own word for infinity; `None` if it is missing.
pub fn number_text(value: f64, infinity: &str) -> Option<String> {
    (!sdml::model::is_na(value)).then(|| real_text(value).replace("Inf", infinity))
}
