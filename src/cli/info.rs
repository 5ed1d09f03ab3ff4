//! `gorg info`.

use serde_json::json;

use super::exit::Exit;
use super::output::{print, summary};
use crate::flags::InstanceArgs;
use crate::io::{DemandNeed, FORMAT, json_text, object};
use crate::model::limits::MAX_STOPS_TO_SOLVE;
use crate::model::numbers::{figure, figure_that_pays};
use crate::model::{Instance, Options, Overview, Result};
use crate::solve::LeastBudget;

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
    let least = least_budget(&instance, &overview)?;
    facts.insert("least_budget_lower_bound".to_owned(), json!(least.map(|[lower, _]| lower)));
    facts.insert("least_budget_upper_bound".to_owned(), json!(least.map(|[_, upper]| upper)));
    facts.insert("notices".to_owned(), json!(instance.notices()));
    if args.json {
        print(json_text(&facts))?;
    } else {
        facts.retain(|key, _| !key.contains("budget") && key != "rings" && key != "spokes");
        facts.retain(|key, value| {
            !(["projects", "closed_stops", "one_way_links"].contains(&key.as_str()) && *value == 0)
        });
        if let Some((rings, spokes)) = overview.rings.zip(overview.spokes) {
            facts["structure"] = json!(format!("{} with {rings} ring(s) and {spokes} spokes", overview.structure));
        }
        if let Some([lower, upper]) = least.filter(|[lower, upper]| lower < upper) {
            let range = format!("between {} and {}", figure(lower), figure_that_pays(upper));
            facts.insert("least_budget".to_owned(), json!(range));
        }
        facts.insert("useful_budgets".to_owned(), json!(useful_budgets(&overview, least.map(|[_, upper]| upper))));
        print(summary(&facts))?;
    }
    Ok(Exit::Done)
}

/// The range of the least budget that serves the demand; `None` if no budget does.
fn least_budget(instance: &Instance, overview: &Overview) -> Result<Option<[f64; 2]>> {
    Ok(match overview.sufficient_budget {
        Some(least) if overview.sufficient_budget_is_least => Some([least; 2]),
        Some(sufficient) if instance.stops().len() > MAX_STOPS_TO_SOLVE => Some([0.0, sufficient]),
        _ => LeastBudget::of(instance, &Options::default())?
            .map(|least| [if least.is_exact() { least.at_most() } else { least.at_least }, least.at_most()]),
    })
}

fn useful_budgets(overview: &Overview, sufficient: Option<f64>) -> String {
    let Some(sufficient) = sufficient else {
        return "none: the network leaves a pair with demand apart".to_owned();
    };
    if overview.pairs == 0 {
        return "none: the instance has no demand".to_owned();
    }
    let with_multiple = |budget: f64| match budget / overview.mst_cost {
        multiple if multiple.is_finite() => format!("{} ({multiple:.2}mst)", figure_that_pays(budget)),
        _ => figure_that_pays(budget),
    };
    format!(
        "{} to {}",
        with_multiple(sufficient),
        with_multiple(overview.saturating_budget.unwrap_or(overview.total_cost))
    )
}
