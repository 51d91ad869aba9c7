//! The open elements, and the attributes of the newest one.

use std::ops::Range;

use quick_xml::events::BytesStart;

use super::chars::require_utf8;
use super::entities::Entities;
use crate::error::quoted;
use crate::{Error, Result, limits};

#[derive(Default)]
pub struct OpenElements {
    names: Vec<u8>,
    /// For each element, where its name and the part after any prefix start in `names`.
    starts: Vec<(usize, usize)>,
    /// The `xml:base` of each that has one, with its depth.
    pub bases: Vec<(usize, String)>,
}

impl OpenElements {
    #[inline]
    pub fn depth(&self) -> usize {
        self.starts.len()
    }

    #[inline]
    pub fn push(&mut self, name: &[u8], prefix_length: usize) -> Result<()> {
        if self.depth() >= limits::XML_DEPTH {
            return Err(Error::limit(format!("elements nest over {} deep", limits::XML_DEPTH)));
        }
        self.starts.push((self.names.len(), self.names.len() + prefix_length));
        self.names.try_reserve(name.len())?;
        self.names.extend_from_slice(name);
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) {
        self.names.truncate(self.starts.pop().map_or(0, |starts| starts.0));
        if self.bases.last().is_some_and(|base| base.0 > self.depth()) {
            self.bases.pop();
        }
    }

    #[inline]
    pub fn qualified_name(&self) -> &[u8] {
        &self.names[self.starts.last().map_or(0, |starts| starts.0)..]
    }

    #[inline]
    pub fn local_name(&self) -> &[u8] {
        &self.names[self.starts.last().map_or(0, |starts| starts.1)..]
    }
}

#[derive(Default)]
pub struct Attributes {
    text: String,
    /// The name and the value of each, in `text`.
    spans: Vec<(Range<usize>, Range<usize>)>,
    scratch: Vec<u8>,
}

impl Attributes {
    #[inline]
    pub fn clear(&mut self) {
        self.text.clear();
        self.spans.clear();
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.spans.iter().map(|(name, value)| (&self.text[name.clone()], &self.text[value.clone()]))
    }

    #[inline]
    pub fn add_ascii(&mut self, name: &str, value: &[u8]) {
        let start = self.text.len();
        self.text.push_str(name);
        self.text.extend(value.iter().copied().map(char::from));
        self.spans.push((start..start + name.len(), start + name.len()..self.text.len()));
    }

    pub fn read(&mut self, tag: &BytesStart<'_>, entities: &mut Entities) -> Result<()> {
        self.clear();
        let broken = |why: &str| Error::xml(format!("the tag {} {why}", quoted(&**tag)));
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute
                .ok()
                .filter(|attribute| !attribute.value.contains(&b'<'))
                .ok_or_else(|| broken("has a malformed attribute; check its quotes"))?;
            let name = require_utf8(attribute.key.as_ref())?;
            if self.iter().any(|(earlier, _)| earlier == name) {
                return Err(broken(&format!("has the attribute {} twice", quoted(name))));
            }
            if self.spans.len() == limits::ATTRIBUTES {
                return Err(broken(&format!("has over {} attributes", limits::ATTRIBUTES)));
            }
            normalise(&attribute.value, entities, &mut self.scratch)?;
            let start = self.text.len();
            self.text.push_str(name);
            self.text.push_str(require_utf8(&self.scratch)?);
            self.spans.push((start..start + name.len(), start + name.len()..self.text.len()));
        }
        Ok(())
    }
}

/// Resolves references and turns literal white space into spaces, as XML requires.
fn normalise(mut raw: &[u8], entities: &mut Entities, value: &mut Vec<u8>) -> Result<()> {
    value.clear();
    while let Some(&byte) = raw.first() {
        let mut length = 1;
        match byte {
            b'&' => length = entities.resolve(raw, value)?,
            b'\r' if raw.get(1) == Some(&b'\n') => {}
            b'\r' | b'\n' | b'\t' => value.push(b' '),
            _ => value.push(byte),
        }
        raw = &raw[length..];
    }
    Ok(())
}
