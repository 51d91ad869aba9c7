//! Reads the members of a zipped workbook, within a bound on what they expand to.

use std::io::{BufRead, BufReader, Cursor, Read};

use foldhash::HashMap;
use quick_xml::events::Event;
use sdml::Result;
use sdml::monitor::Monitor;
use zip::ZipArchive;

use super::bounds::{self, damaged};
use super::events::each_event;

pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    indices: HashMap<String, usize>,
    monitor: Monitor<'a>,
    limit: u64,
    expanded: u64,
}

/// Names are compared without regard to case, and some programs part them with backslashes.
fn key(name: &str) -> String {
    name.replace('\\', "/").trim_start_matches('/').to_ascii_lowercase()
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8], monitor: Monitor<'a>) -> Result<Self> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let indices =
            (0..zip.len()).filter_map(|at| Some((key(zip.name_for_index(at)?), at))).collect();
        Ok(Self { zip, indices, monitor, limit: bounds::expansion_limit(bytes.len()), expanded: 0 })
    }

    pub fn has(&self, name: &str) -> bool {
        self.indices.contains_key(&key(name))
    }

    /// Visits the XML in a member. One that is not there has no events.
    pub fn each_event(
        &mut self,
        name: &str,
        visit: impl FnMut(Event<'_>) -> Result<()>,
    ) -> Result<()> {
        let Some(&index) = self.indices.get(&key(name)) else { return Ok(()) };
        let member = self.zip.by_index(index).map_err(damaged)?;
        let size = member.size();
        self.expanded = self.expanded.saturating_add(size);
        bounds::require(self.expanded, self.limit, "bytes")?;
        // One byte more lets the checksum be compared.
        let mut stream = BufReader::with_capacity(1 << 16, member.take(size + 1));
        let unit = match stream.fill_buf().map_err(damaged)? {
            [0xFF, 0xFE, ..] => u16::from_le_bytes,
            [0xFE, 0xFF, ..] => u16::from_be_bytes,
            _ => return each_event(stream, self.monitor, visit),
        };
        bounds::require(size, bounds::MOST_TOKEN_BYTES, "bytes of UTF-16")?;
        let mut bytes = Vec::new();
        stream.read_to_end(&mut bytes).map_err(damaged)?;
        let units: Vec<u16> =
            bytes.chunks_exact(2).skip(1).map(|own| unit([own[0], own[1]])).collect();
        each_event(String::from_utf16(&units).map_err(damaged)?.as_bytes(), self.monitor, visit)
    }
}
