//! Checks each step of the search against a given design, and stops at the first that wrongly excludes it.

use gorg_cuts::{Cut, LinkState, Problem};

use super::domain::{Decision, Domain, Variable};
use super::symmetry::Symmetry;
use crate::presolve::Reduction;
use crate::{Error, Result};

/// A feasible design to audit, on the problem before presolve.
#[derive(Debug)]
pub(crate) struct Audited {
    pub design: Vec<bool>,
    pub value: f64,
    /// Each link's stops in the user's ids.
    pub link_names: Vec<String>,
}

struct Witness {
    x: Vec<f64>,
    excess: Vec<f64>,
}

/// The design and its images under the symmetries, of which the search must keep the greatest.
pub(super) struct Audit {
    witnesses: Vec<Witness>,
    value: f64,
    tallies: Vec<Vec<usize>>,
    longest_distance: f64,
    link_names: Vec<String>,
}

impl Audit {
    pub fn new(
        audited: &Audited,
        reduction: &Reduction,
        problem: &Problem,
        symmetry: &Symmetry,
        tallies: &[Vec<usize>],
    ) -> Result<Self> {
        let design = reduction.project(&audited.design);
        let value = problem
            .evaluate(&design)
            .filter(|&value| value <= audited.value * (1.0 + 1e-9))
            .ok_or_else(lost_in_presolve)?;
        let image = |links: &[u32]| links.iter().map(|&link| design[link as usize]).collect::<Vec<bool>>();
        let mut witnesses = Vec::new();
        for design in [design.clone()].into_iter().chain(symmetry.elements.iter().map(|element| image(&element.links)))
        {
            if problem.evaluate(&design).is_none_or(|other| (other - value).abs() > 1e-9 * value) {
                return Err(Error::Audit("a symmetry maps the design to one of another value".to_owned()));
            }
            let x = design.iter().map(|&chosen| f64::from(u8::from(chosen))).collect();
            witnesses.push(Witness { x, excess: problem.excess(&design) });
        }
        Ok(Self {
            witnesses,
            value,
            tallies: tallies.to_vec(),
            longest_distance: problem.links().iter().map(|link| link.length).sum(),
            link_names: reduction.kept.iter().map(|&link| audited.link_names[link].clone()).collect(),
        })
    }

    pub fn check_cut(&self, decisions: &[Decision], domain: &Domain, cut: &Cut, family: &str) -> Result<()> {
        let concerned = if cut.is_local() { self.within(decisions, domain) } else { self.witnesses.iter().collect() };
        let is_cut_off = |witness: &&Witness| cut.cuts_off(&witness.x, &witness.excess, self.longest_distance);
        let Some(witness) = concerned.into_iter().find(is_cut_off) else { return Ok(()) };
        let legend = cut
            .link_terms()
            .iter()
            .map(|&(link, _)| format!("\n  x{link} = {} is {}", witness.x[link], self.link_names[link]));
        Err(Error::Audit(format!(
            "the family '{family}' cuts off the design by {} at depth {}: {cut}{}",
            cut.shortfall(&witness.x, &witness.excess),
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
        for witness in self.within(decisions, before) {
            let Some(after) = after else {
                return Err(Error::Audit(format!("{source} closes a node at depth {depth} that holds the design")));
            };
            if let Some(link) = (0..witness.x.len()).find(|&link| !after.allows(link, witness.x[link])) {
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
        let agrees = |witness: &&Witness| also.is_none_or(|decision| self.agrees(witness, decision));
        if bound > self.value * (1.0 + 1e-9) && self.within(decisions, domain).iter().any(agrees) {
            let (depth, value) = (decisions.len(), self.value);
            return Err(Error::Audit(format!(
                "{source} claims a bound of {bound} at depth {depth}, above the design's {value}"
            )));
        }
        Ok(())
    }

    /// The images that the node is responsible for.
    fn within(&self, decisions: &[Decision], domain: &Domain) -> Vec<&Witness> {
        let mut left: Vec<&Witness> = self.witnesses.iter().collect();
        for &decision in decisions {
            let takes_other = |witness: &&Witness| !self.agrees(witness, decision);
            if !decision.leads && left.iter().any(takes_other) {
                return Vec::new();
            }
            left.retain(|witness| self.agrees(witness, decision));
        }
        left.retain(|witness| witness.x.iter().enumerate().all(|(link, &x)| domain.allows(link, x)));
        left.retain(|witness| {
            let mut ranges = domain.tallies.iter().enumerate();
            ranges.all(|(tally, &(least, most))| (least..=most).contains(&self.count(witness, Variable::Tally(tally))))
        });
        left
    }

    fn agrees(&self, witness: &Witness, decision: Decision) -> bool {
        let count = self.count(witness, decision.variable);
        if decision.up { count >= decision.value } else { count <= decision.value }
    }

    fn count(&self, witness: &Witness, variable: Variable) -> u32 {
        match variable {
            Variable::Link(link) => witness.x[link] as u32,
            Variable::Tally(tally) => self.tallies[tally].iter().map(|&link| witness.x[link] as u32).sum(),
        }
    }
}

pub(super) fn lost_in_presolve() -> Error {
    Error::Audit("presolve excludes the design, and keeps none as good".to_owned())
}
