//! The relaxation at one node after another. `step`, `step_sizes` and `bound` have its other methods.

use std::sync::Arc;

use gorg_cuts::{Cut, LinkState, Problem};

use super::forest::TreeSteps;
use super::iterate::Iterate;
use super::lanes::{LANES, Lanes};
use super::layout::Layout;
use super::network::Network;
use super::workspace::Workspace;

/// Numbers of arcs, from which time and memory follow.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct ArcCounts {
    pub in_supports: usize,
    pub in_trees: usize,
    pub in_searches: usize,
}

pub(crate) struct TreeLp {
    pub layout: Arc<Layout>,
    /// It is copied before the first change, if a warm start shares it.
    pub(super) iterate: Arc<Iterate>,
    pub(super) network: Network,
    pub(super) workspaces: Vec<Workspace>,
    /// The extrapolated w by block and arc, and x by column.
    pub(super) w_ahead: Vec<Lanes>,
    pub(super) x_ahead: Vec<f32>,
    /// By block and stop.
    pub(super) levels: Vec<Lanes>,
    /// By block and link, and by column.
    pub(super) tree_steps: Vec<TreeSteps>,
    pub(super) design_steps: Vec<f64>,
    /// `None` if the iterate has changed since those and the workspaces' sums were set.
    pub(super) estimate: Option<f64>,
    /// Those that it has gone through.
    pub arcs_visited: ArcCounts,
}

impl TreeLp {
    /// [`TreeLp::restrict`] must follow.
    pub fn new(layout: Arc<Layout>, iterate: Arc<Iterate>) -> Self {
        let (arcs, blocks) = (layout.arc_count(), layout.blocks.len());
        Self {
            iterate,
            network: Network::default(),
            workspaces: Vec::new(),
            w_ahead: vec![Lanes::default(); blocks * arcs],
            x_ahead: vec![0.0; layout.costs.len()],
            levels: vec![Lanes::default(); blocks * layout.stop_count()],
            tree_steps: vec![TreeSteps::default(); blocks * arcs / 2],
            design_steps: Vec::new(),
            estimate: None,
            arcs_visited: ArcCounts::default(),
            layout,
        }
    }

    /// Supports number their stops in 16 bits.
    pub fn applies_to(problem: &Problem) -> bool {
        !problem.pairs().is_empty() && problem.stop_count() <= u16::MAX.into()
    }

    /// What one step goes through.
    pub fn size(&self) -> ArcCounts {
        ArcCounts { in_supports: self.iterate.arc_count(), in_trees: self.w_ahead.len(), in_searches: 0 }
    }

    /// A guess at that, which takes no time.
    pub fn expected_size(problem: &Problem) -> ArcCounts {
        let (stops, arcs) = (problem.stop_count(), 2 * problem.links().len());
        let terminals = (stops as f64 / problem.stops_per_terminal()) as usize;
        let (pairs, blocks) = (problem.pairs().len(), terminals.div_ceil(LANES));
        // Few pairs at random leave most lanes empty.
        let batches = pairs.min(terminals * blocks / if problem.data().is_directed { 1 } else { 2 });
        ArcCounts { in_supports: batches * arcs.min(LANES * stops.isqrt()), in_trees: blocks * arcs, in_searches: 0 }
    }

    pub fn iterate(&self) -> &Arc<Iterate> {
        &self.iterate
    }

    /// [`TreeLp::restrict`] must follow.
    pub fn load(&mut self, iterate: Arc<Iterate>) {
        (self.iterate, self.estimate) = (iterate, None);
    }

    /// Turns to a node with these `states` of links, on which so many `threads` work. All rows must hold there.
    pub fn restrict(&mut self, states: &[LinkState], threads: usize) {
        let layout = &*self.layout;
        // Each thread has sums of its own for all trees, which must not outweigh its share of the supports.
        let threads = threads.min(layout.batches.len() / layout.blocks.len()).max(1);
        let is_known = |(&state, &column): (&LinkState, &usize)| self.iterate.design.states[column] == state;
        let is_unchanged = self.workspaces.len() == threads && states.iter().zip(&layout.column_of).all(is_known);
        if !(is_unchanged && self.estimate.is_some()) {
            (self.network, self.estimate) = (Network::new(layout, states), None);
            self.workspaces.resize_with(threads, || Workspace::new(layout));
            Arc::make_mut(&mut self.iterate).design.restrict(layout, states);
        }
    }

    /// Adds `cut`, which must be on x alone, as a row. Says whether that is new.
    pub fn add_cut(&mut self, cut: &Cut) -> bool {
        Arc::make_mut(&mut self.iterate).design.add_cut(&self.layout, cut)
    }

    /// The same for `cuts` with terms in w. Returns how many are new.
    pub fn add_tree_cuts<'c>(&mut self, problem: &Problem, cuts: impl Iterator<Item = &'c Cut>) -> usize {
        self.estimate = None;
        Arc::make_mut(&mut self.iterate).tree_rows.add(problem, &self.layout, cuts)
    }

    /// Keeps only the cuts for whose dual `keep` holds.
    pub fn retain_cuts(&mut self, keep: impl Fn(f64) -> bool) {
        let Iterate { design, tree_rows, .. } = Arc::make_mut(&mut self.iterate);
        design.retain_cuts(&self.layout, &keep);
        self.estimate = self.estimate.filter(|_| tree_rows.len() == 0);
        tree_rows.retain(keep);
    }

    pub fn row_count(&self) -> usize {
        self.iterate.design.rows.len() + self.iterate.tree_rows.len()
    }

    /// Per link.
    pub fn x(&self) -> Vec<f64> {
        self.layout.column_of.iter().map(|&column| self.iterate.design.x[column].clamp(0.0, 1.0)).collect()
    }

    pub(super) fn count_pass(&mut self) {
        self.arcs_visited.in_supports += self.iterate.arc_count();
        self.arcs_visited.in_trees += 2 * self.network.links.len() * self.layout.blocks.len();
    }
}
