//! Checks each step of the search against a debug solution, and stops at the first that wrongly excludes it.

use std::fmt;

use gorg_cuts::engine::DesignValues;
use gorg_cuts::{Cut, LinkState, Problem, tolerance};

use super::domain::{Decision, Domain, Variable};
use super::incumbent::PrimalSolution;
use super::symmetry::Symmetry;
use crate::engine::presolve::Reduction;
use crate::model::{Error, Result};

/// Why the search leaves designs out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reason {
    /// The bound that a node came with.
    Inherited,
    /// What the way to bound of this name has found.
    Bound(&'static str),
    /// The penalties that it has given for single links.
    Penalties(&'static str),
    StrongBranching,
    /// They belong to another branch.
    Decision,
    Symmetry,
    Bundles,
    Rules,
    Cardinality,
    Budget,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Inherited => "an earlier node",
            Self::Bound(name) => name,
            Self::Penalties(name) => return write!(f, "reduced-cost fixing by {name}"),
            Self::StrongBranching => "strong branching",
            Self::Decision => "a branching",
            Self::Symmetry => "the symmetry rule",
            Self::Bundles => "the rule for bundles",
            Self::Rules => "the propagation of rules",
            Self::Cardinality => "the rule for cardinality sets",
            Self::Budget => "budget propagation",
        })
    }
}

/// A feasible design to audit, on the problem before presolve.
#[derive(Debug)]
pub(crate) struct DebugSolution {
    pub solution: PrimalSolution,
    /// Each link's stops in the user's ids.
    pub link_names: Vec<String>,
}

/// The design and its images under the symmetries, of which the search must keep the greatest.
pub(crate) struct Audit {
    images: Vec<DesignValues>,
    value: f64,
    cardinality_sets: Vec<Vec<usize>>,
    longest_distance: f64,
    link_names: Vec<String>,
}

impl Audit {
    pub fn new(
        debug: &DebugSolution,
        reduction: &Reduction,
        problem: &Problem,
        symmetry: &Symmetry,
        cardinality_sets: &[Vec<usize>],
        has_trees: bool,
    ) -> Result<Self> {
        let design = reduction.project(&debug.solution.design);
        let value = problem
            .evaluate(&design)
            .filter(|&value| value <= debug.solution.objective * (1.0 + tolerance::OBJECTIVE))
            .ok_or_else(lost_in_presolve)?;
        let permuted = |links: &[u32]| links.iter().map(|&link| design[link as usize]).collect::<Vec<bool>>();
        let mut images = Vec::new();
        for design in
            [design.clone()].into_iter().chain(symmetry.elements.iter().map(|element| permuted(&element.links)))
        {
            if problem.evaluate(&design).is_none_or(|other| (other - value).abs() > tolerance::OBJECTIVE * value) {
                return Err(Error::Audit("a symmetry maps the design to one of another value".to_owned()));
            }
            let image = DesignValues::new(problem, &design);
            images.push(if has_trees { image.with_trees(problem, 0) } else { image });
        }
        let names = reduction.kept.iter().map(|&link| debug.link_names[link].clone());
        Ok(Self {
            images,
            value,
            cardinality_sets: cardinality_sets.to_vec(),
            longest_distance: problem.data().longest_trip(),
            link_names: names.chain(std::iter::repeat("a shortcut".to_owned())).take(design.len()).collect(),
        })
    }

    pub fn check_cut(&self, decisions: &[Decision], domain: &Domain, cut: &Cut, family: &str) -> Result<()> {
        let concerned = if cut.is_local() { self.within(decisions, domain) } else { self.images.iter().collect() };
        let is_cut_off = |image: &&DesignValues| cut.cuts_off(image.values(), self.longest_distance);
        let Some(image) = concerned.into_iter().find(is_cut_off) else { return Ok(()) };
        let legend = cut
            .link_terms()
            .iter()
            .map(|&(link, _)| format!("\n  x{link} = {} is {}", image.x[link], self.link_names[link]));
        Err(Error::Audit(format!(
            "the family '{family}' cuts off the design by {} at depth {}: {cut}{}",
            cut.shortfall(image.values()),
            decisions.len(),
            legend.collect::<String>()
        )))
    }

    /// Checks a step which claims that the designs that it loses are no better than `bound`. `after` is `None` if it
    /// loses all.
    pub fn check_narrowing(
        &self,
        decisions: &[Decision],
        (before, after): (&Domain, Option<&Domain>),
        bound: f64,
        reason: Reason,
    ) -> Result<()> {
        let (depth, value) = (decisions.len(), self.value);
        if bound <= value * (1.0 + tolerance::OBJECTIVE) {
            return Ok(());
        }
        for image in self.within(decisions, before) {
            let fault = match after {
                None if bound.is_finite() => format!("claims a bound of {bound}, above the design's {value},"),
                None => "closes a node that holds the design".to_owned(),
                Some(after) => {
                    let Some(link) = (0..image.x.len()).find(|&link| !after.allows(link, image.x[link])) else {
                        continue;
                    };
                    let verb = if after.links[link] == LinkState::Built { "builds" } else { "excludes" };
                    format!("{verb} the link {}", self.link_names[link])
                }
            };
            return Err(Error::Audit(format!("{reason} {fault} at depth {depth}")));
        }
        Ok(())
    }

    /// The images that the node is responsible for.
    fn within(&self, decisions: &[Decision], domain: &Domain) -> Vec<&DesignValues> {
        let mut left: Vec<&DesignValues> = self.images.iter().collect();
        for &decision in decisions {
            let takes_other = |image: &&DesignValues| !self.agrees(image, decision);
            if !decision.leads && left.iter().any(takes_other) {
                return Vec::new();
            }
            left.retain(|image| self.agrees(image, decision));
        }
        left.retain(|image| domain.contains(&image.x));
        for (set, range) in domain.counts.iter().enumerate() {
            left.retain(|image| (range.min..=range.max).contains(&self.count(image, Variable::Cardinality(set))));
        }
        left
    }

    fn agrees(&self, image: &DesignValues, decision: Decision) -> bool {
        decision.admits(self.count(image, decision.variable))
    }

    fn count(&self, image: &DesignValues, variable: Variable) -> u32 {
        match variable {
            Variable::Link(link) => image.x[link] as u32,
            Variable::Cardinality(set) => self.cardinality_sets[set].iter().map(|&link| image.x[link] as u32).sum(),
        }
    }
}

pub(crate) fn lost_in_presolve() -> Error {
    Error::Audit("presolve excludes the design, and keeps none as good".to_owned())
}
