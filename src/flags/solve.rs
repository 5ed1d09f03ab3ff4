//! The arguments of `gorg solve`.

use std::path::{Path, PathBuf};

use clap::builder::ArgPredicate;

use super::instance::InstanceArgs;
use super::limits::LimitArgs;
use super::long_run::LongRunArgs;
use super::output::OutputArgs;
use super::problem::{ConditionArgs, EngineArgs};
use crate::model::{Budget, Instance, Method, Options, Result, Solver};

/// Find the design of least total travel within a budget, and prove it
#[derive(Debug, clap::Args)]
#[command(
    after_help = "Example:\n  gorg solve orbweb:5x8:euclidean:1,1 --budget 1.5star --time-limit 60 -o report.html -o design.json"
)]
pub(crate) struct SolveArgs {
    /// What may be spent: 248.3, 60% of the cost of all candidate links, 1.25mst (times the cheapest links that connect
    /// all stops), 1.1min (times the least budget that serves the demand), 1.5star (times an orb-web's spokes) or
    /// spanner:1.5
    #[arg(long, value_name = "B", allow_hyphen_values = true, required_unless_present = "price")]
    budget: Option<Budget>,
    /// Our own engine, or a MILP model
    #[arg(long, value_enum, default_value_t, default_value_if("solver", ArgPredicate::IsPresent, "milp2"))]
    pub method: Method,
    /// Solve the MILP model, by default milp2, through this solver's Python package, and not by the built-in HiGHS
    #[arg(long, value_enum, hide_short_help = true, help_heading = "Engine")]
    solver: Option<Solver>,
    /// Make the MILP model of what gorg's presolve leaves
    #[arg(long, hide_short_help = true, help_heading = "Engine")]
    presolve: bool,
    /// Start from the design in this solution file
    #[arg(long, value_name = "FILE")]
    pub start: Option<PathBuf>,
    /// Stop at the first cut, fixing or bound that wrongly excludes the design in this solution file
    #[arg(long, value_name = "SOLUTION")]
    pub audit: Option<PathBuf>,
    /// Write a proof of the design's value and of the lower bound here, which `gorg verify` checks
    #[arg(long, value_name = "FILE", conflicts_with_all = ["max_detour", "renumber", "checkpoint", "resume", "share"])]
    pub certificate: Option<PathBuf>,
    /// Solve again with each project forced in or out, and say what that costs; this gets half of a time limit
    #[arg(long, conflicts_with_all = ["split", "shard"])]
    pub alternatives: bool,
    /// Also solve the root to convergence, under a time limit of its own, and report its relaxation_bound
    #[arg(long, overrides_with = "relax", hide_short_help = true, help_heading = "Engine")]
    pub relax: bool,
    /// Put the stops and links in a random order by --seed, as benchmarks do
    #[arg(long, overrides_with = "renumber", hide_short_help = true, help_heading = "Engine")]
    renumber: bool,
    #[command(flatten)]
    pub instance: InstanceArgs,
    #[command(flatten)]
    pub conditions: ConditionArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
    #[command(flatten)]
    pub engine: EngineArgs,
    #[command(flatten)]
    pub long_run: LongRunArgs,
    #[command(flatten)]
    pub output: OutputArgs,
}

impl SolveArgs {
    pub fn budget(&self) -> Budget {
        self.budget.unwrap_or(Budget::Unlimited)
    }

    /// `instance` in the order in which it is to be solved.
    pub fn ordered(&self, instance: Instance) -> Instance {
        if self.renumber { instance.renumbered(self.limits.seed) } else { instance }
    }

    /// `limits` with the other options. Files are named from `folder`.
    pub fn options(&self, instance: &Instance, folder: &Path, limits: Options) -> Result<Options> {
        let read = |path: &Option<PathBuf>| {
            path.as_ref().map(|path| self.instance.read_design(instance, &folder.join(path))).transpose()
        };
        Ok(Options {
            method: self.method,
            solver: self.solver,
            presolve: self.presolve,
            start: read(&self.start)?,
            audit: read(&self.audit)?,
            ..self.engine.apply(self.conditions.apply(limits))
        })
    }

    /// What the command would solve if it were started in `folder`, for solving it within another program.
    pub fn problem_within_host(&self, folder: &Path) -> Result<(Instance, Budget, Options)> {
        let instance = self.ordered(self.instance.read_from(folder, &self.conditions.rules())?);
        let options = self.options(&instance, folder, self.limits.options_within_host())?;
        Ok((instance, self.budget(), options))
    }
}
