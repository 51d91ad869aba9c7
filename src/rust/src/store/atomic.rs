//! Atomic vectors to arrays.

use std::borrow::Cow;

use sdml::mapping::Storage;
use sdml::mapping::construct::Construct;
use sdml::model::{Complex64, Type};
use sdml::write::{Layout, Sink};
use sdml::{Result, limits};

use super::column::{Atomic, Values};
use super::node::{Attributes, Content, Marks, Node, is_bare};
use super::storer::Storer;
use super::texts::Texts;
use crate::r::{Element, Kind, Numbers, Obj, Str};

impl<'s> Storer<'s> {
    pub(super) fn atomic(
        &mut self,
        vector: Obj<'s>,
        mut attributes: Attributes<'s>,
        sink: &dyn Sink<'s>,
    ) -> Result<Node<'s>> {
        let mut marks = Marks::default();
        if attributes.class.has("factor") {
            self.rebind_codes(&mut attributes)?;
        }
        let is_classed =
            matches!(vector.kind(), Kind::Integer | Kind::Real) && !attributes.class.0.is_empty();
        let mut array =
            match is_classed.then(|| self.construct(vector, &attributes)).transpose()?.flatten() {
                Some(Construct { kind, storage, implied }) => {
                    implied.iter().for_each(|name| attributes.account_for(name));
                    marks.storage = storage;
                    let values = match (vector.kind(), &kind) {
                        (Kind::Integer, _) => Values::Integers(Numbers::of(vector)?),
                        (_, Type::Integer(_)) => Values::Longs(Numbers::of(vector)?),
                        _ => Values::Reals(Numbers::of(vector)?),
                    };
                    Atomic { kind, count: vector.len(), values, infos: None }
                }
                None => self.plain(vector, &mut marks)?,
            };
        if !attributes.all.is_empty() && sink.preferred_layout(&array.kind) == Layout::Data {
            array.infos = self.infos(vector.len(), &mut attributes)?;
        }
        Ok(Node { content: Content::Array(array), attributes, marks })
    }

    /// Writes a short vector about which there is nothing more to say, as most in a list of records
    /// are. False for any other object.
    #[inline]
    pub(super) fn write_if_plain(
        &mut self,
        sink: &mut dyn Sink<'s>,
        vector: Obj<'s>,
    ) -> Result<bool> {
        const SHORT: usize = 1000;
        let (count, mut marks) = (vector.len(), Marks::default());
        if count > SHORT || !vector.kind().is_atomic() || vector.has_attributes() || vector.is_s4()
        {
            return Ok(false);
        }
        let array = self.plain(vector, &mut marks)?;
        if marks.is_empty() {
            sink.plain_vector(&array.kind, &array)?;
        }
        Ok(marks.is_empty())
    }

    /// A character array that stands for a symbol, a primitive or code.
    pub(super) fn spelt(
        &mut self,
        storage: Storage,
        words: Cow<'s, [Str<'s>]>,
    ) -> Result<Node<'s>> {
        let texts = self.encoder.texts_of(words)?;
        let marks = Marks { escapes: texts.escaped.clone(), ..Marks::of(storage) };
        let array = Atomic {
            kind: Type::Character,
            count: texts.len(),
            values: Values::Texts(texts),
            infos: None,
        };
        Ok(Node { content: Content::Array(array), attributes: Attributes::default(), marks })
    }

    fn plain(&mut self, vector: Obj<'s>, marks: &mut Marks<'s>) -> Result<Atomic<'s>> {
        let (kind, values) = match vector.kind() {
            Kind::Logical => (Type::Logical, Values::Integers(Numbers::of(vector)?)),
            Kind::Integer => (Type::INTEGER, Values::Integers(Numbers::of(vector)?)),
            Kind::Real => {
                let values = Numbers::of(vector)?;
                self.note_nans(values, |value| [value], marks)?;
                (Type::REAL, Values::Reals(values))
            }
            Kind::Complex => {
                let values = Numbers::<Complex64>::of(vector)?;
                self.note_nans(values, |value| [value.re, value.im], marks)?;
                (Type::Complex, Values::Complex(values))
            }
            Kind::Raw => {
                marks.storage = Some(Storage::Raw);
                (Type::RAW, Values::Bytes(Numbers::of(vector)?))
            }
            _ => {
                let texts = self.encoder.text_values(vector)?;
                marks.escapes.clone_from(&texts.escaped);
                (Type::Character, Values::Texts(texts))
            }
        };
        Ok(Atomic { kind, count: vector.len(), values, infos: None })
    }

    /// The `info` attribute, if the elements' `info` would give it back exactly.
    fn infos(&self, count: usize, attributes: &mut Attributes<'s>) -> Result<Option<Texts<'s>>> {
        let info = attributes.get("info");
        if !is_bare(info, Kind::String) || info.len() != count {
            return Ok(None);
        }
        let infos = self.encoder.texts(info)?;
        let longest = info.strings()?.iter().filter_map(|info| info.text()).map(<[u8]>::len).max();
        if !infos.escaped.is_empty()
            || longest.is_none_or(|longest| longest > limits::WRITTEN_ATTRIBUTE_BYTES)
        {
            return Ok(None);
        }
        attributes.account_for("info");
        Ok(Some(infos))
    }

    fn note_nans<T: Element, const PARTS: usize>(
        &self,
        values: Numbers<'s, T>,
        parts: impl Fn(T) -> [f64; PARTS],
        marks: &mut Marks<'s>,
    ) -> Result<()> {
        values
            .all_stretches(|start, values| {
                self.poll_within(start)?;
                marks.note_nans(start * PARTS, values.iter().flat_map(|&value| parts(value)));
                Ok(true)
            })
            .map(drop)
    }
}
