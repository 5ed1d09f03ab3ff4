//! The iterate's trees and flows, for those who look at them.

use gorg_cuts::{LinkState, Problem};

use super::lanes::LANES;
use super::solver::TreeLp;
use super::support::BATCHES_PER_TILE;

/// The share of a pair that takes an arc.
pub(crate) struct ArcFlow {
    pub pair: usize,
    pub arc: usize,
    pub share: f64,
}

impl TreeLp {
    /// Per stop, the w of its tree by arc; empty for a stop without one.
    pub fn trees(&self, problem: &Problem) -> Vec<Vec<f64>> {
        let (layout, links) = (&*self.layout, problem.links().len());
        let w = |root: usize, arc: usize| {
            let (block, lane) = layout.tree_of[root];
            let is_kept = self.iterate.design.states[layout.column_of[arc / 2]] != LinkState::Excluded;
            let value = self.iterate.trees[block * links + arc / 2].w[arc % 2].0[lane];
            if is_kept && problem.tree_may_hold((root, arc)) { f64::from(value).clamp(0.0, 1.0) } else { 0.0 }
        };
        let tree =
            |root: usize| (0..if problem.has_tree(root) { 2 * links } else { 0 }).map(|arc| w(root, arc)).collect();
        (0..problem.stop_count()).map(tree).collect()
    }

    /// Each pair's flow from its first stop to its second, where that is at least `least`.
    pub fn flows(&self, least: f64) -> Vec<ArcFlow> {
        let mut flows = Vec::new();
        for (batches, tile) in self.layout.batches.chunks(BATCHES_PER_TILE).zip(&self.iterate.tiles) {
            for (index, batch) in batches.iter().enumerate() {
                let support = tile.support(index);
                for lane in (0..LANES).filter(|&lane| batch.weight.0[lane] > 0.0) {
                    let (pair, is_reversed) = batch.pairs[lane];
                    let all = support.arcs.iter().zip(support.flows).map(|(local, flow)| ArcFlow {
                        pair: pair as usize,
                        arc: local.arc as usize ^ usize::from(is_reversed),
                        share: f64::from(flow.y.0[lane]).min(1.0),
                    });
                    flows.extend(all.filter(|flow| flow.share >= least));
                }
            }
        }
        flows
    }
}
