//! Function definitions. The codelet is kept as text and never run.

use sdml::Result;
use sdml::model::NA_REAL;

use super::annotations::Annotations;
use super::numbers::{number, required_number};
use crate::document::{Document, boolean};
use crate::markup::Markup;
use crate::value::{self, Cell, Fields, REAL, Rows, TEXT};
use crate::view::View;

pub fn read(document: &mut Document<'_>, annotations: &mut Annotations) -> Result<Fields> {
    let is_normalized =
        boolean(document.attribute("isNormalized").unwrap_or("false"), "isNormalized")?;
    let mut codelet = String::new();
    let mut arguments = Rows::new(&["name", "min", "max"], [TEXT, REAL, REAL]);
    let mut parameters = Rows::new(&["name", "value"], [TEXT, REAL]);
    annotations.read_with(document, |child| match child.name() {
        "codelet" => child.text().map(|text| codelet = text.trim().to_owned()),
        "arguments" => child.each("argument", |argument| read_argument(argument, &mut arguments)),
        "parameters" => child.each("parameter", |parameter| {
            parameters.push([
                parameter.required("name")?.into(),
                Cell::Real(parameter.required_number("value")?),
            ]);
            Ok(())
        }),
        _ => Ok(()),
    })?;
    Ok(vec![
        ("isNormalized", value::logicals([Some(is_normalized)])),
        ("codelet", value::text(&codelet)),
        ("arguments", arguments.finish()),
        ("parameters", parameters.finish()),
    ])
}

/// One row for each range of the argument, or one with no bounds if it has none.
fn read_argument(document: &mut Document<'_>, rows: &mut Rows) -> Result<()> {
    let name = document.required("name")?;
    let mut ranges = Vec::new();
    document.each("range", |range| {
        ranges.push([
            range.number("min")?.unwrap_or(f64::NEG_INFINITY),
            range.number("max")?.unwrap_or(f64::INFINITY),
        ]);
        Ok(())
    })?;
    if ranges.is_empty() {
        ranges.push([NA_REAL; 2]);
    }
    ranges
        .into_iter()
        .for_each(|[min, max]| rows.push([name.as_str().into(), Cell::Real(min), Cell::Real(max)]));
    Ok(())
}

pub fn write(markup: &mut Markup, function: &View<'_>) -> Result<()> {
    markup.text("codelet", &[], function.get("codelet").required_text_at(0)?)?;
    let arguments = function.get("arguments");
    let range = |row: usize| {
        let bound = |name: &str| arguments.get(name).real_at(row).map(number);
        Ok((arguments.get("name").required_text_at(row)?, bound("min")?, bound("max")?))
    };
    let ranges = (0..arguments.rows()).map(range).collect::<Result<Vec<_>>>()?;
    markup.element("arguments", &[], |markup| {
        ranges.chunk_by(|first, second| first.0 == second.0).try_for_each(|ranges| {
            markup.element("argument", &[("name", Some(ranges[0].0))], |markup| {
                let mut bounded =
                    ranges.iter().filter(|(_, min, max)| min.is_some() || max.is_some());
                bounded.try_for_each(|(_, min, max)| {
                    markup.empty("range", &[("min", min.as_deref()), ("max", max.as_deref())])
                })
            })
        })
    })?;
    let parameters = function.get("parameters");
    markup.element("parameters", &[], |markup| {
        (0..parameters.rows()).try_for_each(|row| {
            let value = required_number(parameters.get("value").real_at(row)?);
            markup.empty(
                "parameter",
                &[
                    ("name", Some(parameters.get("name").required_text_at(row)?)),
                    ("value", Some(&value)),
                ],
            )
        })
    })
}
