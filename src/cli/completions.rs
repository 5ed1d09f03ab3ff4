//! `gorg completions`.

use clap_complete::Shell;

use super::exit::Exit;
use super::output::print;
use crate::model::Result;

/// Print the script that lets a shell complete gorg's commands and flags
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  source <(gorg completions bash)")]
pub(super) struct Args {
    /// The shell to write for
    shell: Shell,
}

pub(super) fn run(args: Args, mut command: clap::Command) -> Result<Exit> {
    // Into memory first, because the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "gorg", &mut script);
    print(String::from_utf8_lossy(&script))?;
    Ok(Exit::Done)
}
