//! The fast scanners. Each takes whole, plainly spelt values from raw bytes and stops at
//! anything else, errors included, which the general path then deals with.

use super::decode::{Decode, Ignore, Spelt};
use super::separators::{CHUNK_BYTES, Ends, find_ends, skip_elements, skip_words};
use super::words::Syntax;
use crate::model::{Marker, Strings};
use crate::text::number::{WORD_LOOKBEHIND, WordWindow};
use crate::xml::{
    TEXT_BREAK, is_blank, is_xml_text, plain_prefix, plain_prefix_of_32, resolve_builtin,
};
use crate::{Result, limits};

#[derive(Clone, Copy, Default)]
pub(super) struct Scanned {
    pub bytes: usize,
    pub values: usize,
}

pub(super) struct Scanner<'s, D> {
    pub decoder: &'s D,
    pub syntax: &'s Syntax,
    pub markers: &'s [Marker],
    pub is_text: bool,
}

impl<D: Decode> Scanner<'_, D> {
    pub fn scan(&self, bytes: &[u8], out: &mut [D::Value]) -> Scanned {
        if self.is_text { self.scan_text(bytes, out) } else { self.scan_elements(bytes, out) }
    }

    /// Passes over at most `count` values without decoding them.
    pub fn skip(&self, bytes: &[u8], count: usize) -> Scanned {
        let separators = &self.syntax.separators;
        let separator = self
            .syntax
            .high_separator
            .filter(|_| separators.contains(b' ') && separators.contains(b'\n'));
        let one_by_one = Scanner {
            decoder: &Ignore,
            syntax: self.syntax,
            markers: self.markers,
            is_text: self.is_text,
        };
        let mut done = Scanned::default();
        while done.values < count {
            let (rest, left) = (&bytes[done.bytes..], count - done.values);
            let (length, values) = match (self.is_text, separator) {
                (false, _) => skip_elements(rest, left),
                (true, Some(separator)) => skip_words(rest, left, separator),
                (true, None) => (0, 0),
            };
            // These get past whatever stopped that.
            let few = one_by_one.scan(&rest[length..], &mut [(); 8][..(left - values).min(8)]);
            done = Scanned {
                bytes: done.bytes + length + few.bytes,
                values: done.values + values + few.values,
            };
            if few.values == 0 {
                break;
            }
        }
        done
    }

    /// A place near the end of `bytes` where a value probably starts.
    pub fn last_boundary(&self, bytes: &[u8]) -> usize {
        if self.is_text {
            let last = bytes.iter().rposition(|&byte| self.syntax.separators.contains(byte));
            return last.map_or(0, |at| at + 1);
        }
        let starts_value = |tag: &[u8]| matches!(tag, b"<e>" | b"<T/" | b"<F/" | b"/>\n");
        let last = bytes.windows(3).rposition(starts_value);
        last.map_or(0, |at| if bytes[at] == b'/' { at + 3 } else { at })
    }

    pub fn separates(&self, byte: u8) -> bool {
        if self.is_text { self.syntax.separators.contains(byte) } else { is_blank(byte) }
    }

    /// Whether no value can go on through this byte.
    pub fn ends_value(&self, byte: u8) -> bool {
        self.separates(byte) || byte == b'<'
    }

    #[inline]
    fn scan_text(&self, bytes: &[u8], out: &mut [D::Value]) -> Scanned {
        const FEW_VALUES: usize = 24;
        match self
            .syntax
            .high_separator
            .filter(|_| out.len() > FEW_VALUES && self.syntax.is_clear_of_numbers)
        {
            Some(separator) => self.scan_many_words(bytes, out, separator),
            None => self.scan_words(bytes, out),
        }
    }

    fn scan_many_words(&self, bytes: &[u8], out: &mut [D::Value], separator: u8) -> Scanned {
        let (mut done, mut ends) = (Scanned::default(), [0; CHUNK_BYTES + 8]);
        loop {
            // One word by itself gets past the start, the end, and whatever stopped the chunk.
            let stop = out.len().min(done.values + 1);
            let one = self.scan_words(&bytes[done.bytes..], &mut out[done.values..stop]);
            done = Scanned { bytes: done.bytes + one.bytes, values: done.values + one.values };
            if one.values == 0 {
                return done;
            }
            while done.bytes >= WORD_LOOKBEHIND
                && self.scan_chunk(bytes, out, separator, &mut ends, &mut done)
            {}
        }
    }

    /// False if it stops before the last word of the chunk.
    #[inline]
    fn scan_chunk(
        &self,
        bytes: &[u8],
        out: &mut [D::Value],
        separator: u8,
        ends: &mut Ends,
        done: &mut Scanned,
    ) -> bool {
        let base = done.bytes;
        let limit = bytes.len().saturating_sub(size_of::<WordWindow>()).max(base);
        // No more than the values that are still wanted are likely to take.
        let limit =
            limit.min(base.saturating_add((out.len() - done.values).saturating_mul(24) + 64));
        let count = find_ends(&bytes[base..limit], separator, ends);
        let (mut start, mut values) = (base, done.values);
        let is_whole = ends[..count].iter().map(|&end| base + usize::from(end)).all(|end| {
            if !self.syntax.separators.contains(bytes[end]) {
                return false;
            }
            if end > start {
                let window = bytes[start - WORD_LOOKBEHIND..].first_chunk();
                let value = window
                    .and_then(|window| self.decoder.word(window, end - start))
                    .or_else(|| self.unusual_word(&bytes[start..end]));
                let (Some(slot), Some(value)) = (out.get_mut(values), value) else { return false };
                *slot = value;
                values += 1;
            }
            start = end + 1;
            true
        });
        *done = Scanned { bytes: start, values };
        is_whole && count > 0 && values < out.len()
    }

    #[inline(never)]
    fn unusual_word(&self, word: &[u8]) -> Option<D::Value> {
        self.decode_text(word)
    }

    fn scan_words(&self, bytes: &[u8], out: &mut [D::Value]) -> Scanned {
        let separates = |byte: &u8| self.syntax.separators.contains(*byte);
        let is_quick = self.syntax.is_clear_of_numbers;
        let (mut rest, mut values) = (bytes, 0);
        while let (Some(slot), Some(first)) = (out.get_mut(values), rest.first()) {
            if separates(first) {
                rest = &rest[1..];
                continue;
            }
            let quick = if is_quick { self.decoder.quick(rest) } else { None };
            match quick {
                Some((value, length)) if rest.get(length).is_some_and(separates) => {
                    *slot = value;
                    rest = &rest[length + 1..];
                }
                Some((value, length)) if rest[length..].starts_with(b"</") => {
                    *slot = value;
                    rest = &rest[length..];
                }
                _ if rest.starts_with(TEXT_BREAK) => {
                    rest = &rest[TEXT_BREAK.len()..];
                    continue;
                }
                _ => {
                    let Some((value, length)) = self.other_word(rest) else { break };
                    *slot = value;
                    rest = &rest[length..];
                }
            }
            values += 1;
        }
        Scanned { bytes: bytes.len() - rest.len(), values }
    }

    #[inline]
    fn other_word(&self, bytes: &[u8]) -> Option<(D::Value, usize)> {
        let separates = |byte: u8| self.syntax.separators.contains(byte);
        let length =
            bytes.iter().position(|&byte| separates(byte) || matches!(byte, b'<' | b'&'))?;
        let word = bytes[..length].trim_ascii();
        let is_whole = separates(bytes[length]) || bytes[length..].starts_with(b"</");
        if !is_whole || word.is_empty() {
            return None;
        }
        Some((self.decode_text(word)?, length))
    }

    #[inline]
    fn decode_text(&self, text: &[u8]) -> Option<D::Value> {
        let item = Spelt::of_text(text, &self.syntax.format, self.markers);
        self.decoder.decode(item).ok().filter(|_| text.len() < limits::TOKEN_BYTES)
    }

    fn scan_elements(&self, bytes: &[u8], out: &mut [D::Value]) -> Scanned {
        let (mut rest, mut values) = (bytes, 0);
        while let (Some(slot), Some(&first)) = (out.get_mut(values), rest.first()) {
            if is_blank(first) {
                rest = &rest[1..];
                continue;
            }
            let Some((value, length)) = self.element(rest) else { break };
            *slot = value;
            rest = &rest[length..];
            values += 1;
        }
        Scanned { bytes: bytes.len() - rest.len(), values }
    }

    #[inline(always)]
    fn element(&self, bytes: &[u8]) -> Option<(D::Value, usize)> {
        let Some(content) = bytes.strip_prefix(b"<e>") else { return self.marker_element(bytes) };
        let tags = b"<e></e>".len();
        let quick =
            if self.syntax.is_clear_of_numbers { self.decoder.quick(content) } else { None };
        match quick {
            Some((value, length)) if content[length..].starts_with(b"</e>") => {
                Some((value, length + tags))
            }
            _ => {
                let length = Some(plain_prefix(content))
                    .filter(|&length| content.get(length) == Some(&b'<'));
                let length = length.or_else(|| memchr::memchr2(b'<', b'&', content))?;
                if !content[length..].starts_with(b"</e>") {
                    return self.marker_element(bytes);
                }
                Some((self.decode_text(content[..length].trim_ascii())?, length + tags))
            }
        }
    }

    #[inline]
    fn marker_element(&self, bytes: &[u8]) -> Option<(D::Value, usize)> {
        const SPELLINGS: [(&[u8], Marker); 6] = [
            (b"<T/>", Marker::True),
            (b"<F/>", Marker::False),
            (b"<na/>", Marker::Na),
            (b"<e><nan/></e>", Marker::Nan),
            (b"<e><posinf/></e>", Marker::PosInf),
            (b"<e><neginf/></e>", Marker::NegInf),
        ];
        let (spelling, marker) =
            SPELLINGS.iter().find(|(spelling, _)| bytes.starts_with(spelling))?;
        Some((self.decoder.decode(Spelt::Marker(*marker)).ok()?, spelling.len()))
    }
}

/// Adds `<e>` and `<na/>` elements to `out` until it has `wanted`, and gives the bytes used.
pub(super) fn scan_strings(bytes: &[u8], out: &mut Strings, wanted: usize) -> Result<usize> {
    let mut rest = bytes;
    let mut resolved = Vec::new();
    while out.len() < wanted {
        if let Some(content) = rest.strip_prefix(b"<e>") {
            if let Some(window) = content.first_chunk() {
                let length = plain_prefix_of_32(window);
                if let Some(after) = content[length..].strip_prefix(b"</e>") {
                    out.push_start_of(window, length)?;
                    rest = after;
                    continue;
                }
            }
            let length = plain_prefix(content);
            if let Some(after) = content[length..].strip_prefix(b"</e>") {
                out.push(Some(&content[..length]))?;
                rest = after;
            } else if let Some(after) = other_string(content, &mut resolved) {
                out.push(Some(&resolved))?;
                rest = after;
            } else {
                break;
            }
        } else if let Some(after) = rest.strip_prefix(b"<na/>") {
            out.push(None)?;
            rest = after;
        } else if rest.first().is_some_and(|&byte| is_blank(byte)) {
            rest = &rest[1..];
        } else {
            break;
        }
    }
    Ok(bytes.len() - rest.len())
}

/// Resolves a string with references or characters beyond ASCII, and gives what follows it.
fn other_string<'b>(mut rest: &'b [u8], resolved: &mut Vec<u8>) -> Option<&'b [u8]> {
    resolved.clear();
    loop {
        let length = memchr::memchr3(b'<', b'&', b'\r', rest)?;
        resolved.extend_from_slice(&rest[..length]);
        rest = &rest[length..];
        if let Some(after) = rest.strip_prefix(b"</e>") {
            return is_xml_text(resolved).then_some(after);
        }
        rest = &rest[resolve_builtin(rest, resolved)?..];
    }
}
