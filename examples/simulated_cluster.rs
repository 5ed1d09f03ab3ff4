//! Shows what an executor with more workers than this machine has cores would do.
//!
//! Each task runs here, on its own worker's state, and is timed. Its result is then held back until a simulated clock has
//! passed those seconds. So the search hands out what it would on a cluster whose transport takes no time.
//!
//! Usage: `simulated_cluster INSTANCE BUDGET WORKERS`. It prints the simulated seconds as JSON, and the share of those
//! after the first task in which a worker is busy.

use std::error::Error;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use gorg::checkpoint::{Executor, LongRun, LongRunOptions, TaskRunner};
use gorg::{Instance, Options};
use serde_json::json;

struct Cluster<'a> {
    instance: &'a Instance,
    options: &'a Options,
    workers: usize,
    start: Instant,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// When the first task came, and the simulated seconds since.
    root_seconds: Option<f64>,
    clock: f64,
    idle: Vec<TaskRunner>,
    running: Vec<Task>,
    /// Of all tasks together.
    busy_seconds: f64,
}

struct Task {
    number: usize,
    worker: TaskRunner,
    end: f64,
    result: Result<String, String>,
}

impl Executor for Cluster<'_> {
    fn workers(&self) -> usize {
        self.workers
    }

    fn submit(&self, number: usize, task: String) -> Result<(), String> {
        let state = &mut *self.state.lock().map_err(|error| error.to_string())?;
        state.root_seconds.get_or_insert_with(|| self.start.elapsed().as_secs_f64());
        let (worker, start) = (state.idle.pop().unwrap_or_default(), Instant::now());
        let result = worker.run(self.instance, self.options, &task).map_err(|error| error.to_string());
        let seconds = start.elapsed().as_secs_f64();
        state.busy_seconds += seconds;
        state.running.push(Task { number, worker, end: state.clock + seconds, result });
        Ok(())
    }

    fn wait(&self, _: Duration) -> Vec<(usize, Result<String, String>)> {
        let Ok(mut state) = self.state.lock() else { return Vec::new() };
        state.running.sort_by(|a, b| b.end.total_cmp(&a.end));
        let Some(task) = state.running.pop() else { return Vec::new() };
        state.clock = task.end;
        state.idle.push(task.worker);
        vec![(task.number, task.result)]
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let [instance, budget, workers] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("give an instance, a budget and the number of workers".into());
    };
    let (instance, mut options) = (&Instance::load(instance)?, Options::default());
    options.threads = Some(1);
    let (options, start) = (&options, Instant::now());
    let cluster = Cluster { instance, options, workers: workers.parse()?, start, state: Mutex::default() };
    let run = LongRun::open(LongRunOptions::default())?;
    let solution = run.solve_with(Some(&cluster), instance, budget.parse()?, options)?.solution;
    let State { root_seconds, clock, busy_seconds, .. } =
        cluster.state.into_inner().map_err(|error| error.to_string())?;
    let root_seconds = root_seconds.ok_or("the search has ended before its first task")?;
    let busy = busy_seconds / cluster.workers as f64 / clock;
    let (seconds, nodes) = (root_seconds + clock, solution.nodes);
    println!("{}", json!({"seconds": seconds, "root_seconds": root_seconds, "busy": busy, "nodes": nodes}));
    Ok(())
}
