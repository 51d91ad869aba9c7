//! Numbers: correctly rounded on the way in, shortest exact text on the way out.

use super::digits;
pub use super::digits::{WORD_LOOKBEHIND, WordWindow, decimal_word};
use crate::error::quoted;
use crate::model::{Complex64, NA_REAL};
use crate::{Error, Result};

/// A finite number at the start of `bytes`, and the length of its text.
#[inline(always)]
pub fn real_prefix(bytes: &[u8]) -> Option<(f64, usize)> {
    digits::plain_decimal(bytes).or_else(|| any_real_prefix(bytes))
}

#[inline(never)]
fn any_real_prefix(bytes: &[u8]) -> Option<(f64, usize)> {
    fast_float2::parse_partial::<f64, _>(bytes).ok().filter(|(value, _)| value.is_finite())
}

/// An integer of up to 18 digits at the start of `bytes`, and the length of its text.
#[inline(always)]
pub fn integer_prefix(bytes: &[u8]) -> Option<(i64, usize)> {
    digits::short_integer(bytes).or_else(|| any_integer_prefix(bytes))
}

fn any_integer_prefix(bytes: &[u8]) -> Option<(i64, usize)> {
    let is_negative = bytes.first() == Some(&b'-');
    let start = usize::from(is_negative);
    let (mut end, mut value) = (start, 0_i64);
    while let Some(digit @ 0..=9) = bytes.get(end).map(|byte| byte.wrapping_sub(b'0')) {
        value = value.wrapping_mul(10).wrapping_add(i64::from(digit));
        end += 1;
    }
    (1..=18).contains(&(end - start)).then(|| (if is_negative { -value } else { value }, end))
}

/// Any common spelling of a real number, the IEEE specials and `NA` included.
pub fn parse_real(text: &[u8]) -> Option<f64> {
    if let Ok(value) = fast_float2::parse::<f64, _>(text) {
        return Some(if value.is_nan() { f64::NAN } else { value });
    }
    let text = std::str::from_utf8(text).ok()?.trim();
    // Word processors put in a typographic minus, and Fortran marks its exponents with D.
    let plain = text.replace('\u{2212}', "-").replace(['d', 'D'], "e");
    match text {
        "NA" => Some(NA_REAL),
        "1.#INF" => Some(f64::INFINITY),
        "-1.#INF" => Some(f64::NEG_INFINITY),
        "1.#QNAN" | "-1.#QNAN" | "1.#IND" | "-1.#IND" => Some(f64::NAN),
        _ => fast_float2::parse(plain).ok(),
    }
}

/// A whole number, which may be spelt as a real (`1.0`, `1e+05`), without rounding it.
pub fn parse_integer(text: &[u8]) -> Option<i128> {
    let text = std::str::from_utf8(text).ok()?.trim();
    if let Ok(value) = text.parse() {
        return Some(value);
    }
    parse_real(text.as_bytes()).filter(|value| value.is_finite())?;
    let (mantissa, exponent) = text.split_once(['e', 'E', 'd', 'D']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = format!("{whole}{fraction}").replace('\u{2212}', "-");
    let significant = digits.trim_end_matches('0');
    if !significant.contains(|c: char| c.is_ascii_digit()) {
        return Some(0);
    }
    let zeros = (digits.len() - significant.len()) as i64 - fraction.len() as i64;
    let power = u32::try_from(exponent.parse::<i64>().ok()?.checked_add(zeros)?).ok()?;
    significant.parse::<i128>().ok()?.checked_mul(10_i128.checked_pow(power)?)
}

/// `12+3i`, or either part alone. Engineers' `j` is as good as `i`.
pub fn parse_complex(text: &[u8]) -> Option<Complex64> {
    let [body @ .., b'i' | b'j'] = text else {
        return parse_real(text).map(|real| Complex64::new(real, 0.0));
    };
    let is_joint = |at: &usize| {
        matches!(body[*at], b'+' | b'-') && !matches!(body[at - 1], b'e' | b'E' | b'+' | b'-')
    };
    let Some(joint) = (1..body.len()).rev().find(is_joint) else {
        return parse_real(body).map(|imaginary| Complex64::new(0.0, imaginary));
    };
    let real = parse_real(body[..joint].trim_ascii())?;
    let imaginary = parse_real(body[joint + 1..].trim_ascii())?;
    let is_negated = body[joint] == b'-' && !imaginary.is_nan();
    Some(Complex64::new(real, if is_negated { -imaginary } else { imaginary }))
}

/// Exactly two hexadecimal digits.
pub(crate) fn hex_byte(text: &[u8]) -> Option<u8> {
    let &[high, low] = text else { return None };
    Some((char::from(high).to_digit(16)? * 16 + char::from(low).to_digit(16)?) as u8)
}

/// [`parse_real`], with the message for text that is no number.
pub fn require_real(text: &[u8]) -> Result<f64> {
    parse_real(text).ok_or_else(|| not_a_number(text))
}

/// The error for text that is no number.
pub fn not_a_number(text: &[u8]) -> Error {
    let dotted: Vec<u8> = text.iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect();
    let hint = if parse_real(&dotted).is_some() { " (use \".\" as the decimal mark)" } else { "" };
    Error::content(format!("{} is not a number{hint}", quoted(text)))
}

/// Appends any integer.
#[inline(always)]
pub fn write_integer(out: &mut Vec<u8>, value: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
}

/// Appends an integer, faster if it is short.
#[inline(always)]
pub fn write_i32(out: &mut Vec<u8>, value: i32) {
    if !digits::write_short_integer(out, value) {
        write_integer(out, value);
    }
}

/// The shortest text that reads back to the same bits. `value` must be finite.
#[inline(always)]
pub fn write_real(out: &mut Vec<u8>, value: f64) {
    if digits::write_short_decimal(out, value) {
        return;
    }
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format_finite(value).as_bytes();
    let text = text.strip_suffix(b".0").unwrap_or(text);
    // Two copies of a known length are quicker than a call for one of any length.
    match (text.first_chunk::<16>(), text.last_chunk::<8>()) {
        (Some(first), Some(last)) if text.len() <= 24 => {
            out.extend_from_slice(first);
            out.truncate(out.len() + text.len() - 24);
            out.extend_from_slice(last);
        }
        _ => out.extend_from_slice(text),
    }
}

/// Any double as text, with R's words for the specials.
pub fn real_text(value: f64) -> String {
    let mut text = Vec::new();
    write_any_real(&mut text, value);
    String::from_utf8_lossy(&text).into_owned()
}

fn write_any_real(out: &mut Vec<u8>, value: f64) {
    match value {
        f64::INFINITY => out.extend_from_slice(b"Inf"),
        f64::NEG_INFINITY => out.extend_from_slice(b"-Inf"),
        _ if value.is_nan() => out.extend_from_slice(b"NaN"),
        _ => write_real(out, value),
    }
}

/// Appends a complex number, as `12+3i`.
pub fn write_complex(out: &mut Vec<u8>, value: Complex64) {
    write_any_real(out, value.re);
    if value.im.is_sign_positive() || value.im.is_nan() {
        out.push(b'+');
    }
    write_any_real(out, value.im);
    out.push(b'i');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_spelt_as_reals_are_exact() {
        for (text, expected) in [
            ("1.0", Some(1)),
            ("1e+05", Some(100_000)),
            ("-1.50e2", Some(-150)),
            ("9007199254740993.0", Some(9_007_199_254_740_993)),
            ("-0.0", Some(0)),
            ("1200e-2", Some(12)),
            ("1.5", None),
            ("1.00000000000000000001", None),
            ("Inf", None),
            ("", None),
        ] {
            assert_eq!(parse_integer(text.as_bytes()), expected, "{text}");
        }
    }

    #[test]
    fn complex_parts_split_at_the_right_sign() {
        for (text, re, im) in [
            ("12+3i", 12.0, 3.0),
            ("-1e-7-2e+21i", -1e-7, -2e21),
            ("+Inf-Infi", f64::INFINITY, f64::NEG_INFINITY),
            ("-2.5j", 0.0, -2.5),
            ("1+-2i", 1.0, -2.0),
            ("4", 4.0, 0.0),
        ] {
            assert_eq!(parse_complex(text.as_bytes()), Some(Complex64::new(re, im)), "{text}");
        }
        assert_eq!(parse_complex(b"1+i2"), None);
    }

    #[test]
    fn reals_are_written_in_their_shortest_form() {
        for (value, text) in [(1.0, "1"), (-0.0, "-0"), (0.1 + 0.2, "0.30000000000000004")] {
            assert_eq!(real_text(value), text);
        }
    }
}
