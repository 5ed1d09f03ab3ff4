//! A design holds nothing that it could drop without loss. Every trial checks that; these are the cases that tempt most.

use std::time::Duration;

use gorg::checkpoint::{LongRun, LongRunOptions};
use gorg::{Budget, Design, Instance, Method, Options};

use crate::common::Folder;
use crate::oracle::{Oracle, links_of};
use crate::town::{Dice, Road, Town, Values, all_pairs, seeds};
use crate::trial::{Trial, one_thread};

/// A town with many equally short routes, and any conditions.
fn tied_town(options: &mut Options, dice: &mut Dice) -> Town {
    (options.connect_all, options.symmetric) = (dice.one_in(4), dice.one_in(6));
    options.max_detour = dice.one_in(4).then(|| dice.pick(&[1.0, 2.0, 3.0]));
    if options.symmetric {
        let lengths = [(); 4].map(|()| dice.value(Values::Tied));
        let mut web = Town::web(2, 3, |ends, class| Road::new(ends, lengths[class], 1.0));
        web.trips = all_pairs(7).filter(|_| dice.one_in(6)).map(|(from, to)| (from, to, 1.0)).collect();
        return web;
    }
    let mut town = Town::odd(dice, &[Values::Equal, Values::Tied, Values::OftenZero, Values::Tenths]);
    town.trips.truncate(dice.within(1..=8));
    let town = if dice.one_in(2) { town.restricted(dice) } else { town };
    town.with_some_extensions(options, dice)
}

#[test]
fn an_ample_budget_buys_only_what_is_needed_by_any_method() {
    let mut saved = 0;
    for seed in seeds(1500) {
        let dice = &mut Dice::for_test("ample", seed);
        let mut options = one_thread();
        options.method = if dice.one_in(8) { dice.pick(&[Method::Milp1, Method::Milp2]) } else { Method::BranchAndCut };
        let town = tied_town(&mut options, dice);
        let total = Oracle::new(&town, &options).total_cost();
        let solution = Trial { may_give_up: true, ..Trial::new(town, total, options) }.run();
        saved += usize::from(solution.building_cost < total);
    }
    assert!(saved > 700, "{saved}");
}

#[test]
fn a_start_of_all_links_is_trimmed_even_without_time_and_in_a_checkpoint() {
    let mut trimmed = 0;
    for seed in seeds(300) {
        let mut options = one_thread();
        let oracle = Oracle::new(&tied_town(&mut options, &mut Dice::for_test("all links", seed)), &options);
        let all = Design::complete(&oracle.instance);
        if oracle.value(links_of(&all)).is_infinite() {
            continue;
        }
        (options.start, options.time_limit) = (Some(all.clone()), Some(Duration::ZERO));
        let (folder, mut files) = (Folder::new(), LongRunOptions::default());
        files.checkpoint = Some(folder.path("search"));
        let run = LongRun::open(files).unwrap().solve(&oracle.instance, Budget::Percent(100.0), &options).unwrap();
        let links = links_of(&run.solution.design.unwrap());
        assert!(oracle.value(links) <= oracle.value(links_of(&all)) * (1.0 + 1e-12), "seed {seed}");
        assert_eq!(oracle.needless_choice(links, 0), None, "seed {seed}");
        trimmed += usize::from(links != links_of(&all));
    }
    assert!(trimmed > 100, "{trimmed}");
}

#[test]
fn links_that_a_rule_ties_together_go_together() {
    let mut town = Instance::builder();
    town.link("a", "b", 1.0).demand("a", "b", 1.0);
    town.link("b", "c", 1.0).link_id("one").link("c", "d", 1.0).link_id("two").link("d", "a", 1.0).link_id("three");
    let (town, mut options) = (town.build().unwrap(), one_thread());
    options.rules = ["one = two", "one + two = 2 * three"].map(|rule| rule.parse().unwrap()).to_vec();
    options.start = Some(Design::complete(&town));
    assert_eq!(gorg::solve(&town, Budget::Percent(100.0), &options).unwrap().building_cost, 1.0);
}
