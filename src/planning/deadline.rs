//! The time limit and the interrupt of a planning step that can end early with a usable result.

use std::cell::OnceCell;
use std::time::Duration;

use crate::model::{Control, Interrupt, Limit, Options, Process, notice};

pub(super) struct Deadline {
    control: Control,
    interrupt: Interrupt,
    process: Process,
    /// What the user is told once a limit is found reached.
    consequence: &'static str,
    notice: OnceCell<String>,
}

impl Deadline {
    pub fn new(time_limit: Option<Duration>, interrupt: &Interrupt, consequence: &'static str) -> Self {
        let control = Control::new(&Options { time_limit, interrupt: interrupt.clone(), ..Options::default() });
        Self { control, interrupt: interrupt.clone(), process: Process::Shared, consequence, notice: OnceCell::new() }
    }

    pub fn in_process(self, process: Process) -> Self {
        Self { process, ..self }
    }

    pub fn has_passed(&self) -> bool {
        let Some(limit) = self.control.limit_reached() else { return false };
        self.notice.get_or_init(|| {
            let cause = if limit == Limit::Interrupt { "interrupted" } else { "out of time" };
            notice(format!("{cause}: {}", self.consequence))
        });
        true
    }

    /// What the step has left out, if a limit came.
    pub fn notice(&self) -> Option<String> {
        self.notice.get().cloned()
    }

    /// The limits for a solve within the step, on one thread so that it repeats.
    pub fn limits(&self) -> Options {
        let time_limit = self.control.time_left();
        Options {
            time_limit,
            interrupt: self.interrupt.clone(),
            threads: Some(1),
            process: self.process,
            ..Options::default()
        }
    }
}
