//! Cuts a node's shape and properties down to the rows and items that were chosen.

use std::ops::Range;

use sdml::Result;
use sdml::model::Shape;
use sdml::read::Rows;

use super::selection::Scope;
use super::{Loader, NodeHead};
use crate::r::Owned;

/// The shape and properties of the part of a node that is kept.
pub struct Narrowed<'s> {
    pub shape: Shape,
    pub properties: Option<Owned<'s>>,
}

impl<'s> Loader<'s> {
    pub(super) fn narrow_list(
        &self,
        scope: &Scope,
        head: &NodeHead<'_, 's>,
    ) -> Result<Option<Narrowed<'s>>> {
        let rows = self
            .selection
            .rows
            .as_ref()
            .filter(|_| matches!(scope, Scope::Top | Scope::Fields | Scope::Cells));
        let narrowed =
            rows.map(|rows| self.narrow_to_rows(head, rows, *scope != Scope::Cells)).transpose()?;
        if *scope != Scope::Top || self.selection.select.is_null() {
            return Ok(narrowed);
        }
        let chosen = &self.selection.chosen;
        let mut shape = Shape::vector(chosen.len());
        if head.shape.dims.first().is_some_and(|dim| !dim.names.is_empty())
            && head.shape.dims.len() == 1
        {
            chosen.iter().try_for_each(|&index| {
                shape.dims[0].names.push(head.shape.name_of(index).or(Some(b"")))
            })?;
        }
        let all =
            narrowed.as_ref().map_or(head.properties, |narrowed| narrowed.properties.as_ref());
        let positions =
            self.session.counts(&chosen.iter().map(|index| index + 1).collect::<Vec<_>>())?;
        let names = self.session.strings(shape.dims[0].names.iter())?;
        let narrow = |all: &Owned<'s>| {
            self.session.call(c"properties_of_items", &[all.obj(), positions.obj(), names.obj()])
        };
        Ok(Some(Narrowed { shape, properties: all.map(narrow).transpose()? }))
    }

    /// The shape of a record stays, since its rows lie inside its fields.
    pub(super) fn narrow_to_rows(
        &self,
        head: &NodeHead<'_, 's>,
        rows: &Rows,
        is_record: bool,
    ) -> Result<Narrowed<'s>> {
        let mut shape = head.shape.clone();
        if let Some(first) = shape.dims.first_mut().filter(|_| !is_record) {
            let Range { start, end } = rows.range;
            let names = std::mem::take(&mut first.names);
            (start..end.min(names.len()))
                .try_for_each(|index| first.names.push(names.get(index)))?;
            first.size = rows.range.len();
        }
        let bounds = [rows.range.start, rows.range.end, rows.total, head.shape.count()];
        let (bounds, is_record) = (self.session.counts(&bounds)?, self.session.flag(is_record)?);
        let narrow = |all: &Owned<'s>| {
            self.session.call(c"properties_of_rows", &[all.obj(), bounds.obj(), is_record.obj()])
        };
        Ok(Narrowed { shape, properties: head.properties.map(narrow).transpose()? })
    }
}
