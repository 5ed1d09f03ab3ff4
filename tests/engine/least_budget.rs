//! The least budget: as a unit of `--budget`, in `gorg info`, and in the verdict on a budget that is too small.

use gorg::{Budget, Instance, Status, Technique, budget_amount, solve};

use crate::common::{Folder, number};
use crate::oracle::Oracle;
use crate::town::{Dice, Town, seeds};
use crate::trial::{Given, Reach, Trial, as_if_large, is_close, one_thread, varied_options};

/// Few stops have demand, and there may be projects and closed stops.
fn sparse_town(dice: &mut Dice) -> Town {
    let mut town = Town::any(dice);
    let kept = dice.within(1..=4);
    dice.shuffle(&mut town.trips);
    town.trips.truncate(kept);
    if dice.one_in(2) { town.restricted(dice) } else { town }
}

/// A grid of streets in which every seventh stop is a zone with demand.
fn zones_on_a_grid(side: usize, are_closed: bool) -> Instance {
    let dice = &mut Dice::for_test("zones", side as u64);
    let mut map = Instance::builder();
    for stop in 0..side * side {
        for other in [(stop % side > 0).then(|| stop - 1), stop.checked_sub(side)].into_iter().flatten() {
            map.link(stop, other, dice.within(10..=99) as f64);
        }
    }
    let zones: Vec<usize> = (3..side * side).step_by(7).collect();
    for (index, &zone) in zones.iter().enumerate() {
        for &other in &zones[..index] {
            map.demand(zone, other, 1.0);
        }
        if are_closed {
            map.close_stop(zone);
        }
    }
    map.build().unwrap()
}

#[test]
fn one_min_is_the_cost_of_the_cheapest_design_that_keeps_the_conditions() {
    let mut below_the_tree = 0;
    for seed in seeds(300) {
        let dice = &mut Dice::for_test("min", seed);
        let town = sparse_town(dice);
        let mut options = one_thread();
        options.connect_all = dice.one_in(8);
        options.max_detour = dice.one_in(8).then_some(2.0);
        if dice.one_in(2) {
            options.strategy = as_if_large(dice);
        }
        let oracle = Oracle::new(&town, &options);
        let solution = solve(&oracle.instance, Budget::Min(1.0), &options).unwrap();
        if oracle.least_budget().is_infinite() {
            assert_eq!(solution.status, Status::Infeasible, "seed {seed}");
            continue;
        }
        let amount = solution.budget.unwrap();
        assert!(is_close(amount, oracle.least_budget()) && solution.status == Status::Optimal, "seed {seed}: {amount}");
        below_the_tree += usize::from(amount < oracle.instance.mst_cost());
    }
    assert!(below_the_tree > 100, "{below_the_tree}");
}

#[test]
fn budgets_at_and_around_the_least_get_the_right_verdict() {
    Reach::of("around the least", 400, |dice| {
        let (town, mut options) = (sparse_town(dice), varied_options(dice));
        if !dice.one_in(4) {
            options.strategy = as_if_large(dice);
        }
        options.without.extend(dice.one_in(2).then_some(Technique::Enumeration));
        let oracle = Oracle::new(&town, &options);
        let budget = oracle.least_budget().min(oracle.total_cost()) * dice.pick(&[0.9, 1.0 - 1e-7, 1.0, 1.05, 1.19]);
        Trial {
            audit: dice.pick(&[Given::Nothing, Given::Optimal, Given::Random]),
            ..Trial::new(town, budget, options)
        }
    })
    .saw("infeasible", 20)
    .saw("optimal", 40);
}

#[test]
fn a_large_steiner_problem_gets_a_design_just_above_its_least_budget_and_a_verdict_below() {
    for are_closed in [false, true] {
        let instance = zones_on_a_grid(25, are_closed);
        let mut options = one_thread();
        options.node_limit = Some(0);
        let least = budget_amount(&instance, Budget::Min(1.0), &options).unwrap();
        assert!(least < 0.6 * instance.mst_cost());
        let below = solve(&instance, Budget::Amount(0.95 * least), &one_thread()).unwrap();
        assert!(below.status == Status::Infeasible && below.explanation.unwrap().contains("the least that would do"));
        let routing_cost = |factor: f64| solve(&instance, Budget::Min(factor), &options).unwrap().routing_cost;
        assert!(routing_cost(1.1) < 0.9 * routing_cost(1.0) && routing_cost(1.0).is_finite());
    }
}

#[test]
fn info_gives_the_least_budget_on_which_min_builds() {
    let links = "from,to,length\na,hub,2\nb,hub,2\nc,hub,2\na,b,3.5\nb,c,3.5\nc,far,9\n";
    let folder = Folder::new().with("town/links.csv", links).with("town/demand.csv", "from,to,demand\na,b,1\nb,c,1\n");
    let info = folder.json("info town");
    assert_eq!(["least_budget_lower_bound", "least_budget_upper_bound"].map(|key| number(&info, key)), [6.0; 2]);
    folder.gorg("info town").ends(0, &["useful budgets", "6 (0.40mst) to 7"]);
    assert_eq!(number(&folder.json("solve town --budget 1.5min"), "budget"), 9.0);
    folder.gorg("solve town --budget 0.9min").ends(3, &["the least that would do is 6"]);
}

#[test]
fn where_links_exist_the_summary_gives_the_gap_as_a_share_of_the_gain() {
    let links = "from,to,length,cost,built\na,b,10,0,1\nb,c,10,0,1\na,b,4,1,0\nb,c,6,1,0\n";
    let folder = Folder::new().with("town/links.csv", links).with("town/demand.csv", "from,to,demand\na,c,1\n");
    // Today 20, the best design 14, and the bound without a search 10.
    let words = ["at most 28.6 % better", "That is 40.0 % of the most that the budget could gain"];
    folder.gorg("solve town --budget 1 --node-limit 0").ends(0, &words);
}
