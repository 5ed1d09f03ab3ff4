//! A step of the primal-dual method: first x, then the trees with their rents, then the flows with their duals.

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};
use gorg_cuts::LinkState;

use super::flows::FlowStep;
use super::forest::{Forest, TreeStep};
use super::iterate::Iterate;
use super::lanes::Lanes;
use super::safe_sum::SafeSum;
use super::solver::TreeLp;
use super::workspace::{Workspace, for_each, for_tiles};
use crate::model::StopTest;

/// Each variable moves this many times as far as the plain method would take it. It converges for any factor below 2.
const OVER_RELAXATION: f32 = 1.8;

impl TreeLp {
    /// Takes `count` steps, or fewer after a stop.
    pub fn run(&mut self, count: usize, should_stop: StopTest<'_>) {
        self.estimate();
        for step in (1..=count).take_while(|_| !should_stop()) {
            // The last step leaves all variables within their bounds, and none so near 0 that arithmetic slows down.
            let relaxation = if step < count { OVER_RELAXATION } else { 1.0 };
            self.step_design(relaxation);
            self.step_trees(relaxation);
            self.step_flows(relaxation);
            self.count_pass();
        }
        self.estimate = None;
    }

    fn step_design(&mut self, relaxation: f32) {
        let (layout, Iterate { trees, design, tree_rows, .. }) = (&*self.layout, Arc::make_mut(&mut self.iterate));
        let mut rents = vec![0.0; layout.costs.len()];
        dispatch!(Level::new(), simd => {
            for (link, &column) in layout.column_of.iter().enumerate() {
                if design.states[column] == LinkState::Free {
                    let mut sum = f32x8::splat(simd, 0.0);
                    for trees in trees[link..].iter().step_by(layout.column_of.len()) {
                        sum += trees.rent.get(simd);
                    }
                    rents[column] += f64::from(sum.reduce_sum());
                }
            }
        });
        tree_rows.pay_columns(&mut rents, &mut SafeSum::default());
        design.step(layout, &self.design_steps, &mut rents, relaxation.into(), &mut self.x_ahead);
    }

    fn step_trees(&mut self, relaxation: f32) {
        // The flows' step sums the tolls afresh.
        self.iterate.tree_rows.add_to_collected(&mut self.workspaces[0].sums.collected);
        let (layout, workspaces, iterate) = (&*self.layout, &self.workspaces, Arc::make_mut(&mut self.iterate));
        let (arcs, links) = (layout.arc_count(), layout.column_of.len());
        let step = TreeStep { layout, network: &self.network, x: &self.x_ahead, relaxation };
        let variables = iterate.trees.chunks_mut(links).zip(self.levels.chunks_mut(layout.stop_count()));
        let arrays = variables.zip(self.w_ahead.chunks_mut(arcs).zip(self.tree_steps.chunks(links)));
        for_each(workspaces.len(), arrays.enumerate(), |(index, ((links, levels), (ahead, steps)))| {
            let collected = workspaces.iter().map(|workspace| &workspace.sums.collected[index * arcs..][..arcs]);
            let collected: Vec<&[Lanes]> = collected.collect();
            let mut forest = Forest { block: &layout.blocks[index], links, levels, ahead, steps };
            dispatch!(Level::new(), simd => forest.step(simd, step, &collected));
        });
        iterate.tree_rows.step(layout, &iterate.design.states, (&self.x_ahead, &self.w_ahead), relaxation.into());
    }

    fn step_flows(&mut self, relaxation: f32) {
        let (layout, iterate) = (&*self.layout, Arc::make_mut(&mut self.iterate));
        let primal_weight = iterate.primal_weight();
        let step = FlowStep { layout, network: &self.network, trees: &self.w_ahead, primal_weight, relaxation };
        for_tiles(&mut self.workspaces, layout, iterate.tiles.iter_mut(), |Workspace { sums, errors, .. }, tiles| {
            sums.collected.fill(Lanes::default());
            dispatch!(Level::new(), simd => {
                for (batches, tile) in tiles {
                    for (index, batch) in batches.iter().enumerate() {
                        step.take(simd, batch, (tile, index), &mut sums.collected, errors);
                    }
                }
            });
        });
    }
}
