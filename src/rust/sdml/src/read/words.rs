//! The general path through `<textdata>`: splits any character data into values.

use std::sync::LazyLock;

use super::Parser;
use super::separators::HIGHEST_END;
use crate::error::quoted;
use crate::model::{Marker, TextFormat, Type};
use crate::xml::{ByteSet, Token, is_blank};
use crate::{Result, limits};

/// How one block spells its values.
#[derive(Clone)]
pub(super) struct Syntax {
    pub format: TextFormat,
    /// The separators that are one byte long.
    pub separators: ByteSet,
    /// Whether the scanners can split the block by looking at single raw bytes.
    pub is_scannable: bool,
    /// The one separator that is above [`HIGHEST_END`], or a space; `None` if there are more.
    pub high_separator: Option<u8>,
    /// Whether text that starts like a number is one.
    pub is_clear_of_numbers: bool,
}

static DEFAULT_FOR_STRINGS: LazyLock<Syntax> =
    LazyLock::new(|| Syntax::new(TextFormat::default(), &Type::Character));
static DEFAULT_FOR_OTHERS: LazyLock<Syntax> =
    LazyLock::new(|| Syntax::new(TextFormat::default(), &Type::REAL));

impl Syntax {
    pub fn default_for(kind: &Type) -> &'static Self {
        if matches!(kind, Type::Character) { &DEFAULT_FOR_STRINGS } else { &DEFAULT_FOR_OTHERS }
    }

    pub fn new(format: TextFormat, kind: &Type) -> Self {
        let stated = format.separators();
        let mut separators = ByteSet::of(&[]);
        stated.bytes().filter(u8::is_ascii).for_each(|byte| separators.insert(byte));
        if !matches!(kind, Type::Character) {
            // No such value holds a line break, and editors indent with tabs.
            separators.insert(b'\n');
            separators.insert(b'\r');
            if stated.contains(' ') {
                separators.insert(b'\t');
            }
        }
        let mut high = stated.bytes().filter(|&byte| byte > HIGHEST_END);
        Self {
            high_separator: Some(high.next().unwrap_or(b' ')).filter(|_| high.next().is_none()),
            separators,
            is_scannable: stated.is_ascii() && !stated.contains(['<', '&']),
            is_clear_of_numbers: format.is_clear_of_numbers(Marker::used_by(kind)),
            format,
        }
    }
}

impl Parser<'_, '_> {
    /// The format that the attributes of the last tag set, unless it is the default one.
    pub(super) fn text_format(&mut self, is_text: bool) -> Result<Option<TextFormat>> {
        if self.xml.attributes().next().is_none() {
            return Ok(None);
        }
        let mut declared = vec!["sep"];
        declared.extend(Marker::ALL.map(Marker::attribute));
        self.allow_attributes(if is_text { &declared } else { &[] })?;
        let is_harmless =
            |name: &str| matches!(name, "type" | "mode" | "xmlns") || name.contains(':');
        let position = self.xml.tag_position();
        let mut format = TextFormat::default();
        for (name, value) in self.xml.attributes() {
            if let Some(&marker) = Marker::ALL.iter().find(|marker| marker.attribute() == name) {
                format.set_marker(marker, value);
            } else if name == "sep" {
                format.set_separators(value);
            } else if !self.findings.is_strict() && !is_harmless(name) {
                // A misspelt marker would otherwise turn missing values into data unnoticed.
                let message = format!("the unknown attribute {} was ignored", quoted(name));
                self.findings.warn(message, position);
            }
        }
        Ok(Some(format).filter(|format| *format != TextFormat::default()))
    }
}

#[derive(Default)]
pub(super) struct Splitter {
    /// Character data that has been read from the XML and not yet split.
    unsplit: Vec<u8>,
    next: usize,
    /// Whether the block starts on a new line, which shows that its line breaks are layout.
    is_laid_out: Option<bool>,
    is_at_line_start: bool,
    is_at_end_tag: bool,
    /// Where the last word began.
    pub offset: u64,
}

impl Splitter {
    pub fn is_drained(&self) -> bool {
        self.next == self.unsplit.len() && !self.is_at_end_tag
    }

    /// Puts the next value's text in `word`. False at the end of the block.
    pub fn next_word(
        &mut self,
        parser: &mut Parser<'_, '_>,
        syntax: &Syntax,
        holds_strings: bool,
        word: &mut Vec<u8>,
    ) -> Result<bool> {
        let limit = if holds_strings { limits::TEXT_BYTES } else { limits::TOKEN_BYTES };
        let drops_indents = holds_strings && !parser.is_legacy();
        word.clear();
        loop {
            word.try_reserve(self.unsplit.len() - self.next)?;
            while let Some(&byte) = self.unsplit.get(self.next) {
                self.next += 1;
                let is_laid_out = *self.is_laid_out.get_or_insert(byte == b'\n');
                let separates = syntax.separators.contains(byte) || (is_laid_out && byte == b'\n');
                let is_padding = is_blank(byte)
                    && word.is_empty()
                    && (!holds_strings || (drops_indents && self.is_at_line_start));
                self.is_at_line_start =
                    (separates && byte == b'\n') || (self.is_at_line_start && is_padding);
                if !(separates || is_padding) {
                    word.push(byte);
                }
                let ends = separates || (!byte.is_ascii() && strip_wide_separator(word, syntax));
                if ends && !word.is_empty() {
                    return Ok(true);
                }
            }
            if self.is_at_end_tag {
                return Ok(!word.is_empty());
            }
            parser.xml.check_length(word.len(), limit)?;
            if word.is_empty() {
                self.offset = parser.xml.offset();
            }
            self.unsplit.clear();
            self.next = 0;
            match parser.xml.text_piece(&mut self.unsplit, Some(&syntax.separators))? {
                Some(Token::Start) => return Err(parser.unexpected("textdata")),
                Some(Token::End) => self.is_at_end_tag = true,
                None => {}
            }
        }
    }
}

fn strip_wide_separator(word: &mut Vec<u8>, syntax: &Syntax) -> bool {
    let mut separators = syntax.format.separators().chars();
    let found = separators.find(|wide| word.ends_with(wide.encode_utf8(&mut [0; 4]).as_bytes()));
    word.truncate(word.len() - found.map_or(0, char::len_utf8));
    found.is_some()
}
