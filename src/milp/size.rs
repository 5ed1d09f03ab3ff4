//! How large a model is, and whether it fits in memory.

use std::fmt;
use std::ops::AddAssign;

use crate::lp::mip::Mip;
use crate::{Error, Options, Result};

/// HiGHS holds about 450 bytes a nonzero as it begins the root LP, and more later.
pub(super) const BYTES_TO_SOLVE: u64 = 700;
/// The matrix by rows and by columns, and the names.
pub(super) const BYTES_TO_EXPORT: u64 = 90;

#[derive(Clone, Copy, Debug)]
pub(super) struct Size {
    columns: u64,
    rows: u64,
    entries: u64,
}

impl Size {
    pub fn of(mip: &Mip) -> Self {
        Self { columns: mip.columns.len() as u64, rows: mip.row_ranges.len() as u64, entries: mip.entry_count() as u64 }
    }

    /// For each link a flow has two columns, each in two balances, and a row of three entries.
    pub fn of_flows(flows: usize, stops: usize, links: usize) -> Self {
        let (flows, stops, links) = (flows as u64, stops as u64, links as u64);
        Self { columns: flows * 2 * links, rows: flows * (stops + links), entries: flows * 7 * links }
    }

    /// Refuses the model called `title` if it needs more than `room` bytes, or more than 32-bit indices.
    pub fn check(self, bytes_per_entry: u64, room: u64, title: &str) -> Result<()> {
        let needed = self.entries.saturating_mul(bytes_per_entry);
        let megabytes = |bytes: u64| bytes.div_ceil(1 << 20);
        let fault = if needed > room {
            format!("would take about {} MiB, and {} MiB are available", megabytes(needed), megabytes(room))
        } else if self.entries > i32::MAX as u64 {
            "are more than HiGHS can index".to_owned()
        } else {
            return Ok(());
        };
        Err(Error::invalid(format!("{title} is too large: about {self} {fault}; the default method needs far less")))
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

/// The least of the memory limit, the machine's free memory, a container's limit and `ulimit -v`.
pub(super) fn room(options: &Options) -> u64 {
    let system = sysinfo::System::new().ok().map(|mut system| {
        system.refresh_memory();
        system
    });
    let free = system.as_ref().map(sysinfo::System::available_memory).filter(|&bytes| bytes > 0);
    let container = system.and_then(|system| system.cgroup_limits()).map(|limits| limits.total_memory);
    let address_space = std::fs::read_to_string("/proc/self/limits").ok().and_then(|limits| {
        limits.lines().find_map(|line| line.strip_prefix("Max address space"))?.split_whitespace().next()?.parse().ok()
    });
    [options.memory_limit, free, container, address_space].into_iter().flatten().min().unwrap_or(u64::MAX)
}
