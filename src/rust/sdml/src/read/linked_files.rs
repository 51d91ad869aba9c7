//! Lists every file that a document's links lead to, for a signature to cover.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use super::{Findings, Options, Parser};
use crate::input::links::{Link, Links, Target, real_path};
use crate::input::{Origin, Source};
use crate::xml::{Token, XmlReader};
use crate::{Error, Result};

/// The real path of a file, and then those of all its parts. A part that is absent is an error,
/// unless a fallback stands in for it.
pub fn linked_files(source: &Source<'_>) -> Result<Vec<PathBuf>> {
    let Origin::File(file) = source.origin else { return Ok(Vec::new()) };
    let mut files = vec![real_path(file, "cannot open the file")?];
    let (mut known, mut links, mut next) =
        (HashSet::from_iter(files.clone()), Links::of(source), 0);
    while let Some(file) = files.get(next).cloned() {
        let name = links.name_of(&file);
        let place = |error: Error| if next > 0 { error.in_part(&name) } else { error };
        for (link, is_needed) in links_in(source, &file, &mut links).map_err(place)? {
            match links.resolve_in(Some(&file), &link.href).map_err(place)? {
                Target::File(path) => files.extend(known.insert(path.clone()).then_some(path)),
                Target::Absent(why) | Target::Unfollowed(why) if is_needed => {
                    return Err(place(why));
                }
                _ => {}
            }
        }
        next += 1;
    }
    Ok(files)
}

/// Each link, and whether it neither has a fallback nor is in one. A pointer can name any element,
/// so nothing is passed over.
fn links_in(source: &Source<'_>, file: &Path, links: &mut Links) -> Result<Vec<(Link, bool)>> {
    let (found, _) = Source { origin: Origin::File(file), ..*source }.parse(|input| {
        let mut findings = Findings::lenient();
        let mut parser = Parser::new(
            XmlReader::open(input, true)?,
            Options::default(),
            &mut findings,
            links,
            source.monitor,
        );
        let (mut found, mut fallback_depth, mut token) =
            (Vec::<(Link, bool)>::new(), usize::MAX, Token::Start);
        loop {
            let depth = parser.xml.depth();
            match token {
                Token::Start if parser.is_at_link() => {
                    found.push((parser.link()?, depth < fallback_depth))
                }
                Token::Start if parser.xml.name() == b"fallback" => {
                    found.last_mut().into_iter().for_each(|link| link.1 = false);
                    fallback_depth = fallback_depth.min(depth);
                }
                Token::End if depth == 0 => return Ok(found),
                Token::End if depth < fallback_depth => fallback_depth = usize::MAX,
                _ => {}
            }
            token = parser.any_tag()?;
        }
    })?;
    Ok(found)
}
