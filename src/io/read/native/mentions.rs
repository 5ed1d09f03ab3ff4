//! The ids that the links and the demand use as stops, before either is read.
//!
//! Only a doubtful row asks for them, so an ordinary instance is read in one pass.

use std::collections::HashSet;

use super::three_columns::List;
use crate::io::table::openings;
use crate::io::text::TextFile;

pub(super) struct Mentions<'a> {
    links: List<'a>,
    demand_file: Option<&'a TextFile>,
    demand_list: Option<&'a List<'a>>,
}

impl<'a> Mentions<'a> {
    pub fn new(links: List<'a>, demand_file: Option<&'a TextFile>, demand_list: Option<&'a List<'a>>) -> Self {
        Self { links, demand_file, demand_list }
    }

    pub fn in_links(&self) -> HashSet<String> {
        ids_in(&self.links)
    }

    /// Whether a link joins `id` to another stop. The links' own row of totals does not.
    pub fn has_link_at(&self, id: &str) -> bool {
        let mut has_link = false;
        // A faulty row ends the search, and is reported when the links are read.
        let _ = self.links.table.for_each_row(|row| {
            let ends = self.links.ends.map(|column| row.cell(column));
            has_link |= ends.contains(&id) && !ends.contains(&"") && ends[0] != ends[1];
            Ok(())
        });
        has_link
    }

    pub fn in_links_and_demand(&self) -> HashSet<String> {
        let mut ids = self.in_links();
        match (self.demand_list, self.demand_file) {
            (Some(list), _) => ids.extend(ids_in(list)),
            (None, Some(matrix)) => ids.extend(labels_in(matrix)),
            (None, None) => {}
        }
        ids
    }
}

fn ids_in(list: &List<'_>) -> HashSet<String> {
    match list.table.without_pandas_header() {
        Some((_, below)) => below.values(&list.ends),
        None => list.table.values(&list.ends),
    }
}

/// The first cells of a matrix's opening rows, and the ids with `#` above its columns.
fn labels_in(matrix: &TextFile) -> impl Iterator<Item = String> {
    let cells = openings(matrix).flat_map(|row| row.cells.into_iter().enumerate());
    cells.filter(|(column, cell)| (*column > 0) == cell.starts_with('#')).map(|(_, cell)| cell)
}
