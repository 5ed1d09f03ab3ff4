//! What the lists of links and of demand share: two stops and a number, with or without a header.

use crate::io::read::collector::Collector;
use crate::io::table::Table;
use crate::io::table::columns::{NamedColumn, Role};
use crate::io::text::TextFile;
use crate::model::Result;

/// A table with the places of its two stops and its number.
#[derive(Clone)]
pub(super) struct List<'a> {
    pub table: Table<'a>,
    pub ends: [usize; 2],
    pub amount: usize,
    roles: [&'static Role; 3],
}

impl<'a> List<'a> {
    /// The table with the columns `roles`, which without a header must be its only ones.
    pub fn find(file: &'a TextFile, roles: [&'static Role; 3], named: &[NamedColumn]) -> Result<Self> {
        let table = Table::with_header(file, &roles, named).or_else(|error| Table::bare(file).ok_or(error))?;
        let [from, to, amount] = table.columns(roles, named)?;
        Ok(Self { table, ends: [from, to], amount, roles })
    }

    /// The table with the first two of `roles`, in which every number is missing.
    pub fn without_amounts(file: &'a TextFile, roles: [&'static Role; 3], named: &[NamedColumn]) -> Result<Self> {
        let table = Table::with_header(file, &roles[..2], named)?;
        let ends = table.columns([roles[0], roles[1]], named)?;
        Ok(Self { amount: table.width, table, ends, roles })
    }

    /// The header above `column`; empty if the table has none.
    pub fn heading(&self, column: usize) -> &str {
        self.table.header.get(column).map_or("", String::as_str)
    }

    /// Says how a table without a header is read, and drops a first row `0,1,2` unless 0 is a stop elsewhere.
    pub fn settle_header(&mut self, collector: &mut Collector, is_zero_a_stop: impl FnOnce(&Collector) -> bool) {
        let file = self.table.file;
        if self.table.header.is_empty() {
            let roles = self.roles.map(|role| role.name).join(", ");
            collector.notice(format!("{} does not name its columns, and was read as {roles}", file.name()));
        }
        if self.table.first_column > 0 {
            let text = "each row has one value more than the header, and its first was taken for the row's number";
            collector.notice_at(file, &[self.table.header_line], text);
        }
        let Some((line, below)) = self.table.without_pandas_header() else { return };
        if is_zero_a_stop(collector) {
            let text = "0,1,2 was read as data, since 0 is a stop, but it might be pandas's default header; \
                        name the columns to settle it";
            collector.notice_at(file, &[line], text);
        } else {
            collector.notice_at(file, &[line], "0,1,2 was taken for pandas's default header, since 0 is no stop");
            self.table = below;
        }
    }

    /// `used` lists the optional columns.
    pub fn notice_unused(&self, collector: &mut Collector, used: &[Option<usize>]) {
        let is_used =
            |column: usize| self.ends.contains(&column) || self.amount == column || used.contains(&Some(column));
        collector.notice_unused(&self.table.file.name(), &self.table.header, is_used);
    }
}
