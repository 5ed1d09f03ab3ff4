//! The search with an LP solver that fails and lies.

use crate::lp::faults;
use crate::special::trials::{Dice, enumerate, with_demand};
use crate::{Budget, Options, Status, Technique, solve};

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
