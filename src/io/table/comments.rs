//! Tells comments from rows whose first value starts with `#`.

use std::collections::HashSet;

use super::dialect::{Record, for_each_record};
use super::layout::Table;
use super::row::is_spreadsheet_error;
use crate::io::escape::quoted;

/// What the first column of a table holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FirstColumn {
    /// Stops that must be known already.
    KnownStops,
    /// Stops that may be new.
    NewStops,
    Other,
}

impl FirstColumn {
    /// `self`, if the first column is among `stop_columns`.
    pub fn if_among(self, stop_columns: &[usize]) -> Self {
        if stop_columns.contains(&0) { self } else { Self::Other }
    }
}

impl Table<'_> {
    /// Decides which of the rows that start with `#` are data, and returns notices of those that could be either.
    ///
    /// `stops` gives the ids that are stops elsewhere. It is called only if there is such a row.
    pub fn sort_out_comments(&mut self, first: FirstColumn, stops: impl FnOnce() -> HashSet<String>) -> Vec<String> {
        let body = &self.file.text[self.start..];
        if !body.starts_with('#') && !body.contains("\n#") {
            return Vec::new();
        }
        let stops = stops();
        let leads_every_row = body.lines().all(|line| line.is_empty() || line.starts_with('#'));
        let is_numbered = |id: &str| id[1..].starts_with(|letter: char| letter.is_ascii_digit());
        let styles: HashSet<bool> = stops.iter().filter(|id| id.starts_with('#')).map(|id| is_numbered(id)).collect();
        let mut data = HashSet::new();
        let (mut taken, mut skipped) = (Doubts::default(), Doubts::default());
        // A faulty row ends this look ahead, and is reported when the reader gets there.
        let _ = for_each_record(self.file, self.start, self.separator, |record| {
            let id = record.cells[0];
            if !record.text.starts_with('#') {
                return Ok(());
            }
            if is_spreadsheet_error(id) || (first != FirstColumn::Other && stops.contains(id)) {
                data.insert(id.to_owned());
            } else if record.cells.len() > 1 {
                let is_remark = record.text.starts_with("# ") || stops.contains(&id[1..]);
                let is_like_others = first == FirstColumn::NewStops && styles.contains(&is_numbered(id));
                if !is_remark && (leads_every_row || is_like_others) {
                    data.insert(id.to_owned());
                    taken.add(&record);
                } else {
                    skipped.add(&record);
                }
            }
            Ok(())
        });
        self.leading_hash_ids = data;
        let mut notices = Vec::new();
        if let Some(id) = taken.first_id.filter(|_| !leads_every_row) {
            let place = self.file.place(&taken.lines);
            notices.push(format!(
                "{place}: {id} was read as a stop, since other ids start with # too; a comment needs '# '"
            ));
        }
        if let Some(id) = skipped.first_id {
            let place = self.file.place(&skipped.lines);
            notices.push(format!("{place}: skipped as a comment; if {id} is data, put it in double quotes"));
        }
        notices
    }

    /// The values in `columns`, except those whose `#` could start a comment.
    pub fn values(&self, columns: &[usize]) -> HashSet<String> {
        let mut values = HashSet::new();
        let _ = for_each_record(self.file, self.start, self.separator, |record| {
            let is_in_doubt = record.text.starts_with('#');
            let cells = columns.iter().filter_map(|&column| Some((column, *record.cells.get(column)?)));
            for (_, cell) in cells.filter(|&(column, cell)| !is_in_doubt || (column > 0 && cell.starts_with('#'))) {
                if !values.contains(cell) {
                    values.insert(cell.to_owned());
                }
            }
            Ok(())
        });
        values
    }
}

/// Rows that could be comments or data.
#[derive(Default)]
struct Doubts {
    lines: Vec<usize>,
    /// In quotes.
    first_id: Option<String>,
}

impl Doubts {
    fn add(&mut self, record: &Record<'_>) {
        self.lines.push(record.line);
        self.first_id.get_or_insert_with(|| quoted(record.cells[0]));
    }
}
