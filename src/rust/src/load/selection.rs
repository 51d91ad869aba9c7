//! The arguments `element`, `select` and `rows`, as the core takes them.

use sdml::Result;
use sdml::mapping::{Choice, Key, Selection};

use crate::r::{Kind, Obj};
use crate::request::Request;

pub fn of(request: Request<'_>) -> Result<Selection> {
    let (select, rows, range) =
        (request.get("select"), request.get("rows"), request.get("row_range"));
    let rows = match range.is_null() {
        true => {
            (!rows.is_null()).then(|| indices(rows).map(|rows| Choice::of(&rows))).transpose()?
        }
        false => Some(Choice::range(
            range.item(0).to_real().unwrap_or(0.0) as usize
                ..range.item(1).to_real().unwrap_or(0.0) as usize,
        )),
    };
    let steps = request.get("element").items().map(keys).collect::<Result<Vec<_>>>()?;
    Ok(Selection {
        element: steps.concat(),
        select: (!select.is_null()).then(|| keys(select)).transpose()?,
        rows,
        builds_everything: false,
    })
}

fn indices(positions: Obj<'_>) -> Result<Vec<usize>> {
    Ok(positions
        .to_reals()?
        .into_iter()
        .map(|position| (position as usize).saturating_sub(1))
        .collect())
}

fn keys(names_or_positions: Obj<'_>) -> Result<Vec<Key>> {
    Ok(match names_or_positions.kind() {
        Kind::String => names_or_positions
            .strings()?
            .iter()
            .map(|name| Key::Name(name.bytes().to_vec()))
            .collect(),
        _ => indices(names_or_positions)?.into_iter().map(Key::Index).collect(),
    })
}
