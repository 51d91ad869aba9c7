//! Reads a source that is not XML: as text in UTF-8, or as bytes.

use std::io::Read;
use std::sync::atomic::Ordering;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{BytesRead, Source, encoding, read_failure, rejoin};
use crate::compression::Stream;
use crate::error::Problem;
use crate::{Error, Result};

/// Text that has been decompressed and decoded. It is not checked, if it claims to be UTF-8.
pub struct TextStream<'a> {
    stream: Stream<'a>,
    tick: &'a dyn Fn() -> Result<()>,
}

impl TextStream<'_> {
    /// Fills the buffer, unless the text ends first. Gives the number of bytes.
    pub fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        (self.tick)()?;
        let mut filled = 0;
        while filled < buffer.len() {
            match self.stream.read(&mut buffer[filled..]).map_err(read_failure)? {
                0 => break,
                count => filled += count,
            }
        }
        Ok(filled)
    }
}

/// The encoding that the first bytes show, and the length of their mark.
fn shown_encoding(head: &[u8]) -> Result<Option<(&'static Encoding, usize)>> {
    let zeros =
        |start: usize| head.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    let refused = |what: &str| Err(Error::unsupported(format!("the file is {what}")));
    match head {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            refused("in UTF-32, which is not supported; save it as UTF-8")
        }
        [b'P', b'K', 3, 4, ..] => refused("a zip archive or a workbook, not text"),
        _ => Ok(Encoding::for_bom(head).or(match (zeros(0), zeros(1)) {
            (even, odd) if 8 * odd > head.len() && odd > 8 * even => Some((UTF_16LE, 0)),
            (even, odd) if 8 * even > head.len() && even > 8 * odd => Some((UTF_16BE, 0)),
            _ => None,
        })),
    }
}

impl Source<'_> {
    /// Gives `read` a way to open the text, as often as it likes. If no encoding is known and it finds
    /// that the text is not UTF-8, runs it again on Windows-1252, and returns a warning that says so.
    pub fn read_text<T>(
        &self,
        mut read: impl for<'s> FnMut(&'s dyn Fn() -> Result<TextStream<'s>>) -> Result<T>,
    ) -> Result<(T, Option<Problem>)> {
        let named = self.encoding.map(encoding::by_label).transpose()?;
        self.with_opened(|source, opened| {
            let progress = BytesRead::default();
            let tick = || {
                (source.monitor)(
                    progress.stored.load(Ordering::Relaxed) as f64 / opened.size as f64,
                )
            };
            let shown = shown_encoding(&source.decompressed(opened, &progress)?.0)?;
            let mut attempt = |encoding: &'static Encoding| {
                read(&|| {
                    progress.stored.store(0, Ordering::Relaxed);
                    progress.expanded.store(0, Ordering::Relaxed);
                    let (mut head, stream, _) = source.decompressed(opened, &progress)?;
                    head.drain(..shown.map_or(0, |(_, length)| length).min(head.len()));
                    Ok(TextStream {
                        stream: encoding::decoding(rejoin(head, stream), encoding),
                        tick: &tick,
                    })
                })
            };
            let known = shown.map(|(encoding, _)| encoding).or(named);
            match attempt(known.unwrap_or(UTF_8)) {
                Err(error) if error.is_not_utf8() && known.is_none() => {
                    Ok((attempt(WINDOWS_1252)?, Some(encoding::guess_warning(&error))))
                }
                result => Ok((result?, None)),
            }
        })
    }

    /// All its bytes, decompressed, unless there are more than `most`.
    pub fn read_whole(&self, most: u64) -> Result<Vec<u8>> {
        self.with_opened(|source, opened| {
            let progress = BytesRead::default();
            let (mut bytes, stream, _) = source.decompressed(opened, &progress)?;
            stream.take(most).read_to_end(&mut bytes).map_err(read_failure)?;
            if bytes.len() as u64 > most {
                return Err(Error::limit(format!(
                    "the file has over {most} bytes, which is the limit"
                )));
            }
            Ok(bytes)
        })
    }
}
