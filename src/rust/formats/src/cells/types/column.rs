//! Turns some rows of one column into values of its type.

use sdml::model::{DAY, Data, NA_INTEGER, NA_REAL, Strings};
use sdml::{Error, Result};

use super::evidence::{ColumnType, Evidence};
use super::number::usual_real;
use super::stated::{self, Statement};
use super::token::{Entry, Rules, Token};
use crate::cells::options::DecimalMark;

/// Values, and what the entries that they came from say about the type.
pub struct Values {
    pub data: Data,
    pub evidence: Evidence,
    /// For each time, whether it had an offset from UTC.
    pub has_offsets: Vec<bool>,
    /// About the first entry that does not fit a stated type.
    pub misfit: Option<Error>,
}

impl Values {
    pub fn new(column_type: ColumnType) -> Self {
        let data = match column_type {
            ColumnType::Logical | ColumnType::Integer(_) => Data::Integers(Vec::new()),
            ColumnType::Integer64(_) => Data::Longs(Vec::new()),
            ColumnType::Text | ColumnType::Codes => Data::Strings(Strings::default()),
            _ => Data::Reals(Vec::new()),
        };
        Self { data, evidence: Evidence::default(), has_offsets: Vec::new(), misfit: None }
    }

    /// An entry that does not fit the type is missing, and the evidence says so.
    #[inline(always)]
    pub fn add_guessed<'t>(
        &mut self,
        entries: impl ExactSizeIterator<Item = Entry<'t>>,
        column_type: ColumnType,
        rules: &Rules<'_>,
    ) -> Result<()> {
        let Self { data, evidence, has_offsets, .. } = self;
        let notes_offsets =
            matches!(column_type, ColumnType::Time(_)) && rules.options.zone.is_some();
        has_offsets.try_reserve(if notes_offsets { entries.len() } else { 0 })?;
        let mut number = |entry: Entry<'_>, evidence: &mut Evidence| {
            let token = entry.token(rules, false);
            evidence.note(&token, entry, rules);
            if notes_offsets {
                has_offsets.push(has_offset(token));
            }
            guessed_number(token, column_type)
        };
        match data {
            Data::Integers(values) => {
                values.try_reserve(entries.len())?;
                let whole = |entry| number(entry, evidence).map_or(NA_INTEGER, |own| own as i32);
                values.extend(entries.map(whole));
            }
            Data::Reals(values) => {
                values.try_reserve(entries.len())?;
                let has_shortcut = column_type == ColumnType::Real(DecimalMark::Point)
                    && rules.options.missing.is_none();
                let (mut takes_shortcut, mut usual_count) = (false, 0);
                values.extend(entries.map(|entry| {
                    if let (true, Entry::Bare(text)) = (takes_shortcut, entry) {
                        if let Some(value) = usual_real(text) {
                            usual_count += 1;
                            return value;
                        }
                    }
                    let value = number(entry, evidence);
                    takes_shortcut = has_shortcut && evidence.knows_point_numbers();
                    value.unwrap_or(NA_REAL)
                }));
                evidence.count_numbers(usual_count);
            }
            Data::Strings(strings) => {
                for entry in entries {
                    if !evidence.is_settled() || matches!(entry, Entry::Stored(_)) {
                        number(entry, evidence);
                    }
                    strings
                        .push(entry.string(rules, column_type == ColumnType::Codes).as_deref())?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// `refuse` makes the error for the entry at an index, which has this text.
    pub fn add_stated<'t>(
        &mut self,
        entries: impl ExactSizeIterator<Item = Entry<'t>>,
        column_type: ColumnType,
        statement: &Statement<'_>,
        rules: &Rules<'_>,
        refuse: impl Fn(usize, &[u8]) -> Error,
    ) -> Result<()> {
        let Self { data, evidence, has_offsets, misfit } = self;
        let notes_offsets = matches!(column_type, ColumnType::Time(_));
        for (index, entry) in entries.enumerate() {
            let token = entry.token(rules, true);
            evidence.note(&token, entry, rules);
            if notes_offsets {
                push(has_offsets, has_offset(token))?;
            }
            let number = || stated::number(entry, token, column_type, rules);
            let mut fits = true;
            let mut or_missing = |is_found: bool| fits = is_found || token == Token::Missing;
            match data {
                Data::Integers(values) => {
                    let value = number();
                    or_missing(value.is_some());
                    push(values, value.map_or(NA_INTEGER, |own| own as i32))?;
                }
                Data::Longs(values) => {
                    let value = stated::integer64(entry, token, column_type, rules);
                    or_missing(value.is_some());
                    push(values, value.unwrap_or(i64::MIN))?;
                }
                Data::Reals(values) => {
                    let value = number().filter(|_| token != Token::Missing);
                    or_missing(value.is_some());
                    push(values, value.unwrap_or(NA_REAL))?;
                }
                Data::Strings(strings) => {
                    let text = entry.string(rules, column_type == ColumnType::Codes);
                    let is_level = |text: &[u8]| statement.level(text).is_some();
                    let text = text.filter(|text| statement.levels.is_none() || is_level(text));
                    or_missing(text.is_some());
                    strings.push(text.as_deref())?;
                }
                _ => {}
            }
            if !fits && misfit.is_none() {
                *misfit = Some(refuse(index, &entry.text(rules)));
            }
        }
        Ok(())
    }

    /// Adds later rows of the same type.
    pub fn append(&mut self, later: Self) -> Result<()> {
        match (&mut self.data, &later.data) {
            (Data::Integers(own), Data::Integers(more)) => extend(own, more),
            (Data::Longs(own), Data::Longs(more)) => extend(own, more),
            (Data::Reals(own), Data::Reals(more)) => extend(own, more),
            (Data::Strings(own), Data::Strings(more)) => own.append(more),
            _ => Err(Error::internal("the blocks of a column differ in type")),
        }?;
        self.evidence.add(later.evidence);
        self.misfit = self.misfit.take().or(later.misfit);
        extend(&mut self.has_offsets, &later.has_offsets)
    }
}

fn has_offset(token: Token) -> bool {
    matches!(token, Token::Timestamp(timestamp) if timestamp.has_offset)
}

#[inline(always)]
fn guessed_number(token: Token, column_type: ColumnType) -> Option<f64> {
    match (token, column_type) {
        (Token::Logical(is_true), _) => Some(f64::from(is_true)),
        (Token::Number(readings), ColumnType::Integer(mark) | ColumnType::Real(mark)) => {
            readings[mark as usize].map(|number| number.value)
        }
        (Token::Timestamp(timestamp), ColumnType::Time(order)) => {
            timestamp.readings[order as usize]
        }
        (Token::Timestamp(timestamp), ColumnType::Date(order)) => {
            timestamp.readings[order as usize].map(|seconds| seconds / DAY as f64)
        }
        (Token::Duration(seconds), _) => Some(seconds),
        _ => None,
    }
}

fn push<T>(values: &mut Vec<T>, value: T) -> Result<()> {
    values.try_reserve(1)?;
    values.push(value);
    Ok(())
}

fn extend<T: Copy>(values: &mut Vec<T>, more: &[T]) -> Result<()> {
    values.try_reserve(more.len())?;
    values.extend_from_slice(more);
    Ok(())
}
