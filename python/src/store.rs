//! `RObject`s to the core's objects. Long vectors stay in Python's memory until they are written.

use std::ops::Range;

use pyo3::prelude::*;
use pyo3::pybacked::{PyBackedBytes, PyBackedStr};
use pyo3::types::PyDict;
use sdml::Error;
use sdml::mapping::Encoding;
use sdml::model::{Data, Lend, NA_WIDE, Strings, Type};
use sdml::object::{Numbering, Object};
use sdml::path::{self, Step};
use sdml::xml::is_xml_text;

use crate::buffers::Borrowed;
use crate::inert::Inert;
use crate::work::raised;

#[derive(Default)]
pub struct Storer {
    numbering: Numbering,
}

/// Makes values of some bytes.
type Decode = fn(&Borrowed, Range<usize>) -> Data;

#[derive(Debug)]
struct Numbers {
    bytes: Borrowed,
    count: usize,
    decode: Decode,
    /// The same times, where doubles are too coarse for them.
    nanoseconds: Option<Borrowed>,
}

impl Lend for Numbers {
    fn count(&self) -> usize {
        self.count
    }

    fn get(&self, range: Range<usize>) -> sdml::Result<Data> {
        Ok((self.decode)(&self.bytes, range))
    }

    fn nanoseconds(&self, range: Range<usize>) -> Option<Vec<i64>> {
        self.nanoseconds.as_ref().map(|exact| exact.values(range))
    }
}

/// An Arrow array of large strings.
#[derive(Debug)]
struct Texts {
    /// One byte for each string, or none if no string is missing.
    missing: Borrowed,
    offsets: Borrowed,
    bytes: Borrowed,
}

impl Texts {
    fn borrowed(&self, range: Range<usize>) -> sdml::Result<Vec<Option<&[u8]>>> {
        let (bytes, offsets) =
            (self.bytes.bytes(), self.offsets.values::<i64>(range.start..range.end + 1));
        let is_sound = offsets.is_sorted()
            && offsets.first() >= Some(&0)
            && offsets.last() <= Some(&(bytes.len() as i64));
        let missing = self.missing.bytes().get(range.start..).unwrap_or_default();
        let text = |(index, pair): (usize, &[i64])| {
            (missing.get(index) != Some(&1)).then(|| &bytes[pair[0] as usize..pair[1] as usize])
        };
        is_sound
            .then(|| offsets.windows(2).enumerate().map(text).collect())
            .ok_or_else(|| Error::content("the offsets of an Arrow array are not valid"))
    }

    fn need_no_escapes(&self) -> bool {
        // This has no early exit, so that it vectorises.
        let is_ascii =
            |bytes: &[u8]| bytes.iter().fold(true, |all, byte| all & (0x20..0x80).contains(byte));
        let bytes = self.bytes.bytes();
        is_xml_text(
            &bytes[bytes
                .len()
                .min(4096 * bytes.chunks(4096).take_while(|bytes| is_ascii(bytes)).count())..],
        )
    }
}

impl Lend for Texts {
    fn count(&self) -> usize {
        (self.offsets.bytes().len() / size_of::<i64>()).saturating_sub(1)
    }

    fn get(&self, range: Range<usize>) -> sdml::Result<Data> {
        let mut strings = Strings::default();
        self.borrowed(range)?
            .into_iter()
            .try_for_each(|text| strings.push(text))
            .map(|()| Data::Strings(strings))
    }

    fn texts(&self, range: Range<usize>) -> Option<Vec<Option<&[u8]>>> {
        self.borrowed(range).ok()
    }
}

impl Storer {
    /// The core looks into attributes, so only data may be lent.
    pub fn store(&mut self, object: &Bound<'_, PyAny>, is_data: bool) -> PyResult<Object> {
        let (kind, values, attributes, rows): (
            PyBackedStr,
            Bound<'_, PyAny>,
            Bound<'_, PyDict>,
            usize,
        ) = object.call_method0(pyo3::intern!(object.py(), "for_core"))?.extract()?;
        // A file has a node's attributes before its items, and shared things are numbered in that order.
        let mut stored = Vec::new();
        for (name, value) in attributes {
            stored.push((name.extract::<String>()?, self.store(&value, false)?));
        }
        let made = match &*kind {
            "null" => return Ok(Object::default()),
            "inert" => {
                let inert = values.cast::<Inert>()?.get();
                let mut made = inert.object.clone();
                return self
                    .numbering
                    .restore(&mut made, &inert.definitions)
                    .map(|()| made)
                    .map_err(raised);
            }
            "list" | "table" => {
                let names = stored
                    .iter()
                    .find(|(name, _)| name == "names")
                    .and_then(|(_, names)| names.strings());
                let item = |(index, item): (usize, PyResult<Bound<'_, PyAny>>)| {
                    let step = Step::Item { index, name: names.and_then(|names| names.get(index)) };
                    self.store(&item?, is_data)
                        .inspect_err(|error| place(error.value(object.py()), step))
                };
                Object::list(values.try_iter()?.enumerate().map(item).collect::<PyResult<_>>()?)
            }
            "character" => texts(&values, is_data)?,
            "raw" => Object::raw(Borrowed::of(&values)?.bytes().iter().copied()),
            "huge" => {
                let whole = values
                    .extract::<Vec<Option<i128>>>()?
                    .into_iter()
                    .map(|value| value.unwrap_or(NA_WIDE));
                Object::vector(Type::INTEGER, Data::Wide(whole.collect()))
            }
            kind => {
                let exact = object.getattr(pyo3::intern!(object.py(), "nanoseconds"))?;
                let exact = (!exact.is_none()).then(|| Borrowed::of(&exact)).transpose()?;
                numbers(kind, Borrowed::of(&values)?, exact, is_data)?
            }
        };
        if &*kind == "table" && stored.iter().all(|(name, _)| name != "row.names") {
            stored.push(("row.names".into(), Object::automatic_row_names(rows)));
        }
        Ok(made.with_attributes(stored))
    }
}

/// Puts a step before the path of one of our own exceptions.
fn place(error: &Bound<'_, PyAny>, step: Step<'_>) {
    if let Ok(inner) = error.getattr("path").and_then(|inner| inner.extract::<String>()) {
        drop(error.setattr("path", path::render([step].into_iter()) + &inner));
    }
}

fn numbers(
    kind: &str,
    bytes: Borrowed,
    nanoseconds: Option<Borrowed>,
    is_data: bool,
) -> PyResult<Object> {
    let (integers, reals): (Decode, Decode) = (
        |bytes, range| Data::Integers(bytes.values(range)),
        |bytes, range| Data::Reals(bytes.values(range)),
    );
    let (kind, width, decode): (Type, usize, Decode) = match kind {
        "logical" => (Type::Logical, 4, integers),
        "integer" | "factor" => (Type::INTEGER, 4, integers),
        "integer64" => (Type::INTEGER, 8, |bytes, range| Data::Longs(bytes.values(range))),
        "double" | "date" | "time" => (Type::REAL, 8, reals),
        "whole date" | "whole time" => (Type::INTEGER, 8, reals),
        "complex" => (Type::Complex, 16, |bytes, range| Data::Complex(bytes.values(range))),
        _ => return Err(raised(Error::internal(format!("no kind is called {kind}")))),
    };
    let count = bytes.bytes().len() / width;
    Ok(Object::vector(
        kind,
        if is_data {
            Data::lent(Numbers { bytes, count, decode, nanoseconds })
        } else {
            decode(&bytes, 0..count)
        },
    ))
}

fn texts(values: &Bound<'_, PyAny>, is_data: bool) -> PyResult<Object> {
    const ENCODINGS: [Option<Encoding>; 4] =
        [Some(Encoding::Native), None, Some(Encoding::Latin1), Some(Encoding::Bytes)];
    if values.is_instance_of::<pyo3::types::PyList>() {
        let marked: Vec<(Option<PyBackedBytes>, usize)> = values.extract()?;
        return Object::marked_texts(marked.iter().map(|(text, encoding)| {
            (text.as_deref(), ENCODINGS.get(*encoding).copied().flatten())
        }))
        .map_err(raised);
    }
    let [missing, offsets, bytes] = [0, 1, 2].map(|index| Borrowed::of(&values.get_item(index)?));
    let texts = Texts { missing: missing?, offsets: offsets?, bytes: bytes? };
    if is_data && texts.need_no_escapes() {
        return Ok(Object::vector(Type::Character, Data::lent(texts)));
    }
    texts.borrowed(0..texts.count()).and_then(Object::texts).map_err(raised)
}
