//! Joins the rows of one part after another into one table.

use std::sync::Arc;

use super::column::{is_row_note, step_to};
use super::row_labels::{PartRows, RowLabels};
use super::wanted::Wanted;
use crate::mapping::{ArrayMeaning, Choice, Escapes, Host, Vectors};
use crate::model::{Absent, Content, Data, Strings, Type};
use crate::object::{Keep, Object, Spool};
use crate::{Error, Result};

/// Where the values of the joined columns go.
pub enum Store<'s> {
    /// They stay in the memory of their parts.
    Memory,
    Spool(Arc<Spool>),
    /// Into the host's own vectors, so that each part can go at once. Matrices and raw bytes do not.
    Host(&'s mut dyn Vectors),
}

impl<'s> Store<'s> {
    pub fn for_host(host: &'s mut impl Host, wanted: &Wanted) -> Self {
        host.vectors().filter(|_| wanted.is_final()).map_or(Self::Memory, Self::Host)
    }

    /// How to read a part for it.
    pub fn keep(&self) -> Keep {
        if let Self::Spool(spool) = self { Keep::Spooled(spool.clone()) } else { Keep::Values }
    }
}

pub struct Joiner<'p, 's> {
    prototype: &'p Object,
    table: Joined,
    progress: Progress<'s>,
}

struct Progress<'s> {
    store: Store<'s>,
    /// The rows so far, and in the end.
    rows: usize,
    total: usize,
    /// Otherwise the total is only a claim, and is believed as far as rows keep coming.
    is_vouched: bool,
    /// How many of the host's vectors are in use.
    vectors: usize,
}

/// What has been gathered of one column. A matrix has its own columns in `pieces` or `items`.
#[derive(Default)]
struct Joined {
    host_vector: Option<usize>,
    pieces: Vec<Vec<Data>>,
    /// By their index in the joined column.
    escapes: Escapes,
    items: Vec<Vec<Object>>,
    names: Strings,
    /// The numbers of each note on its rows.
    notes: Vec<Vec<f64>>,
    /// The fields of a record, except those that were not read.
    fields: Vec<Option<Joined>>,
    labels: RowLabels,
}

impl<'p, 's> Joiner<'p, 's> {
    /// The parts will have `total` rows among them.
    pub fn new(prototype: &'p Object, store: Store<'s>, total: usize, is_vouched: bool) -> Self {
        Self {
            prototype,
            table: Joined::default(),
            progress: Progress { store, rows: 0, total, is_vouched, vectors: 0 },
        }
    }

    /// Adds the `chosen` rows of a part that has so many `before` it, and these columns or all.
    pub fn push(
        &mut self,
        part: Object,
        columns: Option<&[usize]>,
        before: usize,
        chosen: &Choice,
    ) -> Result<()> {
        self.table.push_fields(
            self.prototype,
            part,
            columns,
            &PartRows { before, chosen },
            &mut self.progress,
        )?;
        self.progress.rows += chosen.count();
        Ok(())
    }

    pub fn finish(self, keeps_rows_unnamed: bool) -> Result<Object> {
        self.table.finish(self.prototype, self.progress.rows, keeps_rows_unnamed)
    }
}

impl Progress<'_> {
    fn capacity(&self, needed: usize) -> usize {
        const GROWTH: usize = 8;
        let mut capacity = self.total;
        while !self.is_vouched && capacity / GROWTH > needed {
            capacity /= GROWTH;
        }
        capacity
    }
}

impl Joined {
    fn push_fields(
        &mut self,
        own: &Object,
        part: Object,
        columns: Option<&[usize]>,
        rows: &PartRows<'_>,
        progress: &mut Progress<'_>,
    ) -> Result<()> {
        if own.is_table() {
            self.labels.push(&part, rows)?;
        }
        let Content::List(fields) = part.content else { return Ok(()) };
        self.fields.resize_with(own.items().len(), || None);
        for (at, field) in fields.into_iter().enumerate() {
            let index = columns.map_or(at, |columns| columns[at]);
            let pushed = self.fields[index].get_or_insert_default().push(
                &own.items()[index],
                field,
                rows,
                progress,
            );
            pushed.map_err(|error| error.inside(step_to(own, index)))?;
        }
        Ok(())
    }

    fn push(
        &mut self,
        own: &Object,
        part: Object,
        rows: &PartRows<'_>,
        progress: &mut Progress<'_>,
    ) -> Result<()> {
        if own.is_record() {
            return self.push_fields(own, part, None, rows, progress);
        }
        let height = rows.chosen.count();
        let first = part.shape.dims.first().filter(|first| first.size == height);
        let first = first
            .ok_or_else(|| Error::content(format!("the column does not have {height} rows")))?;
        if !first.names.is_empty() {
            self.names.pad(progress.rows)?;
            self.names.append(&first.names)?;
        }
        for (at, (name, _)) in
            own.attributes.iter().filter(|(name, value)| is_row_note(name, value)).enumerate()
        {
            self.notes.resize_with(self.notes.len().max(at + 1), Vec::new);
            if let Some(Data::Reals(numbers)) = part.attribute(name).and_then(Object::data) {
                self.notes[at].extend(numbers);
            }
            self.notes[at].resize(progress.rows + height, 0.0);
        }
        if self.fill_host(own, &part, progress)? {
            return Ok(());
        }
        let place = |index: usize| index / height * progress.total + progress.rows + index % height;
        self.escapes
            .extend(part.marks().escapes.iter().map(|&(index, encoding)| (place(index), encoding)));
        let width = part.shape.count() / height;
        match part.content {
            Content::Array(_, data) => {
                let data = if let Store::Spool(spool) = &progress.store {
                    spool.take(data)?
                } else {
                    data
                };
                self.pieces.resize_with(width, Vec::new);
                self.pieces
                    .iter_mut()
                    .zip(data.split(width))
                    .for_each(|(pieces, piece)| pieces.push(piece));
            }
            Content::List(items) => {
                self.items.resize_with(width, Vec::new);
                items
                    .into_iter()
                    .enumerate()
                    .for_each(|(index, item)| self.items[index / height].push(item));
            }
            Content::Empty => {}
        }
        Ok(())
    }

    /// False if the host does not take this column.
    fn fill_host(
        &mut self,
        own: &Object,
        part: &Object,
        progress: &mut Progress<'_>,
    ) -> Result<bool> {
        use ArrayMeaning::{Date, Raw, Time};
        let capacity = progress.capacity(progress.rows + part.shape.count());
        let (Store::Host(vectors), Some(meaning), Some(data)) =
            (&mut progress.store, own.meaning()?, part.data())
        else {
            return Ok(false);
        };
        if matches!(data.slice(0..0)?, Data::Wide(_)) {
            let so_far = self.host_vector.take().map(|vector| vectors.take_integers(vector));
            self.pieces
                .extend(so_far.map(|values| vec![Data::Integers(values[..progress.rows].into())]));
            return Ok(false);
        }
        if !self.pieces.is_empty()
            || own.shape.dims.len() > 1
            || matches!(meaning, Raw | Date { is_whole: true } | Time { is_whole: true })
        {
            return Ok(false);
        }
        let vector = *self.host_vector.get_or_insert(progress.vectors);
        progress.vectors = progress.vectors.max(vector + 1);
        let escapes = &part.marks().escapes;
        data.each_block(|start, values| {
            vectors.put(vector, meaning, progress.rows + start..capacity, values, escapes)
        })?;
        Ok(true)
    }

    fn finish(mut self, own: &Object, rows: usize, keeps_rows_unnamed: bool) -> Result<Object> {
        if own.is_record() {
            self.fields.resize_with(own.items().len(), || None);
            let field = |(own, field): (&Object, Option<Joined>)| {
                field.map_or_else(
                    || Ok(own.clone()),
                    |field| field.finish(own, rows, keeps_rows_unnamed),
                )
            };
            let mut record = own.with_content(Content::List(
                own.items().iter().zip(self.fields).map(field).collect::<Result<_>>()?,
            ));
            if own.is_table() {
                record.take_attribute("row.names");
                record.set_attribute("row.names", self.labels.finish(keeps_rows_unnamed)?);
            }
            return Ok(record);
        }
        let mut column = own.with_content(match (&own.content, self.host_vector) {
            (Content::Array(kind, _), host_vector @ Some(_)) => {
                Content::Array(kind.clone(), Data::lent(Absent { count: rows, host_vector }))
            }
            (Content::Array(kind, _), None) if !self.pieces.is_empty() => {
                Content::Array(kind.clone(), Data::concat(self.pieces.into_iter().flatten())?)
            }
            (Content::List(_), _) => Content::List(self.items.into_iter().flatten().collect()),
            (content, _) => content.clone(),
        });
        let notes = column.attributes.iter_mut().filter(|(name, value)| is_row_note(name, value));
        for ((_, note), numbers) in notes.zip(self.notes) {
            *note = Object::vector(Type::REAL, Data::Reals(numbers));
        }
        if !self.names.is_empty() {
            self.names.pad(rows)?;
        }
        (column.shape.dims[0].size, column.shape.dims[0].names) = (rows, self.names);
        if !self.escapes.is_empty() {
            column.marks_mut().escapes = self.escapes;
        }
        Ok(column)
    }
}
