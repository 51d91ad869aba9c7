//! Refuses objects that R's own C code could crash on.
//!
//! Reading never returns one, so writing refuses them too, rather than make an unreadable file.

use sdml::error::{counted, quoted};
use sdml::model::NA_INTEGER;
use sdml::{Error, Result};

use crate::r::{Kind, Numbers, Obj, Session};

pub fn check(session: &Session, object: Obj<'_>) -> Result<()> {
    let class = object.attribute(Obj::class_symbol());
    if class.is_null() {
        return Ok(());
    }
    if class.has_text("factor") {
        check_factor(object)?;
    }
    if class.has_text("data.frame") {
        check_frame(object, session.ordinary_list(object)?)?;
    }
    // R takes the hash table of such an environment for a table of C functions.
    if class.has_text("UserDefinedDatabase") {
        return Err(Error::content("an object of class UserDefinedDatabase needs a C pointer"));
    }
    Ok(())
}

fn check_factor(factor: Obj<'_>) -> Result<()> {
    let malformed = |why: String| Error::content(format!("malformed factor: {why}"));
    let levels = factor.attribute(Obj::levels_symbol());
    if factor.kind() != Kind::Integer || !matches!(levels.kind(), Kind::String | Kind::Null) {
        return Err(malformed("it needs integer codes and character levels".into()));
    }
    let count = u32::try_from(levels.len()).unwrap_or(u32::MAX).min(i32::MAX as u32);
    let is_stray = |&code: &i32| (code.wrapping_sub(1) as u32 >= count) & (code != NA_INTEGER);
    Numbers::<i32>::of(factor)?.all_stretches(|_, codes| {
        // The first pass has no early exit, so that it vectorises.
        let has_stray = codes.iter().fold(false, |found, code| found | is_stray(code));
        match has_stray.then(|| codes.iter().find(|code| is_stray(code))).flatten() {
            Some(code) => {
                Err(malformed(format!("the code {code} is not one of its {count} levels")))
            }
            None => Ok(true),
        }
    })?;
    Ok(())
}

fn check_frame(frame: Obj<'_>, columns: Obj<'_>) -> Result<()> {
    let malformed = |why: String| Error::content(format!("malformed data frame: {why}"));
    if frame.kind() != Kind::List {
        return Err(malformed("it is not a list".into()));
    }
    let row_names = frame.attribute(Obj::row_names_symbol());
    let rows = if row_names.is_null() {
        rows_in_column(columns.item(0))?.unwrap_or(0)
    } else {
        row_count(row_names)?
    };
    for (index, column) in columns.items().enumerate() {
        let Some(found) = rows_in_column(column)?.filter(|&found| found != rows) else { continue };
        let name = frame.attribute(Obj::names_symbol()).strings()?.get(index);
        let name = name.map_or_else(|| (index + 1).to_string(), |name| quoted(name.bytes()));
        let found = counted(found as u64, "row");
        return Err(malformed(format!("column {name} has {found}, but the data frame has {rows}")));
    }
    Ok(())
}

/// The number of rows that a `row.names` attribute stands for.
pub fn row_count(row_names: Obj<'_>) -> Result<usize> {
    if row_names.kind() != Kind::Integer || row_names.len() != 2 {
        return Ok(row_names.len());
    }
    match Numbers::<i32>::of(row_names)?.all()?[..] {
        [NA_INTEGER, NA_INTEGER] => {
            Err(Error::content("malformed row names: their count is missing"))
        }
        [NA_INTEGER, count] => Ok(count.unsigned_abs() as usize),
        _ => Ok(2),
    }
}

/// `None` if only a method of the column's class can tell.
pub fn rows_in_column(column: Obj<'_>) -> Result<Option<usize>> {
    if !column.has_attributes() {
        return Ok(Some(column.len()));
    }
    let (class, dim) = (column.attribute(Obj::class_symbol()), column.attribute(Obj::dim_symbol()));
    let is_packed = class.has_text("bit") || class.has_text("booltype");
    let is_bare = class.is_null() || (class.len() == 1 && class.has_text("AsIs"));
    Ok(if class.has_text("data.frame") {
        Some(row_count(column.attribute(Obj::row_names_symbol()))?)
    } else if column.kind().is_vector() && dim.kind() == Kind::Integer {
        dim.to_reals()?.first().map(|&rows| rows as usize)
    } else {
        (is_bare || (column.kind().is_atomic() && !is_packed)).then(|| column.len())
    })
}
