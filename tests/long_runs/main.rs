//! Checkpoints, split searches and merging, through the command line.
//!
//! Runs are cut short by node limits, or by signals sent once a file has appeared, so nothing here depends on speed.

#[cfg(unix)]
mod cluster;
#[path = "../common/mod.rs"]
mod common;
mod executor;
mod files;
mod parts;
mod resuming;

use std::fs;
use std::sync::LazyLock;

use serde_json::Value;

use common::{Folder, assert_mentions, number};

/// A web with symmetries and cardinality sets. Without heuristics, its optimum has to come from the stored nodes.
const WEB: &str = "solve orbweb:3x4:unit:1,1 --budget 1.25star --without heuristics,strong-branching";

/// A problem that is far from solved after any wait that a test would make. Its limit keeps a failure from hanging.
const ENDLESS: &str = "solve orbweb:7x7:unit:1,1 --budget 1.25star --without heuristics --threads 1 --time-limit 300";

/// The optimum of [`WEB`], from a search that is not interrupted and knows no symmetry.
static OPTIMUM: LazyLock<f64> = LazyLock::new(|| {
    let solution = Folder::new().json("solve orbweb:3x4:unit:1,1 --budget 1.25star --without symmetry --threads 1");
    assert_eq!(solution["status"], "optimal");
    number(&solution, "routing_cost")
});

fn open_nodes(checkpoint: &Value) -> usize {
    checkpoint["open_nodes"].as_array().unwrap().len()
}

#[track_caller]
fn assert_optimal(solution: &Value) {
    assert_eq!((&solution["status"], number(solution, "routing_cost")), (&"optimal".into(), *OPTIMUM));
    assert!(number(solution, "lower_bound") <= *OPTIMUM);
}

impl Folder {
    #[track_caller]
    fn refuses(&self, arguments: &str, reason: &str) {
        self.gorg(arguments).ends(2, &[reason]);
    }

    /// Saves [`WEB`] in `name` after a few nodes.
    fn save_web(&self, name: &str, options: &str) -> Value {
        self.json(&format!("{WEB} --threads 1 --node-limit 10 --checkpoint {name} {options}"));
        let checkpoint = self.read_json(name);
        assert!(open_nodes(&checkpoint) >= 3, "the search no longer branches; these tests need a harder instance");
        checkpoint
    }
}
