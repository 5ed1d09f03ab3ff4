//! `gorg merge`.

use std::path::PathBuf;

use serde_json::json;

use super::Exit;
use super::long_run::refuse_same_file;
use super::output::{check_output, print_object};
use crate::checkpoint::merge;
use crate::io::{json_text, write_atomically};
use crate::{Error, Result, Status};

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
    /// Write the solution to a .json file
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<Exit> {
    args.output.iter().chain(&args.checkpoint).try_for_each(|path| check_output(path, &args.results))?;
    if let Some(output) = &args.output {
        if !output.extension().is_some_and(|found| found.eq_ignore_ascii_case("json")) {
            return Err(Error::invalid(format!("cannot write {}: end the name in .json", output.display())));
        }
        args.checkpoint.iter().try_for_each(|checkpoint| refuse_same_file(checkpoint, output))?;
    }
    let merged = merge(&args.results)?;
    let remaining = (!merged.is_complete)
        .then(|| args.checkpoint.unwrap_or_else(|| args.results[0].with_file_name(&merged.default_name)));
    // Each of the three may fail, and the others are still worth having.
    let saved = remaining.iter().try_for_each(|path| merged.save(path));
    let mut object = merged.json();
    let saved_as = remaining.filter(|_| saved.is_ok());
    object.insert("checkpoint".to_owned(), json!(saved_as.as_ref().map(|path| path.to_string_lossy())));
    let written = args
        .output
        .iter()
        .try_for_each(|path| write_atomically(path, |out| out.write_all(json_text(&object).as_bytes())));
    if !args.json {
        object.retain(|key, _| !matches!(key.as_str(), "objective" | "root_bound"));
    }
    print_object(&object, args.json).and(written).and(saved)?;
    Ok(match merged.status {
        Status::Infeasible => Exit::Infeasible,
        _ if merged.has_design => Exit::Done,
        _ => Exit::NoDesign,
    })
}
