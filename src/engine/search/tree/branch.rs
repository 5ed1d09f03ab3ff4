//! Reliability branching: pseudocosts where a variable has a history, and strong branching until it has one.

use gorg_cuts::tolerance::{COUNT_INTEGRALITY, INTEGRALITY};
use tracing::debug;

use crate::engine::search::domain::{Decision, Direction, Variable};
use crate::engine::search::node::{NodeSolver, propagate};
use crate::engine::search::relaxation::LpMethod;
use crate::engine::search::shared::Candidate;
use crate::engine::search::symmetry::Permutation;
use crate::lp::LpStart;
use crate::model::{Result, Technique, lock};

/// The gains that must be seen in each direction before a pseudocost is trusted.
const RELIABILITY: f64 = 1.0;
/// The first-order method's gains are noisier.
const RELIABILITY_OF_FIRST_ORDER: f64 = 2.0;
/// Strong branching ends after this many variables without a better one.
const LOOKAHEAD: usize = 4;
/// It goes on for longer while the best variable gains less than the share `SMALL_GAIN` of the gap to the cutoff.
const LONG_LOOKAHEAD: usize = 24;
const SMALL_GAIN: f64 = 0.02;

pub(crate) enum Choice {
    Branch(Candidate),
    /// Strong branching showed that a better design must agree with each of these.
    Forced(Vec<Decision>),
}

/// What a strong-branching bound is to hold for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Trial {
    /// All designs of the node that agree with the decision, so that the other branch may be forced.
    Fixing,
    /// Only a child that branches on the decision, since the symmetry rule may rely on it.
    Child,
}

/// Chooses how to split the node whose LP has just been solved; `None` if nothing is fractional.
pub(crate) fn choose_branch(node: &mut NodeSolver<'_>, decisions: &[Decision]) -> Result<Option<Choice>> {
    let search = node.search;
    let parent_bound = node.lp.estimate();
    let gap_to_cutoff = node.gap_to_cutoff();
    let stabiliser = search.symmetry.stabiliser(decisions, &node.domain);
    let trial = if stabiliser.is_empty() { Trial::Fixing } else { Trial::Child };
    let reliability = if node.lp.method() == LpMethod::Simplex { RELIABILITY } else { RELIABILITY_OF_FIRST_ORDER };
    // While symmetry is left, a branch decides whole orbits, of which pseudocosts know nothing.
    let is_unreliable = |candidate: &Candidate| trial == Trial::Child || candidate.observations < reliability;
    let mut candidates = fractional_variables(node, &stabiliser);
    candidates.sort_by(|a, b| b.score().total_cmp(&a.score()));
    let uses_strong_branching = search.settings.uses(Technique::Probing) && candidates.iter().any(is_unreliable);
    let saved = if uses_strong_branching { node.lp.save() } else { None };

    let mut best: Option<Candidate> = None;
    let mut tried_since_best = 0;
    // Each holds by itself, so one new solve of the node serves them all.
    let mut forced = Vec::new();
    for mut candidate in candidates {
        let gains_little = best.is_none_or(|best| best.score().sqrt() <= SMALL_GAIN * gap_to_cutoff);
        let lookahead = if gains_little { LONG_LOOKAHEAD } else { LOOKAHEAD };
        if let Some(saved) = &saved
            && is_unreliable(&candidate)
            && tried_since_best < lookahead
            && !node.should_stop()
        {
            match strong_branch(node, decisions, &mut candidate, trial, saved, parent_bound)? {
                Some(Choice::Forced(decision)) => {
                    forced.extend(decision);
                    continue;
                }
                Some(choice) if forced.is_empty() => return Ok(Some(choice)),
                _ => tried_since_best += 1,
            }
        }
        if best.is_none_or(|best| candidate.score() > best.score()) {
            best = Some(candidate);
            tried_since_best = 0;
        }
    }
    Ok(if forced.is_empty() { best.map(Choice::Branch) } else { Some(Choice::Forced(forced)) })
}

/// One link of each bundle and of each orbit of `stabiliser`, and the cardinality sets.
fn fractional_variables(node: &NodeSolver<'_>, stabiliser: &[&Permutation]) -> Vec<Candidate> {
    let search = node.search;
    let x = node.lp.x();
    let mut is_covered: Vec<bool> = (0..x.len()).map(|link| !search.problem.bundles().is_first(link)).collect();
    let pseudocosts = lock(&search.pseudocosts);
    let mut candidates = Vec::new();
    for link in node.domain.free_links().filter(|&link| x[link].min(1.0 - x[link]) > INTEGRALITY) {
        if is_covered[link] {
            continue;
        }
        let mut sum_of_images = 0.0;
        for image in stabiliser.iter().map(|element| element.links[link] as usize) {
            is_covered[search.problem.bundle(image)[0]] = true;
            sum_of_images += x[image];
        }
        let orbit_mean = (x[link] + sum_of_images) / (1 + stabiliser.len()) as f64;
        let leading = Direction::up_if(orbit_mean < 0.5);
        candidates.push(Candidate { leading, ..pseudocosts.candidate(Variable::Link(link), x[link]) });
    }
    for (set, (links, range)) in search.cardinality_sets.iter().zip(&node.domain.counts).enumerate() {
        let count: f64 = links.iter().map(|&link| x[link]).sum();
        let is_fractional = (count - count.round()).abs() > COUNT_INTEGRALITY;
        if is_fractional && f64::from(range.min) < count && count < f64::from(range.max) {
            candidates.push(pseudocosts.candidate(Variable::Cardinality(set), count));
        }
    }
    candidates
}

/// Tries both branches of `candidate`, and notes their gains and bounds in it. Returns the choice if one is pruned.
fn strong_branch(
    node: &mut NodeSolver<'_>,
    decisions: &[Decision],
    candidate: &mut Candidate,
    trial: Trial,
    saved: &LpStart,
    parent_bound: f64,
) -> Result<Option<Choice>> {
    let search = node.search;
    for direction in Direction::BOTH {
        let bound = bound_of_branch(node, decisions, candidate.decision(direction), trial)?;
        let estimate = bound.max(node.lp.estimate());
        node.lp.restrict(&node.domain)?;
        node.lp.restore(saved)?;
        let reached = estimate.min(search.incumbent.cutoff());
        lock(&search.pseudocosts).update(candidate.origin(direction, parent_bound), reached);
        if trial == Trial::Fixing && search.incumbent.prunes(bound) {
            return Ok(Some(Choice::Forced(vec![candidate.decision(direction.opposite())])));
        }
        candidate.gains[direction.index()] = (reached - parent_bound).max(0.0);
        candidate.bounds[direction.index()] = bound;
    }
    debug!(technique = %Technique::Probing, variable = ?candidate.variable, gains = ?candidate.gains, "strong branching");
    let has_pruned_child = candidate.bounds.iter().any(|&bound| bound >= search.incumbent.cutoff());
    Ok(has_pruned_child.then_some(Choice::Branch(*candidate)))
}

fn bound_of_branch(node: &mut NodeSolver<'_>, decisions: &[Decision], decision: Decision, trial: Trial) -> Result<f64> {
    let search = node.search;
    let mut domain = node.domain.clone();
    let mut decisions = decisions.to_vec();
    if trial == Trial::Child {
        decisions.push(decision);
    }
    if !(domain.apply(decision) && propagate(search, &decisions, &mut domain)?) {
        return Ok(f64::INFINITY);
    }
    node.lp.restrict(&domain)?;
    node.lp.probe(search.incumbent.cutoff(), &|| search.should_stop())?;
    search.audit_bound(&decisions, &domain, None, node.lp.bound(), "strong branching")?;
    Ok(node.lp.bound())
}
