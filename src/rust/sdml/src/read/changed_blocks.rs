//! Finds the blocks that have changed since a file was written.

use crate::Result;
use crate::index::{Index, LARGEST_BLOCK};
use crate::input::Input;

/// How far an edit may have moved the next block for it to be found again.
const DRIFT: usize = 64;

/// The blocks that no longer match. `document_bytes` is where the index now starts.
pub fn changed_blocks(
    index: &Index,
    document_bytes: u64,
    mut input: Input<'_>,
) -> Result<Vec<usize>> {
    let (mut changed, mut shift) = (Vec::new(), 0_i64);
    let last_shift = document_bytes as i64 - index.document_bytes().min(i64::MAX as u64) as i64;
    for row in 0..index.block_count() {
        let (bytes, checksum) = index.block(row);
        let Some(length) =
            bytes.end.checked_sub(bytes.start).filter(|&length| length <= LARGEST_BLOCK)
        else {
            break;
        };
        // An edit that changes the length moves all that follows it.
        let has_just_changed = changed.iter().rev().take(2).any(|&before| before + 2 >= row);
        let nearby = (1..=DRIFT as i64)
            .flat_map(|by| [shift + by, shift - by])
            .take(if has_just_changed && changed.len() < 200 { 2 * DRIFT } else { 0 });
        let candidates: Vec<i64> = [shift, last_shift].into_iter().chain(nearby).collect();
        let earliest = bytes.start.saturating_add_signed(shift.min(last_shift) - DRIFT as i64);
        while input.offset() < earliest && input.ensure(1)? {
            input.consume(input.window().len().min((earliest - input.offset()) as usize));
        }
        let mut found = None;
        for candidate in candidates {
            let ahead = bytes
                .start
                .checked_add_signed(candidate)
                .and_then(|start| start.checked_sub(input.offset()));
            let Some(ahead) = ahead.filter(|&ahead| ahead <= 64 << 20).map(|ahead| ahead as usize)
            else {
                continue;
            };
            if input.ensure(ahead + length as usize)?
                && u64::from(crc32fast::hash(&input.window()[ahead..][..length as usize]))
                    == checksum
            {
                found = Some(candidate);
                break;
            }
        }
        match found {
            Some(candidate) => shift = candidate,
            None => changed.push(row),
        }
    }
    Ok(changed)
}
