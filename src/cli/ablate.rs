//! `gorg cuts ablate`.

use super::Exit;
use super::bench::CampaignArgs;
use crate::bench::ablation;
use crate::io::text::quoted;
use crate::{Error, Result};

/// Measure each cut family on a suite's cases, alone and left out: root gap closed, nodes and time
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  gorg cuts ablate instances/tiny.toml --families partition,cover")]
pub(super) struct Args {
    /// The families to measure [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    families: Vec<String>,
    #[command(flatten)]
    campaign: CampaignArgs,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let mut families: Vec<String> = gorg_cuts::families().iter().map(|family| family.name().to_owned()).collect();
    if let Some(unknown) = args.families.iter().find(|name| !families.contains(name)) {
        return Err(Error::invalid(format!("there is no family {}, only {}", quoted(unknown), families.join(", "))));
    }
    families.retain(|name| args.families.is_empty() || args.families.contains(name));
    args.campaign.run(&ablation::suite(&args.campaign.suite()?, &families)?, "ablation", ablation::report)
}
