//! The running log of a search, the record of its bounds over time, and the calls to the progress callback.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use tracing::info;

use super::settings::{Role, Settings};
use crate::model::numbers::significant;
use crate::model::{BoundsAt, Control, Progress, ProgressCallback, lock, relative_gap};

const LINES_PER_HEADER: usize = 20;
/// Routine lines and records come each time that the run has grown by this share, so a long run has few of them.
const ROUTINE_GROWTH: f64 = 0.1;
/// The least pause is that of the progress callback too.
const MIN_SECONDS_BETWEEN_LINES: f64 = 1.0;
const MAX_SECONDS_BETWEEN_LINES: f64 = 60.0;
const OBJECTIVE_DIGITS: usize = 7;

/// Why the bounds are reported.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Event<'a> {
    /// A round or a node has passed. This makes a line only now and then.
    Routine,
    /// This heuristic has found a new best design.
    Incumbent(&'a str),
    FoldedLp,
    Root,
    End,
}

/// What a line of the log shows.
struct Line {
    nodes: u64,
    open: usize,
    iterations: u64,
    cuts: u64,
    bounds: BoundsAt,
}

struct Column {
    title: &'static str,
    width: usize,
    cell: fn(&Line) -> String,
}

const COLUMNS: [Column; 8] = [
    Column { title: "time", width: 8, cell: |line| format!("{:.2}s", line.bounds.seconds) },
    Column { title: "nodes", width: 9, cell: |line| line.nodes.to_string() },
    Column { title: "open", width: 8, cell: |line| line.open.to_string() },
    Column { title: "LP iter", width: 10, cell: |line| line.iterations.to_string() },
    Column { title: "cuts", width: 6, cell: |line| line.cuts.to_string() },
    Column { title: "bound", width: 16, cell: |line| significant(line.bounds.lower_bound, OBJECTIVE_DIGITS) },
    Column { title: "best", width: 16, cell: |line| of_best(line, |best| significant(best, OBJECTIVE_DIGITS)) },
    Column {
        title: "gap",
        width: 9,
        cell: |line| of_best(line, |best| format!("{:.3}%", 100.0 * relative_gap(best, line.bounds.lower_bound))),
    },
];

fn of_best(line: &Line, text: impl Fn(f64) -> String) -> String {
    line.bounds.best.map_or("-".to_owned(), text)
}

fn aligned(text: impl Fn(&Column) -> String) -> String {
    COLUMNS.map(|column| format!("{:>1$}", text(&column), column.width)).join(" ")
}

#[derive(Debug, Default)]
struct History {
    lines: usize,
    last_line_at: f64,
    next_callback_at: f64,
    bound: f64,
    progress: Vec<BoundsAt>,
}

/// Counts across restarts and threads.
#[derive(Debug)]
pub(crate) struct Log<'a> {
    control: &'a Control,
    role: Role,
    callback: Option<&'a ProgressCallback>,
    nodes: AtomicU64,
    iterations: AtomicU64,
    cuts: AtomicU64,
    history: Mutex<History>,
}

impl<'a> Log<'a> {
    pub fn new(settings: &'a Settings<'_>) -> Self {
        Self {
            control: settings.control,
            role: settings.role,
            callback: settings.progress.as_ref(),
            nodes: AtomicU64::new(0),
            iterations: AtomicU64::new(0),
            cuts: AtomicU64::new(0),
            history: Mutex::default(),
        }
    }

    pub fn count_nodes(&self, count: u64) {
        self.nodes.fetch_add(count, Relaxed);
    }

    pub fn count_lp(&self, iterations: u64, cuts: usize) {
        self.iterations.fetch_add(iterations, Relaxed);
        self.cuts.store(cuts as u64, Relaxed);
    }

    pub fn nodes(&self) -> u64 {
        self.nodes.load(Relaxed)
    }

    pub fn progress(&self) -> Vec<BoundsAt> {
        lock(&self.history).progress.clone()
    }

    /// Notes the bounds. A `bound` below an earlier one counts as that one.
    pub fn report(&self, bound: f64, best: f64, open: usize, event: Event<'_>) {
        let mut history = lock(&self.history);
        let seconds = self.control.seconds();
        history.bound = history.bound.max(bound).min(best);
        let bounds = BoundsAt { seconds, lower_bound: history.bound, best: best.is_finite().then_some(best) };
        let is_news = event != Event::Routine;

        if is_news || history.progress.last().is_none_or(|last| seconds > last.seconds * (1.0 + ROUTINE_GROWTH)) {
            history.progress.push(bounds);
        }
        if let Some(callback) = self.callback
            && (is_news || seconds >= history.next_callback_at)
        {
            history.next_callback_at = seconds + MIN_SECONDS_BETWEEN_LINES;
            callback.call(Progress::new(bounds, self.nodes()));
        }
        let pause = (ROUTINE_GROWTH * seconds).clamp(MIN_SECONDS_BETWEEN_LINES, MAX_SECONDS_BETWEEN_LINES);
        if matches!(self.role, Role::Main | Role::Relaxation) && (is_news || seconds >= history.last_line_at + pause) {
            if history.lines.is_multiple_of(LINES_PER_HEADER) {
                info!("{}", aligned(|column| column.title.to_owned()));
            }
            history.lines += 1;
            history.last_line_at = seconds;
            self.write_line(bounds, open, event);
        }
    }

    fn write_line(&self, bounds: BoundsAt, open: usize, event: Event<'_>) {
        let line = Line {
            nodes: self.nodes(),
            open,
            iterations: self.iterations.load(Relaxed),
            cuts: self.cuts.load(Relaxed),
            bounds,
        };
        let remark = match event {
            Event::Routine => String::new(),
            Event::Incumbent(source) => format!("  * {source}"),
            Event::FoldedLp => "  folded LP".to_owned(),
            Event::Root => "  root".to_owned(),
            Event::End => "  end".to_owned(),
        };
        let cells = aligned(|column| (column.cell)(&line));
        let BoundsAt { seconds, lower_bound, best } = bounds;
        info!(seconds, nodes = line.nodes, open, lower_bound, best, "{cells}{remark}");
    }
}
