//! Backslash escapes for the bytes that XML cannot carry.

use crate::error::quoted;
use crate::model::Strings;
use crate::text::number::hex_byte;
use crate::xml::{is_xml_char, is_xml_text};
use crate::{Error, Result};

/// What the bytes of an escaped string are. The numbers are those of R's `cetype_t`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Text in an unknown encoding.
    Native = 0,
    /// UTF-8, or what was marked as such.
    Utf8 = 1,
    /// Latin-1.
    Latin1 = 2,
    /// Bytes that are no text.
    Bytes = 3,
}

/// The index and the encoding of each string in an array that is escaped.
pub type Escapes = Vec<(usize, Encoding)>;

/// The encoding with which to escape unmarked bytes, unless XML can hold them as they are.
pub fn encoding_to_escape(bytes: &[u8]) -> Option<Encoding> {
    (!is_xml_text(bytes))
        .then(|| if std::str::from_utf8(bytes).is_ok() { Encoding::Utf8 } else { Encoding::Native })
}

/// The strings that an array stands for, which need not be UTF-8.
pub(super) fn unescape_all(stored: &Strings, escapes: &[(usize, Encoding)]) -> Result<Strings> {
    let escaped: foldhash::HashSet<usize> = escapes.iter().map(|&(index, _)| index).collect();
    let mut strings = Strings::default();
    for (index, text) in stored.iter().enumerate() {
        let own = text.filter(|_| escaped.contains(&index)).map(unescape).transpose()?;
        strings.push(own.as_deref().or(text))?;
    }
    Ok(strings)
}

/// Doubles each backslash, and spells each byte that is not XML text as `\xHH`.
pub fn escape(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    let spell = |text: &mut String, bytes: &[u8]| {
        text.extend(bytes.iter().map(|byte| format!("\\x{byte:02X}")));
    };
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character {
                '\\' => text.push_str("\\\\"),
                _ if is_xml_char(character) => text.push(character),
                _ => spell(&mut text, character.encode_utf8(&mut [0; 4]).as_bytes()),
            }
        }
        spell(&mut text, chunk.invalid());
    }
    text
}

pub(super) fn unescape(text: &[u8]) -> Result<Vec<u8>> {
    let broken = || Error::content(format!("{} has a broken backslash escape", quoted(text)));
    let mut bytes = Vec::new();
    bytes.try_reserve(text.len())?;
    let mut rest = text;
    loop {
        let byte;
        (byte, rest) = match rest {
            [] => return Ok(bytes),
            [b'\\', b'\\', rest @ ..] => (b'\\', rest),
            [b'\\', b'x', high, low, rest @ ..] => {
                (hex_byte(&[*high, *low]).filter(|&byte| byte != 0).ok_or_else(broken)?, rest)
            }
            [b'\\', ..] => return Err(broken()),
            [byte, rest @ ..] => (*byte, rest),
        };
        bytes.push(byte);
    }
}
