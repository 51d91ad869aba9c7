//! Gathers what the values of a column say about its type, and decides it.

use sdml::error::quoted;

use super::number::{Number, Numeral, numeral};
use super::options::{CsvOptions, DateOrder, DecimalMark};
use super::records::Field;
use super::stamp::{Timestamp, timestamp};
use crate::cells::notes::Cause;

/// What one field could be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Missing,
    Logical(bool),
    Number([Option<Number>; 2]),
    Timestamp(Timestamp),
    Code,
    Text,
}

/// How a column is read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ColumnType {
    Logical,
    Integer(DecimalMark),
    Real(DecimalMark),
    Date(DateOrder),
    Time(DateOrder),
    Text,
    /// Text in which NA is a value.
    Codes,
}

/// A column that stays text, although it could be more: why, and a value that shows it.
pub type TypeWarning = (Cause, String);

#[derive(Clone, Default)]
pub struct Evidence {
    logicals: u64,
    numbers: u64,
    moments: u64,
    texts: u64,
    has_codes: bool,
    has_na: bool,
    /// Some text is other than two bare capitals, as the code of Namibia is.
    has_words: bool,
    /// Some number or logical value is not in quotes, or has to be.
    has_bare_values: bool,
    marks: [UnderMark; 2],
    has_marks: bool,
    misfit_orders: [bool; 3],
    orders_differ: bool,
    has_short_years: bool,
    has_clocks: bool,
    /// Whether some moments have no offset, and whether some have one.
    offsets: [bool; 2],
    first_text: Option<String>,
    first_unclear: Option<String>,
}

/// What the numbers of a column are under one decimal mark.
#[derive(Clone, Copy, Default)]
struct UnderMark {
    has_misfits: bool,
    /// Some number has this mark, and could not have the other.
    is_shown: bool,
    is_grouped: bool,
    needs_reals: bool,
}

impl Token {
    #[inline(always)]
    pub fn of(text: &[u8], options: &CsvOptions) -> Self {
        match text.trim_ascii() {
            text if text.is_empty() || options.is_missing(text) => Self::Missing,
            b"TRUE" | b"True" | b"true" => Self::Logical(true),
            b"FALSE" | b"False" | b"false" => Self::Logical(false),
            // Looking for a number in an ISO date would only cost time.
            text @ [_, _, _, _, b'-', _, _, b'-', ..] => {
                timestamp(text).map_or(Self::Text, Self::Timestamp)
            }
            text => match numeral(text) {
                Numeral::Number(readings) => Self::Number(readings),
                Numeral::Code => Self::Code,
                Numeral::Other => timestamp(text).map_or(Self::Text, Self::Timestamp),
            },
        }
    }
}

impl Evidence {
    /// Whether no more values can change what is decided or said.
    #[inline]
    pub fn is_settled(&self) -> bool {
        self.has_words && (self.has_codes || self.texts > self.typed() + 100)
    }

    /// Whether one more number that has no comma would only add to the count.
    pub fn knows_point_numbers(&self) -> bool {
        let [point, comma] = self.marks;
        point.is_shown && point.needs_reals && comma.has_misfits && self.has_bare_values
    }

    pub fn count_numbers(&mut self, count: u64) {
        self.numbers += count;
    }

    pub fn is_empty(&self) -> bool {
        self.typed() + self.texts == 0 && !self.has_codes && !self.has_na
    }

    fn typed(&self) -> u64 {
        self.logicals + self.numbers + self.moments
    }

    #[inline(always)]
    pub fn note(&mut self, token: &Token, field: Field<'_>, separator: u8) {
        match token {
            Token::Missing => self.has_na |= field.text == b"NA",
            Token::Logical(_) => {
                self.logicals += 1;
                self.has_bare_values |= !field.is_quoted;
            }
            Token::Number(readings) => {
                self.numbers += 1;
                self.has_bare_values |= !field.is_quoted || field.text.contains(&separator);
                self.note_number(readings, field);
            }
            Token::Timestamp(timestamp) => self.note_timestamp(timestamp, field),
            Token::Code => (self.has_codes, self.has_words) = (true, true),
            Token::Text => {
                self.texts += 1;
                self.has_words |=
                    field.is_quoted || !matches!(field.text, [b'A'..=b'Z', b'A'..=b'Z']);
                self.first_text.get_or_insert_with(|| quoted(field.text));
            }
        }
    }

    #[inline(always)]
    fn note_number(&mut self, readings: &[Option<Number>; 2], field: Field<'_>) {
        for (at, under) in self.marks.iter_mut().enumerate() {
            let Some(number) = readings[at] else {
                under.has_misfits = true;
                continue;
            };
            under.is_shown |= number.has_mark && readings[1 - at].is_none();
            under.is_grouped |= number.is_grouped;
            under.needs_reals |= number.is_real
                || number.value.abs() > f64::from(i32::MAX)
                || (number.value == 0.0 && number.value.is_sign_negative());
            if !self.has_marks && (number.has_mark || number.is_grouped) {
                (self.has_marks, self.first_unclear) = (true, Some(quoted(field.text)));
            }
        }
    }

    #[inline]
    fn note_timestamp(&mut self, timestamp: &Timestamp, field: Field<'_>) {
        self.moments += 1;
        self.has_clocks |= timestamp.has_clock;
        self.offsets[usize::from(timestamp.has_offset)] = true;
        if !timestamp.is_plain {
            let misfits = self.misfit_orders.iter_mut().zip(timestamp.readings);
            misfits.for_each(|(is_misfit, date)| *is_misfit |= date.is_none());
            self.orders_differ |= timestamp.readings[0] != timestamp.readings[1];
            self.has_short_years |= timestamp.has_short_year;
            self.first_unclear.get_or_insert_with(|| quoted(field.text));
        }
    }

    fn has_only_numbers(&self) -> bool {
        self.numbers > 0 && self.numbers == self.typed() + self.texts && !self.has_codes
    }

    fn shows(&self, mark: DecimalMark) -> bool {
        let under = self.marks[mark as usize];
        self.has_only_numbers() && under.is_shown && !under.has_misfits
    }

    fn warning(&self, cause: Cause) -> (ColumnType, Option<TypeWarning>) {
        (ColumnType::Text, Some((cause, self.first_unclear.clone().unwrap_or_default())))
    }

    fn as_numbers(&self, file: &NumberDialect<'_>) -> (ColumnType, Option<TypeWarning>) {
        let under = self.marks[file.mark as usize];
        if under.has_misfits || (under.is_grouped && !file.is_mark_known) {
            let is_stated = file.options.decimal_mark.is_some();
            return self.warning(if is_stated { Cause::Mixed } else { Cause::UnclearNumber });
        }
        (
            if under.needs_reals {
                ColumnType::Real(file.mark)
            } else {
                ColumnType::Integer(file.mark)
            },
            None,
        )
    }

    fn as_timestamps(&self, stated: Option<DateOrder>) -> (ColumnType, Option<TypeWarning>) {
        let order = match (stated, self.misfit_orders) {
            _ if self.offsets == [true; 2] => return self.warning(Cause::Mixed),
            (Some(order), misfits) if misfits[order as usize] => return self.warning(Cause::Mixed),
            (Some(order), _) => order,
            (None, [true, true, true]) => return self.warning(Cause::Mixed),
            _ if self.has_short_years => return self.warning(Cause::UnclearDate),
            (None, [false, false, _]) if self.orders_differ => {
                return self.warning(Cause::UnclearDate);
            }
            (None, [false, ..]) => DateOrder::DayFirst,
            (None, _) => DateOrder::MonthFirst,
        };
        (if self.has_clocks { ColumnType::Time(order) } else { ColumnType::Date(order) }, None)
    }

    fn column_type(&self, file: &NumberDialect<'_>) -> (ColumnType, Option<TypeWarning>) {
        let all = self.typed() + self.texts;
        let is_quoted_text = file.quotes_only_text && !self.has_bare_values;
        match all {
            _ if self.has_codes => (ColumnType::Text, None),
            0 => (ColumnType::Logical, None),
            _ if all == self.moments => self.as_timestamps(file.options.date_order),
            _ if is_quoted_text && self.typed() > self.moments => (ColumnType::Text, None),
            _ if all == self.logicals => (ColumnType::Logical, None),
            _ if all == self.numbers => self.as_numbers(file),
            _ if self.typed() > self.texts => (
                ColumnType::Text,
                Some((Cause::Mixed, self.first_text.clone().unwrap_or_default())),
            ),
            _ if self.has_na && !self.has_words && file.options.missing.is_none() => {
                (ColumnType::Codes, Some((Cause::UnclearMissing, String::new())))
            }
            _ => (ColumnType::Text, None),
        }
    }
}

/// What holds for all the columns of a file.
struct NumberDialect<'o> {
    options: &'o CsvOptions,
    mark: DecimalMark,
    is_mark_known: bool,
    quotes_only_text: bool,
}

/// If the file `quotes_only_text`, a column of numbers that are all in quotes is text.
pub fn decide(
    columns: &[&Evidence],
    options: &CsvOptions,
    separator: u8,
    quotes_only_text: bool,
) -> Vec<(ColumnType, Option<TypeWarning>)> {
    use DecimalMark::{Comma, Point};
    // Between commas, "1,2" could as well be a list.
    let likeliest: &[DecimalMark] = match separator {
        b',' => &[Point],
        b';' => &[Comma, Point],
        _ => &[Point, Comma],
    };
    let is_shown = |&mark: &DecimalMark| columns.iter().any(|column| column.shows(mark));
    let known = options.decimal_mark.or_else(|| likeliest.iter().copied().find(is_shown));
    let (mark, is_mark_known) = (known.unwrap_or(likeliest[0]), known.is_some());
    let file = NumberDialect { options, mark, is_mark_known, quotes_only_text };
    columns.iter().map(|column| column.column_type(&file)).collect()
}
