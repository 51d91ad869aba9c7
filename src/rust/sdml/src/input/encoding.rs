//! Finds a document's encoding, and converts it to UTF-8 as it is read.

use std::io::{self, BufRead, BufReader, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use quick_xml::events::Event;

use super::{Stream, rejoin};
use crate::error::{Problem, quoted};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Chosen {
    Stated,
    /// Nothing names an encoding, so UTF-8 is only the first guess.
    ByDefault,
}

pub fn by_label(label: &str) -> Result<&'static Encoding> {
    let respelt = label.to_ascii_lowercase().replace("latin-", "latin").replace("-bom", "");
    let respelt = match respelt.as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "latin9" => "iso-8859-15",
        "macroman" => "macintosh",
        "utf16" | "ucs-2le" => "utf-16le",
        other => other,
    };
    Encoding::for_label_no_replacement(respelt.as_bytes()).ok_or_else(|| {
        Error::unsupported(format!(
            "the encoding {} is not supported; save as UTF-8",
            quoted(label)
        ))
    })
}

/// A byte-order mark outranks the caller's word, which outranks the declaration.
pub fn to_utf8<'a>(
    mut head: Vec<u8>,
    stream: Stream<'a>,
    named: Option<&'static Encoding>,
) -> Result<(Stream<'a>, Chosen)> {
    refuse_other_formats(&head)?;
    let stated = match (Encoding::for_bom(&head), head.as_slice()) {
        (Some((encoding, length)), _) => {
            head.drain(..length);
            Some(encoding)
        }
        (_, [b'<' | b'\n' | b'\r' | b' ', 0, ..]) => Some(UTF_16LE),
        (_, [0, b'<' | b'\n' | b'\r' | b' ', ..]) => Some(UTF_16BE),
        _ if named.is_some() => named,
        _ => declared(&head)?,
    };
    let stream = rejoin(head, stream);
    Ok(match stated {
        None => (stream, Chosen::ByDefault),
        Some(encoding) => (decoding(stream, encoding), Chosen::Stated),
    })
}

pub fn decoding<'a>(stream: Stream<'a>, encoding: &'static Encoding) -> Stream<'a> {
    if encoding == UTF_8 { stream } else { Box::new(Transcoder::new(stream, encoding)) }
}

/// For a text that was read again after this error.
pub fn guess_warning(not_utf8: &Error) -> Problem {
    let message = "the file declares no encoding and is not UTF-8, so it was read as Windows-1252 \
                   (give `encoding` if it is something else)";
    Problem::new(message, not_utf8.problem().position)
}

fn refuse_other_formats(head: &[u8]) -> Result<()> {
    let what = match head {
        [0xFF, 0xFE, 0, 0, ..]
        | [0, 0, 0xFE, 0xFF, ..]
        | [b'<', 0, 0, 0, ..]
        | [0, 0, 0, b'<', ..] => "in UTF-32, which is not supported; save it as UTF-8",
        [b'P', b'K', 3, 4, ..] => "a zip archive, not XML; unpack it first",
        [b'X' | b'A', b'\n', ..] => "an RDS file, not XML",
        [1..=3, ..] => "binary (WBXML), not text XML; save it again without the binary option",
        _ => return Ok(()),
    };
    Err(Error::unsupported(format!("the file is {what}")))
}

fn declared(head: &[u8]) -> Result<Option<&'static Encoding>> {
    let Ok(Event::Decl(declaration)) =
        quick_xml::Reader::from_reader(head.trim_ascii_start()).read_event()
    else {
        return Ok(None);
    };
    let Some(Ok(label)) = declaration.encoding() else { return Ok(None) };
    let encoding = by_label(&String::from_utf8_lossy(&label))?;
    // A declaration of UTF-16 that reads as ASCII was left behind by a conversion.
    Ok(Some(encoding).filter(|&encoding| encoding != UTF_16LE && encoding != UTF_16BE))
}

/// Unlike the ready-made adapters, fails on malformed bytes instead of replacing them.
struct Transcoder<'a> {
    stream: BufReader<Stream<'a>>,
    decoder: Decoder,
    decoded: io::Cursor<Vec<u8>>,
    state: State,
}

#[derive(PartialEq)]
enum State {
    Reading,
    Ended,
    /// Reported once the text before it has been read, so that the error has the right line.
    Malformed,
}

impl<'a> Transcoder<'a> {
    const BUFFER_BYTES: usize = 1 << 16;

    fn new(stream: Stream<'a>, encoding: &'static Encoding) -> Self {
        Self {
            stream: BufReader::with_capacity(Self::BUFFER_BYTES, stream),
            decoder: encoding.new_decoder_without_bom_handling(),
            decoded: io::Cursor::default(),
            state: State::Reading,
        }
    }

    fn decode_more(&mut self) -> io::Result<()> {
        let raw = self.stream.fill_buf()?;
        let is_last = raw.is_empty();
        self.decoded.set_position(0);
        let decoded = self.decoded.get_mut();
        decoded.resize(Self::BUFFER_BYTES, 0);
        let (result, read, written) =
            self.decoder.decode_to_utf8_without_replacement(raw, decoded, is_last);
        decoded.truncate(written);
        self.stream.consume(read);
        self.state = match result {
            DecoderResult::Malformed(..) => State::Malformed,
            DecoderResult::InputEmpty if is_last => State::Ended,
            _ => State::Reading,
        };
        Ok(())
    }
}

impl Read for Transcoder<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() && self.state != State::Ended {
            if self.state == State::Malformed {
                let name = self.decoder.encoding().name();
                return Err(io::Error::other(format!("its text is not valid {name}")));
            }
            self.decode_more()?;
        }
        self.decoded.read(buffer)
    }
}
