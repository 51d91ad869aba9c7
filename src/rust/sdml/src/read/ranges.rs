//! Scans a long block on several threads, each of which reads its own ranges by the index.
//!
//! Nothing is taken on the index's word: a range counts only if it scans to exactly its end, with
//! exactly as many values as it should have.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};

use super::decode::Decode;
use super::scan::{Scanner, scan_strings};
use super::subset::Subset;
use crate::index::{Sequence, Stop};
use crate::input::{Input, SLACK, Scratch, stale_index};
use crate::model::Strings;
use crate::threads::each_in_parallel;
use crate::xml::is_blank;
use crate::{Error, Result};

/// Fills the start of `out`, after `seen` values. Gives their number, and whether all went well.
pub(super) fn scan<D: Decode>(
    scanner: &Scanner<'_, D>,
    input: &mut Input<'_>,
    sequence: &Sequence,
    seen: u64,
    mut out: &mut [D::Value],
    threads: usize,
) -> Result<(usize, bool)> {
    let Some(document) = input.indexed() else { return Ok((0, false)) };
    let mut stops = vec![Stop { count: seen, offset: input.offset() }];
    stops.extend(document.index.stops(sequence, seen + 1..seen + out.len() as u64 + 1));
    if !stops.is_sorted_by(|one, next| one.count < next.count && one.offset < next.offset) {
        return Err(stale_index());
    }
    let tasks = stops.windows(2).enumerate().map(|(number, pair)| {
        let values;
        (values, out) =
            std::mem::take(&mut out).split_at_mut((pair[1].count - pair[0].count) as usize);
        (number, pair[0].offset..pair[1].offset, values)
    });
    let (first_failure, tick) = (AtomicUsize::new(stops.len() - 1), input.ticker());
    let scanned = each_in_parallel(
        tasks,
        threads.min(stops.len() - 1),
        |scratch: &mut Scratch, (number, offsets, values)| {
            tick(offsets.start).map_err(Some)?;
            let bytes = document.read(offsets, scratch).map_err(|_| Some(stale_index()))?;
            let text = &mut scratch.text[bytes.start..bytes.end + SLACK];
            text[bytes.len()..].fill(b'\n');
            if number > 0 && !scanner.ends_value(text[0]) {
                return Err(Some(stale_index()));
            }
            let scanned = scanner.scan(text, values);
            let rest = text.get(scanned.bytes..bytes.len()).unwrap_or_default();
            if scanned.values == values.len() && rest.iter().all(|&byte| scanner.separates(byte)) {
                return Ok(());
            }
            first_failure.fetch_min(number, Ordering::Relaxed);
            Err(None::<Error>)
        },
    );
    let is_whole = scanned.map_or_else(|failure| failure.map_or(Ok(false), Err), |()| Ok(true))?;
    let reached = stops[first_failure.into_inner()];
    input.seek(reached.offset)?;
    if reached.count > seen && !(input.ensure(1)? && scanner.ends_value(input.window()[0])) {
        return Err(stale_index());
    }
    Ok(((reached.count - seen) as usize, is_whole))
}

/// A range of the index, and the values in it that are wanted.
pub(super) struct ChosenRange {
    pub offsets: Range<u64>,
    /// The values that it has, and the runs of those that are wanted.
    pub counts: Range<u64>,
    runs: Vec<Range<u64>>,
}

/// The ranges, after `seen` values, in which all that is wanted has these ranks in the subset.
pub(super) fn chosen(
    input: &Input<'_>,
    sequence: &Sequence,
    seen: u64,
    subset: Option<&Subset>,
    ranks: Range<usize>,
) -> Vec<ChosenRange> {
    let Some(document) = input.indexed().filter(|document| document.skips) else {
        return Vec::new();
    };
    let (mut all, mut rank) = (Vec::<ChosenRange>::new(), ranks.start);
    while rank < subset.map_or(ranks.end, Subset::count) {
        let run = subset.map_or(rank..ranks.end, |subset| subset.run_after(rank));
        let start = run.start as u64;
        if all.last().is_none_or(|last| last.counts.end <= start) {
            let here = Stop { count: seen, offset: input.offset() };
            let before =
                document.index.stops(sequence, seen + 1..start + 1).next_back().unwrap_or(here);
            let after = document.index.stops(sequence, start + 1..u64::MAX).next();
            let Some(after) = after.filter(|_| rank < ranks.end && start >= before.count) else {
                break;
            };
            all.push(ChosenRange {
                offsets: before.offset..after.offset,
                counts: before.count..after.count,
                runs: Vec::new(),
            });
        }
        let Some(last) = all.last_mut() else { break };
        let end = last.counts.end.min(run.end as u64);
        last.runs.push(start..end);
        rank += (end - start) as usize;
        if rank > ranks.end || end == start {
            all.pop();
            break;
        }
    }
    all
}

/// Fills the start of `out`, and moves to the end of the last range. `None`, having moved nowhere, if any is unusual.
pub(super) fn scan_chosen<D: Decode>(
    scanner: &Scanner<'_, D>,
    input: &mut Input<'_>,
    chosen: &[ChosenRange],
    mut out: &mut [D::Value],
    threads: usize,
) -> Result<Option<usize>> {
    let (Some(document), Some(last), room) = (input.indexed(), chosen.last(), out.len()) else {
        return Ok(None);
    };
    let tasks = chosen.iter().map(|range| {
        let values;
        let count = range.runs.iter().map(|run| (run.end - run.start) as usize).sum();
        (values, out) = std::mem::take(&mut out).split_at_mut(count);
        (range, values)
    });
    let tick = input.ticker();
    let scanned = each_in_parallel(
        tasks,
        threads.min(chosen.len()),
        |scratch: &mut Scratch, (range, mut values)| {
            tick(range.offsets.start).map_err(Some)?;
            let bytes =
                document.read(range.offsets.clone(), scratch).map_err(|_| Some(stale_index()))?;
            let text = &mut scratch.text[bytes.start..bytes.end + SLACK];
            text[bytes.len()..].fill(b'\n');
            let (mut rest, mut seen) = (&text[..], range.counts.start);
            for run in &range.runs {
                let (own, gap);
                ((own, values), gap) = (
                    values.split_at_mut((run.end - run.start) as usize),
                    (run.start - seen) as usize,
                );
                let skipped = scanner.skip(rest, gap);
                let scanned = scanner.scan(&rest[skipped.bytes..], own);
                if skipped.values < gap || scanned.values < own.len() {
                    return Err(None);
                }
                (rest, seen) = (&rest[skipped.bytes + scanned.bytes..], run.end);
            }
            Ok(())
        },
    );
    match scanned {
        Ok(()) => input.seek(last.offsets.end).map(|()| Some(room - out.len())),
        Err(failure) => failure.map_or(Ok(None), Err),
    }
}

/// Scans the `count` strings of a block that has just begun, or as many as are plainly spelt.
pub(super) fn scan_all_strings(
    input: &mut Input<'_>,
    sequence: &Sequence,
    count: usize,
    threads: usize,
) -> Result<Strings> {
    /// Enough ranges to be worth the threads, and few enough to stay in the cache.
    const RANGES_PER_THREAD: usize = 8;
    let Some(document) = input.indexed() else { return Ok(Strings::default()) };
    let mut stops = vec![Stop { count: 0, offset: input.offset() }];
    stops.extend(document.index.stops(sequence, 1..count as u64 + 1));
    let length = stops[stops.len() - 1]
        .offset
        .checked_sub(input.offset())
        .filter(|&length| Some(length) <= input.remaining());
    let Some(mut all) = length.and_then(|length| Strings::zeroed(length as usize, count)) else {
        return Ok(Strings::default());
    };
    if !stops.is_sorted_by(|one, next| one.count < next.count && one.offset < next.offset) {
        return Err(stale_index());
    }
    let (mut pieces, mut done) = (vec![Strings::default(); RANGES_PER_THREAD * threads], 0);
    while done + 1 < stops.len() {
        input.ticker()(stops[done].offset)?;
        let round = pieces.len().min(stops.len() - 1 - done);
        let scanned = each_in_parallel(
            stops[done..].windows(2).zip(&mut pieces),
            threads,
            |scratch: &mut Scratch, (pair, piece)| {
                let bytes = document.read(pair[0].offset..pair[1].offset, scratch).map_err(drop)?;
                let (text, wanted) =
                    (&scratch.text[bytes], (pair[1].count - pair[0].count) as usize);
                piece.clear();
                let rest = &text[scan_strings(text, piece, wanted).map_err(drop)?..];
                (piece.len() == wanted && rest.iter().all(|&byte| is_blank(byte)))
                    .then_some(())
                    .ok_or(())
            },
        );
        if scanned.is_err() || !all.fill(stops[done].count as usize, &pieces[..round], threads) {
            break;
        }
        done += round;
    }
    input.seek(stops[done].offset)?;
    all.truncate(stops[done].count as usize);
    Ok(all)
}
