//! `gorg plot`.

use std::path::{Path, PathBuf};

use super::exit::Exit;
use super::output::try_all;
use crate::flags::InstanceArgs;
use crate::io::{DemandNeed, check_output, read_progress, write_text};
use crate::model::{Error, Result};
use crate::planning::{read_running_lines, stated_or_shortest_path_loads};
use crate::plot;

/// Draw a network, a design with its loads, the demand, a line plan, or the bounds of a solve
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  gorg solve orbweb:5x8:euclidean:1,1 --budget 1.5star -o design.json\n  \
                        gorg plot orbweb:5x8:euclidean:1,1 --solution design.json -o map.svg")]
pub(super) struct Args {
    #[command(flatten)]
    source: InstanceArgs,
    #[command(flatten)]
    picture: PictureArgs,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Picture")]
struct PictureArgs {
    /// Draw this design with its loads: a file from solve, spanner or assign
    #[arg(long, value_name = "FILE", group = "subject")]
    solution: Option<PathBuf>,
    /// Chart the bounds over time of the .json solution instead of its map
    #[arg(long, requires = "solution", conflicts_with_all = ["demand", "lines"])]
    bounds: bool,
    /// Draw the demand between the stops
    #[arg(long, group = "subject")]
    demand: bool,
    /// Draw this line plan: a .json file from lines, or a Line-Concept.lin
    #[arg(long, value_name = "FILE", group = "subject")]
    lines: Option<PathBuf>,
    /// The SVG file to write; may be repeated
    #[arg(short, long, value_name = "PATH", required = true)]
    output: Vec<PathBuf>,
}

pub(super) fn run(Args { source, picture }: Args) -> Result<Exit> {
    let inputs: Vec<PathBuf> =
        source.inputs().into_iter().chain(picture.solution.clone()).chain(picture.lines.clone()).collect();
    for output in &picture.output {
        check_output(output, &inputs)?;
        if output.extension().is_some_and(|found| !found.eq_ignore_ascii_case("svg")) {
            return Err(Error::invalid(format!(
                "cannot write {}: pictures are SVG; end the name in .svg",
                output.display()
            )));
        }
    }
    // Most pictures do without demand, but show it where there is some.
    let instance = if picture.demand {
        source.load(DemandNeed::Required)?
    } else {
        source.load(DemandNeed::Required).or_else(|_| source.load(DemandNeed::Unused))?
    };
    let title = instance.title();
    let svg = match (&picture.solution, &picture.lines) {
        (Some(path), _) if picture.bounds => bounds_chart(path, title)?,
        (Some(path), _) => {
            let design = source.read_design(&instance, path)?;
            plot::design_map(&instance, &design, &stated_or_shortest_path_loads(&instance, &design, path), title)?
        }
        (_, Some(path)) => {
            plot::line_map(&instance, &read_running_lines(&instance, path, &source.read_options())?, title)?
        }
        _ if picture.demand => plot::demand_map(&instance, title),
        _ => plot::network_map(&instance, title),
    };
    try_all(picture.output.iter().map(|output| write_text(output, &svg)))?;
    Ok(Exit::Done)
}

fn bounds_chart(path: &Path, title: &str) -> Result<String> {
    let (objective, progress) = read_progress(path)?;
    if progress.is_empty() {
        return Err(Error::in_file(
            path,
            "the list 'progress' is empty: this solution needed no search, so there is nothing to chart",
        ));
    }
    plot::bounds_chart(title, objective, &progress)
}
