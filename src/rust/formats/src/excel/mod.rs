//! Excel's .xlsx and .xls, and OpenDocument's .ods.
//!
//! calamine reads .xls and .ods. It allocates whatever a file asks for, and a failed allocation would
//! end the host's process. So those files are first screened, and it gets a sound copy. The screening
//! of an .xlsx file has to walk all its XML, so it takes the cells as it goes.

mod archive;
mod bounds;
mod collector;
mod events;
mod screen_binary;
mod screen_open_document;
mod screened;
mod write;
mod xlsx_book;
mod xlsx_sheet;

use std::panic::{AssertUnwindSafe, catch_unwind};

use sdml::input::Source;
use sdml::{Error, Result};

use crate::cells::TableOptions;
use crate::cells::sheet::Workbook;
use archive::Archive;
use collector::Collector;
pub(crate) use write::write;

/// Reads .xlsx, .xls or .ods, whichever the content is. Only the chosen sheets get cells.
pub(crate) fn read(source: &Source<'_>, options: &TableOptions) -> Result<Workbook> {
    let bytes = source.read_whole(bounds::MOST_BYTES)?;
    let mut collector = Collector::new(options, source.monitor);
    let attempt = AssertUnwindSafe(|| match bytes[..] {
        [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            screened::xls(screen_binary::sound_copy(&bytes)?, &mut collector)
        }
        [b'P', b'K', ..] => match Archive::open(&bytes, source.monitor)? {
            mut archive if archive.has("content.xml") => {
                screened::ods(&screen_open_document::sound_copy(&mut archive)?, &mut collector)
            }
            mut archive => xlsx_book::read(&mut archive, &mut collector),
        },
        [0x09, 0x00 | 0x02 | 0x04 | 0x08, ..] => Err(Error::unsupported(
            "this workbook is from Excel 4 or a program that writes like it; open it and save it as .xlsx",
        )),
        _ => Err(Error::content(
            "this is not an .xlsx, .xls or .ods workbook (if it is text, name it .csv or give `sep`)",
        )),
    });
    // calamine indexes past the end of some damaged records.
    catch_unwind(attempt).unwrap_or_else(|_| Err(bounds::damaged("a record is cut short")))?;
    collector.finish()
}
