//! Measures what an .xls file would expand to, and gives calamine a sound copy of it.

use std::io::{Cursor, Read, Write};
use std::ops::Range;

use cfb::{CompoundFile, Version};
use foldhash::HashMap;
use sdml::{Error, Result};

use super::bounds::{self, damaged};
use crate::cells::sheet::NumberFormat;

/// The types of records, from Microsoft's MS-XLS.
const BEGIN: u16 = 0x0809;
const END: u16 = 0x000A;
const FORMULA: u16 = 0x0006;
const TEXT_CELL: u16 = 0x0204;
const FORMATTED_TEXT_CELL: u16 = 0x00D6;
const DEFINED_NAME: u16 = 0x0018;
const SHEET: u16 = 0x0085;
const DIMENSIONS: u16 = 0x0200;
const SEVERAL_NUMBERS: u16 = 0x00BD;
const SHARED_STRINGS: u16 = 0x00FC;
const PASSWORD: u16 = 0x002F;
const CELLS: [u16; 8] = [
    FORMULA,
    SHARED_STRING_CELL,
    0x0203,
    TEXT_CELL,
    FORMATTED_TEXT_CELL,
    0x0205,
    0x027E,
    SEVERAL_NUMBERS,
];
const SHARED_STRING_CELL: u16 = 0x00FD;
const CONTINUATION: u16 = 0x003C;
const CODE_PAGE: u16 = 0x0042;
const FORMAT: u16 = 0x041E;
const STYLE: u16 = 0x00E0;
/// No record has this type, so calamine passes over one that is given it.
const UNUSED: u16 = 0xFFFF;

/// A compound file that has only the stream of cells. calamine trusts the tables of such a file.
pub fn sound_copy(bytes: &[u8]) -> Result<Vec<u8>> {
    // Some programs leave out the end of the last sector.
    let mut padded = bytes.to_vec();
    padded.resize(bytes.len().next_multiple_of(512), 0);
    let mut file = CompoundFile::open(Cursor::new(padded)).map_err(damaged)?;
    if file.exists("EncryptedPackage") {
        return Err(bounds::encrypted());
    }
    let name = ["Workbook", "Book"].into_iter().find(|name| file.is_stream(name));
    let name = name.ok_or_else(|| Error::content("this is an Office file, but not a workbook"))?;
    let mut stream = Vec::new();
    file.open_stream(name)
        .and_then(|found| found.take(bytes.len() as u64).read_to_end(&mut stream))
        .map_err(damaged)?;
    screen(&mut stream)?;
    let copy = || {
        let mut copy = CompoundFile::create_with_version(Version::V3, Cursor::new(Vec::new()))?;
        let mut cells = copy.create_stream("Workbook")?;
        cells.write_all(&stream)?;
        cells.flush()?;
        copy.flush().map(|()| copy.into_inner().into_inner())
    };
    copy().map_err(damaged)
}

fn word(bytes: &[u8], at: usize) -> u16 {
    bytes.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&word| u16::from_le_bytes(word))
}

fn double_word(bytes: &[u8], at: usize) -> usize {
    usize::from(word(bytes, at)) + (usize::from(word(bytes, at + 2)) << 16)
}

/// The type and the content of each record, from this offset to the end of its part. The records
/// of a part inside it, such as the numbers that a chart keeps, are put out of use.
fn records(stream: &mut [u8], mut at: usize) -> Vec<(u16, Range<usize>)> {
    let (mut all, mut depth) = (Vec::new(), 0_usize);
    while at + 4 <= stream.len() && (word(stream, at) != END || depth > 0) {
        let (kind, content) = (
            word(stream, at),
            at + 4..stream.len().min(at + 4 + usize::from(word(stream, at + 2))),
        );
        depth += usize::from(kind == BEGIN && !all.is_empty());
        if depth > 0 {
            set_type(stream, &content, UNUSED);
        }
        depth -= usize::from(kind == END);
        all.push((word(stream, at), content.clone()));
        at = content.end;
    }
    all
}

fn set_type(stream: &mut [u8], content: &Range<usize>, kind: u16) {
    stream[content.start - 4..][..2].copy_from_slice(&kind.to_le_bytes());
}

fn screen(stream: &mut [u8]) -> Result<()> {
    let globals = records(stream, 0);
    if globals.iter().any(|(kind, _)| *kind == PASSWORD) {
        return Err(bounds::encrypted());
    }
    // From Excel 97 on, text is Unicode whatever this record says, but calamine goes by it.
    let is_excel_97 = word(stream, 4) == 0x0600;
    for (_, content) in
        globals.iter().filter(|(kind, content)| *kind == CODE_PAGE && content.len() > 1)
    {
        if is_excel_97 {
            stream[content.start..][..2].copy_from_slice(&1200_u16.to_le_bytes());
        }
    }
    // calamine fails on some names, and no cell needs them.
    for (_, content) in globals.iter().filter(|(kind, _)| *kind == DEFINED_NAME) {
        set_type(stream, content, UNUSED);
    }
    simplify_formats(stream, &globals, is_excel_97);
    let lengths = string_lengths(stream, &globals);
    let (mut spanned, mut visited, mut text) = (0, 0, 0);
    for (_, sheet) in globals.iter().filter(|(kind, content)| *kind == SHEET && content.len() > 5) {
        if stream[sheet.start + 5] != 0 {
            // A chart or a macro module has no cells, and its offset may point anywhere.
            let nothing = stream.len() as u32;
            stream[sheet.start..][..4].copy_from_slice(&nothing.to_le_bytes());
        }
        let start = double_word(stream, sheet.start);
        if start > stream.len() {
            return Err(damaged("it ends early"));
        }
        let mut extent = [0_u64; 2];
        for (kind, content) in records(stream, start) {
            visited += 4 + content.len();
            if kind == DIMENSIONS {
                // calamine would make room for all that it claims.
                set_type(stream, &content, UNUSED);
            } else if CELLS.contains(&kind) {
                match kind {
                    // Its formats only follow the text.
                    FORMATTED_TEXT_CELL => set_type(stream, &content, TEXT_CELL),
                    // Only the result is wanted, and calamine fails on some tokens.
                    FORMULA if content.len() >= 22 => stream[content.start + 20..][..2].fill(0),
                    _ => {}
                }
                let last = if kind == SEVERAL_NUMBERS { content.len() / 6 } else { 0 };
                let column = u64::from(word(stream, content.start + 2)) + last as u64;
                let row = u64::from(word(stream, content.start));
                extent = [extent[0].max(row + 1), extent[1].max(column + 1)];
                // calamine copies a shared string into each cell that has it.
                let string = lengths.get(double_word(stream, content.start + 6));
                text +=
                    string.filter(|_| kind == SHARED_STRING_CELL).map_or(0, |&own| u64::from(own));
            }
        }
        if visited > stream.len() {
            return Err(damaged("its sheets overlap"));
        }
        spanned += extent[0] * extent[1];
        bounds::require_span(spanned)?;
    }
    bounds::require_text(text)
}

/// Gives each style the built-in format of its kind. calamine ignores the formats that Gnumeric and
/// early Excel define, since their numbers are too low.
fn simplify_formats(stream: &mut [u8], globals: &[(u16, Range<usize>)], is_excel_97: bool) {
    let mut formats = HashMap::default();
    for (_, content) in globals.iter().filter(|(kind, _)| *kind == FORMAT) {
        let bytes = &stream[content.clone()];
        let text = bytes.get(if is_excel_97 { 5 } else { 3 }..).unwrap_or_default();
        let width = if is_excel_97 && word(bytes, 4) & 1 == 1 { 2 } else { 1 };
        let units: Vec<u16> =
            text.chunks(width).map(|unit| word(unit, 0).max(unit[0].into())).collect();
        formats.insert(word(bytes, 0), NumberFormat::by(&String::from_utf16_lossy(&units)));
    }
    for (_, content) in globals.iter().filter(|(kind, content)| *kind == STYLE && content.len() > 3)
    {
        let number = word(stream, content.start + 2);
        let own = formats.get(&number).map(|own| own.unwrap_or(NumberFormat::Number));
        let built_in: u16 = match (own.unwrap_or(NumberFormat::built_in(number.into())), number) {
            (NumberFormat::Number, _) => 0,
            (NumberFormat::Date | NumberFormat::DateTime, _) => 22,
            // These are dates in some languages.
            (_, 34 | 35 | 52..=56) if own.is_none() => 22,
            (NumberFormat::Clock | NumberFormat::Duration, _) => 46,
        };
        stream[content.start + 2..][..2].copy_from_slice(&built_in.to_le_bytes());
    }
}

/// The number of characters in each shared string.
fn string_lengths(stream: &[u8], globals: &[(u16, Range<usize>)]) -> Vec<u16> {
    let table = globals.iter().skip_while(|(kind, _)| *kind != SHARED_STRINGS).enumerate();
    let mut pieces = table
        .take_while(|(at, (kind, _))| *at == 0 || *kind == CONTINUATION)
        .map(|(_, (_, content))| &stream[content.clone()]);
    let (mut lengths, mut rest) =
        (Vec::new(), pieces.next().and_then(|first| first.get(8..)).unwrap_or_default());
    let mut next = || {
        rest = if rest.is_empty() { pieces.next()? } else { rest };
        let (length, mut flags) = (word(rest, 0), *rest.get(2)?);
        let (runs, extension) = (usize::from(flags & 8) / 4, usize::from(flags & 4));
        let mut trailer =
            runs * 2 * usize::from(word(rest, 3)) + extension / 4 * double_word(rest, 3 + runs);
        rest = rest.get(3 + runs + extension..)?;
        // Each piece that the characters go on in says anew how wide they are.
        let mut left = usize::from(length);
        while left << (flags & 1) > rest.len() {
            left -= rest.len() >> (flags & 1);
            (flags, rest) = pieces.next()?.split_first().map(|(&flags, rest)| (flags, rest))?;
        }
        rest = &rest[left << (flags & 1)..];
        while trailer > rest.len() {
            (trailer, rest) = (trailer - rest.len(), pieces.next()?);
        }
        rest = &rest[trailer..];
        Some(length)
    };
    lengths.extend(std::iter::from_fn(&mut next));
    lengths
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader, Xls};

    use super::*;

    fn record(kind: u16, content: &[&[u8]]) -> Vec<u8> {
        let content = content.concat();
        [&kind.to_le_bytes()[..], &(content.len() as u16).to_le_bytes(), &content].concat()
    }

    fn part(kind: u8, records: &[Vec<u8>]) -> Vec<u8> {
        [record(BEGIN, &[&[0, 6, kind, 0], &[0; 12]]), records.concat(), record(END, &[])].concat()
    }

    /// The first column of a sheet of these records, in a workbook that also has a macro module.
    fn column_of(records: &[Vec<u8>]) -> Vec<Data> {
        let globals = |start: u32| {
            let module = record(SHEET, &[&u32::MAX.to_le_bytes(), &[2, 6, 1, 0], b"M"]);
            let sheet = record(SHEET, &[&start.to_le_bytes(), &[0, 0, 1, 0], b"S"]);
            part(5, &[record(DEFINED_NAME, &[&[9]]), module, sheet])
        };
        let stream =
            [globals(globals(0).len() as u32), part(0x10, records), vec![0; 4096]].concat();
        let mut file = CompoundFile::create(Cursor::new(Vec::new())).unwrap();
        file.create_stream("Workbook").unwrap().write_all(&stream).unwrap();
        let copy = sound_copy(&file.into_inner().into_inner()).unwrap();
        let range = Xls::new(Cursor::new(copy)).unwrap().worksheet_range("S").unwrap();
        range.rows().map(|row| row[0].clone()).collect()
    }

    fn number(row: u8, value: f64) -> Vec<u8> {
        record(0x0203, &[&[row, 0, 0, 0, 0, 0], &value.to_le_bytes()])
    }

    #[test]
    fn a_chart_neither_replaces_cells_nor_ends_its_sheet() {
        let cells = column_of(&[number(0, 5.0), part(0x20, &[number(0, 901.0)]), number(1, 6.0)]);
        assert_eq!(cells, [Data::Float(5.0), Data::Float(6.0)]);
    }

    #[test]
    fn formatted_text_is_text() {
        let cell = record(FORMATTED_TEXT_CELL, &[&[0; 6], &[2, 0, 0], b"ab", &[1, 0, 0, 0, 1, 0]]);
        assert_eq!(column_of(&[cell]), [Data::String("ab".into())]);
    }
}
