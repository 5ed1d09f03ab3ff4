//! The sizes of the steps, and the estimate that comes from the same sums.
//!
//! Each row has a weight. Its dual steps by that weight over its number of terms, and a variable by the reciprocal of the
//! weights of its rows. A row's weight follows the size that its dual is likely to have.

use std::sync::Arc;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f32x8};
use gorg_cuts::LinkState;

use super::flows::Sums;
use super::forest::TreeLink;
use super::iterate::Iterate;
use super::safe_sum::SafeSum;
use super::solver::TreeLp;
use super::workspace::{Workspace, for_tiles};

/// The limits of an iterate's balance. With less, the duals take too long to follow a branching.
const MIN_BALANCE: f32 = 0.3;
const MAX_BALANCE: f32 = 100.0;
/// The balance rises while the duals' error is below this share of the flows' error, and otherwise falls.
const ERROR_RATIO: f64 = 0.6;
/// The most that the balance and the scale of tolls change by at a time.
const MAX_CHANGE: [f32; 2] = [1.3, 1.15];
/// A rent's weight is made of these multiples: of the weights of its tree's pairs and of the tolls on its link, of its
/// share in what the link costs, and of itself.
const BY_PAIRS: f32 = 0.06;
const BY_COST: f32 = 0.8;
const BY_RENT: f32 = 1.5;

impl TreeLp {
    /// The best guess at the optimum: the Lagrangian. Its error is a product of the primal and the dual error, so it is
    /// close long before the bound is.
    pub fn estimate(&mut self) -> f64 {
        if self.estimate.is_none() {
            self.sum_flows();
        }
        let estimate = self.estimate.unwrap_or_else(|| self.set_steps());
        *self.estimate.insert(estimate)
    }

    /// Balances the two errors: how far the estimate lies above the `bound`, and how far from the flows' own objective.
    pub fn adapt(&mut self, bound: f64) {
        let estimate = self.estimate();
        let total = |part: fn(&Sums) -> f64| self.workspaces.iter().map(|workspace| part(&workspace.sums)).sum::<f64>();
        let (layout, iterate) = (&*self.layout, Arc::make_mut(&mut self.iterate));
        let objective = total(|sums| sums.travel) + layout.price * iterate.design.cost(layout);
        let flows_error = estimate - layout.offset - layout.objective_unit * objective;
        let change = (ERROR_RATIO * flows_error / (estimate - bound)).abs().cbrt() as f32;
        let toll = (total(|sums| sums.tolls) / total(|sums| sums.flow)) as f32;
        let towards =
            |old: f32, new: f32, most: f32| if new.is_normal() { new.clamp(old / most, old * most) } else { old };
        let balance = towards(iterate.balance, iterate.balance * change, MAX_CHANGE[0]);
        iterate.balance = balance.clamp(MIN_BALANCE, MAX_BALANCE);
        iterate.toll_scale = towards(iterate.toll_scale, toll, MAX_CHANGE[1]);
        self.set_steps();
    }

    /// Per link, in proportion to what branching on it is likely to gain: by its cost, and by the pairs that would feel it.
    pub fn importance(&mut self) -> Vec<f64> {
        self.estimate();
        let layout = &*self.layout;
        let mut users = vec![f64::EPSILON; layout.costs.len()];
        for block in self.workspaces.iter().flat_map(|workspace| workspace.sums.users.chunks(layout.arc_count())) {
            for (arc, lanes) in block.iter().enumerate() {
                users[layout.column_of[arc / 2]] += f64::from(lanes.0.iter().sum::<f32>());
            }
        }
        layout.column_of.iter().map(|&column| users[column] * layout.costs[column].max(f64::EPSILON).sqrt()).collect()
    }

    fn sum_flows(&mut self) {
        let (layout, network, size) = (&*self.layout, &self.network, self.w_ahead.len());
        for_tiles(&mut self.workspaces, layout, self.iterate.tiles.iter(), |Workspace { sums, .. }, tiles| {
            sums.clear(size);
            dispatch!(Level::new(), simd => {
                for (batches, tile) in tiles {
                    for (index, batch) in batches.iter().enumerate() {
                        sums.add(simd, network, batch, tile.support(index));
                    }
                }
            });
        });
        self.count_pass();
    }

    /// Those of the trees and of x. Returns the Lagrangian.
    fn set_steps(&mut self) -> f64 {
        let (layout, iterate, links) = (&*self.layout, &*self.iterate, self.layout.column_of.len());
        let mut lagrangian = SafeSum::default();
        self.workspaces.iter().for_each(|workspace| lagrangian.add(workspace.sums.lagrangian));
        let (mut weights, mut rents) =
            (vec![f64::from(f32::MIN_POSITIVE); layout.costs.len()], vec![0.0; layout.costs.len()]);
        let all_weight: f32 = layout.blocks.iter().flat_map(|block| block.weight.0).sum();
        let price = f64::from(BY_COST / all_weight) * (iterate.design.budget_dual + layout.price);
        let scale = iterate.primal_weight();
        dispatch!(Level::new(), simd => {
            let zero = f32x8::splat(simd, 0.0);
            for (number, block) in layout.blocks.iter().enumerate() {
                let of_pairs = block.weight.get(simd).max(f32::EPSILON);
                for &link in &self.network.links {
                    let (index, column) = (number * links + link, layout.column_of[link]);
                    let (mut users, mut collected) = ([zero; 2], [zero; 2]);
                    for Workspace { sums, .. } in &self.workspaces {
                        for side in 0..2 {
                            users[side] += sums.users[2 * index + side].get(simd);
                            collected[side] += sums.collected[2 * index + side].get(simd);
                        }
                    }
                    let (steps, TreeLink { w, rent }) = (&mut self.tree_steps[index], &iterate.trees[index]);
                    let weight = (of_pairs + users[0] + users[1]) * (BY_PAIRS * scale)
                        + of_pairs * (price * layout.rented_costs[column]) as f32
                        + rent.get(simd).max(zero) * BY_RENT;
                    steps.rent.set(weight / if iterate.design.states[column] == LinkState::Free { 3.0 } else { 2.0 });
                    let mut reduced_costs = zero;
                    for side in 0..2 {
                        steps.w[side].set(1.0 / (users[side] * scale + weight));
                        reduced_costs += (rent.get(simd) - collected[side]) * w[side].get(simd);
                    }
                    lagrangian.add(reduced_costs.reduce_sum().into());
                    weights[column] += f64::from(weight.reduce_sum());
                    rents[column] += f64::from(rent.get(simd).reduce_sum());
                }
            }
        });
        if iterate.tree_rows.len() > 0 {
            let Iterate { trees, design, tree_rows, .. } = Arc::make_mut(&mut self.iterate);
            lagrangian.add(tree_rows.set_steps(layout, &design.states, (trees, &mut self.tree_steps), &mut weights));
            tree_rows.pay_columns(&mut rents, &mut lagrangian);
        }
        let iterate = &*self.iterate;
        iterate.design.reduce_costs(layout, &mut rents, &mut lagrangian);
        rents.iter().zip(&iterate.design.x).for_each(|(cost, x)| lagrangian.add(cost * x));
        self.design_steps = weights.into_iter().map(f64::recip).collect();
        layout.offset + layout.objective_unit * lagrangian.rounded()
    }
}
