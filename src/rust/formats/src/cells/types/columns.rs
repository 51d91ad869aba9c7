//! The columns of a table while its blocks of rows come in.

use std::sync::Arc;

use foldhash::HashMap;
use sdml::error::{counted, quoted};
use sdml::model::Data;
use sdml::object::Spool;
use sdml::{Error, Result};

use super::column::Values;
use super::evidence::{ColumnType, Decision, Evidence, FileMark, TypeWarning};
use super::stated::Statement;
use super::token::{Entry, Place, Rules};

/// With a spool, no more than about this much is kept in memory.
const HELD_BYTES: usize = 48 << 20;

/// The names of the columns, and how each is to be read.
pub struct Plan<'o> {
    pub rules: Rules<'o>,
    pub(super) columns: Vec<ColumnPlan<'o>>,
}

pub(super) struct ColumnPlan<'o> {
    /// Where its cells are, among those of a row.
    pub position: usize,
    pub name: Vec<u8>,
    pub statement: Statement<'o>,
    pub column_type: ColumnType,
}

/// Some rows of each column of a plan.
pub struct Columns {
    pub(super) values: Vec<Values>,
    /// For each column, the earlier values that are in the spool.
    pub(super) pieces: Vec<Vec<Data>>,
    pub(super) rows: usize,
    held_bytes: usize,
}

impl<'o> Plan<'o> {
    /// For the columns at these positions, with the names that were found. A blank name becomes
    /// `V1` and so on. Until [`Self::revise`], a column whose type is to be guessed is logical.
    pub fn new(found: Vec<(usize, Vec<u8>)>, rules: Rules<'o>) -> Result<Self> {
        let stated_names = rules.options.column_names.as_ref();
        if let Some(names) = stated_names.filter(|names| names.len() != found.len()) {
            return Err(Error::content(format!(
                "`col_names` has {}, but the table has {}",
                counted(names.len() as u64, "name"),
                counted(found.len() as u64, "column")
            )));
        }
        let mut models = HashMap::<&[u8], Vec<_>>::default();
        for like in rules.options.like.iter() {
            for (name, model) in like.names().iter().zip(like.items()) {
                models.entry(name.unwrap_or_default()).or_default().insert(0, model);
            }
        }
        let plan = |(at, (position, name)): (usize, (usize, Vec<u8>))| {
            let name = match stated_names {
                Some(names) => names[at].clone().into_bytes(),
                None if name.is_empty() => format!("V{}", at + 1).into_bytes(),
                None => name,
            };
            // Columns of one name take their models in turn.
            let model = models.get_mut(&name[..]).and_then(Vec::pop);
            let statement = Statement::of(&name, rules.options, model)?;
            Ok(ColumnPlan { position, name, statement, column_type: ColumnType::Logical })
        };
        let columns = found.into_iter().enumerate().map(plan).collect::<Result<_>>()?;
        let mut plan = Self { rules, columns };
        plan.revise(&plan.no_rows());
        Ok(plan)
    }

    pub fn names(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.columns.iter().map(|column| &column.name[..])
    }

    pub fn positions(&self) -> impl Iterator<Item = usize> {
        self.columns.iter().map(|column| column.position)
    }

    pub fn no_rows(&self) -> Columns {
        let values = self.columns.iter().map(|column| Values::new(column.column_type)).collect();
        Columns { values, pieces: Vec::new(), rows: 0, held_bytes: 0 }
    }

    /// Converts a block of so many `rows`. The functions take the index of a row in it, and a position.
    #[inline(always)]
    pub fn convert<'t>(
        &self,
        rows: usize,
        entry: impl Fn(usize, usize) -> Entry<'t>,
        place: impl Fn(usize, usize) -> Place<'t>,
    ) -> Result<Columns> {
        let mut block = Columns { rows, ..self.no_rows() };
        for (values, column) in block.values.iter_mut().zip(&self.columns) {
            let ColumnPlan { position, column_type, ref statement, ref name } = *column;
            let entries = (0..rows).map(|row| entry(row, position));
            if statement.stated_type.is_none() {
                values.add_guessed(entries, column_type, &self.rules)?;
            } else {
                let refuse =
                    |row, text: &[u8]| place(row, position).error(&statement.refusal(name, text));
                values.add_stated(entries, column_type, statement, &self.rules, refuse)?;
            }
        }
        Ok(block)
    }

    /// Takes the types that these rows show. If any has changed, the rows must be converted again.
    pub fn revise(&mut self, rows: &Columns) -> bool {
        let (decisions, mut has_changed) = (self.decide(rows), false);
        for (column, decision) in self.columns.iter_mut().zip(decisions) {
            if let Ok((column_type, _)) = decision {
                has_changed |=
                    std::mem::replace(&mut column.column_type, column_type) != column_type;
            }
        }
        has_changed
    }

    /// `Err` for a stated type whose values can be read two ways.
    pub(super) fn decide(&self, rows: &Columns) -> Vec<std::result::Result<Decision, TypeWarning>> {
        let all = || {
            let stated = self.columns.iter().map(|column| column.statement.stated_type);
            rows.values.iter().map(|values| &values.evidence).zip(stated)
        };
        let numeric = all().filter(|(evidence, stated)| evidence.holds_numbers(*stated));
        let mark = FileMark::of(&numeric.map(|own| own.0).collect::<Vec<_>>(), &self.rules);
        let decide = |(evidence, stated): (&Evidence, _)| match stated {
            Some(stated) => evidence.reading(stated, mark, &self.rules),
            None => Ok(evidence.guess(mark, &self.rules)),
        };
        all().map(decide).collect()
    }
}

impl ColumnPlan<'_> {
    pub fn described(&self, example: Option<String>) -> String {
        quoted(&self.name) + &example.map_or(String::new(), |own| format!(" (which has {own})"))
    }
}

impl Columns {
    /// Adds a later block. With a `spool`, the values of a large table are kept there.
    pub fn append(&mut self, block: Self, spool: Option<&Arc<Spool>>) -> Result<()> {
        self.rows += block.rows;
        if self.rows > i32::MAX as usize {
            return Err(Error::limit(format!("a data frame holds {} rows at the most", i32::MAX)));
        }
        for (own, later) in self.values.iter_mut().zip(block.values) {
            self.held_bytes += match &later.data {
                Data::Strings(strings) => strings.byte_len() + 8 * strings.len(),
                Data::Integers(values) => 4 * values.len(),
                other => 8 * other.count(),
            };
            own.append(later)?;
        }
        if let Some(spool) = spool.filter(|_| self.held_bytes > HELD_BYTES) {
            self.pieces.resize_with(self.values.len(), Vec::new);
            for (own, pieces) in self.values.iter_mut().zip(&mut self.pieces) {
                let none = own.data.slice(0..0)?;
                pieces.push(spool.take(std::mem::replace(&mut own.data, none))?);
            }
            self.held_bytes = 0;
        }
        Ok(())
    }
}
