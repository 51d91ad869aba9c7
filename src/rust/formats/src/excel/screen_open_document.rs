//! Measures what an .ods file would expand to, and gives calamine a copy that it reads rightly.
//!
//! calamine fails on space between cells, leaves tabs and line breaks out of them, takes errors
//! for empty strings, and waits for ever for the end of a sheet that has none.

use std::io::{BufWriter, Cursor, Write};

use quick_xml::events::{BytesStart, BytesText, Event};
use sdml::Result;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::archive::Archive;
use super::bounds::{self, damaged};
use super::events::{attribute, count};

/// The rows, cells and spaces that OpenDocument states once, with a count.
#[derive(Default)]
struct Repeats {
    /// The cells of the sheets that have ended, and those that are held while a sheet is read.
    spanned: u64,
    held: u64,
    text: u64,
    /// How far the sheet has come, and how far its filled cells reach, as rows and columns.
    reached: [u64; 2],
    filled: [u64; 2],
    /// The counts of the row and the cell at hand.
    counts: [u64; 2],
    /// How often the text at hand is kept.
    copies: u64,
}

/// The formula that marks a cell whose text is the name of an error.
pub const ERROR_FORMULA: &str = "error";

pub fn sound_copy(archive: &mut Archive<'_>) -> Result<Vec<u8>> {
    archive.each_event("META-INF/manifest.xml", |event| match event {
        Event::Start(tag) if tag.local_name().as_ref() == b"encryption-data" => {
            Err(bounds::encrypted())
        }
        _ => Ok(()),
    })?;
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    let options = SimpleFileOptions::default().compression_level(Some(1));
    for (name, text) in [
        ("mimetype", "application/vnd.oasis.opendocument.spreadsheet"),
        ("META-INF/manifest.xml", "<manifest/>"),
        ("content.xml", ""),
    ] {
        copy.start_file(name, options).map_err(damaged)?;
        copy.write_all(text.as_bytes()).map_err(damaged)?;
    }
    let mut writer = quick_xml::Writer::new(BufWriter::new(&mut copy));
    let (mut repeats, mut paragraphs) = (Repeats::default(), 0_usize);
    archive.each_event("content.xml", |event| {
        let event = match event {
            Event::Start(tag) if is_error(&tag) => Event::Start(error_cell(&tag)),
            Event::CData(text) => Event::Text(text.escape().map_err(damaged)?),
            other => other,
        };
        let kept = match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                repeats.element(tag)?;
                paragraphs +=
                    usize::from(matches!(event, Event::Start(_)) && tag.name().0 == b"text:p");
                let character = match tag.name().0 {
                    b"text:tab" => "\t",
                    b"text:line-break" => "\n",
                    _ => "",
                };
                repeats.add_text(character.len() as u64)?;
                writer.write_event(Event::Text(BytesText::new(character))).map_err(damaged)?;
                true
            }
            Event::End(tag) => {
                paragraphs = paragraphs.saturating_sub(usize::from(tag.name().0 == b"text:p"));
                true
            }
            Event::Text(_) | Event::GeneralRef(_) if paragraphs > 0 => {
                repeats.add_text(event.len() as u64).map(|()| true)?
            }
            _ => false,
        };
        if kept { writer.write_event(event).map_err(damaged) } else { Ok(()) }
    })?;
    writer.into_inner().flush().map_err(damaged)?;
    Ok(copy.finish().map_err(damaged)?.into_inner())
}

/// LibreOffice says so in an attribute of its own, and gives the cell an empty value.
fn is_error(tag: &BytesStart<'_>) -> bool {
    matches!(tag.try_get_attribute("calcext:value-type"), Ok(Some(own)) if *own.value == *b"error")
}

fn error_cell(tag: &BytesStart<'_>) -> BytesStart<'static> {
    let repeats = count(tag, "number-columns-repeated").to_string();
    BytesStart::new(String::from_utf8_lossy(tag.name().0).into_owned()).with_attributes([
        ("table:number-columns-repeated", &repeats[..]),
        ("table:formula", ERROR_FORMULA),
        ("office:value-type", "string"),
    ])
}

impl Repeats {
    fn element(&mut self, tag: &BytesStart<'_>) -> Result<()> {
        // calamine cuts a sheet off at these.
        const MOST: [u64; 2] = [1 << 20, 1 << 14];
        match tag.name().as_ref() {
            b"table:table" => {
                self.spanned += self.filled[0] * self.filled[1];
                (self.reached, self.filled, self.counts, self.held) = ([0; 2], [0; 2], [0; 2], 0);
            }
            b"table:table-row" => {
                self.counts = [count(tag, "number-rows-repeated").clamp(1, MOST[0]), 0];
                self.reached = [(self.reached[0] + self.counts[0]).min(MOST[0]), 0];
            }
            b"table:table-cell" | b"table:covered-table-cell" => {
                // Empty cells are held only if another follows them in their row.
                self.held += self.counts[1];
                self.counts[1] = count(tag, "number-columns-repeated").min(MOST[1]);
                self.reached[1] = (self.reached[1] + self.counts[1]).min(MOST[1]);
                let is_filled =
                    tag.attributes().with_checks(false).map_while(|own| own.ok()).any(|own| {
                        own.key.as_ref().starts_with(b"office:") || own.key.0 == b"table:formula"
                    });
                self.copies = if is_filled { self.counts[0] * self.counts[1] } else { 0 };
                if is_filled {
                    self.filled = [self.reached[0], self.filled[1].max(self.reached[1])];
                    let length = |name| attribute(tag, name).map_or(0, |text| text.len() as u64);
                    let texts = ["string-value", "date-value", "time-value", "formula"];
                    self.add_text(texts.map(length).iter().sum())?;
                }
            }
            b"text:s" => self.add_text(count(tag, "c"))?,
            b"text:p" => self.add_text(1)?,
            _ => {}
        }
        bounds::require_span(self.held.max(self.spanned + self.filled[0] * self.filled[1]))
    }

    fn add_text(&mut self, bytes: u64) -> Result<()> {
        self.text = self.text.saturating_add(bytes.saturating_mul(self.copies));
        bounds::require_text(self.text)
    }
}
