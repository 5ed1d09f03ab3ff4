//! The bound of the iterate's duals. The searches for it also renew the supports.

use std::sync::Arc;

use fearless_simd::{Level, dispatch};

use super::forest::bound_trees;
use super::lanes::Doubles;
use super::layout::{Block, FAR, Layout};
use super::pricing::{Pairs, Prices};
use super::safe_sum::SafeSum;
use super::solver::TreeLp;
use super::workspace::{Workspace, for_tiles};
use crate::lp::tolls::{self, TollDuals};
use crate::model::StopTest;

/// How many times the usual toll a route may be longer than the best, for its arcs to be in a support. There is more room
/// at first, when the tolls have yet to rise.
const SLACK: f32 = 0.25;
const FIRST_SLACK: f32 = 1.0;

pub(crate) struct Bound {
    /// Infinite if the node has no feasible design.
    pub value: f64,
    /// Per link, what the bound rises by if it goes from 0 to 1; if negative, from 1 to 0.
    pub reduced_costs: Vec<f64>,
}

impl TreeLp {
    /// `None` after a stop.
    pub fn bound(&mut self, should_stop: StopTest<'_>) -> Option<Bound> {
        self.sum_up(None, should_stop)
    }

    /// What the bound rests on; `None` after a stop.
    pub fn duals(&mut self, should_stop: StopTest<'_>) -> Option<TollDuals> {
        let mut duals = TollDuals::default();
        self.sum_up(Some(&mut duals), should_stop)?;
        self.workspaces.iter_mut().for_each(|workspace| duals.tolls.append(&mut workspace.tolls));
        self.iterate.design.list_duals(&self.layout, &mut duals);
        Some(duals)
    }

    fn sum_up(&mut self, mut duals: Option<&mut TollDuals>, should_stop: StopTest<'_>) -> Option<Bound> {
        let mut sum = SafeSum::default();
        self.price_batches(duals.is_some(), should_stop);
        for workspace in &mut self.workspaces {
            sum.add(workspace.trips?);
            self.arcs_visited.in_searches += std::mem::take(&mut workspace.pricer.arcs_scanned);
        }
        let (layout, (first, others)) = (&*self.layout, self.workspaces.split_first_mut()?);
        let (arcs, links) = (layout.arc_count(), layout.column_of.len());
        let mut rents = vec![Doubles::default(); links];
        self.iterate.tree_rows.pay_trees(&mut first.paid, &mut sum);
        dispatch!(Level::new(), simd => {
            for other in others {
                for (sum, more) in first.paid.iter_mut().zip(&other.paid) {
                    sum.set(sum.get(simd) + more.get(simd));
                }
            }
            for (trees, paid) in layout.blocks.iter().zip(self.iterate.trees.chunks(links)).zip(first.paid.chunks(arcs)) {
                let levels = bound_trees(simd, (layout, &self.network), trees, paid, (&mut sum, &mut rents));
                if let Some(duals) = &mut duals {
                    duals.levels.extend(listed(layout, trees.0, &levels));
                }
            }
        });
        let mut columns = vec![0.0; layout.costs.len()];
        for (rents, &column) in rents.iter().zip(&layout.column_of) {
            columns[column] += rents.0.iter().sum::<f64>();
        }
        self.iterate.tree_rows.pay_columns(&mut columns, &mut sum);
        let budget_dual = self.iterate.design.bound(layout, &mut columns, &mut sum);
        if let Some(duals) = duals {
            duals.budget = layout.objective_unit * budget_dual;
        }
        let Some(at_least) = sum.at_least() else { return Some(Bound { value: 0.0, reduced_costs: vec![0.0; links] }) };
        let value = layout.offset + layout.objective_unit * at_least;
        Some(Bound {
            value: if value > 2.0 * layout.max_objective || self.iterate.design.is_infeasible() {
                f64::INFINITY
            } else {
                value
            },
            reduced_costs: layout.column_of.iter().map(|&column| layout.objective_unit * columns[column]).collect(),
        })
    }

    fn price_batches(&mut self, lists_tolls: bool, should_stop: StopTest<'_>) {
        let slack = if self.iterate.arc_count() == 0 { FIRST_SLACK } else { SLACK };
        let (layout, iterate, size) = (&*self.layout, Arc::make_mut(&mut self.iterate), self.w_ahead.len());
        let prices = Prices { layout, network: &self.network, slack: f64::from(slack * iterate.toll_scale) };
        for_tiles(&mut self.workspaces, layout, iterate.tiles.iter_mut(), |workspace, tiles| {
            let Workspace { pricer, renewal, paid, tolls, .. } = workspace;
            tolls.clear();
            paid.clear();
            paid.resize(size, Doubles::default());
            workspace.trips = tiles.into_iter().try_fold(0.0, |mut trips, (batches, tile)| {
                renewal.tile.clear();
                dispatch!(Level::new(), simd => {
                    for (index, batch) in batches.iter().enumerate() {
                        let mut pairs = Pairs::new(simd, prices, batch, tile.support(index));
                        pricer.find_trips(&mut pairs);
                        trips += pricer.pay_tolls(&pairs, paid, lists_tolls.then_some(&mut *tolls));
                        renewal.append(simd, &pairs, pricer);
                        pricer.blank(pairs.support);
                    }
                });
                *tile = renewal.tile.clone();
                (!should_stop()).then_some(trips)
            });
        });
        self.estimate = None;
    }
}

/// The `levels` of the trees of `block`, but for those of stops that no arc enters.
fn listed(layout: &Layout, block: &Block, levels: &[Doubles]) -> Vec<tolls::Level> {
    let mut list = Vec::new();
    for (lane, &root) in block.roots.iter().enumerate() {
        let tree = root + if block.is_inbound { layout.stop_count() } else { 0 };
        for (stop, level) in levels.iter().map(|levels| levels.0[lane]).enumerate() {
            let amount = layout.objective_unit * level;
            list.extend((level != 0.0 && level < FAR).then_some(tolls::Level { tree, stop, amount }));
        }
    }
    list
}
