//! The classes that the format has a type for: integer64, dates, times and factors.

use sdml::Result;
use sdml::mapping::compose::{self, NumberClass};
use sdml::mapping::{CODES, CYCLIC, Storage};
use sdml::model::{Categories, Type};

use super::column::{Moments, Source};
use super::node::{Attributes, Marks, is_bare};
use super::storer::Storer;
use crate::r::{Kind, Numbers, Obj};

impl<'s> Storer<'s> {
    /// The type that the class calls for, if it can hold these values exactly.
    pub(super) fn classed(
        &mut self,
        vector: Obj<'s>,
        attributes: &mut Attributes<'s>,
        marks: &mut Marks<'s>,
    ) -> Result<Option<(Type, Source<'s>)>> {
        let is_integer = vector.kind() == Kind::Integer;
        let moments = || match is_integer {
            true => Numbers::of(vector).map(Moments::Integer),
            false => Numbers::of(vector).map(Moments::Real),
        };
        let typed = match NumberClass::of(&attributes.class) {
            Some(NumberClass::Factor) => self.factor(vector, attributes)?,
            Some(NumberClass::Integer64) if is_integer => {
                Some((Type::INTEGER, Source::Integer(Numbers::of(vector)?)))
            }
            Some(NumberClass::Integer64) => {
                Some((Type::INTEGER, Source::Integer64(Numbers::of(vector)?)))
            }
            Some(NumberClass::Date) => {
                let days = moments()?;
                let fit = days.all_stretches(|start, days| {
                    self.poll_within(start).map(|()| compose::dates_fit(days))
                })?;
                fit.then_some((Type::Datetime, Source::Date(days)))
            }
            Some(NumberClass::Time) => self.times(moments()?, attributes)?,
            None => None,
        };
        if let Some((kind, _)) = &typed {
            attributes.account_for_class(compose::implied_class(kind));
            marks.storage =
                (is_integer && !matches!(kind, Type::Categorical(_))).then_some(Storage::Integer);
        }
        Ok(typed)
    }

    fn times(
        &mut self,
        seconds: Moments<'s>,
        attributes: &mut Attributes<'s>,
    ) -> Result<Option<(Type, Source<'s>)>> {
        let name = attributes.get("tzone").first_text().unwrap_or_default();
        let is_exact = seconds.all_stretches(|start, times| {
            self.poll_within(start)?;
            compose::times_fit(times, &mut self.zones, name)
        })?;
        if !is_exact {
            return Ok(None);
        }
        Ok(Some((
            Type::Datetime,
            Source::Time(seconds, self.zones.zone_covering(name, std::iter::empty())?),
        )))
    }

    fn factor(
        &self,
        factor: Obj<'s>,
        attributes: &mut Attributes<'s>,
    ) -> Result<Option<(Type, Source<'s>)>> {
        let levels = attributes.get("levels");
        let labels = self.encoder.texts(levels)?;
        if labels.len() == 0 {
            return Ok(None);
        }
        // A reader names a blank label after its code.
        if labels.is_exact() && is_bare(levels, Kind::String) && !levels.has_text("") {
            attributes.account_for("levels");
        }
        let cyclic = attributes.get(CYCLIC);
        let is_cyclic = cyclic.is_true() && is_bare(cyclic, Kind::Logical);
        if is_cyclic {
            attributes.account_for(CYCLIC);
        }
        let mut categories = Categories {
            mode: compose::mode_of(&attributes.class, is_cyclic),
            ..Categories::default()
        };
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
}

fn own_codes(attribute: Obj<'_>, count: usize) -> Option<Vec<i64>> {
    let are_integers = is_bare(attribute, Kind::Integer);
    let numbers =
        (are_integers || is_bare(attribute, Kind::Real)).then(|| attribute.to_reals().ok())??;
    compose::own_codes(&numbers, are_integers, count)
}
