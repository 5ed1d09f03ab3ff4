//! Distances that are kept up to date, against distances computed anew.

use gorg_cuts::Problem;

use super::{Landscape, Network, greedy_add, greedy_drop, round};
use crate::presolve::tests::random_problem;
use crate::special::trials::Dice;

fn problem(dice: &mut Dice) -> Problem {
    // Sizes on both sides of the vector widths.
    let stops = dice.pick(&[4, 7, 15, 16, 17, 35]);
    Problem::new(random_problem(dice, stops, 2 * stops))
}

#[track_caller]
fn assert_close(value: f64, expected: f64, scale: f64, seed: u64) {
    assert!((value - expected).abs() <= 1e-4 * scale + 1e-9, "seed {seed}: {value} is not {expected}");
}

#[test]
fn adding_removing_and_undoing_match_recomputation() {
    let (mut removed, mut refused) = (0, 0);
    for seed in 0..60 {
        let dice = &mut Dice::new(seed);
        let problem = problem(dice);
        let (landscape, links) = (Landscape::new(&problem), problem.links().len());
        let afresh = |design: &[bool]| Network::new(&landscape, design.to_vec()).routing_cost();
        let mut committed = vec![true; links];
        let mut network = Network::new(&landscape, committed.clone());
        for _ in 0..100 {
            let (link, before) = (dice.below(links), network.routing_cost());
            let mut flipped = network.design().to_vec();
            flipped[link] ^= true;
            let after = if problem.connects(&flipped) { afresh(&flipped) } else { f64::INFINITY };
            if flipped[link] {
                assert_close(network.gain(link), before - after, before, seed);
                assert_close(network.add(link), before - after, before, seed);
            } else if after.is_finite() {
                let most = dice.pick(&[0.01 * before, f64::MAX]);
                let loss = network.remove_if_below(link, most);
                assert_close(loss, after - before, after, seed);
                assert_eq!(network.design()[link], loss >= most, "seed {seed}");
                removed += usize::from(loss < most);
            } else {
                assert!(network.remove_if_below(link, f64::MAX).is_infinite() && network.design()[link], "seed {seed}");
                refused += 1;
            }
            if dice.one_in(3) {
                network.commit();
                committed = network.design().to_vec();
            } else if dice.one_in(4) {
                network.roll_back();
                assert_eq!(network.design(), committed, "seed {seed}");
            }
            let expected = afresh(network.design());
            assert_close(network.routing_cost(), expected, expected, seed);
            assert_close(network.cost(), problem.data().cost(network.design()), 1.0, seed);
        }
    }
    assert!(removed > 500 && refused > 100, "{removed} removed, {refused} refused");
}

#[test]
fn greedy_steps_keep_pairs_connected_and_the_budget() {
    let mut fitted = 0;
    for seed in 0..60 {
        let problem = problem(&mut Dice::new(seed));
        let (landscape, links) = (Landscape::new(&problem), problem.links().len());
        for start in [vec![true; links], round(&problem, &vec![0.5; links])] {
            let mut network = Network::new(&landscape, start);
            greedy_drop(&mut network, &|| false);
            assert!(problem.connects(network.design()), "seed {seed}");
            if let Some(value) = problem.evaluate(network.design()) {
                greedy_add(&mut network, &|| false);
                assert!(problem.evaluate(network.design()).is_some_and(|filled| filled <= value + 1e-9), "seed {seed}");
                fitted += 1;
            }
        }
    }
    assert!(fitted > 90, "only {fitted} designs fit");
}
