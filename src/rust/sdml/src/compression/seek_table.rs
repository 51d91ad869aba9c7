//! The table of frames that ends a file in zstd's seekable format.

const SKIPPABLE_MAGIC: u32 = 0x184D_2A5E;
const SEEKABLE_MAGIC: u32 = 0x8F92_EAB1;
const HEADER_BYTES: usize = 8;
pub const FOOTER_BYTES: usize = 9;

/// A frame is decompressed whole, so a file with larger ones is read as a stream.
const LARGEST_FRAME: u64 = 16 << 20;

/// `frames` has the compressed and the plain size of each. The frames have their own checksums.
pub fn encode(frames: &[[u32; 2]]) -> Vec<u8> {
    let header = [SKIPPABLE_MAGIC, (8 * frames.len() + FOOTER_BYTES) as u32];
    let words =
        header.into_iter().chain(frames.iter().flatten().copied()).chain([frames.len() as u32]);
    words.flat_map(u32::to_le_bytes).chain([0]).chain(SEEKABLE_MAGIC.to_le_bytes()).collect()
}

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    bytes.get(at..)?.first_chunk().copied().map(u32::from_le_bytes)
}

fn entry_bytes(footer: &[u8]) -> usize {
    if footer[4] & 0x80 == 0 { 8 } else { 12 }
}

/// The length of the table that a file with this footer says it has.
pub fn stated_length(footer: &[u8]) -> Option<u64> {
    (word(footer, 5)? == SEEKABLE_MAGIC).then_some(
        (HEADER_BYTES + FOOTER_BYTES) as u64
            + u64::from(word(footer, 0)?) * entry_bytes(footer) as u64,
    )
}

/// Where each frame starts in the file and in the text, and where the last one ends.
pub fn decode(table: &[u8], start: u64) -> Option<Vec<[u64; 2]>> {
    let (entries, footer) = table.get(HEADER_BYTES..)?.split_last_chunk::<FOOTER_BYTES>()?;
    let (mut starts, mut at) = (Vec::new(), [0, 0]);
    starts.try_reserve(entries.len() / 8 + 1).ok()?;
    starts.push(at);
    for entry in entries.chunks(entry_bytes(footer)) {
        let sizes = [word(entry, 0)?, word(entry, 4)?].map(u64::from);
        at = [at[0] + sizes[0], at[1] + sizes[1]];
        starts.push(Some(at).filter(|_| sizes.iter().all(|&size| size <= LARGEST_FRAME))?);
    }
    (word(table, 0)? == SKIPPABLE_MAGIC && at[0] == start).then_some(starts)
}
