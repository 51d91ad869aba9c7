//! Reads the cells of one sheet of an .xlsx file.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use sdml::Result;
use sdml::text::number::parse_real;

use super::archive::Archive;
use super::bounds::damaged;
use super::collector::{Collector, error_value, iso_value};
use super::events::{add_text, attribute};
use crate::cells::address::{Address, column_of};
use crate::cells::sheet::{NumberFormat, Value};

/// What the cells of all sheets refer to by number.
pub struct Shared {
    pub formats: Vec<NumberFormat>,
    /// How many strings there are. They are the first in the store.
    pub strings: usize,
}

/// The text of a string that may be in runs, without the hints on how to pronounce it.
#[derive(Default)]
pub struct RichText {
    text: String,
    is_in_run: bool,
    is_in_hint: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum CellType {
    #[default]
    Number,
    Shared,
    Text,
    Boolean,
    Error,
    Date,
}

/// The cell at hand.
#[derive(Default)]
struct OpenCell {
    cell_type: CellType,
    style: usize,
    value: String,
    has_value: bool,
    is_in_value: bool,
    has_formula: bool,
    inline: RichText,
    has_inline: bool,
}

impl RichText {
    pub fn add(&mut self, event: &Event<'_>) -> Result<()> {
        match event {
            Event::Start(tag) => match tag.local_name().as_ref() {
                b"rPh" => self.is_in_hint = true,
                name => self.is_in_run = name == b"t" && !self.is_in_hint,
            },
            Event::End(tag) => {
                self.is_in_hint &= tag.local_name().as_ref() != b"rPh";
                self.is_in_run = false;
            }
            _ if self.is_in_run => add_text(&mut self.text, event)?,
            _ => {}
        }
        Ok(())
    }

    pub fn finished(&self) -> Cow<'_, str> {
        unescaped(&self.text)
    }

    pub fn clear(&mut self) {
        self.text.clear();
        (self.is_in_run, self.is_in_hint) = (false, false);
    }
}

/// Excel spells what XML forbids as `_x000D_` and so on. No string can hold NUL.
pub fn unescaped(text: &str) -> Cow<'_, str> {
    if !text.contains("_x") {
        return text.into();
    }
    let (mut units, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let digits = rest.get(..7).and_then(|own| own.strip_prefix("_x")?.strip_suffix('_'));
        let digits = digits.filter(|own| own.bytes().all(|byte| byte.is_ascii_hexdigit()));
        let unit =
            digits.and_then(|own| u16::from_str_radix(own, 16).ok()).filter(|&unit| unit > 0);
        match unit {
            Some(unit) => units.push(unit),
            None => units.extend_from_slice(first.encode_utf16(&mut [0; 2])),
        }
        rest = &rest[unit.map_or(first.len_utf8(), |_| 7)..];
    }
    String::from_utf16_lossy(&units).into()
}

fn whole_number(digits: &[u8]) -> Option<usize> {
    let add = |sum: usize, digit: &u8| {
        sum.checked_mul(10)?.checked_add(digit.is_ascii_digit().then(|| usize::from(digit - b'0'))?)
    };
    Some(digits.trim_ascii()).filter(|own| !own.is_empty())?.iter().try_fold(0, add)
}

fn address_of(text: &[u8]) -> Option<Address> {
    let (letters, digits) =
        text.split_at(text.iter().take_while(|own| own.is_ascii_uppercase()).count());
    Some(Address { row: whole_number(digits)?.checked_sub(1)?, column: column_of(letters)? })
}

pub fn read(
    archive: &mut Archive<'_>,
    part: &str,
    shared: &Shared,
    collector: &mut Collector<'_>,
) -> Result<()> {
    // Rows and cells need not say where they are.
    let (mut at, mut cell) = (Address { row: 0, column: 0 }, OpenCell::default());
    let (mut is_in_data, mut is_in_cell) = (false, false);
    archive.each_event(part, |event| {
        if let Event::Start(tag) | Event::Empty(tag) = &event {
            match tag.local_name().as_ref() {
                b"sheetData" => is_in_data = true,
                b"row" if is_in_data && !is_in_cell => {
                    let stated = attribute(tag, "r")
                        .and_then(|own| whole_number(own.as_bytes())?.checked_sub(1));
                    at = Address { row: stated.unwrap_or(at.row), column: 0 };
                }
                b"c" if is_in_data => is_in_cell = cell.start(tag, &mut at).map(|()| true)?,
                b"v" => {
                    (cell.has_value, cell.is_in_value) =
                        (true, is_in_cell && matches!(event, Event::Start(_)))
                }
                b"f" => cell.has_formula = true,
                b"is" => cell.has_inline = true,
                _ => {}
            }
        }
        let ended = match &event {
            Event::End(tag) => tag.local_name().into_inner(),
            Event::Empty(tag) => tag.local_name().into_inner(),
            _ => b"",
        };
        match ended {
            b"sheetData" => is_in_data = false,
            b"row" if !is_in_cell => at.row = at.row.saturating_add(1),
            b"v" => cell.is_in_value = false,
            b"c" if is_in_cell => {
                cell.finish(at, shared, collector)?;
                (at.column, is_in_cell) = (at.column + 1, false);
            }
            _ if cell.is_in_value => add_text(&mut cell.value, &event)?,
            _ if is_in_cell && cell.has_inline => cell.inline.add(&event)?,
            _ => {}
        }
        Ok(())
    })
}

impl OpenCell {
    fn start(&mut self, tag: &BytesStart<'_>, at: &mut Address) -> Result<()> {
        self.value.clear();
        self.inline.clear();
        (self.cell_type, self.style) = (CellType::Number, 0);
        (self.has_value, self.is_in_value, self.has_formula, self.has_inline) = Default::default();
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(damaged)?;
            match (attribute.key.0, &*attribute.value) {
                (b"r", text) => {
                    let lower = || address_of(&text.to_ascii_uppercase());
                    let stated = address_of(text).or_else(lower);
                    *at = stated.ok_or_else(|| damaged("a cell lies beyond the largest sheet"))?;
                }
                (b"s", text) => self.style = whole_number(text).unwrap_or(0),
                (b"t", b"s") => self.cell_type = CellType::Shared,
                (b"t", b"str" | b"inlineStr") => self.cell_type = CellType::Text,
                (b"t", b"b") => self.cell_type = CellType::Boolean,
                (b"t", b"e") => self.cell_type = CellType::Error,
                (b"t", b"d") => self.cell_type = CellType::Date,
                _ => {}
            }
        }
        Ok(())
    }

    fn finish(&self, at: Address, shared: &Shared, collector: &mut Collector<'_>) -> Result<()> {
        let text = self.value.trim_ascii();
        let value = match (self.cell_type, text) {
            _ if self.has_inline => {
                return collector.add(at, Value::Text(self.inline.finished().as_bytes()));
            }
            (CellType::Text, _) if self.has_value => {
                return collector.add(at, Value::Text(unescaped(&self.value).as_bytes()));
            }
            (_, "") if self.has_formula => Value::Formula(at),
            (_, "") => return Ok(()),
            (CellType::Shared, _) => {
                let index = whole_number(text.as_bytes()).filter(|&index| index < shared.strings);
                let index = index
                    .ok_or_else(|| damaged(format!("the text of the cell {at} is not in it")))?;
                return collector.add_shared(at, index);
            }
            (CellType::Boolean, "0") => Value::Boolean(false),
            (CellType::Boolean, _) => Value::Boolean(!text.eq_ignore_ascii_case("false")),
            (CellType::Error, _) => error_value(text),
            (CellType::Date, _) => iso_value(text),
            (CellType::Number | CellType::Text, _) => {
                let format =
                    shared.formats.get(self.style).map_or(NumberFormat::Number, |&own| own);
                parse_real(text.as_bytes())
                    .map_or(Value::Text(text.as_bytes()), |own| Value::Number(own, format))
            }
        };
        collector.add(at, value)
    }
}
