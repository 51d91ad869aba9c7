//! The columns of a table of parts, which the core fills one part after another.

use std::ops::Range;

use sdml::mapping::{ArrayMeaning, Encoding, Vectors};
use sdml::model::{Complex64, Data};
use sdml::read::Slots;
use sdml::{Error, Result};

use crate::r::{Element, Owned, Session, StringVector, Vector};

pub struct Columns<'s> {
    session: &'s Session,
    open: Vec<Option<Column<'s>>>,
}

enum Column<'s> {
    Integers(Vector<'s, i32>),
    Longs(Vector<'s, i64>),
    Reals(Vector<'s, f64>),
    Complex(Vector<'s, Complex64>),
    Strings(Box<StringVector<'s>>),
}

impl<'s> Columns<'s> {
    pub fn new(session: &'s Session) -> Self {
        Self { session, open: Vec::new() }
    }

    pub fn finish(&mut self, vector: usize) -> Result<Owned<'s>> {
        match self.open.get_mut(vector).and_then(Option::take) {
            Some(Column::Integers(values)) => values.finish(),
            Some(Column::Longs(values)) => values.finish(),
            Some(Column::Reals(values)) => values.finish(),
            Some(Column::Complex(values)) => values.finish(),
            Some(Column::Strings(values)) => values.finish(),
            None => Err(Error::internal("a column was never filled")),
        }
    }
}

fn copy<T: Element>(vector: &mut Vector<'_, T>, rows: Range<usize>, values: &[T]) -> Result<()> {
    vector
        .span(rows.end, rows.start..rows.start + values.len())
        .map(|slots| slots.copy_from_slice(values))
}

impl Vectors for Columns<'_> {
    fn put(
        &mut self,
        vector: usize,
        meaning: ArrayMeaning,
        rows: Range<usize>,
        values: &Data,
        escapes: &[(usize, Encoding)],
    ) -> Result<()> {
        /// Each table of strings takes half a megabyte, so only the first columns keep theirs.
        const TABLES: usize = 32;
        let (session, keeps_table) = (self.session, vector < TABLES);
        self.open.resize_with(self.open.len().max(vector + 1), || None);
        let column = self.open[vector].get_or_insert_with(|| match values {
            Data::Integers(_) if meaning == ArrayMeaning::Logical => {
                Column::Integers(Vector::logical(session))
            }
            Data::Integers(_) => Column::Integers(Vector::new(session)),
            Data::Longs(_) => Column::Longs(Vector::new(session)),
            Data::Complex(_) => Column::Complex(Vector::new(session)),
            Data::Strings(_) => Column::Strings(Box::new(StringVector::new(session))),
            _ => Column::Reals(Vector::new(session)),
        });
        match (column, values) {
            (Column::Integers(vector), Data::Integers(values)) => copy(vector, rows, values),
            (Column::Longs(vector), Data::Longs(values)) => copy(vector, rows, values),
            (Column::Reals(vector), Data::Reals(values)) => copy(vector, rows, values),
            (Column::Complex(vector), Data::Complex(values)) => copy(vector, rows, values),
            (Column::Strings(vector), Data::Strings(values)) => {
                vector.grow(rows.end)?;
                let (mut strings, mut start) = (values.iter(), 0);
                while start < values.len() {
                    let count = vector.batch_size().min(values.len() - start);
                    vector.store(rows.start + start, strings.by_ref().take(count))?;
                    start += count;
                }
                if !keeps_table {
                    vector.forget_strings();
                }
                escapes.iter().try_for_each(|&(index, encoding)| {
                    vector.replace(
                        rows.start + index,
                        values.get(index).unwrap_or_default(),
                        encoding,
                    )
                })
            }
            _ => Err(Error::internal("values of two types were joined")),
        }
    }

    fn take_integers(&mut self, vector: usize) -> Vec<i32> {
        match self.open.get_mut(vector).and_then(Option::take) {
            Some(Column::Integers(mut values)) => values.values().to_vec(),
            _ => Vec::new(),
        }
    }
}
