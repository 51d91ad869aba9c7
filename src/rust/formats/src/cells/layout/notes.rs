//! Tells the notes under a table, and the comments in it, from its rows.

use super::row::{Item, Kind, Row, column_kinds, is_hashed, width_of};

/// More rows than this under a table are not taken for its notes.
pub const MOST_NOTES: usize = 100;

/// What the rows of a table are like.
#[derive(Clone, Default)]
pub struct NoteRules {
    /// The most cells in a row.
    width: usize,
    /// There are comments above the table.
    pub has_comments: bool,
    has_values: bool,
    first_column: usize,
    /// That column holds values, such as years.
    has_keys: bool,
    longest_label: usize,
}

impl NoteRules {
    pub(super) fn of(data: &[Row<'_>], has_comments: bool) -> Self {
        let width = width_of(data);
        let wide = data.iter().filter(|row| 2 * row.count() > width).take(1000);
        let wide: Vec<Row<'_>> = wide.copied().collect();
        let kinds = column_kinds(&wide);
        let labels = wide.iter().filter_map(|row| row.first());
        Self {
            width,
            has_comments,
            has_values: kinds.values().any(|column| column.kind.is_value()),
            first_column: kinds.keys().next().map_or(0, |&first| first),
            has_keys: kinds.values().next().is_some_and(|column| column.kind.is_value()),
            longest_label: labels.map(|item| item.text().len()).max().unwrap_or(0),
        }
    }

    /// For a row with this text in its first column, and so many cells.
    #[inline]
    pub fn is_comment(&self, first: &[u8], cells: impl FnOnce() -> usize) -> bool {
        self.has_comments && is_hashed(first) && 2 * cells() <= self.width
    }

    /// Where the notes start among the last `rows` of a table. The first of them follows a blank row
    /// unless it has the index `next`.
    pub fn start(&self, rows: &[Row<'_>], next: usize) -> usize {
        let unlike = rows.iter().rev().take(MOST_NOTES).take_while(|row| !self.fits(**row)).count();
        let is_first_note = |&at: &usize| {
            let next = at.checked_sub(1).map_or(next, |at| rows[at].index() + 1);
            next < rows[at].index() || self.reads_as_note(rows[at])
        };
        (rows.len() - unlike..rows.len()).find(is_first_note).unwrap_or(rows.len())
    }

    fn fits(&self, row: Row<'_>) -> bool {
        let is_key = |item: Item<'_>| item.column == self.first_column && item.kind().is_value();
        let has_key = self.has_keys && row.first().is_some_and(is_key);
        has_key || self.surely_fits(row.count(), || row.has(Kind::is_value))
    }

    /// Whether a row with so many cells is no note, whatever is in its first.
    pub fn surely_fits(&self, cells: usize, has_value: impl FnOnce() -> bool) -> bool {
        cells >= self.width || (2 * cells > self.width && (!self.has_values || has_value()))
    }

    /// Whether it is a note even with no blank row above it.
    fn reads_as_note(&self, row: Row<'_>) -> bool {
        let is_label =
            |item: &Item<'_>| item.column <= self.first_column && !item.kind().is_value();
        let Some(first) = row.first().filter(is_label) else { return false };
        let text = first.text().to_ascii_lowercase();
        let is_marked = ["note", "source", "*", "(", "#", "©"]
            .iter()
            .any(|own| text.starts_with(own.as_bytes()));
        let is_unlike_label = self.has_keys || text.len() > 2 * self.longest_label;
        (row.is_ragged() && row.count() == 1 && first.kind() != Kind::Missing)
            || (row.is_sentence() && (is_marked || (self.has_values && is_unlike_label)))
    }
}
