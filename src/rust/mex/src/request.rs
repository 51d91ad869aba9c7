//! The struct of arguments that the functions in `inst/octave` have checked and pass in.

use sdml::Result;
use sdml::mapping::{Choice, Key, Selection};

use crate::mx::{Class, Value};
use crate::strings;

pub fn threads() -> usize {
    std::thread::available_parallelism().map_or(1, |cores| cores.get().min(8))
}

pub fn text(request: Value<'_>, name: &str) -> Result<Option<String>> {
    request.field(name)?.map(strings::text).transpose()
}

pub fn number(request: Value<'_>, name: &str) -> Result<Option<f64>> {
    Ok(request
        .field(name)?
        .map(|value| value.values::<f64>(false))
        .transpose()?
        .and_then(<[f64]>::first)
        .copied())
}

pub fn selection(request: Value<'_>) -> Result<Selection> {
    let rows = request.field("rows")?.map(|rows| rows.values::<f64>(false)).transpose()?;
    Ok(Selection {
        element: request.field("element")?.map(keys).transpose()?.unwrap_or_default(),
        select: request.field("select")?.map(keys).transpose()?,
        rows: rows.map(|rows| Choice::of(&rows.iter().copied().map(index).collect::<Vec<_>>())),
        builds_everything: false,
    })
}

fn index(position: f64) -> usize {
    (position as usize).saturating_sub(1)
}

fn keys(cell: Value<'_>) -> Result<Vec<Key>> {
    let key = |item: Value<'_>| match item.class()? {
        Class::Char => Ok(Key::Name(strings::rows(item)?.concat())),
        _ => Ok(Key::Index(index(item.values::<f64>(false)?.first().copied().unwrap_or(0.0)))),
    };
    (0..cell.count()).filter_map(|at| cell.item(at, 0).transpose()).map(|item| key(item?)).collect()
}
