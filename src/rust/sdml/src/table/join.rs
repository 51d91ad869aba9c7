//! Gives a host one table wherever a document has a list of parts.

use std::sync::Arc;

use super::joiner::Store;
use super::list::PartList;
use super::reader::PartReader;
use super::wanted::Wanted;
use crate::Result;
use crate::input::Source;
use crate::mapping::{self, Host, Options, Outcome, PartsHead, Selection};
use crate::model::{Data, Node, Type};
use crate::object::{Object, Spool};
use crate::read::Items;

/// Reads a document, and stops at its first error.
///
/// `new_host` is called again if the text has to be read in another encoding, or without its index.
pub fn read_document<H: Host>(
    source: &Source<'_>,
    options: &Options,
    new_host: impl FnMut() -> H,
) -> Result<Outcome<H>> {
    mapping::read(source, options, &join, new_host)
}

/// A [`mapping::Join`].
pub fn join<H: Host>(
    host: &mut H,
    head: PartsHead<'_>,
    items: &mut Items<'_, '_, '_>,
) -> Result<(Node, Selection)> {
    join_into(None, host, head, items)
}

/// With a `spool`, the joined values wait there for the host.
pub(super) fn join_into<H: Host>(
    spool: Option<Arc<Spool>>,
    host: &mut H,
    head: PartsHead<'_>,
    items: &mut Items<'_, '_, '_>,
) -> Result<(Node, Selection)> {
    let PartsHead { rows, options } = head;
    let (mut list, total) = (PartList::begin(items)?, rows.iter().sum());
    let reader = PartReader { parsing: items.options(), monitor: items.monitor(), cache: None };
    if host.keeps_values() {
        let wanted = Wanted::of(&options, &list.prototype, total)?;
        list.read_items(rows, Some(&wanted), items)?;
        let store = spool.map_or_else(|| Store::for_host(host, &wanted), Store::Spool);
        let (table, warnings) = reader.table(&list, &wanted, store)?;
        items.warn(warnings);
        return Ok((table.into_plain_node()?, wanted.remaining));
    }
    // A validation reads each part, and an outline opens none.
    let all = items.is_strict().then(|| Wanted::of_columns(None, &list.prototype));
    list.read_items(rows, all.as_ref(), items)?;
    all.map(|all| reader.check(&list, &all, items)).transpose()?;
    let mut outline = list.prototype.outline(if items.is_strict() { 0 } else { total });
    if outline.attribute("parts").is_none() {
        outline.set_attribute(
            "parts",
            Object::vector(Type::INTEGER, Data::Wide(vec![rows.len() as i128])),
        );
    }
    Ok((outline.into_plain_node()?, options.selection))
}
