//! Makes a data frame of converted columns: with their levels, zones and other attributes.

use std::collections::BTreeMap;
use std::sync::Arc;

use sdml::error::quoted;
use sdml::mapping::attributes::{Subject, subject_of};
use sdml::mapping::{ArrayMeaning, Encoding, Zones};
use sdml::model::{Data, NA_INTEGER, Type, Zone};
use sdml::object::{Object, Spool};
use sdml::text::time::{is_writable_time, whole_seconds};
use sdml::xml::is_xml_text;
use sdml::{Error, Result};

use super::columns::{ColumnPlan, Columns, Plan};
use super::evidence::ColumnType;
use crate::cells::options::StatedType;
use crate::cells::sheet::Value;
use crate::cells::warnings::{Cause, Warnings};

/// What the tables of one file are made with.
pub struct Output<'a, 'z> {
    /// With it, the values of a large table are kept there and not in memory.
    pub spool: Option<Arc<Spool>>,
    pub zones: &'a mut Zones<'z>,
    pub warnings: Warnings,
}

/// The values of a column, in order. Those in the spool are looked at one piece at a time.
struct Pieces<'s> {
    all: Vec<Data>,
    spool: Option<&'s Arc<Spool>>,
}

impl Plan<'_> {
    /// The rows must have been converted with the types that they show. `place` says where the
    /// column at a position is, if its name does not suffice.
    pub fn finish(
        &self,
        mut rows: Columns,
        place: impl Fn(usize) -> String,
        output: &mut Output<'_, '_>,
    ) -> Result<Object> {
        let decisions = self.decide(&rows);
        rows.pieces.resize_with(self.columns.len(), Vec::new);
        let converted = rows.values.into_iter().zip(rows.pieces);
        let mut vectors = Vec::new();
        for ((column, decision), (values, mut all)) in
            self.columns.iter().zip(decisions).zip(converted)
        {
            let described = |example| column.described(example) + &place(column.position);
            let (_, warning) = decision.map_err(|(cause, example)| {
                Error::content(format!("the column {} {}", described(example), cause.as_refusal()))
            })?;
            values.misfit.map_or(Ok(()), Err)?;
            let unfit = column.statement.is_unfit.then_some((Cause::UnfitModel, None));
            for (cause, example) in warning.into_iter().chain(unfit) {
                output.warnings.add(cause, described(example));
            }
            all.push(values.data);
            let spool = output.spool.clone();
            let mut pieces = Pieces { all, spool: spool.as_ref() };
            let zone = self.rules.options.zone.as_ref().or(column.statement.zone.as_ref());
            if let Some(zone) = zone.filter(|_| matches!(column.column_type, ColumnType::Time(_))) {
                if to_instants(&mut pieces, &values.has_offsets, zone, column, output.zones)? {
                    output.warnings.add(Cause::RepeatedHour, described(None));
                }
            }
            vectors.push(vector(pieces, column, zone.map_or("UTC", String::as_str))?);
        }
        let mut frame = Object::list(vectors);
        if self.names().all(is_xml_text) {
            let names = self.names().map(|name| Some(String::from_utf8_lossy(name)));
            frame.shape.dims[0].names = names.collect();
        } else {
            frame.set_attribute("names", Object::texts(self.names().map(Some))?);
        }
        frame.set_attribute("class", Object::words(["data.frame"]));
        frame.set_attribute("row.names", Object::automatic_row_names(rows.rows));
        let like = self.rules.options.like.as_ref();
        let is_lent = |name: &str| {
            name == "label"
                || matches!(subject_of(name), Some(Subject::Columns | Subject::HostType))
        };
        frame.attributes.extend(
            like.iter().flat_map(|like| &like.attributes).filter(|own| is_lent(&own.0)).cloned(),
        );
        if like.is_some() && self.columns.iter().all(|column| column.statement.model.is_none()) {
            output.warnings.other.push(format!(
                "no column{} has a name that is in `like`",
                place(self.positions().next().unwrap_or(0))
            ));
        }
        Ok(frame)
    }
}

impl Pieces<'_> {
    /// `visit` also gets the row that a piece starts at.
    fn each(&self, mut visit: impl FnMut(usize, &Data) -> Result<()>) -> Result<()> {
        let mut start = 0;
        for piece in &self.all {
            match piece {
                Data::Lent(_) => visit(start, &piece.slice(0..piece.count())?),
                _ => visit(start, piece),
            }?;
            start += piece.count();
        }
        Ok(())
    }

    fn change(&mut self, mut change: impl FnMut(usize, &Data) -> Result<Data>) -> Result<()> {
        let (mut changed, spool) = (Vec::new(), self.spool.filter(|_| self.all.len() > 1));
        self.each(|start, piece| {
            let piece = change(start, piece)?;
            changed.push(if let Some(spool) = spool { spool.take(piece)? } else { piece });
            Ok(())
        })?;
        self.all = changed;
        Ok(())
    }

    fn change_reals<T>(
        &mut self,
        kind: fn(Vec<T>) -> Data,
        mut change: impl FnMut(usize, f64) -> Result<T>,
    ) -> Result<()> {
        self.change(|start, piece| {
            (start..)
                .zip(reals(piece))
                .map(|(row, &value)| change(row, value))
                .collect::<Result<_>>()
                .map(kind)
        })
    }
}

fn reals(piece: &Data) -> &[f64] {
    if let Data::Reals(values) = piece { values } else { &[] }
}

fn texts(piece: &Data) -> impl Iterator<Item = Option<&[u8]>> {
    let strings = if let Data::Strings(strings) = piece { Some(strings) } else { None };
    strings.into_iter().flat_map(|strings| strings.iter())
}

/// Takes the times that had no offset for what clocks showed in the zone. Says whether they showed
/// any of them twice.
fn to_instants(
    pieces: &mut Pieces<'_>,
    has_offsets: &[bool],
    name: &str,
    column: &ColumnPlan<'_>,
    zones: &mut Zones<'_>,
) -> Result<bool> {
    let clock = |row: usize, time: f64| {
        (is_writable_time(time) && !has_offsets[row]).then(|| whole_seconds(time))
    };
    pieces.each(|start, piece| {
        let clocks = (start..).zip(reals(piece)).filter_map(|(row, &time)| clock(row, time));
        let around = |clock| Zone::instants_around(clock).into_iter().chain([clock]);
        zones.zone_covering(name, clocks.flat_map(around)).map(drop)
    })?;
    let (zone, mut is_repeated) = (zones.zone_covering(name, std::iter::empty())?, false);
    pieces.change_reals(Data::Reals, |row, time| {
        let Some(clock) = clock(row, time) else { return Ok(time) };
        let offset = zone.offset_for_wall(clock).ok_or_else(|| {
            Error::content(format!(
                "the column {} has {} in row {}, but clocks skipped that time in the zone {} (see `tz`)",
                quoted(&column.name),
                quoted(Value::Timestamp(time, true).text(Default::default())),
                row + 1,
                quoted(name)
            ))
        })?;
        let later = zone.offset_at(Zone::instants_around(clock)[1]).filter(|&own| own != offset);
        is_repeated |= later.is_some_and(|own| zone.offset_at(clock - i64::from(own)) == Some(own));
        Ok(time - f64::from(offset))
    })?;
    Ok(is_repeated)
}

/// Turns texts into the numbers of levels, and gives the levels unless the model has them. They
/// are in the order of their code points, which is the same in any locale.
fn to_factor(pieces: &mut Pieces<'_>, column: &ColumnPlan<'_>) -> Result<Object> {
    let mut levels = BTreeMap::<Vec<u8>, i32>::new();
    if column.statement.levels.is_none() {
        pieces.each(|_, piece| {
            for text in texts(piece).flatten() {
                if !levels.contains_key(text) {
                    levels.insert(text.into(), 0);
                }
            }
            Ok(())
        })?;
        levels.values_mut().zip(1..).for_each(|(number, at)| *number = at);
    }
    let number = |text: &[u8]| column.statement.level(text).or_else(|| levels.get(text).copied());
    pieces.change(|_, piece| {
        Ok(Data::Integers(
            texts(piece).map(|text| text.and_then(number).unwrap_or(NA_INTEGER)).collect(),
        ))
    })?;
    Object::texts(levels.keys().map(|level| Some(&level[..])))
}

/// Dates and times are stored as integers if those of the model are, and they fit.
fn to_integers(pieces: &mut Pieces<'_>) -> Result<bool> {
    let (mut fits, is_integer) =
        (true, |own: &f64| own.fract() == 0.0 && own.abs() <= f64::from(i32::MAX));
    pieces.each(|_, piece| {
        fits &= reals(piece).iter().all(|own| own.is_nan() || is_integer(own));
        Ok(())
    })?;
    if fits {
        let whole = |_, value: f64| Ok(if value.is_nan() { NA_INTEGER } else { value as i32 });
        pieces.change_reals(Data::Integers, whole)?;
    }
    Ok(fits)
}

fn vector(mut pieces: Pieces<'_>, column: &ColumnPlan<'_>, zone: &str) -> Result<Object> {
    let (statement, mut escapes) = (&column.statement, Vec::new());
    let class = |names: &[&str]| ("class", Object::words(names));
    let (mut kind, attributes) = match (column.column_type, statement.stated_type) {
        (_, Some(StatedType::Factor)) => {
            (Type::INTEGER, vec![("levels", to_factor(&mut pieces, column)?), class(&["factor"])])
        }
        (ColumnType::Logical, _) => (Type::Logical, Vec::new()),
        (ColumnType::Integer(_), _) => (Type::INTEGER, Vec::new()),
        (ColumnType::Integer64(_), _) => (Type::INTEGER, vec![class(&["integer64"])]),
        (ColumnType::Real(_), _) => (Type::REAL, Vec::new()),
        (ColumnType::Date(_), _) => (Type::REAL, vec![class(&["Date"])]),
        (ColumnType::Time(_), _) => {
            (Type::REAL, vec![class(&["POSIXct", "POSIXt"]), ("tzone", Object::words([zone]))])
        }
        (ColumnType::Duration(_), stated) => {
            if let Some(StatedType::Duration(unit)) = stated {
                // Arithmetic need not keep the bits that tell NA from NaN.
                let scaled = |_, own: f64| Ok(if own.is_nan() { own } else { own / unit });
                pieces.change_reals(Data::Reals, scaled)?;
            }
            (Type::REAL, vec![class(&["difftime"]), ("units", Object::words(["secs"]))])
        }
        (ColumnType::Text | ColumnType::Codes, _) => {
            pieces.each(|start, piece| {
                if matches!(piece, Data::Strings(strings) if !is_xml_text(strings.bytes())) {
                    let unfit =
                        (start..).zip(texts(piece)).filter(|own| !own.1.is_none_or(is_xml_text));
                    escapes.extend(unfit.map(|(row, _)| (row, Encoding::Utf8)));
                }
                Ok(())
            })?;
            (Type::Character, Vec::new())
        }
    };
    let has_integers = matches!(
        statement.model.map(Object::meaning).transpose()?.flatten(),
        Some(
            ArrayMeaning::Integer
                | ArrayMeaning::Date { is_whole: true }
                | ArrayMeaning::Time { is_whole: true }
        )
    );
    if has_integers && kind == Type::REAL && to_integers(&mut pieces)? {
        kind = Type::INTEGER;
    }
    let data = if pieces.all.len() == 1 { pieces.all.remove(0) } else { Data::concat(pieces.all)? };
    let mut vector = Object::vector(kind, data);
    if !escapes.is_empty() {
        vector.marks_mut().escapes = escapes;
    }
    vector.attributes = match statement.model {
        Some(model) => {
            let is_lent =
                |name: &str| !matches!(subject_of(name), Some(Subject::Shape | Subject::Rows));
            model.attributes.iter().filter(|own| is_lent(&own.0)).cloned().collect()
        }
        None => attributes.into_iter().map(|(name, value)| (name.into(), value)).collect(),
    };
    Ok(vector)
}
