//! `gorg info`.

use serde_json::json;

use super::Exit;
use super::output::{print, summary};
use crate::flags::InstanceArgs;
use crate::io::{DemandNeed, FORMAT, json_text, object};
use crate::model::numbers::figure_that_pays;
use crate::model::{Overview, Result};

/// Show an instance's size, its structure and the budgets worth trying
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  gorg info orbweb:5x8:euclidean:1,1")]
pub(super) struct Args {
    #[command(flatten)]
    instance: InstanceArgs,
    /// Print one JSON object instead of a summary
    #[arg(long, help_heading = "Output")]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let instance = args.instance.load(DemandNeed::Optional)?;
    let overview = instance.overview();
    let mut facts = object(json!({"format": FORMAT, "instance": instance.name()}));
    facts.extend(object(json!(overview)));
    facts.insert("notices".to_owned(), json!(instance.notices()));
    if args.json {
        print(json_text(&facts))?;
    } else {
        facts.retain(|key, _| !key.contains("budget") && key != "rings" && key != "spokes");
        facts.retain(|key, value| !(["projects", "closed_stops"].contains(&key.as_str()) && *value == 0));
        if let Some((rings, spokes)) = overview.rings.zip(overview.spokes) {
            facts["structure"] = json!(format!("{} with {rings} ring(s) and {spokes} spokes", overview.structure));
        }
        facts.insert("useful_budgets".to_owned(), json!(useful_budgets(&overview)));
        print(summary(&facts))?;
    }
    Ok(Exit::Done)
}

fn useful_budgets(overview: &Overview) -> String {
    let Some(sufficient) = overview.sufficient_budget else {
        return "none: the network leaves a pair with demand apart".to_owned();
    };
    if overview.pairs == 0 {
        return "none: the instance has no demand".to_owned();
    }
    let with_multiple = |budget: f64| match budget / overview.mst_cost {
        multiple if multiple.is_finite() => format!("{} ({multiple:.2}mst)", figure_that_pays(budget)),
        _ => figure_that_pays(budget),
    };
    let hint = match overview.projects + overview.closed_stops {
        _ if overview.sufficient_budget_is_least => "",
        0 => "; less may do, as not all stops must be connected",
        _ => "; less may do",
    };
    format!(
        "{} to {}{hint}",
        with_multiple(sufficient),
        with_multiple(overview.saturating_budget.unwrap_or(overview.total_cost))
    )
}
