//! `gorg completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::output::print;
use super::{Cli, Exit};
use crate::model::Result;

/// Print the script that lets a shell complete gorg's commands and flags
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  source <(gorg completions bash)")]
pub(super) struct Args {
    /// The shell to write for
    shell: Shell,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    // Into memory first, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "gorg", &mut script);
    print(String::from_utf8_lossy(&script))?;
    Ok(Exit::Done)
}
