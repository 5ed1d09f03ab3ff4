//! The clock of the command, and the signals that end its solves.

use std::sync::LazyLock;
use std::time::Instant;

use signal_hook::consts::{SIGINT, SIGTERM};

use crate::flags::LimitArgs;
use crate::model::{Error, Interrupt, Options, Process, Result};

/// When the user began to wait.
pub(super) static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);

impl LimitArgs {
    /// Options with these limits, which count from the start of the command. Signals interrupt them.
    pub(super) fn options(&self) -> Result<Options> {
        let interrupt = interrupt_on_signals()?;
        Ok(Options { interrupt, started: Some(*STARTED), process: Process::Own, ..self.options_within_host() })
    }
}

/// Ctrl-C, SIGTERM or SIGHUP raises the interrupt, and a further Ctrl-C ends the process at once.
///
/// A repeated SIGTERM does not: schedulers send several before they kill.
pub(super) fn interrupt_on_signals() -> Result<Interrupt> {
    const KILLED_BY_CTRL_C: i32 = 128 + SIGINT;
    let interrupt = Interrupt::default();
    signal_hook::flag::register_conditional_shutdown(SIGINT, KILLED_BY_CTRL_C, interrupt.0.clone())
        .and_then(|_| signal_hook::flag::register(SIGINT, interrupt.0.clone()))
        .and_then(|_| signal_hook::flag::register(SIGTERM, interrupt.0.clone()))
        .and_then(|_| interrupt_on_hang_up(&interrupt))
        .map_err(|error| Error::Failed(format!("cannot watch for signals: {error}")))?;
    Ok(interrupt)
}

/// Under `nohup` the signal is ignored, and must stay so. Linux lists the ignored signals. Elsewhere a terminal shows
/// that there is no `nohup`, which would have redirected it.
#[cfg(unix)]
fn interrupt_on_hang_up(interrupt: &Interrupt) -> std::io::Result<()> {
    use std::io::IsTerminal;

    use signal_hook::consts::SIGHUP;

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let is_ignored =
        ignored.map_or_else(|| !std::io::stderr().is_terminal(), |signals| signals >> (SIGHUP - 1) & 1 == 1);
    if is_ignored { Ok(()) } else { signal_hook::flag::register(SIGHUP, interrupt.0.clone()).map(drop) }
}

#[cfg(not(unix))]
fn interrupt_on_hang_up(_: &Interrupt) -> std::io::Result<()> {
    Ok(())
}
