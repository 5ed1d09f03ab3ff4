//! A cut family in a program of your own: check it, then measure it.
//!
//! Run with `cargo run --release --example own_family`. docs/cut-tutorial.md walks through it.

mod square;

use gorg::cuts::{CheckFailure, Family, check};
use gorg::{Instance, Options};

const CASES: [(&str, &str); 3] =
    [("orbweb:3x5:unit:1,1", "1.15star"), ("orbweb:4x4:unit:1,1", "1.25star"), ("orbweb:3x6:unit:1,1", "1.25star")];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let family = Family::new(square::Square::default());
    let checked = check(&family, 0..2000).inspect_err(|failure| {
        if let CheckFailure::Wrong(counterexample) = failure
            && let Err(error) = counterexample.write("counterexample")
        {
            eprintln!("cannot write the counterexample: {error}");
        }
    })?;
    println!("{} cuts on {} problems keep every feasible design\n", checked.cuts, checked.problems_with_cuts);

    println!(
        "{:20} {:9} {:8} {:>10} {:>8} {:>6} {:>8}",
        "instance", "budget", "cuts", "root bound", "optimum", "nodes", "seconds"
    );
    for (name, budget) in CASES {
        let instance = Instance::load(name)?;
        for cuts in ["-square", "+square"] {
            let mut options = Options::default();
            options.families = vec![family.clone()];
            options.cuts = Some(cuts.to_owned());
            options.threads = Some(1);
            let solution = gorg::solve(&instance, budget.parse()?, &options)?;
            let root = solution.root_bound.unwrap_or(solution.lower_bound);
            let optimum = solution.routing_cost;
            println!(
                "{name:20} {budget:9} {cuts:8} {root:10.1} {optimum:8} {:6} {:8.2}",
                solution.nodes, solution.seconds
            );
        }
    }
    Ok(())
}
