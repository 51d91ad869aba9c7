//! Arrays to numeric, logical, character and cell arrays.

use std::borrow::Cow;
use std::sync::Arc;

use sdml::error::{counted, quoted};
use sdml::model::{NA_INTEGER, NA_WIDE, Strings, Type, is_na};
use sdml::read::{Head, Values};
use sdml::reserved::Reserved;
use sdml::text::escape::unescape;
use sdml::text::number::real_text;
use sdml::text::zone::Zone;
use sdml::{Error, Result};

use super::properties::Properties;
use super::{Loader, Node, sizes_of};
use crate::mx::{Array, Class};
use crate::numbers::{self, Doubles, OCTAVE_NA};
use crate::{CLASS, SIZE, strings};

const DATENUM_OF_1970: f64 = 719_529.0;

fn no_conversion(count: usize, holder: &str, example: &str) -> Error {
    let count = counted(count as u64, "NA value");
    Error::content(format!(
        "{holder} cannot hold {count}; give a conversion, such as 'NA', {example}"
    ))
}

fn warn_of_conversion(head: &mut Head<'_, Node>, count: usize, replacement: &str) {
    head.warn(format!("converted {} to {replacement}", counted(count as u64, "NA value")));
}

impl Loader {
    pub(super) fn load_array(
        &self,
        head: &mut Head<'_, Node>,
        values: &mut Values<'_, '_, '_>,
        is_column: bool,
    ) -> Result<Array> {
        let properties = Properties::of(head);
        properties.require_plain_storage()?;
        let stated = properties.word(CLASS).and_then(Class::named);
        let is_time = properties.has_class("Date") || properties.has_class("POSIXct");
        let mut positions = Vec::new();
        match values.kind() {
            Type::Character => self.character(head, &values.collect_strings()?, is_column),
            Type::Categorical(categories) => {
                values.read_categories(&mut positions)?;
                self.labels(
                    head,
                    &positions,
                    properties.words("levels").unwrap_or(&categories.labels),
                )
            }
            Type::Integer(_) if properties.has_class("factor") => {
                values.read_whole(&mut positions, "int32")?;
                self.labels(
                    head,
                    &positions,
                    properties.words("levels").unwrap_or(&Strings::default()),
                )
            }
            Type::Logical => {
                values.read_logicals(&mut positions)?;
                let wide = |&value: &i32| if value == NA_INTEGER { NA_WIDE } else { value.into() };
                self.integers(head, positions.iter().map(wide).collect(), &[Class::Logical])
            }
            Type::Integer(_) if !is_time => {
                let mut wide = Vec::new();
                values.read_whole(&mut wide, "integer")?;
                let implied = match properties.word(Reserved::Type.name()) {
                    Some("raw") => Some(Class::Uint8),
                    _ => properties.has_class("integer64").then_some(Class::Int64),
                };
                let classes: Vec<Class> = stated
                    .or(implied)
                    .into_iter()
                    .chain([Class::Int32, Class::Int64, Class::Uint64])
                    .collect();
                self.integers(head, wide, &classes)
            }
            Type::Complex => {
                let mut numbers = Vec::new();
                values.read_complex(&mut numbers)?;
                let (mut real, mut imaginary): (Vec<f64>, Vec<f64>) =
                    numbers.iter().map(|number| (number.re, number.im)).unzip();
                self.convert_float_na(head, &mut real)?;
                self.convert_float_na(head, &mut imaginary)?;
                let class = stated.filter(|&class| {
                    class == Class::Single && real.iter().chain(&imaginary).all(fits_single)
                });
                numbers::floats(
                    class.unwrap_or(Class::Double),
                    &sizes_of(head.shape),
                    &[&real, &imaginary],
                )
            }
            Type::Real(_) | Type::Integer(_) | Type::Datetime => self.reals(head, values, stated),
        }
    }

    fn reals(
        &self,
        head: &mut Head<'_, Node>,
        values: &mut Values<'_, '_, '_>,
        stated: Option<Class>,
    ) -> Result<Array> {
        let properties = Properties::of(head);
        let (is_date, is_datetime) =
            (properties.has_class("Date"), *values.kind() == Type::Datetime);
        let mut doubles = Doubles::default();
        if is_date {
            values.allow_dates();
        }
        match (is_datetime, is_date) {
            (true, true) => values.read_days(&mut doubles)?,
            (true, false) => values.read_times(&mut doubles, |_| Ok(Arc::new(Zone::utc())))?,
            (false, _) => values.read_reals(&mut doubles)?,
        }
        let mut array = doubles.0.map_or_else(Array::empty, Ok)?;
        let numbers: &mut [f64] = array.values_mut(false)?;
        if is_date || is_datetime || properties.has_class("POSIXct") {
            let per_day = if is_date { 1.0 } else { 86_400.0 };
            numbers
                .iter_mut()
                .filter(|time| !time.is_nan())
                .for_each(|time| *time = *time / per_day + DATENUM_OF_1970);
        }
        self.convert_float_na(head, numbers)?;
        // The stated class gives way if R has since put in values that it cannot hold.
        let sizes = sizes_of(head.shape);
        let narrowed = match stated {
            Some(Class::Single) if numbers.iter().all(fits_single) => {
                Some(numbers::floats(Class::Single, &sizes, &[numbers])?)
            }
            Some(class) if numbers.iter().all(|number| number.fract() == 0.0) => numbers::integers(
                class,
                &sizes,
                &numbers.iter().map(|&number| number as i128).collect::<Vec<_>>(),
            )?,
            _ => None,
        };
        narrowed.map_or_else(|| array.reshaped(&sizes), Ok)
    }

    fn convert_float_na(&self, head: &mut Head<'_, Node>, numbers: &mut [f64]) -> Result<()> {
        let count = numbers.iter().filter(|&&number| is_na(number)).count();
        if count == 0 {
            return Ok(());
        }
        let replacement = if self.has_float_na { Some(OCTAVE_NA) } else { self.na_number };
        let replacement = replacement.ok_or_else(|| no_conversion(count, "MATLAB", "NaN"))?;
        numbers
            .iter_mut()
            .filter(|number| is_na(**number))
            .for_each(|number| *number = replacement);
        if !self.has_float_na {
            warn_of_conversion(head, count, &real_text(replacement));
        }
        Ok(())
    }

    /// An array of the first class that holds the values, or of doubles if NA becomes a number
    /// that the first cannot hold.
    fn integers(
        &self,
        head: &mut Head<'_, Node>,
        mut values: Vec<i128>,
        classes: &[Class],
    ) -> Result<Array> {
        let sizes = sizes_of(head.shape);
        let count = values.iter().filter(|&&value| value == NA_WIDE).count();
        if count > 0 {
            let holder = format!("an array of class {}", classes[0].name());
            let replacement = self.na_number.ok_or_else(|| no_conversion(count, &holder, "NaN"))?;
            let is_octave_na = replacement.to_bits() == OCTAVE_NA.to_bits();
            warn_of_conversion(
                head,
                count,
                &if is_octave_na { "NA".into() } else { real_text(replacement) },
            );
            let fits = replacement.fract() == 0.0
                && numbers::integers(classes[0], &[1, 1], &[replacement as i128])?.is_some();
            if !fits {
                if values.iter().any(|&value| value != NA_WIDE && value as f64 as i128 != value) {
                    head.warn("rounded integers past 2^53, since the array became double".into());
                }
                let doubles: Vec<f64> = values
                    .iter()
                    .map(|&value| if value == NA_WIDE { replacement } else { value as f64 })
                    .collect();
                return numbers::floats(Class::Double, &sizes, &[&doubles]);
            }
            values
                .iter_mut()
                .filter(|value| **value == NA_WIDE)
                .for_each(|value| *value = replacement as i128);
        }
        let found =
            classes.iter().find_map(|&class| numbers::integers(class, &sizes, &values).transpose());
        found.unwrap_or_else(|| Err(Error::content("no integer class can hold these values")))
    }

    fn character(
        &self,
        head: &mut Head<'_, Node>,
        stored: &Strings,
        is_column: bool,
    ) -> Result<Array> {
        let properties = Properties::of(head);
        let mut texts: Vec<Option<Cow<'_, [u8]>>> =
            stored.iter().map(|text| text.map(Cow::Borrowed)).collect();
        for name in Reserved::ESCAPES {
            for position in properties.counts(name.name()) {
                if let Some(Some(text)) = texts.get_mut(position.wrapping_sub(1)) {
                    *text = Cow::Owned(unescape(text)?);
                }
            }
        }
        let texts = self.convert_string_na(head, texts.iter().map(Option::as_deref).collect())?;
        match (properties.word(CLASS), properties.counts(SIZE)) {
            (Some("char"), sizes) if sizes.len() >= 2 => strings::matrix(&texts, Some(&sizes)),
            (None, _) if texts.len() == 1 && head.shape.dims.len() == 1 && !is_column => {
                strings::row(texts[0])
            }
            _ => cell_of_strings(head, &texts),
        }
    }

    fn labels(
        &self,
        head: &mut Head<'_, Node>,
        positions: &[i32],
        labels: &Strings,
    ) -> Result<Array> {
        let label = |&position: &i32| match usize::try_from(position) {
            Ok(position) if (1..=labels.len()).contains(&position) => Ok(labels.get(position - 1)),
            _ if position == NA_INTEGER => Ok(None),
            _ => Err(Error::content(format!("{position} is not the code of any label"))),
        };
        let texts =
            self.convert_string_na(head, positions.iter().map(label).collect::<Result<_>>()?)?;
        cell_of_strings(head, &texts)
    }

    fn convert_string_na<'t>(
        &'t self,
        head: &mut Head<'_, Node>,
        texts: Vec<Option<&'t [u8]>>,
    ) -> Result<Vec<&'t [u8]>> {
        let count = texts.iter().filter(|text| text.is_none()).count();
        let replacement = self.na_string.as_deref();
        if count > 0 {
            warn_of_conversion(
                head,
                count,
                &quoted(replacement.ok_or_else(|| no_conversion(count, "strings", "'missing'"))?),
            );
        }
        Ok(texts
            .into_iter()
            .map(|text| text.unwrap_or(replacement.unwrap_or("").as_bytes()))
            .collect())
    }
}

fn fits_single(number: &f64) -> bool {
    number.is_nan() || f64::from(*number as f32) == *number
}

fn cell_of_strings(head: &Head<'_, Node>, texts: &[&[u8]]) -> Result<Array> {
    Array::cell(
        &sizes_of(head.shape),
        texts.iter().map(|text| strings::row(text)).collect::<Result<Vec<_>>>()?,
    )
}
