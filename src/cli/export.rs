//! `gorg export`.

use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::exit::Exit;
use super::output::print;
use crate::flags::{ConditionArgs, InstanceArgs};
use crate::io::{DemandNeed, check_output};
use crate::model::{Budget, Method, Options, Result};
use crate::solve::{FileFormat, budget_amount, export};

/// Write a MILP model as MPS or LP, for another solver
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  gorg export orbweb:4x4:euclidean:1,1 --budget 1.5star --method milp2 -o model.mps")]
pub(super) struct Args {
    /// The most that the links may cost: 248.3, 60%, 1.25mst, 1.1min, 1.5star or spanner:1.5
    #[arg(long, value_name = "B", allow_hyphen_values = true, required_unless_present = "price")]
    budget: Option<Budget>,
    /// The paper's model (1) has one flow per pair, and its model (2) one per source; milp3 is the tree formulation
    #[arg(long, default_value = "milp2", value_parser = model_parser())]
    method: Method,
    /// The valid inequalities: none, general, orbweb or all
    #[arg(long, value_name = "SET", default_value = "all")]
    cuts: String,
    /// Write only what gorg's presolve leaves of the problem
    #[arg(long)]
    presolve: bool,
    /// The .mps or .lp file to write; may be repeated
    #[arg(short, long, value_name = "PATH", required = true)]
    output: Vec<PathBuf>,
    #[command(flatten)]
    instance: InstanceArgs,
    #[command(flatten)]
    conditions: ConditionArgs,
}

fn model_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(["milp1", "milp2", "milp3"]).try_map(|name| name.parse::<Method>())
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let Args { budget, method, cuts, presolve, output, instance, conditions } = args;
    for path in &output {
        FileFormat::of(path)?;
        check_output(path, &instance.inputs())?;
    }
    let instance = instance.load_for(DemandNeed::Required, &conditions.rules())?;

    let options = conditions.apply(Options { method, presolve, cuts: Some(cuts), ..Options::default() });
    let budget = match budget.unwrap_or(Budget::Unlimited) {
        Budget::Unlimited => Budget::Unlimited,
        budget => Budget::Amount(budget_amount(&instance, budget, &options)?),
    };
    for path in &output {
        let model = export(&instance, budget, &options, path)?;
        print(format!("wrote {}, {model}", path.display()))?;
    }
    Ok(Exit::Done)
}
