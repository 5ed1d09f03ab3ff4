//! `gorg verify`.

use std::path::PathBuf;

use serde_json::json;

use super::exit::Exit;
use super::output::{print, print_object};
use super::signals::interrupt_on_signals;
use crate::flags::InstanceArgs;
use crate::io::{DemandNeed, object};
use crate::model::numbers::percent_at_most;
use crate::model::{Options, Result};
use crate::solve::certificate::{Verified, rules_of, verify};

/// Check a certificate of `gorg solve`, with none of the solver's code
///
/// The certificate holds the budget and the conditions. Exits with 1 if it proves nothing about the instance.
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  gorg solve grid:4x4 --budget 1.2mst --certificate grid.cert\n  gorg verify grid:4x4 grid.cert"
)]
pub(super) struct Args {
    #[command(flatten)]
    instance: InstanceArgs,
    /// The file of --certificate
    #[arg(value_name = "FILE")]
    certificate: PathBuf,
    /// Print one JSON object instead of the summary
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let instance = args.instance.load_for(DemandNeed::Required, &rules_of(&args.certificate)?)?;
    let limits = Options { interrupt: interrupt_on_signals()?, ..Options::default() };
    let verified = verify(&instance, &args.certificate, &limits)?;
    if !args.json {
        print(format!("{}\n\n", sentence(&verified)))?;
    }
    print_object(&object(json!(verified)), args.json)?;
    Ok(Exit::Done)
}

fn sentence(verified: &Verified) -> String {
    let others = "with the budget and the conditions below";
    match verified.gap {
        _ if verified.infeasible => format!("Verified: there is no design {others}."),
        f64::INFINITY => format!("Verified: no design {others} is better than the lower bound."),
        0.0 => format!("Verified: no design {others} is better than this one."),
        gap => format!("Verified: no design {others} is better than this one by more than {}.", percent_at_most(gap)),
    }
}
