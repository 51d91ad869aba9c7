//! Builds one column from its fields, in memory or in a temporary file.

use std::sync::Arc;

use sdml::Result;
use sdml::mapping::{Encoding, Escapes};
use sdml::model::{DAY, Data, NA_INTEGER, NA_REAL, Strings, Type};
use sdml::object::{Object, Spool};
use sdml::xml::is_xml_text;

use super::evidence::{ColumnType, Evidence, Token};
use super::head::Head;
use super::number::usual_real;
use super::options::{CsvOptions, DecimalMark};
use super::records::Field;

/// What all the columns of a file share.
#[derive(Clone, Copy)]
pub struct FieldContext<'a> {
    pub options: &'a CsvOptions,
    pub head: &'a Head,
    pub separator: u8,
}

pub struct ColumnBuilder {
    pub column_type: ColumnType,
    pub evidence: Evidence,
    /// The values since the last of the pieces that are in the spool.
    values: Data,
    pieces: Vec<Data>,
    escapes: Escapes,
}

fn no_values(column_type: ColumnType) -> Data {
    match column_type {
        ColumnType::Logical | ColumnType::Integer(_) => Data::Integers(Vec::new()),
        ColumnType::Real(_) | ColumnType::Date(_) | ColumnType::Time(_) => Data::Reals(Vec::new()),
        ColumnType::Text | ColumnType::Codes => Data::Strings(Strings::default()),
    }
}

impl ColumnBuilder {
    pub fn new(column_type: ColumnType) -> Self {
        let (values, evidence) = (no_values(column_type), Evidence::default());
        Self { column_type, evidence, values, pieces: Vec::new(), escapes: Vec::new() }
    }

    /// A value that does not fit the reading is missing, and the evidence says so.
    pub fn add<'t>(
        &mut self,
        fields: impl ExactSizeIterator<Item = Field<'t>>,
        context: FieldContext<'_>,
    ) -> Result<()> {
        let Self { column_type, evidence, values, .. } = self;
        let FieldContext { options, head, separator } = context;
        let takes_shortcut = *column_type == ColumnType::Real(DecimalMark::Point)
            && options.missing.is_none()
            && evidence.knows_point_numbers();
        let mut token = |field: Field<'_>| {
            if evidence.is_settled() {
                return Token::Text;
            }
            let token = Token::of(field.text, options);
            evidence.note(&token, field, separator);
            token
        };
        let number = |token: Token| match (token, *column_type) {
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
            _ => None,
        };
        match values {
            Data::Integers(values) => {
                values.try_reserve(fields.len())?;
                values
                    .extend(fields.map(|field| {
                        number(token(field)).map_or(NA_INTEGER, |value| value as i32)
                    }));
            }
            Data::Reals(values) => {
                values.try_reserve(fields.len())?;
                let mut usual_count = 0;
                values.extend(fields.map(|field| {
                    let usual = if takes_shortcut { usual_real(field.text) } else { None };
                    usual_count += u64::from(usual.is_some());
                    usual.or_else(|| number(token(field))).unwrap_or(NA_REAL)
                }));
                evidence.count_numbers(usual_count);
            }
            Data::Strings(strings) => {
                for field in fields {
                    token(field);
                    let text = if head.is_spaced && !field.is_quoted {
                        field.text.trim_ascii()
                    } else {
                        field.text
                    };
                    let is_missing =
                        match (field.is_quoted && head.has_bare_fields, &options.missing) {
                            (true, None) => false,
                            (true, Some(_)) => !text.is_empty() && options.is_missing(text),
                            (false, _) => {
                                text.is_empty()
                                    || (options.is_missing(text)
                                        && *column_type != ColumnType::Codes)
                            }
                        };
                    strings.push((!is_missing).then_some(text))?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Takes the values that are in memory, and notes the strings that XML cannot hold as they are.
    fn take_values(&mut self) -> Data {
        let values = std::mem::replace(&mut self.values, no_values(self.column_type));
        if let Data::Strings(strings) = &values {
            if !is_xml_text(strings.bytes()) {
                let start: usize = self.pieces.iter().map(Data::count).sum();
                let unfit = strings
                    .iter()
                    .enumerate()
                    .filter(|(_, text)| text.is_some_and(|text| !is_xml_text(text)));
                self.escapes.extend(unfit.map(|(at, _)| (start + at, Encoding::Utf8)));
            }
        }
        values
    }

    pub fn spill(&mut self, spool: &Arc<Spool>) -> Result<()> {
        let piece = spool.take(self.take_values())?;
        self.pieces.push(piece);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Object> {
        let last = self.take_values();
        let data = if self.pieces.is_empty() {
            last
        } else {
            Data::concat(self.pieces.into_iter().chain([last]))?
        };
        let kind = match self.column_type {
            ColumnType::Logical => Type::Logical,
            ColumnType::Integer(_) => Type::INTEGER,
            ColumnType::Real(_) | ColumnType::Date(_) | ColumnType::Time(_) => Type::REAL,
            ColumnType::Text | ColumnType::Codes => Type::Character,
        };
        let mut column = Object::vector(kind, data);
        match self.column_type {
            ColumnType::Date(_) => column.set_attribute("class", Object::words(["Date"])),
            ColumnType::Time(_) => {
                column.set_attribute("class", Object::words(["POSIXct", "POSIXt"]));
                column.set_attribute("tzone", Object::words(["UTC"]));
            }
            _ if !self.escapes.is_empty() => column.marks_mut().escapes = self.escapes,
            _ => {}
        }
        Ok(column)
    }
}
