//! Arrays to numeric, logical, character and cell arrays.

use sdml::mapping::{self, ArrayMeaning};
use sdml::model::{NA_INTEGER, NA_WIDE, Strings};
use sdml::text::number::parse_integer;
use sdml::{Error, Result};

use super::attributes::column_of;
use super::loader::{Content, Loader, Node, NodeHead, Record, Scope, sizes_of, value_of, word_of};
use crate::conventions::{CLASS, DATENUM_OF_1970, DAY, NA, SIZE, TYPE};
use crate::mx::{Array, Class};
use crate::numbers::{self, Doubles};
use crate::strings;

type Values<'m, 'r, 'v, 'a, 'f> = &'m mut mapping::Array<'r, 'v, 'a, 'f>;

/// An array that is being read.
struct Reading<'r, 'h> {
    scope: Scope,
    head: &'r mut NodeHead<'h>,
    sizes: Vec<usize>,
    /// The class that Octave wrote it from.
    stated: Option<Class>,
    attributes: Record,
}

impl Loader<'_> {
    pub(super) fn load_array(
        &mut self,
        scope: Scope,
        meaning: ArrayMeaning,
        head: &mut NodeHead<'_>,
        values: Values,
    ) -> Result<Node> {
        let (sizes, stated) =
            (sizes_of(head.shape), word_of(head, CLASS).and_then(|name| Class::named(&name)));
        let mut reading = Reading { scope, head, sizes, stated, attributes: Record::default() };
        let array = self.values(&mut reading, meaning, values)?;
        let Reading { head, mut attributes, .. } = reading;
        let class = array.value().class()?;
        let r_type = match meaning {
            ArrayMeaning::Logical if class != Class::Logical => Some("logical"),
            ArrayMeaning::Integer if class == Class::Double => Some("integer"),
            ArrayMeaning::Date { is_whole: true } | ArrayMeaning::Time { is_whole: true } => {
                Some("integer")
            }
            ArrayMeaning::Raw => Some("raw"),
            ArrayMeaning::Complex => Some("complex"),
            ArrayMeaning::Text if head.shape.count() == 0 => Some("character"),
            _ => None,
        };
        r_type.map(|name| attributes.add_word(TYPE, name)).transpose()?;
        let infos = values.infos();
        if !infos.is_empty() {
            let mut all = vec![&b""[..]; head.shape.count()];
            infos.iter().for_each(|(index, info)| all[*index] = info.as_bytes());
            let mut node = Node::of(Content::Array(column_of(all.into_iter())?));
            node.attributes.add_word(NA, "")?;
            head.set_attribute("info", node);
        }
        if !self.settings.gives_attributes
            && matches!(values.own_zone(), None | Some("UTC" | "GMT"))
        {
            head.take_attribute("tzone");
        }
        self.add_attributes(scope, head, false, &mut attributes)?;
        let attributes =
            if self.settings.gives_attributes { attributes } else { Record::default() };
        Ok(Node { content: Content::Array(array), attributes })
    }

    fn values(
        &mut self,
        reading: &mut Reading<'_, '_>,
        meaning: ArrayMeaning,
        values: Values,
    ) -> Result<Array> {
        let (mut narrow, mut wide) = (Vec::new(), Vec::new());
        match meaning {
            ArrayMeaning::Text | ArrayMeaning::Language(_) => {
                self.character(reading, &values.collect_strings()?)
            }
            ArrayMeaning::Factor => {
                values.read_level_numbers(&mut narrow)?;
                let levels = values.levels()?;
                let labels = narrow
                    .iter()
                    .map(|&number| levels.get((number as usize).wrapping_sub(1)))
                    .collect();
                cell_of(
                    &reading.sizes,
                    &self.replace_string_na(reading.scope, labels, &mut reading.attributes)?,
                )
            }
            ArrayMeaning::Logical => {
                values.read_logicals(&mut narrow)?;
                let widen = |&value: &i32| if value == NA_INTEGER { NA_WIDE } else { value.into() };
                self.integers(reading, narrow.iter().map(widen).collect(), &[Class::Logical])
            }
            ArrayMeaning::Raw => {
                let mut bytes = Vec::new();
                values.read_bytes(&mut bytes)?;
                self.integers(reading, bytes.into_iter().map(i128::from).collect(), &[Class::Uint8])
            }
            ArrayMeaning::Integer | ArrayMeaning::Integer64 => {
                values.read_whole(&mut wide, "integer")?;
                let first =
                    reading.stated.or((meaning == ArrayMeaning::Integer64).then_some(Class::Int64));
                let classes: Vec<Class> =
                    first.into_iter().chain([Class::Int32, Class::Int64, Class::Uint64]).collect();
                self.integers(reading, wide, &classes)
            }
            ArrayMeaning::Complex => self.complex(reading, values),
            ArrayMeaning::Real | ArrayMeaning::Date { .. } | ArrayMeaning::Time { .. } => {
                self.reals(reading, meaning, values)
            }
        }
    }

    fn complex(&mut self, reading: &mut Reading<'_, '_>, values: Values) -> Result<Array> {
        let mut numbers = Vec::new();
        values.read_complex(&mut numbers)?;
        let (mut real, mut imaginary): (Vec<f64>, Vec<f64>) =
            numbers.iter().map(|number| (number.re, number.im)).unzip();
        self.replace_float_na(reading.scope, &mut real, &mut reading.attributes)?;
        self.replace_float_na(reading.scope, &mut imaginary, &mut reading.attributes)?;
        let class = reading.stated.filter(|&class| {
            class == Class::Single && real.iter().chain(&imaginary).all(fits_single)
        });
        numbers::floats(class.unwrap_or(Class::Double), &reading.sizes, &[&real, &imaginary])
    }

    fn reals(
        &mut self,
        reading: &mut Reading<'_, '_>,
        meaning: ArrayMeaning,
        values: Values,
    ) -> Result<Array> {
        let mut doubles = Doubles::default();
        match meaning {
            ArrayMeaning::Real => values.read_reals(&mut doubles)?,
            _ => values.read_moments(&mut doubles, &mut self.zones, "").map(drop)?,
        }
        let mut array = doubles.0.map_or_else(Array::empty, Ok)?;
        let numbers: &mut [f64] = array.values_mut(false)?;
        if meaning != ArrayMeaning::Real {
            let per_day = if matches!(meaning, ArrayMeaning::Date { .. }) { 1.0 } else { DAY };
            numbers
                .iter_mut()
                .filter(|time| !time.is_nan())
                .for_each(|time| *time = *time / per_day + DATENUM_OF_1970);
        }
        self.replace_float_na(reading.scope, numbers, &mut reading.attributes)?;
        // The stated class gives way if R has since put in values that it cannot hold.
        let narrowed = match reading.stated {
            Some(Class::Single) if numbers.iter().all(fits_single) => {
                Some(numbers::floats(Class::Single, &reading.sizes, &[numbers])?)
            }
            Some(class) if numbers.iter().all(|number| number.fract() == 0.0) => numbers::integers(
                class,
                &reading.sizes,
                &numbers.iter().map(|&number| number as i128).collect::<Vec<_>>(),
            )?,
            _ => None,
        };
        narrowed.map_or_else(|| array.reshaped(&reading.sizes), Ok)
    }

    /// An array of the first class that holds the values, or of doubles if NA becomes a number
    /// that the first cannot hold.
    fn integers(
        &mut self,
        reading: &mut Reading<'_, '_>,
        mut values: Vec<i128>,
        classes: &[Class],
    ) -> Result<Array> {
        let count = values.iter().filter(|&&value| value == NA_WIDE).count();
        if count > 0 {
            let holder = format!("an array of class {}", classes[0].name());
            let replacement =
                self.number_for_na(reading.scope, count, &holder, &mut reading.attributes)?;
            let fits = replacement.fract() == 0.0
                && numbers::integers(classes[0], &[1, 1], &[replacement as i128])?.is_some();
            if !fits {
                if values.iter().any(|&value| value != NA_WIDE && value as f64 as i128 != value) {
                    reading.head.warn("rounded integers past 2^53, since the array became double; a whole number for 'NA' keeps them".into());
                }
                let doubles: Vec<f64> = values
                    .iter()
                    .map(|&value| if value == NA_WIDE { replacement } else { value as f64 })
                    .collect();
                return numbers::floats(Class::Double, &reading.sizes, &[&doubles]);
            }
            values
                .iter_mut()
                .filter(|value| **value == NA_WIDE)
                .for_each(|value| *value = replacement as i128);
        }
        let found = classes
            .iter()
            .find_map(|&class| numbers::integers(class, &reading.sizes, &values).transpose());
        found.unwrap_or_else(|| Err(Error::content("no integer class can hold these values")))
    }

    fn character(&mut self, reading: &mut Reading<'_, '_>, texts: &Strings) -> Result<Array> {
        // R keeps as strings the 64-bit integers that it has no type for.
        if let Some(class @ (Class::Int64 | Class::Uint64)) = reading.stated {
            if let Some(exact) =
                texts.iter().map(|text| text.map_or(Some(NA_WIDE), parse_integer)).collect()
            {
                return self.integers(reading, exact, &[class, Class::Int64, Class::Uint64]);
            }
        }
        let texts =
            self.replace_string_na(reading.scope, texts.iter().collect(), &mut reading.attributes)?;
        let sizes =
            value_of(reading.head, SIZE).filter(|sizes| sizes.class().ok() == Some(Class::Int32));
        let sizes = sizes.map(|sizes| sizes.values::<i32>(false)).transpose()?.unwrap_or_default();
        match reading.stated {
            Some(Class::Char) if sizes.len() >= 2 => strings::matrix(
                &texts,
                Some(&sizes.iter().map(|&size| size.max(0) as usize).collect::<Vec<_>>()),
            ),
            None if texts.len() == 1
                && reading.head.shape.dims.len() == 1
                && !reading.scope.is_column =>
            {
                strings::row(texts[0])
            }
            _ => cell_of(&reading.sizes, &texts),
        }
    }
}

fn fits_single(number: &f64) -> bool {
    number.is_nan() || f64::from(*number as f32) == *number
}

fn cell_of(sizes: &[usize], texts: &[&[u8]]) -> Result<Array> {
    Array::cell(sizes, texts.iter().map(|text| strings::row(text)).collect::<Result<Vec<_>>>()?)
}
