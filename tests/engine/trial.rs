//! One solve held against the oracle, and a count of how much of the engine the solves have reached.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use gorg::{Budget, Method, Options, Solution, Status, Technique};
use serde_json::{Map, Value, json};

use crate::oracle::{Oracle, SLACK, links_of};
use crate::town::{Dice, Town, seeds};

/// Returns what is wrong from the enclosing function, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        match $condition {
            true => {}
            false => return Err(format!($($message)+)),
        }
    };
}
pub(crate) use ensure;

pub fn is_close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-9 * a.min(b)
}

pub fn one_thread() -> Options {
    let mut options = Options::default();
    options.threads = Some(1);
    options
}

/// Mostly without heuristics, which would hide a wrong bound behind the right design.
pub fn varied_options(dice: &mut Dice) -> Options {
    let mut options = one_thread();
    options.without = Technique::ALL.iter().copied().filter(|_| dice.one_in(8)).collect();
    if !dice.one_in(4) {
        options.without.push(Technique::Heuristics);
    }
    options.cuts = dice.one_in(4).then(|| random_cuts(dice));
    (options.seed, options.gap) = (dice.within(0..=99) as u64, dice.pick(&[0.0, 1e-6]));
    if dice.one_in(3) {
        options.strategy = as_if_large(dice);
    }
    // On so small a network the tree relaxation would mostly win, and leave little for the cut LP to do.
    options
        .strategy
        .insert("patience_for_trees".to_owned(), json!(dice.pick(&[None, None, None, Some(0.0), Some(5.0)])));
    options
}

/// A strategy with which a network that is small enough to enumerate takes the ways of a large one.
pub fn as_if_large(dice: &mut Dice) -> Map<String, Value> {
    let strategy = json!({
        "shrinking": true, "orientation": dice.one_in(2), "first_order_links": 0, "simplex_links": 2,
        "rounds_per_sweep": dice.within(2..=3), "small_samples": dice.one_in(8), "pairs_per_draw": 1,
        "corridors": true, "corridor_stops": dice.pick(&[2, 4, 1000]),
        "few_decisions": dice.one_in(8), "enumerated_decisions": [4, 3],
        "table": dice.one_in(3), "stops_around_projects": 7, "subarea_stops": 3,
        "patience_for_trees": null,
    });
    strategy.as_object().unwrap().clone()
}

pub fn random_cuts(dice: &mut Dice) -> String {
    let mut list = dice.pick(&["default", "none", "all"]).to_owned();
    for name in gorg::cuts::families().iter().map(gorg::cuts::Family::name) {
        let items = [format!(",+{name}"), format!(",-{name}"), format!(",{name}:root"), format!(",{name}:2")];
        list += items.get(dice.within(0..=7)).map_or("", String::as_str);
    }
    list
}

/// Which design a trial starts from, or audits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Given {
    Nothing,
    Optimal,
    Random,
}

#[derive(Clone, Debug)]
pub struct Trial {
    pub town: Town,
    pub budget: f64,
    pub options: Options,
    pub start: Given,
    pub audit: Given,
    /// Whether a design without a proof is good enough, if the status says so.
    pub may_give_up: bool,
}

impl Trial {
    pub fn new(town: Town, budget: f64, mut options: Options) -> Self {
        options.rules = town.rules();
        Self { town, budget, options, start: Given::Nothing, audit: Given::Nothing, may_give_up: false }
    }

    /// With a budget that is mostly tight, and at times too small, exactly some design's cost, or ample.
    pub fn with_some_budget(town: Town, options: Options, dice: &mut Dice) -> Self {
        let oracle = Oracle::new(&town, &options);
        let total = oracle.total_cost();
        let least = oracle.least_budget().min(total);
        let between = least + (total - least) * 0.6 * dice.share().powi(2);
        let budget = match dice.within(1..=16) {
            1 => least * dice.pick(&[0.0, 0.5, 0.9, 1.0 - 1e-7]),
            2 => least,
            3 => total * dice.pick(&[0.8, 1.0, 2.0]),
            4..=6 => oracle.random_design(between, dice).map_or(between, |links| oracle.cost(links)),
            _ => between,
        };
        Self::new(town, budget, options)
    }

    /// Solves, and panics with the smallest town on which the answer is still wrong.
    #[track_caller]
    pub fn run(&self) -> Solution {
        let outcome = |trial: &Self| {
            catch_unwind(AssertUnwindSafe(|| trial.attempt())).unwrap_or_else(|_| Err("a panic".to_owned()))
        };
        let first_error = match outcome(self) {
            Ok(solution) => return solution,
            Err(error) => error,
        };
        println!("{first_error}\n{self:?}");
        let (mut smallest, mut error) = (self.clone(), first_error);
        let failing = |town: Town| {
            let trial = Self { town, ..self.clone() };
            outcome(&trial).err().map(|error| (trial, error))
        };
        while let Some(smaller) = smallest.town.smaller().into_iter().find_map(failing) {
            (smallest, error) = smaller;
        }
        panic!("{error}\n{smallest:?}");
    }

    fn attempt(&self) -> Result<Solution, String> {
        let oracle = Oracle::new(&self.town, &self.options);
        let (optimum, optimal) = oracle.best(self.budget);
        let mut options = self.options.clone();
        // An endless loop should fail the test, and not hang it.
        options.time_limit = options.time_limit.or(Some(Duration::from_secs(60)));
        let dice = &mut Dice::for_test("given", options.seed);
        let mut design = |given: Given| match given {
            Given::Nothing => None,
            Given::Optimal => optimum.is_finite().then(|| oracle.design(optimal)),
            Given::Random => oracle.random_design(self.budget, dice).map(|links| oracle.design(links)),
        };
        (options.start, options.audit) = (design(self.start), design(self.audit));
        let budget = if self.budget.is_finite() { Budget::Amount(self.budget) } else { Budget::Unlimited };
        let solution = gorg::solve(&oracle.instance, budget, &options).map_err(|error| error.to_string())?;
        if let Some(start) = &options.start {
            let given = oracle.value(links_of(start));
            ensure!(solution.value() <= given * SLACK, "{} is worse than the start", solution.value());
        }
        self.judge(&oracle, optimum, &solution).map(|()| solution)
    }

    /// Holds `solution` against the `optimum` of `oracle`.
    pub fn judge(&self, oracle: &Oracle, optimum: f64, solution: &Solution) -> Result<(), String> {
        let (status, value, options) = (solution.status, solution.value(), &self.options);
        if let Some(links) = solution.design.as_ref().map(links_of) {
            let (cost, routing, true_value) = (oracle.cost(links), oracle.routing(links), oracle.value(links));
            ensure!(cost <= self.budget * SLACK && true_value.is_finite(), "the design {links:b} is infeasible");
            ensure!(is_close(cost, solution.building_cost), "{cost} is reported as {}", solution.building_cost);
            ensure!(is_close(routing, solution.routing_cost), "{routing} is reported as {}", solution.routing_cost);
            ensure!(is_close(true_value, value), "{true_value} is reported as {value}");
            let needless = oracle.needless_choice(links, 0);
            ensure!(needless.is_none(), "the design {links:b} can do without {:b}", needless.unwrap_or(0));
        }
        let logged = solution.progress.iter().map(|moment| moment.lower_bound);
        for bound in logged.chain(solution.root_bound).chain([solution.lower_bound]) {
            ensure!(bound <= optimum * SLACK, "the bound {bound} is above the optimum {optimum}");
        }
        match status {
            Status::Optimal => {
                ensure!(solution.design.is_some(), "optimal without a design");
                ensure!(value * (1.0 - options.gap) <= optimum * SLACK, "{value} is called optimal, but {optimum} is");
                ensure!(solution.gap() <= options.gap + 1e-10, "optimal at a gap of {}", solution.gap());
            }
            Status::Infeasible => {
                ensure!(optimum.is_infinite() && solution.design.is_none(), "infeasible, although {optimum} is not");
                let (reason, least) = (solution.explanation.clone().unwrap_or_default(), oracle.least_budget());
                let named = reason.split_once("would do is ").and_then(|(_, amount)| amount.parse().ok());
                let is_true = match named {
                    Some(amount) => is_close(amount, least),
                    None if options.method != Method::BranchAndCut && reason.contains("budget") => true,
                    None if least.is_infinite() => ["no links join", "no design keeps", "no budget would do"]
                        .iter()
                        .any(|words| reason.contains(words)),
                    None => self.may_give_up && reason.contains("too small"),
                };
                ensure!(is_true, "'{reason}', but the least budget is {least}");
            }
            _ => {
                let has_cause = match status {
                    Status::NodeLimit => options.node_limit.is_some(),
                    Status::TimeLimit => options.time_limit.is_some() || options.poll_limit.is_some(),
                    Status::Interrupted => options.interrupt.is_raised(),
                    _ => status == Status::Feasible && options.node_limit.is_none() && options.poll_limit.is_none(),
                };
                ensure!(self.may_give_up && has_cause, "ended as {status} at a gap of {}", solution.gap());
            }
        }
        Ok(())
    }
}

/// Tiny instances prove little unless they get past presolve and the root, so tests assert on these counts.
#[derive(Debug, Default)]
pub struct Reach {
    pub solves: usize,
    pub nodes: u64,
    counts: BTreeMap<String, usize>,
}

impl Reach {
    /// Runs `count` trials.
    #[track_caller]
    pub fn of(test: &str, count: u64, mut trial: impl FnMut(&mut Dice) -> Trial) -> Self {
        let mut reach = Self::default();
        for seed in seeds(count) {
            reach.add(&trial(&mut Dice::for_test(test, seed)).run());
        }
        println!("{test}: {reach:?}");
        reach
    }

    pub fn add(&mut self, solution: &Solution) {
        (self.solves, self.nodes) = (self.solves + 1, self.nodes + solution.nodes);
        let used = solution.cut_families.iter().filter(|work| work.used > 0).map(|work| work.name.clone());
        for event in used.chain([solution.status.to_string()]).chain((solution.nodes > 1).then(|| "branching".into())) {
            *self.counts.entry(event).or_default() += 1;
        }
    }

    /// Asserts that `event` (a status, a family whose cuts entered the LP, or "branching") was that frequent.
    #[track_caller]
    pub fn saw(&self, event: &str, percent: usize) -> &Self {
        let count = self.counts.get(event).copied().unwrap_or(0);
        assert!(100 * count >= percent * self.solves, "{event} in under {percent} % of the solves: {self:?}");
        self
    }
}
