//! Runs SCIP, Gurobi, CPLEX or HiGHS on a model, through `rival.py` in a process of its own.
//!
//! The script reports each solution and bound as it comes, so the process can be killed at a limit without a loss.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use gorg_cuts::tolerance::MIP_GAP_MARGIN;
use serde::Deserialize;
use serde_json::json;
use tempfile::TempDir;

use super::model_file::ModelFile;
use crate::lp::{Mip, MipResult};
use crate::model::{BoundsAt, Control, Error, Limit, Options, Progress, Proof, Result, Solver, memory};

const SCRIPT: &str = include_str!("rival.py");
/// How long a solver has to notice its own time limit.
const GRACE: Duration = Duration::from_millis(500);
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// All four solvers take a seed below this.
const SEEDS: u64 = 2_000_000_000;

pub(super) struct RivalRun {
    pub result: MipResult,
    /// The solver's name and version, if it got as far as to say them.
    pub version: Option<String>,
    /// The seconds before the solver had the model.
    pub overhead: f64,
}

/// One line from the script.
#[derive(Debug, Default, Deserialize)]
#[serde(default)]
struct Message {
    version: Option<String>,
    /// What the user can mend: a missing package or licence.
    refusal: Option<String>,
    failure: Option<String>,
    bound: Option<f64>,
    best: Option<f64>,
    nodes: u64,
    /// The integer columns that are 1 in the best solution.
    ones: Option<Vec<usize>>,
    end: Option<String>,
}

/// The name and version of `solver`, or why it cannot run.
pub(crate) fn solver_version(solver: Solver, options: &Options) -> Result<String> {
    let mut process = Process::start(solver, None, options)?;
    loop {
        if let Some(Message { version: Some(version), .. }) = process.next_message()? {
            return Ok(version);
        }
    }
}

/// Like [`Mip::solve`], for a model whose integer columns are binary. Only those get their values.
pub(super) fn solve(solver: Solver, mip: Mip, options: &Options, control: &Control) -> Result<RivalRun> {
    let began = Instant::now();
    let mut process = Process::start(solver, Some(&mip), options)?;
    let integers: Vec<usize> = (0..mip.columns.len()).filter(|&column| mip.columns[column].integer).collect();
    let mut settings = json!({
        "integers": integers.len(),
        "start": mip.start.as_ref().map(|values| Vec::from_iter(integers.iter().map(|&column| values[column]))),
        "tolerance": mip.tolerance,
        "gap": (options.gap - MIP_GAP_MARGIN).max(0.0),
        "nodes": options.node_limit.map(|limit| limit.min(i32::MAX as u64)),
        "threads": options.thread_count(),
        "seed": options.seed % SEEDS,
    });
    let column_count = mip.columns.len();
    drop(mip);
    let nothing = MipResult::new(Proof::Stopped { bound: f64::NEG_INFINITY, limit: Limit::Time });
    let mut run = RivalRun { result: nothing, version: None, overhead: 0.0 };
    let mut out_of_time: Option<Instant> = None;
    loop {
        match process.next_message()? {
            Some(Message { version: Some(version), .. }) => {
                (run.version, run.overhead) = (Some(version), began.elapsed().as_secs_f64());
                settings["seconds"] = json!(control.time_left().map(|left| left.as_secs_f64()));
                process.send(&settings.to_string());
            }
            Some(message) => {
                if let Some(ones) = &message.ones {
                    let values = run.result.values.insert(vec![0.0; column_count]);
                    ones.iter().filter_map(|&one| integers.get(one)).for_each(|&column| values[column] = 1.0);
                }
                let now = record(&mut run.result, &message, control.seconds());
                options.progress.iter().for_each(|callback| callback.call(now));
                if let Some(end) = &message.end {
                    run.result = ended(run.result, end, solver)?;
                    return Ok(run);
                }
            }
            None => {}
        }
        if options.memory_limit.is_some() {
            control.reserve_memory(memory::resident_bytes_of(process.child.id()));
        }
        match control.limit_reached() {
            Some(Limit::Time)
                if run.version.is_some() && out_of_time.get_or_insert_with(Instant::now).elapsed() < GRACE => {}
            Some(limit) => return Ok(RivalRun { result: run.result.stopped_by(limit), ..run }),
            None => {}
        }
    }
}

fn record(result: &mut MipResult, message: &Message, seconds: f64) -> Progress {
    let lower_bound = message.bound.unwrap_or(f64::NEG_INFINITY).max(result.proof.bound());
    result.proof = result.proof.with_bound(lower_bound);
    result.nodes = result.nodes.max(message.nodes);
    if result.nodes <= 1 && lower_bound.is_finite() {
        result.root_bound = Some(lower_bound);
    }
    let last = result.progress.last().copied();
    let now = BoundsAt { seconds, lower_bound, best: message.best.or(last.and_then(|last| last.best)) };
    if last.is_none_or(|last| (last.lower_bound, last.best) != (now.lower_bound, now.best)) {
        result.progress.push(now);
    }
    Progress::new(now, result.nodes)
}

fn ended(result: MipResult, end: &str, solver: Solver) -> Result<MipResult> {
    match end {
        "optimal" => Ok(MipResult { proof: Proof::Finished { bound: result.proof.bound() }, ..result }),
        "infeasible" => Ok(MipResult { proof: Proof::INFEASIBLE, values: None, ..result }),
        "time" => Ok(result.stopped_by(Limit::Time)),
        "nodes" => Ok(result.stopped_by(Limit::Nodes)),
        _ => Err(Error::Failed(format!("{solver} ended without a result: {end}"))),
    }
}

/// The running script. It is killed when this is dropped.
struct Process {
    solver: Solver,
    child: Child,
    lines: Receiver<String>,
    folder: TempDir,
}

impl Process {
    fn start(solver: Solver, mip: Option<&Mip>, options: &Options) -> Result<Self> {
        let from_environment = || std::env::var_os("GORG_PYTHON").filter(|name| !name.is_empty()).map(PathBuf::from);
        let python = options.python.clone().or_else(from_environment).unwrap_or_else(|| "python3".into());
        let (folder, log) = write_files(mip).map_err(|error| {
            Error::Failed(format!("cannot write the model for {solver} to a temporary folder: {error}"))
        })?;
        let mut command = Command::new(&python);
        command.arg(folder.path().join("rival.py")).arg(solver.to_string());
        command.args(mip.map(|_| folder.path().join("model.mps")));
        // Ctrl-C is for gorg, which keeps what has been found.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log).spawn().map_err(|error| {
            let python = python.display();
            Error::invalid(format!("{solver} runs in Python, and {python} does not start: {error}; set GORG_PYTHON"))
        })?;
        let (sender, lines) = mpsc::channel();
        if let Some(output) = child.stdout.take() {
            std::thread::spawn(move || {
                BufReader::new(output).lines().map_while(io::Result::ok).try_for_each(|line| sender.send(line))
            });
        }
        Ok(Self { solver, child, lines, folder })
    }

    /// A script that has died shows in its next message.
    fn send(&mut self, line: &str) {
        let _ = self.child.stdin.as_mut().map(|input| writeln!(input, "{line}"));
    }

    /// `None` if there is none yet.
    fn next_message(&mut self) -> Result<Option<Message>> {
        let line = match self.lines.recv_timeout(POLL_INTERVAL) {
            Ok(line) => line,
            Err(RecvTimeoutError::Timeout) => return Ok(None),
            Err(RecvTimeoutError::Disconnected) => {
                let status = self.child.wait().map_or(String::new(), |status| format!(" ({status})"));
                let log = std::fs::read_to_string(self.folder.path().join("log")).unwrap_or_default();
                let last = log.lines().last().unwrap_or_default();
                return Err(Error::Failed(format!("{} ended without a result{status} {last}", self.solver)));
            }
        };
        match serde_json::from_str(&line) {
            Ok(Message { refusal: Some(reason), .. }) => Err(Error::Invalid(reason)),
            Ok(Message { failure: Some(reason), .. }) => Err(Error::Failed(reason)),
            // Python may print before the script begins.
            message => Ok(message.ok()),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A folder with the script and the model, and a file there for the log.
fn write_files(mip: Option<&Mip>) -> io::Result<(TempDir, File)> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("rival.py"), SCRIPT)?;
    if let Some(mip) = mip {
        let mut counts = [0, 0];
        let name = |column: &crate::lp::Column| {
            let count = &mut counts[usize::from(column.integer)];
            *count += 1;
            format!("{}{}", if column.integer { 'c' } else { 'y' }, *count - 1)
        };
        let columns: Vec<String> = mip.columns.iter().map(name).collect();
        let rows: Vec<String> = (0..mip.rows.row_count()).map(|row| format!("r{row}")).collect();
        let mut out = BufWriter::new(File::create(folder.path().join("model.mps"))?);
        ModelFile { mip, columns: &columns, rows: &rows, objective: "cost", comments: Vec::new() }
            .write_mps(&mut out)?;
        out.flush()?;
    }
    let log = File::create(folder.path().join("log"))?;
    Ok((folder, log))
}
