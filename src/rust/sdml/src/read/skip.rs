//! Passes over parts of a document that nobody asked for, without parsing their values.

use memchr::memmem::Finder;

use super::Parser;
use crate::Result;
use crate::index::Sequence;
use crate::input::Input;
use crate::xml::Token;

impl Parser<'_, '_> {
    /// The sequence whose start tag has just been read, if the index has it.
    #[inline]
    pub(super) fn sequence_here(&mut self) -> Option<Sequence> {
        self.xml.scannable()?.sequence_here()
    }

    /// Moves, from after `seen` values or items, to the last stop that has no more than `wanted`
    /// before it. Gives how many are now behind.
    pub(super) fn seek_towards(
        &mut self,
        sequence: &Sequence,
        seen: u64,
        wanted: u64,
    ) -> Result<u64> {
        let Some(input) = self.xml.scannable().filter(|_| wanted > seen) else { return Ok(seen) };
        let document = input.indexed().filter(|document| document.skips);
        match document.and_then(|document| {
            document.index.stops(sequence, seen + 1..wanted.saturating_add(1)).next_back()
        }) {
            Some(stop) => input.seek(stop.offset).map(|()| stop.count),
            None => Ok(seen),
        }
    }

    /// Keeps the numbers of the nodes as the index has them, past a start tag that is not read.
    pub(super) fn count_node(&mut self) {
        self.nodes += u64::from(matches!(self.xml.name(), b"list" | b"array"));
    }

    /// Reads on until only `depth` elements are open.
    pub(super) fn skip_to(&mut self, depth: usize) -> Result<()> {
        let mut ignored = Vec::new();
        let mut is_at_start_tag = true;
        while self.xml.depth() > depth {
            if is_at_start_tag {
                self.count_node();
            }
            let sequence = is_at_start_tag.then(|| self.sequence_here()).flatten();
            sequence.map(|sequence| self.seek_towards(&sequence, 0, u64::MAX)).transpose()?;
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
