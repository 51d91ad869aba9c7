//! The compressed forms that are read and written.

pub(crate) mod seek_table;

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;

use crate::limits;

pub(crate) type Stream<'a> = Box<dyn Read + Send + 'a>;

/// How a file is compressed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Compression {
    /// It is not.
    #[default]
    None,
    /// With gzip.
    Gzip,
    /// With bzip2.
    Bzip2,
    /// With xz.
    Xz,
    /// With zstd, which is written in its seekable format.
    Zstd,
}

impl Compression {
    /// By the first bytes of a file.
    pub fn of_content(head: &[u8]) -> Self {
        match head {
            [0x1F, 0x8B, ..] => Self::Gzip,
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Self::Bzip2,
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Self::Xz,
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50..=0x5F, 0x2A, 0x4D, 0x18, ..] => Self::Zstd,
            _ => Self::None,
        }
    }

    /// By its own name or its extension.
    pub fn named(name: &str) -> Self {
        match name.to_ascii_lowercase().as_str() {
            "gz" | "gzip" => Self::Gzip,
            "bz2" | "bzip2" => Self::Bzip2,
            "xz" => Self::Xz,
            "zst" | "zstd" => Self::Zstd,
            _ => Self::None,
        }
    }

    /// What the name of such a file ends with.
    pub(crate) fn extension(self) -> &'static str {
        match self {
            Self::None => "",
            Self::Gzip => ".gz",
            Self::Bzip2 => ".bz2",
            Self::Xz => ".xz",
            Self::Zstd => ".zst",
        }
    }

    /// By the extension of a path.
    pub fn of_path(path: &Path) -> Self {
        Self::named(&path.extension().unwrap_or_default().to_string_lossy())
    }

    pub(crate) fn decoder(self, stream: Stream<'_>) -> io::Result<Stream<'_>> {
        let stream = BufReader::with_capacity(1 << 16, stream);
        Ok(match self {
            Self::Zstd => {
                let mut decoder = zstd::stream::read::Decoder::with_buffer(stream)?;
                decoder.window_log_max(limits::ZSTD_WINDOW_BITS)?;
                Box::new(decoder)
            }
            Self::None => Box::new(stream),
            Self::Gzip => Box::new(Gzip(Some(GzDecoder::new(stream)))),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(stream)),
            Self::Xz => {
                Box::new(lzma_rust2::XzReader::new_mem_limit(stream, true, limits::XZ_MEMORY_KIB))
            }
        })
    }
}

/// Reads one member after another. Tapes and some archivers pad the last one with zeros.
struct Gzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Gzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = self.0.as_mut().filter(|_| !buffer.is_empty()) {
            if let count @ 1.. = member.read(buffer)? {
                return Ok(count);
            }
            let rest = member.get_mut();
            let has_more = rest.fill_buf()?.first().is_some_and(|&byte| byte != 0);
            if !has_more && rest.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?.is_some()
            {
                return Err(io::Error::other(
                    "other bytes follow the zeros after its compressed data",
                ));
            }
            self.0 = self
                .0
                .take()
                .filter(|_| has_more)
                .map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}
