//! The attributes of `<textdata>`.

use std::borrow::Cow;

/// A value that `<textdata>` spells with a string of the writer's choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    /// A missing value.
    Na,
    /// The empty string.
    Null,
    /// Positive infinity.
    PosInf,
    /// Negative infinity.
    NegInf,
    /// Not a number.
    Nan,
    /// True.
    True,
    /// False.
    False,
}

impl Marker {
    /// Every marker.
    pub const ALL: [Self; 7] =
        [Self::Na, Self::Null, Self::PosInf, Self::NegInf, Self::Nan, Self::True, Self::False];

    /// The attribute that sets it.
    pub fn attribute(self) -> &'static str {
        const NAMES: [&str; 7] = [
            "na.string",
            "null.string",
            "posinf.string",
            "neginf.string",
            "nan.string",
            "true",
            "false",
        ];
        NAMES[self as usize]
    }

    /// Its string if the attribute is absent.
    pub fn default_text(self) -> &'static str {
        ["NA", "NULL", "+Inf", "-Inf", "NaN", "1", "0"][self as usize]
    }

    /// The markers that mean something in an array of this type, strongest first.
    pub fn used_by(kind: &super::Type) -> &'static [Self] {
        use super::Type;
        match kind {
            Type::Logical => &[Self::Na, Self::True, Self::False, Self::Null],
            Type::Integer(_) | Type::Real(_) | Type::Complex => &Self::ALL[..5],
            Type::Categorical(_) | Type::Character | Type::Datetime(_) => &Self::ALL[..2],
        }
    }
}

/// The separators and markers of a `<textdata>`.
#[derive(Clone, Debug, PartialEq)]
pub struct TextFormat {
    separators: Cow<'static, str>,
    markers: [Cow<'static, str>; 7],
}

impl Default for TextFormat {
    fn default() -> Self {
        Self {
            separators: Cow::Borrowed(Self::DEFAULT_SEPARATORS),
            markers: Marker::ALL.map(|marker| Cow::Borrowed(marker.default_text())),
        }
    }
}

impl TextFormat {
    /// The separators if `sep` is absent.
    pub const DEFAULT_SEPARATORS: &str = " \n\r";

    /// Each character is a separator.
    pub fn separators(&self) -> &str {
        &self.separators
    }

    /// Backslash escapes are how the 2002 dialect spelt white space.
    pub fn set_separators(&mut self, text: &str) {
        let plain = text.replace("\\n", "\n").replace("\\r", "\r").replace("\\t", "\t");
        self.separators = Cow::Owned(plain);
    }

    /// The string of a marker.
    #[inline]
    pub fn marker(&self, marker: Marker) -> &str {
        &self.markers[marker as usize]
    }

    /// Chooses the string of a marker.
    pub fn set_marker(&mut self, marker: Marker, text: &str) {
        self.markers[marker as usize] = Cow::Owned(text.to_owned());
    }

    /// Which of `candidates` the token is, if any.
    #[inline]
    pub fn find(&self, token: &[u8], candidates: &[Marker]) -> Option<Marker> {
        candidates.iter().copied().find(|&marker| self.marker(marker).as_bytes() == token)
    }

    /// Whether no separator or marker can be mistaken for part of a number or a time.
    pub fn is_clear_of_numbers(&self, markers: &[Marker]) -> bool {
        let starts_a_number = |text: &str| {
            let unsigned = text.trim_start_matches(['+', '-']);
            unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '.')
        };
        let is_harmless = |&marker: &Marker| {
            let text = self.marker(marker);
            text == marker.default_text() || !(starts_a_number(text) || text.ends_with('i'))
        };
        !self.separators.contains(|c: char| c.is_ascii_alphanumeric() || "+-.:".contains(c))
            && markers.iter().all(is_harmless)
    }
}
