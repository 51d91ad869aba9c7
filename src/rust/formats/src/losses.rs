//! What a target could not hold, and the one warning that tells of it.

use foldhash::HashMap;

/// From the gravest to the least grave, which is the order of the warning.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LossKind {
    /// Some values were changed or left out.
    Values,
    /// The values are all there in a simpler type, as the labels of a factor are in text.
    Type,
    /// A label, a unit, a class or the like.
    Description,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Loss {
    pub kind: LossKind,
    /// Such as "the row names".
    pub what: String,
    /// The name of a column, or of a table.
    pub place: String,
}

/// Things that were lost, and the places that lost all of them.
struct Group<'l> {
    kind: LossKind,
    things: Vec<&'l str>,
    places: Vec<&'l str>,
}

/// Such as `the row names of the table; the attribute "label" of age, sex`.
pub fn list_all(losses: &[Loss]) -> String {
    listing(&by_thing(losses), usize::MAX)
}

/// The same in about so many bytes, however much was lost.
pub fn summarize(losses: &[Loss], bytes: usize) -> String {
    let groups = by_places(by_thing(losses));
    let attempts = [usize::MAX, 50, 20, 10, 5, 3].map(|most| listing(&groups, most));
    let fitting = attempts.iter().find(|text| text.len() <= bytes);
    fitting.cloned().unwrap_or_else(|| listing(&groups, 2))
}

fn by_thing(losses: &[Loss]) -> Vec<Group<'_>> {
    let (mut groups, mut found) = (Vec::new(), HashMap::default());
    for Loss { kind, what, place } in losses {
        let at = *found.entry(what).or_insert_with(|| {
            groups.push(Group { kind: *kind, things: vec![what], places: Vec::new() });
            groups.len() - 1
        });
        groups[at].places.push(place);
    }
    groups.sort_by_key(|group| group.kind);
    groups
}

/// Joins the groups of one kind that have the same places.
fn by_places(groups: Vec<Group<'_>>) -> Vec<Group<'_>> {
    let (mut joined, mut found) = (Vec::new(), HashMap::default());
    for Group { kind, things, places } in groups {
        let at = *found.entry((kind as u8, places.clone())).or_insert_with(|| {
            joined.push(Group { kind, things: Vec::new(), places });
            joined.len() - 1
        });
        joined[at].things.extend(things);
    }
    joined
}

fn listing(groups: &[Group<'_>], most: usize) -> String {
    let phrase = |group: &Group<'_>| {
        format!("{} of {}", first(&group.things, " and ", most), first(&group.places, ", ", most))
    };
    // Each kind of lost value is worth its words.
    let of_values = groups.iter().filter(|group| group.kind == LossKind::Values).count();
    let shown = most.saturating_add(of_values.min(8));
    let more = (groups.len() > shown).then(|| "and more".to_owned());
    groups.iter().take(shown).map(phrase).chain(more).collect::<Vec<_>>().join("; ")
}

fn first(words: &[&str], separator: &str, most: usize) -> String {
    let shown = words[..words.len().min(most)].join(separator);
    match words.len().saturating_sub(most) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_come_first_and_columns_that_lost_the_same_are_listed_once() {
        let loss = |kind, what: &str, place| Loss { kind, what: what.into(), place };
        let mut losses: Vec<Loss> = (0..300)
            .flat_map(|at| ["labels", "formats"].map(|what| (what, format!("q{at}"))))
            .map(|(what, place)| loss(LossKind::Description, what, place))
            .collect();
        losses.push(loss(LossKind::Values, "the Inf", "weight".into()));
        assert_eq!(
            summarize(&losses, 80),
            "the Inf of weight; labels and formats of q0, q1, q2, q3, q4 and 295 more"
        );
        assert_eq!(list_all(&losses).matches("q299").count(), 2);
    }
}
