//! The classes that the format has a type for: integer64, dates, times and factors.

use foldhash::HashSet;
use sdml::Result;
use sdml::model::{Categories, Mode, Type, is_na, is_unusual_nan};
use sdml::text::time::{is_writable_date, is_writable_time, whole_seconds};

use super::column::{Moments, Source};
use super::node::{Attributes, Marks, is_bare};
use super::walk::Storer;
use crate::mapping::{CODES, CYCLIC, Storage, TIME_CLASS, factor_class};
use crate::r::{Kind, Numbers, Obj};

impl<'s> Storer<'s> {
    /// The type that the class calls for, if it can hold these values exactly.
    pub(super) fn classed(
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
            let is_exact = days.all_stretches(|start, days| {
                self.poll_within(start)?;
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
        let is_exact = seconds.all_stretches(|start, times| {
            self.poll_within(start)?;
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
