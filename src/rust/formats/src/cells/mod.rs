//! Tables among cells: a sheet is a data frame, and a workbook a list of them.

pub(crate) mod address;
mod columns;
pub(crate) mod dates;
pub(crate) mod layout;
pub(crate) mod notes;
pub(crate) mod number_format;
pub(crate) mod output;
pub(crate) mod sheet;

use sdml::error::quoted;
use sdml::tree::Node;
use sdml::{Error, Result};

use crate::{Converted, value};
use address::Area;
use notes::Notes;
use sheet::{Sheet, Workbook};

#[derive(Clone, Copy, Debug)]
pub enum SheetChoice<'a> {
    Named(&'a str),
    /// Counted from 1.
    Numbered(usize),
    /// From a command line: a number is a position, unless a sheet has that name.
    Typed(&'a str),
}

/// What to read; anything left open is found from the cells.
#[derive(Clone, Copy, Debug, Default)]
pub struct Choice<'a> {
    pub sheet: Option<SheetChoice<'a>>,
    /// Such as `B3:F20`.
    pub range: Option<&'a str>,
    pub header: Option<bool>,
}

impl Choice<'_> {
    /// Whether the sheet at this index, with this name, is to be read.
    pub(crate) fn includes(&self, index: usize, name: &str) -> bool {
        match self.sheet {
            Some(SheetChoice::Named(wanted)) => wanted == name,
            Some(SheetChoice::Numbered(number)) => number == index + 1,
            Some(SheetChoice::Typed(wanted)) => wanted == name || wanted.parse() == Ok(index + 1),
            None => true,
        }
    }
}

/// Gives a data frame if one sheet is chosen or only one has cells, and else a list.
pub(crate) fn frames(read: Converted<Workbook>, choice: Choice<'_>) -> Result<Converted<Node>> {
    let range = choice.range.map(Area::parse).transpose()?;
    let Converted { value: workbook, mut warnings } = read;
    let mut notes = Notes::default();
    let mut frames = Vec::new();
    for sheet in chosen_sheets(&workbook.sheets, choice.sheet)? {
        let area = match range {
            Some(range) => layout::used_part(sheet, range),
            None => layout::find_table(sheet, &mut notes),
        };
        let frame = match area {
            Some(area) => columns::frame(sheet, area, choice.header, workbook.epoch, &mut notes)?,
            None => value::frame::<&str>([]),
        };
        frames.push((sheet.name.as_str(), frame));
    }
    warnings.extend(notes.into_warnings());
    let value = if frames.len() == 1 { frames.remove(0).1 } else { Node::record(frames) };
    Ok(Converted { value, warnings })
}

fn chosen_sheets<'s>(
    sheets: &'s [Sheet],
    choice: Option<SheetChoice<'_>>,
) -> Result<Vec<&'s Sheet>> {
    let (found, asked) = match choice {
        Some(SheetChoice::Named(name)) => {
            (sheets.iter().find(|sheet| sheet.name == name), quoted(name))
        }
        Some(SheetChoice::Numbered(number)) => {
            (sheets.get(number.wrapping_sub(1)), number.to_string())
        }
        Some(SheetChoice::Typed(text)) => {
            let number =
                text.parse().ok().filter(|_| sheets.iter().all(|sheet| sheet.name != text));
            return chosen_sheets(
                sheets,
                Some(number.map_or(SheetChoice::Named(text), SheetChoice::Numbered)),
            );
        }
        None if sheets.iter().all(|sheet| sheet.cells.is_empty()) => {
            return Ok(sheets.iter().take(1).collect());
        }
        None => return Ok(sheets.iter().filter(|sheet| !sheet.cells.is_empty()).collect()),
    };
    let names =
        || sheets.iter().take(20).map(|sheet| quoted(&sheet.name)).collect::<Vec<_>>().join(", ");
    found.map(|sheet| vec![sheet]).ok_or_else(|| {
        Error::content(format!("there is no sheet {asked}; the workbook has {}", names()))
    })
}
