//! `gorg cuts ablate`.

use super::bench::CampaignArgs;
use super::exit::Exit;
use crate::lab::ablation;
use crate::model::Result;
use crate::solve::selection::find_family;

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
    let mut known = gorg_cuts::families();
    known.extend(ablation::removed_families().filter(|family| args.families.iter().any(|name| name == family.name())));
    for name in &args.families {
        find_family(name, &known)?;
    }
    let mut families = known;
    families.retain(|family| args.families.is_empty() || args.families.iter().any(|name| name == family.name()));
    let cases = args.campaign.suite()?;
    let earlier_forms = ablation::earlier_suites(&cases, &families, args.families.is_empty())?;
    args.campaign.run(ablation::suite(&cases, &families)?, &earlier_forms, "ablation", ablation::report)
}
