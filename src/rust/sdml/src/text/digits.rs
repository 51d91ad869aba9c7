//! Plain decimals, eight digits at a time.
//!
//! Real data have random signs and lengths, on which general parsers and printers lose most of
//! their time to mispredicted branches. These handle only the common forms, with few branches.

const ONES: u64 = u64::MAX / 255;
const ZEROS: u64 = ONES * b'0' as u64;

const fn powers(base: u64) -> [u64; 20] {
    let (mut powers, mut at) = ([1; 20], 1);
    while at < powers.len() {
        powers[at] = powers[at - 1] * base;
        at += 1;
    }
    powers
}

const TENS: [u64; 20] = powers(10);
const FIVES: [u64; 20] = powers(5);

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
    let aligned = digits << (32 - 4 * count) << (32 - 4 * count);
    let pairs = (aligned.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(10_000 << 32 | 1) >> 32, count as usize)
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

/// Divides exactly by the power of five, to 62 bits or more and a flag for any remainder, which
/// is all that rounding to 53 bits needs. The power of two only moves the exponent.
#[inline(always)]
fn divide_by_power_of_ten(mantissa: u64, power: usize) -> Option<f64> {
    let mantissa_shift = std::num::NonZero::new(mantissa)?.leading_zeros();
    let divisor_shift = FIVES[power].leading_zeros();
    let dividend = u128::from(mantissa << mantissa_shift) << 62;
    let divisor = FIVES[power] << divisor_shift;
    let quotient = dividend.checked_div(divisor.into())? as u64;
    let has_remainder = quotient.wrapping_mul(divisor) != dividend as u64;
    let exponent = 1023 + divisor_shift - mantissa_shift - 62 - power as u32;
    Some(
        (quotient | u64::from(has_remainder)) as i64 as f64
            * f64::from_bits(u64::from(exponent) << 52),
    )
}

/// Appends an integer below 100 million; false for any other.
#[inline(always)]
pub fn write_short_integer(out: &mut Vec<u8>, value: i32) -> bool {
    let Ok(value @ ..100_000_000) = u64::try_from(value) else { return false };
    let fours = (value / 10_000) | ((value % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007F_0000_007F;
    let pairs = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((pairs * 103) >> 10) & 0x000F_000F_000F_000F;
    let digits = tens | ((pairs - 10 * tens) << 8);
    let leading_zeros = (digits | 1 << 56).trailing_zeros() / 8;
    out.extend_from_slice(&((digits | ZEROS) >> (8 * leading_zeros)).to_le_bytes());
    out.truncate(out.len() - leading_zeros as usize);
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    fn padded(text: &str) -> Vec<u8> {
        format!("{text} {:1<40}", "").into_bytes()
    }

    fn assert_rounds_correctly(text: &str) -> bool {
        let found = plain_decimal(&padded(text)).map(|(value, length)| (value.to_bits(), length));
        let expected = (text.parse::<f64>().unwrap().to_bits(), text.len());
        assert!(found.is_none_or(|found| found == expected), "{text}");
        found.is_some()
    }

    #[test]
    fn decimals_round_as_the_standard_library_does() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut digits =
            |most| (0..random.usize(1..most)).map(|_| random.digit(10)).collect::<String>();
        let texts =
            (0..100_000).map(|at| format!("{}{}.{}", ["", "-"][at % 2], digits(9), digits(25)));
        assert!(texts.filter(|text| assert_rounds_correctly(text)).count() > 50_000);
        for text in
            ["0", "-0", "-0.0", "5.", "0.0000000000", "0.9999999999999999999", "1.5e3", "12e2"]
        {
            assert_rounds_correctly(text);
        }
    }

    #[test]
    fn decimals_next_to_halfway_round_to_the_right_side() {
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..20_000 {
            // Doubles between 1 and 2 are 2^-52 apart, so odd multiples of 2^-53 are halfway.
            let halfway = u128::from(random.u64(1 << 53..1 << 54) | 1);
            let below = (halfway * 10_u128.pow(18)) >> 53;
            for digits in [below, below + 1].map(|digits| digits.to_string()) {
                assert!(assert_rounds_correctly(&format!("{}.{}", &digits[..1], &digits[1..])));
            }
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
