//! Fills a slice from a block: by scanner where it can, by the general path where it must.

use std::ops::Range;

use super::block::ValueBlock;
use super::decode::{Decode, Ignore, Reject, Spelt};
use super::scan::{self, Scanner};
use super::subset::{Runs, Subset};
use super::{parallel, ranges};
use crate::input::Input;
use crate::model::{Marker, Strings};
use crate::xml::{is_xml_text, require_utf8};
use crate::{Error, Result};

/// Threads pay for themselves when this many values remain,
const PARALLEL_VALUES: usize = 20_000;
/// and this many bytes in a row have been plain, so that they are unlikely to stop at once.
const PARALLEL_STREAK: usize = 8 << 10;

impl<'a> ValueBlock<'_, 'a, '_> {
    /// Stops early at the end of the block, or before a value that blocks the decoder.
    pub fn fill<D: Decode>(&mut self, decoder: &D, out: &mut [D::Value]) -> Result<usize> {
        let mut filled = 0;
        while filled < out.len() {
            filled += self.scan(decoder, &mut out[filled..])?;
            if filled == out.len() {
                break;
            }
            let Some(item) = self.peek()? else { break };
            out[filled] = match decoder.decode(item) {
                Ok(value) => value,
                Err(Reject::Blocked) => break,
                Err(Reject::Suspect(value, message)) => {
                    self.report_suspect(message)?;
                    value
                }
                Err(Reject::Invalid(error)) => {
                    self.refuse(error)?;
                    D::Value::default()
                }
            };
            self.consume(size_of::<D::Value>() > 0)?;
            filled += 1;
        }
        Ok(filled)
    }

    fn can_scan(&self) -> bool {
        self.is_between_values()
            && (self.splitter.is_none() || (!self.holds_strings && self.syntax.is_scannable))
    }

    fn scanner<'s, D>(&'s mut self, decoder: &'s D) -> Option<(Scanner<'s, D>, &'s mut Input<'a>)> {
        let (can_scan, is_text) = (self.can_scan(), self.splitter.is_some());
        let input = self.parser.xml.scannable().filter(|_| can_scan)?;
        Some((Scanner { decoder, syntax: &self.syntax, markers: self.markers, is_text }, input))
    }

    /// The ranges of the index that have the values of a subset, or all, from this rank on.
    fn ranges_with(
        &mut self,
        subset: Option<&Subset>,
        ranks: Range<usize>,
    ) -> Vec<ranges::ChosenRange> {
        let (seen, sequence) = (self.seen, self.sequence.clone());
        let found = sequence.zip(self.parser.xml.scannable());
        found.map_or(Vec::new(), |(sequence, input)| {
            ranges::chosen(input, &sequence, seen, subset, ranks)
        })
    }

    /// Tells a server which blocks will be needed for so many values, so that it can send neighbours together.
    pub fn announce(&mut self, subset: Option<&Subset>, count: usize) {
        let document =
            self.parser.xml.input().indexed().filter(|document| document.text.is_remote());
        if let Some(document) = document.filter(|_| self.seen == 0) {
            document
                .expect(self.ranges_with(subset, 0..count).into_iter().map(|range| range.offsets));
        }
    }

    /// Fills the start of `out` with the values of a subset from this rank on, on several threads by the index.
    pub fn fill_chosen<D: Decode>(
        &mut self,
        decoder: &D,
        subset: &Subset,
        rank: usize,
        out: &mut [D::Value],
    ) -> Result<usize> {
        if self.has_unusual_range || !self.can_scan() {
            return Ok(0);
        }
        let (chosen, threads) =
            (self.ranges_with(Some(subset), rank..rank + out.len()), self.parser.options.threads);
        let (Some((scanner, input)), Some(last)) = (self.scanner(decoder), chosen.last()) else {
            return Ok(0);
        };
        let filled = ranges::scan_chosen(&scanner, input, &chosen, out, threads)?;
        match filled {
            Some(_) => self.seen = last.counts.end,
            None => self.has_unusual_range = true,
        }
        Ok(filled.unwrap_or(0))
    }

    fn scan<D: Decode>(&mut self, decoder: &D, out: &mut [D::Value]) -> Result<usize> {
        let is_text = self.splitter.is_some();
        if !self.can_scan() {
            return Ok(0);
        }
        let threads = self.parser.options.threads;
        let Some(input) = self.parser.xml.scannable() else { return Ok(0) };
        let scanner = Scanner { decoder, syntax: &self.syntax, markers: self.markers, is_text };
        let has_many = out.len() >= PARALLEL_VALUES;
        if let Some(sequence) =
            self.sequence.as_ref().filter(|_| has_many && !self.has_unusual_range)
        {
            let (values, is_whole) =
                ranges::scan(&scanner, input, sequence, self.seen, out, threads)?;
            (self.seen, self.has_unusual_range) = (self.seen + values as u64, !is_whole);
            if values > 0 {
                return Ok(values);
            }
        }
        let wants_threads =
            threads > 1 && has_many && (self.sequence.is_none() || self.has_unusual_range);
        let window = input.window();
        let trial =
            if wants_threads { window.len().min(2 * PARALLEL_STREAK) } else { window.len() };
        let scanned = scanner.scan(&window[..trial], out);
        input.consume(scanned.bytes);
        let mut values = scanned.values;
        if wants_threads && scanned.bytes + PARALLEL_STREAK / 8 >= 2 * PARALLEL_STREAK {
            values += parallel::scan(&scanner, input, &mut out[values..], threads)?;
        }
        self.seen += values as u64;
        Ok(values)
    }

    /// Adds some strings to `out`, until it has `wanted` at the most.
    pub fn fill_strings(&mut self, out: &mut Strings, wanted: usize) -> Result<()> {
        let is_scannable = self.is_between_values() && self.splitter.is_none();
        if let Some(input) = self.parser.xml.scannable().filter(|_| is_scannable) {
            let before = out.len();
            input.consume(scan::scan_strings(input.window(), out, wanted)?);
            self.seen += (out.len() - before) as u64;
        }
        if out.len() == wanted {
            return Ok(());
        }
        let is_strict = self.parser.findings.is_strict();
        let Some(item) = self.peek()? else { return Ok(()) };
        if let Err(error) = string(item, is_strict).and_then(|text| out.push(text)) {
            self.refuse(error)?;
            out.push(None)?;
        }
        self.consume(true)
    }

    /// The first of a block's `count` strings: as many as several threads can take by the index.
    pub fn first_strings(&mut self, count: usize) -> Result<Strings> {
        let (threads, is_at_start) = (
            self.parser.options.threads,
            self.seen == 0 && self.is_between_values() && self.splitter.is_none(),
        );
        let sequence = self
            .sequence
            .as_ref()
            .filter(|_| is_at_start && threads > 1 && count >= PARALLEL_VALUES);
        let Some((sequence, input)) = sequence.zip(self.parser.xml.scannable()) else {
            return Ok(Strings::default());
        };
        ranges::scan_all_strings(input, sequence, count, threads)
            .inspect(|strings| self.seen = strings.len() as u64)
    }

    /// The strings at some positions, or as many of them as there are.
    pub fn strings_at(&mut self, positions: &Runs) -> Result<Strings> {
        let mut strings = Strings::default();
        while strings.len() < positions.count() && !self.is_ended() {
            let run = positions.run_from(strings.len());
            self.pass((run.start as u64).saturating_sub(self.seen))?;
            let wanted = strings.len() + run.len();
            self.fill_strings(&mut strings, wanted)?;
        }
        Ok(strings)
    }

    /// Passes over `count` values, or as many as there are.
    pub fn pass(&mut self, count: u64) -> Result<()> {
        const STEP: u64 = 1 << 30;
        let target = self.seen.saturating_add(count);
        if self.sequence.is_some()
            && count > 0
            && !self.is_between_values()
            && self.peek()?.is_some()
        {
            self.consume(false)?;
        }
        if let Some(sequence) = self.sequence.as_ref().filter(|_| self.is_between_values()) {
            self.seen = self.parser.seek_towards(sequence, self.seen, target)?;
        }
        while self.seen < target && !self.is_ended() {
            let seen = self.seen;
            if let Some((scanner, input)) = self.scanner(&Ignore) {
                let skipped = scanner.skip(input.window(), (target - seen).min(STEP) as usize);
                input.consume(skipped.bytes);
                self.seen += skipped.values as u64;
            }
            // One value by itself gets past the end of the window, and past anything unusual.
            self.fill(&Ignore, &mut [()][..usize::from(self.seen < target)])?;
        }
        Ok(())
    }

    /// Reads through the end tag, and gives the number of values in the whole block.
    #[inline]
    pub fn count_to_end(&mut self) -> Result<u64> {
        if !self.take_end_tag()? && (self.sequence.is_some() || self.peek()?.is_some()) {
            self.pass(u64::MAX)?;
        }
        Ok(self.seen)
    }

    /// Fails on the value that is next, or notes it in a validation.
    pub fn refuse(&mut self, error: Error) -> Result<()> {
        let error = error.at(self.value_position());
        self.parser.findings.recover(error)
    }

    /// A read warns once for a block; a validation lists every value.
    fn report_suspect(&mut self, message: String) -> Result<()> {
        if self.parser.findings.is_strict() {
            return self.refuse(Error::content(message));
        }
        if !std::mem::replace(&mut self.has_warned, true) {
            let position = self.value_position();
            self.parser.findings.warn(message, position);
        }
        Ok(())
    }
}

fn string(item: Spelt<'_>, is_strict: bool) -> Result<Option<&[u8]>> {
    Ok(Some(match item {
        Spelt::Text(text) => {
            require_utf8(text)?;
            if is_strict && !is_xml_text(text) {
                return Err(item.is_not("text that XML allows"));
            }
            text
        }
        Spelt::Marker(Marker::Na) => return Ok(None),
        Spelt::Marker(Marker::Null) => b"",
        Spelt::Marker(Marker::PosInf) => b"Inf",
        Spelt::Marker(Marker::NegInf) => b"-Inf",
        Spelt::Marker(Marker::Nan) => b"NaN",
        Spelt::Marker(Marker::True | Marker::False) | Spelt::Complex(_) => {
            return Err(item.is_not("a string"));
        }
    }))
}
