//! The arguments that bound a solve.

use std::time::Duration;

use crate::model::Options;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Limits")]
pub(crate) struct LimitArgs {
    /// Stop after this many seconds, with the best design and a valid bound
    #[arg(long, value_name = "S", value_parser = parse_seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// The relative gap at which a design counts as optimal
    #[arg(long, value_name = "G", default_value = "1e-6", allow_negative_numbers = true)]
    gap: f64,
    /// Stop after this many nodes
    #[arg(long, value_name = "N")]
    node_limit: Option<u64>,
    /// Turn depth-first near this much memory, and stop at it (500M, 8G; megabytes without a unit)
    #[arg(long, value_name = "SIZE", value_parser = parse_bytes)]
    pub memory_limit: Option<u64>,
    /// Threads to use [default: one per core]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Seed of all chance decisions; one thread with one seed repeats exactly
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
}

impl LimitArgs {
    /// Options with these limits, for one solve among several in a process that is another program's.
    pub fn options_within_host(&self) -> Options {
        Options {
            time_limit: self.time_limit,
            gap: self.gap,
            node_limit: self.node_limit,
            memory_limit: self.memory_limit,
            threads: self.threads,
            seed: self.seed,
            ..Options::default()
        }
    }
}

pub(crate) fn parse_seconds(text: &str) -> std::result::Result<Duration, String> {
    let seconds = text.trim().parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "give a number of seconds that is not negative, such as 60 or 0.5".to_owned())
}

/// The bytes of a size such as `500M` or `1.5 GiB`. Units are binary, and a number without one is in MiB.
pub fn parse_bytes(text: &str) -> std::result::Result<u64, String> {
    let sizes = parse_size::Config::new().with_binary().with_default_factor(1 << 20);
    let bytes = sizes.parse_size(text.trim()).ok().filter(|&bytes| bytes > 0);
    bytes.ok_or_else(|| "give a positive size such as 500M or 8G".to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units_and_megabytes_without_one() {
        for (text, bytes) in
            [("500", 500 << 20), ("64k", 64 << 10), ("1.5 GiB", 3 << 29), ("8G", 8 << 30), ("2tb", 2 << 40)]
        {
            assert_eq!(parse_bytes(text), Ok(bytes), "{text}");
        }
        for text in ["", "0", "-1G", "G", "5X", "nan", "1,5G"] {
            assert!(parse_bytes(text).is_err(), "{text}");
        }
    }
}
