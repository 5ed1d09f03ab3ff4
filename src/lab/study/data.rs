//! The settings that the study varies, and the rows that it measures.

use serde::Serialize;

use crate::lab::means::shifted_geometric_mean;
use crate::model::{Error, Result, Status};

pub(super) const UNIT: &str = "unit";
pub(super) const EUCLIDEAN: &str = "euclidean";
pub(super) const COSTS: [&str; 2] = [UNIT, EUCLIDEAN];

/// The weights (d_r, d_s): most demand along the spokes, balanced, and most along the rings.
pub(super) const RADIAL: &str = "1,0";
pub(super) const BALANCED: &str = "1,1";
pub(super) const CIRCULAR: &str = "0,1";
pub(super) const DEMANDS: [&str; 3] = [RADIAL, BALANCED, CIRCULAR];

/// Budgets as multiples of the cost of all spokes.
pub(super) const STARS: [f64; 4] = [1.0, 1.25, 1.5, 1.75];

pub(super) const MILP1: &str = "milp1";
pub(super) const MILP2: &str = "milp2";
pub(super) const BRANCH_AND_CUT: &str = "branch-and-cut";
pub(super) const CUTS: [&str; 4] = ["none", "general", "orbweb", "all"];

pub(super) const SPANNER: &str = "lightest spanner";
pub(super) const GORG: &str = "GORG";
pub(super) const GREEDY: &str = "greedy spanner";
pub(super) const SP: &str = "SP";
pub(super) const REDUCTION: &str = "REDUCTION";
/// With LinTim's scaling factor, which the paper presumably ran.
pub(super) const REWARD_50: &str = "REWARD (g = 50)";
/// With gorg's.
pub(super) const REWARD: &str = "REWARD (g = 0.5)";
/// Those with large markers first, so that they hide no other.
pub(super) const ASSIGNMENTS: [&str; 7] = [SPANNER, GORG, GREEDY, SP, REDUCTION, REWARD_50, REWARD];

#[derive(Debug, Default)]
pub(super) struct Data {
    pub runtimes: Vec<Runtime>,
    pub structures: Vec<Structure>,
    pub symmetry: Vec<Symmetry>,
    pub trade_offs: Vec<TradeOff>,
    pub line_plans: Vec<LineCost>,
}

/// Figure 3: one timed solve.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Runtime {
    pub instance: String,
    pub costs: &'static str,
    pub links: usize,
    pub budget: f64,
    pub method: &'static str,
    pub cuts: &'static str,
    pub status: Status,
    pub proved: bool,
    /// The time limit for a solve that did not finish.
    pub seconds: f64,
    pub routing_cost: f64,
    pub lower_bound: f64,
}

/// Figure 4: which links the best design has.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Structure {
    pub instance: String,
    pub costs: &'static str,
    pub demand: &'static str,
    pub stars: f64,
    pub proved: bool,
    pub gap: f64,
    pub routing_cost: f64,
    pub spoke_share: f64,
    pub ring_share: f64,
}

/// The best symmetric design against the best of all.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Symmetry {
    pub instance: String,
    pub costs: &'static str,
    pub demand: &'static str,
    pub stars: f64,
    pub proved: bool,
    pub free_routing_cost: f64,
    pub symmetric_routing_cost: f64,
    /// The excess of the symmetric design in per cent.
    pub price_percent: f64,
    /// The most that it can be, by the bound on the free optimum.
    pub price_percent_at_most: f64,
}

/// Figure 5: one assignment.
#[derive(Clone, Debug, Serialize)]
pub(super) struct TradeOff {
    pub instance: String,
    pub method: &'static str,
    /// Of the spanner, whose cost is GORG's budget.
    pub stretch: Option<f64>,
    pub proved: bool,
    pub average_detour: f64,
    pub maximum_detour: f64,
    pub lightness: f64,
}

/// Figure 6: the line plan for one assignment.
#[derive(Clone, Debug, Serialize)]
pub(super) struct LineCost {
    pub instance: String,
    pub demand: &'static str,
    pub method: &'static str,
    pub proved: bool,
    pub average_detour: f64,
    pub pool_size: usize,
    pub line_cost: f64,
    pub line_cost_bound: f64,
}

/// Rows of the study's own words and numbers, none of which needs guarding from a spreadsheet.
pub(super) fn csv(rows: &[impl Serialize]) -> Result<String> {
    let mut text = Vec::new();
    let mut writer = csv::Writer::from_writer(&mut text);
    let written = rows.iter().try_for_each(|row| writer.serialize(row)).and_then(|()| Ok(writer.flush()?));
    written.map_err(|error| Error::Failed(format!("cannot lay out a table: {error}")))?;
    drop(writer);
    Ok(String::from_utf8_lossy(&text).into_owned())
}

/// The geometric mean of times shifted by 10 ms, so that noise in the shortest does not decide it.
pub(super) fn mean_seconds<'a>(runs: impl Iterator<Item = &'a Runtime>) -> Option<f64> {
    const SHIFT: f64 = 0.01;
    shifted_geometric_mean(runs.map(|run| run.seconds), SHIFT)
}
