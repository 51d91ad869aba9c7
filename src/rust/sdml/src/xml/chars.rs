//! Which characters XML can carry, and how they are escaped.

use wide::u8x16;

use crate::error::{Cause, quoted};
use crate::{Error, Result, limits};

/// A set of bytes that costs one load to test.
#[derive(Clone)]
pub struct ByteSet([bool; 256]);

impl ByteSet {
    /// The set of these bytes.
    pub const fn of(bytes: &[u8]) -> Self {
        let (mut set, mut at) = ([false; 256], 0);
        while at < bytes.len() {
            set[bytes[at] as usize] = true;
            at += 1;
        }
        Self(set)
    }

    /// Adds a byte.
    pub fn insert(&mut self, byte: u8) {
        self.0[usize::from(byte)] = true;
    }

    /// Whether it has this byte.
    #[inline(always)]
    pub fn contains(&self, byte: u8) -> bool {
        self.0[usize::from(byte)]
    }
}

/// Whether XML takes this byte for white space.
#[inline(always)]
pub fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\r' | b'\t')
}

/// Whether XML allows this character.
pub fn is_xml_char(character: char) -> bool {
    !matches!(character, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

/// Whether the bytes are UTF-8 with no character that XML forbids.
#[inline]
pub fn is_xml_text(bytes: &[u8]) -> bool {
    let rest = &bytes[plain_prefix(bytes)..];
    rest.is_empty() || std::str::from_utf8(rest).is_ok_and(|text| text.chars().all(is_xml_char))
}

#[inline(always)]
fn specials_in(bytes: &[u8]) -> u8x16 {
    let bytes = u8x16::new(bytes.try_into().unwrap_or_default());
    let is = |byte: u8| bytes.cmp_eq(u8x16::splat(byte));
    // Printable ASCII becomes 0 to 0x5F.
    let shifted = bytes - u8x16::splat(0x20);
    shifted.max(u8x16::splat(0x60)).cmp_eq(shifted) | is(b'<') | is(b'>') | is(b'&')
}

/// As [`plain_prefix`], but with no branch, and never over 32.
#[inline(always)]
pub(crate) fn plain_prefix_of_32(bytes: &[u8; 32]) -> usize {
    let bits = |half: &[u8]| u64::from(specials_in(half).move_mask() as u16);
    (bits(&bytes[..16]) | bits(&bytes[16..]) << 16 | 1 << 32).trailing_zeros() as usize
}

/// How many bytes [`plain_prefix`] would stop at.
pub(crate) fn special_count(bytes: &[u8]) -> usize {
    let is_special = |byte: &u8| !(0x20..0x80).contains(byte) | matches!(byte, b'<' | b'>' | b'&');
    // Sums that fit in a byte vectorise best.
    bytes
        .chunks(192)
        .map(|bytes| {
            usize::from(bytes.iter().fold(0_u8, |count, byte| count + u8::from(is_special(byte))))
        })
        .sum()
}

/// The length of the leading printable ASCII that means the same in XML: no `<`, `>` or `&`.
#[inline(always)]
pub fn plain_prefix(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 255;
    // Tests eight bytes at once. A borrow can only flag bytes after the first special one.
    let first_special = |eight: &[u8; 8]| {
        let word = u64::from_le_bytes(*eight);
        let angle = (word | (ONES * 2)) ^ (ONES * u64::from(b'>'));
        let ampersand = word ^ (ONES * u64::from(b'&'));
        let borrows = angle.wrapping_sub(ONES)
            | ampersand.wrapping_sub(ONES)
            | word.wrapping_sub(ONES * u64::from(b' '));
        ((borrows | word) & (ONES * 0x80)).trailing_zeros() as usize / 8
    };
    let mut at = 0;
    while let Some(eight) = bytes[at..].first_chunk() {
        let plain = first_special(eight);
        at += plain;
        if plain < 8 {
            return at;
        }
    }
    if let Some(eight) = bytes.last_chunk() {
        return bytes.len() - 8 + first_special(eight);
    }
    let is_plain = |byte: &&u8| matches!(byte, b' '..=0x7F) && !matches!(byte, b'<' | b'>' | b'&');
    bytes.iter().take_while(is_plain).count()
}

/// Text from a document, which must be UTF-8 and free of NUL.
///
/// Other control characters pass, because release 1.0-27 wrote them as they were.
pub fn require_utf8(bytes: &[u8]) -> Result<&str> {
    if memchr::memchr(0, bytes).is_some() {
        return Err(Error::xml("the text holds a NUL byte: the file is damaged"));
    }
    std::str::from_utf8(bytes).map_err(|_| {
        let message = format!("{} is not valid UTF-8 (give the file's `encoding`)", quoted(bytes));
        Cause::NotUtf8(message).into()
    })
}

/// Splits a long run of text into pieces that every parser takes. It also comes first, so that a
/// program that looks only at the first piece finds nothing, and not a part of the values.
pub const TEXT_BREAK: &[u8] = b"<!---->";

/// Appends character data. Text that XML cannot carry is an error.
#[inline(always)]
pub fn escape_text(out: &mut Vec<u8>, text: &[u8]) -> Result<()> {
    if plain_prefix(text) == text.len() && text.len() <= limits::UNBROKEN_TEXT_BYTES {
        out.extend_from_slice(text);
        return Ok(());
    }
    escape_in_pieces(out, text)
}

fn escape_in_pieces(out: &mut Vec<u8>, mut text: &[u8]) -> Result<()> {
    const SPECIAL: ByteSet = ByteSet::of(b"<>&\r");
    const PIECE_BYTES: usize = 1 << 20;
    if text.len() <= limits::UNBROKEN_TEXT_BYTES {
        return escape(out, text, &SPECIAL);
    }
    while !text.is_empty() {
        let continues_character =
            |at: &usize| text.get(*at).is_some_and(|byte| byte & 0xC0 == 0x80);
        let end = (PIECE_BYTES..PIECE_BYTES + 4)
            .find(|at| !continues_character(at))
            .unwrap_or(PIECE_BYTES);
        let piece;
        (piece, text) = text.split_at(end.min(text.len()));
        out.extend_from_slice(TEXT_BREAK);
        escape(out, piece, &SPECIAL)?;
    }
    Ok(())
}

/// Appends ` name="value"`.
pub fn escape_attribute(out: &mut Vec<u8>, name: &str, value: &[u8]) -> Result<()> {
    if value.len() > limits::WRITTEN_ATTRIBUTE_BYTES {
        let most = limits::WRITTEN_ATTRIBUTE_BYTES >> 10;
        return Err(Error::content(format!(
            "the {name} {} is over {most} KiB long",
            quoted(value)
        )));
    }
    out.push(b' ');
    out.extend_from_slice(name.as_bytes());
    out.extend_from_slice(b"=\"");
    // A parser would turn literal white space in an attribute into spaces.
    escape(out, value, &const { ByteSet::of(b"<>&\r\n\t\"") })?;
    out.push(b'"');
    Ok(())
}

fn escape(out: &mut Vec<u8>, text: &[u8], special: &ByteSet) -> Result<()> {
    if !is_xml_text(text) {
        let message = format!("XML cannot hold the text {}", quoted(text));
        return Err(Cause::NotUtf8(message).into());
    }
    let mut rest = text;
    while let Some(at) = rest.iter().position(|&byte| special.contains(byte)) {
        out.extend_from_slice(&rest[..at]);
        out.extend_from_slice(match rest[at] {
            b'<' => b"&lt;",
            b'>' => b"&gt;",
            b'&' => b"&amp;",
            b'"' => b"&quot;",
            b'\t' => b"&#x0009;",
            b'\n' => b"&#x000A;",
            _ => b"&#x000D;",
        });
        rest = &rest[at + 1..];
    }
    out.extend_from_slice(rest);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_plain_prefix_stops_at_every_special_byte_in_every_place() {
        for byte in 0..=255_u8 {
            let is_special = !(0x20..0x80).contains(&byte) || b"<>&".contains(&byte);
            for length in 1..20 {
                for at in 0..length {
                    let mut text = vec![b'a'; length];
                    text[at] = byte;
                    assert_eq!(plain_prefix(&text), if is_special { at } else { length });
                }
            }
        }
    }
}
