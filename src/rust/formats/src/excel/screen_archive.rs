//! Measures what a zipped workbook would expand to, without keeping any of it.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use sdml::Result;
use sdml::monitor::Monitor;
use zip::ZipArchive;

use super::bounds::{self, MOST_STRINGS, damaged};
use super::events::{attribute, count, each_event};
use crate::cells::address::Area;

#[derive(Default)]
pub struct Screened {
    pub is_open_document: bool,
    has_formulas: bool,
    /// The cells that shared formulas claim, and their highest number. calamine makes room for both.
    shared_formulas: u64,
}

pub fn screen(bytes: &[u8], monitor: Monitor<'_>) -> Result<Screened> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let (limit, mut expanded) = (bounds::expansion_limit(bytes.len()), 0);
    let stated = archive.decompressed_size().map_or(0, |size| size.min(u64::MAX.into()) as u64);
    bounds::require(stated, limit, "bytes")?;
    let is_open_document = archive.index_for_name("content.xml").is_some();
    let mut screened = Screened { is_open_document, ..Screened::default() };
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(damaged)?;
        let name = member.name().to_ascii_lowercase();
        let allowed = limit - expanded + 1;
        let mut stream = BufReader::new(member.take(allowed));
        let parsed = screened.member(&mut stream, &name, monitor);
        let copied = if parsed.is_ok() { io::copy(&mut stream, &mut io::sink()) } else { Ok(0) };
        let size = allowed - stream.get_ref().limit();
        expanded += size;
        bounds::require(expanded, limit, "bytes")?;
        parsed?;
        copied.map_err(damaged)?;
        if name.ends_with("sharedstrings.xml") {
            bounds::require_text(size)?;
        }
    }
    Ok(screened)
}

impl Screened {
    /// Whether there are formulas, and calamine can list them.
    pub fn lists_formulas(&self) -> bool {
        self.has_formulas && self.shared_formulas <= 2_000_000
    }

    fn member(&mut self, mut stream: impl BufRead, name: &str, monitor: Monitor<'_>) -> Result<()> {
        let head = stream.fill_buf().map_err(damaged)?;
        if !(name.ends_with(".xml") || name.ends_with(".rels") || head.starts_with(b"<")) {
            return Ok(());
        }
        each_event(stream, false, monitor, |event| match event {
            Event::Start(tag) | Event::Empty(tag) => self.excel_element(&tag),
            _ => Ok(()),
        })
    }

    fn excel_element(&mut self, tag: &BytesStart<'_>) -> Result<()> {
        match tag.local_name().as_ref() {
            b"sst" => bounds::require(count(tag, "uniqueCount"), MOST_STRINGS, "strings")?,
            b"f" => {
                self.has_formulas = true;
                let cells = |area: Area| (area.rows().count() * area.columns().count()) as u64;
                let claimed =
                    attribute(tag, "ref").map_or(0, |area| Area::parse(&area).map_or(!0, cells));
                self.shared_formulas =
                    self.shared_formulas.saturating_add(claimed).max(count(tag, "si"));
            }
            _ => {}
        }
        Ok(())
    }
}
