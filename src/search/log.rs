//! The running log, the record of the bounds over time, and the closing statistics.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tracing::info;

use super::control::{Control, lock};
use crate::solution::relative_gap;
use crate::{BoundsAt, Work};

const LINES_PER_HEADER: usize = 20;

/// What a line of the log shows.
struct Line<'a> {
    nodes: u64,
    open: usize,
    iterations: u64,
    rows: u64,
    bounds: BoundsAt,
    cause: &'a str,
}

type Cell = fn(&Line<'_>) -> String;

const COLUMNS: [(&str, usize, Cell); 8] = [
    ("time", 8, |line| format!("{:.2}s", line.bounds.seconds)),
    ("nodes", 9, |line| line.nodes.to_string()),
    ("open", 8, |line| line.open.to_string()),
    ("LP iter", 10, |line| line.iterations.to_string()),
    ("cuts", 6, |line| line.rows.to_string()),
    ("bound", 16, |line| significant(line.bounds.lower_bound)),
    ("best", 16, |line| line.bounds.best.map_or("-".to_owned(), significant)),
    ("gap", 9, |line| match line.bounds.best {
        Some(best) => format!("{:.3}%", 100.0 * relative_gap(best, line.bounds.lower_bound)),
        None => "-".to_owned(),
    }),
];

fn significant(value: f64) -> String {
    match value.abs().log10().floor() {
        digits if (-3.0..12.0).contains(&digits) => format!("{value:.*}", (8.0 - digits).clamp(0.0, 9.0) as usize),
        _ if value == 0.0 => "0".to_owned(),
        _ => format!("{value:.7e}"),
    }
}

#[derive(Debug, Default)]
struct History {
    lines: usize,
    last_line_at: f64,
    bound: f64,
    progress: Vec<BoundsAt>,
}

/// Counts across restarts and threads.
#[derive(Debug)]
pub(super) struct Log<'a> {
    control: &'a Control,
    pub is_verbose: bool,
    nodes: AtomicU64,
    iterations: AtomicU64,
    rows: AtomicU64,
    history: Mutex<History>,
}

impl<'a> Log<'a> {
    pub fn new(control: &'a Control, is_verbose: bool) -> Self {
        let (nodes, iterations, rows, history) = Default::default();
        Self { control, is_verbose, nodes, iterations, rows, history }
    }

    pub fn count_node(&self) {
        self.nodes.fetch_add(1, Relaxed);
    }

    pub fn count_lp(&self, iterations: u64, rows: usize) {
        self.iterations.fetch_add(iterations, Relaxed);
        self.rows.store(rows as u64, Relaxed);
    }

    pub fn nodes(&self) -> u64 {
        self.nodes.load(Relaxed)
    }

    pub fn progress(&self) -> Vec<BoundsAt> {
        lock(&self.history).progress.clone()
    }

    /// Notes the bounds. Without a `cause` they make a line only now and then, more rarely as time goes on.
    pub fn report(&self, bound: f64, best: f64, open: usize, cause: &str) {
        let (seconds, mut history) = (self.control.seconds(), lock(&self.history));
        history.bound = history.bound.max(bound).min(best);
        let bounds = BoundsAt { seconds, lower_bound: history.bound, best: best.is_finite().then_some(best) };
        if !cause.is_empty() || history.progress.last().is_none_or(|last| seconds > last.seconds * 1.1) {
            history.progress.push(bounds);
        }
        if !self.is_verbose || cause.is_empty() && seconds < history.last_line_at + (0.1 * seconds).clamp(1.0, 60.0) {
            return;
        }
        if history.lines.is_multiple_of(LINES_PER_HEADER) {
            info!("{}", COLUMNS.map(|(title, width, _)| format!("{title:>width$}")).join(" "));
        }
        (history.lines, history.last_line_at) = (history.lines + 1, seconds);
        let (iterations, rows) = (self.iterations.load(Relaxed), self.rows.load(Relaxed));
        let line = Line { nodes: self.nodes(), open, iterations, rows, bounds, cause };
        let cells = COLUMNS.map(|(_, width, cell)| format!("{:>width$}", cell(&line))).join(" ");
        info!("{}", format!("{cells}  {}", line.cause).trim_end());
    }
}

/// Adds `work` to the entry of its name.
pub(crate) fn add_work(all: &mut Vec<Work>, work: &Work) {
    match all.iter_mut().find(|entry| entry.name == work.name) {
        Some(entry) => {
            entry.seconds += work.seconds;
            entry.calls += work.calls;
            entry.found += work.found;
            entry.used += work.used;
        }
        None => all.push(work.clone()),
    }
}

pub(crate) fn log_work(title: &str, last_column: &str, all: &[Work]) {
    if all.iter().any(|work| work.calls > 0) {
        info!("{title:<22} {:>9} {:>9} {:>10} {last_column:>10}", "time", "calls", "found");
    }
    for Work { name, seconds, calls, found, used } in all.iter().filter(|work| work.calls > 0) {
        info!("  {name:<20} {seconds:>8.3}s {calls:>9} {found:>10} {used:>10}");
    }
}
