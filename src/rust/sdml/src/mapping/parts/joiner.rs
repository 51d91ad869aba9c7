//! Joins the rows of one part after another into one table.

use std::sync::Arc;

use super::column::{is_record, step_to};
use super::pile::{Pile, Piles};
use super::prototype::Prototype;
use super::row_labels::{RowLabels, Rows};
use crate::mapping::compose::with_marks;
use crate::mapping::marks::escapes_in;
use crate::mapping::plain::Spool;
use crate::mapping::selection::Choice;
use crate::mapping::{Escapes, Marks, class_of};
use crate::model::{Content, Data, Node, Strings};
use crate::{Error, Result};

pub struct Joiner<'p> {
    prototype: &'p Prototype,
    columns: Option<&'p [usize]>,
    table: Joined,
    progress: Progress,
}

struct Progress {
    /// The rows so far, and in the end.
    rows: usize,
    total: usize,
    spool: Option<Arc<Spool>>,
}

/// What has been gathered of one column. A matrix has its own columns in `piles` or `items`.
#[derive(Default)]
struct Joined {
    piles: Vec<Pile>,
    /// By their index in the joined column.
    escapes: Escapes,
    items: Vec<Vec<Node>>,
    names: Strings,
    /// The fields of a record, except those that were not read.
    fields: Vec<Option<Joined>>,
    labels: RowLabels,
}

impl<'p> Joiner<'p> {
    /// The parts will have these columns, or all, and `total` rows among them.
    pub fn new(
        prototype: &'p Prototype,
        columns: Option<&'p [usize]>,
        total: usize,
        spool: Option<Arc<Spool>>,
    ) -> Self {
        Self {
            prototype,
            columns,
            table: Joined::default(),
            progress: Progress { rows: 0, total, spool },
        }
    }

    /// Adds the `chosen` rows of a part that has so many `before` it.
    pub fn push(&mut self, part: Node, before: usize, chosen: &Choice) -> Result<()> {
        self.table.push(
            &self.prototype.0,
            part,
            self.columns,
            &Rows { before, chosen },
            &self.progress,
        )?;
        self.progress.rows += chosen.count();
        Ok(())
    }

    /// The table. Columns that were not read have no rows.
    pub fn finish(self, keeps_rows_unnamed: bool) -> Result<Node> {
        self.table.finish(&self.prototype.0, self.progress.rows, keeps_rows_unnamed)
    }
}

impl Joined {
    fn push(
        &mut self,
        own: &Node,
        part: Node,
        columns: Option<&[usize]>,
        rows: &Rows<'_>,
        progress: &Progress,
    ) -> Result<()> {
        if is_record(own) {
            return self.push_fields(own, part, columns, rows, progress);
        }
        let height = rows.chosen.count();
        let first = part.shape.dims.first().filter(|first| first.size == height);
        let first = first
            .ok_or_else(|| Error::content(format!("the column does not have {height} rows")))?;
        if !first.names.is_empty() {
            pad(&mut self.names, progress.rows)?;
            self.names.append(&first.names)?;
        }
        let place = |index: usize| index / height * progress.total + progress.rows + index % height;
        self.escapes.extend(
            escapes_in(&part).into_iter().map(|(index, encoding)| (place(index), encoding)),
        );
        let width = part.shape.count() / height.max(1);
        match part.content {
            Content::Array(_, data) => self.push_values(data, [height, width], progress),
            Content::List(items) => {
                self.items.resize_with(width, Vec::new);
                items
                    .into_iter()
                    .enumerate()
                    .for_each(|(index, item)| self.items[index / height].push(item));
                Ok(())
            }
            Content::Empty => Ok(()),
        }
    }

    fn push_values(
        &mut self,
        data: Data,
        [height, width]: [usize; 2],
        progress: &Progress,
    ) -> Result<()> {
        const STEP: usize = 1 << 16;
        let kind = data.slice(0..0)?;
        self.piles.resize_with(width, || Pile::new(kind.clone(), progress.spool.clone()));
        let mut push =
            |column: usize, values: Data| self.piles[column].push(values, progress.total);
        if width == 1 && !matches!(data, Data::Lent(_)) {
            return push(0, data);
        }
        for column in 0..width {
            let top = column * height;
            (0..height).step_by(STEP).try_for_each(|start| {
                push(column, data.slice(top + start..top + height.min(start + STEP))?)
            })?;
        }
        Ok(())
    }

    fn push_fields(
        &mut self,
        own: &Node,
        part: Node,
        columns: Option<&[usize]>,
        rows: &Rows<'_>,
        progress: &Progress,
    ) -> Result<()> {
        if class_of(own).is_table() {
            self.labels.push(&part, rows)?;
        }
        let (Content::List(own_fields), Content::List(fields)) = (&own.content, part.content)
        else {
            return Ok(());
        };
        self.fields.resize_with(own_fields.len(), || None);
        for (at, field) in fields.into_iter().enumerate() {
            let index = columns.map_or(at, |columns| columns[at]);
            let pushed = self.fields[index].get_or_insert_default().push(
                &own_fields[index],
                field,
                None,
                rows,
                progress,
            );
            pushed.map_err(|error| error.within(|| step_to(own, index)))?;
        }
        Ok(())
    }

    fn finish(mut self, own: &Node, rows: usize, keeps_rows_unnamed: bool) -> Result<Node> {
        let mut node = Node {
            shape: own.shape.clone(),
            properties: own.properties.clone(),
            content: Content::Empty,
        };
        if let (true, Content::List(own_fields)) = (is_record(own), &own.content) {
            if class_of(own).is_table() {
                node.properties.retain(|(name, _)| name != "row.names");
                node.properties.push(("row.names".into(), self.labels.finish(keeps_rows_unnamed)?));
            }
            self.fields.resize_with(own_fields.len(), || None);
            let field = |(own, field): (&Node, Option<Joined>)| {
                field.map_or_else(
                    || Ok(own.clone()),
                    |field| field.finish(own, rows, keeps_rows_unnamed),
                )
            };
            let fields = own_fields.iter().zip(self.fields).map(field).collect::<Result<_>>()?;
            return Ok(Node { content: Content::List(fields), ..node });
        }
        if !self.names.is_empty() {
            pad(&mut self.names, rows)?;
        }
        (node.shape.dims[0].size, node.shape.dims[0].names) = (rows, self.names);
        node.content = match &own.content {
            Content::Array(kind, _) if !self.piles.is_empty() => {
                Content::Array(kind.clone(), Data::lent(Piles(self.piles)))
            }
            Content::List(_) => Content::List(self.items.into_iter().flatten().collect()),
            content => content.clone(),
        };
        Ok(with_marks(node, Marks { escapes: self.escapes, ..Marks::default() }))
    }
}

fn pad(names: &mut Strings, count: usize) -> Result<()> {
    (names.len()..count).try_for_each(|_| names.push(Some(b"")))
}
