//! The host that reads a table without its values, the cells of its list columns or its parts.

use std::cell::OnceCell;
use std::vec::Drain;

use super::join::join;
use super::list::PartList;
use crate::Result;
use crate::error::Cause;
use crate::input::Source;
use crate::mapping::{
    self, Array, ArrayMeaning, Class, Head, Host, ListMeaning, Options, Outcome, PartsHead, Place,
    Selection, Storage, TableHead, Zones,
};
use crate::model::Node;
use crate::object::{Keep, Object, ObjectHost};
use crate::read::{Items, ParseOptions};

pub struct SchemaHost<'h> {
    objects: ObjectHost<'static>,
    heading: Option<&'h OnceCell<TableHead>>,
    opens_parts: bool,
}

#[derive(Clone, Copy)]
pub struct Nesting {
    /// False inside an attribute.
    is_data: bool,
    /// It is a list of the data whose items are no columns.
    has_cells: bool,
}

/// Reads the `element` in the options. Given a place for its `heading`, the read is cancelled as soon
/// as that is known.
pub fn read_outline<'h>(
    source: &Source<'_>,
    options: &Options,
    heading: Option<&'h OnceCell<TableHead>>,
) -> Result<Outcome<SchemaHost<'h>>> {
    let options = Options {
        read: ParseOptions { skips: true, ..ParseOptions::for_trees(options.read.threads) },
        selection: Selection {
            element: options.selection.element.clone(),
            select: heading.map(|_| Vec::new()),
            ..Selection::default()
        },
        ..options.clone()
    };
    mapping::read(source, &options, &outline_of_parts, || SchemaHost {
        objects: ObjectHost::new(Keep::Heads, Zones::utc(), ""),
        heading,
        opens_parts: false,
    })
}

fn outline_of_parts(
    host: &mut SchemaHost<'_>,
    head: PartsHead<'_>,
    items: &mut Items<'_, '_, '_>,
) -> Result<(Node, Selection)> {
    // The way may lead into a cell, which only a part has.
    if head.options.selection.element.len() > 1 {
        host.opens_parts = true;
        return join(host, head, items);
    }
    let mut list = PartList::begin(items)?;
    list.read_items(head.rows, None, items)?;
    Ok((list.prototype.outline(list.row_count()).into_plain_node()?, head.options.selection))
}

impl Host for SchemaHost<'_> {
    type Node = Object;
    type Scope = Nesting;

    fn enter(&mut self, parent: Option<Nesting>, place: Place<'_>) -> Option<Nesting> {
        match place {
            Place::DescriptionProperties => return None,
            Place::Item { .. } if parent?.has_cells => return None,
            // Its attributes can be as long as its columns.
            Place::Attribute(_) if self.heading.is_some() => return None,
            _ => {}
        }
        let is_data = self.objects.enter(parent.map(|parent| parent.is_data), place)?;
        Some(Nesting { is_data, has_cells: false })
    }

    fn begin_target(&mut self, heading: impl FnOnce() -> Result<TableHead>) -> Result<()> {
        let Some(place) = self.heading else { return Ok(()) };
        let heading = heading()?;
        place.get_or_init(|| heading);
        Err(Cause::Cancelled(String::new()).into())
    }

    fn null(&mut self, scope: Nesting) -> Result<Object> {
        self.objects.null(scope.is_data)
    }

    fn array(
        &mut self,
        scope: Nesting,
        meaning: ArrayMeaning,
        head: Head<'_, Object>,
        values: &mut Array<'_, '_, '_, '_>,
    ) -> Result<Object> {
        self.objects.array(scope.is_data, meaning, head, values)
    }

    fn begin_list(&mut self, scope: &mut Nesting, class: &Class, _: Option<Storage>) -> Result<()> {
        scope.has_cells = scope.is_data && !class.is_record();
        Ok(())
    }

    fn list(
        &mut self,
        scope: Nesting,
        meaning: ListMeaning,
        head: Head<'_, Object>,
        items: Drain<'_, Object>,
    ) -> Result<Object> {
        self.objects.list(scope.is_data, meaning, head, items)
    }

    fn keeps_values(&self) -> bool {
        self.opens_parts
    }

    fn duplicate(&mut self, node: &Object) -> Result<Object> {
        Ok(node.clone())
    }
}
