//! Atomic vectors to arrays.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use foldhash::HashSet;
use sdml::Result;
use sdml::model::{
    Bounds, Categories, Complex64, Mode, NA_INTEGER, NA_REAL, NA_WIDE, Type, is_na, is_unusual_nan,
};
use sdml::reserved::Reserved;
use sdml::text::time::{is_writable_date, is_writable_time, whole_seconds};
use sdml::text::zone::Zone;
use sdml::write::{Chunk, Column, Layout, Text, Writer};

use super::node::{Attributes, Content, Node, is_bare};
use super::texts::Texts;
use super::walk::Storer;
use crate::mapping::{CODES, CYCLIC, ESCAPES, Storage, TIME_CLASS, factor_class};
use crate::r::{Element, Kind, Numbers, Obj, Str};

pub struct Array<'s> {
    count: usize,
    source: Source<'s>,
    infos: Option<Texts<'s>>,
}

enum Source<'s> {
    Logical(Numbers<'s, i32>),
    Integer(Numbers<'s, i32>),
    Coded(Numbers<'s, i32>, Vec<i64>),
    Integer64(Numbers<'s, i64>),
    Raw(Numbers<'s, u8>),
    Real(Numbers<'s, f64>),
    Complex(Numbers<'s, Complex64>),
    Text(Texts<'s>),
    Date(Moments<'s>),
    Time(Moments<'s>, Arc<Zone>),
}

/// Days or seconds, which R may store either way.
enum Moments<'s> {
    Real(Numbers<'s, f64>),
    Integer(Numbers<'s, i32>),
}

impl<'s> Moments<'s> {
    fn get(&self, range: Range<usize>) -> Result<Cow<'s, [f64]>> {
        match self {
            Self::Real(values) => values.get(range),
            Self::Integer(values) => Ok(widen(&values.get(range)?)),
        }
    }

    fn all_stretches(&self, mut test: impl FnMut(&[f64]) -> Result<bool>) -> Result<bool> {
        match self {
            Self::Real(values) => values.all_stretches(|_, values| test(values)),
            Self::Integer(values) => values.all_stretches(|_, values| test(&widen(values))),
        }
    }
}

fn widen(values: &[i32]) -> Cow<'static, [f64]> {
    values.iter().map(|&value| if value == NA_INTEGER { NA_REAL } else { value.into() }).collect()
}

impl<'s> Column<'s> for Array<'s> {
    fn count(&self) -> usize {
        self.count
    }

    fn chunk(&self, range: Range<usize>) -> Result<Chunk<'s>> {
        Ok(match &self.source {
            Source::Logical(values) => Chunk::Logical(values.get(range)?),
            Source::Integer(values) => Chunk::Integer(values.get(range)?),
            Source::Coded(values, codes) => Chunk::of_positions(&values.get(range)?, codes),
            Source::Integer64(values) => {
                let wide = |&value: &i64| if value == i64::MIN { NA_WIDE } else { value.into() };
                Chunk::Wide(values.get(range)?.iter().map(wide).collect())
            }
            Source::Raw(values) => {
                Chunk::Integer(values.get(range)?.iter().map(|&byte| byte.into()).collect())
            }
            Source::Real(values) => Chunk::Real(values.get(range)?),
            Source::Complex(values) => Chunk::Complex(values.get(range)?),
            Source::Text(texts) => Chunk::Text(texts.get(range)?),
            Source::Date(days) => Chunk::Date(days.get(range)?),
            Source::Time(seconds, zone) => Chunk::Time(seconds.get(range)?, zone.clone()),
        })
    }

    fn infos(&self, range: Range<usize>) -> Result<Vec<Text<'s>>> {
        self.infos.as_ref().map_or_else(|| Ok(Vec::new()), |infos| infos.get(range))
    }
}

type Marks<'s> = Vec<(Reserved, Obj<'s>)>;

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

    /// A character array of one string, which stands for a symbol or a primitive.
    pub(super) fn named(&mut self, storage: Storage, name: Str<'s>) -> Result<Node<'s>> {
        let mut reserved = vec![self.storage(storage)?];
        let texts = self.texts_of(Cow::Owned(vec![name]))?;
        self.mark_escapes(&texts, &mut reserved)?;
        let array = Array { count: 1, source: Source::Text(texts), infos: None };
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

    /// The type that the class calls for, if it can hold these values exactly.
    fn classed(
        &mut self,
        vector: Obj<'s>,
        attributes: &mut Attributes<'s>,
        reserved: &mut Marks<'s>,
    ) -> Result<Option<(Type, Source<'s>)>> {
        let is_integer = vector.kind() == Kind::Integer;
        let moments = || match is_integer {
            true => Numbers::of(vector).map(Moments::Integer),
            false => Numbers::of(vector).map(Moments::Real),
        };
        let typed = if attributes.has_class("integer64") {
            let source = if is_integer {
                Source::Integer(Numbers::of(vector)?)
            } else {
                Source::Integer64(Numbers::of(vector)?)
            };
            Some((Type::INTEGER, source))
        } else if attributes.has_class("Date") {
            let days = moments()?;
            let is_exact = days.all_stretches(|days| {
                Ok(days.iter().all(|&day| is_writable_date(day) || is_plain_na(day)))
            })?;
            is_exact.then_some((Type::Datetime, Source::Date(days)))
        } else if attributes.has_class("POSIXct") {
            self.times(moments()?, attributes)?
        } else if is_integer && attributes.has_class("factor") {
            return self.factor(vector, attributes);
        } else {
            None
        };
        if is_integer && typed.is_some() {
            reserved.push(self.storage(Storage::Integer)?);
        }
        Ok(typed)
    }

    fn times(
        &mut self,
        seconds: Moments<'s>,
        attributes: &mut Attributes<'s>,
    ) -> Result<Option<(Type, Source<'s>)>> {
        let name = attributes.get("tzone").first_text().unwrap_or_default();
        let is_exact = seconds.all_stretches(|times| {
            (self.monitor)(f64::NAN)?;
            if !times.iter().all(|&time| is_writable_time(time) || is_plain_na(time)) {
                return Ok(false);
            }
            let instants =
                || times.iter().filter(|time| !time.is_nan()).map(|&time| whole_seconds(time));
            let zone = self.zones.knowing(name, instants())?;
            // ISO 8601 has no way to write the seconds in the offset of a local mean time.
            Ok(zone.is_utc()
                || instants().all(|at| zone.offset_at(at).is_some_and(is_writable_offset)))
        })?;
        if !is_exact {
            return Ok(None);
        }
        attributes.account_for_class(&TIME_CLASS);
        Ok(Some((
            Type::Datetime,
            Source::Time(seconds, self.zones.knowing(name, std::iter::empty())?),
        )))
    }

    fn factor(
        &self,
        factor: Obj<'s>,
        attributes: &mut Attributes<'s>,
    ) -> Result<Option<(Type, Source<'s>)>> {
        let levels = attributes.get("levels");
        let labels = self.texts(levels)?;
        if labels.len() == 0 {
            return Ok(None);
        }
        // A reader names a blank label after its code.
        if labels.is_exact() && is_bare(levels, Kind::String) && !levels.has_text("") {
            attributes.account_for("levels");
        }
        let cyclic = attributes.get(CYCLIC);
        let mut categories = Categories::default();
        if cyclic.is_true() && is_bare(cyclic, Kind::Logical) {
            categories.mode = Mode::Cyclic;
            attributes.account_for(CYCLIC);
        } else if attributes.has_class("ordered") {
            categories.mode = Mode::Ordered;
        }
        attributes.account_for_class(factor_class(categories.mode));
        labels.shown().try_for_each(|label| categories.labels.push(Some(label)))?;
        let positions = Numbers::of(factor)?;
        let source = match own_codes(attributes.get(CODES), labels.len()) {
            Some(codes) => {
                attributes.account_for(CODES);
                categories.codes.clone_from(&codes);
                Source::Coded(positions, codes)
            }
            None => {
                categories.codes = (1..=labels.len() as i64).collect();
                Source::Integer(positions)
            }
        };
        Ok(Some((Type::Categorical(categories), source)))
    }

    /// The `info` attribute, if the elements' `info` would give it back exactly.
    fn infos(&self, count: usize, attributes: &mut Attributes<'s>) -> Result<Option<Texts<'s>>> {
        const LONGEST_INFO: usize = 1 << 20;
        let info = attributes.get("info");
        if !is_bare(info, Kind::String) || info.len() != count {
            return Ok(None);
        }
        let infos = self.texts(info)?;
        let longest = info.strings()?.iter().filter_map(|info| info.text()).map(<[u8]>::len).max();
        if !infos.escaped.is_empty() || longest.is_none_or(|longest| longest > LONGEST_INFO) {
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
                reserved.push((name, self.session.counts(&positions)?.keep()));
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
            reserved.push((Reserved::NanAt, self.session.counts(&positions)?.keep()));
            reserved.push((Reserved::NanBits, self.session.strings(bits.into_iter())?.keep()));
        }
        Ok(())
    }
}

fn is_plain_na(value: f64) -> bool {
    is_na(value) && !is_unusual_nan(value)
}

fn is_writable_offset(seconds: i32) -> bool {
    seconds % 60 == 0 && seconds.unsigned_abs() < 86_400
}

/// The codes that a factor got from a file, if a reader would rebuild the same attribute.
fn own_codes(attribute: Obj<'_>, count: usize) -> Option<Vec<i64>> {
    let numbers = attribute.to_reals().ok().filter(|numbers| numbers.len() == count)?;
    let is_wide = numbers.iter().any(|code| code.abs() > f64::from(i32::MAX));
    let whole = |&code: &f64| {
        Some(code as i64).filter(|&whole| {
            (whole as f64).to_bits() == code.to_bits() && whole.abs_diff(0) <= 1 << 53
        })
    };
    let codes: Vec<i64> = numbers.iter().map(whole).collect::<Option<_>>()?;
    let is_distinct = codes.iter().collect::<HashSet<_>>().len() == count;
    let is_default = codes.iter().copied().eq(1..=count as i64);
    (is_bare(attribute, if is_wide { Kind::Real } else { Kind::Integer })
        && is_distinct
        && !is_default)
        .then_some(codes)
}
