//! Character data: plain text, references and CDATA, with line ends made uniform.

use super::chars::{ByteSet, require_utf8};
use super::entities::REFERENCE_BYTES;
use super::reader::{Token, XmlReader};
use crate::{Error, Result, limits};

const CDATA_END: &[u8] = b"]]>";

impl XmlReader<'_> {
    /// Takes one step through the content of an element: appends a piece of text, passes a
    /// comment, or reads and returns a tag. A piece is a run of `stops`, or ends after one.
    pub fn text_piece(
        &mut self,
        out: &mut Vec<u8>,
        stops: Option<&ByteSet>,
    ) -> Result<Option<Token>> {
        if self.end_is_due {
            return self.next_tag().map(Some);
        }
        if !self.input.ensure(1)? {
            return Err(self.truncated());
        }
        out.try_reserve(REFERENCE_BYTES)?;
        match self.input.window()[0] {
            b'\r' => {
                self.input.ensure(2)?;
                self.input.consume(1 + usize::from(self.input.window().starts_with(b"\r\n")));
                out.push(b'\n');
            }
            b']' if self.is_in_cdata => {
                self.input.ensure(CDATA_END.len())?;
                if self.input.window().starts_with(CDATA_END) {
                    self.input.consume(CDATA_END.len());
                    self.is_in_cdata = false;
                } else {
                    self.input.consume(1);
                    out.push(b']');
                }
            }
            b'<' if !self.is_in_cdata => {
                return match self.plain_tag()? {
                    None => self.markup(),
                    token => Ok(token),
                };
            }
            b'&' if !self.is_in_cdata => self.reference(out)?,
            _ => self.literal_text(out, stops)?,
        }
        Ok(None)
    }

    fn reference(&mut self, out: &mut Vec<u8>) -> Result<()> {
        if !self.input.ensure(REFERENCE_BYTES)? && !self.input.window().contains(&b'>') {
            return Err(self.truncated());
        }
        let resolved = self.entities.resolve(self.input.window(), out);
        let length = resolved.map_err(|error| error.at(self.position()))?;
        self.input.consume(length);
        Ok(())
    }

    fn literal_text(&mut self, out: &mut Vec<u8>, stops: Option<&ByteSet>) -> Result<()> {
        let window = self.input.window();
        let specials = if self.is_in_cdata { *b"]]\r" } else { *b"<&\r" };
        let length = match stops {
            None => memchr::memchr3(specials[0], specials[1], specials[2], window),
            Some(stops) if stops.contains(window[0]) => {
                window.iter().position(|byte| !stops.contains(*byte) || specials.contains(byte))
            }
            Some(stops) => window
                .iter()
                .position(|byte| stops.contains(*byte) || specials.contains(byte))
                .map(|at| at + usize::from(!specials.contains(&window[at]))),
        }
        .unwrap_or(window.len());
        out.try_reserve(length)?;
        out.extend_from_slice(&window[..length]);
        self.input.consume(length);
        Ok(())
    }

    /// Appends the text up to the next tag, and reads that tag.
    pub fn text_until_tag(&mut self, out: &mut Vec<u8>, limit: usize) -> Result<Token> {
        loop {
            if let Some(token) = self.text_piece(out, None)? {
                return Ok(token);
            }
            self.check_length(out.len(), limit)?;
        }
    }

    pub(crate) fn check_length(&mut self, length: usize, limit: usize) -> Result<()> {
        if length <= limit {
            return Ok(());
        }
        Err(Error::limit(format!("a value is longer than {limit} bytes")).at(self.position()))
    }

    /// The text of the current element, which must hold no other, through its end tag.
    pub fn element_text(&mut self) -> Result<String> {
        let mut text = Vec::new();
        if self.text_until_tag(&mut text, limits::TEXT_BYTES)? == Token::Start {
            let message = format!("expected text, but found {}", self.display_name());
            return Err(Error::content(message).at(self.tag_position()));
        }
        require_utf8(&text).map_err(|error| error.at(self.position()))?;
        Ok(String::from_utf8(text).unwrap_or_default())
    }
}
