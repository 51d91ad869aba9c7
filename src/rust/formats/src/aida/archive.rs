//! Zip archives, in which JAIDA stores one document for each object.

use std::io::{self, Cursor, Read, Seek};

use sdml::error::quoted;
use sdml::input::{Origin, Source, open_file};
use sdml::{Error, Result};
use zip::ZipArchive;

use crate::document::MOST_BYTES;

/// Visits the source itself, or each of its members if it is an archive.
pub fn each_document(
    source: &Source<'_>,
    mut visit: impl FnMut(&Source<'_>) -> Result<()>,
) -> Result<()> {
    const SIGNATURE: &[u8; 4] = b"PK\x03\x04";
    match source.origin {
        Origin::Bytes(bytes) if bytes.starts_with(SIGNATURE) => {
            each_member(Cursor::new(bytes), source, visit)
        }
        Origin::Bytes(_) | Origin::Opened(_) => visit(source),
        Origin::File(path) => {
            let (mut file, mut start) = (open_file(path)?.0, [0; 4]);
            let is_archive = file.read_exact(&mut start).is_ok() && start == *SIGNATURE;
            if is_archive {
                each_member(io::BufReader::new(file), source, visit)
            } else {
                visit(source)
            }
        }
    }
}

fn each_member(
    archive: impl Read + Seek,
    source: &Source<'_>,
    mut visit: impl FnMut(&Source<'_>) -> Result<()>,
) -> Result<()> {
    let damaged = |error: io::Error| Error::io("the zip archive is damaged or truncated", error);
    let mut archive = ZipArchive::new(archive).map_err(|error| damaged(error.into()))?;
    let mut bytes_left = MOST_BYTES;
    for index in 0..archive.len() {
        let mut member = archive.by_index(index).map_err(|error| damaged(error.into()))?;
        let name = member.name().to_owned();
        if member.is_dir() || name.starts_with("__MACOSX/") {
            continue;
        }
        let mut bytes = Vec::new();
        while member.by_ref().take(1 << 20).read_to_end(&mut bytes).map_err(damaged)? > 0 {
            (source.monitor)(f64::NAN)?;
            if bytes.len() as u64 > bytes_left {
                return Err(Error::limit(format!(
                    "the archive expands to over {} GiB",
                    MOST_BYTES >> 30
                )));
            }
        }
        bytes_left -= bytes.len() as u64;
        visit(&Source { origin: Origin::Bytes(&bytes), ..*source })
            .map_err(|error| error.within(|| quoted(name)))?;
    }
    Ok(())
}
