//! What NA becomes in the arrays that cannot hold it.

use sdml::error::{counted, quoted};
use sdml::model::is_na;
use sdml::text::number::real_text;
use sdml::{Error, Result};

use super::loader::{Loader, Record, Scope};
use crate::conventions::NA;
use crate::mx::Class;
use crate::numbers::{self, OCTAVE_NA};

fn no_conversion(count: usize, holder: &str) -> Error {
    let count = counted(count as u64, "NA value");
    Error::content(format!(
        "{holder} cannot hold {count}; give a conversion, such as 'NA', {{NaN, 'missing'}}"
    ))
}

impl<'s> Loader<'s> {
    /// The number for `count` NAs. Attributes take NaN unasked, since their `na` field says so.
    pub(super) fn number_for_na(
        &mut self,
        scope: Scope,
        count: usize,
        holder: &str,
        attributes: &mut Record,
    ) -> Result<f64> {
        let number = self.settings.na_number.or(scope.is_attribute.then_some(f64::NAN));
        let number = number.ok_or_else(|| no_conversion(count, holder))?;
        if !scope.is_attribute {
            let is_octave_na = number.to_bits() == OCTAVE_NA.to_bits();
            self.notes.convert(
                scope.depth,
                count,
                if is_octave_na { "NA".into() } else { real_text(number) },
            );
        }
        if attributes.0.iter().all(|(name, _)| name != NA.as_bytes()) {
            attributes.add(NA, numbers::floats(Class::Double, &[1, 1], &[&[number]])?);
        }
        Ok(number)
    }

    pub(super) fn replace_float_na(
        &mut self,
        scope: Scope,
        numbers: &mut [f64],
        attributes: &mut Record,
    ) -> Result<()> {
        let replacement = match numbers.iter().filter(|&&number| is_na(number)).count() {
            0 => return Ok(()),
            _ if self.settings.has_float_na => OCTAVE_NA,
            count => self.number_for_na(scope, count, "MATLAB", attributes)?,
        };
        numbers
            .iter_mut()
            .filter(|number| is_na(**number))
            .for_each(|number| *number = replacement);
        Ok(())
    }

    pub(super) fn replace_string_na<'t>(
        &mut self,
        scope: Scope,
        texts: Vec<Option<&'t [u8]>>,
        attributes: &mut Record,
    ) -> Result<Vec<&'t [u8]>>
    where
        's: 't,
    {
        let count = texts.iter().filter(|text| text.is_none()).count();
        let replacement =
            self.settings.na_string.as_deref().or(scope.is_attribute.then_some("<NA>"));
        if count > 0 {
            let replacement = replacement.ok_or_else(|| no_conversion(count, "strings"))?;
            if !scope.is_attribute {
                self.notes.convert(scope.depth, count, quoted(replacement));
            }
            attributes.add_word(NA, replacement)?;
        }
        Ok(texts
            .into_iter()
            .map(|text| text.unwrap_or(replacement.unwrap_or("").as_bytes()))
            .collect())
    }
}
