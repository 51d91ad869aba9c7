//! Arrays to atomic vectors.

use sdml::Result;
use sdml::mapping::{Array, ArrayMeaning, Integers, Storage, malformed_storage};
use sdml::model::{Complex64, NA_INTEGER, NA_WIDE};

use super::loader::{Loader, NodeHead};
use crate::r::{Element, Owned, StringVector, Vector};

type Values<'m, 'r, 'v, 'a, 'f> = &'m mut Array<'r, 'v, 'a, 'f>;

impl<'s> Loader<'s> {
    #[inline]
    pub(super) fn load_array(
        &mut self,
        meaning: ArrayMeaning,
        mut head: NodeHead<'_, 's>,
        values: Values,
    ) -> Result<Owned<'s>> {
        let session = self.session;
        let vector = match meaning {
            _ if values.host_vector().is_some() => {
                self.columns.finish(values.host_vector().unwrap_or_default())
            }
            ArrayMeaning::Logical => {
                filled(Vector::logical(session), |slots| values.read_logicals(slots))
            }
            ArrayMeaning::Integer => self.integers(&mut head, values),
            ArrayMeaning::Integer64 => {
                filled(Vector::<i64>::new(session), |slots| values.read_whole(slots, "integer64"))
            }
            ArrayMeaning::Raw => filled(Vector::new(session), |slots| values.read_bytes(slots)),
            ArrayMeaning::Real => filled(Vector::new(session), |slots| values.read_reals(slots)),
            ArrayMeaning::Complex => {
                filled(Vector::<Complex64>::new(session), |slots| values.read_complex(slots))
            }
            ArrayMeaning::Text => self.character(values),
            ArrayMeaning::Factor => {
                filled(Vector::new(session), |slots| values.read_level_numbers(slots))
            }
            ArrayMeaning::Date { is_whole } | ArrayMeaning::Time { is_whole } => {
                self.moments(is_whole, &mut head, values)
            }
            ArrayMeaning::Language(storage) => return self.language_array(storage, &head, values),
        }?;
        let infos = values.infos();
        if !infos.is_empty() && head.attribute("info").is_none() {
            let mut all = vec![None; head.shape.count()];
            infos.iter().for_each(|(index, info)| all[*index] = Some(info));
            head.set_attribute("info", session.strings(all.into_iter())?);
        }
        self.apply_attributes(vector, &mut head)
    }

    fn language_array(
        &mut self,
        storage: Storage,
        head: &NodeHead<'_, 's>,
        values: Values,
    ) -> Result<Owned<'s>> {
        self.code.permit(Some(storage))?;
        let object = if storage == Storage::Closure {
            let ids = filled(Vector::new(self.session), |slots| values.read_reals(slots))?;
            self.closure_of_ids(ids.obj())?
        } else {
            let words = self.character(values)?;
            if storage != Storage::Code {
                return self.named(storage, words.obj());
            }
            self.code_of_words(words.obj().strings()?)?
        };
        self.finish_object(object, head)
    }

    #[inline]
    fn integers(&self, head: &mut NodeHead<'_, 's>, values: Values) -> Result<Owned<'s>> {
        let (mut narrow, mut doubles) = (Vector::new(self.session), Vector::new(self.session));
        match values.read_integers(&mut narrow, &mut doubles)? {
            Integers::Narrow => narrow.finish(),
            Integers::Doubles => doubles.finish(),
            Integers::Exact(exact) => self.large_integers(&exact, head),
        }
    }

    fn large_integers(&self, exact: &[i128], head: &mut NodeHead<'_, 's>) -> Result<Owned<'s>> {
        let narrow = |&value: &i128| match value {
            NA_WIDE => Some(i64::MIN),
            _ => i64::try_from(value).ok().filter(|&value| value != i64::MIN),
        };
        let Some(integers) = exact.iter().map(narrow).collect::<Option<Vec<i64>>>() else {
            head.warn(
                "some integers are too large for integer64, so all were read as strings".into(),
            );
            return self
                .session
                .strings(exact.iter().map(|&value| (value != NA_WIDE).then(|| value.to_string())));
        };
        let class = self.session.strings(head.class.names().chain(["integer64"]).map(Some))?;
        head.set_attribute("class", class);
        self.session.numbers(&integers)
    }

    #[inline]
    fn character(&self, values: Values) -> Result<Owned<'s>> {
        let mut vector = StringVector::new(self.session);
        let escaped = values.read_strings(|capacity, start, batch| {
            vector.grow(capacity)?;
            vector.store(start, batch.iter())?;
            Ok(vector.batch_size())
        })?;
        for (index, bytes, encoding) in escaped {
            vector.replace(index, &bytes, encoding)?;
        }
        vector.finish()
    }

    fn moments(
        &mut self,
        is_whole: bool,
        head: &mut NodeHead<'_, 's>,
        values: Values,
    ) -> Result<Owned<'s>> {
        let (mut vector, tz) =
            (Vector::<f64>::new(self.session), self.request.text("tz").unwrap_or_default());
        if values.read_moments(&mut vector, &mut self.zones, tz)? && !tz.is_empty() {
            head.set_attribute("tzone", self.session.string(tz)?);
        }
        let narrow = |&value: &f64| match value as i32 {
            _ if value.is_nan() => Some(NA_INTEGER),
            whole => (f64::from(whole) == value && whole != NA_INTEGER).then_some(whole),
        };
        match is_whole.then(|| vector.values().iter().map(narrow).collect::<Option<Vec<i32>>>()) {
            Some(Some(integers)) => self.session.numbers(&integers),
            Some(None) if head.marks.storage.is_some() => Err(malformed_storage()),
            _ => vector.finish(),
        }
    }
}

#[inline]
fn filled<'s, T: Element>(
    mut vector: Vector<'s, T>,
    read: impl FnOnce(&mut Vector<'s, T>) -> Result<()>,
) -> Result<Owned<'s>> {
    read(&mut vector)?;
    vector.finish()
}
