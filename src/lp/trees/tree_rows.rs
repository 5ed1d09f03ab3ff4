//! Cuts with terms in w. Each has a dual that the method steps like a rent.
//!
//! A design's own x and w keep such a row. So with any dual that is not negative it enters the Lagrangian bound: its side is
//! added, and its terms lower what x and w cost.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use gorg_cuts::engine::hash64;
use gorg_cuts::{Cut, LinkState, Problem};

use super::forest::{TreeLink, TreeSteps};
use super::lanes::{Doubles, Lanes};
use super::layout::{DesignRow, Layout, power_of_two_near};
use super::safe_sum::SafeSum;

/// A row's weight is made of these multiples: of the mean weight that its w have without it, and of its own dual.
const BY_VARIABLES: f64 = 0.1;
const BY_DUAL: f64 = 1.5;

/// One w, by its index among the arcs of all blocks and by its lane.
type Place = (usize, usize);

/// Its largest coefficient is near 1.
#[derive(Debug)]
struct TreeRow {
    on_x: DesignRow,
    on_w: Vec<(Place, f64)>,
    fingerprint: u64,
}

#[derive(Clone, Debug)]
struct ActiveTreeRow {
    row: Arc<TreeRow>,
    dual: f64,
    step: f64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct TreeRows(Vec<ActiveTreeRow>);

impl TreeRow {
    fn new(problem: &Problem, layout: &Layout, cut: &Cut) -> Self {
        let mut on_w: BTreeMap<Place, f64> = BTreeMap::new();
        // The other w are 0 in every design, and the LP must not meet the row with them.
        for &((root, arc), a) in cut.tree_terms().iter().filter(|(at, _)| problem.tree_may_hold(*at)) {
            let (block, lane) = layout.tree_of[root];
            *on_w.entry((block * layout.arc_count() + arc, lane)).or_default() += a;
        }
        let sizes = on_w.values().chain(cut.link_terms().iter().map(|(_, a)| a)).map(|a| a.abs());
        let scale = power_of_two_near(sizes.fold(0.0, f64::max));
        let on_x = layout.row(cut.link_terms().iter().map(|&(link, a)| (link, a / scale)), cut.rhs() / scale);
        let on_w: Vec<(Place, f64)> = on_w.into_iter().map(|(place, a)| (place, a / scale)).collect();
        let words = on_w.iter().copied().chain(on_x.terms.iter().map(|&(column, a)| ((column, usize::MAX), a)));
        let fingerprint = hash64(&(on_x.lower.to_bits(), Vec::from_iter(words.map(|(at, a)| (at, a.to_bits())))));
        Self { on_x, on_w, fingerprint }
    }

    /// The terms in w whose links are not excluded.
    fn live_terms<'a>(&'a self, layout: &'a Layout, states: &'a [LinkState]) -> impl Iterator<Item = (Place, f64)> {
        let is_live = |((index, _), _): &(Place, f64)| {
            states[layout.column_of[index % layout.arc_count() / 2]] != LinkState::Excluded
        };
        self.on_w.iter().copied().filter(is_live)
    }
}

impl TreeRows {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Adds those of `cuts` that are new, and returns how many they are.
    pub fn add<'c>(&mut self, problem: &Problem, layout: &Layout, cuts: impl Iterator<Item = &'c Cut>) -> usize {
        let before = self.len();
        let mut known: HashSet<u64> = self.0.iter().map(|active| active.row.fingerprint).collect();
        let new = cuts.map(|cut| TreeRow::new(problem, layout, cut)).filter(|row| known.insert(row.fingerprint));
        self.0.extend(new.map(|row| ActiveTreeRow { row: Arc::new(row), dual: 0.0, step: 0.0 }));
        self.len() - before
    }

    pub fn retain(&mut self, keep: impl Fn(f64) -> bool) {
        self.0.retain(|active| keep(active.dual));
    }

    fn with_duals(&self) -> impl Iterator<Item = (&TreeRow, f64)> {
        self.0.iter().filter(|active| active.dual > 0.0).map(|active| (&*active.row, active.dual))
    }

    /// Adds what the rows pay each column to its `rents`, and their sides to `sum`.
    pub fn pay_columns(&self, rents: &mut [f64], sum: &mut SafeSum) {
        for (row, dual) in self.with_duals() {
            sum.add(dual * row.on_x.lower);
            for &(column, a) in &row.on_x.terms {
                sum.allow_for(dual * a);
                rents[column] += dual * a;
            }
        }
    }

    /// Adds what they pay each w to the tolls that it was `paid`.
    pub fn pay_trees(&self, paid: &mut [Doubles], sum: &mut SafeSum) {
        for (row, dual) in self.with_duals() {
            for &((index, lane), a) in &row.on_w {
                sum.allow_for(dual * a);
                paid[index].0[lane] += dual * a;
            }
        }
    }

    /// The same for a step.
    pub fn add_to_collected(&self, collected: &mut [Lanes]) {
        for (row, dual) in self.with_duals() {
            row.on_w.iter().for_each(|&((index, lane), a)| collected[index].0[lane] += (dual * a) as f32);
        }
    }

    /// Steps the duals, by the extrapolated `x` and `w`.
    pub fn step(&mut self, layout: &Layout, states: &[LinkState], (x, w): (&[f32], &[Lanes]), relaxation: f64) {
        for ActiveTreeRow { row, dual, step } in &mut self.0 {
            let of_x = row.on_x.terms.iter().map(|&(column, a)| a * f64::from(x[column]));
            let of_w = row.live_terms(layout, states).map(|((index, lane), a)| a * f64::from(w[index].0[lane]));
            *dual += relaxation * (*step * (row.on_x.lower - of_x.chain(of_w).sum::<f64>())).max(-*dual);
        }
    }

    /// Sets the duals' steps, shortens the `steps` of their w, and adds to the `weights` of their columns. Returns the rows' terms
    /// in w in the Lagrangian.
    pub fn set_steps(
        &mut self,
        layout: &Layout,
        states: &[LinkState],
        (trees, steps): (&[TreeLink], &mut [TreeSteps]),
        weights: &mut [f64],
    ) -> f64 {
        let (mut lagrangian, mut added) = (0.0, Vec::new());
        for ActiveTreeRow { row, dual, step } in &mut self.0 {
            let own = |((index, lane), _): (Place, f64)| f64::from(steps[index / 2].w[index % 2].0[lane]).recip();
            let count = row.live_terms(layout, states).count().max(1) as f64;
            let weight =
                BY_VARIABLES * row.live_terms(layout, states).map(own).sum::<f64>() / count + BY_DUAL * dual.max(0.0);
            let mut size = f64::MIN_POSITIVE;
            for ((index, lane), a) in row.live_terms(layout, states) {
                size += a.abs();
                added.push((index, lane, (weight * a.abs()) as f32));
                lagrangian -= dual.max(0.0) * a * f64::from(trees[index / 2].w[index % 2].0[lane]);
            }
            for &(column, a) in &row.on_x.terms {
                size += a.abs();
                weights[column] += weight * a.abs();
            }
            *step = weight / size;
        }
        for (index, lane, weight) in added {
            let step = &mut steps[index / 2].w[index % 2].0[lane];
            *step = (step.recip() + weight).recip();
        }
        lagrangian
    }
}
