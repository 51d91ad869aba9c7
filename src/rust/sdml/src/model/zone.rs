//! A time zone, learnt from the host one transition at a time.
//!
//! The host owns the zone database, so a name means here what it means to the user.

use foldhash::HashMap;

use crate::{Error, Result};

/// Gives the offset from UTC, in seconds, at each of many instants.
type Offsets<'a> = dyn FnMut(&[i64]) -> Result<Vec<i32>> + 'a;

/// The seconds in a day.
pub const DAY: i64 = 86_400;
const PAGE_DAYS: i64 = 128;
const PAGE_SECONDS: i64 = PAGE_DAYS * DAY;
/// Bounds the size of one lookup, so that the host can be interrupted between them.
const PAGES_PER_LOOKUP: usize = 256;

/// The offsets from UTC that have been learnt.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Zone {
    is_utc: bool,
    /// For each known stretch of time, the instants from which each offset holds.
    pages: HashMap<i64, Vec<(i64, i32)>>,
}

impl Zone {
    /// UTC, which has nothing to learn.
    pub fn utc() -> Self {
        Self { is_utc: true, ..Self::default() }
    }

    /// Whether this is [`Self::utc`].
    pub fn is_utc(&self) -> bool {
        self.is_utc
    }

    /// `None` until the instant has been learnt.
    #[inline]
    pub fn offset_at(&self, instant: i64) -> Option<i32> {
        if self.is_utc {
            return Some(0);
        }
        let page = self.pages.get(&instant.div_euclid(PAGE_SECONDS))?;
        page.iter().rfind(|(start, _)| *start <= instant).map(|&(_, offset)| offset)
    }

    /// The instants that must have been learnt before [`Self::offset_for_wall`] can answer.
    pub fn instants_around(wall: i64) -> [i64; 2] {
        [wall - DAY, wall + DAY]
    }

    /// The offset at which clocks showed `wall`: the first, if they showed it twice.
    #[inline]
    pub fn offset_for_wall(&self, wall: i64) -> Option<i32> {
        let [before, after] = Self::instants_around(wall).map(|instant| self.offset_at(instant));
        [before?, after?]
            .into_iter()
            .find(|&offset| self.offset_at(wall - i64::from(offset)) == Some(offset))
    }

    /// Samples the offset daily around the instants, and bisects each day on which it changes.
    pub fn learn(
        &mut self,
        instants: impl Iterator<Item = i64>,
        lookup: &mut Offsets<'_>,
    ) -> Result<()> {
        let mut pages: Vec<i64> = instants
            .filter(|&instant| self.offset_at(instant).is_none())
            .map(|instant| instant.div_euclid(PAGE_SECONDS))
            .collect();
        pages.sort_unstable();
        pages.dedup();
        pages.chunks(PAGES_PER_LOOKUP).try_for_each(|pages| self.learn_pages(pages, lookup))
    }

    fn learn_pages(&mut self, pages: &[i64], lookup: &mut Offsets<'_>) -> Result<()> {
        let mut ask = |instants: &[i64]| match lookup(instants)? {
            offsets if offsets.len() == instants.len() => Ok(offsets),
            _ => Err(Error::internal("the time zone database gave no answer")),
        };
        let days = |page: i64| (0..=PAGE_DAYS).map(move |day| page * PAGE_SECONDS + day * DAY);
        let samples: Vec<i64> = pages.iter().flat_map(|&page| days(page)).collect();
        let offsets = ask(&samples)?;
        let mut changes = Vec::new();
        for (&page, offsets) in pages.iter().zip(offsets.chunks(PAGE_DAYS as usize + 1)) {
            let changed = days(page).zip(offsets.windows(2)).filter(|(_, pair)| pair[0] != pair[1]);
            changes.extend(changed.map(|(day, pair)| Change::new(page, day, pair[1])));
        }
        while changes.iter().any(|change| change.by - change.after > 1) {
            let middles: Vec<i64> = changes.iter().map(Change::middle).collect();
            for (change, offset) in changes.iter_mut().zip(ask(&middles)?) {
                change.narrow(offset);
            }
        }
        for (&page, offsets) in pages.iter().zip(offsets.chunks(PAGE_DAYS as usize + 1)) {
            self.pages.insert(page, vec![(page * PAGE_SECONDS, offsets[0])]);
        }
        for change in changes {
            self.pages.entry(change.page).or_default().push((change.by, change.offset));
        }
        Ok(())
    }
}

/// A change to `offset` that happens later than `after` and no later than `by`.
struct Change {
    page: i64,
    after: i64,
    by: i64,
    offset: i32,
}

impl Change {
    fn new(page: i64, day: i64, offset: i32) -> Self {
        Self { page, after: day, by: day + DAY, offset }
    }

    fn middle(&self) -> i64 {
        self.after + (self.by - self.after) / 2
    }

    fn narrow(&mut self, offset_at_middle: i32) {
        if offset_at_middle == self.offset {
            self.by = self.middle();
        } else {
            self.after = self.middle();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SPRING: i64 = 5_000_123;
    const AUTUMN: i64 = 20_000_000;

    fn summer_time() -> Zone {
        let offset = |instant: &i64| if (SPRING..AUTUMN).contains(instant) { 7200 } else { 3600 };
        let mut zone = Zone::default();
        zone.learn([SPRING, AUTUMN].into_iter(), &mut |at| Ok(at.iter().map(offset).collect()))
            .unwrap();
        zone
    }

    #[test]
    fn transitions_are_found_to_the_second() {
        let offsets =
            [SPRING - 1, SPRING, AUTUMN - 1, AUTUMN].map(|at| summer_time().offset_at(at));
        assert_eq!(offsets, [Some(3600), Some(7200), Some(7200), Some(3600)]);
    }

    #[test]
    fn a_skipped_hour_has_no_offset_and_a_repeated_one_has_its_first() {
        assert_eq!(summer_time().offset_for_wall(SPRING + 3600 + 60), None);
        assert_eq!(summer_time().offset_for_wall(AUTUMN + 3600 + 60), Some(7200));
    }
}
