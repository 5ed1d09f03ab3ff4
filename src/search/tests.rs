//! Parts of the search that the public API cannot steer.

use gorg_cuts::Problem;

use super::Control;
use super::subtrees::best_tree;
use crate::lp::faults;
use crate::solve::Job;
use crate::solve::pose::pose;
use crate::special::trials::{Dice, enumerate, with_demand};
use crate::{Budget, Instance, Options, Status, Technique, solve};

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
        let without = vec![Technique::Heuristics, Technique::Theorems];
        let options = Options { threads: Some(1), gap: 0.0, without, ..Options::default() };
        let optimum = enumerate(&instance, budget, &options);
        for (burst, nodes) in BURSTS.into_iter().zip(&mut nodes) {
            faults::inject(burst);
            let solution = solve(&instance, Budget::Amount(budget), &options).unwrap();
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
fn the_subtree_search_finds_the_best_tree_or_bounds_it() {
    for seed in 0..60 {
        let dice = &mut Dice::new(seed);
        let name = dice.pick(&["orbweb:1x6:unit:1,1", "orbweb:2x3:unit:1,1", "grid:3x3:1", "grid:2x4:1"]);
        let mut instance = with_demand(name, |_, _| 1.0 + dice.below(9) as f64);
        instance.links.iter_mut().for_each(|link| link.length = dice.below(4) as f64);
        let (stops, options) = (instance.stops.len(), Options::default());
        let budget = (stops - 1) as f64;
        let optimum = enumerate(&instance, budget, &options);
        let problem = Problem::new(pose(&instance, budget, &options).unwrap());
        let search =
            |cutoff| best_tree(&problem, problem.graph(), &Vec::from_iter(0..stops), cutoff, &|| false).unwrap();
        for cutoff in [f64::INFINITY, optimum + 0.5] {
            assert_eq!(problem.evaluate(&search(cutoff).design.unwrap()), Some(optimum), "seed {seed}");
        }
        let cut_short = search(optimum - 0.5);
        assert!(cut_short.design.is_none(), "seed {seed}");
        assert!((optimum - 0.501..=optimum).contains(&cut_short.bound), "seed {seed}");
    }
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
        let (size, weights) = (dice.pick(&["2x7", "3x5", "3x6", "4x4"]), dice.pick(&["1,0", "0,1", "1,1"]));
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
