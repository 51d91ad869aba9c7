//! Atomic vectors to arrays.

use std::borrow::Cow;

use sdml::model::{Bounds, Complex64, Type, is_unusual_nan};
use sdml::reserved::Reserved;
use sdml::write::{Layout, Writer};
use sdml::{Result, limits};

use super::column::{Array, Source};
use super::node::{Attributes, Content, Marks, Node, is_bare};
use super::texts::Texts;
use super::walk::Storer;
use crate::mapping::{ESCAPES, Storage};
use crate::r::{Element, Kind, Numbers, Obj, Str};

impl<'s> Storer<'s> {
    pub(super) fn atomic(
        &mut self,
        vector: Obj<'s>,
        mut attributes: Attributes<'s>,
        writer: &Writer<'_, 's>,
    ) -> Result<Node<'s>> {
        let mut reserved = Vec::new();
        let classed = match vector.kind() {
            Kind::Integer | Kind::Real if !attributes.0.is_empty() => {
                self.classed(vector, &mut attributes, &mut reserved)?
            }
            _ => None,
        };
        let (kind, source) = classed.map_or_else(|| self.plain(vector, &mut reserved), Ok)?;
        let has_elements =
            !attributes.0.is_empty() && writer.preferred_layout(&kind) == Layout::Data;
        let infos = if has_elements { self.infos(vector.len(), &mut attributes)? } else { None };
        let array = Array { count: vector.len(), source, infos };
        Ok(Node { content: Content::Array(kind, array), attributes, reserved })
    }

    /// A character array that stands for a symbol, a primitive or code.
    pub(super) fn spelt(
        &mut self,
        storage: Storage,
        words: Cow<'s, [Str<'s>]>,
    ) -> Result<Node<'s>> {
        let mut reserved = vec![self.storage(storage)?];
        let texts = self.texts_of(words)?;
        self.mark_escapes(&texts, &mut reserved)?;
        let array = Array { count: texts.len(), source: Source::Text(texts), infos: None };
        Ok(Node {
            content: Content::Array(Type::Character, array),
            attributes: Attributes::default(),
            reserved,
        })
    }

    fn plain(&mut self, vector: Obj<'s>, reserved: &mut Marks<'s>) -> Result<(Type, Source<'s>)> {
        Ok(match vector.kind() {
            Kind::Logical => (Type::Logical, Source::Logical(Numbers::of(vector)?)),
            Kind::Integer => (Type::INTEGER, Source::Integer(Numbers::of(vector)?)),
            Kind::Real => {
                let values = Numbers::of(vector)?;
                self.mark_unusual_nans(values, |value| [value], reserved)?;
                (Type::REAL, Source::Real(values))
            }
            Kind::Complex => {
                let values = Numbers::<Complex64>::of(vector)?;
                self.mark_unusual_nans(values, |value| [value.re, value.im], reserved)?;
                (Type::Complex, Source::Complex(values))
            }
            Kind::Raw => {
                reserved.push(self.storage(Storage::Raw)?);
                (
                    Type::Integer(Bounds { min: Some(0.0), max: Some(255.0) }),
                    Source::Raw(Numbers::of(vector)?),
                )
            }
            _ => {
                let texts = self.text_values(vector)?;
                self.mark_escapes(&texts, reserved)?;
                (Type::Character, Source::Text(texts))
            }
        })
    }

    /// The `info` attribute, if the elements' `info` would give it back exactly.
    fn infos(&self, count: usize, attributes: &mut Attributes<'s>) -> Result<Option<Texts<'s>>> {
        let info = attributes.get("info");
        if !is_bare(info, Kind::String) || info.len() != count {
            return Ok(None);
        }
        let infos = self.texts(info)?;
        let longest = info.strings()?.iter().filter_map(|info| info.text()).map(<[u8]>::len).max();
        if !infos.escaped.is_empty()
            || longest.is_none_or(|longest| longest > limits::WRITTEN_ATTRIBUTE_BYTES)
        {
            return Ok(None);
        }
        attributes.account_for("info");
        Ok(Some(infos))
    }

    fn mark_escapes(&self, texts: &Texts<'s>, reserved: &mut Marks<'s>) -> Result<()> {
        for (name, encoding) in ESCAPES {
            let marked = texts.escaped.iter().filter(|(_, own)| *own == encoding);
            let positions: Vec<usize> = marked.map(|(index, _)| index + 1).collect();
            if !positions.is_empty() {
                reserved.push((name, self.session.counts(&positions)?.keep().into()));
            }
        }
        Ok(())
    }

    fn mark_unusual_nans<T: Element, const PARTS: usize>(
        &self,
        values: Numbers<'s, T>,
        parts: impl Fn(T) -> [f64; PARTS],
        reserved: &mut Marks<'s>,
    ) -> Result<()> {
        let (mut positions, mut bits) = (Vec::new(), Vec::new());
        values.all_stretches(|start, values| {
            self.poll_within(start)?;
            let doubles = || values.iter().flat_map(|&value| parts(value));
            // The first pass has no early exit, so that it vectorises.
            if doubles().fold(false, |found, double| found | double.is_nan()) {
                for (index, nan) in
                    doubles().enumerate().filter(|&(_, double)| is_unusual_nan(double))
                {
                    positions.push(start * PARTS + index + 1);
                    bits.push(Some(format!("{:016X}", nan.to_bits())));
                }
            }
            Ok(true)
        })?;
        if !positions.is_empty() {
            reserved.push((Reserved::NanAt, self.session.counts(&positions)?.keep().into()));
            reserved
                .push((Reserved::NanBits, self.session.strings(bits.into_iter())?.keep().into()));
        }
        Ok(())
    }
}
