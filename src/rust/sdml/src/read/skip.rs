//! Passes over parts of a document that nobody asked for, without parsing their values.

use memchr::memmem::Finder;

use super::Parser;
use crate::Result;
use crate::input::Input;
use crate::xml::Token;

impl Parser<'_, '_> {
    /// Reads on until only `depth` elements are open.
    pub(super) fn skip_to(&mut self, depth: usize) -> Result<()> {
        let mut ignored = Vec::new();
        let mut is_at_start_tag = true;
        while self.xml.depth() > depth {
            if is_at_start_tag && self.xml.qualified_name() == b"data" {
                self.xml.scannable().map(skip_elements).transpose()?;
            } else if is_at_start_tag && self.xml.name() == b"textdata" {
                self.xml.scannable().map(skip_text).transpose()?;
            }
            ignored.clear();
            is_at_start_tag = self.xml.text_piece(&mut ignored, None)? == Some(Token::Start);
        }
        Ok(())
    }
}

fn skip_text(input: &mut Input<'_>) -> Result<()> {
    input.skip_until(&|window| memchr::memchr(b'<', window), 0)
}

/// Stops before `</data`, or before a comment or its like, which could hide one.
fn skip_elements(input: &mut Input<'_>) -> Result<()> {
    const END: &[u8] = b"</data";
    let end_finder = Finder::new(END);
    let find = |window: &[u8]| {
        let end = end_finder.find(window);
        let values = &window[..end.unwrap_or(window.len())];
        let mut marks = memchr::memchr2_iter(b'!', b'?', values).filter_map(|at| at.checked_sub(1));
        marks.find(|&before| values[before] == b'<').or(end)
    };
    input.skip_until(&find, END.len() - 1)
}
