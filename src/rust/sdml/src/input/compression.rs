//! The compressed forms that are read and written.

use std::io::BufReader;
use std::path::Path;

use super::Stream;
use crate::limits;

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
}

impl Compression {
    /// By the first bytes of a file.
    pub fn of_content(head: &[u8]) -> Self {
        match head {
            [0x1F, 0x8B, ..] => Self::Gzip,
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Self::Bzip2,
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Self::Xz,
            _ => Self::None,
        }
    }

    /// By its own name or its extension.
    pub fn named(name: &str) -> Self {
        match name.to_ascii_lowercase().as_str() {
            "gz" | "gzip" => Self::Gzip,
            "bz2" | "bzip2" => Self::Bzip2,
            "xz" => Self::Xz,
            _ => Self::None,
        }
    }

    /// By the extension of a path.
    pub fn of_path(path: &Path) -> Self {
        Self::named(&path.extension().unwrap_or_default().to_string_lossy())
    }

    pub(super) fn decoder(self, stream: Stream<'_>) -> Stream<'_> {
        let stream = BufReader::with_capacity(1 << 16, stream);
        match self {
            Self::None => Box::new(stream),
            Self::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(stream)),
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(stream)),
            Self::Xz => {
                Box::new(lzma_rust2::XzReader::new_mem_limit(stream, true, limits::XZ_MEMORY_KIB))
            }
        }
    }
}
