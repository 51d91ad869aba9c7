//! Writes a table as CSV, each block of rows on any thread.

use std::sync::atomic::Ordering;

use sdml::error::{Problem, quoted};
use sdml::mapping::Zones;
use sdml::output::{BLOCK_BYTES, Block, Destination, write_failure};
use sdml::table::RowBlock;
use sdml::{Error, Result};

use super::fields::{CsvColumn, FieldWriter};
use super::style::CsvStyle;
use crate::Converted;
use crate::cells::TableOptions;
use crate::losses::Loss;
use crate::plain::{Pace, PlainTable};

/// Gives what CSV cannot hold, and a warning about any formulas.
pub(crate) fn write(
    table: &PlainTable,
    options: &TableOptions,
    style: CsvStyle,
    zones: &mut Zones<'_>,
    pace: Pace<'_>,
    destination: &mut dyn Destination,
) -> Result<Converted<Vec<Loss>>> {
    if table.columns.is_empty() {
        return Err(Error::content("this format cannot hold a table with no columns"));
    }
    let writer = FieldWriter::new(options, style);
    let columns = (0..table.columns.len()).map(|at| CsvColumn::of(table, at, &writer, zones));
    let columns = columns.collect::<Result<Vec<_>>>()?;
    if options.header != Some(0) {
        destination.put_text(&header(&columns, &writer))?;
    }
    let compression = destination.compression();
    table.each_block(
        pace,
        |block| {
            let text = lines(&block, &columns, &writer)?;
            let blocks = text.chunks(BLOCK_BYTES).map(|text| Block::of(text, compression));
            Ok((blocks.collect::<std::io::Result<Vec<_>>>().map_err(write_failure)?, text))
        },
        |(blocks, text)| {
            text.chunks(BLOCK_BYTES)
                .zip(blocks)
                .try_for_each(|(text, block)| destination.put(text, &block))
        },
    )?;
    Ok(Converted {
        value: table.losses(columns.iter().map(CsvColumn::losses).collect()),
        warnings: Vec::from_iter(formula_warning(&columns, style)),
    })
}

fn header(columns: &[CsvColumn<'_>], writer: &FieldWriter<'_>) -> Vec<u8> {
    let mut out = Vec::new();
    for column in columns {
        column.note_formula(writer.text(column.name(), &mut out));
        out.push(writer.separator);
    }
    out.pop();
    out.push(b'\n');
    out
}

fn lines(block: &RowBlock, columns: &[CsvColumn<'_>], writer: &FieldWriter<'_>) -> Result<Vec<u8>> {
    let mut out = Vec::new();
    out.try_reserve(block.rows.len() * columns.len() * 20)?;
    for (at, row) in block.rows.clone().enumerate() {
        let start = out.len();
        for (column, values) in columns.iter().zip(&block.columns) {
            writer.value(column, values, at, row, &mut out)?;
            out.push(writer.separator);
        }
        out.pop();
        // Readers skip a row with nothing in it.
        if out.len() - start < columns.len() {
            out.splice(start..start, *b"NA");
        }
        out.push(b'\n');
    }
    Ok(out)
}

fn formula_warning(columns: &[CsvColumn<'_>], style: CsvStyle) -> Option<Problem> {
    let with_formulas = columns.iter().filter(|column| column.has_formulas.load(Ordering::Relaxed));
    let names: Vec<_> = with_formulas.map(|column| quoted(column.name())).collect();
    let remedy = style.formulas.remedy().filter(|_| !names.is_empty())?;
    let risk = "a spreadsheet would run some text in these columns as a formula";
    Some(Problem::new(format!("{risk}, {remedy}: {}", names.join(", ")), None))
}
