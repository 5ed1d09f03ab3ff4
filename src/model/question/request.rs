//! How a result was asked for, so that it can be made again.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::model::{Budget, Method, Options};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Request {
    /// The budget of each period as it was stated, such as `1.25mst`.
    pub budgets: Vec<String>,
    /// That of a spanner.
    pub stretch: Option<f64>,
    /// The options that change how the answer is found, and not what it is, by the names of their fields.
    pub settings: Map<String, Value>,
}

impl Request {
    pub fn new(budgets: &[Budget], options: &Options) -> Self {
        let mut settings = vec![
            ("method", json!(options.method)),
            ("cuts", json!(options.cuts.as_deref().unwrap_or("default"))),
            ("gap", json!(options.gap)),
            ("time_limit", json!(options.time_limit.map(|limit| limit.as_secs_f64()))),
            ("node_limit", json!(options.node_limit)),
            ("memory_limit", json!(options.memory_limit)),
            ("threads", json!(options.thread_count())),
            ("seed", json!(options.seed)),
            ("start", json!(options.start.is_some())),
        ];
        if options.method == Method::BranchAndCut {
            settings.extend([
                ("families", options.families.iter().map(|family| family.name()).collect()),
                ("heuristic", json!(options.heuristic.is_some())),
                ("branching", json!(options.branching.is_some())),
                ("grouping", json!(options.grouping.name())),
                ("without", options.without.iter().map(|technique| technique.name()).collect()),
            ]);
        } else {
            settings.extend([("solver", json!(options.solver)), ("presolve", json!(options.presolve))]);
        }
        Self {
            budgets: budgets.iter().map(ToString::to_string).collect(),
            stretch: None,
            settings: settings.into_iter().map(|(key, value)| (key.to_owned(), value)).collect(),
        }
    }
}
