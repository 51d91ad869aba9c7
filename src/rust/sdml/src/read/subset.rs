//! Which of an array's values are wanted.

use std::ops::Range;
use std::sync::Arc;

/// A set of positions, kept as runs so that a long range takes no memory.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Runs {
    /// In order, each with the number of positions in the runs before it.
    runs: Vec<(Range<usize>, usize)>,
    count: usize,
}

impl Runs {
    /// The positions in a range.
    pub fn of_range(range: Range<usize>) -> Self {
        Self {
            count: range.len(),
            runs: if range.is_empty() { Vec::new() } else { vec![(range, 0)] },
        }
    }

    /// These positions, which must be distinct and in order.
    pub fn of_sorted(positions: impl IntoIterator<Item = usize>) -> Self {
        let mut set = Self::default();
        for position in positions {
            match set.runs.last_mut() {
                Some((run, _)) if run.end == position => run.end += 1,
                _ => set.runs.push((position..position.saturating_add(1), set.count)),
            }
            set.count += 1;
        }
        set
    }

    /// Those that lie in a range, counted from its start.
    pub fn within(&self, range: Range<usize>) -> Self {
        let mut set = Self::default();
        let first = self.runs.partition_point(|(run, _)| run.end <= range.start);
        for (run, _) in self.runs[first..]
            .iter()
            .take_while(|(run, _)| run.start < range.end && !range.is_empty())
        {
            let inside =
                run.start.max(range.start) - range.start..run.end.min(range.end) - range.start;
            set.runs.push((inside.clone(), set.count));
            set.count += inside.len();
        }
        set
    }

    /// How many positions there are.
    pub fn count(&self) -> usize {
        self.count
    }

    /// One more than the last position.
    pub fn end(&self) -> usize {
        self.runs.last().map_or(0, |(run, _)| run.end)
    }

    /// How many positions of the set come before this one, if it is in the set.
    #[inline]
    pub fn rank(&self, position: usize) -> Option<usize> {
        let (run, before) =
            self.runs.get(self.runs.partition_point(|(run, _)| run.end <= position))?;
        run.contains(&position).then(|| before + position - run.start)
    }

    /// The first position in the set that is no less than this one.
    pub fn next_from(&self, position: usize) -> Option<usize> {
        self.runs
            .get(self.runs.partition_point(|(run, _)| run.end <= position))
            .map(|(run, _)| run.start.max(position))
    }

    /// The rest of the run from the position of this rank on; empty if there is no such rank.
    #[inline]
    pub fn run_from(&self, rank: usize) -> Range<usize> {
        let at = self.runs.partition_point(|&(_, before)| before <= rank).wrapping_sub(1);
        self.runs.get(at).map_or(0..0, |(run, before)| run.start + rank - before..run.end)
    }
}

/// Some rows of some columns, in an array whose columns have `height` values.
#[derive(Clone, Debug, PartialEq)]
pub struct Subset {
    /// Positions along the first dimension.
    pub rows: Arc<Runs>,
    /// Positions along all the other dimensions together.
    pub columns: Arc<Runs>,
    /// The size of the first dimension.
    pub height: usize,
}

impl Subset {
    /// How many values are wanted.
    pub fn count(&self) -> usize {
        self.rows.count() * self.columns.count()
    }

    /// Whether the value at this index is wanted.
    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        let height = self.height.max(1);
        self.rows.rank(index % height).is_some() && self.columns.rank(index / height).is_some()
    }

    /// The first index that is wanted and no less than this one.
    pub fn next_from(&self, index: usize) -> Option<usize> {
        let height = self.height.max(1);
        let (column, row) = (index / height, index % height);
        match self.columns.rank(column).and_then(|_| self.rows.next_from(row)) {
            Some(row) => Some(column * height + row),
            None => Some(self.columns.next_from(column + 1)? * height + self.rows.next_from(0)?),
        }
    }

    /// The indices of the next run of values, once `kept` of them have been taken.
    pub fn run_after(&self, kept: usize) -> Range<usize> {
        let per_column = self.rows.count().max(1);
        let top = self.columns.run_from(kept / per_column).start * self.height;
        let rows = self.rows.run_from(kept % per_column);
        top + rows.start..top + rows.end
    }
}
