//! `gorg merge`.

use std::path::PathBuf;

use serde_json::json;

use super::exit::Exit;
use super::output::{print_object, try_all};
use crate::flags::refuse_same_file;
use crate::io::{check_output, extension, json_text, write_text};
use crate::model::{Error, Result};
use crate::solve::checkpoint::merge;

/// Combine the parts of a split search into the best design and the global bound
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  \
    gorg solve orbweb:3x6:unit:1,1 --budget 1.25star --split 2 --checkpoint web.checkpoint\n  \
    gorg solve orbweb:3x6:unit:1,1 --budget 1.25star --resume web.checkpoint --shard 1/2 -o part-1.json\n  \
    gorg solve orbweb:3x6:unit:1,1 --budget 1.25star --resume web.checkpoint --shard 2/2 -o part-2.json\n  \
    gorg merge part-1.json part-2.json -o design.json")]
pub(super) struct Args {
    /// The JSON results of the parts, or their checkpoints
    #[arg(value_name = "RESULT", required = true)]
    results: Vec<PathBuf>,
    /// Where to save the remaining work, if there is any [default: remaining-ID.checkpoint beside the first result]
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Print one JSON object instead of a summary
    #[arg(long)]
    json: bool,
    /// Write the solution to a .json file; may be repeated
    #[arg(short, long, value_name = "PATH")]
    output: Vec<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    check_outputs(&args)?;
    let merged = merge(&args.results)?;
    let beside_first_result = || args.results[0].with_file_name(merged.name_for_remaining());
    let remaining = (!merged.is_complete()).then(|| args.checkpoint.unwrap_or_else(beside_first_result));
    // Each of the three may fail, and the others are still worth having.
    let saved = remaining.as_ref().map_or(Ok(()), |path| merged.save_remaining(path));
    let mut keys = merged.keys();
    let saved_as = remaining.filter(|_| saved.is_ok());
    keys.insert("checkpoint".to_owned(), json!(saved_as.as_ref().map(|path| path.to_string_lossy())));
    let written = try_all(args.output.iter().map(|path| write_text(path, &json_text(&keys))));
    print_object(&keys, args.json).and(written).and(saved)?;
    Ok(Exit::after(merged.status(), merged.routing_cost()))
}

fn check_outputs(args: &Args) -> Result<()> {
    for path in args.output.iter().chain(&args.checkpoint) {
        check_output(path, &args.results)?;
    }
    for output in &args.output {
        if extension(output) != "json" {
            return Err(Error::invalid(format!(
                "cannot write {}: end the name in .json; `gorg evaluate` makes the other kinds of file from that",
                output.display()
            )));
        }
        args.checkpoint.as_ref().map_or(Ok(()), |checkpoint| refuse_same_file(checkpoint, output))?;
    }
    Ok(())
}
