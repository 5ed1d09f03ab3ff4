//! `gorg generate`.

use std::path::{Path, PathBuf};

use super::exit::Exit;
use super::output::print;
use crate::flags::InstanceArgs;
use crate::io::{DemandNeed, check_output, native_files};
use crate::model::{Error, Result};

const HELP: &str = "\
Generators:
  orbweb:RxS:unit|euclidean:DR,DS   R rings and S spokes, with the paper's demand
  parametric:S:unit|euclidean:C,O   one ring of S stops with a suburb each; demand C with the centre, O otherwise
  grid:RxC[:SEED]                   unit lengths; demand 1 for all pairs, or gravity demand from the seed
  planar:N:SEED                     a random road network of N stops, with gravity demand

Example:
  gorg generate planar:200:1 -o city";

/// Write a generated instance, or any other, as a folder of CSV files
#[derive(Debug, clap::Args)]
#[command(after_help = HELP)]
pub(super) struct Args {
    #[command(flatten)]
    instance: InstanceArgs,
    /// The folder for nodes.csv, links.csv and demand.csv, which is created if need be; may be repeated
    #[arg(short, long, value_name = "DIR", required = true, help_heading = "Output")]
    output: Vec<PathBuf>,
    /// Leave the demand empty, as for a spanner
    #[arg(long, help_heading = "Output")]
    no_demand: bool,
    /// Replace the files of an instance that is in the folder already
    #[arg(long, help_heading = "Output")]
    force: bool,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    let mut instance = args.instance.load(if args.no_demand { DemandNeed::Unused } else { DemandNeed::Required })?;
    if args.no_demand {
        instance.demand.clear();
    }
    for folder in &args.output {
        prepare_folder(folder, &args)?;
    }
    let stops = instance.stops().len();
    let links = instance.links().len();
    let pairs = instance.demand().len();
    for folder in &args.output {
        instance.write(folder)?;
        print(format!("wrote {stops} stops, {links} links and {pairs} pairs with demand to {}", folder.display()))?;
    }
    Ok(Exit::Done)
}

fn prepare_folder(folder: &Path, args: &Args) -> Result<()> {
    std::fs::create_dir_all(folder)
        .map_err(|error| Error::invalid(format!("cannot create the folder {}: {error}", folder.display())))?;
    let inputs = args.instance.inputs();
    for file in native_files(folder) {
        check_output(&file, &inputs)?;
        // The user named a folder, not these files, which may hold a network typed in by hand.
        if file.exists() && !args.force {
            return Err(Error::invalid(format!("{} exists; choose another folder, or give --force", file.display())));
        }
    }
    Ok(())
}
