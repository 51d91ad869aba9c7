//! Character references, and the only entities that are safe: internal ones of plain text.

use foldhash::HashMap;
use quick_xml::escape::resolve_xml_entity;

use crate::error::quoted;
use crate::{Error, Result, limits};

/// No reference is longer, so a stray `&` is noticed at once.
pub const REFERENCE_BYTES: usize = 256;

#[derive(Default)]
pub struct Entities {
    /// `None` for an external entity.
    declared: HashMap<Vec<u8>, Option<Vec<u8>>>,
    expanded_bytes: usize,
}

impl Entities {
    /// Notes the general entities that a DOCTYPE declares. Nothing is fetched or expanded.
    pub fn declare(&mut self, doctype: &[u8]) {
        let mut rest = doctype;
        while let Some(at) = memchr::memmem::find(rest, b"<!") {
            rest = &rest[at + 2..];
            if rest.starts_with(b"--") {
                rest = memchr::memmem::find(rest, b"-->").map_or(&[], |end| &rest[end..]);
            } else if let Some(declaration) = rest.strip_prefix(b"ENTITY") {
                let declaration = declaration.trim_ascii_start();
                let name_end = declaration.iter().position(u8::is_ascii_whitespace).unwrap_or(0);
                let (name, definition) = declaration.split_at(name_end);
                let value = match definition.trim_ascii_start() {
                    [quote @ (b'"' | b'\''), value @ ..] => {
                        value.split(|byte| byte == quote).next()
                    }
                    _ => None,
                };
                rest = &definition[value.map_or(0, <[u8]>::len)..];
                self.declared.entry(name.to_vec()).or_insert_with(|| value.map(<[u8]>::to_vec));
            }
        }
    }

    /// Appends what the reference at the start of `text` stands for, and gives its length.
    pub fn resolve(&mut self, text: &[u8], out: &mut Vec<u8>) -> Result<usize> {
        if let Some(length) = resolve_builtin(text, out) {
            return Ok(length);
        }
        let Some(name) = reference_name(text) else {
            let start = quoted(&text[..text.len().min(12)]);
            return Err(Error::xml(format!("the & in {start} must be written as &amp;")));
        };
        let refuse = |why: &str| Error::xml(format!("{} {why}", quoted(&text[..name.len() + 2])));
        let mut value = match self.declared.get(name) {
            _ if name.starts_with(b"#") => return Err(refuse("is not a character XML allows")),
            None => return Err(refuse("is not a declared entity")),
            Some(None) => return Err(refuse("is an external entity, which is never read")),
            Some(Some(value)) => value.as_slice(),
        };
        self.expanded_bytes += value.len();
        if self.expanded_bytes > limits::ENTITY_BYTES {
            let mebibytes = limits::ENTITY_BYTES >> 20;
            return Err(refuse(&format!("takes entity expansion past {mebibytes} MiB")));
        }
        while let Some(at) = memchr::memchr2(b'&', b'<', value) {
            out.extend_from_slice(&value[..at]);
            let length = resolve_builtin(&value[at..], out).ok_or_else(|| {
                refuse("is an entity that holds markup or another entity, which is never expanded")
            })?;
            value = &value[at + length..];
        }
        out.extend_from_slice(value);
        Ok(name.len() + 2)
    }
}

fn reference_name(text: &[u8]) -> Option<&[u8]> {
    let body = text.strip_prefix(b"&")?;
    let ends_name = |byte: &u8| matches!(byte, b';' | b'<' | b'&' | ..=b' ');
    let end = body.iter().take(REFERENCE_BYTES - 1).position(ends_name)?;
    (end > 0 && body[end] == b';').then(|| &body[..end])
}

/// Resolves a character reference or one of XML's five entities, and gives its length.
pub(crate) fn resolve_builtin(text: &[u8], out: &mut Vec<u8>) -> Option<usize> {
    let name = std::str::from_utf8(reference_name(text)?).ok()?;
    if let Some(number) = name.strip_prefix('#') {
        let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
        let code = u32::from_str_radix(digits, radix).ok().filter(|&code| code != 0)?;
        out.extend_from_slice(char::from_u32(code)?.encode_utf8(&mut [0; 4]).as_bytes());
    } else {
        out.extend_from_slice(resolve_xml_entity(name)?.as_bytes());
    }
    Some(name.len() + 2)
}

/// Resolves the references in an argument such as `sep`. Any other `&` stands for itself.
pub fn resolve_references(text: &str) -> String {
    let (mut rest, mut out) = (text.as_bytes(), Vec::new());
    while let Some(&byte) = rest.first() {
        let length = resolve_builtin(rest, &mut out).unwrap_or_else(|| {
            out.push(byte);
            1
        });
        rest = &rest[length..];
    }
    String::from_utf8_lossy(&out).into_owned()
}
