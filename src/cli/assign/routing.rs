//! The arguments that say how passengers are assigned, for `gorg assign` and `gorg lines`.

use std::path::PathBuf;

use serde_json::json;

use super::Outputs;
use crate::cli::Exit;
use crate::cli::input::InstanceArgs;
use crate::cli::output::print_object;
use crate::planning::{self, AssignOptions, Assignment, Routing, report};
use crate::{Budget, Design, Error, Instance, Options, Result, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Method {
    /// Shortest paths in the whole network
    Sp,
    /// Shortest paths in the design that --solution, --budget or --stretch gives
    Sps,
    /// Passengers move towards links whose last vehicle is partly full
    Reward,
    /// Busy links get cheaper, and unused ones are deleted
    Reduction,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Assignment")]
pub(in crate::cli) struct RoutingArgs {
    /// How passengers choose their paths, in LinTim's names [default: sps with a design, else sp]
    #[arg(long, value_enum, ignore_case = true)]
    method: Option<Method>,
    /// Route in the design of this .json, .csv or .geojson file
    #[arg(long, value_name = "FILE", group = "design")]
    solution: Option<PathBuf>,
    /// Route in the best design within this budget, such as 1.25mst
    #[arg(long, value_name = "B", group = "design", allow_hyphen_values = true)]
    budget: Option<Budget>,
    /// Route in the lightest spanner of this stretch
    #[arg(long, value_name = "T", group = "design", allow_negative_numbers = true)]
    stretch: Option<f64>,
    /// Take the greedy spanner instead of the lightest
    #[arg(long, requires = "stretch", conflicts_with_all = ["solution", "budget"])]
    greedy: bool,
    /// Passengers per vehicle [default: that of the data set, else 70]
    #[arg(long, value_name = "C", allow_negative_numbers = true)]
    capacity: Option<f64>,
    /// The share by which a load may exceed whole vehicles (LinTim: 0)
    #[arg(long, value_name = "SHARE", default_value = "1e-9", allow_negative_numbers = true)]
    load_tolerance: f64,
    /// How strongly loads change the weights [default: 0.5 for reward (LinTim: 50), 50 for reduction]
    #[arg(long, value_name = "G", allow_negative_numbers = true)]
    scaling: Option<f64>,
    /// The most rounds of reward and reduction
    #[arg(long, value_name = "N", default_value_t = AssignOptions::default().rounds)]
    rounds: u32,
    /// The passengers that reward moves at once [default: 1, more above 200,000 passengers (LinTim: 1)]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    group_size: Option<f64>,
    /// Round each demand down to whole passengers in reward, as LinTim does
    #[arg(long)]
    drop_fractions: bool,
}

/// An assignment, and how it came about.
pub(in crate::cli) struct Assigned {
    pub method: &'static str,
    pub assignment: Assignment,
}

impl RoutingArgs {
    /// The instance's files and the solution file.
    pub fn inputs(&self, source: &InstanceArgs) -> Vec<PathBuf> {
        source.inputs().into_iter().chain(self.solution.clone()).collect()
    }

    pub fn has_design(&self) -> bool {
        self.solution.is_some() || self.budget.is_some() || self.stretch.is_some()
    }

    /// Refuses flags that the method would ignore.
    fn method(&self) -> Result<Method> {
        let method = self.method.unwrap_or(if self.has_design() { Method::Sps } else { Method::Sp });
        let fault = match method {
            Method::Sps if !self.has_design() => "sps needs a design; give --solution FILE, --budget B or --stretch T",
            _ if method != Method::Sps && self.has_design() => "only sps routes in a design; leave out --method",
            Method::Sp | Method::Sps if self.scaling.is_some() => "--scaling needs --method reward or reduction",
            _ if method != Method::Reward && (self.group_size.is_some() || self.drop_fractions) => {
                "--group-size and --drop-fractions need --method reward"
            }
            _ => return Ok(method),
        };
        Err(Error::invalid(fault))
    }

    /// Assigns the demand. Where there is no network to carry it, prints why and gives the exit code instead.
    pub fn assign(
        &self,
        source: &InstanceArgs,
        instance: &Instance,
        limits: &Options,
        outputs: &Outputs,
    ) -> Result<std::result::Result<Assigned, Exit>> {
        let method = self.method()?;
        let options = AssignOptions {
            capacity: self.capacity,
            load_tolerance: self.load_tolerance,
            scaling: self.scaling,
            rounds: self.rounds,
            group_size: self.group_size,
            drop_fractions: self.drop_fractions,
            interrupt: limits.interrupt.clone(),
        };
        options.check()?;
        if instance.demand.is_empty() {
            return Err(Error::invalid("the instance has no demand, so there is nobody to assign"));
        }
        let give_up = |status: Status, explanation: Option<String>| {
            let object = json!({"format": crate::io::FORMAT, "status": status, "explanation": explanation});
            print_object(&report::object(object), outputs.json)?;
            Ok(Err(if status == Status::Infeasible { Exit::Infeasible } else { Exit::NoDesign }))
        };

        let solved = match (self.budget, self.stretch) {
            (Some(budget), _) => Some(crate::solve(instance, budget, limits)?),
            (_, Some(stretch)) if !self.greedy => Some(crate::lightest_spanner(instance, stretch, limits)?),
            _ => None,
        };
        let design = match (solved, &self.solution, self.stretch) {
            (Some(solution), ..) => {
                let (status, gap) = (solution.status, solution.gap());
                let Some(design) = solution.design else { return give_up(status, solution.explanation) };
                if status != Status::Optimal {
                    tracing::warn!("the design is not proved optimal: {status}, with a gap of {:.2} %", 100.0 * gap);
                }
                design
            }
            (_, Some(path), _) => source.read_design(instance, path)?,
            (.., Some(stretch)) => crate::greedy_spanner(instance, stretch)?,
            _ => Design::complete(instance),
        };
        if let Some(reason) = planning::why_unroutable(instance, &design) {
            return give_up(Status::Infeasible, Some(reason));
        }
        let routing = match method {
            Method::Sp => Routing::ShortestPaths,
            Method::Sps => Routing::Within(&design),
            Method::Reward => Routing::Reward,
            Method::Reduction => Routing::Reduction,
        };
        Ok(Ok(Assigned { method: routing.name(), assignment: planning::assign(instance, routing, &options)? }))
    }
}
