//! Tags, comments, processing instructions and the DOCTYPE.

use quick_xml::errors::{Error as XmlError, SyntaxError};
use quick_xml::events::Event;

use super::chars::is_blank;
use super::reader::{Token, XmlReader};
use crate::error::quoted;
use crate::{Error, Result, limits};

const SIZE: &[u8] = b" size=\"";
const CDATA_START: &[u8] = b"<![CDATA[";
/// Enough to tell what markup is, and to quote its start in a message.
const LOOKAHEAD: usize = 12;

impl XmlReader<'_> {
    /// Reads `<name>`, `<name/>`, either with a size, or the expected `</name>`, which are most of all tags.
    #[inline]
    pub(super) fn plain_tag(&mut self) -> Result<Option<Token>> {
        if !self.takes_shortcuts || self.is_in_cdata {
            return Ok(None);
        }
        let window = self.input.window();
        let blanks = window.iter().take_while(|&&byte| is_blank(byte)).count();
        let (token, length) = match &window[blanks..] {
            [b'<', b'/', rest @ ..] => {
                let name = self.open.qualified_name();
                if rest.get(name.len()) != Some(&b'>') || !rest.starts_with(name) {
                    return Ok(None);
                }
                let length = name.len() + 3;
                self.open.pop();
                (Token::End, length)
            }
            [b'<', rest @ ..] => {
                let letters = rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
                let size = rest[letters..].strip_prefix(SIZE).and_then(|value| {
                    let digits =
                        value.iter().take(20).take_while(|byte| byte.is_ascii_digit()).count();
                    (value.get(digits) == Some(&b'"')).then(|| &value[..digits])
                });
                let end = letters + size.map_or(0, |digits| SIZE.len() + digits.len() + 1);
                self.end_is_due = match &rest[end..] {
                    [b'>', ..] if letters > 0 => false,
                    [b'/', b'>', ..] if letters > 0 => true,
                    _ => return Ok(None),
                };
                self.open.push(&rest[..letters], 0)?;
                self.attributes.clear();
                size.inspect(|digits| self.attributes.add_ascii("size", digits));
                (Token::Start, end + 2 + usize::from(self.end_is_due))
            }
            _ => return Ok(None),
        };
        self.tag_offset = self.input.offset() + blanks as u64;
        self.input.consume(blanks + length);
        Ok(Some(token))
    }

    /// Moves past markup that the caller has checked, and that ends with the start tag `<name>`.
    #[inline]
    pub(crate) fn enter_plain(&mut self, name: &[u8], length: usize) -> Result<()> {
        self.open.push(name, 0)?;
        self.attributes.clear();
        self.input.consume(length);
        self.tag_offset = self.input.offset() - name.len() as u64 - 2;
        Ok(())
    }

    /// Reads whatever starts with the `<` that comes next, and gives it if it is a tag.
    pub(super) fn markup(&mut self) -> Result<Option<Token>> {
        self.input.ensure(LOOKAHEAD)?;
        // CDATA is streamed here, because quick-xml would hold all of a block in memory.
        if self.input.window().starts_with(CDATA_START) {
            self.input.consume(CDATA_START.len());
            self.is_in_cdata = true;
            return Ok(None);
        }
        loop {
            if let Some(found) =
                self.markup_in_window().map_err(|error| error.at(self.position()))?
            {
                return Ok(found);
            }
            let length = self.input.window().len();
            if length >= limits::MARKUP_BYTES {
                let message = format!(
                    "a tag or comment is not closed within {} MiB",
                    limits::MARKUP_BYTES >> 20
                );
                return Err(Error::limit(message).at(self.position()));
            }
            self.input.ensure(2 * length)?;
            if self.input.window().len() == length {
                return Err(self.unclosed_markup());
            }
        }
    }

    fn unclosed_markup(&mut self) -> Error {
        let start = quoted(self.input.window().split(|&byte| byte == b'\n').next().unwrap_or(&[]));
        let message = format!("the file ends before {start} is closed: it is truncated or damaged");
        Error::xml(message).at(self.position())
    }

    /// `None` if the window ends before the markup does.
    fn markup_in_window(&mut self) -> Result<Option<Option<Token>>> {
        let window = self.input.window();
        let mut parser = quick_xml::Reader::from_reader(window);
        parser.config_mut().allow_unmatched_ends = true;
        let event = match parser.read_event() {
            Ok(event) => event,
            Err(XmlError::Syntax(why)) if why != SyntaxError::InvalidBangMarkup => return Ok(None),
            Err(why) => return Err(Error::xml(format!("this is not well-formed XML: {why}"))),
        };
        let token = match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                let name = tag.name();
                if !is_name(name.as_ref()) {
                    let start = quoted(&window[..window.len().min(LOOKAHEAD)]);
                    return Err(Error::xml(format!("the < in {start} must be written as &lt;")));
                }
                self.attributes.read(tag, &mut self.entities)?;
                let prefix_length = name.as_ref().len() - name.local_name().as_ref().len();
                self.open.push(name.as_ref(), prefix_length)?;
                let base = self.attributes.iter().find(|(name, _)| *name == "xml:base");
                let base = base.map(|(_, base)| (self.open.depth(), base.to_owned()));
                self.open.bases.extend(base);
                self.end_is_due = matches!(event, Event::Empty(_));
                Some(Token::Start)
            }
            Event::End(tag) => {
                if self.depth() == 0 || tag.name().as_ref() != self.open.qualified_name() {
                    return Err(self.mismatch(tag.name().as_ref()));
                }
                self.open.pop();
                Some(Token::End)
            }
            Event::DocType(doctype) if self.depth() == 0 => {
                self.entities.declare(doctype);
                None
            }
            Event::DocType(_) => return Err(Error::xml("a DOCTYPE must come before the root")),
            _ => None,
        };
        self.tag_offset = self.input.offset();
        self.input.consume(parser.buffer_position() as usize);
        Ok(Some(token))
    }

    fn mismatch(&self, name: &[u8]) -> Error {
        let end = format!("</{}>", quoted(name).trim_matches('"'));
        Error::xml(match self.depth() {
            0 => format!("{end} closes nothing"),
            _ => format!("found {end}, but {} is not closed", self.display_name()),
        })
    }
}

fn is_name(name: &[u8]) -> bool {
    let starts = |byte: &u8| byte.is_ascii_alphabetic() || matches!(byte, b'_' | b':' | 0x80..);
    let continues = |byte: &u8| starts(byte) || matches!(byte, b'0'..=b'9' | b'-' | b'.');
    name.first().is_some_and(starts) && name.iter().all(continues)
}
