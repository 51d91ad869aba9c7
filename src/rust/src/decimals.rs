//! Decimals from a database's text. R's own parser can miss the nearest double.

use sdml::Result;
use sdml::model::NA_REAL;
use sdml::text::number::parse_real;

use crate::outcome::Context;
use crate::r::Owned;

/// Gives the `values` of the request's `texts`, and how many of them are `rounded`.
pub fn parse<'s>(context: &mut Context<'s>) -> Result<Owned<'s>> {
    let Context { session, request, .. } = *context;
    let (mut values, mut rounded) = (Vec::new(), 0);
    for text in request.get("texts").strings()?.iter() {
        let value = match text.bytes() {
            b"Infinity" => Some(f64::INFINITY),
            b"-Infinity" => Some(f64::NEG_INFINITY),
            _ if text.is_missing() => None,
            digits => parse_real(digits),
        };
        rounded += usize::from(value.is_some_and(|value| !has_digits(value, text.bytes())));
        values.push(value.unwrap_or(NA_REAL));
    }
    session.record(&[
        ("values", session.numbers(&values)?.obj()),
        ("rounded", session.counts(&[rounded])?.obj()),
    ])
}

/// Whether the double gives the text back, if it is printed with as many digits.
fn has_digits(value: f64, text: &[u8]) -> bool {
    let significant = |text: &[u8]| -> Vec<u8> {
        let mantissa = text.iter().take_while(|byte| !matches!(byte, b'e' | b'E'));
        let mut digits: Vec<u8> =
            mantissa.copied().filter(u8::is_ascii_digit).skip_while(|&own| own == b'0').collect();
        digits.truncate(digits.iter().rposition(|&own| own != b'0').map_or(0, |last| last + 1));
        digits
    };
    if text.len() <= 15 {
        return true;
    }
    let digits = significant(text);
    let printed = || format!("{value:.*e}", digits.len().clamp(1, 800) - 1);
    significant(format!("{value:e}").as_bytes()) == digits
        || significant(printed().as_bytes()) == digits
}
