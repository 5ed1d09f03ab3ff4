//! Reliability branching: pseudocosts where a variable has a history, and strong branching until it has one.

use gorg_cuts::tolerance::{COUNT_INTEGRALITY, INTEGRALITY};
use tracing::debug;

use crate::engine::bounds::Bounders;
use crate::engine::shared::domain::{Decision, Direction, Variable};
use crate::engine::shared::symmetry::Permutation;
use crate::engine::shared::{ActiveNode, Candidate, Point, Reason, is_fractional};
use crate::model::{Error, Result, Technique, lock};

/// Chooses how to split `node`, which is open and has a free link.
///
/// Returns `None` if strong branching has narrowed it instead, so that it is to be bounded again.
pub(super) fn choose_branch(node: &mut ActiveNode<'_>, bounders: &mut Bounders<'_>) -> Result<Option<Candidate>> {
    let search = node.search;
    if let Some(link) = node.ask(search.settings.branching, "the branching rule")? {
        return given_candidate(node, link).map(Some);
    }
    let stabiliser = search.symmetry.stabiliser(&node.decisions, node.domain());
    let is_symmetric = !stabiliser.is_empty();
    // An estimate beyond the cutoff still leaves the bound a way to go.
    let gap = search.incumbent.gap_to_cutoff(node.estimate()).max(search.incumbent.gap_to_cutoff(node.bound()) / 10.0);
    let score = |candidate: &Candidate| candidate.score(gap);
    let mut candidates = fractional_variables(node, &stabiliser);
    candidates.sort_by(|a, b| score(b).total_cmp(&score(a)));

    let mut best: Option<Candidate> = None;
    let mut tried_since_best = 0;
    // Each holds by itself, so one new solve of the node serves them all.
    let mut forced = Vec::new();
    for mut candidate in candidates {
        // At the root, no pseudocost says yet what a branching gains.
        let leader = best.or((!node.decisions.is_empty()).then_some(candidate));
        let lookahead = bounders.lookahead(leader.map_or(f64::INFINITY, |leader| gap / score(&leader).sqrt()));
        // While symmetry is left, a branch decides whole orbits, of which pseudocosts know nothing.
        let is_unreliable = is_symmetric || candidate.observations < lookahead.reliability;
        let may_go_on = || !search.should_stop() && !bounders.is_out_of_work(search.settings.work_limit);
        let tries = search.settings.uses(Technique::StrongBranching)
            && tried_since_best < lookahead.candidates
            && (!lookahead.skips_nearly_whole || is_fractional(candidate.value.fract()));
        if tries && is_unreliable && may_go_on() {
            match strong_branch(node, bounders, &mut candidate, is_symmetric)? {
                Some(closed) if !is_symmetric => {
                    forced.push((candidate.decision(closed.opposite()), candidate.bounds[closed.index()]));
                    continue;
                }
                Some(_) => return Ok(Some(candidate)),
                None => tried_since_best += 1,
            }
        }
        if best.is_none_or(|best| score(&candidate) > score(&best)) {
            best = Some(candidate);
            tried_since_best = 0;
        }
    }
    if forced.is_empty() {
        // Without a fractional point, branching goes on until a design is fixed and can be evaluated.
        return Ok(best.or_else(|| node.domain().free_links().next().map(Candidate::without_estimate)));
    }
    for (decision, bound) in forced {
        node.narrow(Reason::StrongBranching, bound, |domain| domain.apply(decision))?;
    }
    node.propagate().map(|()| None)
}

/// The two children cover the node whichever free link it is, so the user's rule cannot make a result wrong.
fn given_candidate(node: &ActiveNode<'_>, link: usize) -> Result<Candidate> {
    let problem = node.search.problem;
    if link >= problem.links().len() || !node.domain().is_free(link) {
        return Err(Error::Failed(format!(
            "the branching rule returned link {link}, which is no free link of the node"
        )));
    }
    let x = node.point.as_ref().map_or(0.5, |point| point.x[link]).clamp(INTEGRALITY, 1.0 - INTEGRALITY);
    let importance = node.point.as_ref().and_then(|point| point.importance.get(link).copied()).unwrap_or(1.0);
    Ok(lock(&node.search.pseudocosts).candidate(Variable::Link(problem.bundle(link)[0]), x, importance))
}

/// One link of each bundle and of each orbit of `stabiliser`, and the cardinality sets.
fn fractional_variables(node: &ActiveNode<'_>, stabiliser: &[&Permutation]) -> Vec<Candidate> {
    let search = node.search;
    let Some(Point { x, importance, .. }) = &node.point else { return Vec::new() };
    let mut is_covered: Vec<bool> = (0..x.len()).map(|link| !search.problem.bundles().is_first(link)).collect();
    let importance_of = |link: usize| importance.get(link).copied().unwrap_or(1.0);
    let pseudocosts = lock(&search.pseudocosts);
    let mut candidates = Vec::new();
    for link in node.domain().free_links().filter(|&link| x[link].min(1.0 - x[link]) > INTEGRALITY) {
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
        candidates
            .push(Candidate { leading, ..pseudocosts.candidate(Variable::Link(link), x[link], importance_of(link)) });
    }
    for (set, (links, range)) in search.cardinality_sets.iter().zip(&node.domain().counts).enumerate() {
        let count: f64 = links.iter().map(|&link| x[link]).sum();
        let is_fractional = (count - count.round()).abs() > COUNT_INTEGRALITY;
        if is_fractional && f64::from(range.min) < count && count < f64::from(range.max) {
            let importance = links.iter().map(|&link| importance_of(link)).fold(0.0, f64::max);
            candidates.push(pseudocosts.candidate(Variable::Cardinality(set), count, importance));
        }
    }
    candidates
}

/// Tries the branches of `candidate`, and notes their gains and bounds in it. Returns one that is closed, if any.
fn strong_branch(
    node: &ActiveNode<'_>,
    bounders: &mut Bounders<'_>,
    candidate: &mut Candidate,
    is_symmetric: bool,
) -> Result<Option<Direction>> {
    let search = node.search;
    let mut closed = None;
    for direction in Direction::BOTH {
        let mut child = child_of(node, candidate.decision(direction), is_symmetric)?;
        let mut estimate = f64::INFINITY;
        if child.is_open() {
            let Some(trial) = bounders.try_child(node, &child)? else { break };
            child.raise_bound(trial.bound, Reason::StrongBranching)?;
            estimate = trial.estimate.max(trial.bound);
        }
        let reached = estimate.min(search.incumbent.cutoff());
        lock(&search.pseudocosts).update(candidate.origin(direction, node.estimate()), reached);
        candidate.gains[direction.index()] = (reached - node.estimate()).max(0.0);
        candidate.bounds[direction.index()] = child.bound();
        closed = closed.or((!child.is_open()).then_some(direction));
        if closed.is_some() && !is_symmetric {
            break;
        }
    }
    debug!(technique = %Technique::StrongBranching, variable = ?candidate.variable, gains = ?candidate.gains, "tried");
    Ok(closed)
}

/// While symmetry is left, its rule may rely on `decision`. What is found then holds only for a child that branches on
/// it, and cannot force the other branch.
fn child_of<'a>(node: &ActiveNode<'a>, decision: Decision, is_symmetric: bool) -> Result<ActiveNode<'a>> {
    let decisions = node.decisions.iter().copied().chain(is_symmetric.then_some(decision)).collect();
    let mut child = ActiveNode::new(node.search, decisions, node.domain().clone(), node.bound());
    child.narrow(Reason::Decision, f64::INFINITY, |domain| domain.apply(decision))?;
    child.propagate()?;
    Ok(child)
}
