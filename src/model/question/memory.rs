//! How much memory the process holds, how much it may hold, and how much it needs at least.

use std::sync::LazyLock;

use sysinfo::{Pid, Process, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::model::Instance;

/// No machine or job is smaller than this. So small solves need not ask the system, and no limit refuses them.
pub(crate) const MIN_CAPACITY_BYTES: u64 = 64 << 20;

/// What it takes to state the problem of `instance`, to route its demand, and to appraise and write a design. The factors are
/// measured on street grids and on demand between all stops.
pub(super) fn bytes_to_answer(instance: &Instance) -> u64 {
    (100 * instance.demand.len() + 1300 * instance.links.len()) as u64
}

/// What the system says about this process; `None` where it does not tell.
fn of_this_process<T>(read: impl FnOnce(&Process) -> Option<T>) -> Option<T> {
    of_process(sysinfo::get_current_pid().ok()?, read)
}

fn of_process<T>(pid: Pid, read: impl FnOnce(&Process) -> Option<T>) -> Option<T> {
    let mut system = System::new().ok()?;
    let wanted = ProcessRefreshKind::nothing().without_tasks().with_memory();
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[pid]), false, wanted);
    read(system.process(pid)?)
}

/// `None` where the system reports 0, which means that it does not know.
fn of_this_machine(read: fn(&System) -> u64) -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    Some(read(&system)).filter(|&bytes| bytes > 0)
}

/// The resident memory of the process.
pub(crate) fn resident_bytes() -> u64 {
    of_this_process(|process| Some(process.memory())).unwrap_or(0)
}

/// That of another process.
pub(crate) fn resident_bytes_of(process: u32) -> u64 {
    of_process(Pid::from_u32(process), |process| Some(process.memory())).unwrap_or(0)
}

/// The least of the machine's memory, the limits of the process's cgroups, and `ulimit -v`.
///
/// Slurm puts a job into a cgroup far below the root, so it is the process's own that counts.
pub(crate) fn capacity_bytes() -> u64 {
    static CAPACITY: LazyLock<u64> = LazyLock::new(|| {
        let cgroup = of_this_process(Process::cgroup_limits).map(|limits| limits.total_memory);
        let limits = [of_this_machine(System::total_memory), cgroup, address_space_limit()];
        limits.into_iter().flatten().min().unwrap_or(u64::MAX)
    });
    *CAPACITY
}

/// The least of [`capacity_bytes`] and the memory that is free on the machine now.
pub(crate) fn available_bytes() -> u64 {
    of_this_machine(System::available_memory).unwrap_or(u64::MAX).min(capacity_bytes())
}

fn address_space_limit() -> Option<u64> {
    let limits = std::fs::read_to_string("/proc/self/limits").ok()?;
    let line = limits.lines().find_map(|line| line.strip_prefix("Max address space"))?;
    line.split_whitespace().next()?.parse().ok()
}
