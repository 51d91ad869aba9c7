//! Spells dates, times and durations.

use std::io::Write;
use std::sync::Arc;

use sdml::Result;
use sdml::mapping::Zones;
use sdml::model::{DAY, Zone};
use sdml::text::time::{write_nanoseconds, write_time};

use super::style::Spelling;
use crate::losses::LossKind;
use crate::plain::{Column, PlainTable, PlainType, instant};

const BILLION: i128 = 1_000_000_000;
const DATE_BYTES: usize = "CCYY-MM-DD".len();
const OFFSET_BYTES: usize = "+00:00".len();

pub struct TimeFormat {
    layout: Layout,
    /// The digits of a second, or `None` for as many as each double needs.
    digits: Option<u32>,
    uses_residues: bool,
    pub losses: Vec<(LossKind, &'static str)>,
}

enum Layout {
    Date,
    /// `2020-01-31T12:00:00Z`
    Utc,
    /// `2020-01-31 13:00:00.000000+0100`, with no offset if there is no zone.
    Clock(Option<Arc<Zone>>),
    /// `01:02:03.000000`
    TimeOfDay,
    /// `"1 days 12:00:00"`, from units of so many seconds.
    Days(f64),
}

impl TimeFormat {
    pub fn of(
        table: &PlainTable,
        at: usize,
        spelling: Spelling,
        zones: &mut Zones<'_>,
    ) -> Result<Self> {
        let (column, mut losses) = (&table.columns[at], Vec::new());
        let dtype = column.dtype.as_deref().unwrap_or_default();
        let is_outside_day = |_, value: f64| value < 0.0 || value >= DAY as f64;
        let layout = match (&column.plain_type, spelling) {
            (PlainType::Time(zone), Spelling::R) => {
                let what = "the time zone (the same moments were written in UTC)";
                losses.extend((zone != "UTC" && zone != "GMT").then_some((LossKind::Type, what)));
                Layout::Utc
            }
            (PlainType::Time(zone), _) if zone == "UTC" && is_naive(dtype) => Layout::Clock(None),
            (PlainType::Time(zone), _) => Layout::Clock(Some(table.zone(at, zone, zones)?)),
            (&PlainType::Duration(1.0), _)
                if (dtype.contains("time32") || dtype.contains("time64"))
                    && !table.any_number(at, is_outside_day)? =>
            {
                Layout::TimeOfDay
            }
            (&PlainType::Duration(unit), _) => Layout::Days(unit),
            _ => Layout::Date,
        };
        let is_stale = |row, value| column.nanoseconds_past(row, value).is_none();
        let uses_residues = column.has_residues() && !table.any_number(at, is_stale)?;
        let mut format = Self { layout, digits: None, uses_residues, losses };
        if uses_residues {
            format.digits = Some(column.noted_digits().unwrap_or(9));
        } else if !matches!(format.layout, Layout::Date | Layout::Utc) {
            format.settle_digits(table, at)?;
        }
        Ok(format)
    }

    /// The fewest digits that pandas would have and that lose nothing.
    fn settle_digits(&mut self, table: &PlainTable, at: usize) -> Result<()> {
        let unit = self.unit();
        for digits in table.columns[at].noted_digits().into_iter().chain([6, 9]) {
            let per_unit = unit * 10_f64.powi(digits as i32);
            let is_changed = |_, value: f64| {
                let (whole, fraction) = (value.trunc(), value.fract());
                value.is_finite()
                    && whole + (fraction * per_unit).round() / per_unit != value
                    && (value * per_unit).round() / per_unit != value
            };
            self.digits = Some(digits);
            if !table.any_number(at, is_changed)? {
                return Ok(());
            }
        }
        self.losses.push((LossKind::Values, "the digits past nanoseconds"));
        Ok(())
    }

    fn unit(&self) -> f64 {
        if let Layout::Days(unit) = self.layout { unit } else { 1.0 }
    }

    /// Whole seconds, and the nanoseconds after them.
    fn exact(&self, column: &Column, row: usize, value: f64, digits: u32) -> Option<(i64, u32)> {
        let (step, unit) = (10_i128.pow(9 - digits), self.unit());
        let whole = Some(value.trunc()).filter(|whole| whole.abs() < 1e18)? as i128;
        let ticks = (value.fract() * (unit * 10_f64.powi(digits as i32))).round_ties_even() as i128;
        let past = if self.uses_residues { column.nanoseconds_past(row, value)? } else { 0 };
        let all = whole * unit as i128 * BILLION + ticks * step + i128::from(past);
        Some((i64::try_from(all.div_euclid(BILLION)).ok()?, all.rem_euclid(BILLION) as u32))
    }

    /// `None` if the value is out of range.
    #[inline]
    pub fn write(&self, column: &Column, row: usize, value: f64, out: &mut Vec<u8>) -> Option<()> {
        let start = out.len();
        let Some(digits) = self.digits else {
            let is_date = matches!(self.layout, Layout::Date);
            let seconds = if is_date { value * DAY as f64 } else { value };
            instant(seconds)?;
            write_time(out, seconds, 0);
            out.truncate(out.len() - OFFSET_BYTES);
            out.push(b'Z');
            if is_date && value.fract() == 0.0 {
                out.truncate(start + DATE_BYTES);
            }
            return Some(());
        };
        let (seconds, nanoseconds) = self.exact(column, row, value, digits)?;
        match &self.layout {
            Layout::Date | Layout::Utc => {
                write_nanoseconds(out, instant(seconds as f64)?, nanoseconds, 0);
                out.truncate(out.len() - OFFSET_BYTES);
                out.push(b'Z');
            }
            Layout::Clock(zone) => {
                let known = zone.as_ref().and_then(|zone| zone.offset_at(instant(value)?));
                // An offset is written in minutes, and any is exact.
                let offset = known.filter(|offset| offset % 60 == 0).unwrap_or(0);
                instant(seconds as f64 + f64::from(offset))?;
                write_time(out, seconds as f64, offset);
                out[start + DATE_BYTES] = b' ';
                let written: [u8; OFFSET_BYTES] = *out.last_chunk()?;
                out.truncate(out.len() - OFFSET_BYTES);
                write_fraction(out, nanoseconds, digits);
                match zone {
                    Some(zone) if zone.is_utc() => out.push(b'Z'),
                    Some(_) => out.extend(written.into_iter().filter(|&byte| byte != b':')),
                    None => {}
                }
            }
            Layout::TimeOfDay => {
                write_clock(out, seconds);
                write_fraction(out, nanoseconds, digits);
            }
            Layout::Days(_) => {
                let sign = if seconds < 0 { "+" } else { "" };
                write!(out, "\"{} days {sign}", seconds.div_euclid(DAY)).ok()?;
                write_clock(out, seconds.rem_euclid(DAY));
                let digits =
                    [0, 6, 9][usize::from(nanoseconds > 0) + usize::from(nanoseconds % 1000 > 0)];
                write_fraction(out, nanoseconds, digits);
                out.push(b'"');
            }
        }
        Some(())
    }
}

fn is_naive(dtype: &str) -> bool {
    (dtype.starts_with("datetime64") || dtype.contains("timestamp[")) && !dtype.contains(',')
}

fn write_digits(out: &mut Vec<u8>, value: u32, digits: u32) {
    out.extend((0..digits).rev().map(|place| b'0' + (value / 10_u32.pow(place) % 10) as u8));
}

fn write_clock(out: &mut Vec<u8>, seconds: i64) {
    for part in [seconds / 3600, seconds / 60 % 60, seconds % 60] {
        write_digits(out, part as u32, 2);
        out.push(b':');
    }
    out.pop();
}

fn write_fraction(out: &mut Vec<u8>, nanoseconds: u32, digits: u32) {
    out.extend((digits > 0).then_some(b'.'));
    write_digits(out, nanoseconds / 10_u32.pow(9 - digits), digits);
}
