//! How large a model is, and whether it fits in memory.

use std::fmt;
use std::ops::AddAssign;

use crate::lp::Mip;
use crate::model::{Error, Options, Result, memory};

/// HiGHS holds about 450 bytes a nonzero as it begins the root LP, and more later.
pub(super) const BYTES_TO_SOLVE: u64 = 700;
/// The matrix by rows and by columns, and the names.
pub(super) const BYTES_TO_EXPORT: u64 = 90;

#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    pub columns: u64,
    pub rows: u64,
    pub entries: u64,
}

impl Size {
    pub fn of(mip: &Mip) -> Self {
        Self {
            columns: mip.columns.len() as u64,
            rows: mip.rows.row_count() as u64,
            entries: mip.rows.entry_count() as u64,
        }
    }

    /// For each link a flow has two columns, each in two balances, and a row of three entries.
    pub fn of_flows(flows: usize, stops: usize, links: usize) -> Self {
        let flows = flows as u64;
        let stops = stops as u64;
        let links = links as u64;
        Self { columns: flows * 2 * links, rows: flows * (stops + links), entries: flows * 7 * links }
    }

    /// Each arc of a flow is tied to two trees. The trees themselves are few.
    pub fn of_ties(flows: usize, links: usize) -> Self {
        let arcs = 2 * flows as u64 * links as u64;
        Self { columns: 0, rows: 2 * arcs, entries: 4 * arcs }
    }

    /// Refuses the model called `title` if it needs more than `available` bytes, or more than 32-bit indices.
    pub fn check(self, bytes_per_entry: u64, available: u64, title: &str) -> Result<()> {
        let needed = self.entries.saturating_mul(bytes_per_entry);
        let megabytes = |bytes: u64| bytes.div_ceil(1 << 20);
        let reason = if needed > available {
            format!("would take about {} MiB, and {} MiB are available", megabytes(needed), megabytes(available))
        } else if self.entries > i32::MAX as u64 {
            "are more than HiGHS can index".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::invalid(format!("{title} is too large: about {self} {reason}; the default method needs far less")))
    }
}

impl AddAssign for Size {
    fn add_assign(&mut self, other: Self) {
        self.columns += other.columns;
        self.rows += other.rows;
        self.entries += other.entries;
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} columns, {} rows and {} nonzeros", self.columns, self.rows, self.entries)
    }
}

/// The bytes that a model may take.
pub(super) fn available_memory(options: &Options) -> u64 {
    memory::available_bytes().min(options.memory_limit.unwrap_or(u64::MAX))
}
