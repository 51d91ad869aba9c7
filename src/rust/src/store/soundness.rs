//! Applies the core's rules to an R object, so that nothing is written that could not be read.

use foldhash::HashSet;
use sdml::error::{Unsound, quoted};
use sdml::mapping::soundness::{self, CHECKED_ATTRIBUTES, Owner, Summary, Value};
use sdml::mapping::{ArrayMeaning, Class};
use sdml::model::Type;
use sdml::{Error, Result};

use super::node::{Attributes, class_in};
use crate::r::{Kind, Numbers, Obj, Session};

pub fn check(session: &Session, object: Obj<'_>, attributes: &Attributes<'_>) -> Result<()> {
    let (class, own) = (&attributes.class, summary(object));
    check_attributes(object, own, attributes)?;
    let levels = attributes.get("levels");
    soundness::check_class(class, own.kind, summary(levels).kind)?;
    if own.kind == soundness::Kind::Factor {
        let check = |_, codes: &[i32]| soundness::check_codes(codes, levels.len()).map(|()| true);
        Numbers::<i32>::of(object)?.all_stretches(check)?;
    }
    if class.is_table() {
        let (columns, names) = (session.ordinary_list(object)?, attributes.get("names").strings()?);
        let rows =
            stated_rows(object).or_else(|| columns.items().find_map(rows_in_column)).unwrap_or(0);
        for (index, column) in columns.items().enumerate() {
            soundness::check_column(
                rows,
                rows_in_column(column),
                index,
                names.get(index).map(|name| name.bytes()),
            )?;
        }
    }
    Ok(())
}

fn check_attributes(object: Obj<'_>, summary: Summary, attributes: &Attributes<'_>) -> Result<()> {
    let sizes = numbers(attributes.get("dim"));
    let owner = Owner { summary, sizes: &sizes, is_s4: object.is_s4() };
    let mut seen = HashSet::default();
    for &(symbol, value) in attributes.all.iter().filter(|(_, value)| !value.is_null()) {
        let name = symbol.symbol_name().bytes();
        let fault = match name {
            _ if attributes.all.len() > 1 && !seen.insert(symbol) => "it is there twice",
            b"names" if object.kind() == Kind::Environment || object.kind().has_cells() => {
                "it would be taken for the names of the items"
            }
            _ if !CHECKED_ATTRIBUTES.contains(&name) => continue,
            _ => match with_value(name, value, |value| {
                soundness::attribute_fault(owner, name, value)
            }) {
                Some(Unsound::Attribute { fault, .. }) => fault,
                _ => continue,
            },
        };
        return Err(Error::content(format!(
            "the attribute {} is not valid: {fault}",
            quoted(name)
        )));
    }
    Ok(())
}

fn with_value<T>(name: &[u8], value: Obj<'_>, check: impl FnOnce(Value<'_>) -> T) -> T {
    let has_numbers = matches!(name, b"dim" | b"tsp") || (name == b"row.names" && value.len() == 2);
    let numbers = if has_numbers { numbers(value) } else { Vec::new() };
    let items: Vec<Summary> =
        if name == b"dimnames" { value.items().map(summary).collect() } else { Vec::new() };
    check(Value { summary: summary(value), numbers: &numbers, items: &items })
}

/// A reader does not take dates and their like for plain numbers.
fn numbers(value: Obj<'_>) -> Vec<f64> {
    let is_plain = matches!(value.kind(), Kind::Integer | Kind::Real)
        && ArrayMeaning::of(&Type::INTEGER, &class_of(value), None).ok()
            == Some(ArrayMeaning::Integer);
    is_plain.then(|| value.to_reals().ok()).flatten().unwrap_or_default()
}

fn class_of(object: Obj<'_>) -> Class {
    class_in(object.attribute(Obj::class_symbol()))
}

fn summary(object: Obj<'_>) -> Summary {
    use soundness::Kind as Rule;
    let kind = match object.kind() {
        Kind::Null => Rule::Null,
        Kind::Integer if object.attribute(Obj::class_symbol()).has_text("factor") => Rule::Factor,
        Kind::Integer => Rule::Integer,
        Kind::Real => Rule::Real,
        Kind::String => Rule::Text,
        Kind::List => Rule::List,
        Kind::Expression => Rule::Expression,
        Kind::Pairlist => return Summary { kind: Rule::Pairlist, count: object.cells().count() },
        kind if kind.is_atomic() => Rule::OtherAtomic,
        _ => Rule::Other,
    };
    Summary { kind, count: object.len() }
}

fn stated_rows(table: Obj<'_>) -> Option<usize> {
    let row_names =
        Some(table.attribute(Obj::row_names_symbol())).filter(|names| !names.is_null())?;
    with_value(b"row.names", row_names, soundness::row_count)
}

fn rows_in_column(column: Obj<'_>) -> Option<usize> {
    if matches!(column.kind(), Kind::ExternalPointer | Kind::WeakReference) {
        return Some(0);
    }
    if !column.has_attributes() {
        return Some(summary(column).count);
    }
    let class = class_of(column);
    if class.is_table() {
        // One with no row names is counted as a reader would, a level at a time.
        return stated_rows(column).or_else(|| column.items().next().map(Obj::len)).or(Some(0));
    }
    let first_size =
        numbers(column.attribute(Obj::dim_symbol())).first().map(|&size| size as usize);
    soundness::rows_in_column(summary(column), first_size, &class)
}
