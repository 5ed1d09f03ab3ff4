//! Reliability branching: trust a variable's past gains once there are enough, and try it out until then.

use super::control::lock;
use super::domain::{Decision, Variable};
use super::propagate::propagate;
use super::symmetry::Permutation;
use super::worker::Worker;
use crate::{Result, Technique};

/// Values this close to a whole number are not branched on.
pub(super) const WHOLE: f64 = 1e-6;
/// Gains seen in each direction before a variable's past is trusted.
const RELIABLE: f64 = 1.0;
const PROBE_ITERATIONS: usize = 60;
/// Probing ends after this many variables without a better one, or later while the best gains less than the share
/// `FLAT` of what the node lacks.
const LOOKAHEAD: usize = 4;
const FLAT_LOOKAHEAD: usize = 24;
const FLAT: f64 = 0.02;

/// How a node came from its parent, for learning what that gained.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    pub decision: Decision,
    /// How far the decision moved the variable.
    pub distance: f64,
    pub parent_bound: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

/// The gain in bound per unit of change, for each variable and direction.
#[derive(Debug)]
pub(super) struct Pseudocosts {
    link_count: usize,
    each: Vec<[Mean; 2]>,
    all: [Mean; 2],
}

impl Pseudocosts {
    pub fn new(link_count: usize, tally_count: usize) -> Self {
        Self { link_count, each: vec![Default::default(); link_count + tally_count], all: Default::default() }
    }

    pub fn learn(&mut self, origin: Origin, bound: f64) {
        let rate = (bound - origin.parent_bound).max(0.0) / origin.distance.max(0.05);
        if rate.is_finite() {
            let (index, side) = (self.index(origin.decision.variable), usize::from(origin.decision.up));
            for mean in [&mut self.each[index][side], &mut self.all[side]] {
                *mean = Mean { sum: mean.sum + rate, count: mean.count + 1.0 };
            }
        }
    }

    fn index(&self, variable: Variable) -> usize {
        match variable {
            Variable::Link(link) => link,
            Variable::Tally(tally) => self.link_count + tally,
        }
    }

    fn candidate(&self, variable: Variable, value: f64) -> Candidate {
        let means = self.each[self.index(variable)];
        let rate = |side: usize| {
            let mean = if means[side].count > 0.0 { means[side] } else { self.all[side] };
            if mean.count > 0.0 { mean.sum / mean.count } else { 1.0 }
        };
        Candidate {
            variable,
            value,
            gains: [rate(0) * value.fract(), rate(1) * (1.0 - value.fract())],
            bounds: [f64::NEG_INFINITY; 2],
            up_leads: value < 0.5,
            experience: means[0].count.min(means[1].count),
        }
    }
}

/// A variable to branch on. Arrays hold the down branch, then the up branch.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub variable: Variable,
    pub value: f64,
    pub gains: [f64; 2],
    /// Proved by trying the branch.
    pub bounds: [f64; 2],
    /// The branch that most of the link's orbit would not take leads, so that the other decides the whole orbit.
    up_leads: bool,
    experience: f64,
}

impl Candidate {
    /// For a node whose LP gives no guidance.
    pub fn blind(link: usize) -> Self {
        Self {
            variable: Variable::Link(link),
            value: 0.5,
            gains: [0.0; 2],
            bounds: [f64::NEG_INFINITY; 2],
            up_leads: true,
            experience: 0.0,
        }
    }

    pub fn origin(&self, up: bool, parent_bound: f64) -> Origin {
        let distance = if up { 1.0 - self.value.fract() } else { self.value.fract() };
        Origin { decision: Decision::rounding(self.variable, self.value, up, self.up_leads), distance, parent_bound }
    }

    fn score(&self) -> f64 {
        let floor = 1e-3 * self.gains[0].max(self.gains[1]);
        self.gains.iter().map(|gain| gain.max(floor)).product()
    }
}

pub(super) enum Choice {
    Branch(Candidate),
    /// Trying a branch showed that only this one can hold a better design.
    Forced(Decision),
}

impl Worker<'_> {
    /// Chooses how to split the node whose LP has just been solved; `None` if nothing is fractional.
    pub(super) fn choose_branch(&mut self, decisions: &[Decision]) -> Result<Option<Choice>> {
        let search = self.search;
        let (parent_bound, lacking) = (self.lp.bound(), self.lacking());
        let stabiliser = search.symmetry.stabiliser(decisions, &self.domain);
        // While symmetry is left, a branch decides whole orbits, of which past gains know nothing.
        let is_symmetric = !stabiliser.is_empty();
        let is_unreliable = |candidate: &Candidate| is_symmetric || candidate.experience < RELIABLE;
        let mut candidates = self.candidates(&stabiliser);
        candidates.sort_by(|a, b| b.score().total_cmp(&a.score()));
        let probes = search.settings.uses(Technique::Probing) && candidates.iter().any(is_unreliable);
        let bookmark = probes.then(|| self.lp.bookmark()).flatten();
        let (mut best, mut since_best) = (None::<Candidate>, 0);
        for mut candidate in candidates {
            let is_flat = best.is_none_or(|best| best.score().sqrt() <= FLAT * lacking);
            let is_due = is_unreliable(&candidate) && since_best < if is_flat { FLAT_LOOKAHEAD } else { LOOKAHEAD };
            if let Some(bookmark) = bookmark.as_ref().filter(|_| is_due && !self.should_stop()) {
                for up in [false, true] {
                    let origin = candidate.origin(up, parent_bound);
                    let bound = self.probe(decisions, origin.decision, is_symmetric)?;
                    self.lp.restrict(&self.domain)?;
                    self.lp.return_to(bookmark)?;
                    let seen = bound.min(search.incumbent.cutoff());
                    lock(&search.pseudocosts).learn(origin, seen);
                    if !is_symmetric && search.incumbent.discards(bound) {
                        return Ok(Some(Choice::Forced(candidate.origin(!up, parent_bound).decision)));
                    }
                    candidate.gains[usize::from(up)] = (seen - parent_bound).max(0.0);
                    candidate.bounds[usize::from(up)] = bound;
                }
                if candidate.bounds.iter().any(|&bound| bound >= search.incumbent.cutoff()) {
                    return Ok(Some(Choice::Branch(candidate)));
                }
                since_best += 1;
            }
            if best.is_none_or(|best| candidate.score() > best.score()) {
                (best, since_best) = (Some(candidate), 0);
            }
        }
        Ok(best.map(Choice::Branch))
    }

    /// The fractional variables: one link of each bundle, and one of each orbit of `stabiliser`.
    fn candidates(&self, stabiliser: &[&Permutation]) -> Vec<Candidate> {
        let (search, x) = (self.search, self.lp.x());
        let mut is_covered = vec![false; x.len()];
        search.problem.data().bundles.iter().flat_map(|bundle| &bundle[1..]).for_each(|&link| is_covered[link] = true);
        let (pseudocosts, mut candidates) = (lock(&search.pseudocosts), Vec::new());
        for link in self.domain.free_links().filter(|&link| x[link].min(1.0 - x[link]) > WHOLE) {
            if !is_covered[link] {
                let images = stabiliser.iter().map(|element| element.links[link] as usize);
                images.clone().for_each(|image| is_covered[image] = true);
                let mean = (x[link] + images.map(|image| x[image]).sum::<f64>()) / (1 + stabiliser.len()) as f64;
                candidates
                    .push(Candidate { up_leads: mean < 0.5, ..pseudocosts.candidate(Variable::Link(link), x[link]) });
            }
        }
        for (tally, links) in search.tallies.iter().enumerate() {
            let (count, (least, most)) = (links.iter().map(|&link| x[link]).sum::<f64>(), self.domain.tallies[tally]);
            if (count - count.round()).abs() > 0.01 && f64::from(least) < count && count < f64::from(most) {
                candidates.push(pseudocosts.candidate(Variable::Tally(tally), count));
            }
        }
        candidates
    }

    /// A bound on the designs of this node that agree with `decision`. If the symmetry rule may rely on the decision,
    /// the bound holds only for a child that branches on it.
    fn probe(&mut self, decisions: &[Decision], decision: Decision, as_child: bool) -> Result<f64> {
        let search = self.search;
        let mut domain = self.domain.clone();
        let decisions = &decisions.iter().copied().chain(as_child.then_some(decision)).collect::<Vec<_>>();
        if !(domain.apply(decision) && propagate(search, decisions, &mut domain)?) {
            return Ok(f64::INFINITY);
        }
        self.lp.restrict(&domain)?;
        self.lp.probe(search.incumbent.cutoff(), Some(PROBE_ITERATIONS), &|| search.should_stop())?;
        search.audit_bound(decisions, &domain, None, self.lp.bound(), "strong branching")?;
        Ok(self.lp.bound())
    }
}
