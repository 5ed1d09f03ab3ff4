//! The root node: the folded search, stabilised cutting, the first designs, and the first nodes of the tree.

mod fold;
mod stabilise;
mod subtrees;

use gorg_cuts::{Extension, LinkState};
use tracing::{debug, debug_span};

use self::fold::{Leaf, common_penalties, narrow_to_leaves, search_folded};
use self::stabilise::{RoundHook, cut_loop, first_centre};
use self::subtrees::{Request, best_tree};
use super::domain::{Decision, Direction, Domain};
use super::node::{Fixing, NodeSolver, NodeStatus, Penalty};
use super::primal::{Guide, Primal};
use super::relaxation::RootLp;
use super::shared::{Event, Node, Role};
use super::tree::{NodeEnd, SolvedRoot, Worker};
use crate::model::{Result, Technique};

/// Below this relative gap, branching closes the root sooner than the subtree search.
const MIN_GAP_FOR_SUBTREES: f64 = 0.02;

/// How the root's cutting ended.
pub(super) struct RootEnd {
    pub status: NodeStatus,
    pub penalties: Vec<Penalty>,
    /// Where the folded search split the problem, the parts that are left.
    pub leaves: Vec<Leaf>,
    /// For a frontier, the LP of the last round that rested on no incumbent.
    pub exported: Option<RootLp>,
}

/// Bounds the root, from `inherited` if given. `after_round` hears the bound of each round.
pub(super) fn solve_root(
    worker: &mut Worker<'_>,
    inherited: Option<RootLp>,
    after_round: &dyn Fn(f64),
) -> Result<RootEnd> {
    let _span = debug_span!("root").entered();
    let Worker { solver, primal } = worker;
    let search = solver.search;
    search.log.count_node();
    let RootLp { start, mut centre } = inherited.unwrap_or_else(|| RootLp::cold(search.global_domain(), Vec::new()));
    if let Some(first) = first_centre(solver).filter(|_| start.lp.is_none()) {
        centre = first;
    }
    let mut end = RootEnd { status: NodeStatus::Pruned, penalties: Vec::new(), leaves: Vec::new(), exported: None };
    solver.domain = start.domain.clone();
    if !solver.propagate(&[])? {
        return Ok(end);
    }
    let unfixed = solver.domain.clone();
    if search.folds() {
        end.leaves = search_folded(solver, primal)?;
        end.penalties = common_penalties(&end.leaves, search);
        if !apply_folded_search(solver, &end.leaves, &end.penalties)? {
            return Ok(end);
        }
    }
    solver.load(&start)?;
    end.status = cut_and_round(solver, primal, &mut centre, &mut |solver, centre| {
        if search.settings.role == Role::FrontierPoint && solver.domain == unfixed {
            end.exported = Some(RootLp { start: solver.lp.warm_start(&unfixed), centre: centre.to_vec() });
        }
        after_round(solver.bound());
        Ok(())
    })?;
    if let NodeStatus::Solved(_) = end.status {
        end.penalties.extend(solver.penalties());
    }
    Ok(end)
}

/// Takes over the bound and the fixings of the folded search. Returns false if no better design is left.
fn apply_folded_search(solver: &mut NodeSolver<'_>, leaves: &[Leaf], penalties: &[Penalty]) -> Result<bool> {
    let search = solver.search;
    let mut domain = solver.domain.clone();
    narrow_to_leaves(leaves, search, &mut domain);
    solver.enter(domain, leaves.first().map_or(search.incumbent.closed_bound(), |best| best.bound));
    if leaves.is_empty() {
        return Ok(false);
    }
    solver.fix_by_penalties(&[], penalties, "the folded LP")?;
    solver.propagate(&[])
}

/// Cuts, rounds the last point, and cuts on if that found a better design, since the gap to close is then smaller.
fn cut_and_round(
    solver: &mut NodeSolver<'_>,
    primal: &mut Primal<'_>,
    centre: &mut [f64],
    after_round: RoundHook<'_>,
) -> Result<NodeStatus> {
    let incumbent = &solver.search.incumbent;
    let mut cut = |solver: &mut NodeSolver<'_>, primal: &mut Primal<'_>| {
        cut_loop(solver, centre, Fixing::On, &mut |solver, centre| {
            primal.between_rounds(Guide { x: centre, domain: &solver.domain, bound: solver.bound() }, solver.work())?;
            after_round(solver, centre)
        })
    };
    let round = match cut(solver, primal)? {
        NodeStatus::Solved(round) => round,
        status => return Ok(status),
    };
    let value_before = incumbent.value();
    primal.at_root(Guide { x: solver.lp.x(), domain: &solver.domain, bound: solver.bound() }, solver.work())?;
    if incumbent.value() >= value_before || solver.search.has_few_decisions {
        return Ok(NodeStatus::Solved(round));
    }
    solver.lp.renew_cuts(round.cuts)?;
    cut(solver, primal)
}

/// Where designs are trees and the LP is far off, tries the LP-free search. Says whether that pruned the root.
pub(super) fn search_subtrees(Worker { solver, primal }: &mut Worker<'_>) -> Result<bool> {
    let search = solver.search;
    let problem = search.problem;
    // Its bounds rest on the triangle inequality, and its best tree would mostly divide a bundle. It knows no extension.
    let is_extended = Extension::ALL.iter().any(|&extension| problem.has(extension));
    let is_plain = !problem.graph().has_closed_stops() && problem.data().bundles.is_empty() && !is_extended;
    let applies = problem.forces_tree() && search.routes_passengers() && is_plain && search.settings.role != Role::Rins;
    let is_far_off = solver.gap_to_cutoff() >= MIN_GAP_FOR_SUBTREES * solver.bound();
    if !(applies && is_far_off && search.settings.uses(Technique::SubtreeSearch)) {
        return Ok(false);
    }
    // With the links cut back to a symmetric set, one link from a centroid stands for its orbit.
    let Some(domain) = domain_on_orbits(solver) else { return Ok(true) };
    let graph = problem.data().subgraph(|link| domain.links[link] != LinkState::Excluded);
    let leads = |centroid: usize, entry: usize| {
        let image = |stops: &[u32]| (stops[centroid] as usize, stops[entry] as usize);
        search.symmetry.elements.iter().all(|element| image(&element.stops) >= (centroid, entry))
    };
    debug!(technique = %Technique::SubtreeSearch, "subtree search");
    let request = Request {
        problem,
        graph: &graph,
        is_wanted: &leads,
        lp_bound: solver.bound(),
        cutoff: search.incumbent.cutoff(),
        parallelism: solver.parallelism,
        should_give_up: &|bytes| search.should_stop() || !search.settings.control.fits_cache(bytes),
    };
    search.run_heuristic("subtree search", || {
        let best = best_tree(&request, |bound, work| {
            search.report(bound, Event::Routine);
            primal.between_subtree_steps(&domain, work);
            search.incumbent.cutoff()
        })?;
        solver.raise_bound(best.bound);
        best.design
    });
    search.audit_bound(&[], &domain, None, solver.bound(), "the subtree search")?;
    Ok(search.incumbent.prunes(solver.bound()))
}

/// The root's domain with each fixing extended to its orbit; `None` if that leaves no design.
pub(super) fn domain_on_orbits(solver: &NodeSolver<'_>) -> Option<Domain> {
    let mut domain = solver.domain.clone();
    solver.search.symmetry.extend_to_orbits(&mut domain).then_some(domain)
}

/// The first nodes of the tree: the folded search's leaves, the paper's (7), or the root's own children.
pub(super) fn first_nodes(
    worker: &mut Worker<'_>,
    root: &SolvedRoot,
    status: NodeStatus,
    leaves: Vec<Leaf>,
) -> Result<Vec<Node>> {
    let search = worker.solver.search;
    let bound = worker.solver.bound();
    if leaves.len() > 1 {
        return Ok(leaves.into_iter().map(|leaf| Node::cold(leaf.decisions, leaf.bound.max(bound))).collect());
    }
    // A link that the LP builds anyway would spend the symmetry for nothing.
    let link_to_fix = search.symmetry.link_to_fix(search.problem, &root.start.domain);
    if let Some(link) = link_to_fix.filter(|&link| worker.solver.lp.x()[link] < 0.5) {
        return Ok(vec![Node::cold(vec![Decision::link(link, Direction::Up)], bound)]);
    }
    Ok(match worker.branch(root, &[], status)? {
        NodeEnd::Pruned => Vec::new(),
        NodeEnd::Stopped(bound) => vec![Node::cold(Vec::new(), bound)],
        NodeEnd::Branched(children) => children,
    })
}
