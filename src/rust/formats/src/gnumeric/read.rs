//! Parses a workbook into sheets of typed cells.

use sdml::Result;
use sdml::input::Source;
use sdml::text::number::parse_real;

use crate::Converted;
use crate::cells::address::{Address, Area, MOST_COLUMNS, MOST_ROWS};
use crate::cells::dates::Epoch;
use crate::cells::sheet::{Cell, NumberFormat, Sheet, Store, Value, Workbook};
use crate::document::{self, Document, boolean};

pub fn read(source: &Source<'_>) -> Result<Converted<Workbook>> {
    document::read(source, "a Gnumeric workbook", &["Workbook"], |root| {
        let mut workbook = Workbook::default();
        root.children(|child| {
            let convention = match child.name() {
                "Sheets" => {
                    return child.each("Sheet", |sheet| {
                        read_sheet(sheet, &mut workbook.store).map(|own| workbook.sheets.push(own))
                    });
                }
                "Calculation" => child.owned("DateConvention"),
                "DateConvention" => Some(child.text()?),
                _ => None,
            };
            if convention.is_some_and(|convention| convention.contains("1904")) {
                workbook.store.epoch = Epoch::Apple1904;
            }
            Ok(())
        })?;
        Ok(workbook)
    })
}

fn read_sheet(document: &mut Document<'_>, store: &mut Store) -> Result<Sheet> {
    let (mut sheet, mut formats) = (Sheet::default(), Vec::new());
    document.children(|child| match child.name() {
        "Name" => child.text().map(|name| sheet.name = name),
        "Styles" => child.each("StyleRegion", |region| {
            let area = Area {
                first: address(region, "startRow", "startCol")?,
                last: address(region, "endRow", "endCol")?,
            };
            region.each("Style", |style| {
                formats.extend(
                    style.attribute("Format").and_then(NumberFormat::by).map(|shown| (area, shown)),
                );
                Ok(())
            })
        }),
        "Cells" => child.each("Cell", |cell| read_cell(cell, &mut sheet, store)),
        _ => Ok(()),
    })?;
    sheet.put_in_order();
    apply_formats(&mut sheet.cells, formats);
    Ok(sheet)
}

/// The format of a cell's style outranks that of its value.
fn apply_formats(cells: &mut [Cell], formats: Vec<(Area, NumberFormat)>) {
    for (area, format) in formats {
        let start = cells.partition_point(|cell| cell.address().row < area.first.row);
        let rows = cells[start..].iter_mut().take_while(|cell| cell.address().row <= area.last.row);
        rows.filter(|cell| area.contains(cell.address())).for_each(|cell| cell.set_format(format));
    }
}

fn address(document: &mut Document<'_>, row: &str, column: &str) -> Result<Address> {
    let address =
        Address { row: document.required_count(row)?, column: document.required_count(column)? };
    if address.row >= MOST_ROWS || address.column >= MOST_COLUMNS {
        return Err(document.error("the cell lies beyond the largest sheet that Gnumeric has"));
    }
    Ok(address)
}

fn read_cell(document: &mut Document<'_>, sheet: &mut Sheet, store: &mut Store) -> Result<()> {
    let own = address(document, "Row", "Col")?;
    let mut shown = document
        .attribute("ValueFormat")
        .and_then(NumberFormat::by)
        .unwrap_or(NumberFormat::Number);
    let extent = |name: &str| {
        document
            .attribute(name)
            .and_then(|count| count.parse::<usize>().ok())
            .unwrap_or(1)
            .clamp(1, MOST_ROWS)
            - 1
    };
    let last = Address { row: own.row + extent("Rows"), column: own.column + extent("Cols") };
    let (kind, is_shared_formula) =
        (document.owned("ValueType"), document.attribute("ExprID").is_some());
    // Some versions store a formula's result in an attribute, and early ones have child elements.
    let (result, mut content) = (document.owned("Value"), None);
    let text = document.text_around(|child| {
        match child.name() {
            "Content" => content = Some(child.text()?),
            "Style" => {
                shown = child.attribute("Format").and_then(NumberFormat::by).unwrap_or(shown)
            }
            _ => {}
        }
        Ok(())
    })?;
    let text = result.or(content).unwrap_or(text);
    let Some(kind) = kind else {
        let is_formula = is_shared_formula || text.trim().starts_with('=');
        let value = if is_formula { Value::Formula(last) } else { as_typed(text.trim(), shown) };
        return sheet.push(own, value, store);
    };
    let value = match kind.as_str() {
        "10" => Value::Missing,
        "20" => Value::Boolean(boolean(&text, "value")?),
        "30" | "40" => Value::Number(document::number(&text, "value")?, shown),
        "50" if text.trim() == "#N/A" => Value::Missing,
        "60" => Value::Text(text.as_bytes()),
        _ => Value::Error,
    };
    sheet.push(own, value, store)
}

/// Early files hold what was typed into a cell, and no type.
fn as_typed(text: &str, shown: NumberFormat) -> Value<'_> {
    let number = |text: &str| {
        parse_real(text.as_bytes())
            .filter(|number| number.is_finite() && !text.contains(['d', 'D']))
    };
    let percentage = || text.strip_suffix('%').and_then(|digits| number(&format!("{digits}e-2")));
    match number(text).or_else(percentage) {
        Some(number) => Value::Number(number, shown),
        None if text.is_empty() => Value::Missing,
        None if text.eq_ignore_ascii_case("true") => Value::Boolean(true),
        None if text.eq_ignore_ascii_case("false") => Value::Boolean(false),
        None => Value::Text(text.strip_prefix('\'').unwrap_or(text).as_bytes()),
    }
}
