//! Finds where the words of `<textdata>` end, sixteen bytes at a time.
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
