//! Finds the breaches of well-formedness that the reader lets pass.
//!
//! It is a pass of its own, so that reading pays nothing for it. Where the reader stops with an
//! error, so does this, without one.

use quick_xml::errors::{Error as XmlError, SyntaxError};
use quick_xml::events::Event;

use super::chars::{is_blank, is_xml_text, plain_prefix};
use super::entities::REFERENCE_BYTES;
use super::grammar;
use crate::error::{Problem, quoted};
use crate::input::Input;
use crate::{Result, limits};

const FORBIDDEN: &str = "holds a character that XML forbids, or bytes that are not UTF-8";

pub fn find_breaches(input: Input<'_>) -> Result<Vec<Problem>> {
    let mut checker = Checker {
        input,
        found: Vec::new(),
        is_in_cdata: false,
        has_doctype: false,
        has_root: false,
    };
    loop {
        match checker.step() {
            Ok(true) if checker.found.len() < limits::PROBLEMS => {}
            Err(error) if error.is_cancelled() => return Err(error),
            _ => return Ok(checker.found),
        }
    }
}

struct Checker<'a> {
    input: Input<'a>,
    found: Vec<Problem>,
    is_in_cdata: bool,
    has_doctype: bool,
    has_root: bool,
}

/// The length of the leading text and `<e>` tags in which nothing can be wrong.
fn harmless_prefix(window: &[u8]) -> usize {
    let mut at = 0;
    loop {
        at += plain_prefix(&window[at..]);
        at += match window[at..] {
            [b'<', b'e', b'>', ..] => 3,
            [b'<', b'/', b'e', b'>', ..] => 4,
            [byte, ..] if is_blank(byte) => 1,
            _ => return at,
        };
    }
}

impl Checker<'_> {
    /// False at the end.
    fn step(&mut self) -> Result<bool> {
        self.input.ensure(2 * REFERENCE_BYTES)?;
        let window = self.input.window();
        // Brackets are held back, so that the > of a ]]> is seen along with them.
        let harmless = harmless_prefix(window);
        let brackets =
            window[..harmless].iter().rev().take(2).take_while(|&&byte| byte == b']').count();
        if harmless > brackets {
            self.input.consume(harmless - brackets);
            return Ok(true);
        }
        let (length, fault) = match window {
            [] => return Ok(false),
            [b']', b']', b'>', ..] => (
                3,
                (!std::mem::take(&mut self.is_in_cdata))
                    .then_some("must be written as ]]&gt; in text"),
            ),
            [b'<' | b'&', ..] if self.is_in_cdata => (1, None),
            [b']' | b'>', ..] => (1, None),
            [b'&', ..] => {
                let text = window[..window.len().min(REFERENCE_BYTES)]
                    .utf8_chunks()
                    .next()
                    .map_or("", |chunk| chunk.valid());
                grammar::reference(text).map_or_else(
                    |fault| (text.find(';').map_or(1, |end| end + 1), Some(fault)),
                    |length| (length, None),
                )
            }
            _ if window.starts_with(b"<![CDATA[") => {
                self.is_in_cdata = true;
                ("<![CDATA[".len(), (!self.has_root).then_some("must be inside the root element"))
            }
            [b'<', ..] => match self.markup()? {
                Some(checked) => checked,
                None => return Ok(false),
            },
            _ => {
                let length =
                    1 + window[1..].iter().take(3).take_while(|&&byte| byte & 0xC0 == 0x80).count();
                (length, (!is_xml_text(&window[..length])).then_some(FORBIDDEN))
            }
        };
        if let Some(fault) = fault {
            let (shown, position) = (quoted(&self.input.window()[..length]), self.input.position());
            if self
                .found
                .last()
                .and_then(|last| last.position)
                .is_none_or(|last| last.line != position.line)
            {
                self.found.push(Problem::new(
                    format!("this is not well-formed XML: {shown} {fault}"),
                    Some(position),
                ));
            }
        }
        self.input.consume(length);
        Ok(true)
    }

    /// The length of the markup that comes next, and what is wrong with it.
    fn markup(&mut self) -> Result<Option<(usize, Option<&'static str>)>> {
        loop {
            let window = self.input.window();
            let mut parser = quick_xml::Reader::from_reader(window);
            parser.config_mut().allow_unmatched_ends = true;
            let event = match parser.read_event() {
                Ok(event) => event,
                Err(XmlError::Syntax(why)) if why != SyntaxError::InvalidBangMarkup => {
                    let length = window.len();
                    self.input.ensure(2 * length)?;
                    if self.input.window().len() == length || length >= limits::MARKUP_BYTES {
                        return Ok(None);
                    }
                    continue;
                }
                Err(_) => return Ok(None),
            };
            let length = parser.buffer_position() as usize;
            let Some(text) = std::str::from_utf8(&window[..length])
                .ok()
                .filter(|text| is_xml_text(text.as_bytes()))
            else {
                return Ok(Some((length, Some(FORBIDDEN))));
            };
            let checked = match event {
                Event::Start(_) | Event::Empty(_) => {
                    self.has_root = true;
                    grammar::start_tag(text)
                }
                Event::End(_) => grammar::end_tag(text),
                Event::Comment(_) => grammar::comment(text),
                Event::Decl(_) if self.input.offset() == 0 => {
                    grammar::declaration(text).and_then(|label| match label {
                        Some(label) if !self.input.may_be_labelled(label) => {
                            Err("does not give the encoding that the file is in")
                        }
                        _ => Ok(()),
                    })
                }
                Event::DocType(_)
                    if std::mem::replace(&mut self.has_doctype, true) || self.has_root =>
                {
                    Err("is a DOCTYPE, of which there may be only one, before the root element")
                }
                Event::DocType(_) => grammar::doctype(text),
                _ => grammar::processing_instruction(text),
            };
            return Ok(Some((length, checked.err())));
        }
    }
}
