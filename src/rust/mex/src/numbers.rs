//! Numeric and logical arrays, to and from the core's integers and reals.

use std::borrow::Cow;
use std::ops::Range;

use sdml::model::{Complex64, NA_REAL, is_na};
use sdml::read::Slots;
use sdml::write::{Chunk, Column};
use sdml::{Error, Result};

use crate::mx::{Array, Class, Element, Value};

/// Octave's own NA, which is a different NaN from R's.
pub const OCTAVE_NA: f64 = f64::from_bits(0x7FF8_40F4_4000_0000);
const OCTAVE_NA_SINGLE: u32 = 0x7FC2_07A2;

/// A column of doubles that a file is read straight into.
#[derive(Default)]
pub struct Doubles(pub Option<Array>);

impl Slots<f64> for Doubles {
    fn span(&mut self, capacity: usize, range: Range<usize>) -> Result<&mut [f64]> {
        let array = match self.0.take() {
            Some(array) if array.value().count() >= capacity => array,
            old => {
                let mut new = Array::new(Class::Double, false, &[capacity, 1])?;
                let kept = old
                    .as_ref()
                    .map(|old| old.value().values::<f64>(false))
                    .transpose()?
                    .unwrap_or_default();
                new.values_mut(false)?[..kept.len()].copy_from_slice(kept);
                new
            }
        };
        Ok(&mut self.0.insert(array).values_mut(false)?[range])
    }
}

/// A double or single array, from its real part and any imaginary one.
pub fn floats(class: Class, sizes: &[usize], parts: &[&[f64]]) -> Result<Array> {
    let mut array = Array::new(class, parts.len() == 2, sizes)?;
    let single = |value: f64| {
        if value.to_bits() == OCTAVE_NA.to_bits() {
            f32::from_bits(OCTAVE_NA_SINGLE)
        } else {
            value as f32
        }
    };
    for (index, part) in parts.iter().enumerate() {
        match class {
            Class::Single => array
                .values_mut(index == 1)?
                .iter_mut()
                .zip(*part)
                .for_each(|(slot, &value)| *slot = single(value)),
            _ => array.values_mut(index == 1)?.copy_from_slice(part),
        }
    }
    Ok(array)
}

/// An integer or logical array, or `None` if the class cannot hold every value.
pub fn integers(class: Class, sizes: &[usize], values: &[i128]) -> Result<Option<Array>> {
    fn fill<T: Element + TryFrom<i128>>(array: &mut Array, values: &[i128]) -> Result<bool> {
        let mut slots = array.values_mut::<T>(false)?.iter_mut().zip(values);
        Ok(slots.all(|(slot, &value)| T::try_from(value).map(|value| *slot = value).is_ok()))
    }
    let mut array = Array::new(class, false, sizes)?;
    let fits = match class {
        Class::Logical => {
            values.iter().all(|value| (0..=1).contains(value)) && fill::<u8>(&mut array, values)?
        }
        Class::Int8 => fill::<i8>(&mut array, values)?,
        Class::Uint8 => fill::<u8>(&mut array, values)?,
        Class::Int16 => fill::<i16>(&mut array, values)?,
        Class::Uint16 => fill::<u16>(&mut array, values)?,
        Class::Int32 => fill::<i32>(&mut array, values)?,
        Class::Uint32 => fill::<u32>(&mut array, values)?,
        Class::Int64 => fill::<i64>(&mut array, values)?,
        Class::Uint64 => fill::<u64>(&mut array, values)?,
        _ => false,
    };
    Ok(fits.then_some(array))
}

/// A numeric or logical array that is being written.
pub struct Numeric<'a>(pub Value<'a>);

impl<'a> Numeric<'a> {
    fn reals(&self, range: Range<usize>, is_imaginary: bool) -> Result<Cow<'a, [f64]>> {
        if self.0.class()? == Class::Single {
            let double = |&value: &f32| {
                if value.to_bits() == OCTAVE_NA_SINGLE { NA_REAL } else { value.into() }
            };
            return Ok(self.0.values(is_imaginary)?[range].iter().map(double).collect());
        }
        let values: &[f64] = &self.0.values(is_imaginary)?[range];
        let is_missing =
            |value: &f64| value.abs().to_bits() == OCTAVE_NA.to_bits() || is_na(*value);
        Ok(match values.iter().any(is_missing) {
            true => values
                .iter()
                .map(|value| if is_missing(value) { NA_REAL } else { *value })
                .collect(),
            false => Cow::Borrowed(values),
        })
    }

    fn wide<T: Element + Into<i128>>(&self, range: Range<usize>) -> Result<Chunk<'a>> {
        Ok(Chunk::Wide(
            self.0.values::<T>(false)?[range].iter().map(|&value| value.into()).collect(),
        ))
    }
}

impl<'a> Column<'a> for Numeric<'a> {
    fn count(&self) -> usize {
        self.0.count()
    }

    fn chunk(&self, range: Range<usize>) -> Result<Chunk<'a>> {
        match self.0.class()? {
            Class::Double | Class::Single if self.0.is_complex() => {
                let (real, imaginary) =
                    (self.reals(range.clone(), false)?, self.reals(range, true)?);
                Ok(Chunk::Complex(
                    real.iter()
                        .zip(imaginary.iter())
                        .map(|(&re, &im)| Complex64::new(re, im))
                        .collect(),
                ))
            }
            _ if self.0.is_complex() => Err(Error::content("cannot store complex integers")),
            Class::Double | Class::Single => self.reals(range, false).map(Chunk::Real),
            Class::Logical => Ok(Chunk::Logical(
                self.0.values::<u8>(false)?[range].iter().map(|&value| value.into()).collect(),
            )),
            Class::Int8 => self.wide::<i8>(range),
            Class::Uint8 => self.wide::<u8>(range),
            Class::Int16 => self.wide::<i16>(range),
            Class::Uint16 => self.wide::<u16>(range),
            Class::Int32 => self.wide::<i32>(range),
            Class::Uint32 => self.wide::<u32>(range),
            Class::Int64 => self.wide::<i64>(range),
            _ => self.wide::<u64>(range),
        }
    }
}
