//! `gorg cuts`.

use super::Exit;
use crate::{Error, Result};

#[derive(Debug, clap::Args)]
pub(super) struct Args {}

pub(super) fn run(_args: Args) -> Result<Exit> {
    Err(Error::invalid("this build has no `cuts` command"))
}
