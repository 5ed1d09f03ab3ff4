//! The log on standard error.

use std::fmt;
use std::io::{Stderr, stderr};

use tracing::field::Field;
use tracing::{Level, Metadata};
use tracing_subscriber::filter::{LevelFilter, filter_fn};
use tracing_subscriber::fmt::format::{DefaultFields, Format, Writer, debug_fn};
use tracing_subscriber::fmt::{Layer, time};
use tracing_subscriber::prelude::*;

use crate::flags::LogArgs;

impl LogArgs {
    /// The usual lines are written for people and show only their message. Debug events show their spans and fields.
    pub fn start(&self) {
        let level = if self.quiet { LevelFilter::WARN } else { LevelFilter::INFO };
        let usual =
            stderr_layer().without_time().with_level(false).fmt_fields(debug_fn(write_message)).with_filter(level);
        let debug = self.verbose.then(|| {
            let is_debug = filter_fn(|metadata: &Metadata<'_>| *metadata.level() == Level::DEBUG);
            stderr_layer().with_timer(time::uptime()).with_filter(is_debug)
        });
        tracing_subscriber::registry().with(usual).with(debug).init();
    }
}

fn stderr_layer<S>() -> Layer<S, DefaultFields, Format, fn() -> Stderr> {
    Layer::new().with_writer(stderr as fn() -> Stderr).with_target(false).log_internal_errors(false)
}

/// A message may quote the user's text, whose control characters a terminal would obey.
fn write_message(out: &mut Writer<'_>, field: &Field, value: &dyn fmt::Debug) -> fmt::Result {
    if field.name() != "message" {
        return Ok(());
    }
    let is_unfit = |letter: char| letter.is_control() && letter != '\n';
    out.write_str(&format!("{value:?}").replace(is_unfit, " "))
}
