//! Tells from a number format whether a cell is a date, a time or a plain number.
//!
//! The rules are those that Gnumeric's library goffice follows: the first code that belongs only to
//! numbers or only to dates decides, and a few locale numbers stand for the system's own formats.

use super::sheet::NumberFormat;

/// A run of one letter of a date format, or of a time that is no such run.
#[derive(Clone, Copy, PartialEq)]
struct Code {
    letter: char,
    length: usize,
}

/// Hours, minutes or seconds in brackets, which do not wrap around.
const ELAPSED: Code = Code { letter: 'h', length: usize::MAX };
/// Chinese for AM/PM, and East Asian spellings of General.
const HALVES_OF_DAY: [&str; 3] = ["am/pm", "a/p", "\u{4e0a}\u{5348}/\u{4e0b}\u{5348}"];
const GENERAL: [&str; 2] = ["general", "g/"];

impl NumberFormat {
    /// The format that Excel has under this number. Some show a date in one East Asian language
    /// and a time in another; as a clock, their values tell.
    pub fn built_in(number: u32) -> Self {
        match number {
            14..=17 | 27..=31 | 36 | 50 | 51 | 54 | 57 | 58 | 71..=74 | 81 => Self::Date,
            22 | 77 => Self::DateTime,
            18..=21 | 32..=35 | 45 | 47 | 52 | 53 | 55 | 56 | 75 | 76 | 78 | 80 => Self::Clock,
            46 | 79 => Self::Duration,
            _ => Self::Number,
        }
    }

    /// `None` for the General format, which leaves the choice to the value.
    pub fn by(format: &str) -> Option<Self> {
        if format.is_empty() || format.eq_ignore_ascii_case("general") {
            return None;
        }
        let (mut codes, mut rest) = (Vec::<Code>::new(), format);
        while let Some(first) = rest.chars().next().filter(|&first| first != ';') {
            let starts_with = |word: &str| {
                rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
            };
            let through = |end: char| rest[1..].find(end).map_or(rest.len(), |at| at + 2);
            let half = HALVES_OF_DAY.into_iter().find(|word| starts_with(word));
            let has_seconds =
                codes.last().is_some_and(|code| code.letter == 's' || *code == ELAPSED);
            let length = match first {
                _ if GENERAL.into_iter().any(starts_with) => return Some(Self::Number),
                _ if half.is_some() => {
                    codes.push(Code { letter: 'a', length: 1 });
                    half.map_or(1, str::len)
                }
                '"' => through('"'),
                '\\' | '_' | '*' => 1 + rest[1..].chars().next().map_or(0, char::len_utf8),
                '[' => {
                    let inside = rest[1..through(']')].trim_end_matches(']').to_ascii_lowercase();
                    if let Some(shown) = of_system_format(&inside) {
                        return Some(shown);
                    }
                    let is_elapsed = !inside.is_empty()
                        && ['h', 'm', 's']
                            .iter()
                            .any(|&unit| inside.chars().all(|own| own == unit));
                    codes.extend(is_elapsed.then_some(ELAPSED));
                    through(']')
                }
                // A date may go on with these, but with no other code of a number.
                '.' | '/' if !codes.is_empty() => 1,
                '0' if has_seconds => 1,
                '0'..='9' | '.' | '/' | '#' | '?' | '%' | 'E' | '@' | 'n' | 'N' => {
                    return Some(Self::Number);
                }
                _ if "bdeghmsy".contains(first.to_ascii_lowercase()) => {
                    let length =
                        rest.chars().take_while(|next| next.eq_ignore_ascii_case(&first)).count();
                    codes.push(Code { letter: first.to_ascii_lowercase(), length });
                    length
                }
                _ => first.len_utf8(),
            };
            rest = &rest[length..];
        }
        Some(of_codes(&codes))
    }
}

fn of_system_format(bracketed: &str) -> Option<NumberFormat> {
    let locale = u64::from_str_radix(bracketed.strip_prefix('$')?.rsplit_once('-')?.1, 16).ok()?;
    match locale & 0xFFFF {
        0xF800 | 0xF8F1 | 0xF8F2 => Some(NumberFormat::Date),
        0xF8FA => Some(NumberFormat::DateTime),
        0xF400 | 0xF4F1 | 0xF4F2 => Some(NumberFormat::Clock),
        _ => None,
    }
}

fn of_codes(codes: &[Code]) -> NumberFormat {
    let letter = |at: usize| codes.get(at).map(|code| code.letter);
    // An m stands for minutes after hours or before seconds, and otherwise for a month.
    let is_time = |at: usize| match codes[at] {
        Code { letter: 'm', length: ..=2 } => {
            letter(at.wrapping_sub(1)) == Some('h') || letter(at + 1) == Some('s')
        }
        code => matches!(code.letter, 'h' | 's' | 'a'),
    };
    match (0..codes.len()).filter(|&at| is_time(at)).count() {
        _ if codes.is_empty() => NumberFormat::Number,
        0 => NumberFormat::Date,
        _ if codes.contains(&ELAPSED) => NumberFormat::Duration,
        all if all == codes.len() => NumberFormat::Clock,
        _ => NumberFormat::DateTime,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formats_are_told_apart() {
        for (formats, shown) in [
            (
                &["yyyy-mm-dd", "[$-f8f2]m/d/yy", "mmm", "[$-f800]", "e", "[$-409]d-mmm;@", "bbbb"]
                    [..],
                NumberFormat::Date,
            ),
            (&["yyyy-mmm-dd h:mm:ss", "[$-f8fa]", "mmm h", "m/d h AM/PM"], NumberFormat::DateTime),
            (&["[h]:mm", "[mm]", "[ss].0"], NumberFormat::Duration),
            (
                &["[$-F400]", "mm:ss.00", "h:mm AM/PM", "\u{4e0a}\u{5348}/\u{4e0b}\u{5348}h:mm"],
                NumberFormat::Clock,
            ),
            (&["#,##0 DM", "DM 0.00", "G/\u{6a19}\u{6e96}", "General m"], NumberFormat::Number),
            (
                &[
                    "0.00%",
                    "[Red]0.0 \"days\"",
                    "#,##0\\ \\h;[Red]-0",
                    "##0.00ESI-00",
                    "0.0EESI+0",
                    "0.00E+00",
                ],
                NumberFormat::Number,
            ),
            (
                &[
                    "# ?/?pi",
                    "[Magenta]General",
                    "[$USD] 0",
                    "@",
                    "[",
                    "\"",
                    "\\",
                    "[]0",
                    "_\u{20ac}0",
                ],
                NumberFormat::Number,
            ),
        ] {
            formats
                .iter()
                .for_each(|format| assert_eq!(NumberFormat::by(format), Some(shown), "{format}"));
        }
    }
}
