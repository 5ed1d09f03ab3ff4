//! What a program can do through the public API, without the command.

#[path = "../common/mod.rs"]
mod common;
mod files;
mod instances;
mod progress;

use gorg::{Budget, Instance, Options, Solution};

/// Three stops on a triangle, of which a budget of 5 buys two sides.
fn town() -> Instance {
    let mut town = Instance::builder();
    town.name("town")
        .link("Mill", "Market", 2.5)
        .link_id("north")
        .link("Market", "Church", 2.0)
        .link("Mill", "Church", 3.0);
    town.demand("Mill", "Church", 10.0).demand("Mill", "Market", 1.0).demand("Market", "Church", 4.0).build().unwrap()
}

fn solved(instance: &Instance, budget: f64) -> Solution {
    gorg::solve(instance, Budget::Amount(budget), &Options::default()).unwrap()
}
