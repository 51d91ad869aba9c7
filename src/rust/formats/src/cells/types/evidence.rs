//! Gathers what the values of a column say about its type, and decides it.

use std::time::{SystemTime, UNIX_EPOCH};

use sdml::error::quoted;

use super::number::{Number, could_be_address, could_be_list};
use super::timestamp::Timestamp;
use super::token::{Entry, Rules, Token};
use crate::cells::options::{DateOrder, DecimalMark, StatedType};
use crate::cells::sheet::Value;
use crate::cells::warnings::Cause;

/// How a column is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColumnType {
    Logical,
    Integer(DecimalMark),
    Integer64(DecimalMark),
    Real(DecimalMark),
    Date(DateOrder),
    Time(DateOrder),
    Duration(DecimalMark),
    Text,
    /// Text in which NA is a value.
    Codes,
}

/// What to say of a column: the cause, and a value that shows it.
pub type TypeWarning = (Cause, Option<String>);

pub type Decision = (ColumnType, Option<TypeWarning>);

#[derive(Clone, Default)]
pub struct Evidence {
    logicals: u64,
    numbers: u64,
    timestamps: u64,
    durations: u64,
    texts: u64,
    has_codes: bool,
    has_long_decimals: bool,
    /// The text NA, without quotes and on a sheet.
    has_bare_na: bool,
    has_stored_na: bool,
    /// Some text is other than two bare capitals, as the code of Namibia is.
    has_words: bool,
    /// Some number or logical value is not in quotes, or has to be.
    has_bare_values: bool,
    marks: [UnderMark; 2],
    has_marks: bool,
    misfit_orders: [bool; 3],
    orders_differ: bool,
    has_short_years: bool,
    /// Under each order, the last of the dates whose years have two digits.
    latest: [f64; 3],
    has_clocks: bool,
    /// Whether some times have no offset, and whether some have one.
    offsets: [bool; 2],
    first_text: Option<String>,
    first_unclear: Option<String>,
}

/// What the numbers of a column are under one decimal mark.
#[derive(Clone, Copy, Default)]
struct UnderMark {
    has_misfits: bool,
    /// Some number could not have the other mark.
    is_shown: bool,
    /// Nor could it be a list, such as 1,2.
    is_certain: bool,
    is_grouped: bool,
    needs_reals: bool,
}

/// The decimal mark of a file, and how well its columns show it.
#[derive(Clone, Copy)]
pub struct FileMark {
    mark: DecimalMark,
    is_stated: bool,
    is_shown: bool,
    is_certain: bool,
}

impl Evidence {
    /// Whether no more values can change what is decided or said of a CSV file.
    #[inline]
    pub fn is_settled(&self) -> bool {
        self.has_words && (self.has_codes || self.texts > self.typed() + 100)
    }

    /// Whether one more number that has no comma would only add to the count.
    #[inline]
    pub fn knows_point_numbers(&self) -> bool {
        let [point, comma] = self.marks;
        point.is_certain && point.needs_reals && comma.has_misfits && self.has_bare_values
    }

    pub fn count_numbers(&mut self, count: u64) {
        self.numbers += count;
    }

    fn typed(&self) -> u64 {
        self.logicals + self.numbers + self.timestamps + self.durations
    }

    /// Adds what later rows have shown.
    pub fn add(&mut self, later: Self) {
        self.logicals += later.logicals;
        self.numbers += later.numbers;
        self.timestamps += later.timestamps;
        self.durations += later.durations;
        self.texts += later.texts;
        self.has_codes |= later.has_codes;
        self.has_long_decimals |= later.has_long_decimals;
        self.has_bare_na |= later.has_bare_na;
        self.has_stored_na |= later.has_stored_na;
        self.has_words |= later.has_words;
        self.has_bare_values |= later.has_bare_values;
        self.has_marks |= later.has_marks;
        self.orders_differ |= later.orders_differ;
        self.has_short_years |= later.has_short_years;
        self.has_clocks |= later.has_clocks;
        for at in 0..2 {
            let (own, more) = (&mut self.marks[at], later.marks[at]);
            own.has_misfits |= more.has_misfits;
            own.is_shown |= more.is_shown;
            own.is_certain |= more.is_certain;
            own.is_grouped |= more.is_grouped;
            own.needs_reals |= more.needs_reals;
            self.offsets[at] |= later.offsets[at];
        }
        for at in 0..3 {
            self.misfit_orders[at] |= later.misfit_orders[at];
            self.latest[at] = self.latest[at].max(later.latest[at]);
        }
        self.first_text = self.first_text.take().or(later.first_text);
        self.first_unclear = self.first_unclear.take().or(later.first_unclear);
    }

    #[inline(always)]
    pub fn note(&mut self, token: &Token, entry: Entry<'_>, rules: &Rules<'_>) {
        match token {
            Token::Missing => match entry {
                Entry::Bare(text) | Entry::Quoted(text) => self.has_bare_na |= text == b"NA",
                Entry::Stored(value) => {
                    self.has_stored_na |=
                        matches!(value, Value::Text(_)) && entry.string(rules, false).is_some();
                }
            },
            Token::Logical(_) => {
                self.logicals += 1;
                self.has_bare_values |= !matches!(entry, Entry::Quoted(_));
            }
            Token::Number(readings) => {
                self.numbers += 1;
                self.has_bare_values |= match entry {
                    Entry::Quoted(text) => rules.separator.is_some_and(|own| text.contains(&own)),
                    _ => true,
                };
                self.note_number(readings, entry, rules);
            }
            Token::Timestamp(timestamp) => self.note_timestamp(timestamp, entry, rules),
            Token::Duration(_) => self.durations += 1,
            Token::Code => (self.has_codes, self.has_words) = (true, true),
            Token::LongDecimal => (self.numbers, self.has_long_decimals) = (self.numbers + 1, true),
            Token::Text => {
                self.texts += 1;
                self.has_words |= !matches!(entry, Entry::Bare([b'A'..=b'Z', b'A'..=b'Z']));
                self.first_text.get_or_insert_with(|| quoted(entry.text(rules)));
            }
        }
    }

    #[inline(always)]
    fn note_number(&mut self, readings: &[Option<Number>; 2], entry: Entry<'_>, rules: &Rules<'_>) {
        for (at, under) in self.marks.iter_mut().enumerate() {
            let Some(number) = readings[at] else {
                under.has_misfits = true;
                continue;
            };
            if readings[1 - at].is_none() && !under.is_certain {
                let text = entry.text(rules);
                under.is_shown |= !could_be_address(&text);
                under.is_certain =
                    !could_be_address(&text) && !could_be_list(&text, rules.separator);
            }
            under.is_grouped |= number.is_grouped;
            under.needs_reals |= number.is_real
                || number.value.abs() > f64::from(i32::MAX)
                || (number.value == 0.0 && number.value.is_sign_negative());
            if !self.has_marks && (number.has_mark || number.is_grouped) {
                (self.has_marks, self.first_unclear) = (true, Some(quoted(entry.text(rules))));
            }
        }
    }

    #[inline]
    fn note_timestamp(&mut self, timestamp: &Timestamp, entry: Entry<'_>, rules: &Rules<'_>) {
        self.timestamps += 1;
        self.has_clocks |= timestamp.has_clock;
        self.offsets[usize::from(timestamp.has_offset)] = true;
        if !timestamp.is_plain {
            for (at, reading) in timestamp.readings.into_iter().enumerate() {
                self.misfit_orders[at] |= reading.is_none();
                let guessed = reading.filter(|_| timestamp.has_short_year);
                self.latest[at] = self.latest[at].max(guessed.unwrap_or(0.0));
            }
            self.orders_differ |= timestamp.readings[0] != timestamp.readings[1];
            self.has_short_years |= timestamp.has_short_year;
            self.first_unclear.get_or_insert_with(|| quoted(entry.text(rules)));
        }
    }

    fn unclear(&self, cause: Cause) -> TypeWarning {
        (cause, self.first_unclear.clone())
    }

    /// What is doubtful about the numbers under the file's mark. `Err` if they cannot be read.
    fn check_mark(&self, file: FileMark) -> Result<Option<TypeWarning>, TypeWarning> {
        let [under, other] = [0, 1].map(|at| self.marks[file.mark as usize ^ at]);
        let has_only_addresses = other.has_misfits && !under.is_shown && !file.is_stated;
        if under.is_grouped && (!file.is_shown || has_only_addresses) {
            return Err(self.unclear(Cause::UnclearNumber));
        }
        let depends = self.has_marks && !other.has_misfits && file.is_shown && !file.is_certain;
        Ok(depends.then(|| self.unclear(Cause::WeakMark(file.mark == DecimalMark::Comma))))
    }

    fn as_numbers(&self, file: FileMark) -> Result<Decision, TypeWarning> {
        let under = self.marks[file.mark as usize];
        if self.has_long_decimals {
            return Err((Cause::LongDecimal, None));
        }
        if under.has_misfits {
            return Err(self.unclear(if file.is_stated {
                Cause::Mixed
            } else {
                Cause::UnclearNumber
            }));
        }
        let column_type = if under.needs_reals { ColumnType::Real } else { ColumnType::Integer };
        Ok((column_type(file.mark), self.check_mark(file)?))
    }

    /// The likeliest order of the dates, and what is doubtful about it. `Err` if it is not known.
    fn order(&self, rules: &Rules<'_>) -> Result<(DateOrder, Option<TypeWarning>), TypeWarning> {
        let order = match (rules.options.date_order, self.misfit_orders) {
            (Some(order), _) => order,
            (None, [true, true, true]) => DateOrder::DayFirst,
            _ if self.has_short_years => return Err(self.unclear(Cause::UnclearDate)),
            (None, [false, false, _]) if self.orders_differ => {
                return Err(self.unclear(Cause::UnclearDate));
            }
            (None, [false, ..]) => DateOrder::DayFirst,
            (None, _) => DateOrder::MonthFirst,
        };
        let now = || SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        let is_future = self.has_short_years && self.latest[order as usize] > now().as_secs_f64();
        Ok((order, is_future.then_some((Cause::FutureDate, None))))
    }

    fn as_timestamps(&self, rules: &Rules<'_>) -> Result<Decision, TypeWarning> {
        let (order, warning) = self.order(rules)?;
        let lacks_zone = self.offsets == [true; 2] && rules.options.zone.is_none();
        if lacks_zone || self.misfit_orders[order as usize] {
            return Err(self.unclear(Cause::Mixed));
        }
        Ok((
            if self.has_clocks { ColumnType::Time(order) } else { ColumnType::Date(order) },
            warning,
        ))
    }

    /// A column that could be more, but is in doubt, stays text.
    pub fn guess(&self, file: FileMark, rules: &Rules<'_>) -> Decision {
        let all = self.typed() + self.texts;
        let is_quoted_text = rules.quotes_only_text && !self.has_bare_values;
        // On a sheet, one value among texts has lost its type.
        let is_mixed = self.typed() > if rules.separator.is_some() { self.texts } else { 0 };
        let decision = match all {
            _ if self.has_codes => Ok((ColumnType::Text, None)),
            0 if self.has_stored_na => Ok((ColumnType::Text, None)),
            0 => Ok((ColumnType::Logical, None)),
            _ if all == self.timestamps => self.as_timestamps(rules),
            _ if all == self.durations => Ok((ColumnType::Duration(file.mark), None)),
            _ if is_quoted_text && self.typed() > self.timestamps && !self.has_long_decimals => {
                Ok((ColumnType::Text, None))
            }
            _ if all == self.logicals => Ok((ColumnType::Logical, None)),
            _ if all == self.numbers => self.as_numbers(file),
            _ if is_mixed => Err((Cause::Mixed, self.first_text.clone())),
            _ => Ok(self.as_text(rules)),
        };
        decision.unwrap_or_else(|warning| (ColumnType::Text, Some(warning)))
    }

    fn as_text(&self, rules: &Rules<'_>) -> Decision {
        let has_only_codes = self.texts > 0 && self.typed() == 0 && !self.has_words;
        if has_only_codes && self.has_bare_na && rules.options.missing.is_none() {
            (ColumnType::Codes, Some((Cause::UnclearMissing, None)))
        } else {
            (ColumnType::Text, None)
        }
    }

    /// How to read the values as the type that the caller has stated. `Err` if more must be stated.
    pub fn reading(
        &self,
        stated: StatedType,
        file: FileMark,
        rules: &Rules<'_>,
    ) -> Result<Decision, TypeWarning> {
        let numbers =
            |kind: fn(DecimalMark) -> ColumnType| Ok((kind(file.mark), self.check_mark(file)?));
        let dates = |kind: fn(DateOrder) -> ColumnType| {
            let serials = (self.numbers > 0).then_some((Cause::SerialDate, None));
            self.order(rules).map(|(order, warning)| (kind(order), warning.or(serials)))
        };
        match stated {
            StatedType::Character | StatedType::Factor => Ok(self.as_text(rules)),
            StatedType::Logical => Ok((ColumnType::Logical, None)),
            StatedType::Integer => numbers(ColumnType::Integer),
            StatedType::Integer64 => numbers(ColumnType::Integer64),
            StatedType::Double => numbers(ColumnType::Real),
            StatedType::Duration(_) => numbers(ColumnType::Duration),
            StatedType::Date => dates(ColumnType::Date),
            StatedType::Time => dates(ColumnType::Time),
        }
    }

    /// Whether the column is one of numbers, which can show the decimal mark.
    pub fn holds_numbers(&self, stated: Option<StatedType>) -> bool {
        match stated {
            None => self.numbers == self.typed() + self.texts && !self.has_codes,
            Some(stated) => !matches!(stated, StatedType::Character | StatedType::Factor),
        }
    }
}

impl FileMark {
    /// From the columns that hold numbers.
    pub fn of(columns: &[&Evidence], rules: &Rules<'_>) -> Self {
        use DecimalMark::{Comma, Point};
        if let Some(mark) = rules.options.decimal_mark {
            return Self { mark, is_stated: true, is_shown: true, is_certain: true };
        }
        // Between commas, "1,2" could as well be a list.
        let likeliest: &[DecimalMark] = match rules.separator {
            Some(b',') => &[Point],
            Some(b';') => &[Comma, Point],
            _ => &[Point, Comma],
        };
        let shown = |&mark: &DecimalMark| {
            let all = columns.iter().map(|column| column.marks[mark as usize]);
            let mut fitting = all.filter(|under| under.is_shown && !under.has_misfits).peekable();
            let is_shown = fitting.peek().is_some();
            Self {
                mark,
                is_stated: false,
                is_shown,
                is_certain: fitting.any(|under| under.is_certain),
            }
        };
        let best =
            likeliest.iter().rev().map(shown).max_by_key(|own| (own.is_certain, own.is_shown));
        best.unwrap_or(Self { mark: Point, is_stated: false, is_shown: false, is_certain: false })
    }
}
