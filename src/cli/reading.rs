//! Reading under a memory limit. The readers know no limit, and the size of a file says little about what it takes.

use std::io::Write;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use super::exit::Exit;
use crate::flags::LimitArgs;
use crate::model::memory::{MIN_CAPACITY_BYTES, resident_bytes};

const INTERVAL: Duration = Duration::from_millis(2);
/// An instance that takes this share of the limit leaves no room to route its demand.
const MAX_SHARE: f64 = 0.9;

impl LimitArgs {
    /// Runs `read`, and ends the process with a message before that passes the memory limit. Nothing is lost by then.
    pub(super) fn watch_memory<T>(&self, read: impl FnOnce() -> T) -> T {
        let Some(limit) = self.memory_limit.map(|limit| limit.max(MIN_CAPACITY_BYTES)) else { return read() };
        let (reading, end) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                while end.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                    if resident_bytes() as f64 > MAX_SHARE * limit as f64 {
                        let reason = format!("reading the instance takes about {} MiB or more", limit >> 20);
                        let _ = writeln!(std::io::stderr(), "error: {reason}; raise --memory-limit");
                        std::process::exit(Exit::BadInput as i32);
                    }
                }
            });
            let _reading = reading;
            read()
        })
    }
}
