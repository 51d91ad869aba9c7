//! Lends the values of an atomic vector to the writer, a run at a time.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use sdml::Result;
use sdml::model::{Complex64, NA_INTEGER, NA_REAL, NA_WIDE};
use sdml::text::zone::Zone;
use sdml::write::{Chunk, Column, Text};

use super::texts::Texts;
use crate::r::Numbers;

pub struct Array<'s> {
    pub count: usize,
    pub source: Source<'s>,
    pub infos: Option<Texts<'s>>,
}

pub enum Source<'s> {
    Logical(Numbers<'s, i32>),
    Integer(Numbers<'s, i32>),
    Coded(Numbers<'s, i32>, Vec<i64>),
    Integer64(Numbers<'s, i64>),
    Raw(Numbers<'s, u8>),
    Real(Numbers<'s, f64>),
    Complex(Numbers<'s, Complex64>),
    Text(Texts<'s>),
    Date(Moments<'s>),
    Time(Moments<'s>, Arc<Zone>),
}

/// Days or seconds, which R may store either way.
pub enum Moments<'s> {
    Real(Numbers<'s, f64>),
    Integer(Numbers<'s, i32>),
}

impl<'s> Moments<'s> {
    fn get(&self, range: Range<usize>) -> Result<Cow<'s, [f64]>> {
        match self {
            Self::Real(values) => values.get(range),
            Self::Integer(values) => Ok(widen(&values.get(range)?)),
        }
    }

    pub fn all_stretches(
        &self,
        mut test: impl FnMut(usize, &[f64]) -> Result<bool>,
    ) -> Result<bool> {
        match self {
            Self::Real(values) => values.all_stretches(test),
            Self::Integer(values) => {
                values.all_stretches(|start, values| test(start, &widen(values)))
            }
        }
    }
}

fn widen(values: &[i32]) -> Cow<'static, [f64]> {
    values.iter().map(|&value| if value == NA_INTEGER { NA_REAL } else { value.into() }).collect()
}

impl<'s> Column<'s> for Array<'s> {
    fn count(&self) -> usize {
        self.count
    }

    fn chunk(&self, range: Range<usize>) -> Result<Chunk<'s>> {
        Ok(match &self.source {
            Source::Logical(values) => Chunk::Logical(values.get(range)?),
            Source::Integer(values) => Chunk::Integer(values.get(range)?),
            Source::Coded(values, codes) => Chunk::of_positions(&values.get(range)?, codes),
            Source::Integer64(values) => {
                let wide = |&value: &i64| if value == i64::MIN { NA_WIDE } else { value.into() };
                Chunk::Wide(values.get(range)?.iter().map(wide).collect())
            }
            Source::Raw(values) => {
                Chunk::Integer(values.get(range)?.iter().map(|&byte| byte.into()).collect())
            }
            Source::Real(values) => Chunk::Real(values.get(range)?),
            Source::Complex(values) => Chunk::Complex(values.get(range)?),
            Source::Text(texts) => Chunk::Text(texts.get(range)?),
            Source::Date(days) => Chunk::Date(days.get(range)?),
            Source::Time(seconds, zone) => Chunk::Time(seconds.get(range)?, zone.clone()),
        })
    }

    fn infos(&self, range: Range<usize>) -> Result<Vec<Text<'s>>> {
        self.infos.as_ref().map_or_else(|| Ok(Vec::new()), |infos| infos.get(range))
    }
}
