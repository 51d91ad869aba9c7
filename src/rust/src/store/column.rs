//! Lends the values of an atomic vector to the writer, a run at a time.

use std::ops::Range;

use sdml::Result;
use sdml::model::{Complex64, Type};
use sdml::write::{Chunk, Column, Text};

use super::texts::Texts;
use crate::r::Numbers;

pub struct Atomic<'s> {
    pub kind: Type,
    pub count: usize,
    pub values: Values<'s>,
    pub infos: Option<Texts<'s>>,
}

pub enum Values<'s> {
    Integers(Numbers<'s, i32>),
    Longs(Numbers<'s, i64>),
    Bytes(Numbers<'s, u8>),
    Reals(Numbers<'s, f64>),
    Complex(Numbers<'s, Complex64>),
    Texts(Texts<'s>),
}

impl<'s> Column<'s> for Atomic<'s> {
    fn count(&self) -> usize {
        self.count
    }

    fn chunk(&self, range: Range<usize>) -> Result<Chunk<'s>> {
        Ok(match &self.values {
            Values::Integers(values) => Chunk::of_integers(&self.kind, values.get(range)?),
            Values::Longs(values) => Chunk::of_longs(&values.get(range)?),
            Values::Bytes(values) => {
                Chunk::Integer(values.get(range)?.iter().map(|&byte| byte.into()).collect())
            }
            Values::Reals(values) => Chunk::of_doubles(&self.kind, values.get(range)?),
            Values::Complex(values) => Chunk::Complex(values.get(range)?),
            Values::Texts(texts) => Chunk::Text(texts.get(range)?),
        })
    }

    fn infos(&self, range: Range<usize>) -> Result<Vec<Text<'s>>> {
        self.infos.as_ref().map_or_else(|| Ok(Vec::new()), |infos| infos.get(range))
    }
}
