//! Adds up the prices of a group's pairs, and makes a cut of them.

use std::ops::Range;

use gorg_graph::{LANES, Length};

use super::batch::{Network, Prices};
use crate::{Cut, LinkState, tolerance};

/// `θ ≥ floor + rise − Σ price · x`, summed over the pairs so far with their demands as weights.
pub(super) struct GroupCut {
    demand: f64,
    /// The excess that the excluded links force.
    floor: f64,
    /// What the cut claims above that at x = 0.
    rise: f64,
    links: SparseSum,
}

impl GroupCut {
    pub fn new<T>(network: &Network<'_, T>) -> Self {
        Self { demand: 0.0, floor: 0.0, rise: 0.0, links: SparseSum::new(network.point.x().len()) }
    }

    /// Adds the `lanes` of a batch, whose pairs have the numbers `pairs`.
    pub fn add<T: Length>(
        &mut self,
        network: &Network<'_, T>,
        prices: &Prices<T>,
        pairs: &[usize],
        lanes: Range<usize>,
    ) {
        let problem = network.point.problem();
        let unit = network.grid.unit;
        let mut weights = [0.0; LANES];
        for lane in lanes.clone() {
            let demand = problem.pairs()[pairs[lane]].demand;
            self.demand += demand;
            if prices.least[lane] < T::FAR {
                weights[lane] = demand * unit;
                self.floor += demand * (unit * prices.least[lane].to_f64() - problem.pair_distances()[pairs[lane]]);
                self.rise += weights[lane] * prices.rise[lane].to_f64();
            }
        }
        for (link, price) in &prices.links {
            let mut sum = 0.0;
            for (weight, price) in weights[lanes.clone()].iter().zip(&price.0[lanes.clone()]) {
                sum += weight * price.to_f64();
            }
            self.links.add(*link, sum);
        }
    }

    /// Forgets the pairs so far.
    pub fn clear(&mut self) {
        self.demand = 0.0;
        self.floor = 0.0;
        self.rise = 0.0;
        self.links.drain().for_each(drop);
    }

    /// The cut on the θ of `group`. The sums start again from 0.
    pub fn finish<T>(&mut self, network: &Network<'_, T>, group: usize) -> Cut {
        let demand = std::mem::take(&mut self.demand);
        let floor = std::mem::take(&mut self.floor) / demand;
        let mut rise = std::mem::take(&mut self.rise) / demand;
        let noise = tolerance::COEFFICIENT * rise;
        let mut terms = Vec::with_capacity(self.links.indices.len());
        for (link, sum) in self.links.drain() {
            let coefficient = sum / demand;
            if network.point.states()[link] == LinkState::Built || coefficient < noise {
                rise -= coefficient;
            } else {
                terms.push((link, coefficient));
            }
        }
        // θ never falls below `floor`, so no link can save more than `rise`.
        let rise = rise.max(0.0);
        let terms = terms.into_iter().map(|(link, coefficient)| (link, coefficient.min(rise)));
        Cut::at_least(floor + rise).links(terms).excess([(group, 1.0)]).local()
    }
}

/// A vector of sums of which few are positive.
struct SparseSum {
    sums: Vec<f64>,
    indices: Vec<usize>,
}

impl SparseSum {
    fn new(size: usize) -> Self {
        Self { sums: vec![0.0; size], indices: Vec::new() }
    }

    #[inline]
    fn add(&mut self, index: usize, amount: f64) {
        if self.sums[index] == 0.0 && amount > 0.0 {
            self.indices.push(index);
        }
        self.sums[index] += amount;
    }

    fn drain(&mut self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.indices.drain(..).map(|index| (index, std::mem::take(&mut self.sums[index])))
    }
}
