//! Blocks of text, which any thread can compress, and how they are joined into one file.

use std::cell::RefCell;
use std::io::{self, Write};

use crc32fast::Hasher;
use flate2::{Compress, FlushCompress};
use zstd::zstd_safe::CParameter;

use crate::compression::{Compression, seek_table};

/// A longer text is cut into several blocks.
pub const BLOCK_BYTES: usize = 1 << 20;

/// On tables, level 6 is half as fast and gains about 2%.
const GZIP_LEVEL: u32 = 4;

/// Text that is ready to be written.
pub struct Block {
    pub(crate) length: usize,
    pub(crate) checksum: Hasher,
    /// Empty unless the compression works in blocks.
    compressed: Vec<u8>,
}

thread_local! {
    /// Setting one up takes as long as compressing a small block.
    static ZSTD: RefCell<Option<zstd::bulk::Compressor<'static>>> = const { RefCell::new(None) };
}

impl Block {
    /// Compresses a text of up to [`BLOCK_BYTES`], on this thread.
    pub fn of(text: &[u8], compression: Compression) -> io::Result<Self> {
        let mut checksum = Hasher::new();
        checksum.update(text);
        let compressed = match compression {
            Compression::Gzip => deflate(text)?,
            Compression::Zstd => zstd_frame(text)?,
            Compression::None | Compression::Bzip2 | Compression::Xz => Vec::new(),
        };
        Ok(Self { length: text.len(), checksum, compressed })
    }
}

/// Deflate blocks that end on a byte, so that those of the next text can follow in the same stream.
fn deflate(text: &[u8]) -> io::Result<Vec<u8>> {
    let mut compressed = Vec::with_capacity(text.len() + text.len() / 4 + 128);
    let mut compressor = Compress::new(flate2::Compression::new(GZIP_LEVEL), false);
    compressor.compress_vec(text, &mut compressed, FlushCompress::Sync)?;
    let is_whole =
        compressor.total_in() == text.len() as u64 && compressed.len() < compressed.capacity();
    if is_whole { Ok(compressed) } else { Err(io::Error::other("a block did not compress")) }
}

fn zstd_frame(text: &[u8]) -> io::Result<Vec<u8>> {
    let mut compressor = ZSTD.take().map_or_else(new_zstd_compressor, Ok)?;
    let frame = compressor.compress(text);
    ZSTD.set(Some(compressor));
    frame
}

fn new_zstd_compressor() -> io::Result<zstd::bulk::Compressor<'static>> {
    let mut compressor = zstd::bulk::Compressor::new(1)?;
    compressor.include_checksum(true)?;
    // Short matches among random digits cost time, and save nothing.
    compressor.set_parameter(CParameter::MinMatch(7))?;
    Ok(compressor)
}

/// Frees what this thread kept for compressing.
pub(crate) fn release_compressor() {
    ZSTD.take();
}

/// Writes blocks in order, with whatever their compression puts around them.
pub(super) enum Framing<W: Write> {
    Plain(W),
    Gzip {
        out: W,
        checksum: Hasher,
        length: u64,
    },
    /// The compressed and the plain size of each frame.
    Zstd(W, Vec<[u32; 2]>),
    Bzip2(Box<bzip2::write::BzEncoder<W>>),
    Xz(Box<lzma_rust2::XzWriter<W>>),
}

impl<W: Write> Framing<W> {
    pub fn new(mut out: W, compression: Compression) -> io::Result<Self> {
        const GZIP_HEADER: [u8; 10] = [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 255];
        Ok(match compression {
            Compression::None => Self::Plain(out),
            Compression::Gzip => out.write_all(&GZIP_HEADER).map(|()| Self::Gzip {
                out,
                checksum: Hasher::new(),
                length: 0,
            })?,
            Compression::Zstd => Self::Zstd(out, Vec::new()),
            Compression::Bzip2 => {
                Self::Bzip2(Box::new(bzip2::write::BzEncoder::new(out, bzip2::Compression::best())))
            }
            // Higher presets need more than the 64 MiB that a write may use.
            Compression::Xz => Self::Xz(Box::new(lzma_rust2::XzWriter::new(
                out,
                lzma_rust2::XzOptions::with_preset(3),
            )?)),
        })
    }

    pub fn put(&mut self, text: &[u8], block: &Block) -> io::Result<()> {
        match self {
            Self::Plain(out) => out.write_all(text),
            Self::Gzip { out, checksum, length } => {
                checksum.combine(&block.checksum);
                *length += block.length as u64;
                out.write_all(&block.compressed)
            }
            Self::Zstd(out, frames) => {
                frames.push([block.compressed.len() as u32, block.length as u32]);
                out.write_all(&block.compressed)
            }
            Self::Bzip2(encoder) => encoder.write_all(text),
            Self::Xz(encoder) => encoder.write_all(text),
        }
    }

    pub fn finish(self) -> io::Result<W> {
        const LAST_DEFLATE_BLOCK: [u8; 2] = [3, 0];
        let (mut out, end) = match self {
            Self::Plain(out) => return Ok(out),
            Self::Bzip2(encoder) => return encoder.finish(),
            Self::Xz(encoder) => return encoder.finish(),
            Self::Gzip { out, checksum, length } => (
                out,
                [
                    &LAST_DEFLATE_BLOCK[..],
                    &checksum.finalize().to_le_bytes(),
                    &(length as u32).to_le_bytes(),
                ]
                .concat(),
            ),
            Self::Zstd(out, frames) => (out, seek_table::encode(&frames)),
        };
        out.write_all(&end).map(|()| out)
    }
}
