//! How long a task searches and how many nodes it is given, from what the earlier tasks took.

use std::time::Duration;

/// A slice is this share of the time that each worker has had, so that all end at about the same time.
const SLICE_SHARE: f64 = 0.03;
/// It is at least so many times what a task takes to set up, and within these seconds. A stop loses one slice.
const SLICE_PER_SETUP: f64 = 20.0;
const SLICE_SECONDS: [f64; 2] = [0.05, 10.0];
/// A task is given this share of the nodes that it can solve. The others are their descendants, which have warm starts.
const SHARE_OF_NODES: f64 = 0.125;

#[derive(Debug, PartialEq)]
pub(super) struct TaskSize {
    pub seconds: f64,
    pub nodes: usize,
}

/// What all tasks that have ended took together.
#[derive(Default)]
pub(super) struct TaskHistory {
    nodes: u64,
    search_seconds: f64,
    /// The least of one task.
    setup_seconds: Option<f64>,
}

impl TaskHistory {
    /// `setup_seconds` is `None` for a worker's first task, which solves the root.
    pub fn record(&mut self, nodes: u64, search_seconds: f64, setup_seconds: Option<f64>) {
        self.nodes += nodes;
        self.search_seconds += search_seconds;
        self.setup_seconds = self.setup_seconds.into_iter().chain(setup_seconds).reduce(f64::min);
    }

    /// It is the shorter, the fewer nodes are `waiting` for the workers, and ends before the time is up.
    pub fn next_size(&self, workers: usize, waiting: usize, time_left: Option<Duration>) -> TaskSize {
        let [least, most] = SLICE_SECONDS;
        let for_setup = SLICE_PER_SETUP * self.setup_seconds.unwrap_or(0.0);
        let usual = (SLICE_SHARE * self.search_seconds / workers as f64).max(for_setup);
        let supply = (waiting as f64 / workers as f64).min(1.0);
        let seconds = (supply * usual).min(time_left.map_or(most, |left| left.as_secs_f64() / 2.0)).clamp(least, most);
        let nodes_per_second = self.nodes as f64 / self.search_seconds.max(least);
        TaskSize { seconds, nodes: ((SHARE_OF_NODES * seconds * nodes_per_second) as usize).max(1) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_task_grows_with_the_search_and_shrinks_with_the_nodes_and_the_time_left() {
        let mut history = TaskHistory::default();
        assert_eq!(history.next_size(4, 100, None), TaskSize { seconds: 0.05, nodes: 1 });
        history.record(80_000, 800.0, None);
        assert_eq!(history.next_size(4, 100, None), TaskSize { seconds: 6.0, nodes: 75 });
        assert_eq!(history.next_size(4, 2, None).seconds, 3.0);
        assert_eq!(history.next_size(4, 100, Some(Duration::from_secs(2))).seconds, 1.0);
        history.record(0, 0.0, Some(0.4));
        history.record(0, 0.0, Some(12.0));
        assert_eq!(history.next_size(4, 100, None).seconds, 8.0);
    }
}
