//! The arguments that add conditions to the problem, and those that tune the engine.

use std::str::FromStr;

use crate::model::{Grouping, Options, Technique};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Conditions")]
pub(crate) struct ConditionArgs {
    /// Connect every stop, not just the pairs with demand
    #[arg(long)]
    connect_all: bool,
    /// Keep every distance within T times that in the whole network
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    max_detour: Option<f64>,
    /// Admit only rotationally symmetric designs of an orb-web or parametric city
    #[arg(long)]
    symmetric: bool,
}

impl ConditionArgs {
    pub fn apply(&self, options: Options) -> Options {
        Options { connect_all: self.connect_all, max_detour: self.max_detour, symmetric: self.symmetric, ..options }
    }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Engine")]
pub(crate) struct EngineArgs {
    /// Cut families, such as default,-cover,tour:root (see `gorg cuts`); for a MILP none, general, orbweb or all
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    cuts: Option<String>,
    /// Whether pairs share the LP's distance variables
    #[arg(long, value_name = "HOW", value_enum, default_value_t, hide_short_help = true)]
    grouping: Grouping,
    #[arg(long, value_name = "LIST", value_delimiter = ',', hide_short_help = true, help = without_help())]
    #[arg(value_parser = Technique::from_str)]
    without: Vec<Technique>,
}

impl EngineArgs {
    pub fn apply(&self, options: Options) -> Options {
        Options { cuts: self.cuts.clone(), grouping: self.grouping, without: self.without.clone(), ..options }
    }
}

fn without_help() -> String {
    let names: Vec<&str> = Technique::ALL.iter().map(|technique| technique.name()).collect();
    format!("Techniques to switch off, to measure what they are worth: {}", names.join(", "))
}
