//! Reads a field as a number, under each of the two decimal marks.

use sdml::text::number::real_prefix;

/// The two marks, in the order of `DecimalMark`.
const MARKS: [u8; 2] = *b".,";
/// The minus sign that typesetters and Nordic spreadsheets use.
const MINUS: &[u8] = "\u{2212}".as_bytes();
const POWERS: [f64; 20] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19,
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number {
    pub value: f64,
    /// It has a decimal mark or an exponent, or is Inf or NaN.
    pub is_real: bool,
    pub has_mark: bool,
    /// The other mark parts its thousands.
    pub is_grouped: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Numeral {
    /// What it is if the decimal mark is a point, and if it is a comma.
    Number([Option<Number>; 2]),
    /// A number would not keep all of it, as with 007 or twenty digits.
    Code,
    /// It has more decimals than a double.
    LongDecimal,
    Other,
}

impl Number {
    /// One from a sheet, where all numbers are doubles.
    pub fn stored(value: f64) -> Self {
        Self { value, is_real: true, has_mark: false, is_grouped: false }
    }
}

/// Whether a number that only one mark can read might be something else, such as the list 1,2 or
/// the section 1.2.
pub fn could_be_list(text: &[u8], separator: Option<u8>) -> bool {
    let Some(&mark) = text.iter().find(|byte| MARKS.contains(byte)) else { return false };
    let number = |digits: &[u8]| match digits {
        [b'1'..=b'9', ..] => std::str::from_utf8(digits).ok()?.parse::<u16>().ok(),
        _ => None,
    };
    let items = text.trim_ascii().split(|&byte| byte == mark).map(number);
    let Some(items) = items.collect::<Option<Vec<_>>>() else { return false };
    // Semicolons part fields where the comma is the decimal mark.
    match (mark, separator == Some(b';'), &items[..]) {
        (b',', true, &[first, second]) => first < second && second < 10,
        (b',', false, &[first, second]) => first < 100 && second < 100,
        (b'.', true, [_, _]) => true,
        _ => false,
    }
}

/// Whether a number with points between its thousands might be an address, such as 10.128.200.101.
pub fn could_be_address(text: &[u8]) -> bool {
    let is_byte = |digits: &[u8]| digits.len() < 3 || (&b"100"[..]..=b"255").contains(&digits);
    let groups = || text.trim_ascii().split(|&byte| byte == b'.');
    groups().count() == 4 && groups().all(is_byte)
}

#[inline(always)]
fn digits(text: &[u8], start: usize, sum: &mut u64) -> usize {
    let mut at = start;
    while let Some(digit @ 0..10) = text.get(at).map(|byte| byte.wrapping_sub(b'0')) {
        *sum = sum.wrapping_mul(10).wrapping_add(digit.into());
        at += 1;
    }
    at
}

#[inline(always)]
pub fn numeral(text: &[u8]) -> Numeral {
    let start = usize::from(matches!(text.first(), Some(b'-' | b'+')));
    let signed = |value: f64| if text[0] == b'-' { -value } else { value };
    let plain = |value, is_real, has_mark| Number { value, is_real, has_mark, is_grouped: false };
    let mut sum = 0;
    let point = digits(text, start, &mut sum);
    let whole = point - start;
    let mark = text.get(point).and_then(|byte| MARKS.iter().position(|mark| mark == byte));
    let end = if mark.is_some() { digits(text, point + 1, &mut sum) } else { point };
    let decimals = (end - point).saturating_sub(1);
    if whole + decimals == 0 || (mark == Some(1) && (whole == 0 || decimals == 0)) {
        return match special(&text[start..]) {
            Some(value) => Numeral::Number([Some(plain(signed(value), true, false)); 2]),
            None if text.starts_with(MINUS) => negated(&text[MINUS.len()..]),
            None => Numeral::Other,
        };
    }
    let has_exponent = end < text.len();
    if has_exponent && !is_exponent(&text[end..]) {
        return grouped(text, start);
    }
    let is_integer = mark.is_none() && !has_exponent;
    // With a plus, so many digits are a telephone number.
    let is_code = is_integer && (whole > 16 || sum > 1 << 53 || (text[0] == b'+' && whole > 6));
    if is_code || (whole > 1 && text[start] == b'0') {
        return Numeral::Code;
    }
    let value = if is_integer || (whole + decimals <= 15 && !has_exponent) {
        signed(sum as f64 / POWERS[decimals])
    } else {
        let Some(value) = long_value(text, start..end, mark == Some(1)) else {
            let is_decimal = mark.is_some() && decimals > 0 && whole + decimals > 17;
            return if is_decimal { Numeral::LongDecimal } else { Numeral::Code };
        };
        value
    };
    let number = plain(value, !is_integer, mark.is_some());
    let Some(mark) = mark else { return Numeral::Number([Some(number); 2]) };
    let could_be_grouped =
        decimals == 3 && (1..=3).contains(&whole) && text[start] != b'0' && !has_exponent;
    let other = could_be_grouped
        .then(|| Number { is_grouped: true, ..plain(signed(sum as f64), false, false) });
    Numeral::Number(if mark == 0 { [Some(number), other] } else { [other, Some(number)] })
}

/// The value of most numbers that have no comma, as [`numeral`] gives it under a point, but sooner.
#[inline(always)]
pub fn usual_real(text: &[u8]) -> Option<f64> {
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    let digits = match unsigned {
        [b'0', b'.', fraction @ ..] => {
            fraction.len() - fraction.iter().take_while(|&&byte| byte == b'0').count()
        }
        whole @ [b'1'..=b'9', ..] => whole.len(),
        _ => return None,
    };
    if let Some(value) = short_real(unsigned) {
        return Some(if unsigned.len() < text.len() { -value } else { value });
    }
    let (value, length) = real_prefix(text)?;
    (length == text.len() && digits <= 17 && value != 0.0 && value.abs() < 1e15).then_some(value)
}

/// The digits must be exact in a double, as is the power of ten that they are divided by.
#[inline(always)]
fn short_real(text: &[u8]) -> Option<f64> {
    if text.len() >= POWERS.len() {
        return None;
    }
    let mut sum = 0;
    let point = digits(text, 0, &mut sum);
    let (fraction @ [] | [b'.', fraction @ ..]) = &text[point..] else { return None };
    let mut rest = fraction;
    while let Some((eight, later)) = rest.split_first_chunk() {
        (sum, rest) = (sum * 100_000_000 + eight_digits(*eight)?, later);
    }
    let has_only_digits = digits(rest, 0, &mut sum) == rest.len();
    (has_only_digits && sum < 1 << 53).then(|| sum as i64 as f64 / POWERS[fraction.len()])
}

/// Adds neighbouring digits, then pairs, then fours, all at once.
#[inline(always)]
fn eight_digits(bytes: [u8; 8]) -> Option<u64> {
    const ONES: u64 = u64::MAX / 255;
    let digits = u64::from_le_bytes(bytes) ^ (ONES * u64::from(b'0'));
    if (digits | digits.wrapping_add(ONES * 6)) & (ONES * 0xF0) != 0 {
        return None;
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_FFFF_0000_FFFF;
    Some((fours * 10_000 + (fours >> 32)) & 0xFFFF_FFFF)
}

#[cold]
fn negated(digits: &[u8]) -> Numeral {
    numeral(&[b"-", digits].concat())
}

fn special(word: &[u8]) -> Option<f64> {
    match word {
        b"Inf" | b"inf" | b"INF" | b"Infinity" => Some(f64::INFINITY),
        b"NaN" | b"nan" => Some(f64::NAN),
        _ => None,
    }
}

fn is_exponent(text: &[u8]) -> bool {
    let ([b'e' | b'E', b'+' | b'-', digits @ ..] | [b'e' | b'E', digits @ ..]) = text else {
        return false;
    };
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}

/// `None` if a double cannot hold it.
fn long_value(text: &[u8], mantissa: std::ops::Range<usize>, has_comma: bool) -> Option<f64> {
    let pointed =
        || text.iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect::<Vec<_>>();
    let (value, _) = if has_comma { real_prefix(&pointed()) } else { real_prefix(text) }?;
    let mantissa = &text[mantissa];
    if value != 0.0 && mantissa.len() <= 18 {
        return Some(value);
    }
    let is_significant = |byte: &u8| matches!(byte, b'1'..=b'9');
    let Some(first) = mantissa.iter().position(is_significant) else { return Some(value) };
    let significant = || {
        let last = mantissa.iter().rposition(is_significant).unwrap_or(first);
        mantissa[first..=last].iter().copied().filter(u8::is_ascii_digit)
    };
    // Seventeen digits are how any double is written. More are right only if they are its own.
    let count = significant().count();
    let own = || format!("{:.*e}", count - 1, value.abs()).into_bytes();
    let is_own = || own().into_iter().filter(u8::is_ascii_digit).take(count).eq(significant());
    (value != 0.0 && (count <= 17 || (count <= 800 && is_own()))).then_some(value)
}

/// Drops the marks that can only part thousands. A plain space could also part a code.
fn without_gaps(text: &[u8], start: usize) -> Option<Vec<u8>> {
    const GAPS: [char; 5] = ['\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];
    let text = std::str::from_utf8(text).ok()?;
    let gap = text.chars().find(|own| GAPS.contains(own))?;
    let mut groups = text[start..].split(['.', ',']).next()?.split(gap);
    let is_grouped = groups.next().is_some_and(|first| (1..=3).contains(&first.len()))
        && groups.all(|group| group.len() == 3)
        && text.rfind(gap) < text.find(['.', ',']).or(Some(text.len()));
    is_grouped.then(|| text.replace(gap, "").into_bytes())
}

/// Such as 1,234,567 or 1.234,5.
#[cold]
fn grouped(text: &[u8], start: usize) -> Numeral {
    if let Some(bare) = without_gaps(text, start) {
        return numeral(&bare);
    }
    let under = |mark: usize| {
        let whole = text[start..].split(|&byte| byte == MARKS[mark]).next()?;
        let mut groups = whole.split(|&byte| byte == MARKS[1 - mark]);
        let is_first = |group: &[u8]| matches!(group, [b'1'..=b'9', rest @ ..] if rest.len() < 3);
        let is_grouped = groups.next().is_some_and(is_first)
            && groups.all(|group| group.len() == 3)
            && whole.contains(&MARKS[1 - mark])
            && !text[start + whole.len()..].contains(&MARKS[1 - mark]);
        let bare: Vec<u8> = is_grouped
            .then(|| text.iter().copied().filter(|&byte| byte != MARKS[1 - mark]))?
            .collect();
        let Numeral::Number(readings) = numeral(&bare) else { return None };
        readings[mark].map(|number| Number { is_grouped: true, ..number })
    };
    match [under(0), under(1)] {
        [None, None] => Numeral::Other,
        readings => Numeral::Number(readings),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(text: &str) -> [Option<f64>; 2] {
        let Numeral::Number(readings) = numeral(text.as_bytes()) else { return [None; 2] };
        readings.map(|number| number.map(|number| number.value))
    }

    #[test]
    fn each_mark_gives_its_own_reading() {
        for (text, expected) in [
            ("-12", [Some(-12.0), Some(-12.0)]),
            ("\u{2212}1,5", [None, Some(-1.5)]),
            ("1.5", [Some(1.5), None]),
            ("1,5e3", [None, Some(1500.0)]),
            ("1,234", [Some(1234.0), Some(1.234)]),
            ("0.234", [Some(0.234), None]),
            ("1.234,5", [None, Some(1234.5)]),
            ("-1\u{202f}234,567", [None, Some(-1234.567)]),
            ("12'345.5", [Some(12345.5), None]),
            ("5'11", [None, None]),
            ("1,234,567", [Some(1_234_567.0), None]),
            ("1.000000000000000056e-01", [Some(0.1), None]),
            ("1.500000000000000000000", [Some(1.5), None]),
            ("9007199254740992", [Some(9_007_199_254_740_992.0); 2]),
        ] {
            assert_eq!(values(text), expected, "{text}");
        }
    }

    #[test]
    fn the_shortcut_agrees_with_the_general_path() {
        let (mut state, mut taken) = (1_u64, 0);
        let mut below = |count: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % count
        };
        for _ in 0..200_000 {
            let letters = b"000011234567899..-e+,";
            let text: String = (0..=below(21)).map(|_| char::from(letters[below(21)])).collect();
            if let Some(value) = usual_real(text.as_bytes()) {
                assert_eq!(values(&text)[0], Some(value), "{text}");
                taken += 1;
            }
        }
        assert!(taken > 10_000);
        for _ in 0..200_000 {
            let fraction: String =
                (0..below(19)).map(|_| char::from(b'0' + below(10) as u8)).collect();
            let text = format!("{}.{fraction}", below(12));
            assert!(
                short_real(text.as_bytes()).is_none_or(|value| Ok(value) == text.parse()),
                "{text}"
            );
        }
    }

    #[test]
    fn what_a_double_would_change_is_no_number() {
        for text in ["007", "-01.5", "9007199254740993", "1e999", "1e-999", "+4930123456"] {
            assert_eq!(numeral(text.as_bytes()), Numeral::Code, "{text}");
        }
        assert_eq!(numeral(b"0.1234567890123456789"), Numeral::LongDecimal);
        for text in ["", "-", ".", "1e", "1.2.3", "12,34,56", "1 2", "0x1F", "5,", "Nan"] {
            assert_eq!(numeral(text.as_bytes()), Numeral::Other, "{text}");
        }
    }
}
