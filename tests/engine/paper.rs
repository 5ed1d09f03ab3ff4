//! The paper's Theorem 5, and the examples on which its Observation 6 and Lemma 7 need correcting.

use gorg::{Budget, Status};

use crate::town::{Dice, Road, Town, all_pairs, seeds};
use crate::trial::{Trial, is_close, one_thread};

fn best_packing(items: &[(usize, usize)], capacity: usize) -> usize {
    let mut best = vec![0; capacity + 1];
    for &(weight, value) in items {
        for room in (weight..=capacity).rev() {
            best[room] = best[room].max(best[room - weight] + value);
        }
    }
    best[capacity]
}

/// Each item is two spokes and the ring link between them, which saves its value. The other ring links are too dear.
#[test]
fn the_webs_of_theorem_5_solve_their_knapsacks() {
    for seed in seeds(40) {
        let dice = &mut Dice::for_test("knapsack", seed);
        let items: Vec<_> = (0..dice.within(2..=12)).map(|_| (dice.within(1..=30), dice.within(1..=30))).collect();
        let (weights, values) = items.iter().fold((0, 0), |sum, item| (sum.0 + item.0, sum.1 + item.1));
        let capacity = dice.within(0..=weights);
        let (budget, heavy) = ((2 * weights + capacity) as f64, (3 * values) as f64);
        let mut town = Town::web(1, 2 * items.len(), |(from, to), class| {
            let length = if class == 1 && from % 2 == 0 { budget + 1.0 } else { items[(to - 1) / 2].0 as f64 };
            Road::new((from, to), length, length)
        });
        for (item, &(weight, value)) in items.iter().enumerate() {
            let (one, other) = (2 * item + 1, 2 * item + 2);
            town.trips.extend([(0, one, heavy), (0, other, heavy), (one, other, value as f64 / weight as f64)]);
        }
        let mut options = one_thread();
        options.gap = 0.0;
        let solution = gorg::solve(&town.shuffled(dice).instance(), Budget::Amount(budget), &options).unwrap();
        let optimum = 2.0 * heavy * weights as f64 + (2 * values - best_packing(&items, capacity)) as f64;
        assert_eq!(solution.status, Status::Optimal);
        assert!(is_close(solution.routing_cost, optimum), "{} for {items:?} in {capacity}", solution.routing_cost);
    }
}

fn triangle(side: f64) -> Town {
    Town {
        roads: all_pairs(3).map(|ends| Road::new(ends, side, side)).collect(),
        trips: all_pairs(3).map(|(from, to)| (from, to, 1.0)).collect(),
        ..Town::empty(4)
    }
}

fn optimum(town: &Town, budget: f64) -> f64 {
    Trial::new(town.clone(), budget, one_thread()).run().routing_cost
}

#[test]
fn a_stop_without_demand_cannot_be_deleted() {
    let mut town = triangle(1.9);
    assert!(is_close(optimum(&town, 3.8), 7.6));
    town.roads.extend((0..3).map(|stop| Road::new((stop, 3), 1.0, 1.0)));
    assert!(is_close(optimum(&town, 3.8), 6.0));
}

#[test]
fn a_folded_leaf_takes_its_cost_off_the_budget() {
    let (mut with_leaf, mut folded) = (triangle(1.0), triangle(1.0));
    with_leaf.roads.push(Road::new((0, 3), 2.0, 5.0));
    with_leaf.trips.extend([(3, 0, 4.0), (3, 1, 3.0)]);
    folded.trips.push((0, 1, 3.0));
    for budget in [2.0, 3.0] {
        assert_eq!(optimum(&with_leaf, budget + 5.0), optimum(&folded, budget) + 2.0 * 7.0);
    }
    assert!(optimum(&with_leaf, 7.0) > optimum(&with_leaf, 8.0));
    assert!(optimum(&with_leaf, 6.9).is_infinite());
}
