//! The arguments that add conditions to the problem, and those that tune the engine.

use std::str::FromStr;

use crate::model::{Grouping, Options, Rule, Technique};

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
    #[command(flatten)]
    rules: RuleArgs,
}

impl ConditionArgs {
    pub fn apply(&self, options: Options) -> Options {
        Options {
            connect_all: self.connect_all,
            max_detour: self.max_detour,
            symmetric: self.symmetric,
            ..self.rules.apply(options)
        }
    }

    pub fn rules(&self) -> Vec<Rule> {
        self.rules.rules()
    }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Conditions")]
pub(crate) struct RuleArgs {
    /// Add P times the building cost to the travel, and minimise the sum. A budget is then optional
    #[arg(long, value_name = "P", allow_negative_numbers = true)]
    price: Option<f64>,
    /// Build this project, or the link of this link_id; may be repeated
    #[arg(long, value_name = "NAME")]
    require: Vec<String>,
    /// Do not build this project or link; may be repeated
    #[arg(long, value_name = "NAME")]
    forbid: Vec<String>,
    /// A linear condition on such names, each 1 if built, as in "a + b <= 1" or "c <= b"; may be repeated
    #[arg(long, value_name = "RULE", allow_hyphen_values = true)]
    rule: Vec<Rule>,
    /// Limit the sum of a column over the new links, as in land=12; may be repeated
    #[arg(long, value_name = "COLUMN=AMOUNT", value_parser = parse_limit)]
    limit: Vec<Rule>,
}

impl RuleArgs {
    pub fn apply(&self, options: Options) -> Options {
        Options { price: self.price, rules: self.rules(), ..options }
    }

    pub fn rules(&self) -> Vec<Rule> {
        let decided = self.require.iter().map(Rule::require).chain(self.forbid.iter().map(Rule::forbid));
        decided.chain(self.rule.iter().chain(&self.limit).cloned()).collect()
    }
}

fn parse_limit(text: &str) -> Result<Rule, String> {
    let parts =
        text.rsplit_once('=').map(|(column, amount)| (column.trim_end_matches('<').trim(), amount.trim().parse()));
    match parts {
        Some((column, Ok(amount))) if !column.is_empty() => Ok(Rule::limit(column, amount)),
        _ => Err("write a column of the links and a number, as in land=12".to_owned()),
    }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Engine")]
pub(crate) struct EngineArgs {
    /// Cut families, such as default,-cover,partition:root (see `gorg cuts`); for a MILP none, general, orbweb or all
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
