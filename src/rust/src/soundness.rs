//! Refuses objects that R's own C code could crash on.
//!
//! Reading never returns one, so writing refuses them too, rather than make an unreadable file.

use std::hash::Hash;

use foldhash::HashMap;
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

/// Whether R keeps an attribute of this name on the object without looking at it, as an S4 slot.
pub fn is_slot(object: Obj<'_>, name: &[u8]) -> bool {
    let is_structural = matches!(name, b"names" | b"dim" | b"dimnames");
    object.is_s4()
        && !matches!(name, b"class" | b".Data")
        && !(is_structural && object.kind().is_vector())
}

/// Why R would not take this attribute as it is. C code can set one without R's checks, and
/// changing a vector's length or dimensions leaves its `tsp` behind.
pub fn attribute_fault(
    object: Obj<'_>,
    name: &[u8],
    value: Obj<'_>,
) -> Result<Option<&'static str>> {
    let is_pairlist = object.kind() == Kind::Pairlist;
    let length = || if is_pairlist { object.cells().count() } else { object.len() };
    let has_length = object.kind().is_vector() || is_pairlist;
    let sizes = || object.attribute(Obj::dim_symbol()).to_reals().unwrap_or_default();
    let unless = |is_sound: bool, fault: &'static str| (!is_sound).then_some(fault);
    Ok(match name {
        b"row.names" if value.kind() == Kind::Integer && row_count(value).is_err() => {
            Some("its count is missing")
        }
        b"row.names" if value.kind() == Kind::Real && value.len() == 2 => {
            Some("it has the wrong type")
        }
        b"names" if object.kind() == Kind::Environment || object.kind().has_cells() => {
            Some("it would be taken for the names of the items")
        }
        _ if is_slot(object, name) => None,
        b"names" => unless(
            value.kind() == Kind::String && has_length && value.len() <= length(),
            "it needs one string for each value",
        ),
        b"dim" => {
            let sizes = value.to_reals().unwrap_or_default();
            let is_sound = has_length
                && !sizes.is_empty()
                && sizes.iter().all(|&size| size >= 0.0)
                && if sizes.contains(&0.0) { 0.0 } else { sizes.iter().product() }
                    == length() as f64;
            unless(is_sound, "its sizes do not multiply to the length")
        }
        b"dimnames" => {
            let sizes = sizes();
            let fits = |(names, &size): (Obj<'_>, &f64)| {
                names.is_null()
                    || (names.kind() == Kind::String && [0, size as usize].contains(&names.len()))
            };
            let is_sound = value.kind() == Kind::List
                && !sizes.is_empty()
                && value.len() <= sizes.len()
                && value.items().zip(&sizes).all(fits);
            unless(is_sound, "it needs one string for each position along each dimension")
        }
        b"tsp" => {
            let rows = sizes().first().copied().unwrap_or(length() as f64);
            let is_sound = match value.to_reals().unwrap_or_default()[..] {
                [start, end, frequency] => {
                    let is_off = (end - start - (rows - 1.0) / frequency).abs() > 1e-5;
                    !(!has_length
                        || frequency <= 0.0
                        || rows == 0.0
                        || is_off
                        || value.kind() == Kind::Logical)
                }
                _ => false,
            };
            unless(is_sound, "its start, end and frequency do not fit the length")
        }
        b"row.names" => {
            let is_factor = value.attribute(Obj::class_symbol()).has_text("factor");
            let is_sound = matches!(value.kind(), Kind::Integer | Kind::String) && !is_factor;
            unless(is_sound, "it needs integers or strings")
        }
        b"class" | b"comment" => unless(value.kind() == Kind::String, "it needs strings"),
        _ => None,
    })
}

/// Orders environments so that each comes before its parent. Any that are their own ancestors
/// are left out.
pub fn children_first<T: Copy + Eq + Hash>(parents: &[(T, T)]) -> Vec<usize> {
    let index_of: HashMap<T, usize> = parents.iter().map(|&(child, _)| child).zip(0..).collect();
    let parent_of = |index: usize| index_of.get(&parents[index].1).copied();
    let mut children = vec![0_usize; parents.len()];
    (0..parents.len()).filter_map(parent_of).for_each(|parent| children[parent] += 1);
    let mut order: Vec<usize> = (0..parents.len()).filter(|&index| children[index] == 0).collect();
    let mut done = 0;
    while let Some(&child) = order.get(done) {
        done += 1;
        if let Some(parent) = parent_of(child) {
            children[parent] -= 1;
            order.extend((children[parent] == 0).then_some(parent));
        }
    }
    order
}

pub const OWN_ANCESTOR: &str = "an environment cannot be its own ancestor";

/// Whether code holds a function, other than inside an environment. Such code is not shared:
/// shared code inside shared code could double in size at each level.
pub fn holds_function(code: &[Obj<'_>]) -> bool {
    let mut pending = code.to_vec();
    while let Some(part) = pending.pop() {
        match part.kind() {
            Kind::Closure | Kind::Dots | Kind::Promise => return true,
            Kind::Environment | Kind::ExternalPointer | Kind::WeakReference | Kind::Symbol => {
                continue;
            }
            kind if kind.is_list() => pending.extend(part.items()),
            _ => pending.extend(part.cells().map(|(_, value)| value)),
        }
        pending.extend(part.attributes().into_iter().map(|(_, value)| value));
    }
    false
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
    if !column.has_attributes()
        || matches!(column.kind(), Kind::ExternalPointer | Kind::WeakReference)
    {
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
