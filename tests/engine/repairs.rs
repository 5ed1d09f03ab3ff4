//! The first designs, which come before any LP, keep rules of every shape and lose little by them.

use gorg::{Budget, Design, Instance, Rule};

use crate::town::Dice;
use crate::trial::one_thread;

/// A street grid whose links are named by numbers from 0. They are upgrades if it `has_network`.
fn streets(side: usize, has_network: bool, dice: &mut Dice) -> (Instance, usize) {
    let mut map = Instance::builder();
    let mut count = 0;
    for stop in 0..side * side {
        for other in [(stop % side > 0).then(|| stop - 1), stop.checked_sub(side)].into_iter().flatten() {
            let length = 1.0 + dice.share();
            if has_network {
                map.built_link(stop, other, 2.0 * length);
            }
            map.link(stop, other, length).link_id(format!("r{count}")).resource("land", dice.within(1..=3) as f64);
            count += 1;
        }
    }
    for _ in 0..600 {
        map.demand(dice.below(side * side), dice.below(side * side), 1.0);
    }
    (map.build().unwrap(), count)
}

#[test]
fn many_tight_rules_leave_room_for_a_connected_design() {
    for side in [7, 20] {
        let dice = &mut Dice::for_test("tight rules", side as u64);
        let (instance, count) = streets(side, false, dice);
        let mut names: Vec<String> = (0..count).map(|name| format!("r{name}")).collect();
        dice.shuffle(&mut names);
        let mut options = one_thread();
        options.rules = names.chunks(10).map(|of| format!("{} <= 7", of.join(" + ")).parse().unwrap()).collect();
        (options.connect_all, options.node_limit) = (true, Some(0));
        assert!(gorg::solve(&instance, Budget::Percent(70.0), &options).unwrap().design.is_some(), "{side}");
    }
}

#[test]
fn every_shape_of_rule_is_repaired_on_small_and_large_networks() {
    for (side, has_network) in [(7, true), (7, false), (14, true), (14, false)] {
        let dice = &mut Dice::for_test("repairs", side as u64);
        let (instance, count) = streets(side, has_network, dice);
        let percent = if has_network { 20.0 } else { 70.0 };
        let first_value = |rules: Vec<Rule>| {
            let mut options = one_thread();
            (options.rules, options.node_limit) = (rules, Some(0));
            gorg::solve(&instance, Budget::Percent(percent), &options).unwrap().routing_cost
        };
        let free = first_value(Vec::new());
        let cheapest = if has_network { Design::with_links(&instance, []) } else { instance.minimum_spanning_tree() };
        let gain = instance.evaluate(&cheapest).routing_cost - free;
        let mut names: Vec<usize> = (0..count).collect();
        dice.shuffle(&mut names);
        let rules = |shape: &str| -> Vec<Rule> {
            let named = |of: &[usize]| {
                of.iter().fold(shape.to_owned(), |rule, name| rule.replacen('#', &format!("r{name}"), 1))
            };
            names.chunks(3).take(side / 2).map(|of| named(of).parse().unwrap()).collect()
        };
        let land = Rule::limit("land", 1.9 * count as f64 * percent / 100.0);
        let mut sets = ["# + # + # >= 1", "# + # + # >= 3", "# + # + # <= 1", "# + # + # = 2", "# = #", "# <= #"]
            .map(rules)
            .to_vec();
        sets.push([rules("# + # + # >= 2"), vec![land]].concat());
        for rules in sets {
            let (case, loss) = (format!("{} on a side of {side}", rules[0]), first_value(rules) - free);
            assert!(loss <= 0.5 * gain, "{case} loses {loss} of {gain}");
        }
    }
}
