//! Each entry point is stopped at the k-th poll of its limits, for every k. Statuses and bounds agree with enumeration.

use gorg::checkpoint::{LongRun, LongRunOptions, Shard, Task, merge};
use gorg::{Budget, Budgets, FrontierPoint, Instance, Options, Solution, Status, frontier, lightest_spanner};

use crate::common::{Folder, in_repository};
use crate::oracle::{Oracle, SLACK, links_of};
use crate::spanners::spanner_oracle;
use crate::town::{Dice, Road, Town, all_pairs, seeds};
use crate::trial::{Trial, is_close, one_thread, varied_options};

/// The time for a case grows with the square of its polls, so one with more is stopped only once.
const MAX_POLLS: u64 = 150;

/// Calls `run` with each poll limit from 0 on, until it says that it was not stopped. Returns how often it was.
fn at_every_poll(options: &Options, mut run: impl FnMut(&Options) -> bool) -> u64 {
    let mut options = options.clone();
    let mut is_stopped_at = |polls: &u64| {
        options.poll_limit = Some(*polls);
        run(&options)
    };
    if is_stopped_at(&MAX_POLLS) { 1 } else { (0..).take_while(&mut is_stopped_at).count() as u64 }
}

/// Any problem, with each kind of condition. One in three has many free links, and a budget of 0.
fn any_trial(dice: &mut Dice) -> Trial {
    let mut options = varied_options(dice);
    options.connect_all = dice.one_in(5);
    options.max_detour = dice.pick(&[None, None, Some(1.5), Some(3.0)]);
    options.symmetric = dice.one_in(5);
    let is_mostly_free = dice.one_in(3);
    let mut town = if options.symmetric { web(dice) } else { Town::any(dice) };
    if dice.one_in(4) {
        town = town.restricted(dice);
    }
    town.roads.truncate(13);
    if is_mostly_free {
        for road in &mut town.roads {
            road.cost *= f64::from(!options.symmetric && dice.one_in(5));
        }
    }
    let trial = Trial::with_some_budget(town, options, dice);
    Trial { may_give_up: true, budget: if is_mostly_free { 0.0 } else { trial.budget }, ..trial }
}

fn web(dice: &mut Dice) -> Town {
    let lengths = [(); 4].map(|()| dice.within(1..=3) as f64);
    let mut town = Town::web(2, 3, |ends, class| Road::new(ends, lengths[class], lengths[class]));
    town.trips = all_pairs(7).filter(|_| dice.one_in(3)).map(|(from, to)| (from, to, 1.0)).collect();
    town
}

/// A trial with its optimum.
struct Case {
    trial: Trial,
    oracle: Oracle,
    optimum: f64,
}

impl Case {
    fn new(trial: Trial) -> Self {
        let oracle = Oracle::new(&trial.town, &trial.options);
        Self { optimum: oracle.best(trial.budget).0, oracle, trial }
    }

    #[track_caller]
    fn judge(&self, options: &Options, solution: &Solution) {
        let trial = Trial { options: options.clone(), ..self.trial.clone() };
        trial.judge(&self.oracle, self.optimum, solution).unwrap_or_else(|error| panic!("{error}\n{trial:?}"));
    }

    /// Without a limit, the answer must be a proof.
    #[track_caller]
    fn judge_complete(&self, solution: &Solution) {
        self.judge(&self.trial.options, solution);
        assert!(matches!(solution.status, Status::Optimal | Status::Infeasible), "{solution:?} on {:?}", self.trial);
    }

    fn long_run(&self, options: &Options, set_up: impl FnOnce(&mut LongRunOptions)) -> Solution {
        let mut files = LongRunOptions::default();
        set_up(&mut files);
        let result = LongRun::open(files)
            .and_then(|run| run.solve(&self.oracle.instance, Budget::Amount(self.trial.budget), options));
        let result = result.unwrap_or_else(|error| panic!("{error}\n{:?} with {options:?}", self.trial));
        result.saved.unwrap();
        result.solution
    }
}

fn cases(test: &str, count: u64) -> impl Iterator<Item = Case> {
    seeds(count).map(move |seed| Case::new(any_trial(&mut Dice::for_test(test, seed))))
}

#[test]
fn a_solve() {
    let mut stops = 0;
    for case in cases("stopped solve", 150) {
        stops += at_every_poll(&case.trial.options, |options| {
            let solution = gorg::solve(&case.oracle.instance, Budget::Amount(case.trial.budget), options).unwrap();
            case.judge(options, &solution);
            solution.status == Status::TimeLimit
        });
    }
    assert!(stops > 1000, "{stops}");
}

#[test]
fn a_spanner() {
    let mut stops = 0;
    for seed in seeds(100) {
        let dice = &mut Dice::for_test("stopped spanner", seed);
        let stretch = dice.pick(&[1.5, 2.0, 3.0]);
        let oracle = spanner_oracle(&Town::knotty(dice), stretch);
        let lightest = oracle.least_budget();
        stops += at_every_poll(&varied_options(dice), |options| {
            let solution = lightest_spanner(&oracle.instance, stretch, options).unwrap();
            assert!(oracle.routing(links_of(solution.design.as_ref().unwrap())).is_finite(), "seed {seed}");
            assert!(solution.lower_bound <= lightest * SLACK, "seed {seed}");
            let is_lightest = solution.building_cost * (1.0 - options.gap) <= lightest * SLACK;
            assert!(
                solution.status == Status::TimeLimit || (solution.status == Status::Optimal && is_lightest),
                "seed {seed}"
            );
            solution.status == Status::TimeLimit
        });
    }
    assert!(stops > 300, "{stops}");
}

#[test]
fn a_frontier() {
    let mut stops = 0;
    for (case, budgets) in cases("stopped frontier", 30).zip([Budgets::Evenly(3), Budgets::Pareto].iter().cycle()) {
        let budgets_of = |points: &[FrontierPoint]| points.iter().map(|point| point.budget).collect::<Vec<_>>();
        let complete = budgets_of(&frontier(&case.oracle.instance, budgets, &case.trial.options).unwrap());
        stops += at_every_poll(&case.trial.options, |options| {
            let points = frontier(&case.oracle.instance, budgets, options).unwrap();
            for point in &points {
                Case::new(Trial { budget: point.budget, ..case.trial.clone() }).judge(options, &point.solution);
            }
            points.iter().any(|point| point.solution.status == Status::TimeLimit) || budgets_of(&points) != complete
        });
    }
    assert!(stops > 300, "{stops}");
}

#[test]
fn a_search_that_is_saved_and_resumed() {
    let mut stops = 0;
    for case in cases("stopped resume", 40) {
        let folder = Folder::new();
        let [first, second] = ["first", "second"].map(|name| Some(folder.path(name)));
        stops += at_every_poll(&case.trial.options, |options| {
            let stopped = case.long_run(options, |files| files.checkpoint = first.clone());
            case.judge(options, &stopped);
            let resumed = case.long_run(options, |files| {
                files.resume = first.clone();
                files.checkpoint = second.clone();
            });
            case.judge(options, &resumed);
            case.judge_complete(&case.long_run(&case.trial.options, |files| files.resume = second.clone()));
            stopped.status == Status::TimeLimit
        });
    }
    assert!(stops > 300, "{stops}");
}

#[test]
fn parts_that_are_merged() {
    let mut stops = 0;
    for case in cases("stopped merge", 20) {
        let mut few_nodes = case.trial.options.clone();
        few_nodes.node_limit = Some(3);
        // The split itself is stopped too, and that at the same poll as its parts.
        stops += at_every_poll(&few_nodes, |options| {
            let folder = Folder::new();
            let split = case.long_run(options, |files| {
                files.checkpoint = Some(folder.path("split"));
                files.task = Task::Split(2);
            });
            let parts = [1, 2].map(|number| {
                case.long_run(options, |files| {
                    files.resume = Some(folder.path("split"));
                    files.task = Task::Shard(Shard::new(number, 2).unwrap());
                })
            });
            let merged = merge(&["split.part-1-of-2", "split.part-2-of-2"].map(|name| folder.path(name))).unwrap();
            for bound in parts.iter().map(|part| part.lower_bound).chain([merged.lower_bound()]) {
                assert!(bound <= case.optimum * SLACK, "{:?} with {options:?}", case.trial);
            }
            assert!(parts.iter().all(|part| !matches!(part.status, Status::Optimal | Status::Infeasible)));
            let design = merged.design(&case.oracle.instance).unwrap();
            assert!(design.iter().all(|design| case.oracle.needless_choice(links_of(design), 0).is_none()));
            let value = design.map_or(f64::INFINITY, |design| case.oracle.routing(links_of(&design)));
            assert!(is_close(value, merged.routing_cost()));
            match merged.status() {
                Status::Optimal => assert!(value * (1.0 - options.gap) <= case.optimum * SLACK && value.is_finite()),
                Status::Infeasible => assert!(case.optimum.is_infinite(), "{:?} with {options:?}", case.trial),
                _ => assert!(!merged.is_complete()),
            }
            merged.save_remaining(folder.path("rest")).unwrap();
            case.judge_complete(&case.long_run(&case.trial.options, |files| files.resume = Some(folder.path("rest"))));
            parts.iter().chain([&split]).any(|solution| solution.status == Status::TimeLimit)
        });
    }
    assert!(stops > 200, "{stops}");
}

#[test]
fn a_budget_of_zero_is_not_refuted_by_a_stopped_search() {
    let instance = Instance::read(in_repository("tests/engine/samples/free-triangle"), &Default::default()).unwrap();
    let mut options = one_thread();
    options.max_detour = Some(1.5);
    assert_eq!(gorg::solve(&instance, Budget::Amount(0.0), &options).unwrap().routing_cost, 1.0);
    options.time_limit = Some(std::time::Duration::ZERO);
    assert_ne!(gorg::solve(&instance, Budget::Amount(0.0), &options).unwrap().status, Status::Infeasible);
}
