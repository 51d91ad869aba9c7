//! Lists every file that a document's links lead to, for a signature to cover.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::renamed::follow_rename;
use super::{Parser, read_description, with_parser};
use crate::files::{folder_of, real_path};
use crate::input::links::{Link, Links, Target, path_in};
use crate::input::{Origin, Source};
use crate::model::PARTS_PROPERTY;
use crate::xml::Token;
use crate::{Error, Result};

/// One of the files that a document is made of.
#[derive(Clone, Debug)]
pub struct LinkedFile {
    /// Its path as the link spells it, from the real folder of the file that has the link.
    pub spelt: PathBuf,
    /// The same with its symbolic links followed.
    pub real: PathBuf,
}

struct Found {
    link: Link,
    /// It neither has a fallback nor is in one.
    is_needed: bool,
    /// It is an item of a table of parts.
    is_part: bool,
}

/// A file, and then all its parts. A part that is absent is an error, unless a fallback stands in
/// for it.
pub fn linked_files(source: &Source<'_>) -> Result<Vec<LinkedFile>> {
    let Some(file) = source.path() else { return Ok(Vec::new()) };
    let real = |path: &Path| real_path(path, "cannot open the file");
    let spelt = real(folder_of(file))?.join(file.file_name().unwrap_or_default());
    let mut files = vec![LinkedFile { spelt: spelt.clone(), real: real(file)? }];
    let (mut listed, mut searched) = (HashSet::from_iter([spelt]), HashSet::default());
    let (links, mut next) = (Links::of(source), 0);
    while let Some(file) = files.get(next).map(|file| file.real.clone()) {
        next += 1;
        if !searched.insert(file.clone()) {
            continue;
        }
        let name = links.name_of(&file);
        let place = |error: Error| if next > 1 { error.in_part(&name) } else { error };
        for Found { link, is_needed, .. } in links_in(source, &file).map_err(place)? {
            match links.resolve_in(Some(&file), &link.href).map_err(place)? {
                Target::File(_) if link.href.is_empty() => {}
                Target::File(real) => {
                    let spelt = path_in(folder_of(&file), &link.href);
                    files
                        .extend(listed.insert(spelt.clone()).then_some(LinkedFile { spelt, real }));
                }
                Target::Absent(why) | Target::Unfollowed(why) if is_needed => {
                    return Err(place(why));
                }
                _ => {}
            }
        }
    }
    Ok(files)
}

fn links_in(source: &Source<'_>, file: &Path) -> Result<Vec<Found>> {
    let source = Source { origin: Origin::File(file), ..*source };
    let mut found = with_parser(&source, |parser| parser.all_links())?;
    if found.iter().any(|found| found.is_part) {
        let parts = found.iter_mut().filter(|found| found.is_part && found.is_needed);
        follow_rename(
            &Links::of(&source),
            file,
            read_description(&source)?.as_ref(),
            parts.map(|part| &mut part.link),
        )?;
    }
    Ok(found)
}

impl Parser<'_, '_> {
    /// A pointer can name any element, so nothing is passed over.
    fn all_links(&mut self) -> Result<Vec<Found>> {
        /// From a list down to a name among its properties, and down to its items.
        const TO_NAME: usize = 5;
        const TO_ITEM: usize = 2;
        let (mut found, mut token) = (Vec::<Found>::new(), Token::Start);
        let (mut fallback_depth, mut dim_depth, mut table_depth) = (usize::MAX, 0, None);
        loop {
            let depth = self.xml.depth();
            match token {
                Token::Start if self.is_at_link() => found.push(Found {
                    link: self.link()?,
                    is_needed: depth < fallback_depth,
                    is_part: table_depth.is_some_and(|table| depth == table + TO_ITEM),
                }),
                Token::Start if self.xml.name() == b"fallback" => {
                    found.last_mut().into_iter().for_each(|link| link.is_needed = false);
                    fallback_depth = fallback_depth.min(depth);
                }
                Token::Start if self.xml.name() == b"dim" => dim_depth = depth,
                Token::Start if self.xml.name() == b"e" && depth == dim_depth + 1 => {
                    let mut name = Vec::new();
                    token = self.xml.text_until_tag(&mut name, crate::limits::TEXT_BYTES)?;
                    if name == PARTS_PROPERTY.as_bytes() {
                        table_depth = depth.checked_sub(TO_NAME);
                    }
                    continue;
                }
                Token::End if depth == 0 => return Ok(found),
                Token::End => {
                    fallback_depth =
                        if depth < fallback_depth { usize::MAX } else { fallback_depth };
                    dim_depth = if depth < dim_depth { 0 } else { dim_depth };
                    table_depth = table_depth.filter(|&table| table <= depth);
                }
                Token::Start => {}
            }
            token = self.any_tag()?;
        }
    }
}
