//! Checks each step of the search against a debug solution, and stops at the first that wrongly excludes it.

use gorg_cuts::engine::DesignValues;
use gorg_cuts::{Cut, LinkState, Problem, tolerance};

use super::incumbent::PrimalSolution;
use crate::engine::presolve::Reduction;
use crate::engine::search::domain::{Decision, Domain, Variable};
use crate::engine::search::symmetry::Symmetry;
use crate::model::{Error, Result};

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
            images.push(DesignValues::new(problem, &design));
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

    /// Checks a step that claims to lose no design; `after` is `None` if it claims that there is none.
    pub fn check_narrowing(
        &self,
        decisions: &[Decision],
        before: &Domain,
        after: Option<&Domain>,
        source: &str,
    ) -> Result<()> {
        let depth = decisions.len();
        for image in self.within(decisions, before) {
            let Some(after) = after else {
                return Err(Error::Audit(format!("{source} closes a node at depth {depth} that holds the design")));
            };
            if let Some(link) = (0..image.x.len()).find(|&link| !after.allows(link, image.x[link])) {
                let verb = if after.links[link] == LinkState::Built { "builds" } else { "excludes" };
                return Err(Error::Audit(format!(
                    "{source} {verb} the link {} at depth {depth}",
                    self.link_names[link]
                )));
            }
        }
        Ok(())
    }

    /// Checks the claim that no design within `domain`, and with `also` if given, is better than `bound`.
    pub fn check_bound(
        &self,
        decisions: &[Decision],
        domain: &Domain,
        also: Option<Decision>,
        bound: f64,
        source: &str,
    ) -> Result<()> {
        let agrees = |image: &&DesignValues| also.is_none_or(|decision| self.agrees(image, decision));
        if bound > self.value * (1.0 + tolerance::OBJECTIVE) && self.within(decisions, domain).iter().any(agrees) {
            let depth = decisions.len();
            let value = self.value;
            return Err(Error::Audit(format!(
                "{source} claims a bound of {bound} at depth {depth}, above the design's {value}"
            )));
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
