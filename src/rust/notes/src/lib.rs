//! The attributes in which Python and Octave note what R's types do not tell apart.
//!
//! Any host may cut or join a table that another wrote, so each of them registers all of these.

pub mod python;

use sdml::mapping::attributes::{self, Notes, Subject};

static NOTES: Notes = Notes {
    subjects: &[
        (Subject::Variable, &["octave.fields"]),
        (Subject::Levels, &["python.categories"]),
        (Subject::Rows, &["python.nanoseconds"]),
        (Subject::Columns, &["python.columns", "python.freq", "python.index"]),
        (Subject::HostType, &["octave.class", "python.dtype", "python.dtypes"]),
    ],
    wider_type,
};

/// Tells the core about them.
pub fn register() {
    attributes::register(&NOTES);
}

/// The dtype that has the finer unit of time, or the more bits. Times with none are in microseconds.
fn wider_type(own: &str, other: Option<&str>) -> String {
    const UNITS: [&str; 4] = ["[s", "[ms", "[us", "[ns"];
    if let Some(wider) = other.and_then(|other| wider_decimal(own, other)) {
        return wider;
    }
    // A nested type is JSON, and is used only while it holds the values.
    if own.contains('{') {
        return own.into();
    }
    let is_time = ["datetime", "timedelta", "timestamp"].iter().any(|name| own.contains(name))
        || own.contains("duration");
    let unit = |dtype: &str| UNITS.iter().position(|unit| dtype.contains(unit));
    if let Some(old) = unit(own).filter(|_| is_time) {
        return own.replacen(UNITS[old], UNITS[old.max(other.and_then(unit).unwrap_or(2))], 1);
    }
    let sized = |dtype: &'_ str| {
        let (name, bits) = dtype.split_at(dtype.find(|c: char| c.is_ascii_digit())?);
        Some((name.to_owned(), bits.parse::<u32>().ok()?))
    };
    match (sized(own), other.and_then(sized)) {
        (Some((name, old)), Some((other, new))) if name.eq_ignore_ascii_case(&other) => {
            format!("{name}{}", old.max(new))
        }
        _ => own.into(),
    }
}

/// Takes the like of `arrow:decimal128(5, 2)`.
fn wider_decimal(own: &str, other: &str) -> Option<String> {
    let parts = |note: &'_ str| {
        let (precision, rest) =
            note.strip_prefix("arrow:decimal")?.split_once('(')?.1.split_once(", ")?;
        let (scale, suffix) = rest.split_once(')')?;
        Some((
            i32::from(precision.parse::<u8>().ok()?),
            i32::from(scale.parse::<i8>().ok()?),
            suffix.to_owned(),
        ))
    };
    let ((precision, scale, suffix), (other_precision, other_scale, _)) =
        (parts(own)?, parts(other)?);
    let wider_scale = scale.max(other_scale);
    let digits = (precision - scale).max(other_precision - other_scale) + wider_scale;
    let bits = if digits > 38 { 256 } else { 128 };
    Some(match (digits, wider_scale) == (precision, scale) {
        true => own.into(),
        false => format!("arrow:decimal{bits}({digits}, {wider_scale}){suffix}"),
    })
}

#[cfg(test)]
mod tests {
    use super::wider_type;

    #[test]
    fn the_wider_type_holds_both() {
        assert_eq!(wider_type("int8", Some("Int16")), "int16");
        assert_eq!(wider_type("datetime64[s, tz]", None), "datetime64[us, tz]");
        assert_eq!(wider_type("timedelta64[ns]", Some("timedelta64[s]")), "timedelta64[ns]");
        assert_eq!(
            wider_type("arrow:decimal32(5, 2)", Some("arrow:decimal128(4, 3)")),
            "arrow:decimal128(6, 3)"
        );
        assert_eq!(wider_type("string[python]", None), "string[python]");
    }
}
