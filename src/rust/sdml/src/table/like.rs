//! Compares the classes, names, types and levels in a document with those of a prototype.

use foldhash::HashSet;

use crate::error::{Problem, quoted};
use crate::model::Node;
use crate::object::outline::{Details, Entry, entries_of};
use crate::{Result, limits};

/// How the outline of a document differs from a prototype. Lengths are not compared. A list with
/// no items allows any, and so does a factor with no levels.
pub fn differences(mut found: Vec<Entry>, like: &Node) -> Result<Vec<Problem>> {
    let mut problems = Vec::new();
    if found.is_empty() {
        found = entries_of(&Node::default())?;
    }
    compare(&found, &entries_of(like)?, "", &mut problems);
    problems.truncate(limits::PROBLEMS);
    Ok(problems)
}

/// The entries of each item of a list, given those of the list.
fn items(list: &[Entry]) -> Vec<&[Entry]> {
    list[1..].chunk_by(|_, next| next.depth > list[0].depth + 1).collect()
}

fn kind_of(entry: &Entry) -> String {
    let Details { type_name, class, is_array, .. } = &entry.details;
    let class = class.names().collect::<Vec<_>>().join("/");
    let mut text = match *type_name {
        _ if class.is_empty() => (*type_name).to_owned(),
        "factor" | "date" | "time" | "integer64" => class,
        _ => format!("{class} ({type_name})"),
    };
    if *is_array {
        text += &format!(" in {} dimensions", entry.dims.len());
    }
    text
}

/// Each is the entries of one node and all that it holds. This recurses as deep as the prototype.
fn compare(found: &[Entry], expected: &[Entry], path: &str, problems: &mut Vec<Problem>) {
    let mut note = |path: String, message: String| {
        problems.push(Problem { path: Some(path), ..Problem::new(message, None) })
    };
    let [own, like] = [&found[0], &expected[0]];
    if kind_of(own) != kind_of(like) {
        note(path.into(), format!("it is {}, but `like` has {}", kind_of(own), kind_of(like)));
    }
    let [levels, like_levels] = [own, like].map(|entry| {
        entry.details.levels.iter().map(|level| level.unwrap_or(b"NA")).collect::<Vec<_>>()
    });
    if own.details.type_name == "factor" && !like_levels.is_empty() {
        for message in name_differences(&levels, &like_levels, "level") {
            note(path.into(), message.1);
        }
    }
    let (own_items, like_items) = (items(found), items(expected));
    let is_table = like.details.class.is_table();
    if own.details.type_name != "list"
        || like.details.type_name != "list"
        || (like_items.is_empty() && !is_table)
    {
        return;
    }
    let [names, like_names] = [&own_items, &like_items]
        .map(|items| items.iter().map(|item| item[0].details.name.as_slice()).collect::<Vec<_>>());
    for (name, message) in
        name_differences(&names, &like_names, if is_table { "column" } else { "item" })
    {
        let step = own_items
            .iter()
            .chain(&like_items)
            .find(|item| Some(&item[0].details.name[..]) == name && name != Some(b""));
        note(format!("{path}{}", step.map_or("", |item| &item[0].step)), message);
    }
    for (index, like_item) in like_items.iter().enumerate() {
        let at = if names.get(index) == Some(&like_names[index]) {
            Some(index)
        } else {
            names.iter().position(|name| *name == like_names[index] && !name.is_empty())
        };
        if let Some(item) = at.map(|at| own_items[at]) {
            compare(item, like_item, &format!("{path}{}", item[0].step), problems);
        }
    }
}

/// Each with the name that it is about, if it is about one.
fn name_differences<'n>(
    own: &[&'n [u8]],
    like: &[&'n [u8]],
    noun: &str,
) -> Vec<(Option<&'n [u8]>, String)> {
    let [in_own, in_like] = [own, like].map(|names| names.iter().collect::<HashSet<_>>());
    let lacking = like
        .iter()
        .filter(|name| !in_own.contains(name))
        .map(|&name| (Some(name), format!("the {noun} {} of `like` is missing", quoted(name))));
    let extra = own
        .iter()
        .filter(|name| !in_like.contains(name))
        .map(|&name| (Some(name), format!("`like` has no {noun} {}", quoted(name))));
    let all: Vec<_> = lacking.chain(extra).take(limits::PROBLEMS).collect();
    match own.iter().zip(like).find(|(own, like)| own != like) {
        _ if !all.is_empty() || own == like => all,
        Some((own, like)) => vec![(
            None,
            format!(
                "the {noun}s are in another order: {} is where `like` has {}",
                quoted(own),
                quoted(like)
            ),
        )],
        None => {
            vec![(None, format!("it has {} {noun}s, but `like` has {}", own.len(), like.len()))]
        }
    }
}
