//! Subtrees as tasks, on an executor that runs them one node at a time, in any order, and loses some.

use std::sync::Mutex;
use std::time::Duration;

use gorg::checkpoint::{Executor, LongRun, LongRunOptions, TaskRunner};
use gorg::{Budget, Instance, Options, Solution, Status, Technique};
use serde_json::{Value, json};

use crate::common::Folder;
use crate::common::dice::Dice;

struct Cluster<'a> {
    instance: &'a Instance,
    options: &'a Options,
    runners: Vec<TaskRunner>,
    /// One task in so many is lost.
    loses: usize,
    /// The solve is interrupted at the task of this number.
    stops_at: usize,
    state: Mutex<State>,
}

struct State {
    dice: Dice,
    queue: Vec<(usize, String)>,
    submitted: usize,
}

impl<'a> Cluster<'a> {
    fn new(instance: &'a Instance, options: &'a Options, dice: &mut Dice) -> Self {
        let runners = (0..dice.within(1..=4)).map(|_| TaskRunner::default()).collect();
        let state = Mutex::new(State { dice: Dice::new(dice.below(1000) as u64), queue: Vec::new(), submitted: 0 });
        Self { instance, options, runners, loses: 8, stops_at: usize::MAX, state }
    }

    fn solve(&self, budget: Budget, files: LongRunOptions) -> Solution {
        LongRun::open(files).unwrap().solve_with(Some(self), self.instance, budget, self.options).unwrap().solution
    }

    fn tasks(&self) -> usize {
        self.state.lock().unwrap().submitted
    }
}

impl Executor for Cluster<'_> {
    fn workers(&self) -> usize {
        self.runners.len()
    }

    fn submit(&self, number: usize, task: String) -> Result<(), String> {
        let mut task: Value = serde_json::from_str(&task).unwrap();
        task["slice_seconds"] = json!(0);
        let State { queue, submitted, .. } = &mut *self.state.lock().unwrap();
        queue.push((number, task.to_string()));
        *submitted += 1;
        if number == self.stops_at {
            self.options.interrupt.raise();
        }
        Ok(())
    }

    fn wait(&self, _: Duration) -> Vec<(usize, Result<String, String>)> {
        let State { dice, queue, .. } = &mut *self.state.lock().unwrap();
        let (number, task) = queue.swap_remove(dice.below(queue.len()));
        let result = self.runners[dice.below(self.runners.len())].run(self.instance, self.options, &task).unwrap();
        vec![(number, if dice.one_in(self.loses) { Err("killed".to_owned()) } else { Ok(result) })]
    }
}

/// The optimum then has to come from the tasks.
fn without_heuristics() -> Options {
    let mut options = Options::default();
    (options.threads, options.without) =
        (Some(1), vec![Technique::Heuristics, Technique::StrongBranching, Technique::SubtreeSearch]);
    options
}

fn optimum(instance: &Instance, budget: Budget) -> f64 {
    let mut options = Options::default();
    (options.threads, options.without) = (Some(1), vec![Technique::Symmetry]);
    gorg::solve(instance, budget, &options).unwrap().routing_cost
}

#[test]
fn the_tasks_reach_the_optimum_whichever_are_lost() {
    let mut tasks = 0;
    for seed in 0..24 {
        let (dice, mut options) = (&mut Dice::for_test("executor", seed), without_heuristics());
        let name =
            dice.pick(&["orbweb:3x4:unit:1,1".to_owned(), format!("planar:16:{seed}"), format!("grid:4x4:{seed}")]);
        let (instance, budget) = (Instance::load(&name).unwrap(), Budget::Mst(dice.pick(&[1.1, 1.2, 1.3])));
        options.strategy.insert("patience_for_trees".to_owned(), json!(dice.pick(&[None, Some(0.0)])));
        options.gap = dice.pick(&[1e-6, 1e-6, 0.005]);
        let cluster = Cluster::new(&instance, &options, dice);
        let (solution, optimum) = (cluster.solve(budget, LongRunOptions::default()), optimum(&instance, budget));
        assert_eq!(solution.status, Status::Optimal, "{name}, seed {seed}");
        assert!(solution.routing_cost * (1.0 - options.gap) <= optimum, "{name}, seed {seed}");
        let bounds = solution.progress.iter().map(|moment| moment.lower_bound).chain([solution.lower_bound]);
        assert!(bounds.fold(0.0, f64::max) <= optimum * (1.0 + 1e-9), "{name}, seed {seed}");
        tasks += cluster.tasks();
    }
    assert!(tasks > 200, "{tasks}");
}

#[test]
fn if_all_tasks_fail_the_search_goes_on_by_itself() {
    let (instance, budget, options) = (Instance::load("planar:16:1").unwrap(), Budget::Mst(1.2), without_heuristics());
    let cluster = Cluster { loses: 1, ..Cluster::new(&instance, &options, &mut Dice::new(1)) };
    let solution = cluster.solve(budget, LongRunOptions::default());
    assert!(solution.status == Status::Optimal && cluster.tasks() > 3);
    assert!(solution.routing_cost <= optimum(&instance, budget) * (1.0 + 1e-6));
}

#[test]
fn an_interrupt_saves_the_nodes_of_the_tasks_under_way() {
    let (instance, budget, folder) =
        (Instance::load("orbweb:3x4:unit:1,1").unwrap(), Budget::Star(1.25), Folder::new());
    let mut files = LongRunOptions::default();
    files.checkpoint = Some(folder.path("saved"));
    for stops_at in [1, 3, 8] {
        let mut options = without_heuristics();
        options.strategy.insert("patience_for_trees".to_owned(), Value::Null);
        let cluster = Cluster { stops_at, ..Cluster::new(&instance, &options, &mut Dice::new(stops_at as u64)) };
        assert_eq!(cluster.solve(budget, files.clone()).status, Status::Interrupted);
        super::assert_optimal(&folder.json(&format!("{} --resume saved --checkpoint saved", super::WEB)));
    }
}
