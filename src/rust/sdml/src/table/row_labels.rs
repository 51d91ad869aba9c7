//! The row names of joined parts, as R's `rbind` gives them.

use foldhash::{HashMap, HashSet};

use crate::Result;
use crate::mapping::Choice;
use crate::model::{Content, Data, Type};
use crate::object::Object;

/// Some rows of one part.
pub struct PartRows<'r> {
    /// The rows of all the parts before it.
    pub before: usize,
    /// Its own rows that were read.
    pub chosen: &'r Choice,
}

enum Labels {
    /// The numbers of these rows, and what to add to each.
    Numbers(Choice, usize),
    Own(Object),
}

#[derive(Default)]
pub struct RowLabels {
    parts: Vec<Labels>,
    count: usize,
    /// Whether a row has had a name other than its number in the whole table.
    has_other_names: bool,
    /// Whether any row was passed over before the last that was read.
    has_gaps: bool,
}

impl RowLabels {
    pub fn push(&mut self, table: &Object, rows: &PartRows<'_>) -> Result<()> {
        self.count += rows.chosen.count();
        self.has_gaps |= rows.before + rows.chosen.end() > self.count;
        let own = table.attribute("row.names").filter(|_| table.compact_row_names().is_none());
        let own = own.and_then(|names| Some((names, names.data()?))).map(|(names, data)| {
            data.slice(0..data.count())
                .map(|data| names.with_content(Content::Array(Type::INTEGER, data)))
        });
        let numbers = || rows.chosen.positions().map(|row| Some((rows.before + row + 1) as i128));
        let are_numbers = |names: &Object| {
            names
                .data()
                .is_some_and(|data| (0..data.count()).map(|at| data.whole_at(at)).eq(numbers()))
        };
        self.parts.push(match own.transpose()? {
            Some(names) if !are_numbers(&names) => {
                self.has_other_names = true;
                Labels::Own(names)
            }
            // R numbers the rows on only for as long as all before have had their numbers.
            None if self.has_other_names => Labels::Numbers(rows.chosen.clone(), 1),
            _ => Labels::Numbers(rows.chosen.clone(), rows.before + 1),
        });
        Ok(())
    }

    pub fn finish(self, keeps_rows_unnamed: bool) -> Result<Object> {
        if !self.has_other_names && (keeps_rows_unnamed || !self.has_gaps) {
            return Ok(Object::automatic_row_names(self.count));
        }
        let numbers = |labels: &Labels| -> Option<Vec<i32>> {
            match labels {
                Labels::Numbers(rows, added) => {
                    rows.positions().map(|row| i32::try_from(row + added).ok()).collect()
                }
                Labels::Own(Object {
                    content: Content::Array(_, Data::Integers(numbers)), ..
                }) => Some(numbers.clone()),
                Labels::Own(_) => None,
            }
        };
        let all: Option<Vec<i32>> =
            self.parts.iter().map(numbers).collect::<Option<Vec<_>>>().map(|parts| parts.concat());
        let are_distinct = |all: &Vec<i32>| {
            all.is_sorted_by(|one, next| one < next)
                || all.iter().collect::<HashSet<_>>().len() == all.len()
        };
        if let Some(all) = all.filter(are_distinct) {
            return Ok(Object::vector(Type::INTEGER, Data::Integers(all)));
        }
        let mut names: Vec<Vec<u8>> = Vec::new();
        for labels in &self.parts {
            match labels {
                Labels::Numbers(rows, added) => {
                    names.extend(rows.positions().map(|row| (row + added).to_string().into()))
                }
                Labels::Own(own) => match (own.strings(), own.data()) {
                    (Some(texts), _) => {
                        names.extend(texts.iter().map(|name| name.unwrap_or(b"NA").to_vec()))
                    }
                    (_, Some(data)) => names.extend(
                        (0..data.count())
                            .map(|at| data.whole_at(at).unwrap_or(0).to_string().into()),
                    ),
                    _ => {}
                },
            }
        }
        Object::texts(made_unique(&names).iter().map(|name| Some(name.as_slice())))
    }
}

/// As R's `make.unique(names, sep = "")`.
fn made_unique(names: &[Vec<u8>]) -> Vec<Vec<u8>> {
    let mut taken: HashSet<Vec<u8>> = names.iter().cloned().collect();
    let mut counts: HashMap<&[u8], usize> = HashMap::default();
    let mut unique = |name: &'_ Vec<u8>, count: &mut usize| loop {
        let made =
            if *count == 0 { name.clone() } else { [name, count.to_string().as_bytes()].concat() };
        *count += 1;
        if *count == 1 || taken.insert(made.clone()) {
            return made;
        }
    };
    names.iter().map(|name| unique(name, counts.entry(name).or_default())).collect()
}
