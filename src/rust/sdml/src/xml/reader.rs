//! A pull parser that checks well-formedness and leaves the input open to faster scanners.

use super::chars::is_blank;
use super::entities::Entities;
use super::tag::{Attributes, OpenElements};
use crate::error::{Position, QUOTED_BYTES, quoted};
use crate::input::Input;
use crate::{Error, Result};

/// `<a/>` is a start and then an end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// A start tag.
    Start,
    /// An end tag.
    End,
}

/// Reads the tags and text of one document.
pub struct XmlReader<'a> {
    pub(super) input: Input<'a>,
    pub(super) open: OpenElements,
    pub(super) attributes: Attributes,
    pub(super) entities: Entities,
    /// The last tag was `<a/>`, so its end comes next.
    pub(super) end_is_due: bool,
    pub(super) is_in_cdata: bool,
    pub(super) tag_offset: u64,
    /// Off only in tests that compare the shortcuts with the general path.
    pub(super) takes_shortcuts: bool,
}

impl<'a> XmlReader<'a> {
    /// Reads up to and including the start tag of the root element.
    pub fn open(input: Input<'a>, takes_shortcuts: bool) -> Result<Self> {
        let mut reader = Self {
            input,
            open: OpenElements::default(),
            attributes: Attributes::default(),
            entities: Entities::default(),
            end_is_due: false,
            is_in_cdata: false,
            tag_offset: 0,
            takes_shortcuts,
        };
        reader.find_root().map_err(|error| error.at(reader.position()))?;
        Ok(reader)
    }

    fn find_root(&mut self) -> Result<()> {
        let mut is_empty = true;
        while let Some(byte) = self.skip_blanks()? {
            if byte != b'<' {
                let line = self.input.window().split(|&byte| byte == b'\n').next();
                let start = quoted(line.unwrap_or_default());
                return Err(Error::xml(match is_empty {
                    true => format!("this is not XML: it starts with {start}"),
                    false => {
                        format!("XML allows no text, such as {start}, before the root element")
                    }
                }));
            }
            if self.markup()?.is_some() {
                return Ok(());
            }
            is_empty = false;
        }
        Err(if is_empty { Error::xml("the file is empty") } else { self.truncated() })
    }

    /// Checks that only comments and white space follow the root element.
    pub fn finish(&mut self) -> Result<()> {
        while let Some(byte) = self.skip_blanks()? {
            let position = self.position();
            // 0x1A is the end-of-file mark that DOS tools append.
            if byte == 0x1A {
                self.input.consume(1);
            } else if byte != b'<' || self.markup()?.is_some() || self.is_in_cdata {
                return Err(Error::xml("there is more after the root element ends").at(position));
            }
        }
        Ok(())
    }

    /// The next tag, in an element that holds only elements.
    #[inline]
    pub fn next_tag(&mut self) -> Result<Token> {
        if self.end_is_due {
            self.end_is_due = false;
            self.open.pop();
            return Ok(Token::End);
        }
        match self.plain_tag()? {
            Some(token) => Ok(token),
            None => self.any_tag(),
        }
    }

    fn any_tag(&mut self) -> Result<Token> {
        let mut text = Vec::new();
        loop {
            if !self.is_in_cdata {
                self.skip_blanks()?;
            }
            let offset = self.input.offset();
            // So that a message quotes the same text wherever the window happens to end.
            self.input.ensure(QUOTED_BYTES + 1)?;
            if let Some(token) = self.text_piece(&mut text, None)? {
                return Ok(token);
            }
            if !text.iter().all(|&byte| is_blank(byte)) {
                let (text, name) = (
                    quoted(text[..text.len().min(QUOTED_BYTES + 1)].trim_ascii()),
                    self.display_name(),
                );
                let error = Error::content(format!("the text {text} does not belong in {name}"));
                return Err(error.at(self.input.position_of(offset)));
            }
            text.clear();
        }
    }

    /// Passes over what is left of the open elements, until `depth` of them remain.
    pub fn close_to(&mut self, depth: usize) -> Result<()> {
        let mut ignored = Vec::new();
        while self.depth() > depth {
            ignored.clear();
            self.text_piece(&mut ignored, None)?;
        }
        Ok(())
    }

    /// Passes over the rest of the current element.
    pub fn skip_element(&mut self) -> Result<()> {
        self.close_to(self.depth().saturating_sub(1))
    }

    /// Gives the next byte that is not white space, without consuming it.
    #[inline]
    pub(crate) fn skip_blanks(&mut self) -> Result<Option<u8>> {
        loop {
            let window = self.input.window();
            let blanks = window.iter().take_while(|&&byte| is_blank(byte)).count();
            let next = window.get(blanks).copied();
            self.input.consume(blanks);
            if next.is_some() || !self.input.read_more()? {
                return Ok(next);
            }
        }
    }

    /// The number of open elements.
    #[inline]
    pub fn depth(&self) -> usize {
        self.open.depth()
    }

    /// The name of the current element, without any prefix.
    #[inline]
    pub fn name(&self) -> &[u8] {
        self.open.local_name()
    }

    /// The name of the current element, with any prefix.
    pub fn qualified_name(&self) -> &[u8] {
        self.open.qualified_name()
    }

    /// Whether the last tag was of the form `<a/>`.
    #[inline]
    pub fn is_empty_element(&self) -> bool {
        self.end_is_due
    }

    /// `<name>`, for messages.
    pub fn display_name(&self) -> String {
        format!("<{}>", quoted(self.qualified_name()).trim_matches('"'))
    }

    /// The attributes of the last start tag.
    #[inline]
    pub fn attributes(&self) -> impl Iterator<Item = (&str, &str)> {
        self.attributes.iter()
    }

    /// An attribute of the last start tag.
    #[inline]
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes().find(|(key, _)| *key == name).map(|(_, value)| value)
    }

    /// The `xml:base` attributes that are in force, outermost first.
    pub(crate) fn bases(&self) -> impl Iterator<Item = &str> {
        self.open.bases.iter().map(|(_, base)| base.as_str())
    }

    /// Bytes of text read so far.
    pub fn offset(&self) -> u64 {
        self.input.offset()
    }

    /// The position of the next byte.
    pub fn position(&mut self) -> Position {
        self.input.position()
    }

    /// Where the last tag began.
    pub fn tag_position(&mut self) -> Position {
        self.input.position_of(self.tag_offset)
    }

    pub(crate) fn position_of(&mut self, offset: u64) -> Position {
        self.input.position_of(offset)
    }

    pub(crate) fn tag_offset(&self) -> u64 {
        self.tag_offset
    }

    /// The raw text, for a scanner that consumes only whole elements or plain character data.
    #[inline]
    pub(crate) fn scannable(&mut self) -> Option<&mut Input<'a>> {
        (self.takes_shortcuts && !self.end_is_due && !self.is_in_cdata).then_some(&mut self.input)
    }

    pub(crate) fn input(&self) -> &Input<'a> {
        &self.input
    }

    pub(super) fn truncated(&mut self) -> Error {
        let place = match self.depth() {
            0 => "before its root element".to_owned(),
            _ => format!("inside {}", self.display_name()),
        };
        self.input.consume(self.input.window().len());
        Error::xml(format!("the file ends {place}: it is truncated")).at(self.position())
    }
}
