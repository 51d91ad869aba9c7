//! Numbers, spelt so that Java reads them.

use crate::markup::number_text;

pub fn number(value: f64) -> Option<String> {
    number_text(value, "Infinity")
}

pub fn required_number(value: f64) -> String {
    number(value).unwrap_or_else(|| "NaN".into())
}
