//! The engine against an enumeration that shares no code with it, through the public API and the command line.
//!
//! `GORG_TEST_SCALE=20` runs twenty times as many seeds.

mod callbacks;
mod certificates;
mod command_line;
#[path = "../common/mod.rs"]
mod common;

mod conditions;
mod extended_towns;
mod extensions;
mod frontiers;
mod laboratory;
mod large;
mod least_budget;
mod limits;
mod maps;
mod optima;
mod oracle;
mod paper;
mod relaxation;
mod repairs;
mod restrictions;
mod schedules;
mod spanners;
mod stopping;
mod symmetry;
mod techniques;
mod town;
mod trees;
mod trial;
mod trimming;
