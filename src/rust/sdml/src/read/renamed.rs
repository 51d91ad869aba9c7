//! Finds the parts of a table that has been renamed together with its folder.
//!
//! Its links still name the old folder, which may by now be another table's. But a file that was
//! copied alone does need the folder that its links name.

use std::path::Path;

use foldhash::HashMap;

use super::read_description;
use crate::Result;
use crate::error::quoted;
use crate::files::{folder_of, parts_folder_of};
use crate::input::links::{Link, Links, path_in, uri_from};
use crate::input::{Origin, Source};
use crate::model::Description;

/// Points the links of a table to the file's own folder, if that is where their parts are.
/// `file` is its real path. Gives a warning if the parts that it finds may be another table's.
pub(super) fn follow_rename<'l>(
    links: &Links,
    file: &Path,
    description: Option<&Description>,
    parts: impl Iterator<Item = &'l mut Link>,
) -> Result<Option<String>> {
    let (folder, mut warning) = (folder_of(file), None);
    let own = uri_from(folder, &parts_folder_of(file));
    let mut by_folder: HashMap<String, Vec<&mut Link>> = HashMap::default();
    for link in parts {
        let named = link.href.split_once('/').filter(|(named, name)| {
            *named != own && named.ends_with(".parts") && !name.contains('/')
        });
        if let Some((named, _)) = named {
            by_folder.entry(named.to_owned()).or_default().push(link);
        }
    }
    // A table starts with the description of its first part.
    let starts_table = |href: &str| {
        let path = links.real(&path_in(folder, href)).ok();
        let path = path.filter(|path| path.starts_with(folder))?;
        description.zip(description_in(links, &path)).map(|(list, part)| is_same(list, &part))
    };
    for (named, mut parts) in by_folder {
        let moved = |link: &Link| format!("{own}{}", &link.href[named.len()..]);
        let mut has_moved = false;
        // Each look at a server is a request.
        for link in parts.iter().take(if links.is_remote() { 1 } else { usize::MAX }) {
            has_moved = has_moved || links.has(&path_in(folder, &moved(link)))?;
        }
        let as_named = starts_table(&parts[0].href);
        // The file's own folder may be left from an earlier table of its name.
        if has_moved && !(as_named == Some(true) && starts_table(&moved(parts[0])) == Some(false)) {
            parts.iter_mut().for_each(|link| link.href = moved(link));
        } else if as_named == Some(false) && parts[0].checksum.is_none() {
            warning = Some(format!(
                "the parts in {} may be another table's: that folder is named after another file, \
                 and its first part has another description",
                quoted(&named)
            ));
        }
    }
    Ok(warning)
}

fn description_in(links: &Links, path: &Path) -> Option<Description> {
    read_description(&Source::new(Origin::Opened(&links.open(path).ok()?))).ok()?
}

/// The creator is left out, since an append changes that of the table.
fn is_same(one: &Description, other: &Description) -> bool {
    one.clone().with_creator(other.creator_name()) == *other
}
