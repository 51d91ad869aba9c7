//! Plain decimals, eight digits at a time.
//!
//! Real data have random signs and lengths, on which general parsers and printers lose most of
//! their time to mispredicted branches. These handle only the common forms, with few branches.

const ONES: u64 = u64::MAX / 255;
const ZEROS: u64 = ONES * b'0' as u64;

const fn powers<const COUNT: usize>(base: u64) -> [u64; COUNT] {
    let (mut powers, mut at) = ([1; COUNT], 1);
    while at < powers.len() {
        powers[at] = powers[at - 1] * base;
        at += 1;
    }
    powers
}

const TENS: [u64; 20] = powers(10);
const FIVES: [u64; 23] = powers(5);

/// Longer than anything these functions look at.
type Window = [u8; 40];

/// The value and the number of the digits, eight at the most, that start at `at`.
#[inline(always)]
fn digits_at(window: &Window, at: usize) -> (u64, usize) {
    let eight = window[at % 32..].first_chunk().copied().unwrap_or_default();
    let digits = u64::from_le_bytes(eight) ^ ZEROS;
    let others = (digits.wrapping_add(ONES * 0x76) | digits) & (ONES * 0x80);
    let count = others.trailing_zeros() / 8;
    // Two half shifts, since a whole one could be by 64.
    (value_of(digits << (32 - 4 * count) << (32 - 4 * count)), count as usize)
}

/// The number whose eight digits are these bytes, each from 0 to 9.
#[inline(always)]
fn value_of(digits: u64) -> u64 {
    let pairs = (digits.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    fours.wrapping_mul(10_000 << 32 | 1) >> 32
}

/// An integer of up to seven digits, and the length of its text.
#[inline(always)]
pub fn short_integer(bytes: &[u8]) -> Option<(i64, usize)> {
    let window: &Window = bytes.first_chunk()?;
    let sign = usize::from(window[0] == b'-');
    let (value, count) = digits_at(window, sign);
    (1..8).contains(&count).then(|| (value as i64 * (1 - 2 * sign as i64), sign + count))
}

/// A decimal with no exponent and up to 19 digits, correctly rounded, and the length of its text.
#[inline(always)]
pub fn plain_decimal(bytes: &[u8]) -> Option<(f64, usize)> {
    let window: &Window = bytes.first_chunk()?;
    let sign = usize::from(window[0] == b'-');
    let (whole, whole_count) = digits_at(window, sign);
    if !(1..8).contains(&whole_count) {
        return None;
    }
    let mut end = sign + whole_count;
    let mut magnitude = whole as i64 as f64;
    if window[end] == b'.' {
        let (first, mut places) = digits_at(window, end + 1);
        let head = whole * TENS[places] + first;
        if places < 8 {
            // Both sides are exact, so the division rounds once.
            magnitude = head as i64 as f64 / TENS[places] as i64 as f64;
        } else {
            let (second, second_count) = digits_at(window, end + 9);
            let (third, third_count) = digits_at(window, end + 17);
            let reaches_third = second_count / 8;
            let (third, third_count) = (third * reaches_third as u64, third_count * reaches_third);
            places += second_count + third_count;
            if places + whole_count * usize::from(whole != 0) >= TENS.len() {
                return None;
            }
            let mantissa = (head * TENS[second_count] + second) * TENS[third_count] + third;
            magnitude = divide_by_power_of_ten(mantissa, places)?;
        }
        end += 1 + places;
    }
    let value = f64::from_bits(magnitude.to_bits() | (sign as u64) << 63);
    (!matches!(window.get(end), Some(b'e' | b'E'))).then_some((value, end))
}

/// How many bytes of a [`WordWindow`] come before its word.
pub const WORD_LOOKBEHIND: usize = 24;

/// A word of text, with enough around it that it can be loaded from either end with no check.
pub type WordWindow = [u8; WORD_LOOKBEHIND + size_of::<Window>()];

/// A decimal with no exponent and up to 19 digits, correctly rounded. Knowing its length saves
/// looking for the end of its fraction.
#[inline(always)]
pub fn decimal_word(window: &WordWindow, length: usize) -> Option<f64> {
    /// Any 24 of these keep so many last bytes of 24.
    const KEEP_LAST: [u8; 56] = {
        let (mut masks, mut at) = ([0xFF; 56], 0);
        while at < 24 {
            masks[at] = 0;
            at += 1;
        }
        masks
    };
    let word: &Window = window.last_chunk()?;
    let sign = usize::from(word[0] == b'-');
    if length - sign <= 8 {
        return short_decimal(word, sign, length - sign);
    }
    let (whole, whole_count) = digits_at(word, sign);
    let point = sign + whole_count;
    let has_point = point < length;
    let places = length.wrapping_sub(point + usize::from(has_point));
    if !((1..8).contains(&whole_count)
        & (!has_point | (word[point % 32] == b'.'))
        & (places < FIVES.len()))
    {
        return None;
    }
    let eight = |at: usize| {
        let load =
            |bytes: &[u8]| u64::from_le_bytes(bytes.first_chunk().copied().unwrap_or_default());
        (load(&window[length % 32 + at..]) ^ ZEROS) & load(&KEEP_LAST[places % 32 + at..])
    };
    let are_digits = |digits: u64| (digits.wrapping_add(ONES * 0x76) | digits) & (ONES * 0x80) == 0;
    let last = eight(16);
    let magnitude = if places <= 8 {
        if !are_digits(last) {
            return None;
        }
        // Both sides are exact, so the division rounds once.
        (whole * TENS[places] + value_of(last)) as i64 as f64 / TENS[places] as i64 as f64
    } else {
        let (first, second) = (eight(0), eight(8));
        let head = value_of(first);
        // Leading zeros do not count among the 19 digits.
        let fits = if whole == 0 { head < 1000 } else { places + whole_count < TENS.len() };
        if !(are_digits(first) & are_digits(second) & are_digits(last) & fits) {
            return None;
        }
        let fraction = (head * TENS[8] + value_of(second)) * TENS[8] + value_of(last);
        divide_by_power_of_ten(whole * TENS[places.min(TENS.len() - 1)] + fraction, places)?
    };
    Some(f64::from_bits(magnitude.to_bits() | (sign as u64) << 63))
}

/// A decimal whose `length` bytes after its sign fit in one word.
#[inline(always)]
fn short_decimal(word: &Window, sign: usize, length: usize) -> Option<f64> {
    let eight = u64::from_le_bytes(word[sign..].first_chunk().copied()?) ^ ZEROS;
    let digits = eight.checked_shl(64 - 8 * length as u32)?;
    // The lowest bit of the one byte that is no digit, if there is one.
    let point = ((digits.wrapping_add(ONES * 0x76) | digits) & (ONES * 0x80)) >> 7;
    let is_point = digits & point.wrapping_mul(0xFF) == point.wrapping_mul(u64::from(b'.' ^ b'0'));
    if !(is_point & (point & point.wrapping_sub(1) == 0) & (length > usize::from(point != 0))) {
        return None;
    }
    let before = point.saturating_sub(1);
    let joined = (digits & !(before | point.wrapping_mul(0xFF))) | (digits & before) << 8;
    let magnitude = value_of(joined) as i64 as f64
        / TENS[(point.leading_zeros() as usize / 8) % 8] as i64 as f64;
    Some(f64::from_bits(magnitude.to_bits() | (sign as u64) << 63))
}

/// Multiplies by the reciprocal of the power of five, as Eisel and Lemire do. The power of two only
/// moves the exponent. `None` in the one case in 512 where the product is too close to call.
#[inline(always)]
fn divide_by_power_of_ten(mantissa: u64, power: usize) -> Option<f64> {
    /// The first 64 bits of each reciprocal, rounded down, and the power of two that they are scaled by.
    const RECIPROCALS: [(u64, u32); FIVES.len()] = {
        let (mut all, mut at) = ([(0, 0); FIVES.len()], 1);
        while at < all.len() {
            let scale = 127 - FIVES[at].leading_zeros();
            all[at] = (((1 << scale) / FIVES[at] as u128) as u64, scale + at as u32);
            at += 1;
        }
        all
    };
    let shift = std::num::NonZero::new(mantissa)?.leading_zeros();
    let (reciprocal, scale) = *RECIPROCALS.get(power)?;
    // The exact product is more than this, by less than 2.
    let product = ((u128::from(mantissa << shift) * u128::from(reciprocal)) >> 64) as u64;
    let unit = f64::from_bits(u64::from(1023 + 65 - scale - shift) << 52);
    (product & 0x1FF != 0x1FF).then_some((product >> 1 | 1) as i64 as f64 * unit)
}

/// Appends an integer below 100 million; false for any other.
#[inline(always)]
pub fn write_short_integer(out: &mut Vec<u8>, value: i32) -> bool {
    let Ok(value @ ..100_000_000) = u64::try_from(value) else { return false };
    let digits = digits_of(value);
    let leading_zeros = (digits | 1 << 56).trailing_zeros() / 8;
    out.extend_from_slice(&((digits | ZEROS) >> (8 * leading_zeros)).to_le_bytes());
    out.truncate(out.len() - leading_zeros as usize);
    true
}

/// The reverse of [`value_of`].
#[inline(always)]
fn digits_of(value: u64) -> u64 {
    let fours = (value / 10_000) | ((value % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let pairs = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((pairs * 103) >> 10) & 0x000F_000F_000F_000F;
    tens | ((pairs - 10 * tens) << 8)
}

/// Appends a number below 10,000 with up to four decimals, as measurements are; false for any other.
#[inline(always)]
pub fn write_short_decimal(out: &mut Vec<u8>, value: f64) -> bool {
    let scaled = (value.abs() * 1e4 + 0.5) as i64;
    if !((scaled < 100_000_000) & (scaled as f64 / 1e4 == value.abs())) {
        return false;
    }
    let digits = digits_of(scaled as u64);
    let (whole, fraction) = (digits as u32, (digits >> 32) as u32);
    let (leading_zeros, places) =
        ((whole | 1 << 24).trailing_zeros() / 8, 4 - fraction.leading_zeros() / 8);
    let unsigned = (u128::from(whole | ZEROS as u32)
        | u128::from(b'.') << 32
        | u128::from(fraction | ZEROS as u32) << 40)
        >> (8 * leading_zeros);
    let sign = u32::from(value.is_sign_negative());
    let end = out.len() + (sign + 4 - leading_zeros + places + u32::from(places > 0)) as usize;
    out.extend_from_slice(
        &(unsigned << (8 * sign) | u128::from(sign * u32::from(b'-'))).to_le_bytes(),
    );
    out.truncate(end);
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    fn padded(text: &str) -> Vec<u8> {
        format!("{text} {:1<40}", "").into_bytes()
    }

    /// Says whether both parsers took the text.
    fn assert_rounds_correctly(text: &str) -> bool {
        let expected = text.parse::<f64>().unwrap().to_bits();
        let prefix = plain_decimal(&padded(text)).map(|(value, length)| (value.to_bits(), length));
        assert!(prefix.is_none_or(|found| found == (expected, text.len())), "{text}");
        let window = [&[b'7'; WORD_LOOKBEHIND][..], &padded(text)].concat();
        let word = decimal_word(window.first_chunk().unwrap(), text.len()).map(f64::to_bits);
        assert!(word.is_none_or(|found| found == expected), "{text}");
        prefix.is_some() && word.is_some()
    }

    #[test]
    fn decimals_round_as_the_standard_library_does() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut digits =
            |most| (0..random.usize(1..most)).map(|_| random.digit(10)).collect::<String>();
        let texts = (0..200_000).map(|at| match at % 4 {
            0 => format!("0.{}{}", "0".repeat(at % 7), digits(22)),
            _ => format!("{}{}.{}", ["", "-"][at % 2], digits(9), digits(25)),
        });
        assert!(texts.filter(|text| assert_rounds_correctly(text)).count() > 100_000);
    }

    #[test]
    fn special_cases_are_taken_or_declined() {
        for text in ["0", "-0", "-0.0", "5.", "1234567", "0.1234567890123456789"] {
            assert!(assert_rounds_correctly(text), "{text}");
        }
        for text in
            ["0.0000000000", "0.5000000000", "1.5e3", "12e2", "12345678", "1.00000000000000000001"]
        {
            assert!(!assert_rounds_correctly(text), "{text}");
        }
    }

    #[test]
    fn decimals_next_to_halfway_round_to_the_right_side() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut taken = 0;
        for _ in 0..20_000 {
            // Doubles between 1 and 2 are 2^-52 apart, so odd multiples of 2^-53 are halfway.
            let halfway = u128::from(random.u64(1 << 53..1 << 54) | 1);
            let below = (halfway * 10_u128.pow(18)) >> 53;
            for digits in [below - 1, below, below + 1, below + 2].map(|digits| digits.to_string())
            {
                taken += usize::from(assert_rounds_correctly(&format!(
                    "{}.{}",
                    &digits[..1],
                    &digits[1..]
                )));
            }
        }
        assert!(taken > 60_000, "{taken}");
    }

    #[test]
    fn short_decimals_are_written_and_read_as_by_the_standard_library() {
        for scaled in (0..30_000).chain((0..100_000_000).step_by(4_999)) {
            let (value, mut text) =
                (f64::from(scaled) / [1e4, -1e4][scaled as usize % 2], Vec::new());
            assert!(write_short_decimal(&mut text, value));
            assert_eq!(text, value.to_string().as_bytes());
            assert!(assert_rounds_correctly(&value.to_string()));
        }
        assert!(
            [1e4, 0.00001, 0.1 + 0.2, 1e300]
                .iter()
                .all(|&value| !write_short_decimal(&mut Vec::new(), value))
        );
        for text in [".", "-", "-.", "1.2.3", "1,5", "1-", "--1", "1\u{e9}"] {
            let window = [&[b' '; WORD_LOOKBEHIND][..], &padded(text)].concat();
            assert_eq!(decimal_word(window.first_chunk().unwrap(), text.len()), None, "{text}");
        }
    }

    #[test]
    fn short_integers_come_back() {
        for value in (0..20_000).chain((0..100_000_000).step_by(9_973)).chain([99_999_999]) {
            let mut text = Vec::new();
            assert!(write_short_integer(&mut text, value));
            assert_eq!(text, value.to_string().as_bytes());
            let expected = (value < 10_000_000).then(|| (i64::from(-value), text.len() + 1));
            assert_eq!(short_integer(&padded(&format!("-{value}"))), expected);
        }
    }
}
