//! Finds where values start and end, sixteen bytes at a time.
//!
//! Once their ends are known, the processor can work on several words at once. The crate `wide`
//! uses SSE2 or NEON, and plain code on other processors.

use wide::u8x16;

pub(super) const CHUNK_BYTES: usize = 1024;

/// The positions in a chunk of each byte that may end a word, and room to write past the last.
pub(super) type Ends = [u16; CHUNK_BYTES + 8];

/// Every byte up to this one may end a word: white space, and the start of a reference.
pub(super) const HIGHEST_END: u8 = b'&';

/// Lists the bytes up to [`HIGHEST_END`], `<` and `separator`, and gives their number.
#[inline]
pub(super) fn find_ends(chunk: &[u8], separator: u8, ends: &mut Ends) -> usize {
    let [highest, tag, separator] = [HIGHEST_END, b'<', separator].map(u8x16::splat);
    let mut count = 0;
    for (number, block) in chunk.chunks_exact(64).take(CHUNK_BYTES / 64).enumerate() {
        let mut bits = 0_u64;
        for (lane, bytes) in block.chunks_exact(16).enumerate() {
            let bytes = u8x16::new(bytes.try_into().unwrap_or_default());
            let found =
                bytes.min(highest).cmp_eq(bytes) | bytes.cmp_eq(tag) | bytes.cmp_eq(separator);
            bits |= u64::from(found.move_mask() as u16) << (16 * lane);
        }
        // Four at a time, whether or not there are so many, since an exact count would mispredict.
        loop {
            let mut found = 0;
            for end in &mut ends[count % CHUNK_BYTES..][..4] {
                *end = (64 * number) as u16 + bits.trailing_zeros() as u16;
                found += usize::from(bits != 0);
                bits &= bits.wrapping_sub(1);
            }
            count += found;
            if bits == 0 {
                break;
            }
        }
    }
    count
}

/// One bit for each of the 64 bytes of which the test holds.
#[inline(always)]
fn bits_where(bytes: &[u8], test: impl Fn(u8x16) -> u8x16) -> u64 {
    bytes[..64].chunks_exact(16).zip((0..).step_by(16)).fold(0, |bits, (lane, shift): (_, u32)| {
        bits | u64::from(test(u8x16::new(lane.try_into().unwrap_or_default())).move_mask() as u16)
            << shift
    })
}

/// Passes over at most `count` words that spaces and line feeds separate. Gives the bytes and the words.
pub(super) fn skip_words(bytes: &[u8], count: usize, separator: u8) -> (usize, usize) {
    let [space, line_feed, highest, tag, separator] =
        [b' ', b'\n', HIGHEST_END, b'<', separator].map(u8x16::splat);
    let mut follows_blank = 1;
    skip_starts(bytes, count, |block| {
        let blanks = bits_where(block, |lane| lane.cmp_eq(space) | lane.cmp_eq(line_feed));
        let ends = bits_where(block, |lane| {
            lane.min(highest).cmp_eq(lane) | lane.cmp_eq(tag) | lane.cmp_eq(separator)
        });
        let starts = !blanks & (blanks << 1 | follows_blank);
        follows_blank = blanks >> 63;
        (starts, ends & !blanks)
    })
}

/// The same for `<e>` elements that hold only text.
pub(super) fn skip_elements(bytes: &[u8], count: usize) -> (usize, usize) {
    let is = |block: &[u8], byte: u8| bits_where(block, |lane| lane.cmp_eq(u8x16::splat(byte)));
    skip_starts(bytes, count, |block| {
        let tags = is(block, b'<');
        let starts = tags & is(&block[1..], b'e') & is(&block[2..], b'>');
        (starts, tags & !starts & !(is(&block[1..], b'/') & is(&block[2..], b'e')))
    })
}

/// `find` gives where values start in the next 64 bytes, and where anything unusual is. A value counts
/// only once the next has started.
#[inline(always)]
fn skip_starts(
    bytes: &[u8],
    count: usize,
    mut find: impl FnMut(&[u8]) -> (u64, u64),
) -> (usize, usize) {
    const LOOKAHEAD: usize = 2;
    let (mut found, mut last) = (0, 0);
    for (number, block) in bytes.windows(64 + LOOKAHEAD).step_by(64).enumerate() {
        let (mut starts, unusual) = find(block);
        starts &= (unusual & unusual.wrapping_neg()).wrapping_sub(1);
        if found + starts.count_ones() as usize > count {
            (found..count).for_each(|_| starts &= starts - 1);
            return (64 * number + starts.trailing_zeros() as usize, count);
        }
        found += starts.count_ones() as usize;
        last = starts.checked_ilog2().map_or(last, |highest| 64 * number + highest as usize);
        if unusual != 0 {
            break;
        }
    }
    (last, found.saturating_sub(1))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each value is its own number, so what follows a skip says how many were passed over.
    #[test]
    fn a_skip_stops_at_the_start_of_a_value_and_before_anything_unusual() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (is_text, total, wanted) =
                (random.bool(), random.usize(..200), random.usize(..220));
            let unusual = random.usize(..400);
            let value = |number: usize| match (is_text, number == unusual) {
                (true, false) => format!("{number}{}", [" ", "\n", "  \n"][random.usize(..3)]),
                (true, true) => format!("{number}&#32;"),
                (false, false) => format!("<e>{number}</e>{}", ["", "\n"][random.usize(..2)]),
                (false, true) => format!("<e>{number}</e><!-- <e>x</e> -->"),
            };
            let text = (0..total).map(value).collect::<String>() + "</data>" + &" 1 <e>".repeat(20);
            let (bytes, count) = match is_text {
                true => skip_words(text.as_bytes(), wanted, b' '),
                false => skip_elements(text.as_bytes(), wanted),
            };
            assert_eq!(count, wanted.min(unusual).min(total.saturating_sub(1)));
            let next =
                text[bytes..].trim_start_matches("<e>").split(|c: char| !c.is_ascii_digit()).next();
            assert!(total == 0 || next == Some(&count.to_string()), "{text}");
        }
    }
}
