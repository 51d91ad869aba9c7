//! Arrays to atomic vectors.

use sdml::model::{Categories, Complex64, Mode, NA_INTEGER, Type};
use sdml::read::{Rows, Values, Width};
use sdml::reserved::Reserved;
use sdml::text::escape::unescape;
use sdml::{Error, Result};

use super::properties::{Properties, malformed};
use super::selection::Scope;
use super::{Loader, NodeHead};
use crate::mapping::{CODES, CYCLIC, ESCAPES, Storage, TIME_CLASS, factor_class};
use crate::r::{Kind, Obj, Owned, Str, StringVector, Vector};

/// An array that is being read.
struct Reading<'r, 'v, 'a, 'f, 's> {
    values: &'r mut Values<'v, 'a, 'f>,
    properties: &'r Properties<'r>,
    count: usize,
    rows: Option<&'r Rows>,
    /// Attributes that the type implies, unless a property overrides them.
    implied: Vec<(&'static str, Owned<'s>)>,
    /// The classes that the type implies, to which a property can only add.
    class: &'static [&'static str],
}

impl<'s> Loader<'s> {
    pub(super) fn load_array(
        &mut self,
        scope: &Scope,
        mut head: NodeHead<'_, 's>,
        values: &mut Values<'_, '_, '_>,
    ) -> Result<Owned<'s>> {
        let rows = self.selection.rows_of_array(scope, head.shape)?;
        let narrowed =
            rows.as_ref().map(|rows| self.narrow_to_rows(&head, rows, false)).transpose()?;
        let shape = narrowed.as_ref().map_or(head.shape, |narrowed| &narrowed.shape);
        let list =
            narrowed.as_ref().map_or(head.properties, |narrowed| narrowed.properties.as_ref());
        let properties =
            Properties::of(self.session, list.map(Owned::obj), |message| head.warn(message))?;
        self.creator = head.creator;
        self.code.permit(properties.storage)?;
        if let Some(rows) = &rows {
            values.keep_rows(rows.clone());
        }
        let mut reading = Reading {
            values,
            properties: &properties,
            count: head.shape.count(),
            rows: rows.as_ref(),
            implied: Vec::new(),
            class: &[],
        };
        let vector = self.vector(&mut reading)?;
        let Reading { values, mut implied, class, .. } = reading;
        match properties.storage {
            Some(storage @ (Storage::Symbol | Storage::Primitive)) => {
                return self.named(storage, vector.obj());
            }
            Some(Storage::Code) => {
                return self
                    .finish_object(self.code_of_words(vector.obj().strings()?)?, &properties);
            }
            Some(Storage::Closure) => {
                let closure = self.closure_of_ids(vector.obj())?;
                return self.finish_object(closure, &properties);
            }
            Some(Storage::Raw) if vector.obj().kind() == Kind::Raw => {}
            Some(Storage::Integer) if vector.obj().kind() == Kind::Integer => {}
            Some(_) => return Err(malformed(Reserved::Type)),
            None => {}
        }
        if values.infos().len() > 0 {
            let mut infos = vec![None; shape.count()];
            values.infos().for_each(|(index, info)| infos[index] = Some(info));
            implied.push(("info", self.session.strings(infos.into_iter())?));
        }
        let vector = self.dress_vector(vector, shape, properties, &implied, class)?;
        self.pass_on_warnings(&mut head);
        Ok(vector)
    }

    fn vector(&mut self, reading: &mut Reading<'_, '_, '_, '_, 's>) -> Result<Owned<'s>> {
        let session = self.session;
        let (values, properties) = (&mut *reading.values, reading.properties);
        if properties.has_class("Date") {
            values.allow_dates();
        }
        match values.kind() {
            Type::Logical => {
                let mut vector = Vector::logical(session);
                values.read_logicals(&mut vector)?;
                vector.finish()
            }
            Type::Integer(_) if properties.storage == Some(Storage::Raw) => {
                let mut vector = Vector::<u8>::new(session);
                values.read_whole(&mut vector, "raw")?;
                vector.finish()
            }
            Type::Integer(_) | Type::Real(_)
                if properties.storage.is_none() && properties.has_class("integer64") =>
            {
                let mut vector = Vector::<i64>::new(session);
                values.read_whole(&mut vector, "integer64")?;
                vector.finish()
            }
            Type::Integer(_) => {
                let (mut narrow, mut wide) = (Vector::new(session), Vector::new(session));
                let width = values.read_integers(&mut narrow, &mut wide)?;
                if width == Width::Narrow { narrow.finish() } else { wide.finish() }
            }
            Type::Real(_) => {
                let mut vector = Vector::<f64>::new(session);
                values.read_reals(&mut vector)?;
                let reals = vector.values();
                reading.unusual_nans(1)?.into_iter().for_each(|(index, nan)| reals[index] = nan);
                vector.finish()
            }
            Type::Complex => self.complex(reading),
            Type::Character => self.character(reading),
            Type::Categorical(categories) => self.factor(reading, categories),
            Type::Datetime => self.times(reading),
        }
    }

    fn complex(&self, reading: &mut Reading<'_, '_, '_, '_, 's>) -> Result<Owned<'s>> {
        let mut bytes = Vector::<u8>::new(self.session);
        if reading.values.read_legacy_raw(&mut bytes)? {
            return bytes.finish();
        }
        let mut vector = Vector::<Complex64>::new(self.session);
        reading.values.read_complex(&mut vector)?;
        for (index, nan) in reading.unusual_nans(2)? {
            let value = &mut vector.values()[index / 2];
            *(if index % 2 == 0 { &mut value.re } else { &mut value.im }) = nan;
        }
        vector.finish()
    }

    fn character(&self, reading: &mut Reading<'_, '_, '_, '_, 's>) -> Result<Owned<'s>> {
        let mut vector = StringVector::new(self.session);
        reading.values.read_strings(|capacity, start, batch| {
            vector.grow(capacity)?;
            vector.store(start, batch.iter())?;
            Ok(vector.batch_size())
        })?;
        for (name, encoding) in ESCAPES {
            for index in reading
                .properties
                .positions(name, reading.count, 1, reading.rows)?
                .into_iter()
                .flatten()
            {
                let escaped = vector.bytes_at(index).ok_or_else(|| malformed(name))?;
                vector.replace(index, &unescape(&escaped)?, encoding)?;
            }
        }
        vector.finish()
    }

    fn factor(
        &self,
        reading: &mut Reading<'_, '_, '_, '_, 's>,
        categories: &Categories,
    ) -> Result<Owned<'s>> {
        let mut vector = Vector::new(self.session);
        reading.values.read_categories(&mut vector)?;
        reading.class = factor_class(categories.mode);
        reading.implied.push(("levels", self.session.strings(categories.labels.iter())?));
        if categories.mode == Mode::Cyclic {
            reading.implied.push((CYCLIC, self.session.flag(true)?));
        }
        if !categories.has_default_codes() {
            let narrow = |&code: &i64| i32::try_from(code).ok().filter(|&code| code != NA_INTEGER);
            let codes = match categories.codes.iter().map(narrow).collect::<Option<Vec<_>>>() {
                Some(codes) => self.session.numbers(&codes)?,
                None if categories.codes.iter().any(|code| code.unsigned_abs() > 1 << 53) => {
                    return Err(Error::content(
                        "R cannot hold the code of a label that is past 2^53",
                    ));
                }
                None => self.session.numbers(
                    &categories.codes.iter().map(|&code| code as f64).collect::<Vec<_>>(),
                )?,
            };
            reading.implied.push((CODES, codes));
        }
        vector.finish()
    }

    fn times(&mut self, reading: &mut Reading<'_, '_, '_, '_, 's>) -> Result<Owned<'s>> {
        let mut vector = Vector::<f64>::new(self.session);
        if reading.properties.has_class("Date") {
            reading.values.read_days(&mut vector)?;
        } else {
            let own_zone =
                reading.properties.get("tzone").first_text().filter(|name| !name.is_empty());
            let mut needed_zone = false;
            reading.values.read_times(&mut vector, |instants| {
                needed_zone = true;
                self.zones.knowing(own_zone.unwrap_or(self.tz), instants.into_iter())
            })?;
            reading.class = &TIME_CLASS;
            if needed_zone && own_zone.is_none() && !self.tz.is_empty() {
                reading.implied.push(("tzone", self.session.string(self.tz)?));
            }
        }
        if reading.properties.storage != Some(Storage::Integer) {
            return vector.finish();
        }
        let narrow = |&value: &f64| match value as i32 {
            _ if value.is_nan() => Some(NA_INTEGER),
            whole => (f64::from(whole) == value && whole != NA_INTEGER).then_some(whole),
        };
        let integers: Option<Vec<i32>> = vector.values().iter().map(narrow).collect();
        self.session.numbers(&integers.ok_or_else(|| malformed(Reserved::Type))?)
    }
}

impl Reading<'_, '_, '_, '_, '_> {
    /// Where NaNs with a payload of their own go, among `parts` doubles for each value.
    fn unusual_nans(&self, parts: usize) -> Result<Vec<(usize, f64)>> {
        let positions = self.properties.positions(Reserved::NanAt, self.count, parts, self.rows)?;
        let all_bits =
            self.properties.reserved(Reserved::NanBits).unwrap_or(Obj::null()).strings()?;
        let nan = |bits: &Str<'_>| {
            let bits = u64::from_str_radix(std::str::from_utf8(bits.bytes()).ok()?, 16).ok()?;
            Some(f64::from_bits(bits)).filter(|value| value.is_nan())
        };
        let nans: Option<Vec<f64>> = all_bits.iter().map(nan).collect();
        let nans = nans
            .filter(|nans| nans.len() == positions.len())
            .ok_or_else(|| malformed(Reserved::NanBits))?;
        Ok(positions.into_iter().zip(nans).filter_map(|(index, nan)| Some((index?, nan))).collect())
    }
}
