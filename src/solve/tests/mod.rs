//! Solves under conditions that the public API cannot bring about.

mod polls;

use super::job::Job;
use super::solve;
use crate::lp::faults;
use crate::lp::tests::run_highs_as_a_host;
use crate::model::trials::{Dice, enumerate, with_demand};
use crate::model::{Budget, Budgets, Control, Instance, Method, Options, Status, Technique};

#[test]
fn a_failing_lp_costs_nodes_but_never_the_optimum() {
    const BURSTS: [u32; 5] = [0, 1, 3, 6, 8];
    let mut nodes = [0; BURSTS.len()];
    for seed in 0..20 {
        let dice = &mut Dice::new(seed);
        let name = dice.pick(&["orbweb:1x5:unit:1,1", "orbweb:2x3:euclidean:1,1", "grid:3x3:1"]);
        let spread = dice.pick(&[1, 9]);
        let instance = with_demand(name, |_, _| 1.0 + dice.below(spread) as f64);
        let budget = instance.mst_cost() * dice.pick(&[1.0, 1.2, 1.4]);
        let without = vec![Technique::Heuristics, Technique::Theorems, Technique::Trees];
        let options = Options { threads: Some(1), gap: 0.0, without, ..Options::default() };
        let optimum = enumerate(&instance, budget, &options);
        for (burst, nodes) in BURSTS.into_iter().zip(&mut nodes) {
            faults::inject(burst);
            let solution =
                Job::new(&instance, budget, &options, &Control::new(&options)).run_on_this_thread().unwrap().solution;
            faults::inject(0);
            assert_eq!(solution.status, Status::Optimal, "seed {seed}, burst {burst}");
            assert!((solution.routing_cost - optimum).abs() <= 1e-9 * optimum, "seed {seed}, burst {burst}");
            *nodes += solution.nodes;
        }
    }
    // A single failure is mended by the retry, whereas with no LP at all the tree must enumerate.
    assert!(nodes[1] <= 2 * nodes[0] && nodes[4] > 5 * nodes[0], "{nodes:?}");
}

#[test]
fn a_search_that_is_short_of_memory_goes_depth_first_to_the_same_optimum() {
    let instance = Instance::load("orbweb:3x4:unit:1,1").unwrap();
    for threads in [1, 2] {
        let options = Options { threads: Some(threads), without: vec![Technique::Heuristics], ..Options::default() };
        let control = Control::new(&options);
        control.pretend_memory_is_tight();
        let tight = Job::new(&instance, 14.0, &options, &control).run().unwrap().solution;
        let free = solve(&instance, Budget::Amount(14.0), &options).unwrap();
        assert_eq!((tight.status, tight.routing_cost), (Status::Optimal, free.routing_cost));
        assert!(tight.nodes > 1);
    }
}

/// Webs beyond enumeration have the many orbits on which the folded search branches.
#[test]
fn symmetry_and_folding_keep_the_optimum_of_a_plain_search() {
    for seed in 0..24 {
        let dice = &mut Dice::new(seed);
        let size = dice.pick(&["2x7", "3x5", "3x6", "4x4"]);
        let weights = dice.pick(&["1,0", "0,1", "1,1"]);
        let instance = Instance::load(&format!("orbweb:{size}:euclidean:{weights}")).unwrap();
        let budget = Budget::Star(1.1 + dice.below(100) as f64 / 80.0);
        let plain = Options { threads: Some(1), without: vec![Technique::Symmetry], ..Options::default() };
        let plain = solve(&instance, budget, &plain).unwrap();
        let without = dice.pick(&[&[][..], &[Technique::Heuristics]]).to_vec();
        let audit = plain.design.clone().filter(|_| dice.one_in(2));
        let folded =
            solve(&instance, budget, &Options { threads: Some(1), without, audit, ..Options::default() }).unwrap();
        assert_eq!(folded.status, Status::Optimal, "seed {seed}");
        assert!((folded.routing_cost / plain.routing_cost - 1.0).abs() <= 2e-6, "seed {seed}");
    }
}

#[test]
fn a_host_may_run_highs_on_its_own_thread_count_before_or_after() {
    let instance = Instance::load("orbweb:3x4:unit:1,1").unwrap();
    let solve_in_every_way = || {
        for threads in [1, 2] {
            // Without its LPs, the search would need far more nodes than this.
            let options = Options { threads: Some(threads), node_limit: Some(2000), ..Options::default() };
            let front = super::frontier(&instance, &Budgets::Evenly(3), &options).unwrap();
            let milp = Options { method: Method::Milp2, ..options.clone() };
            let solutions = [
                solve(&instance, Budget::Star(1.25), &options).unwrap(),
                solve(&instance, Budget::Percent(100.0), &milp).unwrap(),
                super::lightest_spanner(&instance, 3.0, &options).unwrap(),
                front[1].solution.clone(),
            ];
            assert!(solutions.iter().all(|solution| solution.status == Status::Optimal), "{solutions:?}");
        }
    };
    std::thread::scope(|scope| {
        scope.spawn(|| {
            assert!(run_highs_as_a_host(2));
            solve_in_every_way();
        });
        scope.spawn(|| {
            solve_in_every_way();
            assert!(run_highs_as_a_host(2));
            assert!(!run_highs_as_a_host(3), "HiGHS no longer ties its thread count to the thread");
        });
    });
}
