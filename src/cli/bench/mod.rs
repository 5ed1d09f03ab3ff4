//! Benchmark campaigns: a suite lists runs, each run leaves a record, and reports are made from records alone.

pub(super) mod ablation;
mod campaign;
mod command;
mod machine;
mod process;
mod record;
mod report;
mod statistics;
mod suite;
#[cfg(test)]
mod tests;

pub(super) use command::{Args, CampaignArgs, run};
