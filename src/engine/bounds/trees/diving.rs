//! Diving: builds the fractional links of greatest x, solves again for a round, and so on until the point is a design.

use std::sync::Arc;

use super::progress::STEPS_PER_ROUND;
use super::setup::restrict;
use crate::engine::shared::domain::{Decision, Direction};
use crate::engine::shared::{ActiveNode, Reason, is_fractional};
use crate::lp::TreeLp;
use crate::model::Result;

/// Each round builds this share of them.
const SHARE: f64 = 0.08;

/// Returns the last point, and leaves `lp` as it was.
pub(super) fn dive(lp: &mut TreeLp, root: &ActiveNode<'_>) -> Result<Vec<f64>> {
    let (search, stop) = (root.search, &|| root.search.should_stop());
    let solved = Arc::clone(lp.iterate());
    let mut node = ActiveNode::new(search, Vec::new(), root.domain().clone(), root.bound());
    let mut outcome = Ok(lp.x());
    search.run_heuristic("diving", || {
        loop {
            let x = outcome.as_ref().ok()?;
            let mut links: Vec<usize> = node.domain().free_links().filter(|&link| is_fractional(x[link])).collect();
            if links.is_empty() {
                return Some(x.iter().map(|&x| x > 0.5).collect());
            }
            links.sort_by(|&a, &b| x[b].total_cmp(&x[a]));
            links.truncate((SHARE * links.len() as f64) as usize + 1);
            if let Err(error) = build(&mut node, &links) {
                outcome = Err(error);
                return None;
            }
            restrict(lp, Some(&node).filter(|node| node.is_open())?, root.threads);
            lp.run(STEPS_PER_ROUND, stop);
            if search.incumbent.prunes(lp.bound(stop)?.value) {
                return None;
            }
            outcome = Ok(lp.x());
        }
    });
    lp.load(solved);
    outcome
}

/// Builds each of `links` that those before it leave free.
fn build(node: &mut ActiveNode<'_>, links: &[usize]) -> Result<()> {
    for &link in links {
        if node.domain().is_free(link) {
            node.narrow(Reason::Decision, f64::INFINITY, |domain| domain.apply(Decision::link(link, Direction::Up)))?;
            node.propagate()?;
        }
    }
    Ok(())
}
