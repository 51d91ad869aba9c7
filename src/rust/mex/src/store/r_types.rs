//! Gives a value the type that it has in R, where the host had to use another.

use std::collections::{BTreeSet, HashMap};

use sdml::error::quoted;
use sdml::mapping::{ArrayMeaning, Class};
use sdml::model::{Complex64, Content, Data, NA_INTEGER, NA_REAL, NA_WIDE, Strings, Type, is_na};
use sdml::object::Object;
use sdml::{Error, Result};

use crate::conventions::{DATENUM_OF_1970, DAY};

/// `missing` is the value that stands for NA.
pub fn convert(
    mut object: Object,
    r_type: Option<&str>,
    class: &Class,
    missing: Option<&Object>,
    attributes: &mut Vec<(String, Object)>,
) -> Result<Object> {
    let number_class = ArrayMeaning::of(&Type::INTEGER, class, None)?;
    let is_empty_cell = matches!(&object.content, Content::List(items) if items.is_empty());
    let texts = object.strings().cloned().or(is_empty_cell.then(Strings::default));
    let mut retyped = match (texts, &mut object.content) {
        (Some(texts), _) => {
            let missing = missing.and_then(Object::strings).and_then(|missing| missing.get(0));
            let texts: Vec<Option<&[u8]>> =
                texts.iter().map(|text| text.filter(|_| text != missing)).collect();
            match r_type {
                _ if number_class == ArrayMeaning::Factor => factor(&texts, attributes)?,
                Some("list") => Object::list(
                    texts.into_iter().map(|text| Object::texts([text])).collect::<Result<_>>()?,
                ),
                _ if r_type == Some("character") || missing.is_some() => Object::texts(texts)?,
                _ => return Ok(object),
            }
        }
        (None, Content::Array(kind, data)) => {
            mark_missing(data, missing);
            from_datenums(kind, data, number_class);
            let Some(r_type) =
                r_type.or((number_class == ArrayMeaning::Factor).then_some("integer"))
            else {
                return Ok(object);
            };
            numbers_as(r_type, kind, data)?
        }
        _ => return Ok(object),
    };
    retyped.shape = object.shape;
    Ok(retyped)
}

fn factor(labels: &[Option<&[u8]>], attributes: &mut Vec<(String, Object)>) -> Result<Object> {
    let stated =
        attributes.iter().find(|(name, _)| name == "levels").map(|(_, levels)| levels.clone());
    let levels = match stated {
        Some(levels) => levels,
        None => {
            let levels = Object::texts(
                labels.iter().flatten().collect::<BTreeSet<_>>().into_iter().copied().map(Some),
            )?;
            attributes.push(("levels".into(), levels.clone()));
            levels
        }
    };
    let levels = levels.strings().cloned().unwrap_or_default();
    let numbers: HashMap<Option<&[u8]>, i32> = levels.iter().zip(1..=i32::MAX).collect();
    let number = |label: &Option<&[u8]>| match (numbers.get(label), label) {
        (Some(&number), _) => Ok(number),
        (None, None) => Ok(NA_INTEGER),
        (None, Some(label)) => {
            Err(Error::content(format!("{} is not one of the factor's levels", quoted(label))))
        }
    };
    Ok(Object::vector(
        Type::INTEGER,
        Data::Integers(labels.iter().map(number).collect::<Result<_>>()?),
    ))
}

fn mark_missing(data: &mut Data, missing: Option<&Object>) {
    let Some(Content::Array(_, Data::Reals(missing))) = missing.map(|object| &object.content)
    else {
        return;
    };
    let is_missing = |value: f64| {
        missing.iter().any(|&missing| value == missing || (value.is_nan() && missing.is_nan()))
    };
    match data {
        Data::Reals(values) => {
            values.iter_mut().filter(|value| is_missing(**value)).for_each(|value| *value = NA_REAL)
        }
        Data::Wide(values) => values
            .iter_mut()
            .filter(|value| is_missing(**value as f64))
            .for_each(|value| *value = NA_WIDE),
        Data::Integers(values) => values
            .iter_mut()
            .filter(|value| is_missing((**value).into()))
            .for_each(|value| *value = NA_INTEGER),
        _ => {}
    }
}

/// A datenum of today is exact to about ten microseconds, so times are rounded to a hundred.
fn from_datenums(kind: &mut Type, data: &mut Data, class: ArrayMeaning) {
    let Data::Reals(values) = data else { return };
    if class == ArrayMeaning::Integer64
        && values.iter().all(|&value| is_na(value) || value.fract() == 0.0)
    {
        let wide = values.iter().map(|&value| if is_na(value) { NA_WIDE } else { value as i128 });
        return (*kind, *data) = (Type::INTEGER, Data::Wide(wide.collect()));
    }
    for value in values.iter_mut().filter(|value| value.is_finite()) {
        match class {
            ArrayMeaning::Date { .. } => *value -= DATENUM_OF_1970,
            ArrayMeaning::Time { .. } => {
                *value = ((*value - DATENUM_OF_1970) * DAY * 1e4).round() / 1e4
            }
            _ => {}
        }
    }
}

fn numbers_as(r_type: &str, kind: &Type, data: &Data) -> Result<Object> {
    let misfit = || Error::content(format!("the values do not suit the type {}", quoted(r_type)));
    let whole = |value: f64| {
        if value.is_nan() {
            Some(NA_INTEGER)
        } else {
            Some(value as i32).filter(|&whole| f64::from(whole) == value && whole != NA_INTEGER)
        }
    };
    let integers: Option<Vec<i32>> = match data {
        Data::Integers(values) => Some(values.clone()),
        Data::Reals(values) => values.iter().copied().map(whole).collect(),
        Data::Wide(values) => values
            .iter()
            .map(|&value| whole(if value == NA_WIDE { NA_REAL } else { value as f64 }))
            .collect(),
        _ => None,
    };
    let is_flag = |value: &i32| matches!(*value, 0 | 1 | NA_INTEGER);
    Ok(match (r_type, integers, data) {
        ("integer", Some(values), _) => Object::vector(Type::INTEGER, Data::Integers(values)),
        ("logical", Some(values), _) if values.iter().all(is_flag) => {
            Object::vector(Type::Logical, Data::Integers(values))
        }
        ("raw", Some(values), _) => Object::raw(
            values
                .into_iter()
                .map(|value| u8::try_from(value).ok())
                .collect::<Option<Vec<_>>>()
                .ok_or_else(misfit)?,
        ),
        // Octave drops an imaginary part that is all zeros.
        ("complex", _, Data::Reals(values)) => Object::vector(
            Type::Complex,
            Data::Complex(values.iter().map(|&re| Complex64::new(re, 0.0)).collect()),
        ),
        // Values that have changed since they were read keep the type that they now have.
        ("integer" | "logical" | "complex" | "character" | "list" | "NULL", ..) => {
            Object::vector(kind.clone(), data.clone())
        }
        _ => return Err(misfit()),
    })
}
