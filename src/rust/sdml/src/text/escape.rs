//! Backslash escapes for the bytes that XML cannot carry.

use crate::error::quoted;
use crate::xml::is_xml_char;
use crate::{Error, Result};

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

pub fn unescape(text: &[u8]) -> Result<Vec<u8>> {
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

/// Exactly two hexadecimal digits.
pub fn hex_byte(text: &[u8]) -> Option<u8> {
    let &[high, low] = text else { return None };
    Some((char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?) as u8)
}
