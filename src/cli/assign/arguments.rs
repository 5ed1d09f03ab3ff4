//! The arguments that say how passengers are assigned, for `gorg assign` and `gorg lines`.

use std::path::PathBuf;

use crate::flags::InstanceArgs;
use crate::model::{Budget, Design, Error, Instance, Options, Result, Status};
use crate::planning::{AssignOptions, Network, NetworkSource, Routing};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Method {
    /// Shortest paths in the whole network, with all candidates as if they were built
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
    /// How passengers choose their paths, in LinTim's names [default: shortest paths in the design, or in today's network; sp if there is neither]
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

impl RoutingArgs {
    /// The instance's files and the solution file.
    pub fn inputs(&self, source: &InstanceArgs) -> Vec<PathBuf> {
        source.inputs().into_iter().chain(self.solution.clone()).collect()
    }

    fn has_design(&self) -> bool {
        self.solution.is_some() || self.budget.is_some() || self.stretch.is_some()
    }

    /// Refuses flags that the method would ignore.
    fn check_method(&self) -> Result<()> {
        let reason = match self.method {
            Some(Method::Sps) if !self.has_design() => {
                "sps needs a design; give --solution FILE, --budget B or --stretch T, or leave out --method"
            }
            Some(method) if method != Method::Sps && self.has_design() => {
                "only sps routes in a design; leave out --method"
            }
            None | Some(Method::Sp | Method::Sps) if self.scaling.is_some() => {
                "--scaling needs --method reward or reduction"
            }
            method if method != Some(Method::Reward) && (self.group_size.is_some() || self.drop_fractions) => {
                "--group-size and --drop-fractions need --method reward"
            }
            _ => return Ok(()),
        };
        Err(Error::invalid(reason))
    }

    pub fn options(&self, limits: &Options) -> AssignOptions {
        AssignOptions {
            capacity: self.capacity,
            load_tolerance: self.load_tolerance,
            scaling: self.scaling,
            rounds: self.rounds,
            group_size: self.group_size,
            drop_fractions: self.drop_fractions,
            time_limit: limits.time_left(),
            interrupt: limits.interrupt.clone(),
        }
    }

    /// Checks all arguments, and then reads or computes the design, if there is one. It must serve all demand.
    pub fn network(&self, source: &InstanceArgs, instance: &Instance, limits: &Options) -> Result<Network> {
        self.check_method()?;
        self.options(limits).check(instance)?;
        if instance.demand.is_empty() {
            return Err(Error::invalid("the instance has no demand, so there is nobody to assign"));
        }
        let source = match (&self.solution, self.budget, self.stretch) {
            (Some(path), ..) => Some(NetworkSource::Given(source.read_design(instance, path)?)),
            (_, Some(budget), _) => Some(NetworkSource::BestWithin(budget)),
            (.., Some(stretch)) if self.greedy => Some(NetworkSource::GreedySpanner(stretch)),
            (.., stretch) => stretch.map(NetworkSource::LightestSpanner),
        };
        let (design, notices) = match source.map(|source| source.find(instance, limits)).transpose()? {
            Some(Network::Found { design, notices }) => (design, notices),
            Some(missing) => return Ok(missing),
            None => (None, Vec::new()),
        };
        Ok(match self.routing(design.as_ref()).describe_unserved_pair(instance) {
            None => Network::Found { design, notices },
            explanation => Network::Missing { status: Status::Infeasible, explanation, notices },
        })
    }

    /// `design` is what [`RoutingArgs::network`] found.
    pub fn routing<'a>(&self, design: Option<&'a Design>) -> Routing<'a> {
        match (design, self.method) {
            (Some(design), _) => Routing::Within(design),
            (None, None | Some(Method::Sps)) => Routing::Today,
            (None, Some(Method::Sp)) => Routing::ShortestPaths,
            (None, Some(Method::Reward)) => Routing::Reward,
            (None, Some(Method::Reduction)) => Routing::Reduction,
        }
    }
}
