//! Makes one run in a process of its own, so that a crash or a hang costs one record.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use wait4::Wait4;

use super::record::Outcome;
use super::suite::{Run, Suite};
use crate::model::{Error, Interrupt, Result, Status};

/// The outcome of `run`, or `None` if `interrupt` was raised. `tick` is called while it waits.
pub(super) fn solve(suite: &Suite, run: &Run, interrupt: &Interrupt, tick: impl Fn()) -> Result<Option<Outcome>> {
    // Reading the instance and finding a `spanner:` budget come on top of the limit.
    let timeout = Duration::from_secs_f64(2.0 * suite.time_limit + 10.0);
    let outcome = super::machine::new_process().and_then(|mut gorg| {
        supervise(gorg.args(suite.arguments(run)).current_dir(suite.folder()), timeout, interrupt, tick)
    });
    outcome.map_err(|error| Error::Failed(format!("cannot run gorg solve: {error}")))
}

pub(super) fn supervise(
    command: &mut Command,
    timeout: Duration,
    interrupt: &Interrupt,
    tick: impl Fn(),
) -> io::Result<Option<Outcome>> {
    // Files, since a full pipe would stall the child.
    let output = tempfile::tempfile()?;
    let log = tempfile::tempfile()?;
    let started = Instant::now();
    let mut child = command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(log.try_clone()?).spawn()?;
    let (ending, killed) = loop {
        if let Some(ending) = child.try_wait4()? {
            break (ending, false);
        }
        if interrupt.is_raised() || started.elapsed() > timeout {
            child.kill()?;
            break (child.wait4()?, true);
        }
        tick();
        std::thread::sleep((started.elapsed() / 100).clamp(Duration::from_millis(1), Duration::from_millis(100)));
    };
    let wall_seconds = started.elapsed().as_secs_f64();
    if interrupt.is_raised() {
        return Ok(None);
    }
    let outcome = match serde_json::from_str::<Outcome>(&text_of(output)?) {
        _ if killed => Outcome::failure(format!("killed after {wall_seconds:.0} s, far past its time limit")),
        Ok(outcome) if outcome.is(Status::Interrupted) => Outcome::failure("interrupted by a signal".to_owned()),
        Ok(outcome) if matches!(ending.status.code(), Some(0 | 3 | 4)) => outcome,
        _ => {
            let log = text_of(log)?;
            let complaint = log.find("error: ").or_else(|| log.find("panicked")).map_or(log.as_str(), |at| &log[at..]);
            let complaint: String = complaint.chars().take(500).collect();
            Outcome::failure(format!("{} ({})", complaint.trim_start_matches("error: ").trim(), ending.status))
        }
    };
    let cpu_seconds = (ending.rusage.utime + ending.rusage.stime).as_secs_f64();
    Ok(Some(Outcome { wall_seconds, cpu_seconds, peak_memory_bytes: ending.rusage.maxrss, ..outcome }))
}

fn text_of(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
