//! However a solve is stopped, its design is feasible and its bound valid.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use gorg::cuts::{Cut, Family, Point, Separator};
use gorg::{Budget, Budgets, Design, Error, Instance, Interrupt, Options, Status};

use crate::common::Folder;
use crate::town::{Dice, Town};
use crate::trial::{Reach, Trial, is_close, one_thread, varied_options};

/// Far from being proved in the time that any test gives it.
pub const HARD: &str = "orbweb:7x9:unit:1,1";

fn stoppable(dice: &mut Dice, limit: impl FnOnce(&mut Options, &mut Dice)) -> Trial {
    let mut options = varied_options(dice);
    (options.threads, options.max_detour) = (Some(dice.pick(&[1, 1, 2])), dice.one_in(5).then_some(3.0));
    limit(&mut options, dice);
    Trial { may_give_up: true, ..Trial::with_some_budget(Town::knotty(dice), options, dice) }
}

#[test]
fn node_limits() {
    Reach::of("nodes", 200, |dice| {
        stoppable(dice, |options, dice| options.node_limit = Some(dice.within(0..=4) as u64))
    })
    .saw("node_limit", 20);
}

/// Interrupts the solve from within, after some rounds of separation.
#[derive(Clone)]
struct Fuse(Interrupt, Arc<AtomicUsize>);

impl Separator for Fuse {
    fn name(&self) -> &'static str {
        "fuse"
    }

    fn separate(&mut self, _: &Point<'_>, _: &mut Vec<Cut>) {
        if self.1.fetch_sub(1, Ordering::Relaxed) == 0 {
            self.0.raise();
        }
    }
}

#[test]
fn interrupts_at_any_round() {
    let light = |options: &mut Options, dice: &mut Dice| {
        let fuse = Fuse(options.interrupt.clone(), Arc::new(dice.within(0..=15).into()));
        (options.families, options.cuts) = (vec![Family::new(fuse)], None);
    };
    Reach::of("interrupts", 200, |dice| stoppable(dice, light)).saw("interrupted", 20);
}

#[test]
fn a_hard_instance_stops_at_its_time_limit_with_a_design() {
    let (instance, mut options) = (Instance::load(HARD).unwrap(), Options::default());
    options.time_limit = Some(Duration::from_millis(300));

    let solution = gorg::solve(&instance, Budget::Star(1.1), &options).unwrap();
    assert_eq!(solution.status, Status::TimeLimit);
    assert_eq!(instance.evaluate(&solution.design.unwrap()).routing_cost, solution.routing_cost);
    assert!(solution.lower_bound < solution.routing_cost);
}

#[test]
fn a_memory_limit_stops_with_a_design() {
    let (instance, mut options) = (Instance::load(HARD).unwrap(), one_thread());
    options.memory_limit = Some(1);
    let solution = gorg::solve(&instance, Budget::Star(1.1), &options).unwrap();
    assert_eq!(solution.status, Status::MemoryLimit);
    assert!(solution.building_cost <= solution.budget.unwrap() && solution.lower_bound < solution.routing_cost);
}

#[test]
fn an_instance_whose_demand_cannot_be_routed_under_the_memory_limit_is_refused() {
    let (instance, mut options) = (Instance::load("orbweb:40x40:unit:1,1").unwrap(), one_thread());
    options.memory_limit = Some(100 << 20);
    let errors = [
        gorg::solve(&instance, Budget::Star(2.0), &options).err(),
        gorg::frontier(&instance, &Budgets::Evenly(2), &options).err(),
        gorg::schedule(&instance, &[Budget::Star(2.0)], &[], &options).err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, Some(Error::Invalid(text)) if text.contains("memory_limit"))));
}

#[test]
fn reading_ends_at_the_memory_limit() {
    for command in ["solve --budget 2star", "frontier", "schedule --budgets 2star"] {
        let run = Folder::new().gorg(&format!("{command} orbweb:70x70:unit:1,1 --memory-limit 64M"));
        run.ends(2, &["reading the instance", "--memory-limit"]);
    }
}

#[test]
fn a_start_or_audit_that_is_not_feasible_is_refused() {
    let instance = Instance::load("orbweb:2x4:unit:1,1").unwrap();
    let foreign = Design::complete(&Instance::load("orbweb:1x4:unit:1,1").unwrap());
    let designs =
        [(Design::complete(&instance), "budget"), (Design::with_links(&instance, [0]), "apart"), (foreign, "another")];
    for (design, reason) in designs {
        for (start, audit) in [(Some(design.clone()), None), (None, Some(design))] {
            let mut options = one_thread();
            (options.start, options.audit) = (start, audit);
            let error = gorg::solve(&instance, Budget::Star(1.25), &options).unwrap_err();
            assert!(matches!(&error, Error::Invalid(message) if message.contains(reason)), "{error}");
        }
    }
}

#[test]
fn a_budget_that_only_presolve_had_time_to_refute_is_still_explained() {
    let instance = Instance::builder().link("a", "b", 2.0).demand("a", "b", 1.0).build().unwrap();
    let mut options = one_thread();
    options.time_limit = Some(Duration::ZERO);
    let solution = gorg::solve(&instance, Budget::Amount(1.0), &options).unwrap();
    assert_eq!(solution.status, Status::Infeasible);
    assert!(solution.explanation.unwrap().contains("too small"));
}

#[test]
fn a_solve_without_any_time_still_has_the_whole_network_as_its_bound() {
    let (instance, mut options) = (Instance::load("planar:1200:1").unwrap(), one_thread());
    let least = instance.evaluate(&Design::complete(&instance)).routing_cost;
    options.time_limit = Some(Duration::ZERO);
    let solution = gorg::solve(&instance, Budget::Mst(1.25), &options).unwrap();
    assert_eq!(solution.status, Status::TimeLimit);
    assert!(is_close(solution.lower_bound, least) && solution.design.is_some());
}
